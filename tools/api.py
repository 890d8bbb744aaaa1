"""A page of the site for each public name.

The one list of those names is `PUBLIC_NAMES`, in a code cell of nbs/reference.ipynb, which makes its own tables from
it. Sphinx's autodoc fills each page from the docstring. Every docstring has an example, which takes its own name for
granted. So this module is also an extension of Sphinx, which adds that import. The tests run each example as its page
shows it.
"""

import ast
import inspect
from collections.abc import Iterator
from importlib import import_module
from pathlib import Path

import nbformat
from sphinx.application import Sphinx

from tools.pages import Links, statements_of

PublicNames = dict[str, list[str]]  # the names that each module offers


def public_names(reference: Path) -> PublicNames:
    """The value of `PUBLIC_NAMES` in the reference notebook, which is read without being run."""
    cells = nbformat.read(reference, 4).cells
    code = "\n".join(cell.source for cell in cells if cell.cell_type == "code")
    for statement in statements_of(code):
        match statement:
            case ast.Assign(targets=[ast.Name("PUBLIC_NAMES")]):
                return ast.literal_eval(statement.value)
    raise ValueError(f"No code cell of {reference} sets PUBLIC_NAMES.")


def each_name(names: PublicNames) -> Iterator[tuple[str, str]]:
    """Each public name, after its module."""
    for module, listed in names.items():
        for name in listed:
            yield module, name


def api_pages(names: PublicNames) -> dict[str, str]:
    """The reStructuredText of each name's page, by the name of the page."""
    return {f"api/{module}.{name}": api_page(module, name) for module, name in each_name(names)}


def api_links(names: PublicNames) -> Links:
    """The target of each mention of a public name."""
    return {f"`{name}`": _target(module, name) for module, name in each_name(names)}


def api_page(module: str, name: str) -> str:
    """The page of one name: how to import it, its docstring, and those of its methods."""
    blocks = [
        f".. _{_target(module, name)}:",
        f"{name}\n{'=' * len(name)}",
        ".. code-block:: python",
        f"   from {module} import {name}",
    ]
    item = getattr(import_module(module), name)
    if inspect.isclass(item):
        blocks.append(f".. autoclass:: {module}.{name}")
        blocks += [f"   .. automethod:: {method}" for method in own_methods(item)]
    else:
        blocks.append(f".. autofunction:: {module}.{name}")
    return "\n\n".join(blocks) + "\n"


def own_methods(kind: type) -> list[str]:
    """The public methods and class methods that we wrote and described, with `fit` first.

    Those that a class inherits from scikit-learn are in that library's own documentation.
    """
    names = []
    for name, member in inspect.getmembers(kind):
        is_method = inspect.isfunction(member) or inspect.ismethod(member)
        if is_method and member.__module__.startswith("rvs_nb") and member.__doc__ and not name.startswith("_"):
            names.append(name)
    return sorted(names, key=lambda name: name != "fit")


def setup(app: Sphinx) -> None:
    """Sphinx calls this when it loads the extension."""
    app.connect("autodoc-process-docstring", import_in_example)


def import_in_example(app: Sphinx, kind: str, path: str, item: object, options: object, lines: list[str]) -> None:
    """Start the example in the `lines` of a docstring with the import of its own name, so that it runs when copied."""
    module, _, name = path.rpartition(".")
    prompts = [number for number, line in enumerate(lines) if line.startswith(">>> ")]
    if prompts and kind in ("class", "function"):
        lines.insert(prompts[0], f">>> from {module} import {name}")


def _target(module: str, name: str) -> str:
    return f"api-{module}.{name}".lower()
