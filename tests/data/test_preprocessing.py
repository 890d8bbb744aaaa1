"""The ends of a spectrum, the gaps and the spacing of its axis, and the kinds of table. The spectra are synthetic."""

import json
import tracemalloc
import warnings

import numpy as np
import pandas as pd
import polars as pl
import pytest
from chemotools.baseline import RubberbandCorrection
from scipy.signal import savgol_filter
from sklearn.base import clone
from sklearn.pipeline import make_pipeline

from rvs_nb import TBICSelector, load, read_table, save
from rvs_nb.app.cli import main
from rvs_nb.common.steps import gaps_in
from rvs_nb.data.preprocessing import preprocess, preprocessing_steps
from rvs_nb.method.pipelines import SpectralPipeline, named_steps
from rvs_nb.saving.model_file import read_step, write_step

ORDERS = {"smooth": 0, "derivative": 1, "derivative2": 2}


def noise(columns):
    return pd.DataFrame(np.random.default_rng(0).random((20, len(columns))) + 0.1, columns=columns)


@pytest.mark.parametrize("window", [3, 11, 21])
@pytest.mark.parametrize("name", ORDERS)
def test_a_filter_is_exact_for_a_parabola_right_to_the_ends(name, window):
    parabola, points = np.polynomial.Polynomial([1, 0.3, -0.02]), np.arange(40)
    result = preprocess([parabola(points)], f"{name}:{window}")
    assert np.allclose(result, parabola.deriv(ORDERS[name])(points))


def test_a_slope_is_no_signal_after_a_second_derivative(root, capsys):
    main(["select", str(root / "tests/files/slope_only.csv"), "--preprocess", "derivative2", "--json"])
    assert json.loads(capsys.readouterr().out)["validation"]["accuracy"] < 0.65


AXES = {
    "rising": [np.arange(1200, 1320, 4), np.arange(1500, 1620, 4)],
    "falling": [np.arange(4000, 3950, -1.93), np.arange(3900, 3850, -1.93), np.arange(1800, 1750, -1.93)],
    "narrow gap": [np.arange(900, 930), np.arange(932, 960)],
    "two resolutions": [np.arange(400, 430, 0.5), np.arange(1100, 1300, 8)],
    "overlapping": [np.arange(900, 1000, 4), np.arange(991, 1100, 4)],
    "short": [np.arange(1000, 1008, 2), np.arange(1100, 1160, 2), np.arange(1300, 1314, 2)],
}


@pytest.mark.parametrize("spelling", [float, "{:.2f} nm".format])
@pytest.mark.parametrize("name", ORDERS)
@pytest.mark.parametrize("axis", AXES)
def test_each_stretch_is_filtered_on_its_own(axis, name, spelling):
    X = noise([spelling(point) for point in np.concatenate(AXES[axis])])
    sizes = [len(stretch) for stretch in AXES[axis]]
    parts = np.split(preprocess(X, "snv").to_numpy(), np.cumsum(sizes)[:-1], axis=1)
    windows = [{4: 3, 7: 7}.get(size, 11) for size in sizes]
    expected = [savgol_filter(part, window, 2, ORDERS[name]) for part, window in zip(parts, windows, strict=True)]

    steps = named_steps(preprocessing_steps(f"snv,{name}", X.shape[1]))
    ordinary = clone(make_pipeline(*dict(steps).values()))
    for way in (lambda X: preprocess(X, f"snv,{name}"), ordinary.fit_transform, SpectralPipeline(steps).fit_transform):
        with pytest.warns(UserWarning, match=f"each of the {len(sizes)} stretches on its own"):
            assert np.allclose(way(X), np.hstack(expected))


def test_the_rubber_band_removes_a_slope_on_both_sides_of_a_gap():
    axis = np.concatenate(AXES["rising"])
    with pytest.warns(UserWarning, match="gap from 1316 to 1500"):
        assert np.allclose(preprocess(noise(axis) + axis / 100, "baseline"), preprocess(noise(axis), "baseline"))


@pytest.mark.parametrize(
    "axis",
    [(800 + 1.2 * np.arange(99)).round(), 1e7 / np.arange(400, 2500, 20), np.r_[400:500:2, 500:900:8], list("abcde")],
    ids=["rounded", "converted", "two resolutions", "no axis"],
)
def test_an_uneven_axis_has_no_gap(axis):
    assert not len(gaps_in(pd.Index(axis)))


UNEVEN = {
    "two resolutions": np.r_[400:700:5, 700:1100:15],
    "converted": (1e7 / np.arange(4000, 10000, 80)).round(2),
    "micrometres": (1e4 / np.linspace(10000, 25000, 40)).round(3),
    "a lost point": np.delete(np.arange(1000, 1100, 2), 20),
    "through zero": np.r_[-40:0:2, 0:90:3],
    "beside an even stretch": np.r_[400:440:2, 900:930:2, 930:990:4],
}


@pytest.mark.filterwarnings("ignore:The axis has a gap")
@pytest.mark.parametrize("direction", [1, -1])
@pytest.mark.parametrize("axis", UNEVEN)
def test_a_straight_line_on_an_uneven_axis(axis, direction):
    points = UNEVEN[axis][::direction]
    X, line = noise(points), 3 + 5 * points / np.ptp(points)

    def change(name):
        return (preprocess(X + line, name) - preprocess(X, name)).to_numpy()

    assert np.allclose(change("baseline"), 0) and np.allclose(change("derivative2"), 0)
    assert np.allclose(change("smooth"), line) and np.allclose(change("smooth:5,derivative2:3"), 0)
    for stretch in np.split(np.arange(len(points)), gaps_in(X.columns)):
        assert np.allclose(change("derivative")[:, stretch], np.diff(line[stretch]).mean())


@pytest.mark.parametrize("name", ORDERS)
def test_an_uneven_filter_is_the_parabola_of_each_window(name):
    axis = UNEVEN["converted"]
    X = noise(axis)
    result, places = preprocess(X, name), axis / np.diff(axis).mean()
    for point, start in [(0, 0), (3, 0), (30, 25), (74, 64)]:
        window = slice(start, start + 11)
        parabola = np.polynomial.Polynomial.fit(places[window], X.iloc[0, window], 2)
        assert np.isclose(result.iat[0, point], parabola.deriv(ORDERS[name])(places[point]))


def test_an_uneven_rubber_band_is_that_of_the_filled_in_spectrum():
    axis, fine = UNEVEN["two resolutions"], np.arange(400, 1091, 5)
    X = noise(axis)
    filled = [np.interp(fine, axis, row) for row in X.to_numpy()]
    assert np.allclose(preprocess(X, "baseline"), RubberbandCorrection().fit_transform(filled)[:, np.isin(fine, axis)])


@pytest.mark.parametrize("spelling", ["{:.0f}".format, "{:.2f}".format, "{:.4g}".format, "{:.6g}".format, np.float32])
@pytest.mark.parametrize("step", [1.2, 1.92847, -3.857])
def test_a_rounded_axis_is_even(step, spelling):
    X = noise([spelling(point) for point in 987.654 + step * np.arange(-100, 100)])
    for name in ["baseline", *ORDERS]:
        assert np.array_equal(preprocess(X, name), preprocess(X.to_numpy(), name))


@pytest.mark.parametrize("name", ["baseline", "derivative2"])
def test_a_slope_on_an_uneven_axis_is_no_signal(root, name):
    table = read_table(root / "tests/files/uneven_axis_slope.csv", verbose=False)
    with pytest.warns(UserWarning, match="Nothing"):
        assert not len(TBICSelector().fit(preprocess(table.X, name), table.y).selected_)


def test_a_saved_model_follows_an_uneven_axis(tmp_path):
    X, y = noise(UNEVEN["beside an even stretch"]), np.arange(20) % 2
    X[930] += 9 * y
    steps = preprocessing_steps("smooth:5,baseline,derivative", X.shape[1])
    with pytest.warns(UserWarning, match="gap"):
        save(make_pipeline(*steps, TBICSelector()).fit(X, y), tmp_path / "model.json")
        expected = preprocess(X, "smooth:5,baseline,derivative")
    assert np.allclose(load(tmp_path / "model.json").preprocessed(X.iloc[:, ::-1]), expected)


def test_a_lone_point_is_refused():
    with pytest.raises(ValueError, match="stretch at 1700 is too short"):
        preprocess(noise([*range(1000, 1030), 1700]), "derivative")


def test_a_gap_at_the_command_line_and_in_the_saved_model(root, tmp_path, capsys):
    file, saved = root / "tests/files/axis_gap.csv", tmp_path / "model.json"
    main(["select", str(file), "--preprocess", "derivative", "--cv", "0", "--save", str(saved)])
    assert "gap from 1316 to 1500" in capsys.readouterr().err
    X = read_table(file, verbose=False).X
    expected = np.hstack([savgol_filter(half, 11, 2, 1) for half in np.split(X.to_numpy(), 2, axis=1)])
    X.iloc[0, 29] = np.nan
    with warnings.catch_warnings(action="error"):
        result = load(saved).preprocessed(X.iloc[:, ::-1]).to_numpy()
    assert np.allclose(result[1:], expected[1:])
    assert np.flatnonzero(np.isnan(result[0])).tolist() == list(range(24, 30))


@pytest.mark.parametrize("method", ["snv", "msc,derivative"])
def test_every_kind_of_table(method):
    X = noise([str(point) for point in range(1000, 1040, 2)])
    expected, polars = preprocess(X, method), pl.DataFrame(X.to_dict("list"))
    for rows in (X.to_numpy(), X.to_numpy().tolist()):
        result = preprocess(rows, method)
        assert isinstance(result, np.ndarray) and np.allclose(result, expected)
    for table in (polars, polars.lazy()):
        result = preprocess(table, method)
        assert result.columns == list(X) and np.allclose(result.to_numpy(), expected)


def test_a_table_of_pyarrow():
    pyarrow = pytest.importorskip("pyarrow")
    X = noise([str(point) for point in np.concatenate(AXES["rising"])])
    with pytest.warns(UserWarning, match="gap"):
        result, expected = preprocess(pyarrow.table(X.to_dict("list")), "derivative"), preprocess(X, "derivative")
    assert result.column_names == list(X) and np.allclose(result.to_pandas(), expected)


def test_bad_tables_are_named():
    X = noise(range(1000, 1020))
    holed = X.copy()
    holed.loc[3, 1004] = np.nan
    for table, message in [(X.assign(name="a"), "Drop any"), (X.iloc[0], "a row for each"), (holed, "3, column 1004")]:
        with pytest.raises(ValueError, match=message):
            preprocess(table, "snv")


def test_scatter_correction_needs_no_square_matrix():
    spectra = noise(range(6000)).to_numpy()
    (step,) = preprocessing_steps("msc", 6000)
    tracemalloc.start()
    try:
        corrected = read_step(write_step(step.fit(spectra))).transform([3 * step.reference_ + 1])
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert np.allclose(corrected, step.reference_) and peak < 6000**2


def test_an_ordinary_pipeline_of_our_steps_keeps_numeric_names(tmp_path):
    X, y = noise(np.arange(1000.0, 1040, 2)), np.arange(20) % 2
    X[1010.0] += 3 * y
    with warnings.catch_warnings(action="error"):
        save(make_pipeline(*preprocessing_steps("snv", 20), TBICSelector()).fit(X, y), tmp_path / "model.json")
        assert load(tmp_path / "model.json").score(X.iloc[:, ::-1], y) == 1
