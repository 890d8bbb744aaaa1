"""Each class is left out in turn, and some of its samples are put into a batch of known ones.

nbs/benchmarks/09_discovery.ipynb gives the method and the results.
"""

import time
from typing import Any, NamedTuple

import numpy as np

from rvs_nb.common.arrays import FloatArray, IntArray
from rvs_nb.data.adulteration import FAULTS, add_noise, add_shift, add_spike, mislabel
from rvs_nb.method.discovery import DRIFT, Discovery, discover
from rvs_nb.method.stepwise import TBICSelector
from rvs_nb.studies.running import Rows, Study, grid
from tools.benchmarks.detection import ALPHA, simca_p_values
from tools.benchmarks.protocol import ALL_DATA_SETS, load_data_set, split_of

TWO_CLASSES = ("purees", "raman_porkfat", "nir_tecator", "nmr_urine_sex")
THREE_OR_MORE = [name for name in ALL_DATA_SETS if name not in TWO_CLASSES]


class Case(NamedTuple):
    """Positions of rows in a data set, and the labels that the training rows are given."""

    training: IntArray
    labels: Any
    known: IntArray
    strangers: IntArray


def case_without(data: str, fold: int, missing: Any) -> Case:
    """One fold, with one class left out of training."""
    _, y, groups = load_data_set(data)
    training, known = (rows[y[rows] != missing] for rows in split_of(data, 0, fold))
    rng = np.random.default_rng(fold)
    available = (y == missing) & ~np.isin(groups, groups[known])
    specimens = rng.permutation(np.unique(groups[available]))
    strangers = np.concatenate([rng.permutation(np.flatnonzero(available & (groups == s)))[:2] for s in specimens])
    return Case(training, mislabel(y[training], round(0.04 * len(training)), fold)[0], known, strangers[:20])


def scores_of(found: Discovery, n_known: int) -> dict[str, Any]:
    """The scores of a batch whose first rows are the known ones."""
    is_small, proposed = found.p_values <= ALPHA, found.proposed
    has_strangers = len(proposed) > n_known
    return {
        "strangers caught": is_small[n_known:].mean() if has_strangers else np.nan,
        "false alarms": is_small[:n_known].mean(),
        "class proposed": proposed.any(),
        "strangers proposed": proposed[n_known:].mean() if has_strangers else np.nan,
        "false discoveries": proposed[:n_known].sum() / max(1, proposed.sum()),
        "drift": found.finding == DRIFT,
    }


def discovery_rates(data: str, fold: int) -> Rows:
    """For each missing class: the scores of `discover` on four batches, and of the two tests of single samples."""
    X, y, groups = load_data_set(data)
    rows = []
    for missing in np.unique(y):
        training, labels, known, strangers = case_without(data, fold, missing)
        for n_strangers in (0, 1, 5, 20):
            batch = np.concatenate([known, strangers[:n_strangers]])
            start = time.perf_counter()
            found = discover(X[training], labels, X[batch], groups[training], groups[batch])
            row = {"missing": missing, "method": f"discover, {n_strangers}", "seconds": time.perf_counter() - start}
            rows.append(row | scores_of(found, len(known)))
        start = time.perf_counter()
        fitted = TBICSelector(progress=False).fit(X[training], labels, groups[training])
        seconds = {"audit": time.perf_counter() - start}
        p_values = {
            "audit": fitted.audit(X[batch])["conformity"].to_numpy(),
            "SIMCA": simca_p_values(X[training], labels, groups[training], X[batch]),
        }
        for method, p in p_values.items():
            alarms, caught = (part.mean() for part in np.split(p <= ALPHA, [len(known)]))
            row = {"missing": missing, "method": method, "seconds": seconds.get(method, np.nan)}
            rows.append(row | {"strangers caught": caught, "false alarms": alarms})
    return rows


DISCOVERY = Study("discovery", grid(data=THREE_OR_MORE, fold=range(3)), discovery_rates)


def harder_cases(data: str, fold: int) -> Rows:
    """The scores of each case, with the class that the fold's number gives left out."""
    X, y, groups = load_data_set(data)
    training, labels, known, strangers = case_without(data, fold, np.unique(y)[fold])
    both, rng = np.concatenate([known, strangers]), np.random.default_rng(fold)

    def score(case: str, rows: IntArray, X_new: FloatArray, **changed: Any) -> dict[str, Any]:
        given = {"X": X[training], "y": labels, "groups": groups[training], "new_groups": groups[rows]} | changed
        return {"case": case} | scores_of(discover(X_new=X_new, **given), np.isin(rows, known).sum())

    results = [score("20 strangers", both, X[both])]
    results.append(score("20 strangers, outliers in training", both, X[both], X=with_faults(X[training], rng)))
    spoiled = mislabel(y[training], len(training) // 5, fold)[0]
    results.append(score("20 strangers, 20% wrong labels", both, X[both], y=spoiled, gamma=0.25))
    for label in np.unique(y[known]):
        rows = known[y[known] == label]
        results.append(score("one class", rows, X[rows]))
    results.append(score("scattered faults", known, with_scattered_faults(X[known], rng)))
    band = np.exp(-0.5 * ((np.linspace(0, 1, X.shape[1]) - 0.4) / 0.01) ** 2) * np.median(X.std(axis=0))
    drifts = {"band of 0.1": X + band / 10, "band of 1": X + band, "gain": 1.1 * X, "axis": add_shift(X, 1)}
    return results + [score(f"drift, {name}", known, drifted[known]) for name, drifted in drifts.items()]


def with_faults(X: FloatArray, rng: np.random.Generator) -> FloatArray:
    """A copy in which 5% of the rows have the four faults in turn."""
    X, faults = X.copy(), list(FAULTS.values())
    for number, row in enumerate(rng.permutation(len(X))[: len(X) // 20]):
        X[row] = faults[number % 4](X[row])
    return X


def with_scattered_faults(X: FloatArray, rng: np.random.Generator) -> FloatArray:
    """A copy in which some rows have noise, and as many have a spike."""
    X = X.copy()
    noisy, spiked = np.array_split(rng.permutation(len(X))[: max(6, len(X) // 5)], 2)
    X[noisy], X[spiked] = add_noise(X[noisy], random_state=rng), add_spike(X[spiked], random_state=rng)
    return X


SPECTRA = [name for name in THREE_OR_MORE if name not in ("gene_srbct", "tab_olive_areas")]
DISCOVERY_LIMITS = Study("discovery_limits", grid(data=SPECTRA, fold=range(3)), harder_cases)


def named_variables(n_columns: int, seed: int) -> Rows:
    """One row: whether a class is proposed, and how many of the three variables and of the others are named."""
    X, y = np.random.default_rng(seed).normal(size=(200, n_columns)), np.arange(200) % 3
    X[:, :2] += 5 * np.eye(3)[y, :2]
    X[180:, -3:] += 3
    found = discover(X[:120], mislabel(y[:120], 5, seed)[0], X[120:])
    n_right = np.sum(found.selected >= n_columns - 3)
    scores = {"class proposed": found.proposed.any(), "all three named": n_right == 3}
    return [scores | {"others named": len(found.selected) - n_right}]


NAMED_VARIABLES = Study("discovery_variables", grid(n_columns=[20, 100, 500, 2000], seed=range(50)), named_variables)
