"""Bad and empty cells: what is mended, what is spared, and what the user is told."""

import json
import tracemalloc
from pathlib import Path
from unittest.mock import Mock

import numpy as np
import pandas as pd
import pytest
from sklearn.pipeline import make_pipeline

from rvs_nb import CellCleaner, TBICSelector, load, read_table, save, validate
from rvs_nb.app.cli import main
from rvs_nb.data.adulteration import spoil_cells
from rvs_nb.data.preprocessing import preprocess, preprocessing_steps
from rvs_nb.display.cell_map import plot_cell_map
from rvs_nb.display.damage import damage_in_words
from rvs_nb.display.report import pictures
from rvs_nb.method import cell_cleaner
from rvs_nb.method.pipelines import SpectralPipeline, as_spectral, named_steps
from tools.benchmarks.protocol import ALL_DATA_SETS, load_data_set

FILES = Path(__file__).parents[1] / "files"
AXIS = np.arange(1000.0, 1300, 2)


def spectra(n, seed, n_classes=3):
    """Synthetic smooth spectra, with the class in the height of one band."""
    rng, y = np.random.default_rng(seed), np.arange(n) % n_classes
    heights = rng.normal(1, 0.1, (n, 8)) + 0.8 * np.outer(y, np.arange(8) == 3)
    bands = np.exp(-(((AXIS - np.linspace(1000, 1300, 8)[:, None]) / 30) ** 2))
    return pd.DataFrame(heights @ bands + rng.normal(0, 0.002, (n, len(AXIS))), columns=AXIS), y


@pytest.mark.parametrize("damage", [(0.02, (5, 10)), (0.05, None)], ids=["spikes", "empty"])
def test_new_rows_are_mended_and_their_good_cells_are_untouched(damage):
    truth = spectra(180, 0)[0]
    X, is_spoiled = spoil_cells(truth, *damage)
    mended = CellCleaner().fit(X[:90]).transform(X[90:])
    errors = np.abs(mended - truth[90:].to_numpy())
    assert errors[is_spoiled[90:]].max() < 0.05 and np.mean(errors[~is_spoiled[90:]] > 0) < 0.001


@pytest.mark.parametrize("n_classes", [2, 3, 15])
@pytest.mark.parametrize("width", [1, 3])
@pytest.mark.parametrize("share", [0, 0.02])
def test_a_narrow_peak_of_one_class_is_kept_and_a_spike_on_it_is_not(n_classes, width, share):
    X, y = spectra(300, 0, n_classes)
    X.iloc[y == 1, 40 : 40 + width] += np.random.default_rng(1).normal(0.8, 0.08, (np.sum(y == 1), 1))
    damaged, is_spoiled = spoil_cells(X, share)
    damaged.iloc[151, 40] += 20
    errors = np.abs(CellCleaner().fit(damaged[:150]).transform(damaged) - X.to_numpy())
    lost_from_peak = np.where(is_spoiled, 0, errors)[y == 1, 40 : 40 + width].mean() / 0.8
    assert errors[151, 40] < 1 and lost_from_peak < 0.05


def test_a_dead_pixel_is_no_peak():
    truth = spectra(90, 0)[0]
    X = truth.copy()
    X.iloc[::14, 70] = 0
    assert np.abs(CellCleaner().fit_transform(X) - truth.to_numpy()).max() < 0.05


def test_a_long_gap_is_filled_from_its_ends():
    truth = spectra(90, 0)[0]
    X = truth.copy()
    X.iloc[5, 60:90] = np.nan
    with pytest.warns(UserWarning, match="gap of 10 or more cells in 1 row: 5"):
        filled = CellCleaner().fit_transform(X)
    assert np.abs(filled[5] - truth.iloc[5]).max() < 2 * truth.iloc[:, 60:90].std().max()


def test_a_row_that_is_mostly_bad_or_empty_is_reported_and_left():
    X, y = spectra(90, 0)
    X.index = [f"jar {n}" for n in range(90)]
    X.iloc[3, :100] = np.nan
    X.iloc[8] += np.random.default_rng(0).normal(0, 5, len(AXIS))
    with pytest.warns(UserWarning, match="2 rows.*jar 3, jar 8"):
        np.testing.assert_array_equal(CellCleaner().fit_transform(X)[[3, 8]], X.iloc[[3, 8]])
    with pytest.raises(ValueError, match="mostly empty.*jar 3"), pytest.warns(UserWarning, match="jar 3"):
        SpectralPipeline(named_steps([CellCleaner(), TBICSelector()])).fit(X, y)


def test_a_table_that_is_no_spectrum():
    rng = np.random.default_rng(0)
    size = rng.normal(size=200)
    truth = pd.DataFrame({"mass": 1e4 + 1e3 * size, "length": 0.1 * size + rng.normal(0, 0.01, 200)})
    truth = truth.assign(noise=rng.normal(size=200), rare=np.arange(200) < 6, constant=2).astype(float)
    X = truth.copy()
    X.loc[10, "mass"], X.loc[11, "noise"], X.loc[12, "length"] = np.nan, 9, np.nan
    cleaner = CellCleaner().set_output(transform="pandas").fit(X)
    cleaned = cleaner.transform(X)
    changed = cleaner.changes(X)[["sample", "variable"]].values.tolist()
    assert changed[:3] == [[10, "mass"], [11, "noise"], [12, "length"]] and len(changed) <= 4
    assert cleaned[["rare", "constant"]].equals(truth[["rare", "constant"]])
    assert cleaned.columns.equals(X.columns) and abs(cleaned["mass"][10] - truth["mass"][10]) < 400


def test_neither_the_order_of_the_rows_nor_the_units_matter():
    X = spoil_cells(spectra(60, 0)[0].to_numpy(), 0.02)[0]
    order, units = np.random.default_rng(0).permutation(60), 10.0 ** (np.arange(len(AXIS)) % 7 - 3)
    expected = CellCleaner().fit_transform(X)[order]
    np.testing.assert_allclose(CellCleaner().fit_transform(X[order] * units) / units, expected, atol=1e-6)


def test_bad_input():
    X = spectra(30, 0)[0]
    with pytest.raises(ValueError, match="not those that CellCleaner"):
        CellCleaner().fit(X).transform(X.set_axis(X.columns + 50, axis=1))
    X[1010.0] = np.nan
    with pytest.raises(ValueError, match="No row has a value in these columns.*1010"):
        CellCleaner().fit(X)
    with pytest.raises(ValueError, match="NaN at row 0.*CellCleaner"):
        TBICSelector().fit(X, np.arange(30) % 2)


def test_no_square_matrix_of_the_variables():
    X = np.random.default_rng(0).normal(size=(20, 20_000))
    tracemalloc.start()
    CellCleaner().fit_transform(X)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < X.shape[1] ** 2 / 2


@pytest.mark.parametrize(
    "as_pipeline", [lambda steps: SpectralPipeline(named_steps(steps)), lambda s: make_pipeline(*s)]
)
def test_it_runs_first_and_is_saved_with_the_model(as_pipeline, tmp_path):
    (X, y), (new, labels) = spectra(90, 0), spectra(60, 1)
    X, new = (spoil_cells(spoil_cells(table, 0.02)[0], 0.02, None, 1)[0] for table in (X, new))
    steps = preprocessing_steps("snv,derivative,clean", len(AXIS))
    assert isinstance(steps[0], CellCleaner)
    model = as_pipeline([*steps, TBICSelector()]).fit(X, y)
    save(model, tmp_path / "model.json")
    loaded = load(tmp_path / "model.json")
    np.testing.assert_allclose(loaded.predict_proba(new.iloc[:, ::-1]), model.predict_proba(new))
    assert loaded.score(new, labels) > 0.9
    np.testing.assert_allclose(preprocess(new, "snv,derivative,clean", X), loaded.preprocessed(new))


def test_each_fold_has_a_cleaner_of_its_own(monkeypatch):
    X, y = spectra(60, 0)
    sizes, learn = [], CellCleaner._learn
    monkeypatch.setattr(CellCleaner, "_learn", lambda self, X: (sizes.append(len(X)), learn(self, X)))
    result = validate(make_pipeline(CellCleaner(), TBICSelector()), spoil_cells(X, 0.05, None)[0], y, cv=3)
    assert sizes.count(40) == 3 and result.accuracy > 0.9


@pytest.mark.slow_after_first
@pytest.mark.parametrize(
    ("name", "warning", "kind"),
    [
        ("frequent_spikes", "spikes in 15 cells of 15 samples", "15 too high"),
        ("saturated", "saturated: peaks are cut off at 65535, in 159 cells of 26 samples", "159 saturated"),
        ("sentinel_rows", "-9999 looks like a code for a missing value", "24 code"),
    ],
)
def test_select_names_the_damage_whether_it_mends_or_keeps_it(name, warning, kind, tmp_path, capsys):
    file, report, model = str(FILES / f"{name}.csv"), tmp_path / "report.html", str(tmp_path / "model.json")
    assert main(["select", file, "--cv", "0", "--preprocess", "none", "--report", str(report)]) == 0
    warnings = [line for line in capsys.readouterr().err.splitlines() if "They were kept, as you asked" in line]
    assert len(warnings) == 1 and warning in warnings[0] and "were used as they are" in report.read_text("utf-8")

    assert main(["select", file, "--cv", "0", "--report", str(report), "--save", model]) == 0
    printed = capsys.readouterr()
    assert kind in printed.out and warning in printed.err and "A cleaner mends them" in printed.err
    assert kind in report.read_text("utf-8") and 'alt="The cell map"' in report.read_text("utf-8")
    assert main(["predict", model, file]) == 0 and kind in capsys.readouterr().err


def test_empty_cells_on_the_command_line(tmp_path, capsys):
    X, y = spectra(60, 0)
    X.iloc[7, 20] = np.nan
    X.assign(label=np.array(["a", "b", "c", ""])[np.append(y[:-1], 3)]).to_csv(file := tmp_path / "x.csv", index=False)
    assert main(["select", str(file)]) == 1 and "add --preprocess clean" in capsys.readouterr().err
    assert main(["select", str(file), "--preprocess", "snv,clean", "--json"]) == 0
    printed = capsys.readouterr()
    (cell,) = json.loads(printed.out)["filled_cells"]
    assert cell["kind"] == "empty" and "Left out 1 sample without a label" in printed.err
    assert main(["monitor", str(file), "--preprocess", "clean", "--gammas", "0.05"]) == 0
    assert "filled 1 cell" in capsys.readouterr().err
    with pytest.warns(UserWarning, match="without a label"):
        assert read_table(file, allow_empty_cells=True, verbose=False).X.isna().sum(axis=None) == 1


@pytest.mark.parametrize("name", ALL_DATA_SETS)
def test_real_data_raise_no_alarm_until_they_are_spoiled(data_folder, name):
    X, y = pd.DataFrame(load_data_set(name).X), load_data_set(name).y
    assert damage_in_words(X, y, X.index) == damage_in_words(X, None, X.index) == []
    (warning,) = damage_in_words(spoil_cells(X.iloc[:200, :300], 0.02)[0], y[:200], X.index[:200])
    assert "spikes" in warning


@pytest.mark.filterwarnings("ignore:More than half")
def test_preprocess_refuses_a_new_row_that_cannot_be_filled_before_another_step():
    X = spectra(60, 0)[0]
    new = X[:3].copy()
    new.iloc[1, 10:] = np.nan
    with pytest.raises(ValueError, match="position 1 is mostly empty"):
        preprocess(new, "clean,snv", X)


def test_a_command_looks_at_the_cells_once_to_fill_and_count_them(monkeypatch, capsys):
    looks = Mock(wraps=cell_cleaner.inspect_cells)
    monkeypatch.setattr(cell_cleaner, "inspect_cells", looks)
    assert main(["labels", str(FILES / "frequent_spikes.csv"), "--groups", "none"]) == 0
    assert "filled 15 cells" in capsys.readouterr().err and looks.call_count == 1


def test_the_map_of_a_report_spares_what_marks_a_class_as_its_words_do(monkeypatch):
    X, y = spectra(90, 0)
    y[:2] = 3
    X.iloc[:2, 30] += 3  # the mark of a class of two, which looks like two spikes without the labels
    for row in range(20, 50, 3):
        X.iloc[row, row + 20] += 3
    assert 30 in CellCleaner().fit(X).changes(X)["column"].to_numpy()
    drawn = Mock()
    monkeypatch.setattr(pictures, "draw_cell_map", drawn)
    pictures.bad_cells(as_spectral(TBICSelector().fit(X, y)), X, y, X.index, changes=None)
    marked = drawn.call_args.args[1]
    assert set(range(20, 50, 3)) <= set(marked["row"]) and 30 not in marked["column"].to_numpy()


def test_the_cell_map_marks_directions_and_the_selected_variables():
    X, y = spectra(90, 0)
    model = SpectralPipeline(named_steps([CellCleaner(), TBICSelector()])).fit(X, y)
    chosen = model[-1].selected_[0]
    X.iloc[4, chosen] += 3
    X.iloc[9, np.setdiff1d(np.arange(len(AXIS)), model[-1].selected_)[0]] -= 3
    ax = plot_cell_map(X, fitted=model)
    marks = {item.get_label(): item for item in [*ax.collections, *ax.lines]}
    assert marks["too high"].get_offsets().tolist() == [[AXIS[chosen], 4]]
    assert marks["too low"].get_offsets()[:, 1].tolist() == [9]
    assert marks["on a selected variable"].get_ydata().tolist() == [4]


def assays(n, seed):
    """A synthetic table with named columns, in which only the class b has any cadmium."""
    rng, y = np.random.default_rng(seed), np.array(["a", "b"])[np.arange(n) % 2]
    X = pd.DataFrame(rng.normal(10, 1, (n, 6)), columns=["Na", "Mg", "K", "Ca", "Fe", "Zn"])
    return X.assign(Cd=np.where(y == "b", rng.uniform(4.8, 5.2, n), 0)), y


@pytest.mark.parametrize("absent", [0, 0.001])
def test_a_substance_that_is_absent_is_no_code(absent):
    X = assays(60, 0)[0].replace(0, absent)
    assert np.array_equal(CellCleaner().fit_transform(X)[:, -1], X["Cd"])


def test_a_new_code_is_found_in_a_column_with_no_spread():
    cleaner = CellCleaner().fit(assays(60, 0)[0].assign(Cd=0.0))
    new = assays(2, 1)[0].assign(Cd=[-9999, 0], Zn=[np.nan, 10])
    assert np.allclose(cleaner.transform(new)[0, -2:], [10, 0], atol=2)


def test_predict_names_the_selected_variables_that_were_filled(tmp_path, capsys):
    X, y = assays(60, 0)
    X.assign(Cd=X["Cd"] + X["Na"] / 10, label=y).to_csv(file := tmp_path / "x.csv", index=False)
    model = str(tmp_path / "model.json")
    assert main(["select", str(file), "--cv", "0", "--preprocess", "clean", "--save", model]) == 0

    def filled_variables(new, *flags):
        new.to_csv(file, index=False)
        capsys.readouterr()
        assert main(["predict", model, str(file), "--json", *flags]) == 0
        return [line["filled_variables"] or "" for line in json.loads(capsys.readouterr().out)]

    new = X[:4].assign(Cd=[1, 6, np.nan, 6], jar=["x", "y", "x", "z"])
    assert filled_variables(new) == ["", "", "Cd", ""]
    assert filled_variables(new, "--groups", "jar") == ["Cd", "", ""]
    assert filled_variables(new[2:3]) == ["Cd"]
    assert filled_variables(new[:2]) == ["", ""]
