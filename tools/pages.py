"""From a notebook to a page of the site: what is hidden, folded, numbered and linked.

A notebook is written to be run, and a page to be read. So the site is built from copies, and the notebooks themselves
stay as they are. Throughout, `part` is the notebook's folder, or its own name if it is in none.
"""

import ast
import re
import textwrap
from collections.abc import Iterable

import nbformat
from nbformat import NotebookNode
from nbformat.v4 import new_markdown_cell

from rvs_nb.teaching.student_copy import student_edition

Links = dict[str, str]  # the target of each text that becomes a link

DIRECTIVE = re.compile(r"(?m)^#\|.*\n?")
CHECK = re.compile(r"(?m)^\s*(?:assert |test_fail\()")
HEADING = re.compile(r"(?m)^#+ (.*)")
EQUATION_TAG = re.compile(r"\\tag\{([\d.]+)\}")
MENTION = re.compile(r"\(\d+\.\d+\)|`\w+`")  # of an equation, or of a name
NOT_PLAIN_TEXT = re.compile(
    r"""(
        ```.*?```                       # a block of code
        | \$\$.*?\$\$                   # a displayed formula
        | \$[^$\n]+\$                   # a formula in the line
        | \[[^\[\]\n]*\]\([^)\n]*\)     # a link
        | ^\#[^\n]*                     # a heading
    )""",
    re.DOTALL | re.MULTILINE | re.VERBOSE,
)


def as_page(notebook: NotebookNode, part: str, links: Links) -> NotebookNode:
    """A copy of a notebook, as the site shows it in this part of the book. Exercises have stubs for their solutions."""
    page = nbformat.from_dict(student_edition(notebook))
    cells = []
    section = ""
    for cell in page.cells:
        if cell.cell_type != "code":
            headings = HEADING.findall(cell.source)
            section = headings[-1] if headings else section
            cells.append(new_markdown_cell(prose(cell.source, links)))
        elif part == "reference":  # its code only writes tables, whose names are to be links too
            cells += [new_markdown_cell(prose(table, links)) for table in outputs_in(cell, "text/markdown")]
        else:
            cells += code_cells(cell, part, section)
    page.cells = with_folds_joined(cells)
    page.metadata["language_info"] = {"name": "python", "pygments_lexer": "ipython3"}
    return page


def code_cells(cell: NotebookNode, part: str, section: str) -> list[NotebookNode]:
    """The cells that show one code cell on a page, without nbdev's directives.

    The tour and the guides show no assertions. A figure links to itself at full size.
    """
    folded = what_to_fold(cell, part)
    code = DIRECTIVE.sub("", cell.source)
    if part in ("guide", "index"):
        code = without_assertions(code)
    cell.source = code.strip()

    commands = shell_commands(cell.source)
    if commands:
        cell.metadata["tags"] = ["remove-input"]
        return [new_markdown_cell(f"```sh\n{commands}\n```"), cell]
    if part == "command_line":  # its code only writes the tables
        cell.metadata["tags"] = ["remove-input"]
        return [*map(index_entries, outputs_in(cell, "text/markdown")), cell]
    if folded:
        cell.metadata["tags"] = ["hide-input"]
        cell.metadata["mystnb"] = {"code_prompt_show": f"Show {folded}", "code_prompt_hide": f"Hide {folded}"}
    if outputs_in(cell, "image/png"):
        image = {"alt": f"A figure of the section: {section}", "scale": "100%"}  # Sphinx links a scaled image
        cell.metadata.setdefault("mystnb", {})["image"] = image
    return [cell] if cell.source or cell.outputs else []


def index_entries(table: str) -> NotebookNode:
    """A main entry in the index for each flag of a table, since the search ranks those first."""
    entries = [f":::{{index}} ! {flag}\n:::" for flag in re.findall(r"(?m)^\| `(--[\w-]+)", table)]
    return new_markdown_cell("\n\n".join(entries))


def what_to_fold(cell: NotebookNode, part: str) -> str | None:
    """What a code cell holds, if a reader of this part of the book can skip it.

    The course keeps its checks open, because they teach something, and the guides keep their plots open, because those
    are what they teach. The studies and benchmarks are read for their results, so they fold all but the shortest cells.
    """
    statements = statements_of(cell.source)
    if statements and all(isinstance(node, ast.Import | ast.ImportFrom) for node in statements):
        return "the imports"
    is_long = len(cell.source.splitlines()) > 2
    if outputs_in(cell, "text/markdown") or (is_long and part in ("studies", "benchmarks")):
        return "the code"
    defines_something = any(isinstance(node, ast.FunctionDef | ast.ClassDef) for node in statements)
    is_worked_example = defines_something and cell.outputs
    if "#| export" in cell.source or part == "guide" or is_worked_example:
        return None
    if is_long and outputs_in(cell, "image/png"):
        return "the code of the figure"
    is_silent_check = CHECK.search(cell.source) and not cell.outputs
    if is_silent_check and part != "course":
        return "the check"
    return None


def with_folds_joined(cells: list[NotebookNode]) -> list[NotebookNode]:
    """The cells, with neighbours that are folded behind the same words as one, if no output comes between them."""
    joined: list[NotebookNode] = []
    for cell in cells:
        fold = cell.metadata.get("mystnb")
        follows_the_same_fold = fold and joined and joined[-1].metadata.get("mystnb") == fold
        if follows_the_same_fold and not joined[-1].outputs:
            previous = joined.pop()
            cell.source = f"{previous.source}\n\n{cell.source}"
        joined.append(cell)
    return joined


def without_assertions(code: str) -> str:
    """The code without its top-level assertions."""
    lines = code.splitlines()
    for node in reversed(statements_of(code)):
        if isinstance(node, ast.Assert):
            del lines[node.lineno - 1 : node.end_lineno]
    return "\n".join(lines)


def shell_commands(code: str) -> str | None:
    """The commands of a cell that is one call of `terminal`. The reader sees them alone, ready to be copied."""
    match statements_of(code):
        case [ast.Expr(ast.Call(ast.Name("terminal"), [ast.Constant(str(commands))]))]:
            return textwrap.dedent(commands).strip()
    return None


def statements_of(code: str) -> list[ast.stmt]:
    """The top-level statements of a cell; none if it uses IPython's own syntax."""
    try:
        return ast.parse(code).body
    except SyntaxError:
        return []


def outputs_in(cell: NotebookNode, form: str) -> list[str]:
    """The outputs of a code cell that have this MIME type."""
    return [output.data[form] for output in cell.outputs if form in output.get("data", {})]


def prose(text: str, links: Links) -> str:
    """The text with its displayed formulas set apart, and with a link for each mention that `links` has."""

    def linked(mention: re.Match[str]) -> str:
        words = mention[0]
        return f"[{words}](#{links[words]})" if words in links else words

    pieces = []
    for number, piece in enumerate(NOT_PLAIN_TEXT.split(text)):
        is_plain_text = number % 2 == 0  # `split` puts what it matched at the odd places
        if is_plain_text:
            pieces.append(MENTION.sub(linked, piece))
        elif piece.startswith("$$"):
            pieces.append(displayed(piece[2:-2]))
        else:
            pieces.append(piece)
    return "".join(pieces)


def displayed(formula: str) -> str:
    r"""A formula as a block of its own.

    An equation that is referred to carries its number in a `\tag`, which JupyterLab shows too. On the page the number
    stands beside the formula, where a link can point to it.
    """
    block = f"$$\n{EQUATION_TAG.sub('', formula).strip()}\n$$"
    tag = EQUATION_TAG.search(formula)
    if tag:
        number = tag[1]
        block = f"({_target(number)})=\n:::{{container}} numbered-equation\n{block}\n\n\\({number}\\)\n:::"
    return f"\n\n{block}\n\n"


def equation_links(notebooks: Iterable[NotebookNode]) -> Links:
    """The target of each mention of an equation that these notebooks number."""
    links = {}
    for notebook in notebooks:
        text = "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "markdown")
        for number in EQUATION_TAG.findall(text):
            links[f"({number})"] = _target(number)
    return links


def _target(number: str) -> str:
    return f"equation-{number.replace('.', '-')}"
