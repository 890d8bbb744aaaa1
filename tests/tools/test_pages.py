"""The pages of the site and the stored outputs, on a small made-up source folder."""

from pathlib import Path

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output

from rvs_nb.app.book import reading_order
from rvs_nb.app.outputs import WIDGET, without_widgets
from rvs_nb.app.pages import as_page
from rvs_nb.display.panel import Panel, View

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


def test_a_stored_widget_is_its_picture_and_its_caption():
    panel = Panel()
    panel.show(View(b"picture", "a <b>caption"))
    live = new_output("display_data", panel._repr_mimebundle_())
    assert WIDGET in live.data
    picture, caption = without_widgets([live])
    assert set(picture.data) == {"image/png", "text/plain"}
    assert "a &lt;b&gt;caption" in caption.data["text/html"]
