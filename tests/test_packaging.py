"""Install the package as users do, in a clean environment outside the checkout."""

import os
import shutil
import subprocess
import sys

NOT_A_USERS = ("PYTHONPATH", "PYTHONDONTWRITEBYTECODE", "RVS_NB_DATA", "VIRTUAL_ENV")
CLEAN = {name: value for name, value in os.environ.items() if name not in NOT_A_USERS}


def run(*command, cwd, **environment):
    done = subprocess.run(command, cwd=cwd, env=CLEAN | environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout[-2000:] + done.stderr[-2000:]
    return done.stdout


def use_the_install(scripts, work, notebooks):
    """Run the demo and the notebooks in a new folder, and return the number of notebooks that a student gets."""
    work.mkdir()
    assert "Held-out accuracy" in run(scripts / "rvs-nb", "demo", cwd=work)
    run(scripts / "rvs-nb", "lab", "book", "--copy-only", cwd=work)
    path = f"{scripts}{os.pathsep}{CLEAN['PATH']}"
    run(scripts / "jupyter-execute", *notebooks, "--inplace", cwd=work / "book", PATH=path)
    return len(list((work / "book").glob("*/*.ipynb")))


def test_the_demo_a_chapter_and_a_guide_run_from_a_wheel_and_from_git(root, tmp_path):
    """The two installs follow each other in one environment, since fetching the dependencies takes most of the time."""
    source, scripts = tmp_path / "source", tmp_path / "env" / "bin"
    n_notebooks = len(list((root / "nbs").glob("[!.]*/*.ipynb")))
    shutil.copytree(root, source, ignore=shutil.ignore_patterns(".*", "_book", "build", "*.egg-info", "__pycache__"))
    for command in ("init", "add .", "-c user.name=test -c user.email=test@example.invalid commit -m test"):
        run("git", *command.split(), cwd=source)
    run(sys.executable, "-m", "build", "--outdir", tmp_path, cwd=source)  # by way of the sdist, so both are checked
    run(sys.executable, "-m", "venv", scripts.parent, cwd=tmp_path)

    run(scripts / "pip", "install", "--quiet", "--no-compile", next(tmp_path.glob("*.whl")), cwd=tmp_path)
    source = source.rename(tmp_path / "repository")  # nothing may be read from where the wheel was built
    notebooks = ["index.ipynb", "course/01_relevance.ipynb", "guide/02_screening.ipynb"]
    assert use_the_install(scripts, tmp_path / "from wheel", notebooks) == n_notebooks

    run(scripts / "pip", "uninstall", "--yes", "rvs_nb", cwd=tmp_path)
    assert not (scripts / "rvs-nb").exists()
    run(scripts / "pip", "install", "--quiet", "--no-compile", f"git+{source.as_uri()}", cwd=tmp_path)
    shutil.rmtree(source)
    notebooks = ["studies/08_accuracy.ipynb", "course/02_gaussian_classifiers.ipynb", "guide/02_screening.ipynb"]
    assert use_the_install(scripts, tmp_path / "from git", notebooks) == n_notebooks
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
