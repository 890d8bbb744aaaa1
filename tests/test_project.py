"""The repository's own rules."""

import ast
import re
import shutil
import subprocess
import sys
from importlib.util import resolve_name
from pathlib import Path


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
    assert not {"openpyxl", "xlrd", "brukeropus", "spc_io", "spectrochempy_omnic", "renishawWiRE"} & loaded


# A folder may import from those after it.
LAYERS = [
    *("benchmarks", "app", "teaching", "studies", "widgets", "display"),
    *("saving", "checking", "method", "auditing", "ensemble", "engine", "common"),
]
DATA_LAYERS = ["data", "reading", "common"]


def allowed_imports(folder):
    if folder == "course":
        return {"course", "common"}
    if folder in DATA_LAYERS:
        return {*DATA_LAYERS[DATA_LAYERS.index(folder) :], "course"}
    below = {*LAYERS[LAYERS.index(folder) :], "course"}
    return below | {"data", "reading"} if "display" in below else below


def folder_of_each_module(root):
    """The folder of the notebook that exports each module. A released module keeps its name when its page moves."""
    folders = {}
    for path in (root / "rvs_nb").glob("*/[a-z]*.py"):
        folders[f"rvs_nb.{path.parent.name}.{path.stem}"] = re.search(r"File to edit: \S*nbs/(\w+)/", path.read_text())[
            1
        ]
    return folders


def imports_of(root, module):
    """The full names of the modules that a module imports, at its top or inside a function."""
    source = (root / f"{module.replace('.', '/')}.py").read_text()
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            origin = resolve_name("." * node.level + (node.module or ""), module.rpartition(".")[0])
            yield from (origin, *(f"{origin}.{alias.name}" for alias in node.names))


def test_imports_run_one_way(root):
    folders = folder_of_each_module(root)
    for module, folder in folders.items():
        imported = set(imports_of(root, module))
        assert {folders[name] for name in imported & folders.keys()} <= allowed_imports(folder), module
        assert not {name.split(".")[0] for name in imported} & {"nbdev", "fastcore"}, module
        if folder in LAYERS[LAYERS.index("saving") :]:
            assert not any(name.startswith("rvs_nb.plain") for name in imported), module
            assert not any(name.startswith("matplotlib") for name in imported), module
