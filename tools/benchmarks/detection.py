"""Faulty spectra, wrong labels, samples of an unknown class, and blends, planted in real data.

nbs/benchmarks/05_detection.ipynb gives the method and the results.
"""

from itertools import permutations
from typing import Any

import numpy as np
from sklearn.decomposition import PCA

from rvs_nb.auditing.conformity import conformal_bags, p_values
from rvs_nb.common.arrays import FloatArray, IntArray
from rvs_nb.common.user_warnings import collected_warnings
from rvs_nb.data.adulteration import FAULTS, mislabel
from rvs_nb.method.ml_subset import MLSubsetSelector
from rvs_nb.method.stepwise import TBICSelector
from rvs_nb.studies.running import Rows, Study, grid
from tools.benchmarks.protocol import FOLDS, FOUR_FOODS, load_data_set, spoiled_fold


def detection_rates(data: str, repeat: int, fold: int) -> Rows:
    """One row: the shares of faulty, clean, mislabelled and rightly labelled rows that are flagged."""
    X, y, wrong, X_test, _, groups = spoiled_fold(data, repeat, fold)
    fitted = TBICSelector(progress=False).fit(X, y, groups)
    batches = {name: fault(X_test) for name, fault in FAULTS.items()}
    batches["clean"] = X_test
    with collected_warnings():  # the audit rightly warns of a batch in which every row is faulty
        row = {name: fitted.audit(batch)["outlier"].mean() for name, batch in batches.items()}
    suspect = fitted.audit(X, y)["suspect_label"].to_numpy()
    row["wrong, suspect"] = suspect[wrong].mean()
    row["wrong, trimmed"] = fitted.trimmed_[wrong].mean()
    row["right, suspect"] = np.delete(suspect, wrong).mean()
    return [row]


AUDIT = Study("audit", grid(data=FOUR_FOODS, **FOLDS), detection_rates)


def meat_subset(seed: int) -> Rows:
    """One row: the share of wrong labels that each T-step trims, and the least h found."""
    X, y, _ = load_data_set("meat")
    labels, wrong = mislabel(y, round(0.04 * len(y)), seed)
    row = {}
    for trim_on in ("selected", "all"):
        fitted = MLSubsetSelector(9, trim_on=trim_on, progress=False, random_state=seed).fit(X, labels)
        row[f"trim_on={trim_on}"] = fitted.trimmed_[wrong].mean()
    untrimmed = MLSubsetSelector(9, 0, "VVV", progress=False, random_state=seed).fit(X, y)
    row["h"] = untrimmed.criterion_
    return [row]


MEAT_SUBSET = Study("meat_subset", grid(seed=range(10)), meat_subset)


WITH_SEVERAL_CLASSES = [
    "meat",
    "olive oil",
    "mir_fresh_meats",
    "mir_collagen",
    "nir_forages",
    "nir_tablets",
    "raman_tablets",
    "visnir_grapes",
]
ALPHA = 0.05


def unknown_classes(data: str, fold: int) -> Rows:
    """For each missing class and each test, the shares of its samples and of the known test rows that fail."""
    X, y, _, X_test, y_test, groups = spoiled_fold(data, 0, fold, wrong=0)
    rows = []
    for missing in np.unique(y):
        known = y != missing
        strangers = np.vstack([X[y == missing], X_test[y_test == missing]])
        new = np.vstack([strangers, X_test[y_test != missing]])
        is_stranger = np.arange(len(new)) < len(strangers)
        for test, fails in failed_tests(X[known], y[known], groups[known], new).items():
            found = fails[is_stranger].mean()
            false_alarms = fails[~is_stranger].mean()
            rows.append({"missing": missing, "test": test, "found": found, "false alarms": false_alarms})
    return rows


UNKNOWN_CLASSES = Study("unknown_classes", grid(data=WITH_SEVERAL_CLASSES, fold=range(3)), unknown_classes)


def failed_tests(X: FloatArray, y: Any, groups: Any, new: FloatArray) -> dict[str, Any]:
    """For each test, whether each new row fails it."""
    fitted = TBICSelector(progress=False).fit(X, y, groups)
    audit = fitted.audit(new)
    audit_of_selected = fitted.audit(np.where(fitted.get_support(), new, np.nan))
    return {
        "conformity": audit["conformity"].to_numpy() <= ALPHA,
        "SIMCA": simca_p_values(X, y, groups, new) <= ALPHA,
        "selected variables only": audit_of_selected["conformity"].to_numpy() <= ALPHA,
        "outlier flag": audit["outlier"].to_numpy(),
    }


def simca_p_values(X: FloatArray, y: Any, groups: Any, new: FloatArray) -> FloatArray:
    """The conformal p-value that each new row belongs to any class."""
    _, codes = np.unique(y, return_inverse=True)
    _, specimens = np.unique(groups, return_inverse=True)
    n_components = np.clip(np.bincount(codes) // 4, 1, min(10, X.shape[1] // 2))
    bags = conformal_bags(codes, specimens)
    of_training = np.empty((len(X), len(n_components), 2))
    for bag in bags:
        of_training[~bag] = simca_parts(X[bag], codes[bag], n_components, X[~bag])
    of_new = simca_parts(X[bags[0]], codes[bags[0]], n_components, new)
    lowest = simca_scores(np.vstack([of_training, of_new]), codes).min(axis=1)
    return p_values(lowest[len(X) :], np.sort(lowest[: len(X)]), specimens.max() + 1)


def simca_parts(X: FloatArray, codes: IntArray, n_components: IntArray, new: FloatArray) -> FloatArray:
    """T² and Q of the new rows in each class, (n, G, 2)."""
    parts = np.empty((len(new), len(n_components), 2))
    for g, k in enumerate(n_components):
        model = PCA(k, svd_solver="full").fit(X[codes == g])
        scores = model.transform(new)
        residuals = new - model.inverse_transform(scores)
        parts[:, g, 0] = (scores**2 / model.explained_variance_).sum(axis=1)
        parts[:, g, 1] = (residuals**2).sum(axis=1)
    return parts


def simca_scores(parts: FloatArray, codes: IntArray) -> FloatArray:
    """One standardised score for each row in each class. The training rows, whose classes are `codes`, come first."""
    scores = np.empty(parts.shape[:2])
    for g in range(parts.shape[1]):
        members = np.flatnonzero(codes == g)
        relative = parts[:, g] / np.median(parts[members, g], axis=0)
        logs = np.log(relative.sum(axis=1))
        logs -= np.median(logs[members])
        scores[:, g] = logs / np.abs(logs[members]).mean()
    return scores


def mixtures(data: str, fold: int) -> Rows:
    """For each share of another class, how many synthetic blends fail to conform, and how many are noticed at all."""
    X, y, _, X_test, y_test, groups = spoiled_fold(data, 0, fold, wrong=0)
    fitted = TBICSelector(progress=False).fit(X, y, groups)
    main, added = pairs_to_blend(y_test, seed=fold)
    rows = []
    for share in (0, 0.1, 0.2, 0.3, 0.4, 0.5):
        blends = (1 - share) * X_test[main] + share * X_test[added]
        audit = fitted.audit(blends, y_test[main], ALPHA)
        fails = ~audit["conforms"]
        noticed = fails | audit["suspect_label"]
        rows.append({"share": share, "not conforming": fails.mean(), "noticed": noticed.mean()})
    return rows


def pairs_to_blend(y: Any, seed: int) -> tuple[IntArray, IntArray]:
    """The rows of the main and of the added spectra: 30 random pairs for each ordered pair of classes."""
    rng = np.random.default_rng(seed)
    main, added = [], []
    for main_class, added_class in permutations(np.unique(y), 2):
        main.append(rng.choice(np.flatnonzero(y == main_class), 30))
        added.append(rng.choice(np.flatnonzero(y == added_class), 30))
    return np.concatenate(main), np.concatenate(added)


MIXTURES = Study("mixtures", grid(data=WITH_SEVERAL_CLASSES, fold=range(3)), mixtures)
