"""Links to a place within another notebook.

A notebook writes such a link as JupyterLab follows it. `page.ipynb#The-heading` leads to a heading, with hyphens for
its spaces, and `page.ipynb#cell-id=1a2b3c4d` to a cell, such as one that defines a function. A heading with brackets
needs the second form, since JupyterLab does not decode `%28`. Sphinx knows neither form, so we translate them. It warns
of a place that does not exist, and that fails the build.
"""

import posixpath
import re

from nbformat import NotebookNode
from nbformat.v4 import new_markdown_cell

from tools.pages import MENTION, Links

LINK_TO_A_PLACE = re.compile(r"\[(?P<words>[^\[\]\n]*)\]\((?P<page>[\w./-]+)\.ipynb#(?P<place>[^)\s]+)\)")
CELL = "cell-id="


def translate_links(notebooks: dict[str, NotebookNode], to_equations: Links) -> None:
    """Rewrite the links in these notebooks for Sphinx, and put a label before each cell that one of them leads to."""
    all_text = ""
    for name, notebook in notebooks.items():
        for cell in notebook.cells:
            if cell.cell_type == "markdown":
                cell.source = for_sphinx(cell.source, name, to_equations)
                all_text += cell.source
    for name, notebook in notebooks.items():
        cells = []
        for cell in notebook.cells:
            label = _label(name, cell.id)
            if f"(#{label})" in all_text:
                cells.append(new_markdown_cell(f"({label})="))
            cells.append(cell)
        notebook.cells = cells


def for_sphinx(text: str, name: str, to_equations: Links) -> str:
    """A text of the notebook `name`, with its links translated.

    JupyterLab gets no nearer to an equation than its cell or its heading. On the site, its link leads to the formula.
    """

    def translated(link: re.Match[str]) -> str:
        words, page, place = link.groups()
        equations = [mention for mention in MENTION.findall(words) if mention in to_equations]
        if equations:
            return f"[{words}](#{to_equations[equations[0]]})"
        if place.startswith(CELL):
            target = posixpath.normpath(posixpath.join(posixpath.dirname(name), page))
            return f"[{words}](#{_label(target, place.removeprefix(CELL))})"
        slug = re.sub(r"[^\w-]", "", place.lower())
        return f"[{words}]({page}.ipynb#{slug})"

    return LINK_TO_A_PLACE.sub(translated, text)


def _label(name: str, cell_id: str) -> str:
    return re.sub(r"[/_]", "-", f"cell-{name}-{cell_id}")
