"""The notebooks as documents, and the book that is made of them."""

import re

import nbformat
import pytest

from rvs_nb.app.book import reading_order, write_book


@pytest.fixture(scope="module")
def book(root, tmp_path_factory):
    return write_book(root / "nbs", tmp_path_factory.mktemp("book")).parent


def links(text):
    return [link for link in re.findall(r"\]\(([^)\s#]+)[^)]*\)", text) if not link.startswith("http")]


def test_notebooks_are_complete_and_linked(root):
    linked = set()
    for path in (paths := [root / "nbs" / name for name in reading_order(root / "nbs")]):
        cells = nbformat.read(path, 4).cells
        assert path.stat().st_size < 550_000 and not re.search(r"/tmp/|/home/|/root/|ipykernel_", path.read_text()), (
            path
        )
        for cell in cells:
            if cell.cell_type == "markdown":
                targets = {(path.parent / link).resolve() for link in links(cell.source)}
                assert all(target.exists() for target in targets), (path, targets)
                linked |= targets
            else:
                assert cell.execution_count, f"{path} has a cell that was not run: use `make outputs`"
                assert not [out for out in cell.outputs if out.output_type == "error" or out.get("name") == "stderr"], (
                    path
                )
    assert {path.resolve() for path in paths[1:]} <= linked
    assert all((root / link).exists() for link in links((root / "README.md").read_text()))


def test_the_book_has_no_broken_link(book):
    pages = [page for page in book.rglob("*.html") if "mathjax" not in page.parts]
    assert len(pages) > 50
    for page in pages:
        for link in re.findall(r'<\w+ [^<>]*?(?:href|src)="(?!https?:|data:)([^"#?]+)', page.read_text()):
            assert (page.parent / link).exists() and not link.endswith(".ipynb"), (page, link)


LEFT_OVER = """() => {
    const prose = document.querySelector("main").cloneNode(true);
    const errors = prose.querySelectorAll(".merror, .noError, .MathJax_Error, .mtext[style*=red]").length;
    prose.querySelectorAll("script, pre, code, .MathJax, .output_area").forEach(node => node.remove());
    return [errors, prose.textContent.match(/.{0,30}[$\\\\].{0,30}/g)];
}"""


def test_every_formula_renders_offline(book, browser):
    page, formulas = browser.new_context(offline=True).new_page(), 0
    for file in sorted(book.rglob("*.html")):
        if "mathjax" not in file.parts:
            page.goto(file.as_uri())
            page.wait_for_function("MathJax.Hub.Startup.signal.posted.includes('End')")
            assert page.evaluate(LEFT_OVER) == [0, None], file.name
            formulas += page.locator(".MathJax").count()
    assert formulas > 500
