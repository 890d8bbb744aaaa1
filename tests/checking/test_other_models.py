"""`validate` on the models of other libraries and with repeats, and a pipeline's own settings. Data are synthetic."""

import numpy as np
import pandas as pd
import pytest
from sklearn import config_context
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.ensemble import HistGradientBoostingClassifier
from sklearn.impute import KNNImputer, SimpleImputer
from sklearn.linear_model import LinearRegression
from sklearn.model_selection import GridSearchCV, GroupKFold, PredefinedSplit, cross_val_predict
from sklearn.neighbors import KNeighborsClassifier
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.svm import SVC

from rvs_nb import MLSubsetSelector, TBICSelector, validate
from rvs_nb.display.report import write_report
from rvs_nb.method.pipelines import SpectralPipeline

Y = np.array(["oak", "elm", "ash"])[np.arange(90) % 3]
X = pd.DataFrame(np.random.default_rng(0).normal(size=(90, 12)) + 3 * (np.arange(90)[:, None] % 3 == np.arange(12)))
WITH_GAPS = X.mask(np.random.default_rng(1).random(X.shape) < 0.03)


@pytest.mark.parametrize(
    "model",
    [
        LinearDiscriminantAnalysis(),
        make_pipeline(StandardScaler(), SVC()),
        make_pipeline(MLSubsetSelector(3), SVC()),
        GridSearchCV(KNeighborsClassifier(), {"n_neighbors": [1, 9]}),
        GridSearchCV(MLSubsetSelector(1), {"n_features": [1, 3]}, cv=2),
    ],
    ids=lambda model: str(model)[:40],
)
def test_any_classifier_is_validated_as_scikit_learn_would(model):
    result = validate(model, X, Y, cv=3)
    expected = cross_val_predict(model, X, Y, cv=PredefinedSplit(result.predictions["fold"]))
    assert (result.predictions["predicted"] == expected).all() and result.accuracy > 0.85
    assert (result.frequencies[:3].min() == 1) == ("MLSubset" in str(model))
    assert "Accuracy" in result.summary() and result.baseline_accuracy > 0.85


@pytest.mark.parametrize("cv", [3, GroupKFold(3)], ids=str)
@pytest.mark.parametrize("routing", [False, True])
def test_a_search_is_validated_on_whole_specimens(cv, routing):
    rng, specimens = np.random.default_rng(0), np.tile(np.arange(60), 3)
    table = rng.normal(size=(60, 40))[specimens] + rng.normal(0, 0.1, (180, 40))
    with config_context(enable_metadata_routing=routing):
        result = validate(GridSearchCV(KNeighborsClassifier(), {"n_neighbors": [1, 15]}, cv=cv), table, specimens % 2)
    assert result.n_specimens == 60 and result.interval[0] < 0.5


def test_a_model_that_takes_empty_cells_is_given_them():
    assert validate(HistGradientBoostingClassifier(max_iter=10, min_samples_leaf=5), WITH_GAPS, Y).accuracy > 0.8
    with pytest.raises(ValueError, match="needs a scikit-learn classifier"):
        validate(LinearRegression(), X, Y)


def test_repeats_average_over_draws_of_the_folds(tmp_path):
    noisy = X + np.random.default_rng(2).normal(0, 1.5, X.shape)
    once, result = validate(TBICSelector(), noisy, Y), validate(TBICSelector(), noisy, Y, repeats=4)
    assert result.accuracies[0] == once.accuracy and result.predictions.equals(once.predictions)
    assert len(set(result.accuracies)) > 1 and result.accuracy == pytest.approx(np.mean(result.accuracies))
    assert np.trace(result.confusion) == pytest.approx(90 * result.accuracy) == 90 * result.by_size.iloc[-1]
    assert np.ptp(result.interval) > 0.85 * np.ptp(once.interval) and "drawn 4 times" in result.summary()
    write_report(TBICSelector().fit(noisy, Y), noisy, Y, tmp_path / "report.html", validation=result)
    assert "means over the repeats" in (tmp_path / "report.html").read_text("utf-8")
    with pytest.raises(ValueError, match="repeats must be"):
        validate(TBICSelector(), X, Y, repeats=0)


@pytest.mark.parametrize("imputer", [SimpleImputer(), KNNImputer()], ids=str)
def test_a_pipeline_may_begin_with_an_imputer(imputer):
    ordinary = make_pipeline(imputer, TBICSelector())
    expected = ordinary.fit(WITH_GAPS, Y).predict_proba(WITH_GAPS)
    model = SpectralPipeline(ordinary.steps).fit(WITH_GAPS, Y)
    assert np.allclose(model.predict_proba(WITH_GAPS), expected) and model.audit(WITH_GAPS)["predicted"].notna().all()
    assert validate(model, WITH_GAPS, Y).frequencies[:3].min() == 1


class CountedScaler(StandardScaler):
    n_fits = 0

    def fit(self, X, y=None):
        CountedScaler.n_fits += 1
        return super().fit(X, y)


def test_a_pipeline_heeds_memory_and_verbose(tmp_path, capsys):
    for gamma in (0, 0.1):
        steps = [("scale", CountedScaler()), ("select", TBICSelector(gamma))]
        assert SpectralPipeline(steps, memory=str(tmp_path), verbose=True).fit(X, Y).score(X, Y) > 0.9
    assert CountedScaler.n_fits == 1 and "(step 2 of 2) Processing select" in capsys.readouterr().out


def test_a_pipeline_routes_sample_weight():
    weights = np.arange(90.0)
    with config_context(enable_metadata_routing=True):
        scaler = StandardScaler().set_fit_request(sample_weight=True)
        selector = TBICSelector().set_score_request(sample_weight=True)
        model = SpectralPipeline([("scale", scaler), ("select", selector)]).fit(X, Y, sample_weight=weights)
        assert np.allclose(model["scale"].mean_, np.average(X, 0, weights))
        assert GridSearchCV(model, {"select__gamma": [0]}, cv=2).fit(X, Y, sample_weight=weights).best_score_ > 0.85
