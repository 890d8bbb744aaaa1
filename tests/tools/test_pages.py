"""The pages of the site and the stored outputs, on a small made-up source folder."""

from pathlib import Path

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output
from sklearn.base import BaseEstimator

from rvs_nb.widgets.panel import Panel, View
from tools.api import own_methods
from tools.book import reading_order
from tools.outputs import WIDGET, without_widgets
from tools.pages import as_page, equation_links, prose, what_to_fold, without_assertions

EXERCISE = '''def double(x):
    """Twice γ."""
    ### BEGIN SOLUTION
    secret = 2 * x

    return secret
    ### END SOLUTION'''


def write(path, *cells):
    path.parent.mkdir(parents=True, exist_ok=True)
    nbformat.write(new_notebook(cells=list(cells)), path)


def printing(code, text):
    return new_code_cell(code, execution_count=1, outputs=[new_output("stream", text=text)])


@pytest.fixture
def source(tmp_path):
    source = tmp_path / "nbs"
    write(source / "index.ipynb", new_markdown_cell("# Tour\n[Start](course/01_one.ipynb)"))
    for name in ("01_one", "02_two"):
        check = printing("with checking():\n    assert double(2) == 4", "Correct.")
        cells = [new_markdown_cell("# Chapter"), new_code_cell(EXERCISE), check, printing("print(7)", "7")]
        write(source / "course" / f"{name}.ipynb", *cells)
    for name in ("course/91_glossary", "method/02_engine", "studies/01_study", "reference", "app/01_app"):
        write(source / f"{name}.ipynb", new_markdown_cell("# Page"))
    (source / "studies" / "results.csv").write_text("a,b\n")
    return source


def test_the_book_shows_stubs(source):
    body = nbformat.writes(as_page(nbformat.read(source / "course" / "01_one.ipynb", 4), "course", {}))
    assert "YOUR CODE HERE" in body and "secret" not in body and "Correct." not in body


def test_the_course_follows_the_tour(source):
    names = [Path(name).name for name in reading_order(source) if (source / f"{name}.ipynb").exists()]
    assert names == ["index", "01_one", "02_two", "91_glossary", "01_study", "reference", "02_engine", "01_app"]


def test_the_map_leads_the_library_whose_folders_keep_their_order(source):
    for name in ("code_map", "engine/01_gaussian", "engine/00_overview", "auditing/01_spectrum", "benchmarks/01_how"):
        write(source / f"{name}.ipynb", new_markdown_cell("# Page"))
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
