"""The repository's own rules."""

import ast
import re
import shutil
import subprocess
import sys
from graphlib import TopologicalSorter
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


# A package may import from those after it.
LAYERS = [
    *("app", "teaching", "studies", "widgets", "display", "data", "reading"),
    *("saving", "checking", "method", "auditing", "ensemble", "engine", "beyond", "common"),
]


def allowed_imports(package):
    if package == "plain":
        return {"plain"}
    if package == "reading":
        return {"reading", "common"}
    below = set(LAYERS[LAYERS.index(package) :])
    return below | {"plain"} if "display" in below else below


def exported_modules(root):
    """The full name of each exported module, and the folder of its notebook."""
    found = {}
    for path in (root / "rvs_nb").glob("*/**/[a-z]*.py"):
        name = ".".join(path.relative_to(root).with_suffix("").parts)
        found[name] = re.search(r"File to edit: \S*nbs/(\S+)/", path.read_text())[1]
    return found


def imports_of(root, module):
    """The full names of the modules that a module imports, at its top or inside a function."""
    source = (root / f"{module.replace('.', '/')}.py").read_text()
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            origin = resolve_name("." * node.level + (node.module or ""), module.rpartition(".")[0])
            yield from (origin, *(f"{origin}.{alias.name}" for alias in node.names))


def test_a_page_exports_to_the_package_of_its_folder(root):
    for module, folder in exported_modules(root).items():
        package = module.split(".")[1:-1]
        assert package in [["plain"], ["beyond"]] if folder == "course" else package == folder.split("/"), module


def test_imports_run_one_way(root):
    for module in exported_modules(root):
        package = module.split(".")[1]
        imported = {tuple(name.split(".")[:2]) for name in imports_of(root, module)}
        ours = {name[1] for name in imported if name[0] == "rvs_nb" and len(name) > 1}
        assert ours <= allowed_imports(package), module
        libraries = {name[0] for name in imported}
        assert not libraries & {"nbdev", "fastcore"}, module
        assert "matplotlib" not in libraries or "display" in allowed_imports(package), module


def test_no_modules_import_each_other_in_a_circle(root):
    modules = exported_modules(root)
    TopologicalSorter({module: set(imports_of(root, module)) & modules.keys() for module in modules}).prepare()
