"""The requirements in settings.ini are what the code imports: no fewer, and no more."""

import ast
import re
import sys
from configparser import ConfigParser
from importlib.metadata import packages_distributions
from pathlib import Path

import nbformat
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

ROOT = Path(__file__).parents[1]
DISTRIBUTIONS = packages_distributions()
NEEDED_WITHOUT_AN_IMPORT = {
    # We only copy MathJax's files.
    "requirements": {"jupyter-server-mathjax"},
    # Sphinx is run as a program, and loads its extensions.
    "extra_book": {"sphinx", "myst-nb", "sphinx-book-theme", "sphinx-copybutton"},
    # Programs, a plugin of pytest, and the engine with which pandas writes .ods files.
    "extra_dev": {"nbdev", "ruff", "mypy", "build", "uv", "pytest-xdist", "odfpy"},
}


def declared(key):
    parser = ConfigParser()
    parser.read(ROOT / "settings.ini", encoding="utf-8")
    return {canonicalize_name(Requirement(text).name) for text in parser["DEFAULT"][key].split()}


def code_of(path):
    if path.suffix == ".py":
        return path.read_text("utf-8")
    return "\n".join(cell.source for cell in nbformat.read(path, 4).cells if cell.cell_type == "code")


def imported_modules(paths):
    """The full names that the files import, at their top or inside a function."""
    names = set()
    for path in paths:
        for node in ast.walk(ast.parse(code_of(path))):
            if isinstance(node, ast.Import):
                names.update(alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom) and node.level == 0:
                names.update(f"{node.module}.{alias.name}" for alias in node.names)
    return names


def imported_distributions(paths):
    packages = {name.split(".")[0] for name in imported_modules(paths)}
    own = {"rvs_nb", "tools", *(path.stem for path in ROOT.glob("tests/**/*.py"))}
    return {canonicalize_name(DISTRIBUTIONS.get(name, [name])[0]) for name in packages - sys.stdlib_module_names - own}


def files(*patterns):
    found = [path for pattern in patterns for path in ROOT.glob(pattern)]
    return [path for path in found if ".ipynb_checkpoints" not in path.parts]


EVERYTHING = files("rvs_nb/**/*.py", "nbs/**/*.ipynb")
SHIPPED = [path for path in EVERYTHING if "benchmarks" not in path.relative_to(ROOT).parts]


def test_the_requirements_are_what_the_shipped_code_imports():
    assert declared("requirements") == imported_distributions(SHIPPED) | NEEDED_WITHOUT_AN_IMPORT["requirements"]


def test_the_book_extra_is_what_the_site_needs_beyond_those():
    builders = [f"tools/{name}.py" for name in ("book", "pages", "api", "anchors", "frames", "outputs")]
    imported = imported_distributions(files(*builders))
    assert declared("extra_book") == (imported - declared("requirements")) | NEEDED_WITHOUT_AN_IMPORT["extra_book"]


def test_the_dev_extra_is_what_the_tools_the_benchmarks_and_the_tests_need_beyond_those():
    imported = imported_distributions(files("tools/**/*.py", "tests/**/*.py", "nbs/benchmarks/*.ipynb"))
    elsewhere = declared("requirements") | declared("extra_book") | declared("extra_dask") | declared("extra_nbgrader")
    elsewhere |= declared("extra_cleanlab")
    assert declared("extra_dev") == (imported - elsewhere) | NEEDED_WITHOUT_AN_IMPORT["extra_dev"]


def test_nothing_that_is_shipped_imports_the_tools():
    """The modules' relative imports are absolute ones in the notebooks that they are exported from."""
    assert [name for name in imported_modules(SHIPPED) if re.match(r"tools\b", name)] == []
