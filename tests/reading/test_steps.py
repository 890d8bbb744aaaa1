"""Each step of reading by itself, on a few synthetic cells."""

import gzip
import io
import zipfile

import numpy as np
import pytest
from openpyxl import Workbook
from scipy.io import savemat

from rvs_nb.reading import cells, files, head, labels, quantities, words
from rvs_nb.reading.by_column import further_axes, parts_by_column
from rvs_nb.reading.by_row import find_header, parts_by_row
from rvs_nb.reading.cells import grid_of
from rvs_nb.reading.folders import folder_parts
from rvs_nb.reading.formats import file_parts
from rvs_nb.reading.layout import choose_layout, proposals_for, take_apart
from rvs_nb.reading.long_tables import long_parts
from rvs_nb.reading.parts import Field, Parts, Settings, array_parts, average_repeats, on_one_axis
from rvs_nb.reading.programs import workbook_grid


def head_of(text):
    return head.read_head(grid_of(text), Settings())


def read_as(layout, text):
    return layout(grid_of(text), head_of(text), Settings())


def test_runs_of_cells():
    points = ["400", "402", "404", "404", "406"]
    assert words.is_mostly_monotone(points) and not words.is_monotone(points)
    assert not words.is_mostly_monotone(["0", "0", "1", "1", "2"])


def test_headings():
    assert words.names_label(" CLASS ") and words.names_identifier("Sample No.") and not words.names_identifier("acid")
    assert words.names_axis("Wavelength (nm)")
    assert not words.names_axis("thickness (nm)") and not words.names_axis("Laser wavelength")
    assert words.coordinates_among(["X (µm)", "Y (µm)", "oil"]) == ["X (µm)", "Y (µm)"]
    assert not words.coordinates_among(["y", "oil"])
    assert words.stated_axis_unit(["400", "402"], [], ["Laser wavelength (nm): 785", "XUNITS 1/CM"]) == "cm⁻¹"


def test_the_points_of_an_axis():
    with pytest.warns(UserWarning, match="averaged"):
        values, names = average_repeats(np.array([[1.0, 2, 4, 5, 6]]), ["400", "402", "402.0", "404", "406"], "abcde")
    assert values.tolist() == [[1, 3, 5, 6]] and names == ["400", "402", "404", "406"]
    assert array_parts(np.float32([400.1, 402.1]), [0.5, 0.6], "nm", None).names == ["400.1", "402.1"]


def test_one_axis():
    def line(start, stop):
        axis = np.arange(start, stop, 2)
        return array_parts(axis, axis / 100, None, None)

    with pytest.warns(UserWarning, match="interpolated"):
        pooled = on_one_axis([line(400, 440), line(400.5, 440)], ["a", "b"])
    assert pooled.names[0] == "402" and np.allclose(pooled.values[0], pooled.values[1])
    with pytest.raises(ValueError, match="axes differ"):
        on_one_axis([line(400, 440), line(420, 460)], ["a", "b"])


@pytest.mark.parametrize(
    ("step", "message"),
    [
        (lambda: files.check_size(3 * 10**9), "limit of 2 GB"),
        (lambda: files.check_spread(40_000, 16_384, 50_000), "stray cells"),
        (lambda: files.Allowance(packed=10**5).spend(10**8), "100 times"),
        (lambda: files.without_gzip(gzip.compress(bytes(30_000_000)), files.Allowance(30_000)), "over the limit"),
        (lambda: cells.find_decimal(["1,234", "980"], "\t"), "decimal="),
        (lambda: head.check_length(["NPOINTS\t1801"], 900), "cut short"),
        (lambda: file_parts(b"PEPE2D constant interval DataSet file\0", Settings()), "PerkinElmer"),
    ],
)
def test_refusals(step, message):
    with pytest.raises(ValueError, match=message):
        step()


def test_a_library_that_reads_past_the_end():
    with pytest.raises(ValueError, match="OMNIC file is cut short"), files.library_reading("OMNIC"):
        files.StrictBytes(b"abc").read(4)


def test_unpacking():
    assert files.without_gzip(gzip.compress(b"400,0.5"), files.Allowance()) == b"400,0.5"
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name in ["oils/olive/s10.csv", "oils/olive/s2.csv", "oils/hazel/s1.csv", "__MACOSX/oils/._s1.csv"]:
            archive.writestr(name, "400,0.5")
    found = files.archive_files(packed.getvalue(), files.Allowance())
    assert list(found) == ["hazel/s1.csv", "olive/s2.csv", "olive/s10.csv"]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_encodings(encoding):
    data = "café\r\n".encode(encoding)
    assert cells.decode(data, cells.find_encoding(data)) == "café\n"


def test_rows_and_separators():
    assert cells.filled_lines('id,note\n;;\n1,"two\nlines"\n2,x') == {1: "id,note", 3: '1,"two lines"', 5: "2,x"}
    assert [cells.find_sep([line]) for line in ["oak;1,5;2,5", "red oak,1,5", "400,5  0,25"]] == [";", ",", " "]
    assert grid_of("Scan 1 of 2\n400;0,5\n402;0,6\n404;0,4\nGain 2 dB\nSlit 1 nm\n").cells(2) == ["400", "0,5"]


def test_numbers():
    assert cells.to_number("1.234,5", cells.find_decimal(["0,5", "2"], "\t")) == 1234.5
    assert cells.without_thousands(["998", "1.000", "1.002"], None) == ["998", "1000", "1002"]
    assert cells.without_thousands(["1,000", "1,002"], ".") == ["1000", "1002"]
    assert cells.without_thousands(["1,000", "1,002"], ",") == ["1,000", "1,002"]
    block = cells.read_block(grid_of("id;400\n007;0,5\nNA;oops"), [2, 3], 2, [0], ",")
    assert block[0].tolist() == ["007", "NA"]
    with pytest.raises(ValueError, match="Row 3, column 400 has 'oops'"):
        cells.block_values(block[[1]], ["400"], ",", Settings())


def test_what_surrounds_a_table():
    assert len(head.without_footer(grid_of("400,0.5\n402,0.6\n>>>>>End of data<<<<<\n"), 1, 2).lines) == 2
    assert len(head.without_footer(grid_of("a,oak,0.5,0.2\nb,elm,0.6,0.1\nc,oa"), 1, 2).lines) == 3
    spectrum = "".join(f"{400 + 2 * j},0.5\n" for j in range(9))
    assert max(head.main_run(grid_of(f"nm,Abs\n{spectrum}\nPeaks\n404,0.5\n")).lines) == 10
    pixels = grid_of("Pixel;Wavelength;Raw\n0; ;7\n1;785;8\n2;786;9\n3; ;7")
    assert list(head.without_uncalibrated(pixels, 2).lines) == [1, 3, 4]


def test_the_header():
    found = head_of("Oak samples\nlabel,400,402\n1,red,0.5,0.6\n2,white,0.4,0.1")
    assert found.titles == ["Oak samples"] and found.rows[0] == ["", "label", "400", "402"]
    assert find_header(found) == 0
    assert find_header(head_of("red,0.5,0.6,0.9\nwhite,0.4,0.1,0.8")) is None


def orientation_of(head):
    return choose_layout(proposals_for(head)).samples


def test_orientation():
    rest = ",400,402\n101,.1,.2\n102,.3,.4\n103,.5,.6"
    assert orientation_of(head_of("id" + rest)) == "rows"
    assert orientation_of(head_of("nm" + rest)) == "columns"
    assert orientation_of(head_of(",400,402,404\n0,.1,.2,.1\n5.8,.3,.4,.2\n11.4,.5,.6,.3")) == "rows"
    with pytest.raises(ValueError, match="samples="):
        orientation_of(head_of(rest))


def test_a_sample_a_row():
    parts = read_as(parts_by_row, "id,400,402,label\n007,0.1,0.2,oak\n008,0.3,0.4,elm")
    assert parts.names == ["400", "402"] and parts.fields[0].cells == ["007", "008"]
    parts = read_as(parts_by_row, "1,0.5,0.2,0.3\n2,0.1,0.4,0.2\n1,0.6,0.1,0.4\n2,0.2,0.5,0.1")
    assert parts.names == ["x1", "x2", "x3"] and parts.fields[0].cells == ["1", "2", "1", "2"]


def test_a_sample_a_column():
    assert further_axes(head_of("400,.1,400,.4\n402,.3,402,.2\n404,.2,404,.5"), 0, 0) == [2]
    parts = read_as(parts_by_column, "id,1,2,3\nWavenumber,oak,oak,elm\n1730,.1,.2,.3\n1728,.4,.5,.6")
    assert parts.values.shape == (3, 2) and parts.unit == "cm⁻¹" and parts.fields[1].cells == ["oak", "oak", "elm"]
    parts = read_as(parts_by_column, "oak,,elm,\nnm,Abs,nm,Abs\n400,.1,400,.4\n402,.3,402,.2\n404,.2,404,.5")
    assert parts.values.shape == (2, 3) and parts.fields[0].cells == ["oak", "elm"]


def test_a_long_table():
    parts = read_as(long_parts, "id,nm,abs\na,400,.1\na,402,.2\na,404,.3\nb,404,.6\nb,400,.4\nb,402,.5")
    assert parts.values.tolist() == [[0.1, 0.2, 0.3], [0.4, 0.5, 0.6]] and parts.fields[0].cells == ["a", "b"]


def test_one_spectrum():
    parts = take_apart(grid_of("Scan 7\nnm,%T\n400,31.5\n402,32.0\n404,30.8\n\nSlit: 2 nm\n"), Settings())
    assert (parts.names, parts.unit, parts.quantity) == (["400", "402", "404"], "nm", "transmittance")
    assert file_parts(b"400,0.5\n402,0.6\n404,0.4\n", Settings()).values.shape == (1, 3)


def test_units():
    units = ["%T", "Absorbance (AU)", "Intensity (counts)", "[W/m2]", "a.u.", "olive"]
    expected = ["transmittance", "absorbance", "counts", "w/m2", quantities.INDEFINITE, None]
    assert list(map(quantities.quantity_of, units)) == expected
    values = np.array([[0.5, 0.6], [31.0, 25.0]])
    alike, unlike = (Parts(values, ["400", "402"], [Field("nm", ["Abs", unit])]) for unit in ("Abs", "%T"))
    assert quantities.without_units(alike, []).quantity == "absorbance"
    with pytest.raises(ValueError, match="different units"):
        quantities.without_units(unlike, [])


def test_channels():
    assert quantities.are_channels(["Sample", "Dark", "Reference"])
    assert not quantities.are_channels(["dark", "white", "dark", "milk"])
    assert quantities.choose_channel(["Sample", "Dark", "Reference"], None) == [0]
    assert quantities.choose_channel(["Dark", "Raw data #1", "Dark Subtracted #1"], "dark subtracted") == [2]
    with pytest.raises(ValueError, match="channel='Reflectance'"):
        quantities.choose_channel(["Sample", "Dark", "Reflectance"], None)


def test_jcamp_with_differences_and_a_repeat_count():
    text = b"##TITLE=synthetic\n##YFACTOR=0.01\n##FIRSTX=1000\n##LASTX=1010\n##NPOINTS=6\n"
    text += b"##XYDATA=(X++(Y..Y))\n1000 E0KU%j\n1010 E5\n##END="
    assert np.allclose(file_parts(text, Settings()).values, [[0.5, 0.52, 0.54, 0.56, 0.56, 0.55]])
    with pytest.raises(ValueError, match="damaged"):
        file_parts(text.replace(b"KU", b"KT"), Settings())


def test_a_workbook_keeps_text_as_typed():
    book, file = Workbook(), io.BytesIO()
    book.active.append(["id", 400])
    book.active.append(["007", 0.5])
    book.save(file)
    assert workbook_grid(file.getvalue(), Settings()).cells(2) == ["007", "0.5"]


def test_the_vectors_of_a_mat_file_turn_its_matrix():
    file = io.BytesIO()
    savemat(file, {"X": np.eye(4, 3) / 2, "wavenumber": [1000, 1002, 1004, 1006], "y": [1, 2, 1]})
    parts = file_parts(file.getvalue(), Settings())
    assert parts.values.shape == (3, 4) and parts.unit == "cm⁻¹" and parts.fields[0].cells == ["1", "2", "1"]


def test_declared_columns():
    parts = file_parts(b"a\tb\toil\trun\nc\tc\td\tc\n\t\tclass\tmeta\n.1\t.2\t1\t7\n.3\t.4\t2\t8", Settings())
    assert parts.names == ["a", "b"] and [field.is_declared_label for field in parts.fields] == [True, False]
    text = b"@relation made\n@attribute a real\n@attribute oil {olive,'hazel nut'}\n@data\n.1,olive\n.2,'hazel nut'"
    assert file_parts(text, Settings()).fields[0].cells == ["olive", "hazel nut"]


def test_a_folder():
    folder = {"elm/s1.txt": lambda: b"402 0.2\n400 0.1", "oak/s2.csv": lambda: b"nm,Abs\n400,0.3\n402,0.4"}
    parts = folder_parts(folder, Settings())
    assert parts.values.tolist() == [[0.2, 0.1], [0.4, 0.3]] and parts.fields[1].cells == ["elm", "oak"]
    folder["oak/s3.csv"] = lambda: b"nm,%T\n400,50.1\n402,39.8"
    with pytest.raises(ValueError, match="transmittance in %: oak/s3.csv"):
        folder_parts(folder, Settings())


def test_labels_among_the_fields():
    tree, site = Field("tree", ["oak", "oak", "elm"]), Field("site", ["east", "west", "west"])
    assert labels.find_labels([tree, site], meta=["site"]) is tree
    assert labels.find_labels([Field("x", ["0", "1", "0", "1"]), Field("y", ["0", "0", "1", "1"])]) is None
    with pytest.raises(ValueError, match="label="):
        labels.find_labels([tree, site])
    with pytest.warns(UserWarning, match="one class"):
        assert labels.clean_labels(Field("label", ["Oak", "oak ", "Oak", "NA"])) == ["Oak", "Oak", "Oak", "NA"]
    assert labels.naming_field([Field("", ["0", "1"]), Field("id", ["a7", "b2"])]).name == "id"


def test_labels_from_elsewhere():
    names = Field("file", ["day1/olive_12.csv", "hazel7.0"])
    assert labels.labels_from_names(names, "prefix", False).cells == ["olive", "hazel"]
    with pytest.raises(ValueError, match="no label for 1 sample: hazel7.0"):
        labels.labels_from_names(names, r"(\w+)_", False)
    samples = [Field("file", ["s1.csv", "s2.csv", "s3.csv"])]
    rows = labels.label_rows(b"sample;tree\nS3;oak\nS1;oak\nS2;elm", Settings())
    assert labels.labels_from_rows(rows, samples, 3, None, False)[0].cells == ["oak", "elm", "oak"]
    with pytest.raises(ValueError, match="no label for 1 sample: s2.csv"):
        labels.labels_from_rows(rows[:-1], samples, 3, None, False)
