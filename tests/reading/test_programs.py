"""MATLAB's names and data sets, and formulas in workbooks. All files are synthetic."""

import io
import zipfile
from pathlib import Path

import numpy as np
import pytest
from openpyxl import Workbook
from scipy.io import savemat
from scipy.io.matlab import MatlabObject

from rvs_nb import read_table

FILES = Path(__file__).parents[1] / "files"
X = np.random.default_rng(0).random((4, 6))
AXIS = np.arange(1100.0, 1112, 2)
NAMES = ["fat", "ash", "oil", "water", "salt", "sugar"]
pytestmark = pytest.mark.filterwarnings("error")


def read(data, **options):
    return read_table(data, verbose=False, **options)


def mat(variables, **options):
    savemat(file := io.BytesIO(), variables, **options)
    return file.getvalue()


def test_names_do_not_turn_a_matrix_unless_they_say_whose_they_are():
    with pytest.warns(UserWarning, match="samples=columns"):
        table = read(FILES / "named_columns.mat")
    assert table.X.to_dict("list") == {"fat": [0.11, 0.14], "ash": [0.52, 0.55], "oil": [0.93, 0.96]}
    assert read(FILES / "named_columns.mat", samples="columns").X.index.tolist() == NAMES[:3]
    assert read(mat({"X": X, "sample_names": NAMES})).X.index.tolist() == NAMES


@pytest.mark.parametrize("matrix", [X, X.T, X.T @ X], ids=["rows", "columns", "square"])
def test_names_of_variables(matrix):
    table = read(
        mat({"X": matrix, "varlabels": np.array(NAMES, object)}), samples="rows" if matrix.size > 24 else "auto"
    )
    assert table.X.columns.tolist() == NAMES and table.meta.empty


def test_version_4():
    data = mat({"X": X, "wavelength": AXIS, "y": [1.0, 2, 1, 2]}, format="4")
    table = read(data)
    assert np.array_equal(table.X, X) and np.array_equal(table.axis, AXIS) and table.y.tolist() == list("1212")
    with pytest.raises(ValueError, match="MATLAB file is cut short"):
        read(data[:100])


def cells(shape, filled):
    array = np.empty(shape, object)
    for place in np.ndindex(shape):
        array[place] = filled.get(place, np.zeros((0, 0)))
    return array


def data_set(**fields):
    empty = {name: cells((2, 2), {}) for name in ("label", "axisscale", "class")}
    fields = {"name": "oils", "date": [2020.0, 1, 2, 3, 4, 5], "data": X} | empty | fields
    record = np.empty((1, 1), [(name, object) for name in fields])
    record[0, 0] = tuple(fields.values())
    return MatlabObject(record, "dataset")


def test_a_data_set_keeps_its_axis_names_and_classes():
    oils = data_set(
        axisscale=cells((2, 2), {(1, 0): AXIS, (1, 1): "Wavelength (nm)"}),
        label=cells((2, 2), {(0, 0): np.array(["s1", "s2", "s3", "s10"])}),
        classlookup=cells((2, 1), {(0, 0): np.array([[0, "Class 0"], [1, "olive"], [2, "hazel"]], object)}),
        include=cells((2, 1), {(0, 0): np.arange(1, 5), (1, 0): np.arange(1, 7)}),
        **{"class": cells((2, 2), {(0, 0): np.array([1.0, 1, 2, 2]), (0, 1): "oil"})},
    )
    table = read(mat({"oils": oils, "other": data_set()}), sheet="oils")
    assert np.array_equal(table.X, X) and np.array_equal(table.axis, AXIS) and table.X.attrs["unit"] == "nm"
    assert table.y.to_dict() == {"s1": "olive", "s2": "olive", "s3": "hazel", "s10": "hazel"}


def test_a_data_set_with_several_sets_of_classes_and_an_excluded_sample():
    oils = data_set(
        label=cells((2, 2), {(1, 0): np.array(NAMES)}),
        include=cells((2, 1), {(0, 0): np.arange(1, 4), (1, 0): np.arange(1, 7)}),
        **{"class": cells((2, 2, 2), {(0, 0, 0): [1, 1, 2, 2], (0, 0, 1): [3, 4, 3, 4], (0, 1, 1): "day"})},
    )
    with pytest.warns(UserWarning, match="excluded"):
        table = read(mat({"oils": oils}), label="day")
    assert table.X.columns.tolist() == NAMES and table.y.tolist() == list("3434")


def workbook(*rows):
    book = Workbook()
    for row in rows:
        book.active.append(row)
    book.save(file := io.BytesIO())
    return file.getvalue()


def test_a_formula_without_a_value_is_named():
    with pytest.raises(ValueError, match="formula with no stored value in C3.*save it"):
        read(FILES / "formula_not_cached.xlsx")
    with pytest.warns(UserWarning, match="formula with no stored value in C3"):
        assert read(FILES / "formula_not_cached.xlsx", allow_empty=True).X.isna().sum().sum() == 1
    with pytest.raises(ValueError, match="formula with no stored value in A1"):
        read(workbook(["=1+1"]))


def test_a_formula_with_a_value_is_read():
    data = workbook(["id", 400, 402, 404, "remark"], ["a", 0.1, "=1+1", 0.3, '=""'], ["b", 0.4, 0.5, 0.6, "ok"])
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(file := io.BytesIO(), "w") as new:
        for name in old.namelist():
            content = old.read(name).replace(b"1+1</f>", b"1+1</f><v>2</v>")
            new.writestr(name, content.replace(b'r="E2"', b'r="E2" t="str"'))
    assert read(file.getvalue()).X.at["a", "402"] == 2
