"""Renishaw's WiRE format, whole and damaged. The files are synthetic, and hold only the blocks that we read."""

import struct
import tempfile

import numpy as np
import pytest

from rvs_nb import read_table

AXIS = np.float32([1006, 1004, 1002, 1000])
SPECTRA = np.arange(12, dtype=np.float32).reshape(3, 4)
RAMAN_SHIFT, MICRON, COUNTS = 1, 5, 6


def block(name, content):
    return struct.pack("<4sIQ", name, 0, 16 + len(content)) + content


def wdf(capacity=3, count=3, n_axis=4):
    header = bytearray(block(b"WDF1", bytes(496)))
    struct.pack_into("<IQQIIII", header, 0x3C, len(AXIS), capacity, count, 1, 1, n_axis, 2)
    struct.pack_into("<If", header, 0x98, COUNTS, 12739.0)
    places = b""
    for kind, values in [(3, [0, 1.5, 3]), (4, [7, 7, 7])]:  # x and y
        places += struct.pack("<II16s", kind, MICRON, b"") + np.resize(np.float64(values), capacity).tobytes()
    return b"".join(
        [
            header,
            block(b"DATA", SPECTRA.tobytes()),
            block(b"XLST", struct.pack("<II", 1, RAMAN_SHIFT) + AXIS.tobytes()),
            block(b"ORGN", struct.pack("<I", 2) + places),
            block(b"WHTL", b"not a photograph"),
        ]
    )


@pytest.fixture(autouse=True)
def nothing_is_left_on_disk(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    yield
    assert not list(tmp_path.iterdir())


@pytest.mark.filterwarnings("error")
def test_a_line_scan_keeps_its_coordinates():
    table = read_table(wdf(), verbose=False)
    assert np.array_equal(table.X, SPECTRA) and np.array_equal(table.axis, AXIS)
    assert table.meta.to_dict("list") == {"x": ["0", "1.5", "3"], "y": ["7", "7", "7"]}
    assert "cm⁻¹); Renishaw WiRE; values in counts" in table.description


def test_a_stopped_measurement():
    with pytest.warns(UserWarning, match="stopped after 3 of 5 spectra"):
        assert np.array_equal(read_table(wdf(capacity=5), verbose=False).X, SPECTRA)


@pytest.mark.parametrize(("n_lost", "name"), [(2, "WHTL"), (50, "ORGN")])
def test_whole_spectra_are_read_from_a_file_that_is_cut_after_them(n_lost, name):
    with pytest.warns(UserWarning, match=f"cut short in its block '{name}'"):
        table = read_table(wdf()[:-n_lost], verbose=False)
    assert np.array_equal(table.X, SPECTRA) and np.array_equal(table.axis, AXIS)


DAMAGED = {
    "cut in the header": wdf()[:300],
    "cut in the spectra": wdf()[:540],
    "cut in the axis": wdf()[:610],
    "cut before the axis": wdf()[:580],
    "a block of length zero": wdf() + struct.pack("<4sIQ", b"TEXT", 0, 0),
    "more spectra than bytes": wdf(count=2**40),
    "an axis past the end": wdf(n_axis=200),
}


@pytest.mark.parametrize("name", DAMAGED)
def test_damage_is_refused(name):
    with pytest.raises(ValueError, match="WiRE file is cut short"):
        read_table(DAMAGED[name], verbose=False)
