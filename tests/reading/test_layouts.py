"""Random synthetic tables, written in each layout that instruments use, and read back."""

import csv
import gzip
import io
import zipfile
from dataclasses import dataclass

import numpy as np
import pytest

from rvs_nb import read_table


@dataclass
class Draw:
    """A random table, with every cell as text."""

    rng: np.random.Generator
    X: np.ndarray
    axis: np.ndarray
    values: list
    points: list
    ids: list
    y: list

    def pick(self, *options):
        return options[self.rng.integers(len(options))]

    def heading(self):
        return self.pick("Wavelength (nm)", "wavenumber", "cm-1", "Raman Shift [1/cm]", "nm")

    def unit(self):
        return self.pick("Abs", "%T", "[counts]", "a.u.", "Absorbance", "CCD cts")

    def footer(self):
        settings = [[f"Setting {i}", "on"] for i in range(self.pick(1, 60))]
        return self.pick([[">>>>>End Spectral Data<<<<<"]], [[], *settings], [[], ["Slit width", "2"], *settings])

    def preamble(self):
        settings = [[f"Gain {i}", "1"] for i in range(self.pick(2, 250))]
        return self.pick(
            [], [["Created by the instrument"]], [*settings, ["XYDATA"]], [["PE"], ["-1"], ["350"], ["#DATA"]]
        )


def draw(seed, decimal):
    rng = np.random.default_rng(seed)
    n, p = rng.integers(6, 20), rng.choice([12, 30, 230])
    X = (rng.normal(size=(n, p)) * rng.choice([0.01, 1, 3000])).round(5)
    axis = (rng.choice([400, 980, 1728.5]) + 2 * np.arange(p))[:: rng.choice([1, -1])]
    values = [[str(x).replace(".", decimal) for x in row] for row in X]
    points = [f"{point:g}".replace(".", decimal) for point in axis]
    y = rng.permutation(np.resize(["olive", "hazel", "Chêne"], n)).tolist()
    return Draw(rng, X, axis, values, points, [f"S{i + 1:02}" for i in range(n)], y)


def paired(cells, others):
    return [cell for pair in zip(cells, others, strict=True) for cell in pair]


def pairs_body(d):
    return [paired([point] * len(d.y), row) for point, row in zip(d.points, zip(*d.values, strict=True), strict=True)]


def columns_body(d):
    return [list(row) for row in zip(d.points, *d.values, strict=True)]


# Each layout gives its rows, and what differs from the whole table with its labels and its axis.
def pairs_under_classes(d):
    return [paired([d.pick(d.heading(), "x")] * len(d.y), d.y), *pairs_body(d)], {}


def pairs_under_units(d):
    n = len(d.y)
    names = d.pick(paired(d.y, [""] * n), paired([""] * n, d.y), paired(d.y, d.y))
    return [names, [d.heading(), d.unit()] * n, *pairs_body(d), *d.pick([], d.footer())], {}


def pairs_without_names(d):
    numbered = [f"{letter}{i + 1}" for i in range(len(d.y)) for letter in "XY"]
    return [*d.pick([], [["x", "y"] * len(d.y)], [numbered]), *pairs_body(d)], {"y": None}


def long_table(d):
    cells = [(i, j) for i in range(len(d.y)) for j in range(len(d.axis))]
    cells = d.pick(cells, sorted(cells, key=lambda cell: cell[1]))
    ids = d.pick(d.ids, list(range(101, 200)))
    rows = [["sample", "class", d.heading(), d.pick("absorbance", "value", "signal")]]
    rows += [[ids[i], d.y[i], d.points[j], d.values[i][j]] for i, j in cells]
    order = d.pick([0, 1, 2, 3], [2, 3, 0, 1], [0, 2, 3, 1])
    return [[row[k] for k in order] for row in rows], {}


def long_map(d):
    rows = [
        [i // 3 * 5, i % 3 * 5, *pair] for i, row in enumerate(d.values) for pair in zip(d.points, row, strict=True)
    ]
    header = d.pick(
        [], [["#X", "", "#Y", "", "#Wave", "", "#Intensity"]], [["X (µm)", "Y (µm)", "Raman shift", "counts"]]
    )
    return header + rows, {"y": None}


def channels(d):
    rows = [[point, value, dark, white] for point, value, dark, white in zip(d.points, *d.values[:3], strict=True)]
    header = [
        [d.heading(), d.pick("Sample", "Absorbance"), "Dark", "Reference"],
        *d.pick([], [["[nm]", *["[counts]"] * 3]]),
    ]
    return [["Integration time: 5 ms"], *header, *rows], {"n": 1, "y": None}


def units_row(d):
    names = d.pick(d.y, d.ids)
    return [[d.heading(), *names], ["cm-1", *[d.unit()] * len(d.y)], *columns_body(d)], {
        "y": names if names is d.y else None
    }


def footer_after_rows(d):
    return [["label", *d.points], *([y, *row] for y, row in zip(d.y, d.values, strict=True)), *d.footer()], {}


def no_header(d):
    labels = d.pick(d.y, [str(len(label) + (label == "olive")) for label in d.y])
    return [[label, *row] for label, row in zip(labels, d.values, strict=True)], {"y": labels, "axis": None}


def one_spectrum(d):
    header = d.pick([], [["shift", "signal"]], [[d.heading(), d.unit()]], [["#Wave", "", "#Intensity"]])
    rows = [*d.preamble(), *header, *map(list, zip(d.points, d.values[0], strict=True)), *d.pick([], d.footer())]
    return rows, {"n": 1, "y": None}


def wide_map(d):
    header = d.pick(["", ""], ["x", "y"], ["X (µm)", "Y (µm)"], ["stage_x", "stage_y"])
    return [[*header, *d.points], *([i % 3, i // 3, *row] for i, row in enumerate(d.values))], {"y": None}


def prefixed_names(d):
    spelling = d.pick("band{}", "Abs_{}", "spc.{}", "R{}nm", "{}_abs")
    header = ["id", "class", "moisture", *map(spelling.format, d.points)]
    return [header, *([*cells, 9 + i, *d.values[i]] for i, cells in enumerate(zip(d.ids, d.y, strict=True)))], {}


def thousands_marks(d):
    marks = (
        str.maketrans(",.", d.pick(".", " ") + ",") if "," in d.values[0][0] else str.maketrans(",", d.pick(",", "'"))
    )
    points = [f"{point:,g}".translate(marks) for point in d.axis]
    rows = [["label", *points], *([y, *row] for y, row in zip(d.y, d.values, strict=True))]
    return d.pick(rows, list(map(list, zip(*rows, strict=True)))), {}


LAYOUTS = [
    pairs_under_classes,
    pairs_under_units,
    pairs_without_names,
    long_table,
    long_map,
    channels,
    units_row,
    footer_after_rows,
    no_header,
    one_spectrum,
    wide_map,
    prefixed_names,
    thousands_marks,
]


def zipped(data):
    with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("export/spectra.csv", data)
    return packed.getvalue()


def check_layout(layout, seed):
    sep, decimal = [(",", "."), (";", ","), ("\t", "."), ("\t", ","), (";", ".")][seed % 5]
    rows, expected = layout(d := draw(seed, decimal))
    csv.writer(text := io.StringIO(), delimiter=sep, lineterminator=d.pick("\n", "\r\n")).writerows(rows)
    data = text.getvalue().encode(d.pick("utf-8", "utf-8-sig", "utf-16", "cp1252"))
    table = read_table(d.pick(bytes, bytes, gzip.compress, zipped)(data), verbose=False)
    np.testing.assert_allclose(table.X, d.X[: expected.get("n")], rtol=1e-13)
    assert (None if table.y is None else table.y.tolist()) == expected.get("y", d.y)
    assert (None if table.axis is None else table.axis.tolist()) == expected.get("axis", d.axis.tolist())


@pytest.mark.slow_after_first
@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("layout", LAYOUTS)
def test_write_then_read(layout):
    for seed in range(25):
        check_layout(layout, seed)


@pytest.mark.slow
@pytest.mark.parametrize("layout", LAYOUTS)
def test_write_then_read_many(layout):
    for seed in range(25, 300):
        check_layout(layout, seed)


def read(text, **options):
    return read_table(text.encode(), verbose=False, **options)


LONG = "id,nm,abs\n" + "".join(f"{name},{400 + 2 * j},{i + j / 10}\n" for i, name in enumerate("abc") for j in range(6))


def test_a_long_table_in_any_order_and_with_a_hole():
    header, *lines = LONG.splitlines()
    shuffled = read("\n".join([header, *np.random.default_rng(0).permutation(lines)]))
    assert shuffled.X.sort_index().equals(read(LONG).X)
    holed = LONG.replace("b,404,1.2\n", "")
    with pytest.raises(ValueError, match=r"\(b\) has no value at 404"):
        read(holed)
    assert read(holed, allow_empty=True).X.isna().to_numpy().sum() == 1
    assert read(LONG, samples="rows").X.shape == (18, 2)


@pytest.mark.parametrize(
    "text",
    [
        "label,400,402,404\noak,0.1,0.2,0.7\nelm,0.4,0.9,0.6\noak,0.3,0.8,0.5\nel",
        "id,label,400,402\na,oak,0.1,0.2\nb,elm,0.4,0.9\nc,oak,0.3,0.8\n\nd,elm\n",
        "400,0.1\n402,0.2\n404,0.3\n406,0.1\n408,0.4\n41",
        "400,0.1\n402,0.2\n404,0.3\n406,0.1\n408,0.4\n4l0,0.2\n",
        "400,0.1\n402,0.2\n404,0.3\n406,0.1\n408,0.4\nSecond scan\n400,0.2\n402,0.3\n404,0.1\n",
        "NPOINTS,9\nXYDATA\n400,0.1\n402,0.2\n404,0.3\n406,0.1\n408,0.4\n",
    ],
)
def test_a_damaged_end_is_no_footer(text):
    with pytest.raises(ValueError, match="Row|Line|cut short"):
        read(text)


BODY = "400,0.1,0.4,0.3,0.2\n402,0.2,0.9,0.8,0.1\n404,0.7,0.6,0.5,0.3\n"


@pytest.mark.parametrize(
    "labels", ["dark,white,dark,white", "A,T,A,T", "raw,processed,raw,processed", "sample,reference,sample,reference"]
)
def test_classes_that_sound_like_channels_or_units(labels):
    assert read(f"nm,{labels}\n{BODY}").y.tolist() == labels.split(",")


@pytest.mark.parametrize("header", ["nm,a,b,c,d\nnm,Abs,%T,Abs,Abs", "nm,a (Abs),b (%T),c (Abs),d (Abs)"])
def test_columns_in_different_units_are_not_pooled(header):
    with pytest.raises(ValueError, match="different units"):
        read(f"{header}\n{BODY}")
    assert len(read(f"{header}\n{BODY}", channel="Abs").X) == 3


def test_a_matrix_of_bare_numbers_asks_and_the_advice_works():
    X = np.random.default_rng(0).normal(size=(5, 7)).round(3)
    text = "\n".join(",".join(map(str, row)) for row in X)
    with pytest.raises(ValueError, match="header=0"):
        read(text)
    assert (read(text, header=0).X.to_numpy() == X).all()
    assert (read(text, header=0, samples="columns").X.to_numpy() == X.T).all()


def test_pairs_on_slightly_different_axes_are_interpolated():
    axis = np.arange(400, 440, 2.0)
    text = "nm,a,nm,b\n" + "\n".join(f"{x},{x / 100},{x + 0.3},{(x + 0.3) / 100}" for x in axis)
    with pytest.warns(UserWarning, match="interpolated"):
        np.testing.assert_allclose(read(text).X, [axis[1:] / 100] * 2)


AXIS = np.arange(400.5, 460, 2)
A, B = np.random.default_rng(0).uniform(1, 9, (2, len(AXIS))).round(2)


def lines(*columns):
    return "".join(",".join(map(str, row)) + "\n" for row in zip(*columns, strict=True))


def line(*cells):
    return ",".join(map(str, cells)) + "\n"


PIXELS, BOTH = range(len(AXIS)), [A, B]
STACKED = lines(["a"] * 30 + ["b"] * 30, [*AXIS, *AXIS], [*A, *B])
OTHER_EXPORTS = {
    "channels in the titles": ("YUNITS,CD[mdeg]\nY2UNITS,HT[V]\nXYDATA\n" + lines(AXIS, A, B), {}, [A]),
    "a second axis": ("nm,Energy (eV),a,b\n" + lines(AXIS, 1240 / AXIS, A, B), {}, BOTH),
    "bandwidths": ("Band,Wavelength,FWHM,a,b\n" + lines(PIXELS, AXIS, B + 1, A, B), {}, BOTH),
    "a shift called wavenumber": (
        "Pixel,Wavelength,Wavenumber,Processed\n" + lines(PIXELS, 785 + AXIS / 9, AXIS, A),
        {},
        [A],
    ),
    "a counter and no header": (lines(PIXELS, AXIS, A), {}, [A]),
    "a column by its number": (lines(AXIS, A, B), {"channel": "3"}, [B]),
    "the axis last": ("a,b,Wavelength\n" + lines(A, B, AXIS), {}, BOTH),
    "an unknown unit": ("Wavelength,a,b\nnm,Jy,Jy\n" + lines(AXIS, A, B), {}, BOTH),
    "a padded corner": (line(0, 0, *AXIS) + line(-10, 3, *A) + line(-10, 4, *B), {}, BOTH),
    "a row of pixels": (line("pixel", *PIXELS) + line("id", *AXIS) + line("a", *A) + line("b", *B), {}, BOTH),
    "the axis in every other row": (line("a_x", *AXIS) + line("a", *A) + line("b_x", *AXIS) + line("b", *B), {}, BOTH),
    "peaks after the spectrum": ("nm,Abs\n" + lines(AXIS, A) + "\nPeaks\n410.5,3.2\n", {}, [A]),
    "a long table with rounding": (
        "id,nm,abs\n" + lines(["a"] * 30 + ["b"] * 30, [*AXIS, *AXIS + 1e-4], [*A, *B]),
        {},
        BOTH,
    ),
    "a long table with pixels": (
        "Frame,Column,Wavelength,Intensity\n" + lines([1] * 30 + [2] * 30, [*PIXELS] * 2, [*AXIS] * 2, [*A, *B]),
        {},
        BOTH,
    ),
    "a long table of channels": (
        "channel,nm,value\n" + STACKED.replace("a", "Abs").replace("b,", "%T,"),
        {"channel": "%T"},
        [B],
    ),
}


@pytest.mark.filterwarnings("ignore:Left out", "ignore:Only lines")
@pytest.mark.parametrize("name", OTHER_EXPORTS)
def test_other_exports(name):
    text, options, expected = OTHER_EXPORTS[name]
    table = read(text, **options)
    np.testing.assert_allclose(table.X, expected)
    assert table.axis.tolist() == AXIS.tolist() and table.y is None


def test_classes_in_merged_cells():
    table = read("class,oak,,,elm,,\nnm,a,b,c,d,e,f\n" + lines(AXIS, A, B, A, B, A, B))
    assert table.y.tolist() == ["oak"] * 3 + ["elm"] * 3
