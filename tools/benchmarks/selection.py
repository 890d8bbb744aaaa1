"""How many of the chosen variables are false, and whether they predict as well as those of other selectors.

nbs/benchmarks/11_selection.ipynb gives the method and the results.
"""

from collections.abc import Callable
from itertools import zip_longest
from typing import Any

import numpy as np
from sklearn.cross_decomposition import PLSRegression
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.linear_model import lars_path
from sklearn.preprocessing import scale

from rvs_nb.common.arrays import FloatArray, IntArray
from rvs_nb.engine.gaussian import sort_by_class
from rvs_nb.ensemble.short_lists import select_forward
from rvs_nb.method.base import without_audit
from rvs_nb.method.stepwise import TBICSelector
from rvs_nb.studies.running import Rows, Study, grid
from rvs_nb.studies.spectral_baselines import PLSDA, vip
from tools.benchmarks.accuracy import quiet
from tools.benchmarks.protocol import ALL_DATA_SETS, FOLDS, LABELS, spoiled_fold

SEARCHES: dict[str, dict[str, Any]] = {"default": {}, "hurdle=0": {"hurdle": 0}, 'ridge="auto"': {"ridge": "auto"}}
CASES = {  # rows, columns, classes, k and d
    "60 × 200, no signal": (60, 200, 2, 0, 0),
    "60 × 200, k = 1, d = 3": (60, 200, 2, 1, 3),
    "100 × 1000, k = 1, d = 3": (100, 1000, 2, 1, 3),
    "60 × 200, k = 3, d = 1.5": (60, 200, 2, 3, 1.5),
    "100 × 1000, k = 3, d = 1.5": (100, 1000, 2, 3, 1.5),
    "100 × 1000, k = 5, d = 1.2": (100, 1000, 2, 5, 1.2),
    "200 × 50, k = 5, d = 1.2": (200, 50, 2, 5, 1.2),
    "120 × 100, 3 classes, k = 10, d = 1": (120, 100, 3, 10, 1),
}


def true_and_false(X: FloatArray, y: Any, groups: Any, n_true: int) -> Rows:
    """For each search, how many variables it takes from the first `n_true` columns, and how many from the rest."""
    rows = []
    for name, arguments in SEARCHES.items():
        selected = quiet(TBICSelector(**arguments)).fit(X, y, groups).selected_
        rows.append({"search": name, "true": np.sum(selected < n_true), "false": np.sum(selected >= n_true)})
    return rows


@without_audit()
def on_synthetic_data(case: str, seed: int) -> Rows:
    """The counts on one draw."""
    n_rows, n_columns, n_classes, k, d = CASES[case]
    X, y = np.random.default_rng(seed).normal(size=(n_rows, n_columns)), np.arange(n_rows) % n_classes
    X[:, :k] += d * (y[:, None] == np.arange(k) % n_classes)
    return true_and_false(X, y, None, k)


FALSE_SYNTHETIC = Study("false_synthetic", grid(case=CASES, seed=range(1000, 1100)), on_synthetic_data)


@without_audit()
def with_shuffled_columns(data: str, fold: int, labels: str) -> Rows:
    """The counts on one fold, where a real column counts as true."""
    X, y, _, _, _, groups = spoiled_fold(data, 0, fold, LABELS[labels])
    shuffled = np.random.default_rng(fold).permuted(X, axis=0)
    return true_and_false(np.hstack([X, shuffled]), y, groups, X.shape[1])


FALSE_REAL = Study("false_real", grid(data=ALL_DATA_SETS, fold=range(3), labels=LABELS), with_shuffled_columns)


def by_vip(X: FloatArray, codes: IntArray, size: int) -> Any:
    return np.argsort(-vip(PLSDA().fit(X, codes).pls_), kind="stable")[:size]


def by_cars(X: FloatArray, codes: IntArray, size: int) -> Any:
    rng, indicators, left = np.random.default_rng(0), np.eye(codes.max() + 1)[codes], np.arange(X.shape[1])
    for n_left in np.geomspace(X.shape[1], size, 50).round().astype(int):
        rows = rng.choice(len(X), round(0.8 * len(X)), replace=False)
        pls = PLSRegression(min(10, len(left)), scale=False, tol=1e-3).fit(X[np.ix_(rows, left)], indicators[rows])
        weights = np.linalg.norm(pls.coef_, axis=0) + 1e-300
        best = np.argsort(-weights)[:n_left]
        drawn = np.unique(rng.choice(best, X.shape[1], p=weights[best] / weights[best].sum()))
        left = left[drawn if len(drawn) >= size else best[:size]]
    return left


def by_lasso(X: FloatArray, codes: IntArray, size: int) -> Any:
    standardised, by_class = scale(X), []
    for g in range(codes.max() + 1):
        path = lars_path(standardised, scale(codes == g), method="lasso", max_iter=20 * size)[2]
        step = np.argmax(np.count_nonzero(path, axis=0) >= min(size, np.count_nonzero(path, axis=0).max()))
        active = np.flatnonzero(path[:, step])
        by_class.append(active[np.argsort((path[active] != 0).argmax(axis=1))])
    in_turn = [j for turn in zip_longest(*by_class) for j in turn if j is not None]
    return list(dict.fromkeys(in_turn))[:size]


def by_forward_selection(X: FloatArray, codes: IntArray, size: int) -> Any:
    return select_forward(sort_by_class(X, codes), np.ones((1, len(X)), bool), size)[0]


RIVALS: dict[str, Callable[..., Any]] = {
    "VIP": by_vip,
    "CARS": by_cars,
    "Lasso": by_lasso,
    "Forward": by_forward_selection,
}


@without_audit()
def at_equal_length(data: str, repeat: int, fold: int, labels: str, size: int = 8) -> Rows:
    """The accuracy of each selector's list on one fold."""
    X, y, _, X_test, y_test, groups = spoiled_fold(data, repeat, fold, LABELS[labels])
    ours = quiet(TBICSelector(max_features=size)).fit(X, y, groups)
    rows = [{"selector": "TBIC", "accuracy": ours.score(X_test, y_test), "variables": len(ours.selected_)}]
    codes = np.unique(y, return_inverse=True)[1]
    lists = {"TBIC's list, plain LDA": ours.selected_} | {name: each(X, codes, size) for name, each in RIVALS.items()}
    for name, chosen in lists.items():
        accuracy = rows[0]["accuracy"]  # with no variable, any classifier guesses the largest class
        if len(chosen):
            accuracy = LinearDiscriminantAnalysis().fit(X[:, chosen], y).score(X_test[:, chosen], y_test)
        rows.append({"selector": name, "accuracy": accuracy, "variables": len(chosen)})
    return rows


EQUAL_LENGTH = Study("equal_length", grid(data=ALL_DATA_SETS, **FOLDS, labels=LABELS), at_equal_length)
