"""The p-value that a sample belongs to a class."""

import warnings

import numpy as np
import pytest
from sklearn.base import clone

from rvs_nb import BaggedREDDA, MLSubsetSelector, TBICSelector
from rvs_nb.data.adulteration import mislabel
from tools.benchmarks.protocol import load_data_set

ESTIMATORS = {"TBIC": TBICSelector(), "ML": MLSubsetSelector(6), "bagged": BaggedREDDA()}
each_estimator = pytest.mark.parametrize("estimator", ESTIMATORS.values(), ids=ESTIMATORS)


def wide_noise(n, seed):
    X, y = np.random.default_rng(seed).normal(size=(n, 500)), np.arange(n) % 2
    X[:, :10] += 1.5 * y[:, None]
    return X, y


@each_estimator
def test_the_level_holds_although_the_variables_were_selected(estimator):
    new, rates = wide_noise(500, 99)[0], []
    for seed in range(6):
        fitted = clone(estimator).fit(*(training := wide_noise(80, seed)))
        rates.append(1 - fitted.audit(new)["conforms"].mean())
        own = fitted.audit(training[0].astype(np.float32))
        assert own["outlier"].mean() < 0.1 and own["conforms"].mean() > 0.9
    assert np.mean(rates) < 0.085


def test_the_level_holds_for_new_specimens_when_there_are_replicates():
    def draw(n, seed):
        rng, specimens = np.random.default_rng(seed), np.repeat(np.arange(n), 3)
        X = rng.normal(size=(n, 80))[specimens] + rng.normal(0, 0.1, (3 * n, 80))
        return X + np.outer(specimens % 2, np.arange(80) < 4) * 3, specimens % 2, specimens

    new = draw(200, 99)[0]
    assert np.mean([~TBICSelector().fit(*draw(40, seed)).audit(new)["conforms"] for seed in range(4)]) < 0.085


@each_estimator
def test_a_stranger_and_a_wrong_label_fail_despite_wrong_training_labels(estimator):
    rng, y = np.random.default_rng(0), np.arange(400) % 3
    X = rng.normal(size=(400, 40)) + 6 * (y[:, None] == np.arange(40))
    fitted, new, labels = clone(estimator).fit(X[:200], mislabel(y[:200], 8)[0]), X[200:], y[200:]
    assert fitted.audit(new, labels)["conforms"].mean() > 0.88
    assert fitted.audit(new, (labels + 1) % 3)["conforms"].mean() < 0.05
    with pytest.warns(UserWarning, match="unlike every class"):
        assert fitted.audit(new + 3 * (np.arange(40) > 30))["conforms"].mean() < 0.1


def test_alpha_sets_the_verdict_and_an_unknown_label_is_tested_against_every_class(experiment):
    fitted = TBICSelector().fit(experiment.X, experiment.y)
    table = fitted.audit(experiment.X, alpha=0.2)
    assert table["conforms"].equals((table["conformity"] > 0.2) & ~table["outlier"])
    assert table["conformity"].between(0, 1).all()
    with pytest.warns(UserWarning, match="does not know these labels: other"):
        assert fitted.audit(experiment.X, ["other"] * 505)["conformity"].equals(table["conformity"])
    partly = fitted.audit(experiment.X, experiment.y.where(experiment.X.index > 100))
    assert partly["conformity"][:100].equals(table["conformity"][:100]) and not partly["suspect_label"][:100].any()
    with pytest.raises(ValueError, match="alpha must be a share"):
        fitted.audit(experiment.X, alpha=5)


def test_a_declared_label_may_differ_in_letter_case(experiment):
    labels = experiment.y.map({1: "Oak", 2: "Elm", 3: "Ash", 4: "Fir"})
    fitted = TBICSelector().fit(experiment.X, labels)
    written, shouted = (fitted.audit(experiment.X, y).drop(columns="reason") for y in (labels, labels.str.upper()))
    assert shouted.equals(written)


@pytest.mark.parametrize("estimator", [TBICSelector(), BaggedREDDA()], ids=str)
def test_predict_refuses_a_batch_in_other_units(estimator, experiment):
    fitted = clone(estimator).fit(experiment.X, experiment.y)
    with warnings.catch_warnings(action="error"):
        fitted.predict(experiment.X)
    for method in (fitted.predict, fitted.predict_proba):
        with pytest.raises(ValueError, match="about 100 times .*other units"):
            method(100 * experiment.X)


def test_few_specimens_can_still_reject_the_wrong_units():
    X, y = wide_noise(12, 0)
    fitted = MLSubsetSelector(2).fit(X, y)
    with pytest.warns(UserWarning, match="other units"):
        assert not fitted.audit(100 * X)["conforms"].any()


def test_transmittance_is_noticed_once(data_folder):
    X, y, groups = load_data_set("olive oil")
    with pytest.warns(UserWarning, match="32 of the 32 samples.*transmittance") as caught:
        assert not TBICSelector().fit(X, y, groups).audit(10 ** -X[:32])["conforms"].any()
    assert len(caught) == 1
