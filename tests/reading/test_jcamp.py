"""JCAMP-DX in every form of the standard. All files are synthetic, and the encoder shares nothing with the reader."""

import io
import zipfile
from itertools import groupby
from pathlib import Path

import numpy as np
import pytest

from rvs_nb import read_table

FILES = Path(__file__).parents[1] / "files"
FORMS = ("AFFN", "exponent", "PAC", "SQZ", "DIF")
pytestmark = pytest.mark.filterwarnings("error")


def read(data, **options):
    return read_table(data, verbose=False, **options)


def block(table, n_points, first=1000, step=1, factor=1):
    head = f"##TITLE=synthetic\n##XUNITS=1/CM\n##YFACTOR={factor}\n##NPOINTS={n_points}\n"
    head += f"##FIRSTX={first}\n##LASTX={first + step * (n_points - 1)}\n"
    return f"{head}##XYDATA=(X++(Y..Y))\n{table}\n##END=\n".encode()


def lettered(number, zero, one, minus_one):
    first, *rest = str(abs(number))
    letter = chr(ord(one if number > 0 else minus_one) + int(first) - 1) if number else zero
    return letter + "".join(rest)


def word(value, before, form):
    if value is None:
        return " ?"
    if form == "DIF" and before is not None:
        return lettered(value - before, "%", "J", "j")
    plain = {"AFFN": f" {value}", "exponent": f" {value:.9E}", "PAC": f"{value:+}"}
    return plain.get(form) or lettered(value, "@", "A", "a")


def with_counts(words):
    for text, run in groupby(words):
        first, *rest = str(len(list(run)))
        yield text if [first, *rest] == ["1"] else text + " STUVWXYZs"[int(first)] + "".join(rest)


def encoded(values, forms, first, step, rng):
    """Lines of random lengths, in which each value takes one of these forms."""
    lines, start = [], 0
    has_counts, gap = rng.random() < 0.7, rng.choice(["", " "])
    while start < len(values):
        piece = values[start : start + rng.integers(2, 40)]
        words = [word(value, before, rng.choice(forms)) for value, before in zip(piece, [None, *piece], strict=False)]
        lines.append(f"{first + step * start}" + gap + gap.join(with_counts(words) if has_counts else words))
        needs_check = words[-1][0] in "%JKLMNOPQRjklmnopqr"
        start += len(piece) - needs_check
    return "\n".join(lines)


@pytest.mark.parametrize("forms", [*([form] for form in FORMS), ["SQZ", "DIF"], ["AFFN", "SQZ", "DIF"], FORMS], ids=str)
def test_what_is_encoded_comes_back(forms):
    rng = np.random.default_rng(0)
    for _ in range(40):
        steps = rng.integers(-9, 10, 12) * rng.choice([0, 1, 13, 4001], 12)
        values = (rng.choice([0, 500, -55]) + np.repeat(steps, rng.choice([1, 2, 14], 12)).cumsum()).tolist()
        for position in rng.integers(len(values), size=rng.integers(3)):
            values[position] = None
        first, step = [(1000, 1), (4000, -2), (400.5, 0.25)][rng.integers(3)]
        text = encoded(values, forms, first, step, rng)
        table = read(block(text, len(values), first, step, factor=0.5), allow_empty=True)
        np.testing.assert_array_equal(table.X.iloc[0], np.array(values, float) / 2, err_msg=text)
        np.testing.assert_allclose(table.axis, first + step * np.arange(len(values)))


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("mixed_forms", [100, 101, 102, 900, 901, 902]),
        ("flat_start", [100, 100, 100, 100, 101, 102, 103]),
        ("check_like_exponent", [500, 501, 502, 503]),
        ("space_after_difference", [100, 101, 102, 103]),
    ],
)
def test_legal_forms(name, values):
    assert read(FILES / f"jcamp_{name}.jdx").X.to_numpy().tolist() == [values]


@pytest.mark.parametrize(
    ("table", "values"),
    [
        ("1000 1.5E3 2e2,3E-1\t-4.E+01", [1500, 200, 0.3, -40]),
        ("1000E1\n1001E2\n1002e3\n1003E", [51, 52, -53, 5]),
        ("1000E+12E-3", [5, 12, 5, -3]),
        ("1.000E+03A0JJ $$ a remark\n\n1.002E+03A2J", [10, 11, 12, 13]),
        ("1000A0JB0\n1002B0J", [10, 11, 20, 21]),  # a check that the standard does not ask for
        ("1000A0J\n1001A1U", [10, 11, 11, 11]),
        ("1000A.5J.25T%", [1.5, 2.75, 4, 4]),
    ],
)
def test_tables_that_could_be_read_otherwise(table, values):
    assert read(block(table, 4)).X.to_numpy().tolist() == [values]


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("1000A0JJJ\n1003A4", "Y-check in the line that starts with 1003"),
        ("1000JJJJ", "'J' where a value"),
        ("1000A?JJ", "'J' where a value"),
        ("1000ATT", "'T' where a value"),
        ("1000 1 2 x 4", "'x' among"),
        ("1000 1 2 3", "3 values, but NPOINTS is 4"),
    ],
)
def test_damage_is_named(table, message):
    with pytest.raises(ValueError, match=message):
        read(block(table, 4))


def test_the_x_of_each_line():
    assert read(block("1000 1\n1000.1 2\n1000.2 3\n1000.3 4\n1000.4 5\n1005 6", 6)).axis[4] == 1000.4
    with pytest.raises(ValueError, match="out of order"):
        read(block("1000 1 2\n1006 7 8\n1002 3 4\n1004 5 6", 8))
    with pytest.warns(UserWarning, match="stray from the even axis"):
        read(block("1000 1 2 3 4\n1000.5 5 6 7 8", 8))


def test_a_missing_value_is_an_empty_cell():
    with pytest.warns(UserWarning, match="at 1002 as missing"):
        np.testing.assert_array_equal(read(FILES / "jcamp_missing_value.jdx").X, [[100, 101, np.nan, 103]])


def test_a_missing_value_stays_in_its_place_when_axes_are_interpolated():
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        archive.writestr("a.jdx", block("1000A0JS9", 20))
        archive.writestr("b.jdx", block("1000.5A0Js?B1JZ", 20, first=1000.5))
    with pytest.warns(UserWarning, match="interpolated"):
        X = read(packed.getvalue(), allow_empty=True).X
    assert X.iloc[0].notna().all() and np.isnan(X.at["b.jdx", "1010"])
    np.testing.assert_allclose(X.loc["b.jdx", ["1002", "1018"]], [11.5, 27.5])


def test_repeated_points_are_averaged():
    data = (FILES / "jcamp_repeated_point.jdx").read_bytes()
    with pytest.warns(UserWarning, match="repeats 308, 305.* 303"):
        table = read(data.replace(b"308,0.20\n308,0.20", b"308,0.10; 308,0.30"))
    np.testing.assert_allclose(table.X, [np.arange(1, 11) / 10])
    with pytest.raises(ValueError, match="each scan"):
        read(b"##TITLE=two scans\n##XYPOINTS=(XY..XY)\n400,1 402,2 400,3 402,4\n##END=")


SPECTRUM = block("1000 1 2 4 3", 4)
PEAKS = b"##TITLE=peaks\n##NPOINTS=1\n##PEAK TABLE=(XY..XY)\n1002,4\n##END=\n"
STRUCTURE = b"##TITLE=structure\n##JCAMP-CS=3.7\n##MOLFORM=C H4\n##END=\n"
NTUPLES = (
    b"##TITLE=series\n##NTUPLES=INFRARED SPECTRUM\n##PAGE=N=1\n##DATA TABLE=(X++(Y..Y)), XYDATA\n1000 1 2 4 3\n"
    b"##END NTUPLES=INFRARED SPECTRUM\n##END=\n"
)


def linked(*blocks, declared=None):
    head = f"##TITLE=all\n##JCAMP-DX=5.01\n##DATA TYPE=LINK\n##BLOCKS={declared or len(blocks)}\n"
    return head.encode() + b"".join(blocks) + b"##END=\n"


@pytest.mark.parametrize(
    "data",
    [
        linked(SPECTRUM, SPECTRUM),
        linked(SPECTRUM, STRUCTURE, SPECTRUM),
        linked(SPECTRUM, SPECTRUM, declared="?"),
        linked(SPECTRUM) + linked(SPECTRUM),
        linked(linked(SPECTRUM), linked(STRUCTURE, SPECTRUM)),
        linked(SPECTRUM, linked(STRUCTURE, SPECTRUM)),
        2 * SPECTRUM.replace(b"##XUNITS", b"##BLOCKS=1\n##XUNITS"),
    ],
    ids=["two", "structure", "no number", "joined", "nested", "partly nested", "no link"],
)
def test_every_block_is_read(data):
    assert read(data).X.to_numpy().tolist() == [[1, 2, 4, 3]] * 2


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (linked(SPECTRUM, SPECTRUM, declared=3), "declares 3 blocks, but has 2"),
        (linked(SPECTRUM, linked(SPECTRUM, declared=2)), "declares 2 blocks, but has 1"),
        (linked(SPECTRUM, NTUPLES), "'series' holds NTUPLES"),
        (NTUPLES + SPECTRUM, "'series' holds NTUPLES"),
        (NTUPLES, "no peak tables or NTUPLES"),
        (SPECTRUM + SPECTRUM.replace(b"##TITLE=synthetic\n", b""), "holds two spectra"),
        (SPECTRUM + SPECTRUM.replace(b"##XYDATA=(X++(Y..Y))\n1000 1 2 4 3\n", b""), "lost its table"),
    ],
    ids=["missing", "missing inside", "linked series", "joined series", "series", "no title", "no table"],
)
def test_no_block_is_lost_in_silence(data, message):
    with pytest.raises(ValueError, match=message):
        read(data)


def test_a_table_of_peaks_is_left_out_with_a_warning():
    with pytest.warns(UserWarning, match="'peaks' is a table of peaks"):
        assert read(linked(SPECTRUM, PEAKS)).X.shape == (1, 4)
