"""What a model says of its own errors, against what it then does on samples that were set aside.

nbs/benchmarks/04_confidence.ipynb gives the method and the results.
"""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from rvs_nb.checking.validation import validate
from rvs_nb.common.arrays import FloatArray
from rvs_nb.data.simulation import simulate_experiment
from rvs_nb.method.base import without_audit
from rvs_nb.method.stepwise import TBICSelector
from rvs_nb.studies.running import Rows, Study, grid
from tools.benchmarks.accuracy import our_methods, quiet
from tools.benchmarks.protocol import DATA_SETS, FOLDS, load_data_set, spoiled_fold


@without_audit()
def binned_predictions(data: str, wrong: float) -> Rows:
    """For each method and bin, sums over the held-out predictions of all nine folds."""
    tables = []
    for task in grid(**FOLDS):
        X, y, _, X_test, y_test, groups = spoiled_fold(data, task["repeat"], task["fold"], wrong)
        methods = our_methods(X.shape[1])
        methods["TBIC, equation 6"] = quiet(TBICSelector(calibrate=False))
        for name, method in methods.items():
            fitted = method.fit(X, y, groups)
            tables.append(scored_predictions(fitted, X_test, y_test).assign(method=name))
    return pd.concat(tables).groupby(["method", "bin"], as_index=False).sum().to_dict("records")


PROBABILITIES = Study("probabilities", grid(data=DATA_SETS, wrong=[0, 0.2]), binned_predictions)


BIN_EDGES = [0, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95, 0.99]  # the lower edges


def scored_predictions(fitted: Any, X: FloatArray, y: Any) -> pd.DataFrame:
    """For each prediction: its bin, the probability that it states, whether it is right, and its log loss."""
    probabilities = fitted.predict_proba(X)
    stated = probabilities.max(axis=1)
    is_true_class = fitted.classes_ == y[:, None]
    of_true_class = (probabilities * is_true_class).sum(axis=1)
    bins = np.take(BIN_EDGES, np.searchsorted(BIN_EDGES, stated) - 1)
    loss = -np.log(np.maximum(of_true_class, 1e-6))
    return pd.DataFrame({"bin": bins, "n": 1, "stated": stated, "right": of_true_class == stated, "loss": loss})


def stated_and_held_out(data: str, repeat: int, fold: int) -> Rows:
    """One row: the training, validated and held-out accuracy, and how many chosen variables are stable."""
    X, y, _, X_test, y_test, groups = spoiled_fold(data, repeat, fold, wrong=0)
    fitted = TBICSelector(progress=False).fit(X, y, groups)
    validation = validate(fitted, X, y, groups, progress=False, n_jobs=1)
    row = {
        "training": fitted.score(X, y),
        "validated": validation.accuracy,
        "held out": fitted.score(X_test, y_test),
        "chosen": len(fitted.selected_),
        "stable": validation.is_stable(fitted.selected_).sum(),
    }
    return [row]


VALIDATION = Study("validation", grid(data=DATA_SETS, **FOLDS), stated_and_held_out)


def known_truths(seed: int) -> Rows:
    """One row: the accuracy for arbitrary labels, and the extreme frequencies in the synthetic experiment."""
    validated = partial(validate, TBICSelector(), progress=False, n_jobs=1)
    X, _, groups = load_data_set("olive oil")
    _, oil_of_row = np.unique(groups, return_inverse=True)
    label_of_oil = np.random.default_rng(seed).permutation(60) % 2
    labels = label_of_oil[oil_of_row]
    experiment = simulate_experiment(random_state=seed)
    frequencies = validated(experiment.X, experiment.y).frequencies
    row = {
        "arbitrary labels, with groups": validated(X, labels, groups).accuracy,
        "arbitrary labels, replicates found": validated(X, labels).accuracy,
        "arbitrary labels, groups='none'": validated(X, labels, "none").accuracy,
        "lowest frequency of x1 to x3": frequencies[:3].min(),
        "highest of any other": frequencies[3:].max(),
    }
    return [row]


KNOWN_TRUTHS = Study("known_truths", grid(seed=range(20)), known_truths)
