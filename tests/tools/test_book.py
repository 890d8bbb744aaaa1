"""The notebooks as documents."""

import doctest
import re
from importlib import import_module
from pathlib import Path

import nbformat
import pytest

from rvs_nb.app.api import public_names
from rvs_nb.app.book import reading_order

PUBLIC = public_names(Path(__file__).parents[2] / "nbs" / "reference.ipynb")


def links(text):
    return [link for link in re.findall(r"\]\(([^)\s#]+)[^)]*\)", text) if not link.startswith("http")]


def test_notebooks_are_complete_and_linked(root):
    linked = set()
    for path in (paths := [root / "nbs" / f"{name}.ipynb" for name in reading_order(root / "nbs")]):
        assert path.stat().st_size < 550_000, path
        assert not re.search(r"/tmp/|/home/|/root/|ipykernel_", path.read_text()), path
        for cell in nbformat.read(path, 4).cells:
            if cell.cell_type == "markdown":
                targets = {(path.parent / link).resolve() for link in links(cell.source)}
                assert all(target.exists() for target in targets), (path, targets)
                linked |= targets
            else:
                assert cell.execution_count, f"{path} has a cell that was not run: use `make outputs`"
                faults = [out for out in cell.outputs if out.output_type == "error" or out.get("name") == "stderr"]
                assert not faults, path
    assert {path.resolve() for path in paths[1:]} <= linked
    assert all((root / link).exists() for link in links((root / "README.md").read_text()))


@pytest.mark.parametrize(("module", "name"), [(module, name) for module, names in PUBLIC.items() for name in names])
def test_each_public_name_has_an_example_that_works(module, name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    item = getattr(import_module(module), name)  # its page starts with this import
    example = doctest.DocTestParser().get_doctest(item.__doc__, {name: item}, name, None, 0)
    failed, attempted = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE).run(example)
    assert attempted and not failed
    assert any(f"{name}(" in line.source for line in example.examples)
