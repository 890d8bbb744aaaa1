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
    heavy = {"matplotlib", "ipywidgets", "nbdev", "fastcore"}
    subprocess.run([sys.executable, "-c", f"import rvs_nb, sys; assert not {heavy} & set(sys.modules)"], check=True)


@pytest.mark.parametrize(
    ("layer", "forbidden"),
    [
        ("common", "app studies display method data"),
        ("data", "app studies display method"),
        ("method", "app studies display data matplotlib"),
        ("display", "app studies"),
        ("studies", "app"),
    ],
)
def test_imports_run_one_way(root, layer, forbidden):
    for path in (root / "rvs_nb" / layer).glob("*.py"):
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.ImportFrom) and node.level != 1:
                assert node.module.split(".")[0] not in [*forbidden.split(), "nbdev", "fastcore"], path
