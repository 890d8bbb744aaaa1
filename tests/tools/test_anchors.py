"""Links to a place within a notebook, as JupyterLab follows them. test_site.py follows them on the site."""

import re

import nbformat
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from tools.anchors import CELL, LINK_TO_A_PLACE, translate_links
from tools.book import reading_order
from tools.pages import outputs_in


def prose_of(path):
    return "\n".join(cell.source for cell in nbformat.read(path, 4).cells if cell.cell_type == "markdown")


def headings_in(text):
    return [heading.replace(" ", "-") for heading in re.findall(r"(?m)^##+ (.*)", text)]


def nearest_place(cell, tag):
    """The last heading above an equation's tag in its cell, or else the cell itself."""
    above, _, _ = cell.source.partition(tag)
    return [CELL + cell.id, *headings_in(above)][-1]


def places_for(words, path):
    """Where a link with these words may lead, if they name an equation, a function, a figure, a table or none."""
    cells = nbformat.read(path, 4).cells
    equation = re.search(r"\((\d+\.\d+)\)", words)
    name = re.fullmatch(r"`(\w+)`", words)
    if equation:
        tag = rf"\tag{{{equation[1]}}}"
        return [nearest_place(cell, tag) for cell in cells if tag in cell.source]
    if name:
        return [CELL + cell.id for cell in cells if re.search(rf"(?m)^ *(def|class) {name[1]}\b", cell.source)]
    if re.fullmatch(r"(Figure|Table) \d+", words):
        form = "image/png" if words.startswith("Figure") else "text/html"
        return [CELL + cell.id for cell in cells if cell.cell_type == "code" and outputs_in(cell, form)]
    return headings_in(prose_of(path)) + [CELL + cell.id for cell in cells]


def test_each_link_to_a_place_leads_to_what_it_names(root):
    n_links = 0
    for name in reading_order(root / "nbs"):
        path = root / "nbs" / f"{name}.ipynb"
        for words, page, place in LINK_TO_A_PLACE.findall(prose_of(path)):
            places = places_for(words, path.parent / f"{page}.ipynb")
            assert place in places, f"In {name}, [{words}] should lead to one of {places} in {page}"
            n_links += 1
    assert n_links > 100


def test_no_link_in_the_paper_maps_tables_stops_at_the_top_of_a_page(root):
    rows = re.findall(r"(?m)^\|.*", prose_of(root / "nbs" / "paper_map.ipynb"))
    assert len(rows) > 60
    assert [row for row in rows if row.count("](") != len(LINK_TO_A_PLACE.findall(row))] == []


def test_links_are_translated_and_only_a_linked_cell_gets_a_label():
    links = [
        "[`f`](../course/01_one.ipynb#cell-id=b)",
        "[Chapter 1, (1.1)](../course/01_one.ipynb#cell-id=a)",
        "[Search](other.ipynb#The-paper's-way)",
    ]
    guide = new_notebook(cells=[new_markdown_cell("\n".join(links))])
    chapter = new_notebook(cells=[new_markdown_cell("formula", id="a"), new_code_cell("code", id="b")])
    translate_links({"guide/map": guide, "course/01_one": chapter}, {"(1.1)": "equation-1-1"})
    assert guide.cells[0].source.splitlines() == [
        "[`f`](#cell-course-01-one-b)",
        "[Chapter 1, (1.1)](#equation-1-1)",
        "[Search](other.ipynb#the-papers-way)",
    ]
    assert [cell.source for cell in chapter.cells] == ["formula", "(cell-course-01-one-b)=", "code"]
