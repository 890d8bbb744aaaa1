import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.stats import multivariate_normal

from rvs_nb import REDDA
from rvs_nb.engine.covariance import MODELS
from rvs_nb.engine.gaussian import class_moments, sort_by_class
from rvs_nb.engine.m_step import along_axes, estimate_covariances, majorising_rotation
from rvs_nb.engine.trimming import Trimmer, concentrate

REFERENCE = Path(__file__).parents[1] / "reference"
FITS = json.loads((REFERENCE / "redda_reference.json").read_text())
TABLE = pd.read_csv(REFERENCE / "simulated.csv")
each_reference = pytest.mark.parametrize("case", FITS, ids=lambda case: f"{case['model']}-{len(case['variables'])}")


@each_reference
def test_untrimmed_reference(case):
    fit, expected = REDDA(0, case["model"]).fit(TABLE[case["variables"]], TABLE["label"]), case["untrimmed"]
    assert fit.n_parameters_ == case["n_parameters"]
    if case["model"] in ("VEI", "VEE", "EVE", "VVE", "VEV"):
        assert fit.log_likelihood_ >= expected["log_likelihood"] - 1e-4
    else:
        assert fit.log_likelihood_ == pytest.approx(expected["log_likelihood"], rel=1e-8)
        np.testing.assert_allclose(fit.covariances_, expected["covariances"], rtol=1e-8, atol=1e-14)


@each_reference
def test_trimmed_reference(case):
    fit = REDDA(0.052, case["model"]).fit(TABLE[case["variables"]], TABLE["label"])
    assert fit.trimmed_.sum() == 26
    assert fit.log_likelihood_ >= case["trimmed"]["log_likelihood"] - 1


@pytest.mark.parametrize("model", MODELS)
def test_fit_obeys_its_model_and_reports_its_likelihood(model, experiment):
    X, y = experiment.X.iloc[:, :4].to_numpy(), experiment.y.to_numpy()
    fit = REDDA(model=model).fit(X, y)
    terms = [
        np.log(fit.priors_[g])
        + multivariate_normal(fit.means_[g], fit.covariances_[g]).logpdf(X[(y == c) & ~fit.trimmed_])
        for g, c in enumerate(fit.classes_)
    ]
    assert np.concatenate(terms).sum() == pytest.approx(fit.log_likelihood_)
    S = fit.covariances_
    volumes = np.linalg.det(S) ** (1 / 4)
    shapes = np.linalg.eigvalsh(S) / volumes[:, None]
    assert np.allclose(volumes, volumes[0]) == (model[0] == "E")
    assert np.allclose(shapes, shapes[0]) == (model[1] != "V")
    assert np.allclose(S @ S[0], S[0] @ S) == (model[2] != "V")
    assert np.allclose(S, S * np.eye(4)) == (model[2] == "I")


@pytest.mark.parametrize("model", MODELS)
def test_a_batch_equals_its_members(model, experiment):
    sample = sort_by_class(experiment.X.iloc[:, :3], experiment.y)
    moments = class_moments(sample.columns, np.random.default_rng(0).random((3, 505)) < 0.7, sample.blocks)
    singly = [estimate_covariances(model, W, n) for W, n in zip(moments.scatter, moments.counts, strict=True)]
    np.testing.assert_allclose(estimate_covariances(model, moments.scatter, moments.counts), singly, atol=1e-4)


@pytest.mark.parametrize("rule", ["EV", "VV"])
def test_safe_rotation_never_raises_the_cost(rule):
    factors = np.random.default_rng(0).normal(size=(50, 3, 4, 9))
    W, n, axes = factors @ factors.mT, np.full((50, 3), 9.0), np.tile(np.eye(4), (50, 1, 1))
    rotated, variances, cost = along_axes(rule, axes, W, n)
    assert (along_axes(rule, majorising_rotation(rotated, variances), W, n)[2] < cost).all()


def test_a_cycle_ends_and_keeps_its_best_kept_set():
    def m_step(problems, kept):  # each fit finds the row that it left out plausible, and trims another
        return np.where(kept[:, 0], 1.0, 2.0), np.where(kept, [0.0, 0, 5, 5], 9)

    trim = Trimmer(sort_by_class(np.arange(4.0)[:, None], [0, 0, 0, 0]), 1)
    record = concentrate(m_step, np.array([[[False, True, True, True]]]), trim, d=1)
    assert record.objective[0] == 2 and not record.kept[0, 0] and len(record.seen) == 2


@pytest.mark.parametrize(
    ("n", "gamma", "expected"), [(100, 0.29, 29), (505, 25 / 505, 25), (100, np.float32(0.29), 29), (99, 0.01, 0)]
)
def test_the_number_trimmed_is_exact_under_ties(n, gamma, expected):
    X = np.random.default_rng(0).integers(0, 5, (n, 2))
    assert REDDA(gamma).fit(X, np.arange(n) % 2).trimmed_.sum() == expected


def test_models_that_cannot_be_fitted_are_shown():
    X, y = np.random.default_rng(0).normal(size=(43, 4)), [0] * 40 + [1] * 3
    table = REDDA(0, "all").fit(X, y).models_.set_index("model")
    assert len(table) == 14 and table.loc["EEE", "status"] == "fitted"
    assert "too few rows" in table.loc["VVV", "status"] and np.isnan(table.loc["VVV", "tbic"])
    with pytest.raises(ValueError, match="too few rows.*simpler model"):
        REDDA(model="VVV").fit(X, y)


def test_auto_follows_the_class_sizes(experiment):
    assert REDDA().fit(experiment.X.iloc[:, :3], experiment.y).model_ == "VVV"
    assert REDDA().fit(experiment.X, experiment.y).models_["model"].tolist() == ["EEE"]


def test_collinear_columns(experiment):
    X = experiment.X[["x1", "x2"]].assign(total=experiment.X["x1"] + experiment.X["x2"])
    assert REDDA().fit(X, experiment.y).model_ == "EEI"
    with pytest.raises(ValueError, match="singular"):
        REDDA(model="EEE").fit(X, experiment.y)


def test_trimming_does_not_empty_a_class_silently():
    rng = np.random.default_rng(0)
    X, y = np.vstack([rng.normal(size=(96, 2)), rng.normal(0, 100, (4, 2))]), ["wide"] * 100
    y[:96] = ["a", "b"] * 48
    with pytest.warns(UserWarning, match="3 of the 4 rows of class 'wide'"):
        fit = REDDA(0.1, "EEE", safeguards=False).fit(X, y)
    assert fit.trimmed_.sum() == 10 and (fit.priors_ > 0).all()
