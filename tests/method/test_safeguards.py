"""Many wrong labels, rare classes, honest probabilities, and independence of how the table was written down."""

import numpy as np
import pandas as pd
import polars as pl
import pytest
from scipy.special import softmax
from sklearn.base import clone

from rvs_nb import REDDA, BaggedREDDA, MLSubsetSelector, TBICSelector, monitor_gamma, sweep_sizes
from rvs_nb.data.adulteration import mislabel
from rvs_nb.data.coffee import load_coffee
from rvs_nb.data.simulation import simulate_experiment
from rvs_nb.studies.gaussian_baselines import paper_ml_subset, paper_tbic, redda
from tools.benchmarks.protocol import spoiled_fold

SELECTING = {"TBIC": TBICSelector(), "ML": MLSubsetSelector(3), "bagged": BaggedREDDA()}
ALL = SELECTING | {"REDDA": REDDA()}
each_estimator = pytest.mark.parametrize("estimator", ALL.values(), ids=ALL)
each_selecting = pytest.mark.parametrize("estimator", SELECTING.values(), ids=SELECTING)


def wide_problem(n, seed, shift=1.8):
    X, y = np.random.default_rng(seed).normal(size=(n, 500)), np.arange(n) % 2
    X[:, :10] += shift * y[:, None]
    return X, y


def rare_class(seed):
    rng, y = np.random.default_rng(seed), np.repeat([0, 1], [190, 10])
    X, new = rng.normal(size=(200, 30)), rng.normal(size=(1000, 30))
    X[:, 0] += 4 * y
    new[:, 0] += 4
    return X, y, new


@pytest.mark.parametrize(("name", "ridge"), [("nir_tecator", 0), ("gene_srbct", 0), ("raman_tablets", "auto")])
def test_heavy_trimming_does_not_give_up(data_folder, name, ridge):
    accuracies = []
    for fold in range(3):
        X, y, _, X_test, y_test, groups = spoiled_fold(name, 0, fold, wrong=0.2)
        fitted = TBICSelector(0.25, ridge=ridge).fit(X, y, groups)
        assert len(fitted.selected_) > 0
        accuracies.append(fitted.score(X_test, y_test))
    assert np.mean(accuracies) > 0.6


@each_selecting
def test_wrong_labels_are_trimmed_and_not_explained(estimator):
    trimmed, accuracy = [], []
    for seed in range(3):
        X, y = wide_problem(100, seed)
        labels, wrong = mislabel(y, 20, seed)
        fitted = clone(estimator).set_params(gamma=0.25).fit(X, labels)
        trimmed.append(fitted.trimmed_[wrong].mean())
        accuracy.append(fitted.score(*wide_problem(500, 99)))
    assert np.mean(trimmed) > 0.85 and np.mean(accuracy) > 0.88


@each_estimator
def test_trimming_spares_a_rare_class(estimator):
    width, recall = 1 if isinstance(estimator, REDDA) else 30, {0: [], 0.05: []}
    for X, y, new in map(rare_class, range(4)):
        for gamma in recall:
            fitted = clone(estimator).set_params(gamma=gamma).fit(X[:, :width], y)
            recall[gamma].append(fitted.predict(new[:, :width]).mean())
            assert fitted.trimmed_[y == 1].sum() <= 5
    assert np.mean(recall[0.05]) >= np.mean(recall[0]) - 0.05 > 0.75


def test_the_eigenvalue_bound_holds_under_a_named_model():
    X, y, _ = rare_class(0)
    X[190:, 1] = 1e-4 * X[190:, 1]
    variances = {
        flag: REDDA(model="VVV", safeguards=flag).fit(X[:, :2], y).covariances_[:, 1, 1] for flag in (False, True)
    }
    assert variances[False][1] < 1e-6 and variances[True][1] > 0.005 * variances[True][0]


@each_estimator
def test_a_class_with_a_third_of_its_labels_wrong_is_cleaned(estimator):
    data = simulate_experiment(n_outliers=0, n_mislabelled=50, random_state=1)
    assert 50 / (data.y == data.y.iloc[data.mislabelled[0]]).sum() > 0.3
    X = data.X.iloc[:, :3] if isinstance(estimator, REDDA) else data.X
    assert clone(estimator).set_params(gamma=0.15).fit(X, data.y).trimmed_[data.mislabelled].mean() > 0.9


@pytest.mark.filterwarnings("ignore:Nothing was selected")
@pytest.mark.parametrize("gamma", ["auto", 0, 0.25])
def test_pure_noise_seldom_selects_anything(gamma):
    draws = (np.random.default_rng(seed).normal(size=(60, 200)) for seed in range(60))
    assert sum(len(TBICSelector(gamma).fit(X, np.arange(60) % 2).selected_) > 0 for X in draws) <= 3


@each_selecting
def test_probabilities_expect_about_as_many_errors_as_are_made(estimator):
    (X_test, y_test), expected, made = wide_problem(1000, 99, shift=1), 0, 0
    for seed in range(4):
        fitted = clone(estimator).fit(*wide_problem(80, seed, shift=1))
        stated = fitted.predict_proba(X_test).max(axis=1)
        expected, made = expected + (1 - stated).sum(), made + (fitted.predict(X_test) != y_test).sum()
        np.testing.assert_array_equal(fitted.audit(X_test)["probability"], stated)
    assert 0.6 < expected / made < 2.2  # an ensemble errs on the timid side


@each_estimator
def test_calibration_is_one_argument_away_and_changes_no_prediction(estimator, experiment):
    X, y = experiment.X.iloc[:, :5], experiment.y
    plain, calibrated = (clone(estimator).set_params(calibrate=flag).fit(X, y) for flag in (False, True))
    np.testing.assert_allclose(plain.predict_proba(X), softmax(plain._log_joint(X.to_numpy()), axis=1))
    assert not np.allclose(plain.predict_proba(X), calibrated.predict_proba(X))
    assert (calibrated.classes_[calibrated.predict_proba(X).argmax(axis=1)] == plain.predict(X)).all()
    default = plain if isinstance(estimator, REDDA) else calibrated
    np.testing.assert_array_equal(clone(estimator).fit(X, y).predict_proba(X), default.predict_proba(X))


def test_the_final_covariances_lie_between_pooled_and_own():
    X, y = simulate_experiment(200, 0, 0).X.iloc[:, :3], simulate_experiment(200, 0, 0).y
    pooled, own = (REDDA(0, model).fit(X, y).covariances_ for model in ("EEE", "VVV"))
    blended = REDDA(0, reweight=True).fit(X, y).covariances_
    assert max(np.linalg.norm(blended - own), np.linalg.norm(blended - pooled)) < np.linalg.norm(own - pooled)


@each_estimator
def test_the_order_of_the_rows_does_not_matter(estimator):
    X, y = load_coffee()
    X, y, groups = X.iloc[:, :: 300 if isinstance(estimator, REDDA) else 3], mislabel(y, 6)[0], np.arange(60) // 2
    shuffle = np.random.default_rng(0).permutation(60)
    given = clone(estimator).set_params(gamma=0.15).fit(X, y, groups)
    shuffled = clone(given).fit(X.iloc[shuffle], y.iloc[shuffle], [f"specimen {99 - g}" for g in groups[shuffle]])
    np.testing.assert_array_equal(given.predict_proba(X), shuffled.predict_proba(X))
    np.testing.assert_array_equal(given.trimmed_[shuffle], shuffled.trimmed_)
    assert isinstance(given, REDDA) or given.audit(X, y).equals(shuffled.audit(X, y))


def test_the_order_of_tied_rows_does_not_matter():
    rng, y = np.random.default_rng(0), np.arange(120) % 2
    X, shuffle = rng.integers(3, size=(120, 6)) + np.outer(y, [2, 1, 0, 0, 0, 0]), rng.permutation(120)
    given, shuffled = TBICSelector().fit(X, y), TBICSelector().fit(X[shuffle], y[shuffle])
    np.testing.assert_array_equal(given.predict_proba(X), shuffled.predict_proba(X))


@each_estimator
def test_a_polars_frame_is_taken_by_its_column_names(estimator, experiment):
    X = experiment.X.iloc[:, :6]
    frame = pl.DataFrame(X.to_dict("list"))
    backwards = frame.select(frame.columns[::-1])
    fitted, expected = (
        clone(estimator).fit(frame, pl.Series(experiment.y.to_numpy())),
        clone(estimator).fit(X, experiment.y),
    )
    assert fitted.feature_names_in_.tolist() == list(X.columns)
    for method in {"predict", "predict_proba", "score_samples", "transform", "audit"} & set(dir(fitted)):
        np.testing.assert_array_equal(getattr(fitted, method)(backwards), getattr(expected, method)(X))
    np.testing.assert_array_equal(fitted.predict(backwards.lazy()), expected.predict(X))
    with pytest.raises(ValueError, match="lacks 1 of the 6 columns.*x2"):
        fitted.predict(frame.drop("x2"))
    with pytest.raises(ValueError, match="'a', not a number, at row 0, column name"):
        clone(estimator).fit(frame.with_columns(name=pl.lit("a")), experiment.y)


def test_the_sweeps_take_a_polars_frame_too(experiment):
    frame = pl.DataFrame(experiment.X.iloc[:, :6].to_dict("list"))
    assert monitor_gamma(TBICSelector(), frame, experiment.y, [0.1]).table["subset"][0] == ("x1", "x2", "x3")
    assert sweep_sizes(MLSubsetSelector(3), frame, experiment.y, [3], cv=2).table["subset"][0] == ("x1", "x2", "x3")


@pytest.mark.parametrize("estimator", [paper_tbic(), paper_ml_subset(3), redda()], ids=["TBIC", "ML", "REDDA"])
def test_the_papers_settings_have_no_safeguards_and_no_calibration(estimator, experiment):
    X, y = experiment.X.iloc[:, :5], experiment.y
    explicit = clone(estimator).set_params(safeguards=False, calibrate=False)
    np.testing.assert_array_equal(estimator.fit(X, y).predict_proba(X), explicit.fit(X, y).predict_proba(X))
    assert estimator.temperature_ is None and not np.any(getattr(estimator, "suspects_", False))


@each_estimator
@pytest.mark.parametrize(
    ("groups", "message"), [([1, 2], "one group for each row"), ([None] * 505, "missing at row 0")]
)
def test_bad_groups(estimator, experiment, groups, message):
    with pytest.raises(ValueError, match=message):
        clone(estimator).fit(experiment.X, experiment.y, groups)


@pytest.mark.filterwarnings("ignore::UserWarning")
@each_estimator
@pytest.mark.parametrize("grouping", ["one specimen", "one for each class"])
def test_groups_that_leave_nothing_out_of_bag_still_fit(estimator, experiment, grouping):
    groups = np.zeros(505) if grouping == "one specimen" else experiment.y
    fitted = clone(estimator).set_params(calibrate=True).fit(experiment.X, experiment.y, pd.Series(groups))
    assert fitted.score(experiment.X, experiment.y) > 0.8 and np.isfinite(fitted.predict_proba(experiment.X)).all()


def test_as_published_gives_the_papers_settings_and_takes_further_arguments(experiment):
    X, y = experiment.X.iloc[:, :5], experiment.y
    by_hand = {
        TBICSelector.as_published(0.1): TBICSelector(
            0.1, "all", False, look_ahead=0, hurdle=0, reweight=False, safeguards=False
        ),
        MLSubsetSelector.as_published(3, 0.1): MLSubsetSelector(
            3, 0.1, "VVV", trim_on="all", reweight=False, safeguards=False
        ),
    }
    for published, expected in by_hand.items():
        assert published.get_params() == expected.get_params()
        assert published.fit(X, y).get_feature_names_out().tolist() == ["x1", "x2", "x3"]
        assert published.temperature_ is None and not published.suspects_.any()
    assert TBICSelector.as_published(model="VVV", screening=False).get_params()["model"] == "VVV"
