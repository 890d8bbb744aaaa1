"""Install the package as users do, in clean environments outside the checkout."""

import os
import shutil
import subprocess
import sys

import pytest

CLEAN = {name: value for name, value in os.environ.items() if name not in ("PYTHONPATH", "RVS_NB_DATA", "VIRTUAL_ENV")}


def run(*command, cwd, **environment):
    done = subprocess.run(command, cwd=cwd, env=CLEAN | environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout[-2000:] + done.stderr[-2000:]
    return done.stdout


@pytest.mark.parametrize("way", ["wheel", "git"])
def test_a_clean_install_runs_the_demo_and_a_notebook(root, tmp_path, way):
    source, work, scripts = tmp_path / "source", tmp_path / "work", tmp_path / "env" / "bin"
    shutil.copytree(root, source, ignore=shutil.ignore_patterns(".*", "_book", "build", "*.egg-info", "__pycache__"))
    if way == "wheel":  # built from the sdist, so that both are checked
        run(sys.executable, "-m", "build", cwd=source)
        target = next((source / "dist").glob("*.whl"))
    else:
        for command in ("init", "add .", "-c user.name=test -c user.email=test@example.invalid commit -m test"):
            run("git", *command.split(), cwd=source)
        target = f"git+{source.as_uri()}"
    work.mkdir()
    run(sys.executable, "-m", "venv", scripts.parent, cwd=work)
    run(scripts / "pip", "install", "--quiet", "--no-compile", target, cwd=work)
    shutil.rmtree(source)

    assert "Held-out accuracy" in run(scripts / "rvs-nb", "demo", cwd=work)
    run(scripts / "rvs-nb", "lab", "course", "--copy-only", cwd=work)
    assert len(list((work / "course").glob("*/*.ipynb"))) == len(list((root / "nbs").glob("[!.]*/*.ipynb")))
    notebook = "index.ipynb" if way == "wheel" else "studies/04_simulation_study.ipynb"
    run(
        scripts / "jupyter-execute",
        notebook,
        "--inplace",
        cwd=work / "course",
        PATH=f"{scripts}{os.pathsep}{CLEAN['PATH']}",
    )
    shutil.rmtree(scripts.parent)
