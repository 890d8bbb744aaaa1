"""Tables with missing labels, stray columns and a flattering design. All are synthetic, but for the last tests."""

import io
import json
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from rvs_nb import read_table
from rvs_nb.app.cli import as_flag, main
from rvs_nb.checking.stability import band_table, stretches
from rvs_nb.common.options import options_spelt
from rvs_nb.common.user_warnings import collected_warnings
from rvs_nb.data.coffee import load_coffee
from rvs_nb.data.design import specimens_in_columns, strays_among, warn_of_design
from rvs_nb.display.explorer.sources import UploadedFile, open_upload
from rvs_nb.display.explorer.upload import reading_options
from tools.benchmarks.protocol import ALL_DATA_SETS, file_of

FILES = Path(__file__).parents[1] / "files"
CLEAN = pd.read_csv(FILES / "clean.csv", index_col="sample")
SPECTRA = CLEAN.drop(columns="class")
AXIS = SPECTRA.columns.astype(float).to_numpy()


def read(file, **options):
    """The table, and all the warnings as one text."""
    with collected_warnings() as caught:
        table = read_table(file.encode() if isinstance(file, str) else file, **options)
    return table, " ".join(str(warning.message) for warning in caught)


def as_workbook(table):
    stream = io.BytesIO()
    table.to_excel(stream)
    return stream.getvalue()


def as_long(table):
    return table.reset_index().melt(["sample", "class"], var_name="wavelength").to_csv(index=False)


def relabelled(label, rows=(0, 7, 23)):
    table = CLEAN.copy()
    table.iloc[list(rows), table.columns.get_loc("class")] = label
    return table


LAYOUTS = {
    "rows": lambda table: table.to_csv(),
    "labels first": lambda table: table.reset_index().set_index("class").to_csv(sep=";"),
    "labels last": lambda table: table[[*SPECTRA.columns, "class"]].to_csv(sep="\t"),
    "columns": lambda table: table.T.to_csv(index_label="sample"),
    "long": as_long,
    "workbook": as_workbook,
}


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("label", ["", "#N/A", "#REF!", "#NV", "#DIV/0!", "Err:502", "?", "-", "n/a", "NaN", "Unknown"])
def test_samples_without_a_label_are_left_out(label, layout):
    file = LAYOUTS[layout](relabelled(label))
    table, said = read(file)
    rest = CLEAN.drop(CLEAN.index[[0, 7, 23]])
    assert table.y.to_dict() == rest["class"].to_dict()
    np.testing.assert_allclose(table.X, rest[SPECTRA.columns])
    assert "Left out 3 samples without a label" in said and CLEAN.index[7] in said and "other 21" in said
    assert not label or f"no label: {label!r} (3 samples)" in said
    assert read(file, allow_empty=True)[0].y.isna().sum() == 3


@pytest.mark.parametrize("label", ["NA", "None", "null", "n.d.", "-999"])
def test_a_doubtful_label_stays_a_class(label):
    table, said = read(relabelled(label).to_csv())
    assert (table.y == label).sum() == 3 and f"Read as a class: {label!r} (3 samples)" in said


@pytest.mark.parametrize("classes", [("+", "-"), ("#1", "#2"), ("0", "-1"), ("N", "A")])
def test_classes_that_only_look_like_placeholders(classes):
    table, said = read(CLEAN.assign(**{"class": classes * 12}).to_csv())
    assert tuple(table.y) == classes * 12 and not said


@pytest.mark.parametrize("spelling", ["red oak.", "red  oak", "red\xa0oak", "\uff52\uff45\uff44 oak"])
def test_a_slip_of_spelling_makes_no_class(spelling):
    table, said = read(CLEAN.assign(**{"class": [spelling, "elm", *["red oak", "elm"] * 11]}).to_csv())
    assert table.y.tolist() == ["red oak", "elm"] * 12 and "read as one class" in said


def test_nothing_but_placeholders_is_no_labels():
    table, _ = read(relabelled("?", range(24)).to_csv())
    assert table.y is None and len(table.X) == 24


@pytest.mark.parametrize("label", ["", "#N/A"])
def test_a_table_of_labels_may_leave_some_open(label):
    table, said = read(SPECTRA.to_csv(), labels=relabelled(label)["class"].to_csv().encode())
    assert len(table.y) == 21 and "Left out 3 samples" in said


def test_results_point_to_the_rows_of_the_file(tmp_path, capsys):
    table = pd.read_csv(FILES / "unlabelled_rows.csv").drop(columns="sample")
    table.loc[58, "class"] = {"a": "b", "b": "a"}[table.loc[58, "class"]]
    table.to_csv(tmp_path / "a.csv", index=False)
    assert main(["select", str(tmp_path / "a.csv"), "--cv", "0", "--json"]) == 0
    flagged = json.loads(capsys.readouterr().out)["samples_to_check"]
    assert (60, 59) in [(row["sample"], row["position"]) for row in flagged]


@pytest.mark.parametrize("pattern", ["{}", "x{}", "V{}", "pixel_{}", "Band {}"])
@pytest.mark.parametrize("at", [0, 5, 12])
def test_a_stray_among_numbered_variables_is_set_aside_unless_it_is_asked_for(pattern, at):
    table = SPECTRA.set_axis([pattern.format(j) for j in range(12)], axis=1)
    table.insert(at, "Brix", np.linspace(9, 12, 24))
    text = table.assign(label=CLEAN["class"]).to_csv()
    table, said = read(text)
    assert table.X.shape == (24, 12) and not said and "variables='Brix'" in table.description
    np.testing.assert_allclose(table.meta["Brix"].astype(float), np.linspace(9, 12, 24))
    assert read(text, meta="Brix")[0].X.equals(table.X) and "Brix" in read(text, allow_empty=True)[0].X
    assert read(text, variables="brix")[0].X.columns[at] == "Brix"


def test_a_column_beside_an_axis_can_be_asked_for():
    text = CLEAN.assign(Brix=np.linspace(9, 12, 24)).to_csv()
    assert "Brix" in read(text)[0].meta
    np.testing.assert_allclose(read(text, variables=["Brix"])[0].X["Brix"], np.linspace(9, 12, 24))
    with pytest.raises(ValueError, match="variables='ph' is not in the file"):
        read(text, variables="pH")


def test_a_stray_is_a_band_of_its_own():
    X = read(FILES / "brix_as_variable.csv", variables="Brix")[0].X
    subsets = [np.array([0, 1]), np.array([0, 2])]
    table, _ = band_table(subsets, np.bincount([0, 0, 1, 2], minlength=61) / 2, X.to_numpy(), X.columns)
    assert [words.split()[0] for words in stretches(table, X.columns)] == ["Brix", "0"]
    assert "Brix" in stretches(table, X.columns)


@pytest.mark.parametrize("turned", [False, True])
@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("Wavenumber (cm-1)", 1e7 / AXIS),
        ("", 1e7 / AXIS),
        ("E", 1239.84 / AXIS),
        ("shift", 1e7 / 785 - 1e7 / AXIS),
        ("µm", AXIS / 1000),
        ("Pixel", np.arange(12.0)),
    ],
)
def test_a_second_axis_is_no_sample(name, values, turned):
    table = pd.concat([pd.DataFrame([values.round(3)], [name], SPECTRA.columns), SPECTRA])
    found, _ = read((table.T if turned else table).to_csv(index_label="Wavelength (nm)"))
    np.testing.assert_allclose(found.X, SPECTRA)
    assert found.X.index.tolist() == SPECTRA.index.tolist()


def test_two_axis_rows():
    table, _ = read(FILES / "two_axis_rows.csv")
    assert table.X.shape == (8, 12) and table.X.iloc[0, 0] == 0.314 and "other axis" in table.description
    uneven, _ = read("nm,1000,1250,2000\ncm-1,10000,8000,5000\nS1,.1,.4,.2\nS2,.3,.5,.1")
    assert uneven.X.index.tolist() == ["S1", "S2"] and uneven.axis.tolist() == [1000, 1250, 2000]


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("cell", ["", "NaN", "inf", "OVER", "#DIV/0!"])
@pytest.mark.parametrize(("blind", "ends"), [(["1000", "1002"], (1004, 1022)), (["1020", "1022"], (1018, 1000))])
def test_cells_outside_the_ranges_do_not_matter(blind, ends, cell, layout):
    file = LAYOUTS[layout](CLEAN.assign(**dict.fromkeys(blind, cell)))
    table, _ = read(file, ranges=[ends])
    np.testing.assert_allclose(table.X, SPECTRA.drop(columns=blind))
    assert table.axis.tolist() == AXIS[table.positions].tolist() == table.X.columns.astype(float).tolist()
    with pytest.raises(ValueError, match=r"Row \d+"):
        read(file, ranges=[(1002, 1020)])


@pytest.mark.parametrize("ranges", ["1000:1010", [(1, 2, 3)], [(1, 2), (3,)], 5])
def test_bad_ranges(ranges):
    with pytest.raises(ValueError, match="ranges= takes pairs"):
        read(CLEAN.to_csv(), ranges=ranges)


@pytest.mark.parametrize(
    ("header", "name"), [("", "a.csv"), ("nm,Abs\n", "a.csv"), ("nm,Value\n", "a.csv"), ("nm,oak_3\n", "oak_3")]
)
def test_a_lone_spectrum_is_named(header, name, tmp_path):
    (tmp_path / "a.csv").write_text(header + SPECTRA.iloc[0].to_csv(header=False))
    assert read(tmp_path / "a.csv")[0].X.index.tolist() == [name]
    assert read(FILES / "jar_17.csv")[0].X.index.tolist() == ["jar_17.csv"]


ROWS = np.arange(48)
ILL = ROWS % 12 < 6


def design(columns, groups=None, index=None, y=ILL):
    meta = pd.DataFrame(columns, index=ROWS).astype(str).set_axis(ROWS if index is None else index)
    with collected_warnings() as caught:
        warn_of_design(pd.Series(np.where(y, "ill", "well"), meta.index), meta, groups)
    return " ".join(str(warning.message) for warning in caught)


def specimens(columns, y=ILL):
    return specimens_in_columns(pd.Series(np.where(y, "ill", "well")), pd.DataFrame(columns).astype(str))


@pytest.mark.parametrize("name", ["patient", "Tier", "bottle no"])
def test_a_column_of_replicates_gives_the_specimens(name):
    for y in (ILL, ILL ^ np.isin(ROWS, [3, 20])):
        found = specimens({name: ROWS % 12, "run": ROWS // 12}, y)
        assert found.name == name and found.tolist() == (ROWS % 12).astype(str).tolist()
    assert f"groups={name!r}" in design({name: ROWS % 12}, groups=ROWS // 2)
    assert not design({name: ROWS % 12}, groups=ROWS % 12)


def test_the_reader_states_the_specimens():
    table, said = read(FILES / "replicates_apart.csv")
    assert not said and table.groups.equals(table.meta["patient"]) and "specimens, by 'patient'" in table.description
    assert "gives the class" in read(FILES / "day_confounded.csv", meta="day")[1]


def test_other_signs_of_replicates():
    assert specimens({"donor": ROWS // 12}).nunique() == 4  # each has both classes
    assert specimens({"cow": np.where(ILL, 99, ROWS % 12)}).nunique() == 7  # one class has a single cow
    assert specimens({"when": [f"2024-03-{10 + i % 12 // 2} 09:{i:02}" for i in ROWS]}).nunique() == 6
    assert specimens({"patient": np.where(ROWS < 2, "", ROWS % 12)}).nunique() == 14
    assert specimens({"sample": ROWS % 6 + ROWS // 12 * 6}) is None  # each class is numbered anew


@pytest.mark.parametrize(
    "cells",
    [
        np.where(ILL, "mon", "tue"),
        np.where(ILL ^ (ROWS == 5), 1, 2),
        np.where(ILL, 1, 2 + ROWS % 2),
        [f"0{1 + ill}.03.2024 10:{i:02}:00" for i, ill in enumerate(ILL)],
    ],
)
@pytest.mark.parametrize("groups", [None, ROWS % 24, ROWS % 12 // 2])
def test_a_column_that_gives_the_class(cells, groups):
    assert "'Messtag' gives the class" in design({"Messtag": cells}, groups)


def test_harmless_columns_raise_no_warning():
    columns = {"class code": ILL * 1, "state": np.where(ILL, "I", "W"), "Brix": 9.5 + ILL, "day": ROWS % 2, "note": ""}
    assert not design(columns, index=[f"{'ill' if ill else 'well'}_{i}" for i, ill in enumerate(ILL)])
    rng = np.random.default_rng(0)
    at_random = {f"c{j}": rng.integers(2 + j % 30, size=48) for j in range(120)}
    assert not design(at_random) and specimens(at_random) is None and specimens(columns) is None


def test_the_explorer_takes_several_columns_and_ranges():
    options = reading_options("meta=Brix, meta='pH 2', ranges=1100:1236 -5.5:20")
    assert options == {"meta": ["Brix", "pH 2"], "ranges": [(1100, 1236), (-5.5, 20)]}
    with pytest.raises(ValueError, match="as in ranges="):
        reading_options("ranges=1100")


CASES = [
    ("label_placeholder.csv", "", "no label: '#N/A' (6 samples)"),
    ("unlabelled_rows.csv", "", "The other 56 are used"),
    ("brix_as_variable.csv", "", ""),
    ("replicates_apart.csv", "", ""),
    ("day_confounded.csv", "", "'day' gives the class"),
    ("empty_outside_range.csv", "1100:1236", ""),
]


@pytest.mark.slow_after_first
@pytest.mark.parametrize(("name", "ends", "message"), CASES)
def test_python_the_command_line_and_the_explorer_agree(name, ends, message, capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    options = reading_options(f"ranges={ends}" if ends else "")
    table, said = read(FILES / name, **options)
    assert message in said and bool(said) == bool(message) and table.y.nunique() == 2

    with collected_warnings() as caught:
        source = open_upload(UploadedFile(name, (FILES / name).read_bytes(), options))
    assert message in " ".join(str(warning.message) for warning in caught)
    assert source.spectra.X.equals(table.X)

    with options_spelt(as_flag):
        description = read(FILES / name, **options)[0].description
    for command in (["select", "--cv", "0"], ["monitor", "--gammas", "0.1", "0.05"]):
        capsys.readouterr()
        assert main([command[0], str(FILES / name), *command[1:], *(["--range", ends] if ends else [])]) == 0
        err = capsys.readouterr().err
        assert message in err and description in err
        assert ("--groups none" in err) == (name == "replicates_apart.csv")


@pytest.mark.parametrize("name", ALL_DATA_SETS)
def test_the_benchmark_sets_raise_no_warning(name, data_folder):
    with collected_warnings() as caught:
        if name == "coffee":
            X, y = load_coffee()
            assert not strays_among(X.columns.astype(str).tolist())
            warn_of_design(y, X[[]])
        else:
            table = read_table(file_of(name), verbose=False)
            specimens = table.meta.filter(regex="specimen|Sample Number").to_numpy()
            warn_of_design(table.y, table.meta, specimens[:, 0] if specimens.size else None)
            assert "other axis" not in table.description and "numbered variables" not in table.description
    assert [str(warning.message) for warning in caught] == []


def test_real_files_raise_none_of_these_warnings(data_folder):
    files = [path for path in (data_folder.parent / "files" / "real").glob("*.*") if path.suffix != ".sp"]
    if not files:
        pytest.skip("there is no folder files/real beside the data sets")
    for path in files:
        try:
            table, said = read(path)
        except ValueError as error:  # a file with several channels advises one
            table, said = read(path, channel=re.search("as in channel='(.*)'", str(error))[1])
        for words in ("no label", "a class", "replicates", "the class", "numbered variables", "other axis"):
            assert words not in said + table.description.replace("no labels", ""), path.name
