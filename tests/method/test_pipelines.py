"""SpectralPipeline as a scikit-learn pipeline, and the names of its columns. The spectra are synthetic."""

import pickle

import numpy as np
import pandas as pd
import polars as pl
import pytest
from chemotools.derivative import SavitzkyGolay
from chemotools.feature_selection import RangeCut
from chemotools.projection import OrthogonalSignalCorrection
from chemotools.scatter import StandardNormalVariate
from scipy.signal import savgol_filter
from sklearn.base import BaseEstimator, OneToOneFeatureMixin, clone
from sklearn.compose import make_column_transformer
from sklearn.decomposition import PCA
from sklearn.impute import SimpleImputer
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import Pipeline, make_pipeline, make_union
from sklearn.preprocessing import FunctionTransformer, MinMaxScaler, RobustScaler, StandardScaler

from rvs_nb import REDDA, TBICSelector, validate
from rvs_nb.data.preprocessing import preprocessing_steps
from rvs_nb.display.report import write_report
from rvs_nb.method.pipelines import SpectralPipeline, as_spectral, named_steps, raw_columns_needed

AXIS = np.arange(1000, 1120, 2)
Y = np.arange(60) % 2
VALUES = np.random.default_rng(0).normal(size=(60, 60)) + np.sin(AXIS / 9) + 8 * np.outer(Y, AXIS == 1020)
X = pd.DataFrame(VALUES, [f"s{n}" for n in range(60)], AXIS.astype(str))
NAMINGS = {"text": X, "numbers": X.set_axis(AXIS, axis=1), "array": VALUES}


def spectral(*steps):
    return SpectralPipeline(named_steps([*steps, TBICSelector(max_features=1)]))


def chosen(model):
    return model[-1].columns_[model[-1].selected_].tolist()


def snv(values):
    values = np.asarray(values)
    return (values - values.mean(axis=1, keepdims=True)) / values.std(axis=1, keepdims=True)


class Roll(BaseEstimator):
    def fit(self, X, y=None):
        return self

    def transform(self, X):
        return np.roll(X, 1, axis=1)

    def get_feature_names_out(self, names):
        return np.roll(names, 1)


def backwards(_, names):
    return names[::-1]


MOVING_STEPS = {
    "by position": make_column_transformer((StandardScaler(), slice(30, 60)), remainder="passthrough"),
    "by name": make_column_transformer(("passthrough", ["1100", "1020", "1002"])),
    "blocks of SNV": make_column_transformer(("drop", [0]), (StandardNormalVariate(), slice(None, 0, -1))),
    "reversed": FunctionTransformer(lambda X: np.asarray(X)[:, ::-1], feature_names_out=backwards),
    "reversed SNV": FunctionTransformer(lambda X: snv(X)[:, ::-1], feature_names_out=backwards),
    "union": make_union(RangeCut(30, 60), RangeCut(0, 30)),
    "own class": Roll(),
}


@pytest.mark.parametrize("step", MOVING_STEPS)
def test_a_step_that_moves_columns_keeps_their_names(step):
    model = spectral(clone(MOVING_STEPS[step])).fit(X, Y)
    assert chosen(model) == ["1020"] and model.get_feature_names_out().tolist() == ["1020"]
    assert model.score(X.iloc[:, ::-1], Y) == 1


def test_validation_an_ordinary_pipeline_and_empty_cells_follow_the_move():
    model = spectral(clone(MOVING_STEPS["by position"])).fit(X, Y)
    assert validate(model, X, Y, cv=2).band_frequencies.idxmax() == "1020"
    assert chosen(as_spectral(Pipeline(clone(model).steps).fit(X, Y))) == ["1020"]
    assert X.columns[raw_columns_needed(model)].tolist() == ["1020"]
    assert model.score(X[["1020"]], Y) == 1
    with pytest.raises(ValueError, match="cannot do without 1020"):
        model.predict(X.drop(columns=X.columns[5:20]))


class Doubling(OneToOneFeatureMixin, BaseEstimator):
    window_length_ = 1

    def fit(self, X, y=None):
        return self

    def transform(self, X):
        return 2 * np.asarray(X)


@pytest.mark.parametrize("naming", ["text", "numbers"])
@pytest.mark.parametrize(
    ("step", "n_needed"),
    [
        (FunctionTransformer(snv, feature_names_out="one-to-one"), 60),
        (FunctionTransformer(lambda X: savgol_filter(X, 11, 2, deriv=1), feature_names_out="one-to-one"), 60),
        (FunctionTransformer(lambda X: np.gradient(X, axis=1), feature_names_out="one-to-one"), 60),
        (FunctionTransformer(np.arcsinh), 1),
        (Doubling(), 1),
        (SimpleImputer(), 1),
        (make_column_transformer((MinMaxScaler(), slice(30)), (RobustScaler(), slice(30, 60))), 1),
        (OrthogonalSignalCorrection(1), 60),
    ],
)
@pytest.mark.filterwarnings("error:The variables after")
def test_a_step_that_keeps_its_columns_in_place_keeps_their_names(step, n_needed, naming):
    model = spectral(clone(step)).fit(NAMINGS[naming], Y)
    assert model[-1].columns_.equals(NAMINGS[naming].columns)
    assert raw_columns_needed(model).sum() == n_needed


@pytest.mark.parametrize(
    "function",
    [
        snv,
        lambda X: savgol_filter(X, 11, 2, deriv=1)[:, ::-1],
        lambda X: np.roll(savgol_filter(X, 11, 2), 2, axis=1),
        lambda X: np.fft.fft(X).real,
        lambda X: np.cumsum(X, axis=1),
        lambda X: X @ np.random.default_rng(0).normal(size=(60, 60)),
        lambda X: np.sort(X, axis=1),
    ],
)
@pytest.mark.filterwarnings("ignore:Nothing")
def test_a_function_that_declares_nothing_gives_no_names_and_says_how_to(function, tmp_path):
    with pytest.warns(UserWarning, match="after FunctionTransformer are only numbered.*one-to-one"):
        model = spectral(FunctionTransformer(function)).fit(NAMINGS["numbers"], Y)
    assert model[-1].columns_.tolist() == list(range(60))
    with pytest.raises(ValueError, match="one-to-one"):
        write_report(model, NAMINGS["numbers"], Y, tmp_path / "report.html")


@pytest.mark.filterwarnings("ignore:The variables after")
def test_a_union_that_treats_each_column_twice_gives_no_names():
    model = spectral(make_union(StandardScaler(), StandardNormalVariate())).fit(X, Y)
    assert model[-1].columns_.tolist() == list(range(120))


@pytest.mark.parametrize(
    "first", [StandardScaler(), make_union(StandardScaler()), *preprocessing_steps("msc", 60)], ids=str
)
def test_a_failed_refit_changes_nothing(first):
    model = spectral(first).fit(X, Y)
    before = model.predict_proba(X)
    with pytest.raises(ValueError, match="only one class"):
        model.fit(5 * X.iloc[:, :40] + 3, np.zeros(60))
    assert np.array_equal(model.predict_proba(X), before)


@pytest.mark.parametrize("naming", ["text", "array"])
@pytest.mark.parametrize("output", ["default", "pandas", "polars"])
@pytest.mark.parametrize("middle", [RangeCut(5, 50), PCA(20)], ids=str)
def test_it_transforms_as_scikit_learn_does(naming, output, middle):
    data = NAMINGS[naming]
    ours = spectral(StandardScaler(), clone(middle)).set_params(tbicselector__hurdle=0).set_output(transform=output)
    theirs = Pipeline(clone(ours).steps)
    pairs = [(ours.fit_transform(data, Y), theirs.fit_transform(data, Y))]
    for part in (slice(None), slice(-1), slice(1)):
        assert ours[part].get_feature_names_out().tolist() == theirs[part].get_feature_names_out().tolist()
        pairs.append((ours[part].transform(data), theirs[part].transform(data)))
    pairs.append((clone(ours)[:-1].fit_transform(data), clone(theirs)[:-1].fit_transform(data)))
    for result, expected in pairs:
        assert type(result) is type(expected) and np.allclose(result, expected)
        assert output == "default" or list(result.columns) == list(expected.columns)
        assert output != "pandas" or result.index.equals(expected.index)
    assert np.array_equal(ours[1:].predict(ours[:1].transform(data)), theirs.predict(data))
    assert np.array_equal(ours[-1:].predict(ours[:-1].transform(data)), theirs.predict(data))


@pytest.mark.parametrize("naming", ["text", "numbers"])
def test_transform_and_slices_align_the_axis(naming):
    data = NAMINGS[naming]
    model = spectral(*preprocessing_steps("snv,derivative:5", 60)).fit(data, Y)
    for part in (model, model[:-1], model[:1], pickle.loads(pickle.dumps(model))):
        assert np.array_equal(part.transform(data.iloc[:, ::-1]), part.transform(data))
    assert model.get_feature_names_out().tolist() == [str(name) for name in chosen(model)]
    assert model[:-1].get_feature_names_out().tolist() == X.columns.tolist()
    assert np.array_equal(model.predict(pl.DataFrame(X.to_dict("list"))), model.predict(data))


def test_it_has_only_the_methods_of_its_last_step():
    model = SpectralPipeline([("scale", StandardScaler()), ("classify", REDDA())])
    assert not hasattr(model, "transform") and not hasattr(model[:-1], "predict")
    with pytest.raises(ValueError, match="needs an estimator of rvs_nb"):
        SpectralPipeline([("scale", StandardScaler()), ("classify", LogisticRegression())]).fit(X, Y)
    assert make_pipeline(spectral(StandardScaler()), LogisticRegression()).fit(X, Y).score(X, Y) == 1


def test_arguments_reach_the_step_that_they_name():
    groups, weights = np.arange(60) % 20, np.arange(60.0)
    model = spectral(StandardScaler()).fit(X, Y, tbicselector__groups=groups)
    assert model[-1].auditor_.conformity.n_specimens <= 20
    assert model.audit(X).equals(clone(model).fit(X, Y, groups).audit(X))
    model.fit(X, Y, standardscaler__sample_weight=weights)
    assert np.allclose(model[0].mean_, np.average(X, axis=0, weights=weights))
    with pytest.raises(ValueError, match="cannot pass on select__groups.*standardscaler, tbicselector"):
        model.fit(X, Y, select__groups=groups)


@pytest.mark.slow_after_first
@pytest.mark.parametrize("steps", ["", "absorbance", "derivative", "smooth:5,derivative2:7", "snv", "baseline"])
@pytest.mark.filterwarnings("ignore::UserWarning")
def test_the_needed_columns_are_those_that_move_the_prediction(steps):
    data = 10 ** (-X.drop(columns=X.columns[13:20]) / 10)
    model = spectral(*preprocessing_steps(steps, 53)).fit(data, Y)
    before = model.score_samples(data[:10])
    nudged = [model.score_samples(data[:10] + 0.01 * (data.columns == name)) for name in data]
    moves = np.abs(np.array(nudged) - before).max(axis=1) > 0
    needed = raw_columns_needed(model)
    assert needed[moves].all()
    assert needed.all() if steps in ("snv", "baseline") else needed.sum() <= moves.sum() + 1


def test_a_filter_of_chemotools_is_warned_of():
    with pytest.warns(UserWarning, match="gap from 1058 to 1080, and SavitzkyGolay runs across"):
        spectral(SavitzkyGolay(5, 2, 1)).fit(X.drop(columns=X.columns[30:40]), Y)
    with pytest.warns(UserWarning, match="pads the ends"):
        spectral(SavitzkyGolay(5, 2, 2)).fit(X, Y)


def test_a_report_names_the_wavelengths_that_an_ordinary_pipeline_forgot(tmp_path):
    model = make_pipeline(StandardScaler(), TBICSelector(max_features=1)).fit(NAMINGS["numbers"], Y)
    write_report(model, NAMINGS["numbers"], Y, tmp_path / "report.html", validation=False)
    page = (tmp_path / "report.html").read_text("utf-8")
    assert ": 1020" in page and "by position" not in page
