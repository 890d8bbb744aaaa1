"""Seeded properties that hold for any data."""

import warnings

import numpy as np
import pandas as pd
import pytest

from rvs_nb import REDDA, MLSubsetSelector, TBICSelector

pytestmark = [pytest.mark.parametrize("seed", range(6)), pytest.mark.filterwarnings("ignore:Trimming removed")]


def draw(seed):
    rng = np.random.default_rng(seed)
    n, p, classes = rng.integers(60, 160), rng.integers(5, 120), rng.integers(2, 5)
    y, means = rng.permutation(np.arange(n) % classes), np.zeros((classes, p))
    means[:, :3] = 2 * rng.normal(size=(classes, 3)) + np.arange(classes)[:, None]
    X = pd.DataFrame(means[y] + rng.normal(size=(n, p)) + rng.normal(size=(n, 1))).add_prefix("v")
    return rng, X, y, int(rng.integers(0, 25))


@pytest.mark.parametrize("make", [TBICSelector, lambda gamma: MLSubsetSelector(4, gamma)], ids=["TBIC", "ML"])
def test_selection_follows_permuted_columns_and_renamed_classes(seed, make):
    rng, X, y, percent = draw(seed)
    names = np.array(["pear", "apple", "quince", "fig"])
    first, second = make(percent / 100).fit(X, y), make(percent / 100).fit(X[rng.permutation(X.columns)], names[y])
    assert set(first.get_feature_names_out()) == set(second.get_feature_names_out())
    assert (first.trimmed_ == second.trimmed_).all() and (names[first.predict(X)] == second.predict(X)).all()


@pytest.mark.parametrize(
    "make", [REDDA, TBICSelector, lambda gamma: MLSubsetSelector(2, gamma)], ids=["REDDA", "TBIC", "ML"]
)
def test_rows_trimmed_and_probabilities(seed, make):
    rng, X, y, percent = draw(seed)
    X = X.iloc[:, :5].round(1)
    fit = make(percent / 100).fit(X, y)
    assert fit.trimmed_.sum() == len(X) * percent // 100
    is_wild = np.arange(len(X)) % 4 == 0  # a batch that is mostly so is refused
    with warnings.catch_warnings(action="ignore", category=UserWarning):  # that such rows are unlike every class
        probabilities = fit.predict_proba(X * 10.0 ** (rng.integers(-3, 9, len(X)) * is_wild)[:, None])
    assert (probabilities >= 0).all() and np.allclose(probabilities.sum(axis=1), 1)
