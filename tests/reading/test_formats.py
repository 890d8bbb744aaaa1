"""Each format, whole and damaged, and the limits of size. All files are synthetic."""

import gzip
import io
import tracemalloc
import zipfile

import numpy as np
import pandas as pd
import pytest
import xlwt
from scipy.io import savemat
from spc_io.high_level import SPC, EvenAxis

from rvs_nb import read_table

X = np.random.default_rng(0).integers(1, 999, (6, 14)) / 1024
AXIS, LABELS = np.arange(1000, 1028, 2), ["1", "2"] * 3
FRAME = pd.DataFrame(X, columns=AXIS).assign(label=[1, 2] * 3)


def read(data, **options):
    return read_table(data, verbose=False, **options)


def written(write):
    write(stream := io.BytesIO())
    return stream.getvalue()


def zipped(files):
    with zipfile.ZipFile(stream := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return stream.getvalue()


def xls():
    book = xlwt.Workbook()
    sheet = book.add_sheet("spectra")
    for (i, j), cell in np.ndenumerate(np.vstack([FRAME.columns, FRAME.astype(object)])):
        sheet.write(i, j, cell)
    return written(book.save)


def test_spc_spectra_at_arbitrary_times():
    data = spc()
    table = read_table(bytes([data[0] | 0x08]) + data[1:], verbose=False)  # the flag TRANDM
    np.testing.assert_allclose(table.X, X, rtol=1e-6)


def spc():
    file = SPC(xarray=EvenAxis(1000, 1026, 14))
    for i, row in enumerate(X):
        file.add_subfile(yarray=row, z=i, w=0)
    return file.to_spc_raw().to_bytes()


def jcamp_block(row, title="synthetic"):
    head = f"##TITLE={title}\n##JCAMP-DX=5.01 $$ a remark\n##X_UNITS= 1/CM\n##YUNITS=ABSORBANCE\n##YFACTOR={1 / 1024}\n"
    head += f"##FIRSTX=1000\n##LASTX=1026\n##NPOINTS=14\n##FIRSTY={row[0]}\n##XYDATA= (X++(Y..Y))\n"
    lines = [f"{AXIS[j]}" + "".join(f"{value * 1024:+.0f}" for value in row[j : j + 7]) for j in (0, 7)]
    return head + "\n".join(lines) + "\n##END=\n"


def arff():
    head = "% synthetic\n@RELATION oils\n@attribute id string\n" + "".join(f"@ATTRIBUTE\t'{x}' real\n" for x in AXIS)
    rows = "".join(f"'s {i}',{','.join(map(str, row))},{LABELS[i]}\n" for i, row in enumerate(X))
    return f"{head}@attribute oil {{1,2}}\n@data\n{rows}".encode()


def spectrum(row, axis=AXIS, header=""):
    return header + "".join(f"{x},{y}\n" for x, y in zip(axis, row, strict=True))


FORMATS = {
    "xlsx": lambda: written(lambda stream: FRAME.to_excel(stream, index=False, engine="openpyxl")),
    "ods": lambda: written(lambda stream: FRAME.to_excel(stream, index=False, engine="odf")),
    "xls": xls,
    "gzip": lambda: gzip.compress(FRAME.to_csv(index=False).encode()),
    "zip": lambda: zipped({"oils.csv": FRAME.to_csv(index=False)}),
    "mat": lambda: written(lambda stream: savemat(stream, {"X": X, "wn": AXIS, "y": [1, 2] * 3})),
    "packed mat": lambda: written(
        lambda stream: savemat(stream, {"d": {"X": X.T, "wn": AXIS, "class": LABELS}}, do_compression=True)
    ),
    "arff": arff,
    "spc": spc,
    "jcamp": lambda: ("##TITLE=all\n##DATA TYPE=LINK\n" + "".join(map(jcamp_block, X)) + "##END=\n").encode(),
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", FORMATS)
def test_each_format_gives_the_table(name):
    table = read(FORMATS[name]())
    np.testing.assert_allclose(table.X, X, rtol=1e-12)
    assert table.axis.tolist() == AXIS.tolist()
    assert table.y is None if name in ("spc", "jcamp") else table.y.tolist() == LABELS


@pytest.mark.parametrize("name", FORMATS)
def test_a_file_that_is_cut_short_is_refused_by_name(name, tmp_path):
    data = FORMATS[name]()
    for share in (0.02, 0.1, 0.3, 0.5, 0.7, 0.9):
        (tmp_path / "cut.dat").write_bytes(data[: int(share * len(data))])
        with pytest.raises(ValueError, match=r"cut\.dat"):
            read(tmp_path / "cut.dat")


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("name", FORMATS)
def test_damage_gives_a_table_or_our_own_message(name):
    rng, whole = np.random.default_rng(0), FORMATS[name]()
    for _ in range(8 if "mat" in name else 40):
        data = np.frombuffer(whole, np.uint8).copy()
        data[rng.integers(len(data), size=4)] = rng.integers(256, size=4)
        try:
            assert np.isfinite(read(data.tobytes()).X.to_numpy()).all()
        except ValueError as error:
            assert str(error).endswith(".") and "\n" not in str(error)


@pytest.mark.parametrize(
    ("old", "new"), [("NPOINTS=14", "NPOINTS=15"), ("FIRSTX=1000", "FIRSTX=900"), ("FIRSTY=0", "FIRSTY=7")]
)
def test_jcamp_is_held_to_its_own_records(old, new):
    with pytest.raises(ValueError, match=old.split("=")[0]):
        read(jcamp_block(X[0]).replace(old, new).encode())


def test_a_choice_of_matrices_and_of_their_direction():
    data = written(lambda stream: savemat(stream, {"train": X, "test": X[:3]}))
    with pytest.raises(ValueError, match="sheet='train'"):
        read(data)
    with pytest.warns(UserWarning, match="samples=columns"):
        assert read(data, sheet="test").X.shape == (3, 14)
    assert read(data, sheet="test", samples="columns").X.shape == (14, 3)


def ods_with(row):
    files = zipfile.ZipFile(io.BytesIO(FORMATS["ods"]()))
    content = files.read("content.xml").replace(b"</table:table>", row.encode() + b"</table:table>")
    return zipped({name: files.read(name) for name in files.namelist()} | {"content.xml": content})


CELL = '<table:table-cell office:value-type="float" office:value="1" table:number-columns-repeated="16000"/>'
TOO_LARGE = {
    "gzip": lambda: gzip.compress(b"1," * 500_000) * 3000,
    "zip": lambda: zipped({"a.csv": b"1," * 15_000_000}),
    "gzip in zip": lambda: zipped(
        {f"{i}.gz": gzip.compress(spectrum(X[0]).encode() + b" " * 9_000_000) for i in range(5)}
    ),
    "mat": lambda: written(lambda stream: savemat(stream, {"X": np.zeros((2000, 2000))}, do_compression=True)),
    "ods": lambda: ods_with(f'<table:table-row table:number-rows-repeated="1000000">{CELL}</table:table-row>'),
    "jcamp": lambda: jcamp_block(X[0]).replace("1014+", "1014A%S999999999+").encode(),
}


@pytest.mark.parametrize("name", TOO_LARGE)
def test_what_unpacks_too_far_is_refused_in_little_memory(name):
    data = TOO_LARGE[name]()
    tracemalloc.start()
    with pytest.raises(ValueError, match="over the limit"):
        read(data)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 100e6


def test_empty_rows_at_the_end_of_a_sheet_cost_nothing():
    empty = (
        '<table:table-row table:number-rows-repeated="1000000"><table:table-cell table:number-columns-repeated="1024"/>'
    )
    assert read(ods_with(empty + "</table:table-row>")).X.shape == X.shape


def test_a_folder_of_several_formats_with_a_progress_bar(tmp_path, capsys):
    for name, content in {"a/1.jdx": jcamp_block(X[0]), "b/2.csv": spectrum(X[1, ::-1], AXIS[::-1])}.items():
        (tmp_path / name).parent.mkdir()
        (tmp_path / name).write_text(content)
    (tmp_path / "b/3.spc").write_bytes(spc())
    table = read(tmp_path, progress=True)
    np.testing.assert_allclose(table.X, [*X[:2], *X])
    assert table.y.tolist() == ["a"] + ["b"] * 7 and table.X.index[2] == "b/3.spc #1"
    assert "Reading" in capsys.readouterr().err


def test_slightly_different_axes_are_interpolated_to_their_common_range():
    axes = [np.arange(1000, 1100, 2) + shift for shift in (0.7, 0, 0, -1.2)]
    files = {f"s{i}.csv": spectrum(np.sin(axis / 20), axis) for i, axis in enumerate(axes)}
    with pytest.warns(UserWarning, match="s0.csv.*interpolated"):
        table = read(zipped(files))
    assert table.axis.tolist() == list(range(1002, 1098, 2)) and "interpolated" in table.description
    np.testing.assert_allclose(table.X, [np.sin(table.axis / 20)] * 4, atol=1e-4)
    with pytest.raises(ValueError, match="axes differ: 'far.csv'"):
        read(zipped(files | {"far.csv": spectrum(axes[0], axes[0] + 50)}))


def test_units_in_a_folder():
    with pytest.raises(ValueError, match="differ in their unit"):
        read(zipped({"a.csv": spectrum(X[0], header="nm,A\n"), "b.csv": spectrum(X[1], header="cm-1,A\n")}))
    with pytest.raises(ValueError, match="different units"):
        read(zipped({"a.csv": spectrum(X[0], header="nm,Trans\n"), "b.csv": spectrum(100 * X[1], header="nm,Trans\n")}))
    with pytest.warns(UserWarning, match="c.csv are on another scale"):
        read(zipped({"a.csv": spectrum(X[0]), "b.csv": spectrum(X[1]), "c.csv": spectrum(100 * X[2])}))


def test_a_summary_table_is_not_pooled_with_the_spectra():
    with pytest.raises(ValueError, match="all.csv"):
        read(zipped({"a.csv": spectrum(X[0]), "all.csv": FRAME.to_csv(index=False)}))
