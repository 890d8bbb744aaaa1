"""How many wrong labels find_wrong_labels finds, and how many right ones it accuses.

nbs/benchmarks/10_labels.ipynb gives the method and the results.
"""

from typing import Any

import numpy as np
from sklearn.model_selection import StratifiedGroupKFold

from rvs_nb.common.arrays import BoolArray, IntArray
from rvs_nb.method.wrong_labels import find_wrong_labels
from rvs_nb.studies.running import Rows, Study, grid
from rvs_nb.studies.spectral_baselines import RidgeLDA
from tools.benchmarks.protocol import ALL_DATA_SETS, FOLDS, LABELS, spoiled_fold


def counts(is_called: BoolArray, wrong: IntArray) -> dict[str, Any]:
    """How many rows there are, how many are wrong, how many are called wrong, and how many are both."""
    return {"n_rows": len(is_called), "wrong": len(wrong), "called": is_called.sum(), "found": is_called[wrong].sum()}


def by_label_model(data: str, repeat: int, fold: int, labels: str, small: bool) -> Rows:
    """One row: what `find_wrong_labels` makes of one fold."""
    X, y, wrong, _, _, groups = spoiled_fold(data, repeat, fold, LABELS[labels], small)
    found = find_wrong_labels(X, y, groups)
    is_covered = found.interval[0] <= len(wrong) <= found.interval[1]
    estimate = {"estimated": found.n_wrong, "covered": int(is_covered)}
    return [counts(found.table["p_wrong"].to_numpy() > 0.5, wrong) | estimate]


TASKS = grid(data=ALL_DATA_SETS, **FOLDS, labels=LABELS, small=[False, True])
WRONG_LABELS = Study("wrong_labels", TASKS, by_label_model)


def by_cleanlab(data: str, repeat: int, fold: int, labels: str, small: bool) -> Rows:
    """One row: what cleanlab makes of one fold."""
    from cleanlab.filter import find_label_issues

    X, y, wrong, _, _, groups = spoiled_fold(data, repeat, fold, LABELS[labels], small)
    classes, codes = np.unique(y, return_inverse=True)
    units = groups if len(set(groups)) >= 5 else np.arange(len(y))
    probabilities = np.zeros((len(y), len(classes)))
    for train, test in StratifiedGroupKFold(5, shuffle=True, random_state=0).split(X, codes, units):
        if len(test):
            fitted = RidgeLDA().fit(X[train], codes[train], units[train])
            probabilities[np.ix_(test, fitted.classes_)] = fitted.predict_proba(X[test])
    is_called = find_label_issues(codes, probabilities, n_jobs=1)
    return [counts(is_called, wrong) | {"estimated": is_called.sum()}]


CLEANLAB = Study("cleanlab", TASKS, by_cleanlab)
