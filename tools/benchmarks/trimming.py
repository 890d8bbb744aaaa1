"""Whether gamma="auto" finds the bad rows, what trimming costs where it is not needed, and how well monitor_gamma
advises.

nbs/benchmarks/03_trimming.ipynb gives the method and the results.
"""

from typing import Any

import numpy as np

from rvs_nb.data.adulteration import FAULTS
from rvs_nb.data.simulation import RELEVANT, simulate_experiment
from rvs_nb.method.bagged import BaggedREDDA
from rvs_nb.method.base import without_audit
from rvs_nb.method.ml_subset import MLSubsetSelector
from rvs_nb.method.monitoring import monitor_gamma
from rvs_nb.method.redda import REDDA
from rvs_nb.method.stepwise import TBICSelector
from rvs_nb.studies.running import Rows, Study, grid
from rvs_nb.studies.sensitivity import SCENARIOS
from tools.benchmarks.accuracy import our_methods, quiet
from tools.benchmarks.protocol import DATA_SETS, FOLDS, spoiled_fold


@without_audit()
def automatic_level(seed: int, outliers: int, wrong: int) -> Rows:
    """One row: the true share of spoiled rows, the level that was chosen, and whether each selection is exact."""
    data = simulate_experiment(500, outliers, wrong, random_state=seed)
    stepwise, subset = (quiet(each).fit(data.X, data.y) for each in (TBICSelector(), MLSubsetSelector(3)))
    row = {"true share": len(data.spoiled) / len(data.X), "γ": stepwise.gamma_}
    fits = {"TBIC exact": stepwise, "ML subset exact": subset}
    return [row | {name: int(tuple(fit.get_feature_names_out()) == RELEVANT) for name, fit in fits.items()}]


AUTOMATIC_LEVEL = Study("automatic_level", grid(seed=range(100, 200), **SCENARIOS), automatic_level)


OPTICAL_SPECTRA = [name for name in DATA_SETS if name not in ("nmr_urine_sex", "gene_srbct", "tab_olive_areas")]


@without_audit()
def accuracy_with_faults(data: str, repeat: int, fold: int) -> Rows:
    """Each method's accuracy on clean spectra, with and without trimming."""
    X, y, _, X_test, y_test, groups = spoiled_fold(data, repeat, fold, wrong=0)
    rng = np.random.default_rng(3 * repeat + fold)
    faulty = rng.choice(len(X), round(0.1 * len(X)), replace=False)
    for number, fault in enumerate(FAULTS.values()):
        with_this_fault = faulty[number :: len(FAULTS)]
        X[with_this_fault] = fault(X[with_this_fault])
    rows = []
    for gamma in (0, "auto"):
        for name, method in our_methods(X.shape[1], gamma).items():
            accuracy = method.fit(X, y, groups).score(X_test, y_test)
            rows.append({"method": name, "gamma": gamma, "accuracy": accuracy})
    return rows


FAULTY_SPECTRA = Study("faulty_spectra", grid(data=OPTICAL_SPECTRA, **FOLDS), accuracy_with_faults)


def rare_class_recall(seed: int) -> Rows:
    """Each method's recall of the rare class at four trimming levels."""
    rng = np.random.default_rng(seed)
    y = np.repeat([0, 1], [190, 10])
    X = rng.normal(size=(200, 30))
    X[y == 1, 0] += 4
    new_members = rng.normal(size=(1000, 30))
    new_members[:, 0] += 4
    rows = []
    for gamma in (0, "auto", 0.05, 0.25):
        methods: dict[str, Any] = {
            "TBIC": TBICSelector(gamma, progress=False),
            "TBIC, no safeguards": TBICSelector(gamma, progress=False, safeguards=False),
            "ML subset p = 1": MLSubsetSelector(1, gamma, progress=False),
            "Bagged": BaggedREDDA(gamma, progress=False),
        }
        if not isinstance(gamma, str):
            methods |= {"REDDA": REDDA(gamma), "REDDA, no safeguards": REDDA(gamma, safeguards=False)}
        for name, method in methods.items():
            n_columns = 1 if isinstance(method, REDDA) else 30
            predicted = method.fit(X[:, :n_columns], y).predict(new_members[:, :n_columns])
            rows.append({"method": name, "gamma": gamma, "recall": np.mean(predicted == 1)})
    return rows


RARE_CLASS = Study("rare_class", grid(seed=range(40)), rare_class_recall)


NOISE_SHAPES = {
    "40 × 50, 2 classes": (40, 50, 2),
    "60 × 500, 3 classes": (60, 500, 3),
    "70 × 1000, 2 classes": (70, 1000, 2),
    "200 × 20, 2 classes": (200, 20, 2),
    "500 × 16, 4 classes": (500, 16, 4),
}


@without_audit()
def selected_from_noise(shape: str, seed: int) -> Rows:
    """One row: the number of variables selected at each of four levels, and whether the cross-check saw a signal."""
    n_rows, n_columns, n_classes = NOISE_SHAPES[shape]
    rng = np.random.default_rng(seed)
    X = rng.normal(size=(n_rows, n_columns))
    y = rng.integers(n_classes, size=n_rows)
    fits = {gamma: quiet(TBICSelector(gamma)).fit(X, y) for gamma in ("auto", 0, 0.05, 0.25)}
    row = {f"γ = {gamma}": len(fitted.selected_) for gamma, fitted in fits.items()}
    row["finds a signal"] = int("no difference" not in fits["auto"].gamma_reason_)
    return [row]


PURE_NOISE = Study("pure_noise", grid(shape=NOISE_SHAPES, seed=range(200)), selected_from_noise)


def suggestions(seed: int, outliers: int, wrong: int) -> Rows:
    """Each selector's suggested γ on one draw, and whether its subset there is right."""
    data = simulate_experiment(500, outliers, wrong, random_state=seed)
    true_share = len(data.spoiled) / len(data.X)
    selectors = {"TBIC": TBICSelector(progress=False), "ML subset": MLSubsetSelector(3, progress=False)}
    rows = []
    for name, selector in selectors.items():
        path = monitor_gamma(selector, data.X, data.y, n_jobs=1)
        subset = path.table.set_index("gamma")["subset"][path.suggested_gamma]
        rows.append(
            {"method": name, "true": true_share, "suggested": path.suggested_gamma, "right": subset == RELEVANT}
        )
    return rows


GAMMA_RULE = Study("gamma_rule", grid(seed=range(100, 110), **SCENARIOS), suggestions)
