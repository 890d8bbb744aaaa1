"""The two real data sets: what is read from them, and where their files are looked for."""

import errno
import hashlib
import socket
import threading
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler
from types import SimpleNamespace

import numpy as np
import pooch
import pytest

from rvs_nb.data import quadram
from rvs_nb.data.downloads import PublishedFile
from rvs_nb.data.quadram import available_spectra, fetch_fresh_meats, fetch_olive_oils
from rvs_nb.data.tables import read_table

SYNTHETIC = b"Wavenumbers,FreshPork_A,FreshPork_B,FreshTurkey_B,FreshTurkey_B\n1000.5,1,2,3,4\n1002.5,5,6,7,8\n"


@pytest.mark.parametrize(
    ("fetch", "file", "sizes"),
    [
        (fetch_olive_oils, quadram.OLIVE_OILS, {"Greece": 20, "Italy": 34, "Portugal": 16, "Spain": 50}),
        (fetch_fresh_meats, quadram.FRESH_MEATS, {"Chicken": 40, "Pork": 40, "Turkey": 40}),
    ],
)
def test_the_published_files(data_folder, fetch, file, sizes):
    X, y, groups, _ = fetch()
    table = read_table(data_folder / "quadram" / file.name, label=False, verbose=False)
    assert np.allclose(X, table.X) and np.allclose(X.columns.astype(float), table.axis)
    assert y.value_counts().to_dict() == sizes
    assert set(groups.value_counts()) == {2} and set(y.groupby(groups).nunique()) == {1}


def publish_at(port, monkeypatch):
    """Move both sets to a local port, as synthetic files."""
    for constant, path in {"FRESH_MEATS": "meat/abc/meats.csv", "OLIVE_OILS": "oil/abc/oils.csv"}.items():
        file = PublishedFile("quadram", f"http://127.0.0.1:{port}/{path}", hashlib.sha256(SYNTHETIC).hexdigest())
        monkeypatch.setattr(quadram, constant, file)


@pytest.fixture
def cache(tmp_path, monkeypatch):
    """An empty cache and no data folder. The meats' file is a synthetic one, and its server refuses to connect."""
    monkeypatch.delenv("RVS_NB_DATA", raising=False)
    monkeypatch.setenv("NO_PROXY", "127.0.0.1")
    monkeypatch.setattr(pooch, "os_cache", lambda name: tmp_path / "cache")
    monkeypatch.setattr(pooch.core, "time", SimpleNamespace(sleep=lambda seconds: None))
    with socket.socket() as not_listening:
        not_listening.bind(("127.0.0.1", 0))
        publish_at(not_listening.getsockname()[1], monkeypatch)
        yield tmp_path / "cache" / "quadram"


@pytest.fixture
def served(cache, tmp_path, monkeypatch):
    """The file as a local server has it."""
    path = tmp_path / "server" / "meat" / "abc" / "meats.csv"
    path.parent.mkdir(parents=True)
    path.write_bytes(SYNTHETIC)
    with HTTPServer(("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=tmp_path / "server")) as server:
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        publish_at(server.server_port, monkeypatch)
        yield path
        server.shutdown()


def test_a_file_is_downloaded_once(served, cache):
    meats = fetch_fresh_meats()
    assert meats.X.loc[3].to_dict() == {"1000.5": 3, "1002.5": 7}
    assert meats.y.tolist() == ["Pork", "Pork", "Turkey", "Turkey"] and meats.groups.tolist() == [1, 1, 2, 2]
    served.unlink()
    assert fetch_fresh_meats().X.equals(meats.X) and (cache / "meats.csv").read_bytes() == SYNTHETIC


def test_a_damaged_copy_in_the_cache_is_replaced(served, cache):
    cache.mkdir(parents=True)
    (cache / "meats.csv").write_bytes(SYNTHETIC[:-4])
    assert fetch_fresh_meats().X.shape == (4, 2)


def test_a_changed_download_is_not_kept(served, cache):
    served.write_bytes(SYNTHETIC.replace(b"7", b"9"))
    with pytest.raises(FileNotFoundError, match="Could not download meats.csv: what arrived is not the published file"):
        fetch_fresh_meats()
    assert not list(cache.iterdir())


def test_a_download_is_tried_again(served, monkeypatch):
    failures, answer = [503, 500], SimpleHTTPRequestHandler.do_GET
    monkeypatch.setattr(
        SimpleHTTPRequestHandler, "do_GET", lambda self: self.send_error(failures.pop()) if failures else answer(self)
    )
    assert fetch_fresh_meats().X.shape == (4, 2) and not failures


def test_a_refusal_of_the_server_is_named(served):
    served.unlink()
    with pytest.raises(FileNotFoundError, match="the server refused it .404"):
        fetch_fresh_meats()


def test_a_damaged_copy_that_cannot_be_replaced_is_named(cache):
    cache.mkdir(parents=True)
    (cache / "meats.csv").write_bytes(SYNTHETIC[:-4])
    with pytest.raises(FileNotFoundError, match="meats.csv is damaged.*connection failed"):
        fetch_fresh_meats()


@pytest.mark.parametrize("fault", ["a file in its place", errno.EACCES, errno.ENOSPC])
def test_an_unwritable_cache_is_named_and_the_remedy_works(served, cache, fault, tmp_path, monkeypatch):
    def refuse(*arguments, **options):
        raise OSError(fault, "refused")

    if isinstance(fault, str):
        cache.parent.write_bytes(b"")
    else:
        monkeypatch.setattr(pooch.utils, "tempfile", SimpleNamespace(NamedTemporaryFile=refuse))
    with pytest.raises(FileNotFoundError, match="Could not keep meats.csv in the cache.*RVS_NB_DATA/quadram") as error:
        fetch_fresh_meats()
    assert "network" not in str(error.value)
    monkeypatch.setenv("RVS_NB_DATA", str(tmp_path))
    (tmp_path / "quadram").mkdir()
    (tmp_path / "quadram" / "meats.csv").write_bytes(SYNTHETIC)
    assert fetch_fresh_meats().X.shape == (4, 2)


def test_without_a_network_the_remedy_works(cache):
    with pytest.raises(FileNotFoundError, match="meat/abc/meats.csv") as error:
        fetch_fresh_meats()
    assert str(cache / "meats.csv") in str(error.value)
    (cache / "meats.csv").write_bytes(SYNTHETIC)
    assert fetch_fresh_meats().X.shape == (4, 2)


def test_the_data_folder_comes_first_and_is_checked(cache, tmp_path, monkeypatch):
    monkeypatch.setenv("RVS_NB_DATA", str(tmp_path))
    (tmp_path / "quadram").mkdir()
    (tmp_path / "quadram" / "meats.csv").write_bytes(SYNTHETIC)
    assert fetch_fresh_meats().X.shape == (4, 2) and not cache.exists()
    (tmp_path / "quadram" / "meats.csv").write_bytes(SYNTHETIC.replace(b"7", b"9"))
    with pytest.raises(ValueError, match="not the published file"):
        fetch_fresh_meats()


def test_without_a_network_the_book_gets_the_coffee_and_says_so(cache, capsys):
    assert [spectra.name for spectra in available_spectra()] == ["Coffee"]
    assert "coffee spectra are used instead" in capsys.readouterr().out
