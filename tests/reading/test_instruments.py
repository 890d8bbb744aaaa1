"""OPUS, OMNIC and the field spectrometers. The files are synthetic, and hold only what we read."""

import struct
from pathlib import Path

import numpy as np
import pytest

from rvs_nb import read_table

FILES = Path(__file__).parents[1] / "files"
SAMPLE, BACKGROUND, BACKGROUND_INTERFEROGRAM, ABSORBANCE, TRANSMITTANCE = 0x407, 0x40B, 0x80B, 0x100F, 0x140F
ORIGINAL = 1 << 30
SHAPE = np.float32([1, 2, 4, 3])
pytestmark = pytest.mark.filterwarnings("error")


def read(data, **options):
    return read_table(data, verbose=False, **options)


def opus(*kinds, unit=b"WN", ends=(1006, 1000)):
    """A file whose first block holds SHAPE, its second twice that, and so on."""
    directory, body = struct.pack("<3I", 0x3400, 120, 24), b""
    for number, kind in enumerate(kinds, 1):
        values = number * SHAPE
        status = struct.pack("<4sHHi", b"DPF", 0, 2, 1) + struct.pack("<4sHHi", b"NPT", 0, 2, 4)
        for name, value in {
            b"FXV": ends[0],
            b"LXV": ends[1],
            b"CSF": 1,
            b"MXY": values.max(),
            b"MNY": values.min(),
        }.items():
            status += struct.pack("<4sHHd", name, 1, 4, value)
        status += struct.pack("<4sHH4s", b"DXU", 3, 2, unit) + struct.pack("<4sHH", b"END", 0, 0)
        for block_type, content in [(kind, values.tobytes()), (kind | 0x10, status)]:
            directory += struct.pack("<3I", block_type, len(content) // 4, 504 + len(body))
            body += content
    head = b"\n\n\xfe\xfe" + struct.pack("<d3I", 920622, 24, 40, 1 + 2 * len(kinds))
    return head + directory.ljust(480, b"\0") + body


@pytest.mark.parametrize(
    ("kinds", "final"),
    [
        ([SAMPLE, ABSORBANCE | ORIGINAL, BACKGROUND, ABSORBANCE], 4),
        ([ABSORBANCE, ABSORBANCE | ORIGINAL], 1),
        ([ABSORBANCE, ABSORBANCE, ABSORBANCE], 3),
    ],
)
def test_the_final_absorbance_is_taken(kinds, final):
    table = read(opus(*kinds))
    assert np.array_equal(table.X, [final * SHAPE]) and table.quantity == "absorbance"


def test_a_logarithmic_axis_becomes_wavenumbers():
    table = read(opus(ABSORBANCE, unit=b"LGW", ends=np.log([4000, 500])))
    assert np.allclose(table.axis, [4000, 2000, 1000, 500]) and table.X.attrs["unit"] == "cm⁻¹"
    assert np.array_equal(table.X, [SHAPE])


def test_channels_are_numbered_in_the_order_of_the_file():
    data = opus(ABSORBANCE | ORIGINAL, ABSORBANCE, TRANSMITTANCE)
    assert [read(data, channel=name).X.iat[0, 0] for name in ("Absorbance", "Absorbance 2")] == [1, 2]
    with pytest.raises(ValueError, match="channels: 'Absorbance 2'.*'Transmittance'"):
        read(data)


def test_a_folder_of_corrected_and_uncorrected_files(tmp_path):
    (tmp_path / "a.0").write_bytes(opus(ABSORBANCE | ORIGINAL, ABSORBANCE))
    (tmp_path / "b.0").write_bytes(opus(ABSORBANCE, BACKGROUND))
    assert np.array_equal(read(tmp_path).X, [2 * SHAPE, SHAPE])
    (tmp_path / "c.0").write_bytes(opus(SAMPLE))
    with pytest.raises(ValueError, match="single beam: c.0"):
        read(tmp_path)


@pytest.mark.parametrize("kinds", [[BACKGROUND], [BACKGROUND, BACKGROUND_INTERFEROGRAM]])
def test_a_lone_opus_background(kinds):
    with pytest.raises(ValueError, match="only a background.*channel='Reference Spectrum'"):
        read(opus(*kinds))
    table = read(opus(*kinds), channel="Reference Spectrum")
    assert np.array_equal(table.X, [SHAPE]) and table.quantity == "single beam"


def spa(quantity):
    data = bytearray(b"Spectral Data File\r\n".ljust(1600, b"\0"))
    struct.pack_into("<BxII", data, 304, 2, 400, 1000)  # where the header is
    struct.pack_into("<BxII", data, 320, 3, 1500, 16)  # and the values
    struct.pack_into("<IIIff", data, 404, 4, 1, quantity, 1006, 1000)
    data[1500:1516] = SHAPE.tobytes()
    return bytes(data)


@pytest.mark.parametrize("other", [spa(17), b"1006,1\n1004,2\n1002,4\n1000,3\n"], ids=["absorbance", "undeclared"])
def test_an_omnic_background_is_not_pooled(tmp_path, other):
    (tmp_path / "air.spa").write_bytes(spa(15))
    (tmp_path / "oil").write_bytes(other)
    assert read(tmp_path / "air.spa").quantity == "single beam"
    with pytest.raises(ValueError, match="single beam.*air.spa.*any background"):
        read(tmp_path)


@pytest.mark.parametrize(
    ("name", "first", "target"), [("field_channels.sed", 25.4525, 0.5078631), ("field.sig", 7.07, 91.85)]
)
def test_field_spectrometers_give_their_reflectance(name, first, target, tmp_path):
    data = (FILES / name).read_bytes()
    for variant in [data, data.replace(b"\n", b"\r\n"), data.decode().encode("utf-16")]:
        table = read(variant)
        assert table.X.shape == (1, 20) and table.X.iat[0, 0] == first and table.quantity == "reflectance"
    assert read(data, channel="target").X.iat[0, 0] == target
    for copy in "ab":
        (tmp_path / copy).write_bytes(data)
    assert read(tmp_path).X.iloc[:, 0].tolist() == [first, first]


def sed(headings, n_points=20):
    rows = [["Wvl", *headings]]
    for i in range(n_points):
        rows.append([f"{350 + i}.0", *(f"{k + 1 + i * i % 7 / 10}" for k in range(len(headings)))])
    head = f"Comment: \nMeasurement: REFLECTANCE\nChannels: 20\nColumns [{len(rows[0])}]:\nData:\n"
    return (head + "".join("\t".join(row) + "\n" for row in rows)).encode()


@pytest.mark.parametrize(
    ("headings", "column"),
    [
        (["Reflect. %"], 1),
        (["Rad. (Ref.)", "Rad. (Target)", "Reflect. [1.0]"], 3),
        (["Irr. (Ref.)", "Irr. (Target)", "Tgt./Ref. %"], 3),
        (["Raw Counts (Ref.)", "Raw Counts (Target)", "Tgt./Ref. %", "Reflect. %", "Reflect. [1.0]"], 4),
        (["Irrad. (Ref.)", "Irrad. (Target)", "-log Reflect.", "Reflect. %"], 4),
        (["Norm. DN (Ref.)", "Norm. DN (Target)"], 2),
        (["Ref. DN", "Tgt. DN"], 2),
    ],
)
def test_the_columns_of_a_sed_file(headings, column):
    table = read(sed(headings))
    assert table.X.shape == (1, 20) and table.X.iat[0, 0] == column


def test_a_sed_file_that_ends_early():
    with pytest.warns(UserWarning, match="may be cut short"):
        read(sed(["Reflect. %"], n_points=15))


def test_a_sig_file_with_decimal_commas_and_detectors_that_overlap():
    axis = [*range(960, 1010, 2), *range(1001, 1100, 4)]
    rows = "".join(f"{x},5  900,1  {x % 7}0,2  {x % 7},25\n" for x in axis)
    table = read(f"/*** Spectra Vista SIG Data ***/\ntemp= 30,1, 8,9\ndata= \n{rows}".encode())
    assert table.X.to_numpy().tolist() == [[x % 7 + 0.25 for x in axis]]


def test_of_units_that_tie_the_first_is_suggested():
    for first, second in [("Abs", "%T"), ("%T", "Abs")]:
        with pytest.raises(ValueError, match=f"channel='{first}'"):
            read(f"id,a,b,c,d\nnm,{first},{second},{first},{second}\n400,1,2,3,4\n402,2,1,4,3\n404,3,3,1,1\n".encode())


@pytest.mark.parametrize(("usual", "odd"), [(spa(17), spa(15)), (spa(15), b"")], ids=["background", "empty"])
def test_a_batch_goes_on_past_a_file_that_does_not_belong(tmp_path, usual, odd):
    for name, content in {"a.spa": odd, "b.spa": usual, "c.spa": usual}.items():
        (tmp_path / name).write_bytes(content)
    with pytest.warns(UserWarning, match="Could not read 1 of the 3 files: 'a.spa'"):
        table = read(tmp_path, allow_empty=True, allow_bad_files=True)
    assert list(table.unread) == [0] and np.array_equal(table.X[1:], [SHAPE, SHAPE])


def test_an_export_with_its_axis_last_and_a_row_of_units():
    rows = [line.split(",")[::-1] for line in (FILES / "units_row.csv").read_text().splitlines()]
    turned, table = read("".join(",".join(row) + "\n" for row in rows).encode()), read(FILES / "units_row.csv")
    assert turned.X[::-1].equals(table.X) and turned.quantity == table.quantity
