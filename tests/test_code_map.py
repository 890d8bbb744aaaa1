"""The map of the code tells the truth."""

import re
import sys

import nbformat
from test_project import exported_modules, imports_of

from rvs_nb import TBICSelector
from rvs_nb.data.coffee import load_coffee
from tools.benchmarks.rules import SWITCHES


def named_on_the_map(root):
    """Each function that the map links, with its page."""
    text = "\n".join(cell.source for cell in nbformat.read(root / "nbs" / "code_map.ipynb", 4).cells)
    return re.findall(r"\[`(\w+)`\]\((\S+?\.ipynb)\)", text)


def calls_of_a_default_fit():
    """The module and the name of each of our functions that runs, in the order of their first calls."""
    X, y = load_coffee()
    calls = {}
    sys.setprofile(
        lambda frame, event, _: calls.setdefault((frame.f_globals.get("__name__", ""), frame.f_code.co_name))
    )
    try:
        TBICSelector().fit(X.to_numpy(), y)
    finally:
        sys.setprofile(None)
    return [(module, name) for module, name in calls if module.startswith("rvs_nb.")]


def test_the_arrows_allow_every_import(root):
    drawn = {}
    exec(
        next(
            cell.source for cell in nbformat.read(root / "nbs/code_map.ipynb", 4).cells if "FOLDERS = " in cell.source
        ),
        drawn,
    )
    arrows = {label.split()[0]: targets for label, (*_, targets) in drawn["FOLDERS"].items()}

    def reached_from(package):
        return {package}.union(*map(reached_from, arrows[package]))

    for module in exported_modules(root):
        imported = {name.split(".")[1] for name in imports_of(root, module) if name.startswith("rvs_nb.")}
        assert imported <= reached_from(module.split(".")[1]), module


def test_the_map_gives_a_reason_for_as_many_rules_as_are_measured(root):
    text = "\n".join(cell.source for cell in nbformat.read(root / "nbs" / "code_map.ipynb", 4).cells)
    assert len(re.findall(r"(?m)^\| \d(?:, \d)? \|", text)) == len(SWITCHES.keys() - {"default", "another seed"})


def test_each_function_is_on_the_page_that_the_map_gives(root):
    assert len(named_on_the_map(root)) > 20
    for name, page in named_on_the_map(root):
        code = "\n".join(cell.source for cell in nbformat.read(root / "nbs" / page, 4).cells)
        assert re.search(rf"(?m)^(def|class) {name}\b", code), name


def test_a_default_fit_takes_the_steps_of_the_map_in_its_order():
    steps = ["check_training", "cross_check", "run_search", "fit_classifier", "temperature_for_list", "fit_auditor"]
    calls = calls_of_a_default_fit()
    assert [name for _, name in calls if name in steps] == steps
    packages = {module.split(".")[1] for module, _ in calls}
    assert packages == {"method", "auditing", "beyond", "ensemble", "engine", "common"}
