"""Files as labs bring them: the synthetic ones in tests/files, and real ones where they are at hand."""

import gzip
import io
import json
import re
import tracemalloc
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from rvs_nb import TBICSelector, read_table
from rvs_nb.app.cli import main
from rvs_nb.display.report import write_report

MADE = Path(__file__).parents[1] / "files"
CLEAN = pd.read_csv(MADE / "clean.csv", index_col="sample")
VALUES, LABELS, AXIS = CLEAN.drop(columns="class").to_numpy(), CLEAN["class"].tolist(), list(range(1000, 1024, 2))


def read(name, **options):
    return read_table(MADE / name, verbose=False, **options)


def advised(error):
    """The argument that an error gives as its example."""
    name, value = re.search(r"as in (\w+)='(.*)'", str(error)).groups()
    return {name: value}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("name", "options", "n", "labels", "axis"),
    [
        ("clean.csv", {}, 24, LABELS, AXIS),
        ("xy_pairs_classes.csv", {}, 24, LABELS, AXIS),
        ("xy_pairs_cary.csv", {}, 24, LABELS, AXIS),
        ("long_table.csv", {}, 24, LABELS, AXIS),
        ("units_row.csv", {}, 6, None, AXIS),
        ("units_row_and_classes.csv", {}, 24, LABELS, AXIS),
        ("map_xy_as_labels.csv", {}, 24, None, AXIS),
        ("horiba_map.txt", {}, 6, None, AXIS),
        ("prefixed_axis.csv", {}, 24, LABELS, AXIS),
        ("thousands_axis.csv", {}, 24, LABELS, list(range(994, 1018, 2))),
        ("footer_cary.csv", {}, 1, None, AXIS),
        ("ucr_headerless.tsv", {}, 24, ["2", "1"] * 12, None),
        ("ucr_headerless.tsv", {"header": 0}, 24, ["2", "1"] * 12, None),
        ("renishaw_single.txt", {}, 1, None, [point + 0.25 for point in AXIS]),
        ("two_columns.xy", {}, 1, None, AXIS),
        ("separate_labels/spectra.csv", {"labels": MADE / "separate_labels/labels.csv"}, 24, LABELS, AXIS),
        ("separate_labels", {"labels": "labels.csv"}, 24, LABELS, AXIS),
        ("class_in_column_name.csv", {"labels": "prefix"}, 24, LABELS, AXIS),
        ("jcamp_affn.jdx", {}, 1, None, AXIS),
        ("orange_3row.tab", {}, 24, LABELS, AXIS),
        ("orange_meta.tab", {}, 24, LABELS, None),
        ("small.arff", {}, 24, LABELS, None),
    ],
)
def test_layouts_of_the_clean_file(name, options, n, labels, axis):
    table = read(name, **options)
    np.testing.assert_allclose(table.X, VALUES[:n])
    assert (table.y is None and labels is None) or table.y.tolist() == labels
    assert (table.axis is None and axis is None) or table.axis.tolist() == axis


@pytest.mark.parametrize(
    ("name", "columns"),
    [("horiba_map.txt", ["x", "y"]), ("prefixed_axis.csv", ["sample", "moisture"]), ("orange_meta.tab", ["run"])],
)
def test_what_is_no_variable_is_set_aside(name, columns):
    assert list(read(name).meta) == columns


@pytest.mark.parametrize(
    ("name", "options", "n"), [("footer_ocean", {}, 4), ("class_in_file_name", {"labels": "prefix"}, 8)]
)
def test_folders(name, options, n):
    table = read(name, **options)
    rows = [int(re.search(r"\d+", file)[0]) - 1 for file in table.X.index]
    assert sorted(rows) == list(range(n)) and table.y.tolist() == [LABELS[row] for row in rows]
    np.testing.assert_allclose(table.X, VALUES[rows])


def test_other_files_that_need_no_option():
    table = read("unnamed_id_header.csv")
    assert table.X.shape == (24, 12) and table.X.index[0] == "S01.spc" and table.X.iat[0, 0] == 481.4
    table = read("old_excel.xls")
    assert table.X.shape == (2, 3) and table.axis.tolist() == AXIS[:3] and table.y.tolist() == ["a", "b"]


@pytest.mark.parametrize(
    ("name", "first", "axis"), [("channels_as_samples.txt", 0.5035, AXIS), ("bwtek.txt", 500, 1.62 * np.arange(10))]
)
def test_a_channel_is_asked_for_and_the_advice_works(name, first, axis):
    with pytest.raises(ValueError, match="several channels") as error:
        read(name)
    table = read(name, **advised(error.value))
    assert len(table.X) == 1 and table.y is None and table.X.iat[0, 0] == first
    np.testing.assert_allclose(table.axis, axis, atol=0.02)


def test_warnings():
    with pytest.warns(UserWarning, match="'operator', but 'adulterated'") as caught:
        read("operator_as_labels.csv")
    assert read("operator_as_labels.csv", **advised(caught[0].message)).y.tolist() == ["1", "0"] * 12
    with pytest.warns(UserWarning, match="repeats 1008"):
        table = read("repeated_point.txt")
    assert table.X.shape == (1, 11) and table.X.iat[0, 4] == pytest.approx(VALUES[0, 4:6].mean())


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("xy_pairs_ragged.txt", {}, "axes differ"),
        ("mixed_y_units", {}, "different units.*olive/s1.csv.*olive/s11.csv"),
        ("binary.ispd", {}, "binary.*Export"),
        ("ucr_headerless.tsv", {"header": 1}, "header=0"),
        ("separate_labels", {}, "labels.csv.*labels="),
    ],
)
def test_refusals(name, options, message):
    with pytest.raises(ValueError, match=f"{name}.*{message}"):
        read(name, **options)


def test_a_far_cell_is_refused_in_little_memory():
    tracemalloc.start()
    with pytest.raises(ValueError, match="stray cells"):
        read("far_column.xlsx")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 100e6


def test_a_measurement_is_no_label():
    table = read("continuous.csv")
    with pytest.raises(ValueError, match="measurement"):
        TBICSelector().fit(table.X, table.y)


def test_odd_text_stays_text_in_the_report(tmp_path):
    table = read("odd_text.csv")
    write_report(TBICSelector().fit(table.X, table.y), table.X, table.y, tmp_path / "r.html", validation=False)
    assert "&lt;script&gt;" in (page := (tmp_path / "r.html").read_text()) and "<script>" not in page


def test_the_command_line_takes_labels_from_elsewhere(tmp_path, capsys):
    labels, model = tmp_path / "labels.csv", str(tmp_path / "m.json")
    CLEAN[["class"]].assign(jar=np.arange(24) // 4 * 2 + np.arange(24) % 2)[::-1].to_csv(labels)
    select = ["select", str(MADE / "separate_labels/spectra.csv"), "--json"]
    assert main(select) == 1 and "--labels" in capsys.readouterr().err
    assert main([*select, "--labels", str(labels), "--save", str(labels)]) == 1 and "input" in capsys.readouterr().err
    assert main([*select, "--labels", str(labels), "--groups", "jar", "--save", model]) == 0
    assert json.loads(capsys.readouterr().out)["selected"][0] == "1010"
    for file, *flags in (["prefixed_axis.csv"], ["long_table.csv"], ["channels_as_samples.txt", "--channel", "refl"]):
        assert main(["predict", model, str(MADE / file), *flags]) == 0
        predicted = pd.read_csv(io.StringIO(capsys.readouterr().out))["predicted"].tolist()
        assert predicted == LABELS[: len(predicted)]


REAL = [  # the file, its spectra and points, the first and last point of the axis, and the first value
    ("CuPCtS_H2O_vis.csv", 1, 141, 899.99579, 200.01888, 0.03348614),
    ("PbSe batch 1.txt", 1, 1801, 2500, 700, 0.10852),
    ("MoS2_fromCzech2015.txt", 1, 821, 340, 750, 0.1308),
    ("CuPCtS_powder_ATR.dpt", 1, 7259, 3999.219, 499.54073, -0.0137),
    ("tsunami.scope", 1, 2048, 339.95, 1013.55, 0),
    ("PST02_iRPlus785_Z020_100_1300ms.txt", 1, 1743, -42.14, 3000.64, -74),
    ("[FTIRText]020.txt", 1, 27, 399.26491, 449.41413, 81.70826),
    ("labspec_raman_example.txt", 1, 341, 201.795, 798.317, 45.0984),
    ("raman_example.txt", 1, 1011, 1879.4492, 0.380859, 381.0304),
    ("raman_example.wdf", 1, 1011, 1879.4492, 0.38085938, 381.0304),
    ("1908047U1_0001.Raw8.txt", 1, 1921, 128.909, 1160.368, 231.779),
    ("flu1.txt", 1, 181, 405, 495, 27.15),
    ("paracetamol.txt", 1, 4057, 3200.07, 96.7865, 299.229),  # 4064 rows, of which seven repeat a point
    ("ts.txt", 100, 1024, 2135.1912, -122.41003, 6244),
    ("map.txt", 398, 616, 50, 3500, 0),
    ("Witec-Map_full.txt", 25, 1024, 87.7367, 2821.31, 994),
    ("ftir_pva_without_header.csv", 1, 863, 674.9918, 3999.809, 0.01356988),
    ("fitr_nitrocellulose.jdx", 1, 7154, 7498.994, 599.91952, 0.6897301),
    ("ftir_ps.0", 1, 2126, 4497.5368, 399.22389, 0.02361715),
    ("raman_atacamit.spc", 1, 559, 117.77999, 1050, 218.72),
    ("ftir_polyethylene_reflectance_adjustment_not_working.spa", 1, 1738, 3999.8086, 649.92072, 100.4965),
    ("ethanol.jdx", 1, 3570, 461.563, 3807.5, 0.966),
    ("spectra.csv", 84, 1732, 400.19922, 3798.6436, 173.3333),
]
SELF_CHECKING = [name for name, *_ in REAL if name.endswith((".wdf", ".0", ".spc", ".spa", ".jdx"))]


@pytest.fixture
def real(data_folder):
    if not (folder := data_folder.parent / "files" / "real").is_dir():
        pytest.skip("the real instrument files belong in files/real, beside the folder that RVS_NB_DATA names")
    return folder


@pytest.mark.filterwarnings("ignore:The axis repeats")
@pytest.mark.parametrize(("name", "n", "p", "first", "last", "value"), REAL, ids=[row[0] for row in REAL])
def test_real_files(real, name, n, p, first, last, value):
    options = {}
    if name.startswith("PST02"):
        with pytest.raises(ValueError, match="several channels") as error:
            read_table(real / name)
        options = advised(error.value)
    table = read_table(real / name, verbose=False, **options)
    assert table.X.shape == (n, p) and table.y is None
    np.testing.assert_allclose([*table.axis[[0, -1]], table.X.iat[0, 0]], [first, last, value], rtol=2e-6)


def test_a_real_wire_file_without_the_end_of_its_settings(real):
    data = (real / "raman_example.wdf").read_bytes()
    for end in (-2, len(data) // 2):
        with pytest.warns(UserWarning, match="spectra and their axis are whole"):
            assert read_table(data[:end]).X.equals(read_table(data).X)


def test_a_real_opus_file_with_two_absorbances(real):
    file = real / "BF_lo_01_soil_cal.1"
    firsts = [read_table(file, channel=channel).X.iat[0, 0] for channel in (None, "Absorbance 2", "Absorbance")]
    np.testing.assert_allclose(firsts, [0.123978, 0.123978, 0.123222], atol=1e-6)


def test_real_files_without_a_header_or_a_reader(real):
    table = read_table(real / "Coffee_TRAIN.txt", verbose=False)
    assert table.X.shape == (28, 286) and table.X.iat[0, 0] == -0.51841899 and set(table.y) == {"0", "1"}
    with pytest.raises(ValueError, match=r"spectra\.sp.*PerkinElmer.*export"):
        read_table(real / "spectra.sp")


@pytest.mark.parametrize("name", SELF_CHECKING)
def test_real_formats_are_known_by_content_in_an_archive(real, name):
    data, packed = (real / name).read_bytes(), io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        archive.writestr("a/one.txt", data)
        archive.writestr("b/two", gzip.compress(data))
    table = read_table(packed.getvalue(), verbose=False)
    assert table.y.tolist() == ["a", "b"] and (table.X.to_numpy() == read_table(data).X.to_numpy()).all()


@pytest.mark.parametrize("name", SELF_CHECKING)
def test_real_formats_that_are_cut_short_are_refused(real, name, tmp_path):
    data = (real / name).read_bytes()
    if name.endswith(".wdf"):  # only settings follow the axis
        data = data[: data.index(b"WXDA")]
    for share in (0.003, 0.02, 0.1, 0.3, 0.5, 0.7, 0.9):
        (tmp_path / "cut.dat").write_bytes(data[: int(share * len(data))])
        with pytest.raises(ValueError, match=r"cut\.dat"):
            read_table(tmp_path / "cut.dat")
