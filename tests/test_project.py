"""The repository's own rules."""

import ast
import shutil
import subprocess
import sys
from pathlib import Path

import pytest


def modules(folder):
    return {path.relative_to(folder): path.read_text() for path in (folder / "rvs_nb").rglob("*.py")}


def test_the_export_is_current(root, tmp_path):
    shutil.copytree(root / "nbs", tmp_path / "nbs")
    shutil.copy(root / "pyproject.toml", tmp_path)
    for path in (root / "rvs_nb").rglob("__init__.py"):
        (tmp_path / path.relative_to(root)).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(path, tmp_path / path.relative_to(root))
    subprocess.run([Path(sys.executable).with_name("nbdev-export")], cwd=tmp_path, check=True)
    assert modules(tmp_path) == modules(root), "run `make export`"


def test_import_is_light():
    """The star imports every public name, and so loads the whole engine."""
    program = "from rvs_nb import *; import sys; print(*sys.modules)"
    loaded = set(subprocess.check_output([sys.executable, "-c", program], text=True).split())
    assert {"rvs_nb.method.stepwise", "rvs_nb.common.parallel", "rvs_nb.data.tables"} <= loaded
    assert not {"matplotlib", "ipywidgets", "IPython", "nbdev", "fastcore"} & loaded
    assert not {"openpyxl", "xlrd", "jcamp", "brukeropus", "spc_io", "spectrochempy_omnic", "renishawWiRE"} & loaded


@pytest.mark.parametrize(
    ("layer", "forbidden"),
    [
        ("common", "app studies display checking method data reading"),
        ("reading", "app studies display checking method data"),
        ("data", "app studies display checking method"),
        ("method", "app studies display checking data reading matplotlib"),
        ("checking", "app studies display data reading matplotlib"),
        ("display", "app studies"),
        ("studies", "app"),
    ],
)
def test_imports_run_one_way(root, layer, forbidden):
    for path in (root / "rvs_nb" / layer).glob("*.py"):
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.ImportFrom) and node.level != 1 and node.module:
                package = node.module.removeprefix("rvs_nb.").split(".")[0]
                assert package not in [*forbidden.split(), "nbdev", "fastcore"], path
