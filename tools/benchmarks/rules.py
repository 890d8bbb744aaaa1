"""The default fit, with each of our heuristics switched off in turn.

nbs/benchmarks/07_rules.ipynb gives the method and the results.
"""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from typing import Any, NamedTuple
from unittest.mock import patch

import numpy as np
import pandas as pd

from rvs_nb.common.arrays import FloatArray, IntArray
from rvs_nb.data.adulteration import mislabel
from rvs_nb.data.simulation import simulate_experiment
from rvs_nb.ensemble.cross_check import Evidence, gather_evidence
from rvs_nb.ensemble.members import UNUSED
from rvs_nb.method.base import without_audit
from rvs_nb.method.stepwise import TBICSelector
from rvs_nb.studies.running import Rows, Study, grid
from tools.benchmarks.accuracy import quiet, scores
from tools.benchmarks.protocol import ALL_DATA_SETS, LABELS, spoiled_fold


class Switch(NamedTuple):
    """How to fit without one rule."""

    replacements: dict[str, Any] = {}  # by their names under rvs_nb
    arguments: dict[str, Any] = {}


def short_lists_alone(*arguments: Any) -> Evidence:
    """The table of evidence, with the short lists in the places of the other two members."""
    evidence = gather_evidence(*arguments)
    return replace(evidence, scores=[evidence.scores[0]] * 3)


def no_spread(sample: Any, trusted: Any, bags: Any) -> IntArray:
    return np.full((len(bags), 1), UNUSED)


CHECK = "ensemble.cross_check"
SWITCHES = {
    "default": Switch(),
    "another seed": Switch(arguments={"random_state": 1}),
    "doubtful labels": Switch({f"{CHECK}.p_wrong": lambda posterior, codes: np.zeros(len(codes))}),
    "outliers": Switch({f"{CHECK}.upper_limit": lambda *_, **__: np.inf}),
    "whole spectrum": Switch({f"{CHECK}.gather_evidence": short_lists_alone}),
    "later rounds": Switch({f"{CHECK}.MOST_ROUNDS": 1}),
    "test for a signal": Switch({f"{CHECK}.SIGNIFICANT": -1}),
    "winsorising": Switch({f"{CHECK}.without_wild_values": lambda sample: sample}),
    "half of each class": Switch(
        {f"{page}.half_of_each_class": lambda sizes, n: np.ones_like(sizes) for page in (CHECK, "engine.trimming")}
    ),
    "hurdle": Switch({"method.stepwise.noise_hurdle": lambda *_: 0.0}),
    "look-ahead": Switch(arguments={"look_ahead": 0}),
    "swaps": Switch({"engine.search.try_swap": lambda search: False}),
    "unequal spreads": Switch({"ensemble.short_lists.select_by_spread": no_spread}),
    "limit on the size": Switch(arguments={"max_features": 60}),
    "blended covariances": Switch({"method.redda.BLEND": "EEE"}),
    "calibration": Switch(arguments={"calibrate": False}),
}


@contextmanager
def without(rule: str) -> Iterator[TBICSelector]:
    """Switch the rule off, and give a selector that otherwise has the defaults."""
    with ExitStack() as replaced:
        for name, replacement in SWITCHES[rule].replacements.items():
            replaced.enter_context(patch(f"rvs_nb.{name}", replacement))
        yield quiet(TBICSelector(**SWITCHES[rule].arguments))


@without_audit()
def scores_without(rule: str, data: str, small: bool, labels: str) -> Rows:
    """One row: the means over the three folds."""
    by_fold = []
    with without(rule) as selector:
        for fold in range(3):
            X, y, _, X_test, y_test, groups = spoiled_fold(data, 0, fold, LABELS[labels], small)
            by_fold.append(scores(selector.fit(X, y, groups), X_test, y_test))
    return [pd.DataFrame(by_fold).drop(columns="confident").mean().to_dict()]


RULES = Study("rules", grid(rule=SWITCHES, data=ALL_DATA_SETS, small=[False, True], labels=LABELS), scores_without)


def noise_and_labels(n_columns: int, seed: int) -> tuple[FloatArray, IntArray]:
    return np.random.default_rng(seed).normal(size=(600, n_columns)), np.arange(600) % 2


def accuracy_on(selector: TBICSelector, X: FloatArray, y: IntArray) -> float:
    """Train on the first 100 rows, and test on the rest."""
    return selector.fit(X[:100], y[:100]).score(X[100:], y[100:])


def wild_values(selector: TBICSelector, seed: int) -> float:
    """The one relevant variable of 100 has a wild value in each class."""
    X, y = noise_and_labels(100, seed)
    X[:, 0] += 4 * y
    X[:2, 0] = 1e4
    return accuracy_on(selector, X, y)


def bending_baseline(selector: TBICSelector, seed: int) -> float:
    """One relevant variable under a large baseline that tilts and bends."""
    X, y = noise_and_labels(103, seed)
    X = X[:, 3:] + 100 * X[:, :3] @ np.linspace(-1, 1, 100) ** np.arange(3)[:, None]
    X[:, 40] += 4 * y
    return accuracy_on(selector, X, y)


def class_on_both_sides(selector: TBICSelector, seed: int) -> float:
    """One class lies at ±8 on one variable of 100."""
    X, y = noise_and_labels(100, seed)
    X[:, 0] += 8 * y * np.random.default_rng(seed).choice([-1, 1], 600)
    return accuracy_on(selector, X, y)


def true_share(selector: TBICSelector, seed: int) -> float:
    """The share of the list that is true, with three relevant variables among 200."""
    X, y = noise_and_labels(200, seed)
    X[:, :3] += 2 * y[:, None]
    return float(np.mean(selector.fit(X[:100], y[:100]).selected_ < 3))


def nothing_from_noise(selector: TBICSelector, seed: int) -> float:
    """Whether nothing is selected from 200 variables of pure noise."""
    X, y = noise_and_labels(200, seed)
    return not len(selector.fit(X[:60], y[:60]).selected_)


def exact_among_outliers(selector: TBICSelector, seed: int) -> float:
    """Whether exactly the relevant variables of the paper's experiment are selected, despite 50 outliers."""
    data = simulate_experiment(n_outliers=50, n_mislabelled=0, random_state=seed)
    return selector.fit(data.X, data.y).selected_.tolist() == [0, 1, 2]


def exact_despite_mixtures(selector: TBICSelector, seed: int) -> float:
    """The same with 100 clean rows, where a mixture of the relevant variables can enter first and keep one out."""
    data = simulate_experiment(100, n_outliers=0, n_mislabelled=0, random_state=seed)
    return selector.fit(data.X, data.y).selected_.tolist() == [0, 1, 2]


def rare_class_kept(selector: TBICSelector, seed: int) -> float:
    """The share of a class of 12 among 200 that is kept, when a fifth of all the labels are wrong."""
    X, y = noise_and_labels(20, seed)[0][:200], np.repeat([0, 1, 2], [94, 94, 12])
    X[:, :2] += [[4, 1.5]] * (y[:, None] == [1, 2])
    labels = mislabel(y, 40, seed)[0]
    return 1 - selector.fit(X, labels).trimmed_[(y == 2) & (labels == 2)].mean()


FAILURES: dict[str, Callable[[TBICSelector, int], float]] = {
    "outliers": exact_among_outliers,
    "test for a signal": nothing_from_noise,
    "winsorising": wild_values,
    "half of each class": rare_class_kept,
    "hurdle": true_share,
    "look-ahead": bending_baseline,
    "swaps": exact_despite_mixtures,
    "unequal spreads": class_on_both_sides,
}


@without_audit()
def failure_without(rule: str, seed: int) -> Rows:
    """One row: the score of the rule's case on one synthetic draw, with the rule and without it."""
    row = {}
    for column, switched_off in (("with", "default"), ("without", rule)):
        with without(switched_off) as selector:
            row[column] = float(FAILURES[rule](selector, seed))
    return [row]


NAMED_FAILURES = Study("named_failures", grid(rule=FAILURES, seed=range(100)), failure_without)


def gains(results: pd.DataFrame) -> pd.DataFrame:
    """Each rule's gain in accuracy on the two variants, its standard error, and its gains in the other scores."""
    indexed = results.set_index(["rule", "data", "small", "labels"])
    differences = indexed.loc["default"] - indexed
    table = differences["accuracy"].groupby(["rule", "small"]).mean().unstack().set_axis(["full", "small"], axis=1)
    table["standard_error"] = differences["accuracy"].groupby(["rule", "data"]).mean().groupby("rule").sem()
    return table.join(differences.drop(columns="accuracy").groupby("rule").mean())


def failure_scores(draws: pd.DataFrame) -> pd.DataFrame:
    """The mean score of each rule's synthetic case, with the rule and without it."""
    return draws.groupby("rule")[["with", "without"]].mean()
