"""Install the package as users do, in clean environments outside the checkout."""

import os
import shutil
import subprocess
import sys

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


@pytest.mark.parametrize(
    ("way", "installer"),
    [
        ("wheel", "uv"),
        pytest.param("wheel", "pip", marks=pytest.mark.slow),
        pytest.param("git", "pip", marks=pytest.mark.slow),
    ],
)
def test_a_clean_install_runs_the_demo_a_chapter_and_a_guide(root, tmp_path, way, installer):
    source, work, scripts = tmp_path / "source", tmp_path / "work", tmp_path / "env" / "bin"
    shutil.copytree(root, source, ignore=shutil.ignore_patterns(".*", "_book", "build", "*.egg-info", "__pycache__"))
    if way == "wheel":  # built from the sdist, so that both are checked
        run(sys.executable, "-m", "build", "--installer", installer, cwd=source)
        target = next((source / "dist").glob("*.whl"))
    else:
        for command in ("init", "add .", "-c user.name=test -c user.email=test@example.invalid commit -m test"):
            run("git", *command.split(), cwd=source)
        target = f"git+{source.as_uri()}"
    work.mkdir()
    install(target, scripts, installer)
    shutil.rmtree(source)

    assert "Held-out accuracy" in run(scripts / "rvs-nb", "demo", cwd=work)
    run(scripts / "rvs-nb", "lab", "book", "--copy-only", cwd=work)
    copied = {page.relative_to(work / "book") for page in (work / "book").glob("*/*.ipynb")}
    taught = [*root.glob("nbs/course/*.ipynb"), *root.glob("nbs/guide/*.ipynb")]
    assert copied == {page.relative_to(root / "nbs") for page in taught}
    assert list(scripts.parent.glob("lib/*/site-packages/rvs_nb/display/report.html"))
    run(scripts / "rvs-nb", "lab", "teacher", "--solutions", "--copy-only", cwd=work)
    notebooks = ["book/course/01_relevance.ipynb", "book/guide/02_screening.ipynb"]
    notebooks.append("book/index.ipynb" if way == "wheel" else "teacher/studies/02_simulation.ipynb")
    path = f"{scripts}{os.pathsep}{CLEAN['PATH']}"
    run(scripts / "jupyter-execute", *notebooks, "--inplace", cwd=work, PATH=path)
    shutil.rmtree(scripts.parent)


def old_python(path):
    """A stand-in for Python 3.9, which fails the Makefile's check of the version."""
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text('#!/bin/sh\ntest "$1" = --version && echo Python 3.9.2\n')
    path.chmod(0o755)
    return path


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
