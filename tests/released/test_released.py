"""What was released keeps working: imports, arguments, flags, and the saved models.

`interface.json` records the release at commit 53cb932. It holds the names of the reference page, what the course, the
guides, the assignments and the tour import, the flags of each command, and a hash of each saved model.
"""

import hashlib
import inspect
import io
import json
import subprocess
import tarfile
from importlib import import_module
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

from rvs_nb import load, save
from rvs_nb.app.cli import build_parser

RELEASED = json.loads(Path(__file__).with_name("interface.json").read_text("utf-8"))


def resolve(path):
    module, _, name = path.partition(":")
    item = import_module(module)
    for part in name.split("."):
        item = getattr(item, part)
    return item


def arguments_of(item):
    """Each argument as `name`, `name=default`, `*name` or `**name`, and whether it can be given by position."""
    described = {}
    for argument in inspect.signature(item).parameters.values():
        default = argument.default
        if callable(default) and default is not argument.empty:
            argument = argument.replace(default="a function")
        described[str(argument.replace(annotation=argument.empty))] = argument.kind is argument.POSITIONAL_OR_KEYWORD
    return described


def flags_of(parser):
    """What each flag or positional argument of a command sets, its default, its choices and its number of values."""
    return {
        flag: f"{action.dest}={action.default}, choices={action.choices}, nargs={action.nargs}"
        for action in parser._actions
        for flag in action.option_strings or [action.dest]
    }


def commands_of(parser):
    return next(action.choices for action in parser._actions if action.dest == "command")


def as_changed(text):
    """A released argument or flag, with the default that the changelog announces."""
    return text.replace("gamma=0.05,", "gamma=auto,").replace("gamma=0.05", "gamma='auto'")


WITH_AUTOMATIC_GAMMA = ("TBICSelector", "MLSubsetSelector", "BaggedREDDA", "discover")


@pytest.mark.parametrize("path", RELEASED["names"])
def test_a_released_name_takes_the_same_arguments(path):
    item, before = resolve(path), RELEASED["names"][path]
    if before is None:  # a constant or a type
        return
    now = arguments_of(item)
    if path.partition(":")[2] in WITH_AUTOMATIC_GAMMA:
        before = {as_changed(argument): by_position for argument, by_position in before.items()}
    by_position = [argument for argument in before if before[argument]]
    assert list(now)[: len(by_position)] == by_position and before.keys() <= now.keys()
    assert all("=" in argument or "*" in argument for argument in now.keys() - before.keys())


@pytest.mark.parametrize("command", RELEASED["flags"])
def test_a_released_command_takes_the_same_flags(command):
    assert {flag: as_changed(text) for flag, text in RELEASED["flags"][command].items()}.items() <= flags_of(
        commands_of(build_parser())[command]
    ).items()


@pytest.mark.parametrize("file", RELEASED["saved"])
def test_the_saved_models_of_the_releases_are_untouched(root, file):
    content = (root / "tests" / file).read_bytes().replace(b"\r\n", b"\n")
    assert hashlib.sha256(content).hexdigest() == RELEASED["saved"][file]


def is_part_of(old, new):
    """Whether the new JSON data hold all that the old did. A later format may add keys."""
    if isinstance(old, dict):
        return all(key in new and is_part_of(value, new[key]) for key, value in old.items())
    return old == new


@pytest.mark.parametrize("file", [file for file in RELEASED["saved"] if file.endswith(".json") and "_v1" not in file])
def test_a_released_model_opens_whole(root, file, tmp_path):
    """Saving it again gives back every setting and every field."""
    original = root / "tests" / file
    save(load(original), tmp_path / "again.json")
    before, after = (json.loads(file.read_text("utf-8")) for file in (original, tmp_path / "again.json"))
    assert is_part_of(before["model"], after["model"])


UPGRADE_STEPS = {  # those of the changelog, each in the section "The library agrees"
    "06_grouping": ('model="VVV", screening=False)', 'model="VVV", screening=False, safeguards=False, hurdle=0)'),
    "09_emst": ('model="VVV", trim_on="all")', 'model="VVV", trim_on="all", safeguards=False)'),
    "13_bad_cells": ("assert np.allclose(rvs_nb.CellCleaner().fit_transform(X), mended)", ""),
}


@pytest.mark.slow
def test_a_students_copy_of_the_released_course_still_runs(root, tmp_path):
    archive = subprocess.run(["git", "archive", "53cb932", "nbs/course"], cwd=root, capture_output=True)
    if archive.returncode:
        pytest.skip("this checkout lacks the history")
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as packed:
        packed.extractall(tmp_path, filter="data")
    chapters = sorted(tmp_path.glob("nbs/course/[01]*.ipynb"))
    assert len(chapters) == 15
    for chapter in chapters:
        notebook = nbformat.read(chapter, 4)
        old, new = UPGRADE_STEPS.get(chapter.stem, ("", ""))
        for cell in notebook.cells:
            cell.source = cell.source.replace(old, new)
        NotebookClient(notebook, resources={"metadata": {"path": chapter.parent}}).execute()
