"""A bad file among new samples becomes an empty row, and leaves the others as they are. Data are synthetic."""

import numpy as np
import pytest

from rvs_nb import read_table

AXIS = np.arange(1000, 1080, 2)


def spectrum(axis=AXIS, header="nm,Abs", scale=1.0):
    return "\n".join([header, *(f"{x},{scale * x / 2000}" for x in axis), ""]).encode()


BAD = {
    "empty": (b"", "empty"),
    "binary": (bytes(range(256)) * 4, "binary"),
    "notes": (b"Measured on Monday by Ann\n", "no rows of numbers"),
    "a word for a value": (spectrum().replace(b"0.51\n", b"oops\n"), "oops"),
    "cut in half": (spectrum(AXIS[:20]), "axes differ"),
    "another range": (spectrum(np.arange(400, 900, 2)), "axes differ"),
    "another unit": (spectrum(header="cm-1,Abs"), "differ in their unit"),
    "transmittance": (spectrum(header="nm,%T", scale=100), "different units"),
    "a table": (b"nm,a,b\n" + b"".join(b"%d,0.%d,0.3%d\n" % (x, x, x) for x in AXIS), "holds 2 spectra"),
}


@pytest.mark.parametrize("name", ["a.csv", "z.csv"])
@pytest.mark.parametrize("kind", BAD)
def test_a_bad_file_is_refused_unless_it_is_allowed(tmp_path, kind, name):
    content, cause = BAD[kind]
    for good in ("m.csv", "n.csv"):
        (tmp_path / good).write_bytes(spectrum())
    (tmp_path / name).write_bytes(content)
    with pytest.raises(ValueError, match=name):
        read_table(tmp_path, allow_empty=True)
    with pytest.warns(UserWarning, match=f"Could not read 1 of the 3 files: '{name}'"):
        table = read_table(tmp_path, allow_bad_files=True)
    position = table.X.index.get_loc(name)
    assert list(table.unread) == [position] and cause in table.unread[position]
    assert table.X.loc[name].isna().all() and np.allclose(table.X.drop(name), AXIS / 2000)


def test_a_file_that_ends_early_does_not_shorten_the_others(tmp_path):
    for name, axis in {"a.csv": AXIS[:-3], "b.csv": AXIS, "c.csv": AXIS[::-1]}.items():
        (tmp_path / name).write_bytes(spectrum(axis))
    with pytest.warns(UserWarning, match="The axis of 'a.csv' differs"):
        table = read_table(tmp_path, allow_bad_files=True)
    assert not table.unread and table.X.isna().sum(axis=1).tolist() == [3, 0, 0]
    assert np.allclose(table.X[1:], AXIS / 2000)


def test_a_bad_file_beside_the_class_folders_has_no_label(tmp_path):
    for folder in ("elm", "oak"):
        (tmp_path / folder).mkdir()
        (tmp_path / folder / "1.csv").write_bytes(spectrum())
    (tmp_path / "about.txt").write_bytes(BAD["notes"][0])
    with pytest.warns(UserWarning, match="about.txt"):
        table = read_table(tmp_path, allow_empty=True, allow_bad_files=True)
    assert table.y.dropna().to_dict() == {"elm/1.csv": "elm", "oak/1.csv": "oak"} and len(table.y) == 3


def test_a_folder_of_bad_files_alone_is_refused(tmp_path):
    for name in ("a.csv", "b.csv"):
        (tmp_path / name).write_bytes(BAD["binary"][0])
    with pytest.raises(ValueError, match="binary"):
        read_table(tmp_path, allow_bad_files=True)
