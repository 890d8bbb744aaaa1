"""Labels from a second file, or from the names. All files are synthetic."""

import re

import pandas as pd
import pytest

from rvs_nb import read_table

SPECTRA = b"id,400,402\n007,0.1,0.2\n008,0.4,0.9\n011,0.3,0.8\n012,0.2,0.5\n"
UNNAMED = re.sub(rb"(?m)^\w+,", b"", SPECTRA)
TREES = ["oak", "elm", "oak", "elm"]


def labels_of(labels, file=SPECTRA, **options):
    return read_table(file, labels=labels, verbose=False, **options).y.tolist()


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "labels",
    [
        b"id,tree\n012,elm\n011,oak\n007,oak\n008,elm\n",
        b"012;elm\n011;oak\n007;oak\n008;elm\n",
        b"Tree\tBottle\nelm\t12\noak\t11\noak\t7\nelm\t8\n",
        b"Our trees\nfile,site,class\n012.csv,a,elm\n011.csv,a,oak\n007.csv,b,oak\n008.csv,b,elm\n",
        "id tree\n012 elm\n011 oak\n007 oak\n008 elm\n".encode("utf-16"),
        {12: "elm", 11: "oak", 7: "oak", 8: "elm"},
        pd.Series(["elm", "oak", "oak", "elm"], ["012", "011", "007", "008"]),
    ],
)
def test_labels_are_matched_by_identifier(labels):
    assert labels_of(labels) == TREES


@pytest.mark.parametrize(
    ("labels", "file"),
    [
        (b"tree\noak\nelm\noak\nelm\n", SPECTRA),
        (b"oak\nelm\noak\nelm\n", SPECTRA),
        (b"oak,elm,oak,elm", SPECTRA),
        (TREES, SPECTRA),
        (b"id,tree\na,oak\nb,elm\nc,oak\nd,elm\n", UNNAMED),
    ],
)
def test_position_serves_only_without_an_identifier_and_says_so(labels, file):
    with pytest.warns(UserWarning, match="by position"):
        assert labels_of(labels, file) == TREES


@pytest.mark.parametrize(
    ("labels", "message"),
    [
        (b"id,tree\n007,oak\n008,elm\n011,oak\n021,elm\n", "no label for 1 sample: 012.*no sample for 1 label: 021"),
        (b"id,tree\n007,oak\n008,elm\n011,oak\n012,\n", "no label for 1 sample: 012"),
        (b"id,tree\na,oak\nb,elm\nc,oak\nd,elm\n", "same identifiers"),
        (b"id,tree\n007,oak\n007,elm\n008,elm\n011,oak\n012,elm\n", "'007' two different classes"),
        (b"label\noak\nelm\noak\n", "3 labels for 4 samples"),
        (b"id,tree,site\n007,oak,a\n008,elm,a\n011,oak,b\n012,elm,b\n", "label="),
        ("(oak|elm)", "no label for 4 samples"),
        ("(", "regular expression"),
    ],
)
def test_what_does_not_match_is_named(labels, message):
    with pytest.raises(ValueError, match=message):
        labels_of(labels)


def test_spare_labels_new_samples_and_other_columns():
    labels = b"id,tree,site\n007,oak,a\n008,elm,a\n011,oak,b\n012,elm,b\n013,oak,b\n"
    with pytest.warns(UserWarning, match="no sample for 1 label: 013"):
        table = read_table(SPECTRA, "tree", labels=labels, verbose=False)
    assert table.y.tolist() == TREES and table.meta["site"].tolist() == list("aabb")
    with pytest.warns(UserWarning, match="no label for 2 samples: 011, 012"):
        assert labels_of({"007": "oak", "008": "elm"}, allow_empty=True)[:2] == TREES[:2]
    with pytest.raises(FileNotFoundError, match="absent.csv"):
        labels_of("absent.csv")


@pytest.mark.parametrize(
    ("names", "rule"),
    [
        ("oak_1 elm_2 oak_3 elm_4", "prefix"),
        ("oak1 elm2 oak3 elm4", "prefix"),
        ("1-oak 2-elm 3-oak 4-elm", "suffix"),
        ("a_oak_1 b_elm_2 c_oak_3 d_elm_4", "_(.+)_"),
        ("1OAK 2ELM 3OAK 4ELM", lambda name: name[1:].lower()),
    ],
)
def test_labels_from_the_names_of_files(tmp_path, names, rule):
    for name in names.split():
        (tmp_path / f"{name}.csv").write_text("400,0.1\n402,0.2\n")
    y = read_table(tmp_path, labels=rule, verbose=False).y
    assert y[[f"{name}.csv" for name in names.split()]].tolist() == TREES


def test_a_file_of_labels_among_the_spectra(tmp_path):
    for name in "abcd":
        (tmp_path / f"{name}.txt").write_text("400,0.1\n402,0.2\n")
    pd.DataFrame({"sample": list("dcba"), "tree": TREES[::-1]}).to_excel(tmp_path / "labels.xlsx", index=False)
    assert labels_of(tmp_path / "labels.xlsx", tmp_path) == labels_of("labels.xlsx", tmp_path) == TREES
