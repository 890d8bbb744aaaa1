"""The file reader. All files are synthetic, but for those in `data_folder`."""

import csv
import io
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest

from rvs_nb.data.tables import read_table

CLEAN = "label,400,402,404\noak,0.1,0.2,0.7\nelm,0.4,0.9,0.6\noak,0.3,0.8,0.5\n"
VALUES = [[0.1, 0.2, 0.7], [0.4, 0.9, 0.6], [0.3, 0.8, 0.5]]
TURNED = "400,0.1,0.4,0.3\n402,0.2,0.9,0.8\n404,0.7,0.6,0.5\n"


def read(text, *args, **options):
    return read_table(text.encode() if isinstance(text, str) else text, *args, verbose=False, **options)


def prefixed(*firsts, sep=","):
    return "".join(f"{first}{sep}{line}\n" for first, line in zip(firsts, CLEAN.splitlines(), strict=True))


def workbook(**sheets):
    book, stream = openpyxl.Workbook(), io.BytesIO()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(stream)
    return stream.getvalue()


@pytest.mark.parametrize("seed", range(150))
@pytest.mark.filterwarnings("ignore:Read as a class")
def test_write_then_read(seed):
    rng = np.random.default_rng(seed)

    def pick(*options):
        return options[rng.integers(len(options))]

    n, p = rng.integers(5, 30), rng.integers(3, 30)
    X = (rng.normal(size=(n, p)) * pick(0.01, 1, 3000)).round(5)
    y = [pick("NA", "007", "Chêne", "red oak", "a,b;c") for _ in range(n)]
    axis = (pick(400, 1728.5) + 2 * np.arange(p))[:: pick(1, -1)]
    spelling, sep, decimal = pick("{:g}", "{:.1f}", "X{:g}", "{:g} cm-1"), pick(*",;\t ", "xlsx"), pick(".", ",")
    fields = [[pick("label", "Class", "GROUP"), *y]]
    if has_id := pick(True, False):
        fields.insert(pick(0, 1), [pick("id", "Sample No"), *(f"{i + 101:04}" for i in range(n))])
    numbers = X.T.tolist() if sep == "xlsx" else [[str(x).replace(".", decimal) for x in row] for row in X.T]
    variables = [[spelling.format(point), *row] for point, row in zip(axis, numbers, strict=True)]
    at = pick(0, 1, p)
    rows = pick(fields + variables, list(zip(*variables[:at], *fields, *variables[at:], strict=True)))
    rows = pick([], [["Timber"], []]) + [[*row, *[""] * (seed % 3) * (sep != " ")] for row in rows] + [[]]
    if sep == "xlsx":
        data = workbook(spectra=rows)
    else:
        stream = io.StringIO()
        csv.writer(stream, delimiter=sep, lineterminator=pick("\n", "\r\n", "\r")).writerows(rows)
        data = stream.getvalue().encode(pick("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"))
    table = read(data)
    np.testing.assert_allclose(table.X, X, rtol=1e-13)
    assert table.y.tolist() == y
    assert table.axis.tolist() == axis.tolist()
    assert table.X.attrs["unit"] == ("cm⁻¹" if "cm" in spelling else None)
    assert table.X.index.tolist() == ([f"{i + 101:04}" for i in range(n)] if has_id else list(range(n)))


@pytest.mark.parametrize(
    "text",
    [
        "sep=;\n" + CLEAN.replace(",", ";"),
        "Timber, second batch\n,,,\n" + CLEAN.replace("\n", ",,\n\n"),
        "Timber, by Ann, May, dry\n" + CLEAN,
        "Timber from the yard\n" + CLEAN.replace(",", "   "),
        "Timber from the old saw mill\n" + CLEAN.replace(",", " "),
        CLEAN.replace(",", " , "),
        CLEAN.replace("label", "tree"),
        CLEAN.replace("404\n", "404\n,AU,AU,AU\n"),
        prefixed("", "", "", ""),
        prefixed("", 0, 1, 2),
        prefixed("Remarks", "ok", "ok", "wet").replace("label", "tree"),
        prefixed("Unnamed: 0", 5, 6, 9),
        prefixed("fat", 1.5, 2.5, 3.5),
        prefixed("", '"1"', '"2"', '"3"')[1:],
        prefixed("note", '"two\nlines"', '5" disc', "x"),
        "Wavelength,oak,elm,oak\n" + TURNED,
        ",oak,elm,oak\n" + TURNED,
        ("Wavelength,oak,elm,oak\n" + TURNED).replace(",", ",,"),
        "id,1,2,3\nlabel,oak,elm,oak\n" + TURNED,
        "id,a,b,c\n,oak,elm,oak\n" + TURNED,
    ],
)
def test_variations_read_as_the_clean_file(text):
    table = read(text)
    assert table.X.to_numpy().tolist() == VALUES
    assert table.y.tolist() == ["oak", "elm", "oak"]
    assert table.axis.tolist() == [400, 402, 404]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        *[
            ("\n" + CLEAN.replace("0.9", bad), "Row 4, column 402")
            for bad in ["", "oops", "NaN", "inf", "1e999", "True"]
        ],
        (CLEAN.replace("0.4,0.9,0.6", "NA,NA,NA"), "Row 3, column 400"),
        (CLEAN.replace("0.1,0.2,0.7", "NA,NA,NA"), "Row 2, column 400"),
        (CLEAN.replace(",0.9", ""), "Row 3 has 3 cells"),
        (CLEAN.replace("0.9", "0,9"), "Row 3 has 5 cells"),
        (CLEAN.replace("0.2", "0,2"), "Row 2 has 5 cells"),
        (CLEAN.replace("0.5", "0,5"), "Row 4 has 5 cells"),
        (CLEAN.replace(",0.5", ""), "Row 4 has 3 cells"),
        (CLEAN.replace("elm", ""), "Row 3, column label has no label"),
        (CLEAN.replace("elm", '"elm'), "Row 3 opens a quote"),
        (CLEAN.replace("402", "400.0"), "repeats the name"),
        (CLEAN.replace("402", "4o2"), "'4o2'"),
        (CLEAN.replace("402", ""), "column 3 has no name"),
        (CLEAN.replace("400", "ca. 400"), "column 2 is named 'ca. 400'"),
        (CLEAN.replace("400", ""), "column 2 has no name"),
        ("nm,oak,elm,oak\n" + TURNED.replace("400", "#REF!"), "Row 2, column 1"),
        (CLEAN.replace("oak", "chêne").encode() + b"\xe9,1,2,3", "Row 5 .*encoding="),
        (CLEAN + CLEAN, "Row 5 repeats the header"),
        ("oak,0.1,0.2,0.7\nelm,0.4,0.9,0.6\n", "header=0"),
        ("nm,oak,elm,oak\n" + TURNED.replace("0.9", "x"), "Row 3, column 3"),
        ("nm,oak,elm,oak\n" + TURNED.replace("402", "4o2"), "Row 3, column 1"),
        ("label,oak,elm,\n" + TURNED, "Row 1, column 4 has no label"),
        (prefixed("class", "a", "a", "b"), "'class', 'label'.*label="),
        (",500,502,504\n" + TURNED, "samples="),
        ("label\ta\tb\noak\t1,234\t5\nelm\t2,345\t7", "decimal="),
        (b"", "empty"),
        (b"label,400,402\n", "no rows"),
        (bytes(range(256)), "binary"),
        (b"\xd0\xcf\x11\xe0 old", r"\.xls"),
        (b"PK\x03\x04 cut short", "damaged"),
    ],
)
def test_refusals_name_the_cause(text, message):
    with pytest.raises(ValueError, match=message) as error:
        read(text)
    assert "\n" not in str(error.value)


@pytest.mark.filterwarnings("ignore:Labels that differ")
def test_damage_gives_a_table_or_our_own_message():
    rng = np.random.default_rng(0)
    for _ in range(400):
        data = bytearray((CLEAN if rng.random() < 0.5 else "nm,oak,elm,oak\n" + TURNED).encode())
        for _ in range(rng.integers(1, 6)):
            at = rng.integers(len(data))
            data[at : at + rng.integers(9)] = bytes(rng.choice(list(b',;\t \n"x1.'), rng.integers(3)).tolist())
        try:
            assert np.isfinite(read(data).X.to_numpy()).all()
        except ValueError as error:
            assert str(error).endswith(".") and "\n" not in str(error), bytes(data)


def test_arguments_settle_ambiguity():
    assert read(prefixed("class", "a", "a", "b"), " LABEL ").meta["class"].tolist() == ["a", "a", "b"]
    assert read(",500,502,504\n" + TURNED, samples="columns").X.to_numpy().tolist() == VALUES
    assert read("label\ta\tb\noak\t1,234\t5\nelm\t2,345\t7", decimal=".").X["a"].tolist() == [1234, 2345]
    assert read(CLEAN.replace("oak", "берёза").encode("cp1251"), encoding="cp1251").y[0] == "берёза"
    assert read("a,b\n1,2\n" + CLEAN, header=3).X.shape == (3, 3)
    assert read("jar,a,b\n7,1,2\n9,3,5", meta=["JAR"]).X.index.tolist() == ["7", "9"]
    assert read("jar,a,b\n10,1,2\n20,3,5\n30,1,1", meta=["jar"]).X.shape == (3, 2)
    assert read("dose,a,b\n10,1,2\n20,3,5\n30,1,1", "dose").y.tolist() == ["10", "20", "30"]
    assert read(CLEAN, False).y is None
    with pytest.raises(ValueError, match="label='tree' is not in the file"):
        read(CLEAN, "tree")


def test_plain_and_unlabelled_tables():
    iris = read("Id,Sepal.Length,Petal Width,Species\n1,5.1,0.2,setosa\n2,4.9,0.3,setosa\n3,6.3,2.5,virginica")
    assert list(iris.X) == ["Sepal.Length", "Petal Width"] and iris.axis is None and iris.y.name == "Species"
    assert read("label,a,b,a\nx1,1,2,3\nx2,4,5,6").X.to_numpy().tolist() == [[1, 4], [2, 5], [3, 6]]
    for text in ["id,400,402\n007,0.1,0.2", "400 0.1\n402 0.2", "Wavenumber;Abs\n400;0,1\n402;0,2"]:
        table = read(text)
        assert table.y is None and table.X.to_numpy().tolist() == [[0.1, 0.2]]


def test_a_header_of_bare_numbers():
    for n in (1, 2, 3):
        text = "400,402,404\n" + "\n".join(",".join(map(str, row)) for row in VALUES[:n])
        assert read(text).X.to_numpy().tolist() == VALUES[:n]


def test_spellings_of_a_label_merge_with_a_warning():
    with pytest.warns(UserWarning, match="one class"):
        assert read(CLEAN + " OAK ,1,2,3").y.tolist() == ["oak", "elm", "oak", "oak"]


def test_sources_and_description(tmp_path, capsys):
    (path := tmp_path / "timber.csv").write_text(CLEAN)
    for source in [path, str(path), memoryview(CLEAN.encode()), io.BytesIO(CLEAN.encode())]:
        table = read_table(source)
        assert table.X.to_numpy().tolist() == VALUES and capsys.readouterr().out == f"{table!r}\n"
    with pytest.raises(FileNotFoundError):
        read_table(tmp_path / "absent.csv")


def test_sheets():
    data = workbook(first=[["a", "b"], [1, 2]], second=[["a", "b"], [3, 4]])
    assert read(data, sheet="Second").X["a"].tolist() == [3]
    with pytest.raises(ValueError, match="sheet="):
        read(data)


def test_size_limits(tmp_path, monkeypatch):
    monkeypatch.setattr("rvs_nb.reading.files.MAX_BYTES", 1000)
    (path := tmp_path / "large.csv").write_text(CLEAN * 100)
    with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("sheet.xml", "0" * 2000)
    for source, what in [
        (path, "file"),
        (path.read_bytes(), "file"),
        (tmp_path, "folder"),
        (packed.getvalue(), "archive"),
    ]:
        with pytest.raises(ValueError, match=f"{what} has .* over the limit"):
            read_table(source)


def test_folders(tmp_path):
    files = {
        "elm/s10.csv": "Wavelength (nm),Absorbance\n400,0.4\n402,0.9\n404,0.6",
        "elm/s2.txt": "Title of the scan\n400\t0,1\n402\t0,2\n404\t0,7",
        "oak/s1.dpt": "404 0.5\n402 0.8\n400 0.3",
        "oak/Thumbs.db": "\0",
        ".DS_Store": "\0",
    }
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text)
    table = read(tmp_path)
    assert table.X.to_numpy().tolist() == VALUES and table.X.attrs["unit"] == "nm"
    assert table.y.to_dict() == {"elm/s2.txt": "elm", "elm/s10.csv": "elm", "oak/s1.dpt": "oak"}
    assert read(tmp_path / "elm").y is None
    (tmp_path / "oak/s3.txt").write_text("400 0.3\n402 0.8\n405 0.5")
    with pytest.raises(ValueError, match="oak/s3.txt"):
        read(tmp_path)


def test_simulated_reference(reference):
    table, expected = read(reference / "simulated.csv"), pd.read_csv(reference / "simulated.csv")
    pd.testing.assert_frame_equal(table.X, expected.drop(columns="label"))
    assert table.axis is None and table.y.tolist() == expected["label"].astype(str).tolist()


@pytest.mark.parametrize(
    ("name", "shape", "sizes", "meta"),
    [
        ("meat_nir.csv", (231, 1050), [32, 55, 34, 55, 55], []),
        ("FTIR_Spectra_olive_oils.csv", (120, 570), [20, 34, 16, 50], ["Sample Number:", "Group Code:"]),
        ("MIR_Fruit_purees.csv", (983, 235), [632, 351], []),
    ],
)
def test_published_files(data_folder, name, shape, sizes, meta):
    table = read(data_folder / name)
    assert table.X.shape == shape and len(table.axis) == shape[1] and list(table.meta) == meta
    assert table.y.value_counts().sort_index().tolist() == sizes
