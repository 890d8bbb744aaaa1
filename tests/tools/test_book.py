"""The notebooks as documents."""

import json
import re
from importlib import import_module
from pathlib import Path

import nbformat

import rvs_nb
from tools.api import each_name, public_names
from tools.book import reading_order
from tools.pages import outputs_in

PUBLIC = public_names(Path(__file__).parents[2] / "nbs" / "reference.ipynb")
# What the course and the guides import is released too, since students have copies. It is not on the reference page.
ONLY_FOR_THE_COURSE = (
    "rvs_nb.app.terminal:",
    "rvs_nb.common.user_warnings:",
    "rvs_nb.data.example_lab:",
    "rvs_nb.data.wine:",
    "rvs_nb.display.course_plots:",
    "rvs_nb.display.exercises:",
    "rvs_nb.display.spectra:label_axis",
    "rvs_nb.display.style:",
    "rvs_nb.plain.",
    "rvs_nb.data.adulteration:spoil_cells",
    *(f"rvs_nb.data.challenge:{name}" for name in ("BANDS", "CLASS_FACTORS", "LabelledSpectra", "starches_with_")),
    "rvs_nb.data.quadram:available_spectra",
    "rvs_nb.display.discovery:plot_p_values",
    *(f"rvs_nb.teaching.{name}" for name in ("contest:draw_challenge", "emst_widget:", "models_widget:")),
    "rvs_nb.widgets.",
)


def links(text):
    return [link for link in re.findall(r"\]\(([^)\s#]+)[^)]*\)", text) if not link.startswith("http")]


def markdown_of(cell):
    return cell.source if cell.cell_type == "markdown" else "\n".join(outputs_in(cell, "text/markdown"))


def test_the_book_holds_every_notebook(root):
    notebooks = [*root.glob("nbs/*.ipynb"), *root.glob("nbs/[!.]*/*.ipynb"), *root.glob("nbs/[!.]*/[!.]*/*.ipynb")]
    assert sorted(root / "nbs" / f"{name}.ipynb" for name in reading_order(root / "nbs")) == sorted(notebooks)


def test_notebooks_are_complete_and_linked(root):
    linked = set()
    for path in (paths := [root / "nbs" / f"{name}.ipynb" for name in reading_order(root / "nbs")]):
        assert path.stat().st_size < 550_000, path
        assert not re.search(r"/tmp/|/home/|/root/|ipykernel_", path.read_text()), path
        for cell in nbformat.read(path, 4).cells:
            targets = {(path.parent / link).resolve() for link in links(markdown_of(cell))}
            assert all(target.exists() for target in targets), (path, [str(t) for t in targets if not t.exists()])
            linked |= targets
            if cell.cell_type == "code":
                assert cell.execution_count, f"{path} has a cell that was not run: use `make outputs`"
                faults = [out for out in cell.outputs if out.output_type == "error" or out.get("name") == "stderr"]
                assert not faults, path
    assert {path.resolve() for path in paths[1:]} <= linked
    assert all((root / link).exists() for link in links((root / "README.md").read_text()))


def test_no_released_name_leaves_the_reference(root):
    released = json.loads((root / "tests" / "released" / "interface.json").read_text("utf-8"))["names"]
    listed = {f"{module}:{name}" for module, name in each_name(PUBLIC)}
    assert set(PUBLIC["rvs_nb"]) == set(rvs_nb.__all__)
    public_items = [getattr(import_module(module), name) for module, name in each_name(PUBLIC)]
    for path in released.keys() - listed:
        module, name = path.split(":")
        if "." not in name and not path.startswith(ONLY_FOR_THE_COURSE):  # a public name, in the module that defines it
            assert getattr(import_module(module), name) in public_items, f"{path} has left the reference"


def test_the_stored_reference_shows_every_public_name(root):
    cells = nbformat.read(root / "nbs" / "reference.ipynb", 4).cells
    tables = "\n".join(markdown_of(cell) for cell in cells if cell.cell_type == "code")
    assert [name for _, name in each_name(PUBLIC) if f"`{name}`" not in tables] == [], "use `make outputs`"
