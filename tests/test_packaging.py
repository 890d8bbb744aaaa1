"""Install the package as users do, in clean environments outside the checkout."""

import json
import os
import runpy
import shutil
import signal
import subprocess
import sys
import time
import zipfile
from configparser import ConfigParser
from contextlib import suppress
from http.client import HTTPConnection
from pathlib import Path

import pytest

NOT_A_USERS = ("PYTHONPATH", "PYTHONDONTWRITEBYTECODE", "RVS_NB_DATA", "VIRTUAL_ENV")
CLEAN = {name: value for name, value in os.environ.items() if name not in NOT_A_USERS}


def run(*command, cwd, **environment):
    done = subprocess.run(command, cwd=cwd, env=CLEAN | environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout[-2000:] + done.stderr[-2000:]
    return done.stdout


def install(target, scripts, installer):
    """Install into a new environment, whose programs are in `scripts`."""
    folder = scripts.parent.parent
    if installer == "uv":
        run(sys.executable, "-m", "venv", "--without-pip", scripts.parent, cwd=folder)
        run(sys.executable, "-m", "uv", "pip", "install", "--python", scripts / "python", target, cwd=folder)
    else:
        run(sys.executable, "-m", "venv", scripts.parent, cwd=folder)
        run(scripts / "pip", "install", "--quiet", "--no-compile", target, cwd=folder)


def copy_of_the_source(root, source):
    shutil.copytree(root, source, ignore=shutil.ignore_patterns(".*", "_book", "build", "*.egg-info", "__pycache__"))
    return source


def check_that_it_holds_only_the_product(wheel, root):
    """The wheel has each file of the library and each notebook, and nothing of the tools or the benchmarks."""
    expected = set()
    for folder, place in {"rvs_nb": "rvs_nb", "nbs": "rvs_nb/notebooks"}.items():
        for path in (root / folder).rglob("*"):
            name = path.relative_to(root / folder)
            is_hidden = any(part.startswith(".") or part == "__pycache__" for part in name.parts)
            if path.is_file() and not is_hidden and name.parts[0] not in ("benchmarks", "_modidx.py"):
                expected.add(f"{place}/{name.as_posix()}")
    assert {name for name in zipfile.ZipFile(wheel).namelist() if ".dist-info/" not in name} == expected
    assert "rvs_nb/display/report/report.html" in expected


def test_a_wheel_from_a_used_checkout_holds_only_the_product(root, tmp_path):
    source = copy_of_the_source(root, tmp_path / "source")
    (source / "build" / "lib" / "rvs_nb").mkdir(parents=True)
    (source / "build" / "lib" / "rvs_nb" / "of_an_earlier_build.py").touch()
    run(sys.executable, "-m", "build", "--wheel", "--installer", "uv", cwd=source)
    check_that_it_holds_only_the_product(next((source / "dist").glob("*.whl")), root)


def file_of_each_format(root, folder):
    """Synthetic files of the formats that we can write, and real ones of the others where they are at hand."""
    folder.mkdir()
    for name, content in runpy.run_path(root / "tests" / "reading" / "test_formats.py")["FORMATS"].items():
        (folder / name).write_bytes(content())
    files = [root / "tests" / "files" / "clean.csv", *folder.iterdir()]
    if os.environ.get("RVS_NB_DATA"):
        real = Path(os.environ["RVS_NB_DATA"]).resolve().parent / "files" / "real"
        files += [*real.glob("*.0"), *real.glob("*.spa"), *real.glob("*.wdf")]
    return files


def check_that_the_lab_opens(scripts, work):
    """Start a server of our own on this computer, and fetch the page of the tour from it."""
    folders = {f"JUPYTER_{name}_DIR": str(work / name) for name in ("RUNTIME", "CONFIG", "DATA")}
    command = [scripts / "rvs-nb", "lab", "book", "--no-browser", "--ip=127.0.0.1", "--port=0", "--allow-root"]
    command.append("--LabApp.extension_manager=readonly")  # the usual one looks for extensions on the web
    with (work / "log").open("w") as log:
        process = subprocess.Popen(command, cwd=work, env=CLEAN | folders, stderr=log, start_new_session=True)
    try:
        deadline = time.monotonic() + 120
        while "is running at" not in (work / "log").read_text():
            assert process.poll() is None and time.monotonic() < deadline, (work / "log").read_text()
            time.sleep(0.2)
        server = json.loads(next((work / "RUNTIME").glob("jpserver-*.json")).read_text())
        connection = HTTPConnection("127.0.0.1", server["port"], timeout=60)
        connection.request("GET", "/lab/tree/index.ipynb", headers={"Authorization": f"token {server['token']}"})
        response = connection.getresponse()
        assert response.status == 200 and b"JupyterLab" in response.read()
        connection.close()
    finally:
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGTERM)
        process.wait(30)


SOME_PAGES = ["course/01_relevance.ipynb", "guide/02_screening.ipynb"]


@pytest.mark.slow_after_first
@pytest.mark.parametrize(
    ("way", "installer", "edition", "pages"),
    [
        ("wheel", "uv", [], [*SOME_PAGES, "index.ipynb", "reference.ipynb"]),
        ("wheel", "pip", [], ["*.ipynb", "course/*.ipynb", "guide/*.ipynb"]),
        ("git", "pip", ["--solutions"], [*SOME_PAGES, "studies/02_*.ipynb"]),
    ],
    ids=["wheel-uv", "wheel-pip", "git-pip"],
)
def test_a_clean_install_reads_each_format_and_runs_the_demo_and_the_course(
    root, tmp_path, way, installer, edition, pages
):
    source = copy_of_the_source(root, tmp_path / "source")
    work, scripts = tmp_path / "work", tmp_path / "env" / "bin"
    if way == "wheel":  # built from the sdist, so that both are checked
        run(sys.executable, "-m", "build", "--installer", installer, cwd=source)
        target = next((source / "dist").glob("*.whl"))
        check_that_it_holds_only_the_product(target, root)
    else:
        for command in ("init", "add .", "-c user.name=test -c user.email=test@example.invalid commit -m test"):
            run("git", *command.split(), cwd=source)
        target = f"git+{source.as_uri()}"
    work.mkdir()
    install(target, scripts, installer)
    shutil.rmtree(source)

    files = file_of_each_format(root, tmp_path / "files")
    run(scripts / "python", "-I", root / "tests" / "plain_install.py", *files, cwd=work)
    assert "Held-out accuracy" in run(scripts / "rvs-nb", "demo", cwd=work)
    check_that_the_lab_opens(scripts, work)
    copied = {page.relative_to(work / "book") for page in (work / "book").glob("*/*.ipynb")}
    taught = [page for part in ("course", "assignments", "guide") for page in root.glob(f"nbs/{part}/*.ipynb")]
    assert copied == {page.relative_to(root / "nbs") for page in taught}

    copy = work / "copy"
    run(scripts / "rvs-nb", "lab", copy, "--copy-only", *edition, cwd=work)
    notebooks = []
    for pattern in pages:
        names = sorted(path.relative_to(copy) for path in copy.glob(pattern))
        assert names, pattern
        notebooks += names
    path = f"{scripts}{os.pathsep}{CLEAN['PATH']}"
    run(scripts / "jupyter-execute", *notebooks, "--inplace", cwd=copy, PATH=path)
    shutil.rmtree(scripts.parent)


@pytest.mark.slow
def test_the_oldest_versions_that_the_requirements_allow_will_do(root, tmp_path):
    source, scripts = copy_of_the_source(root, tmp_path / "source"), tmp_path / "env" / "bin"
    settings = ConfigParser()
    settings.read(root / "settings.ini", encoding="utf-8")
    run(sys.executable, "-m", "venv", "--without-pip", scripts.parent, cwd=tmp_path)
    oldest = ["--resolution", "lowest-direct", "--python", scripts / "python"]
    run(
        sys.executable,
        "-m",
        "uv",
        "pip",
        "install",
        *oldest,
        *settings["DEFAULT"]["requirements"].split(),
        source,
        cwd=tmp_path,
    )
    assert run(scripts / "python", "-c", "import sklearn; print(sklearn.__version__)", cwd=tmp_path).strip() == "1.6.0"

    files = file_of_each_format(root, tmp_path / "files")
    run(scripts / "python", "-I", root / "tests" / "plain_install.py", *files, cwd=tmp_path)
    table = root / "tests" / "files" / "clean.csv"
    for command in (
        ["demo"],
        ["select", table, "--preprocess", "clean,snv", "--save", "model.json", "--report", "report.html"],
        ["predict", "model.json", table, "--output", "predicted.xlsx"],
        ["labels", table],
        ["slides"],
        ["lab", "copy", "--copy-only"],
    ):
        run(scripts / "rvs-nb", *command, cwd=tmp_path)
    path = f"{scripts}{os.pathsep}{CLEAN['PATH']}"
    run(scripts / "jupyter-execute", "index.ipynb", *SOME_PAGES, cwd=tmp_path / "copy", PATH=path)
    shutil.rmtree(scripts.parent)


def old_python(path):
    """A stand-in for Python 3.9, which fails the Makefile's check of the version."""
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text('#!/bin/sh\ntest "$1" = --version && echo Python 3.9.2\n')
    path.chmod(0o755)
    return path


@pytest.mark.slow
def test_too_old_a_python_is_refused_and_leaves_nothing(root, tmp_path):
    for name in ("Makefile", "settings.ini"):
        shutil.copy(root / name, tmp_path)
    old_python(tmp_path / ".venv" / "bin" / "python")  # as an earlier attempt might have left it
    command = ["make", "demo", f"PYTHON={old_python(tmp_path / 'python3.9')}"]
    refused = subprocess.run(command, cwd=tmp_path, env=CLEAN, capture_output=True, text=True)
    assert refused.returncode and "needs Python 3.11 or later" in refused.stdout and "Python 3.9.2" in refused.stdout
    assert "make demo PYTHON=" in refused.stdout and not (tmp_path / ".venv").exists()
    run("make", ".venv/created", f"PYTHON={sys.executable}", cwd=tmp_path)
    assert (tmp_path / ".venv" / "bin" / "pip").exists()
