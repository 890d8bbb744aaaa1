"""Synthetic tables in the encodings that are found by themselves."""

import numpy as np
import pytest

from rvs_nb import read_table
from rvs_nb.common.user_warnings import collected_warnings

UNICODE = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "utf-32-le"]
LABELS = {
    "cp1252": ["chêne orme", "café thé", "Öl Süß", "año piña", "maçã pêra", "blåbær rød", "25°C 40°C"],
    "cp1251": ["берёза дуб", "масло вода", "Образец Контроль"],
    "gb18030": ["橡木 榆木", "橄榄油 花生油", "正常 异常"],
    "cp932": ["オーク ニレ", "緑茶 紅茶", "りんご みかん", "正常 異常"],
} | dict.fromkeys(UNICODE, ["chêne дуб", "橄榄油 りんご", "oak elm"])
pytestmark = pytest.mark.filterwarnings("error")


def read(data, **options):
    return read_table(data, verbose=False, **options)


def table(labels, n_points):
    values = np.random.default_rng(0).random((len(labels), n_points))
    rows = [["label", *map(str, range(400, 400 + n_points))]]
    rows += [[label, *map("{:.4f}".format, row)] for label, row in zip(labels, values, strict=True)]
    return "".join(",".join(row) + "\r\n" for row in rows)


@pytest.mark.parametrize(("n_each", "n_points"), [(1, 3), (12, 12), (30, 500)])
@pytest.mark.parametrize(("encoding", "pair"), [(encoding, pair) for encoding in LABELS for pair in LABELS[encoding]])
def test_labels(encoding, pair, n_each, n_points):
    labels = pair.split() * n_each
    with collected_warnings() as caught:
        found = read(table(labels, n_points).encode(encoding))
    assert found.y.tolist() == labels
    assert [encoding in str(warning.message) for warning in caught] == [True] * (encoding not in [*UNICODE, "cp1252"])
    assert (f"read as {encoding}" in found.description) == (encoding not in UNICODE)


@pytest.mark.parametrize("n_points", [5, 2000])
@pytest.mark.parametrize(
    ("heading", "unit", "encoding"),
    [
        ("µm", "µm", "cp1252"),
        ("Wavelength [µm]", "µm", "cp1252"),
        ("Température: 20 °C\nX (µm)", "µm", "cp1252"),
        ("cm-¹", "cm⁻¹", "cp1252"),
        *(("cm⁻¹", "cm⁻¹", encoding) for encoding in UNICODE),
    ],
)
def test_units(heading, unit, encoding, n_points):
    text = f"{heading},Abs\n" + "".join(f"{400 + j},0.{j * j % 97}\n" for j in range(n_points))
    found = read(text.encode(encoding))
    assert found.X.shape == (1, n_points) and found.X.attrs["unit"] == unit


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "cp1252", "cp1251", "gb18030", "cp932"])
def test_a_large_file_with_one_such_word_at_its_end(encoding):
    labels = ["oak", "elm"] * 200 + [LABELS[encoding][0].split()[0]]
    with collected_warnings():
        assert read(table(labels, 500).encode(encoding)).y.tolist() == labels


@pytest.mark.parametrize("labels", [["l’huile", "A–B"], ["½", "¼"], ["Città", "Témoin"]])
def test_western_text_that_is_hard_to_tell_is_never_garbled_in_silence(labels):
    data = table(labels, 3).encode("cp1252")
    with collected_warnings() as caught:
        assert read(data).y.tolist() == labels or "set encoding=" in str(caught[0].message)
    assert read(data, encoding="cp1252").y.tolist() == labels


@pytest.mark.parametrize("encoding", ["cp1252", *UNICODE])
def test_an_end_of_file_mark(encoding):
    assert read("400,402,label\r\n0.1,0.2,orme\r\n0.3,0.1,chêne\r\n\x1a".encode(encoding)).y[1] == "chêne"


@pytest.mark.parametrize(("encoding", "label"), [("cp1250", "třešeň"), ("cp1253", "ελιά"), ("cp1252", "½")])
def test_a_stated_encoding_comes_first(encoding, label):
    assert read(table([label, "oak"], 3).encode(encoding), encoding=encoding).y[0] == label


@pytest.mark.parametrize("ending", ["", "\0", "\0" * 64, "\x1a"], ids=["plain", "zero", "padded", "mark"])
@pytest.mark.parametrize(("encoding", "title"), [("ascii", "oak"), ("cp1252", "chêne"), ("utf-16", "дуб")])
def test_jcamp_and_its_titles(encoding, title, ending):
    text = f"##TITLE={title}\n##XYPOINTS=(XY..XY)\n400,1 402,2 404,4\n##END=\n" * 2
    found = read((text + ending).encode(encoding))
    assert found.X.to_numpy().tolist() == [[1, 2, 4]] * 2
    assert (encoding == "cp1252" and "\0" in ending) or found.meta["title"].tolist() == [title] * 2


def test_a_wrong_encoding_is_named():
    data = table(["chêne", "orme"], 3).encode("cp1252")
    with pytest.raises(ValueError, match="not utf-8 text.*encoding="):
        read(data, encoding="utf-8")
    with pytest.raises(ValueError, match="'klingon' is not known"):
        read(data, encoding="klingon")
