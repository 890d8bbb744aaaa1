import json
import os

import numpy as np
import pandas as pd
import polars as pl
import pytest
from chemotools.baseline import AirPls, ArPls, AsLs, LinearCorrection, PolynomialCorrection
from chemotools.feature_selection import RangeCut
from chemotools.scatter import MultiplicativeScatterCorrection, StandardNormalVariate
from scipy.special import softmax
from sklearn.base import clone
from sklearn.decomposition import PCA
from sklearn.exceptions import NotFittedError
from sklearn.pipeline import make_pipeline

from rvs_nb import REDDA, BaggedREDDA, MLSubsetSelector, TBICSelector, load, save
from rvs_nb.data.coffee import load_coffee
from rvs_nb.data.preprocessing import preprocessing_steps
from rvs_nb.data.simulation import simulate_experiment
from rvs_nb.saving.model_file import _checksum, read_step, write_step


def assert_same(a, b):
    if isinstance(a, pd.DataFrame):
        pd.testing.assert_frame_equal(a, b, check_exact=True, check_dtype=False)
    elif isinstance(a, pd.Index):
        assert a.tolist() == b.tolist() and a.names == b.names
    elif hasattr(a, "__dict__"):
        assert type(a) is type(b) and vars(a).keys() == vars(b).keys()
        for name in vars(a):
            assert_same(vars(a)[name], vars(b)[name])
    else:
        np.testing.assert_array_equal(a, b, strict=isinstance(a, np.ndarray))


FORMS = {
    "plain": lambda X, y: (X, y),
    "arrays": lambda X, y: (X.to_numpy(), y.to_numpy() > 2),
    "text": lambda X, y: (
        X.set_axis(np.arange(16) + 0.5, axis=1).rename("s{}".format),
        y.map({1: "007", 2: "NA", 3: "é", 4: "7"}),
    ),
    "dates": lambda X, y: (X.set_axis(pd.date_range("2020", periods=505, name="day")), y.astype("category")),
    "two levels": lambda X, y: (X.set_axis(pd.MultiIndex.from_product([range(101), list("abcde")])), y.to_numpy(str)),
}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize(
    "estimator",
    [REDDA(model=["EEE", "VVI"]), TBICSelector(), MLSubsetSelector(3), BaggedREDDA()],
    ids=["REDDA", "TBIC", "ML", "bagged"],
)
def test_a_loaded_model_is_the_same(estimator, form, experiment, tmp_path):
    X, y = FORMS[form](experiment.X, experiment.y)
    save(estimator.fit(X, y), tmp_path / "model.json")
    loaded = load(tmp_path / "model.json")
    assert_same(estimator, loaded)
    assert (loaded.predict_proba(X) == estimator.predict_proba(X)).all() and loaded.summary() == estimator.summary()
    assert isinstance(loaded, REDDA) or loaded.audit(X, y).equals(estimator.audit(X, y))


def test_a_model_that_selected_nothing(tmp_path):
    X, y = np.ones((20, 3)), np.arange(20) % 2
    with pytest.warns(UserWarning, match="Nothing"):
        fitted = TBICSelector().fit(X, y)
    save(fitted, tmp_path / "model.json")
    assert load(tmp_path / "model.json").audit(X).equals(fitted.audit(X))


@pytest.mark.parametrize("name", ["redda", "tbic", "ml_subset"])
def test_version_1_files_still_open(root, name):
    """These files were saved by the first release. Never write them again."""
    folder = root / "tests" / "saved_v1"
    model, expected = load(folder / f"{name}.json"), pd.read_csv(folder / "expected.csv")
    X = expected.filter(regex=r"^x\d")
    np.testing.assert_allclose(model.score_samples(X), expected[f"{name}_log_density"], rtol=1e-9)
    assert (model.predict(X) == expected[f"{name}_predicted"]).all() and "Trimmed 6 rows" in model.summary()
    np.testing.assert_array_equal(model.predict_proba(X), softmax(model._log_joint(X.to_numpy()), axis=1))
    assert not model.calibrate and not model.safeguards
    assert name == "redda" or (model.audit(X)["outlier"] == expected[f"{name}_outlier"]).all()


@pytest.mark.parametrize("name", ["redda", "tbic", "ml_subset"])
def test_a_version_1_model_gains_the_new_attributes_and_can_be_saved_again(root, name, tmp_path):
    model = load(root / "tests" / "saved_v1" / f"{name}.json")
    X = pd.read_csv(root / "tests" / "saved_v1" / "expected.csv").filter(regex=r"^x\d")
    assert vars(model).keys() == vars(clone(model).fit(X, model.predict(X))).keys()
    save(model, tmp_path / "model.json")
    assert_same(model, load(tmp_path / "model.json"))


@pytest.mark.parametrize("name", ["redda", "tbic", "ml_subset", "bagged", "pipeline"])
def test_version_2_files_still_open(root, name):
    """These files fix the schema. Never write them again."""
    folder = root / "tests" / "saved_v2"
    model, expected = load(folder / f"{name}.json"), pd.read_csv(folder / "expected.csv")
    X = expected.filter(regex=r"^x\d")
    np.testing.assert_allclose(model.predict_proba(X)[:, 0], expected[f"{name}_probability"], rtol=1e-7)
    if name != "redda":
        np.testing.assert_allclose(model.audit(X)["conformity"], expected[f"{name}_conformity"], rtol=1e-7)


@pytest.mark.parametrize("name", ["redda", "tbic", "ridge", "ml_subset", "bagged", "cleaner", "derivative", "baseline"])
def test_version_3_files_still_open(root, name):
    """Commit 53cb932 saved these models, of synthetic spectra, and their results. Never write them again."""
    folder = root / "tests" / "saved_v3"
    model, expected = load(folder / f"{name}.json"), pd.read_csv(folder / "expected.csv")
    X = expected.filter(regex=r"^\d")
    np.testing.assert_allclose(model.predict_proba(X)[:, 0], expected[f"{name}_probability"], rtol=1e-7)
    np.testing.assert_allclose(model.score_samples(X), expected[f"{name}_log_density"], rtol=1e-7)
    if name != "redda":
        audit = model.audit(X, expected["label"])
        np.testing.assert_allclose(audit["conformity"], expected[f"{name}_conformity"], rtol=1e-7)
        assert audit["outlier"].tolist() == expected[f"{name}_outlier"].tolist()


PREPROCESSING = {
    "named": lambda: preprocessing_steps("absorbance,baseline,msc,smooth:5,snv,derivative2", 93),
    "range": lambda: [LinearCorrection(), RangeCut(10, 80), PolynomialCorrection(2)],
    "Whittaker": lambda: [AsLs(), ArPls(), AirPls()],
}


@pytest.mark.parametrize("steps", PREPROCESSING)
@pytest.mark.parametrize("output", ["default", "pandas"])
def test_a_pipeline_repeats_its_preprocessing_and_keeps_the_names(steps, output, tmp_path):
    X, y = load_coffee()
    X = (10 ** -X.iloc[:, ::20]).rename(columns="{} nm".format)
    pipeline = make_pipeline(*PREPROCESSING[steps](), TBICSelector(max_features=3))
    pipeline[:-1].set_output(transform=output)
    save(pipeline.fit(X, y), tmp_path / "model.json")
    loaded = load(tmp_path / "model.json")
    np.testing.assert_allclose(loaded.predict_proba(X.iloc[:, ::-1]), pipeline.predict_proba(X), atol=1e-9)
    assert loaded[-1].get_feature_names_out().tolist() == pipeline.get_feature_names_out().tolist()
    assert list(loaded.named_steps) == list(pipeline.named_steps)
    save(loaded, tmp_path / "again.json")
    assert (tmp_path / "again.json").read_text() == (tmp_path / "model.json").read_text()


def test_a_step_gets_back_what_it_learned():
    spectra = load_coffee()[0].to_numpy()
    step = MultiplicativeScatterCorrection().fit(spectra)
    rebuilt = read_step(write_step(step))
    np.testing.assert_allclose(rebuilt.transform(spectra), step.transform(spectra), rtol=0, atol=1e-14)


def test_an_unknown_step_is_refused(experiment, tmp_path):
    with pytest.raises(ValueError, match="Cannot save the step PCA"):
        save(make_pipeline(PCA(3), REDDA()).fit(experiment.X, experiment.y), tmp_path / "model.json")
    assert not list(tmp_path.iterdir())


def test_a_file_that_breaks_the_schema_is_refused_despite_its_checksum(fitted, tmp_path):
    save(fitted, file := tmp_path / "model.json")
    document = json.loads(file.read_text())
    for change in ({"means": None}, {"model": 3}, {"priors": document["model"]["fields"]["used"]}):
        model = document["model"] | {"fields": document["model"]["fields"] | change}
        file.write_text(json.dumps(document | {"model": model, "sha256": _checksum(model)}))
        with pytest.raises(ValueError, match="damaged"):
            load(file)


@pytest.fixture(scope="module")
def fitted():
    data = simulate_experiment()
    return REDDA().fit(data.X, data.y)


def test_damaged_and_newer_files(fitted, tmp_path):
    save(fitted, file := tmp_path / "model.json")
    text = file.read_text()
    for content in [
        b"",
        b"[]",
        b"{}",
        b"\x80\x04pickle",
        b"[" * 10**5,
        text[:500].encode(),
        text.replace("0.05", "0.5").encode(),
    ]:
        file.write_bytes(content)
        with pytest.raises(ValueError, match="damaged"):
            load(file)
    file.write_text(json.dumps(json.loads(text) | {"format_version": 99}))
    with pytest.raises(ValueError, match="version 99.*Upgrade"):
        load(file)
    file.write_text(json.dumps(json.loads(text), indent=1))
    assert load(file).tbic_ == fitted.tbic_


def test_a_failed_save_keeps_the_old_file(fitted, tmp_path, monkeypatch):
    def full_disk(_):
        raise OSError("no space")

    save(fitted, file := tmp_path / "model.json")
    old = file.read_text()
    with pytest.raises(NotFittedError):
        save(REDDA(), file)
    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(OSError, match="no space"):
        save(fitted, file)
    assert [path.read_text() for path in tmp_path.iterdir()] == [old]


@pytest.mark.parametrize("name", ["derivative", "derivative2", "msc", "smooth"])
@pytest.mark.filterwarnings("error")
def test_old_steps_still_pad_the_ends_and_cross_gaps(root, name, tmp_path):
    """Commit 9f7d442 saved these models, of synthetic spectra with a gap, and their results. Never write them again."""
    folder = root / "tests" / "saved_v2_steps"
    expected = pd.read_csv(folder / "expected.csv")
    X = expected.filter(regex=r"^\d")
    save(load(folder / f"{name}.json"), tmp_path / "again.json")
    for model in (load(folder / f"{name}.json"), load(tmp_path / "again.json")):
        np.testing.assert_allclose(model.score_samples(X), expected[f"{name}_log_density"], rtol=1e-9)
        np.testing.assert_allclose(model.predict_proba(X)[:, 0], expected[f"{name}_probability"], rtol=1e-7)
        np.testing.assert_allclose(model.audit(X)["conformity"], expected[f"{name}_conformity"], rtol=1e-7)


def test_old_steps_still_work_per_point_on_an_uneven_axis(root, tmp_path):
    """Commit 53cb932 saved this model, of synthetic spectra, and its results. Never write them again."""
    folder = root / "tests" / "saved_v3_uneven"
    expected = pd.read_csv(folder / "expected.csv")
    save(load(folder / "steps.json"), tmp_path / "again.json")
    for model in (load(folder / "steps.json"), load(tmp_path / "again.json")):
        np.testing.assert_allclose(
            model.score_samples(expected.filter(regex=r"^\d")), expected["log_density"], rtol=1e-9
        )


def test_numeric_names_that_an_ordinary_pipeline_forgot(tmp_path):
    X, y = load_coffee()
    X, file = X.iloc[:, ::20].rename(columns=float), tmp_path / "model.json"
    pipeline = make_pipeline(StandardNormalVariate(), TBICSelector(max_features=3)).fit(X, y)
    with pytest.warns(UserWarning, match="columns=X.columns"):
        save(pipeline, file)
    with pytest.warns(UserWarning, match="taken by position"):
        load(file).predict(X)
    save(pipeline, file, columns=X.columns)
    assert np.allclose(load(file).predict_proba(X.iloc[:, ::-1]), pipeline.predict_proba(X))
    assert load(file)[-1].columns_.equals(X.columns)
    with pytest.raises(ValueError, match="fitted on 93 columns, not 92"):
        save(pipeline, file, columns=X.columns[1:])


@pytest.mark.parametrize(
    "step",
    [
        MultiplicativeScatterCorrection(reference=pd.Series(np.sin(range(16))), weights=range(1, 17)),
        MultiplicativeScatterCorrection(reference=pl.Series(np.sin(range(16)))),
        RangeCut(102, 112, x_axis=pd.Series(range(100, 116))),
        RangeCut(102, 112, x_axis=range(100, 116)),
        PolynomialCorrection(1, indices=range(8, 16)),
    ],
    ids=["Series and range", "polars", "axis as Series", "axis as range", "indices"],
)
def test_settings_that_are_a_series_or_a_range(step, experiment, tmp_path):
    pipeline = make_pipeline(step, TBICSelector(max_features=2)).fit(experiment.X, experiment.y)
    save(pipeline, tmp_path / "model.json")
    assert np.allclose(load(tmp_path / "model.json").predict_proba(experiment.X), pipeline.predict_proba(experiment.X))


def test_what_could_not_be_loaded_is_not_written(experiment, tmp_path):
    pipeline = make_pipeline(PolynomialCorrection(1), TBICSelector(max_features=2)).fit(experiment.X, experiment.y)
    pipeline[0].set_params(order=object())
    with pytest.raises(ValueError, match="not saved.*order"):
        save(pipeline, tmp_path / "model.json")
    assert not list(tmp_path.iterdir())


def test_an_axis_that_counts_down_to_zero_is_not_turned_round(tmp_path):
    y = np.arange(60) % 2
    X = pd.DataFrame(np.random.default_rng(0).normal(size=(60, 30)) + np.outer(y, np.eye(30)[5]) * 6)
    X.columns = range(29, -1, -1)
    fitted = make_pipeline(StandardNormalVariate(), TBICSelector()).fit(X, y)
    with pytest.warns(UserWarning, match="has not kept the names"):
        save(fitted, tmp_path / "model.json")
    with pytest.warns(UserWarning, match="taken by position"):
        assert np.array_equal(load(tmp_path / "model.json").predict(X), fitted.predict(X))
