"""Rows and headings that could pass for samples or for classes. All the files are synthetic."""

import re
from pathlib import Path

import numpy as np
import pytest

from rvs_nb import read_table
from rvs_nb.app.cli import main
from rvs_nb.reading.quantities import choose_channel

FILES = Path(__file__).parents[1] / "files"
pytestmark = pytest.mark.filterwarnings("error")


def read(file, **options):
    return read_table(file.encode() if isinstance(file, str) else file, verbose=False, **options)


def lines(*rows):
    return "".join(",".join(map(str, row)) + "\n" for row in rows)


def values(n_rows, n_columns):
    return np.random.default_rng(0).integers(300, 2000, (n_rows, n_columns))


def folder_with(headings, folder, corner="nm"):
    for name in ("cork_a", "cork_b", "felt_a"):
        rows = np.c_[400:420:2, values(10, len(headings))]
        (folder / f"{name}.csv").write_text(lines([corner, *headings], *rows))
    return folder


def test_numbered_measurements_are_replicates(capsys):
    file = FILES / "replicate_headings.zip"
    assert read(file).y is None
    assert main(["select", str(file), "--cv", "0"])
    assert "--labels" in capsys.readouterr().err
    table = read(file, labels="prefix")
    assert table.X.shape == (24, 30) and table.y.tolist() == ["cork"] * 12 + ["felt"] * 12
    assert table.meta["file"].value_counts().tolist() == [4] * 6 and table.X.index[1] == "cork_a.csv #2"


@pytest.mark.parametrize("form", ["Messung {}", "Y{}", "{}", "Abs_{:03}", "{}. Messung", "spot #{} (counts)"])
def test_any_word_that_is_numbered_in_each_file(form, tmp_path):
    headings = [form.format(number) for number in (1, 2, 3)]
    table = read(folder_with(headings, tmp_path))
    assert table.y is None and table.meta["replicate"].tolist() == headings * 3
    assert read(tmp_path, label="nm").y.tolist() == headings * 3


@pytest.mark.parametrize(
    ("corner", "headings"),
    [
        ("nm", ["oak", "elm"]),
        ("nm", ["PA6", "PA12"]),
        ("nm", ["class 1", "class 2"]),
        ("nm", ["oak 1", "elm 2"]),
        ("label", ["oil 1", "oil 2"]),
    ],
)
def test_classes_that_come_in_each_file(corner, headings, tmp_path):
    assert read(folder_with(headings, tmp_path, corner)).y.tolist() == headings * 3


def test_labels_for_whole_files(tmp_path):
    labels = {"cork_a.csv": "dry", "cork_b.csv": "wet", "felt_a.csv": "dry"}
    table = read(folder_with(["scan 1", "scan 2"], tmp_path), labels=labels)
    assert table.y.tolist() == ["dry", "dry", "wet", "wet", "dry", "dry"]


@pytest.mark.parametrize("names", [["scan 1", "scan 2"], ["Rep_A", "Rep_B"]])
def test_replicates_in_one_table_are_no_classes(names):
    rows = [[name, *row] for name, row in zip(names * 3, values(6, 3), strict=True)]
    assert read(lines(["which", "400 nm", "402 nm", "404 nm"], *rows)).y is None


def test_a_second_axis_of_three_digits():
    table = read(FILES / "rounded_second_axis.csv", labels="prefix")
    assert table.X.shape == (24, 50) and table.X.attrs["unit"] == "nm" and table.X.iat[0, 0] == 0.2184


@pytest.mark.parametrize("step", [0.9, 9.7])
@pytest.mark.parametrize("convert", [lambda nm: 1e7 / nm, lambda nm: 1239.84 / nm, lambda nm: 1e7 / 785 - 1e7 / nm])
def test_a_rounded_second_axis_may_repeat_its_points(convert, step):
    axis = 840 + step * np.arange(100)
    other = ["?", *(f"{point:.2E}" for point in convert(axis))]
    samples = [[f"s{i}", *row] for i, row in enumerate(values(4, 100))]
    assert np.array_equal(read(lines(["id", *axis.round(1)], other, *samples)).X, values(4, 100))


def test_a_nearly_flat_spectrum_is_no_second_axis():
    assert len(read("id,400,402,404\na,3.08,3.08,3.09\nb,1.2,1.1,1.3\n").X) == 2


def test_an_axis_under_placeholder_names():
    table = read(FILES / "axis_under_placeholder_names.csv", label="infected")
    assert table.X.shape == (24, 60) and table.axis.tolist() == list(range(600, 1800, 20))
    assert table.X.index.name == "leafID" and set(table.y) == {"0", "1"} and table.X.attrs["unit"] == "cm⁻¹"


@pytest.mark.parametrize("placeholder", ["Var{}", "V{}", "X{}", "Unnamed: {}", "Column{}"])
@pytest.mark.parametrize("corner", [["nm", ""], ["", ""], ["NA", "NA"], ["", "Wavelength"]])
def test_the_other_names_come_from_the_row_above(corner, placeholder):
    axis = [410, 435, 460, 485, 560, 585, 645, 705]
    samples = [[f"s{i}", i % 2, *row] for i, row in enumerate(values(6, 8))]
    text = lines(["leaf", "ill", *map(placeholder.format, range(3, 11))], corner + axis, *samples)
    table = read(text, label="ill")
    assert np.array_equal(table.X, values(6, 8)) and table.axis.tolist() == axis
    assert table.y.tolist() == list("010101") and table.X.index.name == "leaf"


def test_a_lost_point_is_not_named_after_its_placeholder():
    with pytest.raises(ValueError, match="column 2"):
        read(
            lines(
                ["leaf", "V2", "V3", "V4", "V5"],
                ["nm", "", 402, 404, 406],
                ["a", 0.1, 0.5, 0.2, 0.3],
                ["b", 0.2, 0.1, 0.4, 0.3],
            )
        )


def test_counts_under_uneven_bands():
    table, stated = (read(FILES / "counts_under_uneven_bands.csv", header=header) for header in (None, 1))
    assert table.X.shape == (24, 18) and table.X.equals(stated.X) and table.y.equals(stated.y)


@pytest.mark.parametrize("is_last", [False, True])
def test_six_uneven_bands(is_last):
    rows = [["fruit", 450, 500, 550, 570, 600, 650]] + [
        [["lime", "kiwi"][i % 2], *row] for i, row in enumerate(values(8, 6))
    ]
    table = read(lines(*(row[is_last:] + row[:is_last] for row in rows)))
    assert np.array_equal(table.X, values(8, 6)) and table.y.name == "fruit"


@pytest.mark.parametrize("name", ["lime", "lime 0"])
def test_a_first_sample_that_rises_is_no_header(name):
    rows = [[name, 450, 500, 550, 570, 600, 650]] + [["lime", *row] for row in values(8, 6)]
    with pytest.raises(ValueError, match="looks like data"):
        read(lines(*rows))


def test_the_advice_names_the_absorbance():
    with pytest.raises(ValueError, match="several channels") as error:
        read(FILES / "channel_advice.zip")
    table = read(FILES / "channel_advice.zip", channel=re.search("channel='(.*)'", str(error.value))[1])
    assert table.X.shape == (8, 28) and table.quantity == "absorbance" and table.X.iat[0, 0] == 0.1996


@pytest.mark.parametrize("direction", [1, -1])
@pytest.mark.parametrize("result", ["%T", "Reflectance (%)", "log(1/R)", "Corrected absorbance"])
def test_a_computed_quantity_is_advised_before_any_signal(result, direction):
    with pytest.raises(ValueError, match=re.escape(f"channel={result!r}")):
        choose_channel([result, "Dark", "Sample", "Intensity (counts)", "Absorbance SD"][::direction], None)
