"""The pages of the site and the stored outputs, on a small made-up source folder."""

from pathlib import Path

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output
from sklearn.base import BaseEstimator

from rvs_nb.display.panel import Panel, View
from tools.api import own_methods
from tools.book import reading_order
from tools.outputs import WIDGET, without_widgets
from tools.pages import as_page, equation_links, prose, what_to_fold, without_assertions


def add_pages(source, *names):
    """Empty files, since the order of the book depends only on their names."""
    for name in names:
        path = source / f"{name}.ipynb"
        path.parent.mkdir(exist_ok=True)
        path.touch()


@pytest.fixture
def source(tmp_path):
    add_pages(tmp_path, "index", "course/01_one", "course/02_two", "course/91_glossary")
    add_pages(tmp_path, "method/02_engine", "studies/01_study", "reference", "app/01_app")
    (tmp_path / "studies" / "results.csv").touch()
    return tmp_path


def test_the_book_shows_stubs():
    exercise = new_code_cell("### BEGIN SOLUTION\nanswer = 'secret'\n### END SOLUTION")
    check = new_code_cell("with checking():\n    assert answer", outputs=[new_output("stream", text="Correct.")])
    body = nbformat.writes(as_page(new_notebook(cells=[exercise, check]), "course", {}))
    assert "YOUR CODE HERE" in body and "secret" not in body and "Correct." not in body


def test_the_course_follows_the_tour(source):
    names = [Path(name).name for name in reading_order(source) if (source / f"{name}.ipynb").exists()]
    assert names == ["index", "01_one", "02_two", "91_glossary", "01_study", "reference", "02_engine", "01_app"]


def test_the_map_leads_the_library_whose_folders_keep_their_order(source):
    add_pages(source, "code_map", "engine/01_gaussian", "engine/00_overview")
    add_pages(source, "auditing/01_spectrum", "benchmarks/01_how")
    names = reading_order(source)
    assert names[names.index("studies/01_study") + 1] == "benchmarks/01_how"
    library = ["method/02_engine", "auditing/01_spectrum", "engine/00_overview", "engine/01_gaussian", "app/01_app"]
    assert names[names.index("paper_map") + 1 :] == ["code_map", *library]


def test_assertions_are_left_out_whole():
    assert without_assertions("x = 1\nassert (\n    x\n)\nassert x\nx") == "x = 1\nx"


@pytest.mark.parametrize(
    ("code", "part", "folded"),
    [
        ("import numpy as np", "course", "the imports"),
        ("assert True", "course", None),
        ("assert True", "engine", "the check"),
        ("#| export\na = 1\nb = 2", "engine", None),
        ("#| export\na = 1\nb = 2", "benchmarks", "the code"),
    ],
)
def test_what_is_folded_depends_on_the_part(code, part, folded):
    assert what_to_fold(new_code_cell(code), part) == folded


def test_a_mention_is_linked_only_in_plain_text():
    links = equation_links([new_notebook(cells=[new_markdown_cell(r"$$a = b \tag{4.1}$$")])])
    assert prose("By (4.1) and (4.2), $f(4.1)$", links) == "By [(4.1)](#equation-4-1) and (4.2), $f(4.1)$"


def test_the_page_of_a_class_has_its_own_methods_and_class_methods():
    class Selector(BaseEstimator):
        def fit(self):
            """Fit."""

        @classmethod
        def as_published(cls):
            """The paper's settings."""

    Selector.fit.__module__ = Selector.as_published.__func__.__module__ = "rvs_nb.method"
    assert own_methods(Selector) == ["fit", "as_published"]


def test_a_stored_widget_is_its_picture_and_its_caption():
    panel = Panel()
    panel.show(View(b"picture", "a <b>caption"))
    live = new_output("display_data", panel._repr_mimebundle_())
    assert WIDGET in live.data
    picture, caption = without_widgets([live])
    assert set(picture.data) == {"image/png", "text/plain"}
    assert "a &lt;b&gt;caption" in caption.data["text/html"]
