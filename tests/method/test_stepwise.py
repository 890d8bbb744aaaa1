import numpy as np
import pandas as pd
import pytest
from sklearn.datasets import load_wine

from rvs_nb import TBICSelector
from rvs_nb.data.adulteration import mislabel
from rvs_nb.data.coffee import load_coffee
from rvs_nb.data.simulation import simulate_experiment
from rvs_nb.display.steps import plot_history
from rvs_nb.plain.grouping import tbic_difference


def chosen(seed, **settings):
    data = simulate_experiment(random_state=seed)
    return TBICSelector(**settings).fit(data.X, data.y).selected_.tolist()


@pytest.mark.parametrize("draws", [10, pytest.param(100, marks=pytest.mark.slow)])
def test_recovery(draws):
    assert sum(chosen(seed, gamma=0.05) == [0, 1, 2] for seed in range(draws)) >= 0.99 * draws
    automatic = [chosen(seed) for seed in range(draws)]
    assert all(subset[:3] == [0, 1, 2] for subset in automatic)
    assert automatic.count([0, 1, 2]) >= 0.95 * draws


@pytest.mark.slow
@pytest.mark.xfail(reason="in 2 of the draws, a fourth variable has a positive TBIC difference by chance")
def test_recovery_by_default_in_99_draws_of_100():
    assert sum(chosen(seed) == [0, 1, 2] for seed in range(100)) >= 99


@pytest.mark.parametrize("seed", [pytest.param(s, marks=[pytest.mark.slow] * (s >= 3)) for s in range(20)])
def test_screening_changes_nothing(seed):
    assert chosen(seed) == chosen(seed, screening=False)


def test_the_swap_frees_the_greedy_trap(reference):
    X = pd.read_csv(reference / "greedy_trap.csv")
    y = X.pop("label")
    assert TBICSelector.as_published(model="VVV").fit(X, y).selected_.tolist() == [0, 1, 5]
    assert TBICSelector().fit(X, y).selected_.tolist() == [0, 1, 2]
    fit = TBICSelector(model="VVV").fit(X, y)
    assert fit.selected_.tolist() == [0, 1, 2]
    assert fit.steps_.query("action == 'swap' and decision == 'accepted'")[
        ["variable", "replaces"]
    ].values.tolist() == [["x3", "x6"]]


@pytest.mark.parametrize(("n", "p", "classes"), [(200, 20, 2), (500, 16, 4), (60, 500, 3)])
def test_pure_noise_selects_nothing(n, p, classes):
    rng = np.random.default_rng(0)
    X, y = rng.normal(size=(n, p)), rng.integers(classes, size=n)
    with pytest.warns(UserWarning, match="Nothing was selected"):
        fit = TBICSelector(0.05).fit(X, y)
    assert fit.transform(X).shape == (n, 0) and fit.trimmed_.sum() == n // 20
    np.testing.assert_allclose(fit.predict_proba(X[:2]), [fit.classifier_.priors_] * 2)
    np.testing.assert_allclose(fit.classifier_.priors_, np.bincount(y) / n, atol=0.05)


def test_look_ahead_sees_past_a_shared_baseline():
    rng, y = np.random.default_rng(0), np.repeat([0, 1], 100)
    X = rng.normal(size=(200, 20)) + rng.normal(0, 30, (200, 1))
    X[:, 7] += 4 * y
    fit = TBICSelector().fit(X, y)
    assert 7 in fit.selected_ and fit.score(X, y) > 0.9
    with pytest.warns(UserWarning, match="Nothing was selected"):
        TBICSelector(look_ahead=0, safeguards=False).fit(X, y)


def test_far_more_variables_than_rows():
    rng, y = np.random.default_rng(0), np.arange(60) % 3
    X = rng.normal(size=(60, 5000))
    X[:, 11] += 4 * (y == 1)
    X[:, 4000] += 4 * (y == 2)
    X[5, 4000] = 1e6  # a wild value must not hide its column from the screening
    fit = TBICSelector().fit(X, y)
    assert {11, 4000} <= set(fit.selected_) and fit.trimmed_[5]


def test_same_seed_same_steps_whatever_the_workers(experiment):
    X = experiment.X.iloc[:, :5]
    one, two = (TBICSelector(screening=False, n_jobs=n, random_state=3).fit(X, experiment.y) for n in (1, 2))
    pd.testing.assert_frame_equal(one.steps_, two.steps_, check_exact=True)


def test_no_set_is_visited_twice_on_real_spectra(meat):
    steps = TBICSelector().fit(*meat).steps_
    visited = steps.loc[steps["decision"] == "accepted", "subset"].map(frozenset)
    assert visited.is_unique and len(visited) > 5


def test_max_features(experiment):
    fit = TBICSelector(max_features=2).fit(experiment.X, experiment.y)
    assert len(fit.selected_) == 2 and "limit" in fit.stop_reason_


def test_progress_goes_to_standard_error(experiment, capsys):
    TBICSelector(progress=True).fit(experiment.X, experiment.y)
    out, err = capsys.readouterr()
    assert out == "" and "Stepwise search" in err


def test_look_ahead_sees_past_a_baseline_that_tilts_and_bends():
    rng, y, axis = np.random.default_rng(0), np.arange(300) % 2, np.linspace(-1, 1, 200)
    X = rng.normal(size=(300, 200)) + rng.normal(0, 100, (300, 4)) @ axis ** np.arange(4)[:, None]
    X[:, 60] += 4 * y
    fit = TBICSelector().fit(X, y)
    assert 60 in fit.selected_ and fit.score(X, y) > 0.9


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::UserWarning")
def test_the_hurdle_seldom_stops_a_clear_signal_under_heavy_trimming():
    X, y = load_coffee()
    train = np.arange(60) % 3 > 0
    fits = [TBICSelector(0.25).fit(X[train], mislabel(y[train], 8, seed)[0]) for seed in range(10)]
    assert sum(fit.score(X[~train], y[~train]) >= 0.8 for fit in fits) >= 9


def test_reweighting_drops_wrong_labels_that_a_wide_class_hides():
    rng, y = np.random.default_rng(0), np.repeat(["narrow", "wide"], 200)
    X = np.vstack([rng.normal(0, 0.2, (200, 3)), rng.normal(0.5, 3, (200, 3))])
    y[:16] = "wide"
    plain, reweighted = (TBICSelector(reweight=flag, safeguards=False).fit(X, y).classifier_ for flag in (False, True))
    assert (plain.trusted_ == ~plain.trimmed_).all() and plain.trusted_[:16].all()
    assert not reweighted.trusted_[:16].any() and (reweighted.trimmed_ == plain.trimmed_).all()
    assert not TBICSelector().fit(X, y).classifier_.trusted_[:16].any()


@pytest.mark.parametrize("sizes", [[18, 24], [24, 18], [10, 12, 20]])
@pytest.mark.parametrize("selector", [TBICSelector(0.25), TBICSelector(0.25, safeguards=False, reweight=False)])
def test_with_nothing_selected_the_probabilities_are_the_shares_of_the_classes(selector, sizes):
    X, y = np.random.default_rng(0).normal(size=(42, 200)), np.repeat(np.arange(len(sizes)), sizes)
    with pytest.warns(UserWarning, match="Nothing was selected"):
        selector.fit(X, y)
    assert np.allclose(selector.predict_proba(X), np.divide(sizes, 42))
    assert selector.trimmed_.sum() == 10 and np.allclose(
        np.bincount(y, selector.trimmed_), np.divide(sizes, 4.2), atol=1
    )


def a_variable_for_each_class(n_classes, n_each, seed):
    y = np.repeat(np.arange(n_classes), n_each)
    return np.random.default_rng(seed).normal(size=(len(y), 50)) + 30 * np.eye(50)[y], y


@pytest.mark.parametrize(("n_classes", "n_each"), [(20, 3), (25, 6)])
def test_the_limit_leaves_room_for_many_classes(n_classes, n_each):
    fitted = TBICSelector().fit(*a_variable_for_each_class(n_classes, n_each, seed=0))
    assert fitted.score(*a_variable_for_each_class(n_classes, 20, seed=1)) > 0.95


def test_a_limit_that_is_reached_is_reported():
    with pytest.warns(UserWarning, match="stopped at its limit of 13 variables.*20 classes can need 19"):
        fitted = TBICSelector().fit(*a_variable_for_each_class(20, 2, seed=0))
    assert "The limit of 13 variables was reached" in fitted.summary()


def wines_with_noise():
    X, y = load_wine(return_X_y=True)
    return np.hstack([X, np.random.default_rng(0).normal(size=(len(X), 100))]), y


def test_noise_columns_stay_off_the_list_of_the_wines():
    fit = TBICSelector().fit(*wines_with_noise())
    assert np.sum(fit.selected_ >= 13) <= 1 and len(fit.selected_) >= 4 and "limit" not in fit.stop_reason_


@pytest.mark.parametrize("model", ["auto", "VVV"])
def test_the_plain_code_gives_every_step_of_a_default_search(model):
    X, y = wines_with_noise()
    fit = TBICSelector(model=model).fit(X, mislabel(y, 9)[0])
    X, y, current = X[~fit.suspects_], mislabel(y, 9)[0][~fit.suspects_], ()
    assert fit.suspects_.any() and np.array_equal(fit.suspects_, fit.trimmed_)
    for step in fit.steps_.itertuples():
        if step.action in ("add", "remove"):
            others, name = [j for j in current if j != step.variable], step.model[0] * 3
            plain = tbic_difference(X, y, others, step.variable, 0, name, all_current=True)
            assert step.tbic_difference == pytest.approx(plain, abs=1e-4)
            assert (step.decision == "rejected") == ((plain > step.hurdle) == (step.action == "remove"))
        current = step.subset


def test_few_variables_on_a_list_are_false():
    counts = np.zeros(2)
    for seed in range(30):
        X, y = np.random.default_rng(seed).normal(size=(100, 1000)), np.arange(100) % 2
        X[:, :3] += 2 * y[:, None]
        counts += np.bincount(TBICSelector().fit(X, y).selected_ >= 3, minlength=2)
    assert counts[0] >= 0.9 * 90 and counts[1] / counts.sum() <= 0.1


@pytest.mark.filterwarnings("ignore:Nothing was selected")
@pytest.mark.parametrize("is_declared", [False, True])
def test_copies_add_no_evidence(is_declared):
    """Exact copies are found, and near ones are declared."""
    n_selected = []
    for seed in range(20):
        rng, specimens = np.random.default_rng(seed), np.arange(120) // 3
        X = rng.normal(size=(40, 100))[specimens] + rng.normal(0, 0.1 * is_declared, (120, 100))
        n_selected.append(len(TBICSelector().fit(X, specimens % 2, specimens if is_declared else None).selected_))
    assert np.count_nonzero(n_selected) <= 3


def test_a_named_model_without_swaps_keeps_the_cross_check(experiment):
    fit = TBICSelector(0.05, "VVV", swap=False).fit(experiment.X, experiment.y)
    assert fit.suspects_[experiment.mislabelled].mean() > 0.9


def test_a_ridge_search_is_asked_for_and_named():
    X, y = wines_with_noise()
    assert TBICSelector().fit(X, y).ridge_ == 0
    fit = TBICSelector(ridge=0.2).fit(X, y)
    assert fit.ridge_ == 0.2 and "ridge_gain" in fit.steps_ and "tbic_difference" not in fit.steps_
    assert "ridge gain" in fit.summary() and plot_history(fit).get_ylabel() == "Ridge gain"
    for arguments, message in (({"ridge": -1}, "ridge must be"), ({"ridge": 1, "model": "VVV"}, "only the model EEE")):
        with pytest.raises(ValueError, match=message):
            TBICSelector(**arguments).fit(X, y)
