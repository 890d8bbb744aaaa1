"""Tomorrow's file: another axis, only some wavelengths, or empty cells. The spectra are synthetic."""

import warnings

import numpy as np
import pandas as pd
import pytest
from sklearn.base import clone

from rvs_nb import BaggedREDDA, TBICSelector, load, monitor_gamma, save
from rvs_nb.common.interpolation import rounded_matches
from rvs_nb.data.preprocessing import preprocess, preprocessing_steps
from rvs_nb.display.differences import plot_differences
from rvs_nb.method.pipelines import SpectralPipeline, named_steps
from tools.benchmarks.protocol import load_data_set

AXIS = 899.892 + 1.93 * np.arange(200)
LABELS = np.arange(90) % 3


def spectra(axis, seed=1):
    """Smooth spectra on any axis, with the class in two peaks, and a little noise."""
    rng, centres = np.random.default_rng(seed), np.linspace(900, 1290, 14)
    heights = 0.5 + rng.normal(0, 0.02, (90, 14)) + 0.2 * (np.array([[-1], [4], [9]])[LABELS] == np.arange(14))
    values = heights @ np.exp(-(((axis - centres[:, None]) / 20) ** 2))
    return pd.DataFrame(values + rng.normal(0, 1e-3, values.shape), columns=[f"{point:.3f}" for point in axis])


def model_with(steps, estimator):
    estimator = clone(estimator)
    model = SpectralPipeline(named_steps([*preprocessing_steps(steps, 200), estimator])) if steps else estimator
    return model.fit(spectra(AXIS, seed=0), LABELS)


@pytest.fixture(
    scope="module", params=[("", TBICSelector()), ("snv,derivative", TBICSelector()), ("", BaggedREDDA())], ids=str
)
def model(request):
    return model_with(*request.param)


@pytest.fixture(scope="module")
def selector():
    return model_with("", TBICSelector())


def test_a_rounded_axis_is_matched_without_interpolating(model):
    new = spectra(AXIS)
    with pytest.warns(UserWarning, match="only by rounding"):
        assert model.audit(new.set_axis(AXIS.round(), axis=1).iloc[:, ::-1]).equals(model.audit(new))


@pytest.mark.parametrize(
    "axis",
    [np.arange(898, 1290, 4.0), np.arange(1286, 897, -0.5), np.append(AXIS[0] - 1.93, AXIS) + 0.7],
    ids=["coarse", "fine", "shifted"],
)
def test_another_axis_is_interpolated(model, axis, request):
    with pytest.warns(UserWarning, match="interpolated") as caught:
        table = model.audit(spectra(axis))
    assert len(caught) == 1 and (table["predicted"] == LABELS).all()
    assert np.mean(table["conformity"] > 0.05) > np.mean(model.audit(spectra(AXIS))["conformity"] > 0.05) - 0.05 > 0.8
    if isinstance(model, SpectralPipeline) and len(axis) < len(AXIS):
        request.applymarker(pytest.mark.xfail(reason="behind a derivative, 83% of the coarser spectra conform"))
    assert table["conforms"].mean() > 0.85


@pytest.mark.parametrize("steps", ["", "snv"])
def test_a_coarser_axis_gets_back_the_sharp_lines_that_all_spectra_share(steps, tmp_path):
    lines = np.random.default_rng(0).normal(0, 0.02, 200)
    fitted = TBICSelector()
    fitted = SpectralPipeline(named_steps([*preprocessing_steps(steps, 200), fitted])) if steps else fitted
    save(fitted.fit(spectra(AXIS, seed=0) + lines, LABELS), tmp_path / "model.json")
    coarse = (spectra(AXIS) + lines).iloc[:, [*range(0, 200, 2), 199]]
    for model in (fitted, load(tmp_path / "model.json")):
        with pytest.warns(UserWarning, match="interpolated. It is coarser") as caught:
            table = model.audit(coarse, LABELS)
        assert len(caught) == 1 and not table["outlier"].any() and (table["predicted"] == LABELS).all()


def test_a_blurred_batch_is_warned_of():
    lines = np.random.default_rng(0).normal(0, 0.02, 200)
    fitted = TBICSelector().fit(spectra(AXIS, seed=0) + lines, LABELS)
    with pytest.warns(UserWarning, match="another resolution"):
        fitted.audit(spectra(AXIS))


def test_real_oils_at_every_second_point(data_folder):
    X, y, groups = load_data_set("olive oil")
    X, is_new = pd.DataFrame(X, columns=800 + 2 * np.arange(570)), groups % 4 == 0
    fitted = TBICSelector().fit(X[~is_new], y[~is_new], groups[~is_new])
    with pytest.warns(UserWarning, match="coarser"):
        table = fitted.audit(X[is_new].iloc[:, [*range(0, 570, 2), 569]], y[is_new])
    assert table["outlier"].mean() < 0.1
    assert np.mean(table["predicted"] == y[is_new]) >= fitted.score(X[is_new], y[is_new]) - 0.1


def test_slips_with_a_pipeline_name_their_remedy():
    model, X = model_with("snv", TBICSelector()), spectra(AXIS, seed=0)
    assert model.summary().startswith("Preprocessing: StandardNormalVariate\nTBICSelector")
    assert np.allclose(preprocess(X, "snv"), model.preprocessed(X)) and preprocess(X, "msc,smooth:7").shape == X.shape
    with pytest.raises(ValueError, match=r"Give model\[-1\]"):
        plot_differences(X, LABELS, model)
    with pytest.raises(ValueError, match="Give its last step"):
        monitor_gamma(model, X, LABELS)
    with pytest.raises(ValueError, match="is a list of steps"):
        SpectralPipeline([("snv", preprocessing_steps("snv", 200)), ("select", TBICSelector())]).fit(X, LABELS)


def test_a_lost_end_point_changes_nothing(model):
    new = spectra(AXIS)
    whole, cut = model.audit(new), model.audit(new.iloc[:, :-1])
    assert cut["predicted"].equals(whole["predicted"]) and (cut["conforms"] == whole["conforms"]).mean() > 0.95


def test_nothing_is_extrapolated_into_a_variable_that_is_used(selector):
    highest = selector.selected_.max()
    for axis in (AXIS[:highest], np.arange(898, AXIS[highest], 0.5)):
        with (
            warnings.catch_warnings(action="ignore"),
            pytest.raises(ValueError, match=f"do without {AXIS[highest]:.3f}"),
        ):
            selector.predict(spectra(axis))


def test_the_selected_wavelengths_are_enough(selector):
    new = spectra(AXIS)
    few = new[selector.get_feature_names_out()]
    with warnings.catch_warnings(action="error"):
        assert np.array_equal(selector.predict_proba(few), selector.predict_proba(new))
    with pytest.warns(UserWarning, match="whole spectrum .* left out.*selected variables alone"):
        table = selector.audit(few)
    assert (table["predicted"] == LABELS).all() and table["conforms"].mean() > 0.85 and not table["outlier"].any()
    with pytest.raises(ValueError, match="cannot do without"):
        selector.predict(few.iloc[:, 1:])


@pytest.mark.parametrize(
    ("steps", "reason"), [("snv", "StandardNormalVariate works on"), ("smooth", "SavitzkyGolayFilter")]
)
def test_preprocessing_can_forbid_a_filter_instrument(steps, reason):
    model = model_with(steps, TBICSelector())
    with pytest.raises(ValueError, match=reason):
        model.predict(spectra(AXIS)[model[-1].get_feature_names_out()])


def test_a_conversion_point_by_point_does_not():
    model = SpectralPipeline(named_steps([*preprocessing_steps("absorbance", 200), TBICSelector()]))
    few = (10 ** -spectra(AXIS))[model.fit(10 ** -spectra(AXIS, 0), LABELS)[-1].get_feature_names_out()]
    assert (model.predict(few) == LABELS).all()
    few.iloc[3, 0] = 0
    with pytest.warns(UserWarning):
        assert model.audit(few)["predicted"].isna().tolist() == [n == 3 for n in range(90)]


def test_empty_cells_cost_only_the_rows_that_need_them(selector):
    new = spectra(AXIS)
    expected, unused = selector.audit(new), np.setdiff1d(np.arange(200), selector.selected_)
    new.iloc[2, unused[[0, 50, 51]]], new.iloc[5, selector.selected_[0]], new.iloc[7] = np.nan, np.nan, np.nan
    with pytest.warns(UserWarning, match="Could not classify 2 rows"):
        table = selector.audit(new)
    assert table.index[table["predicted"].isna()].tolist() == [5, 7] and not table["conforms"][[5, 7]].any()
    assert table["reason"][5] == f"not classified: no value for {new.columns[selector.selected_[0]]}"
    assert table["probability"].drop([5, 7]).equals(expected["probability"].drop([5, 7]))
    assert table["conformity"][2] == pytest.approx(expected["conformity"][2], abs=0.1) and not table["outlier"][2]
    assert selector.predict(new[:5]).tolist() == LABELS[:5].tolist()
    with pytest.raises(ValueError, match="NaN at row 5"):
        selector.predict(new)


def test_members_that_meet_an_empty_cell_abstain():
    bagged, new = model_with("", BaggedREDDA()), spectra(AXIS)
    new.iloc[:, bagged.frequencies_.argmax()] = np.nan
    assert (bagged.audit(new)["predicted"] == LABELS).all()


@pytest.mark.parametrize(
    "names", [[f"x{k}" for k in range(1, 17)], np.arange(1, 17) ** 3 % 101 + 100.5], ids=["counted", "masses"]
)
def test_unrelated_variables_are_never_interpolated(experiment, names):
    X = experiment.X.set_axis(names, axis=1)
    with pytest.raises(ValueError, match="cannot do without"):
        TBICSelector().fit(X, experiment.y).predict(X.drop(columns=names[1]))


def test_an_axis_in_another_unit_is_refused():
    X = spectra(AXIS)
    with pytest.raises(ValueError, match="is in nm, but the model was fitted in cm"):
        TBICSelector().fit(X.add_suffix(" cm-1"), LABELS).predict(X.add_suffix(" nm"))


@pytest.mark.parametrize("step", [0.7, 1.5, 2.3, 4.6])
def test_another_resolution_is_not_taken_for_rounding(step):
    for wanted in (np.arange(800.0, 900), np.arange(800.0, 900, 2)):
        assert rounded_matches(np.arange(798.5, 902, step).round(1), wanted) is None
    exact = 800 + 1.4 * np.arange(50)
    assert rounded_matches(exact.round(), exact).tolist() == list(range(50))
