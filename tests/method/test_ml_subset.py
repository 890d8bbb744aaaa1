import re

import numpy as np
import pytest

from rvs_nb import MLSubsetSelector, sweep_sizes
from rvs_nb.data.adulteration import mislabel
from rvs_nb.data.simulation import simulate_experiment
from rvs_nb.engine.covariance import MODELS
from rvs_nb.engine.emst import class_term, residual_term
from rvs_nb.engine.gaussian import sort_by_class
from rvs_nb.engine.subsets import Criterion, exhaustive, minimise


@pytest.mark.parametrize(
    ("p", "draws"), [(3, 5), (6, 5), (9, 5)] + [pytest.param(p, 100, marks=pytest.mark.slow) for p in (3, 6, 9)]
)
def test_recovery(p, draws):
    sets = (simulate_experiment(random_state=seed) for seed in range(draws))
    assert sum({0, 1, 2} <= set(MLSubsetSelector(p).fit(d.X, d.y).selected_) for d in sets) >= 0.99 * draws


@pytest.mark.slow_after_first
@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("n", [30, 150], ids=["estimated on F", "restricted to F"])
def test_searches_reach_the_exhaustive_minimum(model, n):
    rng, y = np.random.default_rng(n), np.arange(n) % 3
    X = rng.normal(size=(n, 11)) @ rng.normal(size=(11, 11)) + rng.normal(size=(3, 11))[y]
    h = Criterion(model, sort_by_class(X, y), np.ones(n, bool))
    for search in ("swap", "genetic"):
        assert h([minimise(h, 3, search, rng)]) == pytest.approx(h([exhaustive(h, 3)]), abs=1e-3)


def dense_log_density(x, mean, covariance):
    values = np.linalg.eigvalsh(covariance)
    values = values[values > 1e-10 * values.max()]
    distances = ((x - mean) @ np.linalg.pinv(covariance, 1e-10) * (x - mean)).sum(axis=1)
    return -0.5 * (np.log(2 * np.pi * values).sum() + distances)


@pytest.mark.parametrize("model", ["VVV", "VVI", "VII"])
@pytest.mark.parametrize("P", [8, 90], ids=["full rank", "singular"])
def test_t_step_equals_the_dense_computation(model, P):
    rng, y, kept = np.random.default_rng(P), np.repeat([0, 1], 20), np.arange(40) % 10 > 0
    X, F = rng.normal(size=(40, P)) @ rng.normal(size=(P, P)) + y[:, None], [1, 4, 6]
    form = {
        "VVV": lambda S: S,
        "VVI": lambda S: np.diag(np.diag(S)),
        "VII": lambda S: np.eye(len(S)) * np.diag(S).mean(),
    }[model]
    E, S, mu = np.setdiff1d(range(P), F), form(np.cov(X[kept].T, ddof=0)), X[kept].mean(axis=0)
    slopes = S[np.ix_(E, F)] @ np.linalg.inv(S[np.ix_(F, F)])
    expected = dense_log_density(
        X[:, E] - X[:, F] @ slopes.T, mu[E] - slopes @ mu[F], S[np.ix_(E, E)] - slopes @ S[np.ix_(F, E)]
    )
    for g in (0, 1):
        own = X[kept & (y == g)][:, F]
        expected[y == g] += np.log(0.5) + dense_log_density(
            X[y == g][:, F], own.mean(axis=0), form(np.cov(own.T, ddof=0))
        )
    h = Criterion(model, sort_by_class(X, y), kept)
    np.testing.assert_allclose(class_term(h, tuple(F)) + residual_term(h, tuple(F))[0], expected, rtol=1e-7)


@pytest.mark.parametrize("n_seeds", [2, pytest.param(10, marks=pytest.mark.slow)])
def test_h_on_meat(meat, n_seeds):
    X, y = meat
    fits = [MLSubsetSelector(9, 0, "VVV", random_state=seed).fit(X, y) for seed in range(n_seeds)]
    assert max(fit.criterion_ for fit in fits) <= -16.41
    part = X.iloc[:, fits[0].selected_]
    within = sum(len(rows) / len(X) * np.linalg.slogdet(rows.cov(ddof=0))[1] for _, rows in part.groupby(y))
    assert fits[0].criterion_ == pytest.approx(within - np.linalg.slogdet(part.cov(ddof=0))[1], abs=1e-4)


def test_wrong_labels_on_meat_are_trimmed(meat):
    X, y = meat
    fits = [(MLSubsetSelector(9).fit(X, wrong), rows) for wrong, rows in (mislabel(y, 9, seed) for seed in range(3))]
    assert fits[0][0].trim_on_ == "selected"
    assert np.mean([fit.trimmed_[rows] for fit, rows in fits]) > 0.5


@pytest.mark.parametrize(
    "settings",
    [
        {"init": "large"},
        {"init": "small"},
        {"search": "genetic", "screening": False, "n_init": 1},
        {"model": "all", "n_init": 2},
    ],
)
def test_other_settings_find_the_subset(experiment, settings):
    fit = MLSubsetSelector(3, **settings).fit(experiment.X, experiment.y)
    assert fit.selected_.tolist() == [0, 1, 2] and fit.trimmed_.sum() == 25
    assert fit.model_ == fit.models_.set_index("model")["tbic"].idxmax()


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(("p", "model"), [(0, "auto"), (2.5, "auto"), (31, "EEI"), (9, "VVV"), (25, "auto")])
def test_the_largest_size_named_really_works(p, model):
    X, y = np.random.default_rng(0).normal(size=(26, 30)), [0] * 8 + [1] * 18
    with pytest.raises(ValueError, match="largest size that works") as error:
        MLSubsetSelector(p, model=model).fit(X, y)
    largest = int(re.search(r"works is (\d+)", str(error.value))[1])
    assert len(MLSubsetSelector(largest, model=model, n_init=2).fit(X, y).selected_) == largest
    with pytest.raises(ValueError, match="largest size"):
        MLSubsetSelector(largest + 1, model=model).fit(X, y)


def test_a_huge_exhaustive_search_is_refused():
    X, y = np.random.default_rng(0).normal(size=(40, 1000)), np.arange(40) % 2
    with pytest.raises(ValueError, match="41,417,124,750 subsets"):
        MLSubsetSelector(4, search="exhaustive").fit(X, y)


def test_sweep(experiment):
    sweep = sweep_sizes(
        MLSubsetSelector(1, model="VVV", n_init=2), experiment.X, experiment.y, [3, 1, 4], groups=np.arange(505) // 2
    )
    assert sweep.table["n_features"].tolist() == [1, 3, 4] and sweep.table["h"].is_monotonic_decreasing
    assert sweep.table["cv_error"][0] > 2 * sweep.table["cv_error"][1]
    assert sweep.consensus().set_index("variable")["count"]["x2"] >= 2
    assert sweep.consensus(tolerance=16)["count"].tolist() == [3]
