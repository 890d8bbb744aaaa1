"""Build the notebooks as a web site. `make book` runs this.

Sphinx and myst-nb build the site from the stored outputs. It has a sidebar, a search and the contents of each page,
and it needs no network. Widgets need a kernel, so it has frames of those in the tour and the course (frames.py), and
still pictures of the others.

We write the pages (pages.py) and the reference (api.py) to a temporary folder, and let Sphinx build from there with
the settings in site/. Any warning, such as one about a broken link, fails the build.
"""

import argparse
import shutil
import subprocess
import sys
from importlib import import_module
from importlib.resources import files
from pathlib import Path
from tempfile import TemporaryDirectory

import nbformat
from nbformat.v4 import new_markdown_cell

from tools.anchors import translate_links
from tools.api import PublicNames, api_links, api_pages, public_names
from tools.frames import SLIDERS, set_in_motion
from tools.pages import as_page, equation_links

SETTINGS = Path(__file__).with_name("site")
MARKS_OF_A_SITE = ("searchindex.js", "book.css")  # the second is that of a book which version 0.1 wrote

# The reader's order. The tour comes first, and the folders of the library last, each folded in the sidebar.
PARTS = {
    "course": "The course",
    "assignments": "Assignments",
    "lectures": "Lectures",
    "guide": "Guides",
    "studies": "Studies",
    "benchmarks": "Benchmarks",
}
LOOK_UP = ["reference", "command_line", "paper_map"]
LIBRARY = [
    "method",
    "auditing",
    "ensemble",
    "engine",
    "checking",
    "saving",
    "reading",
    "data",
    "display",
    "widgets",
    "teaching",
    "app",
    "common",
]


def main() -> None:
    """Build the site from the folder that the command line names."""
    parser = argparse.ArgumentParser(prog="python -m tools.book", description="Build the notebooks as a web site.")
    parser.add_argument("source", type=Path, help="the folder of notebooks")
    parser.add_argument("target", type=Path, help="the folder of the site")
    options = parser.parse_args()
    print("Open", write_book(options.source, options.target))


def write_book(source: Path, target: Path) -> Path:
    """Build the site, and return its first page. An earlier site in that place is replaced."""
    with TemporaryDirectory() as name:
        folder = Path(name)
        write_sources(source, folder / "source")
        run_sphinx(folder / "source", folder / "site", folder / "trees")
        mathjax = files("jupyter_server_mathjax") / "static"
        shutil.copytree(str(mathjax), folder / "site" / "_static" / "mathjax")
        if any((target / mark).exists() for mark in MARKS_OF_A_SITE):
            shutil.rmtree(target)
        shutil.copytree(folder / "site", target, dirs_exist_ok=True)
    return target / "index.html"


def run_sphinx(source: Path, site: Path, trees: Path) -> None:
    """Build `site` from `source`, with Sphinx's own working files in `trees`."""
    options = ["--quiet", "--fail-on-warning", "--conf-dir", str(SETTINGS), "--doctree-dir", str(trees)]
    done = subprocess.run([sys.executable, "-m", "sphinx", *options, source, site], capture_output=True, text=True)
    if done.returncode:
        raise ValueError(f"Sphinx could not build the book without warnings:\n{done.stdout}{done.stderr}")


def write_sources(source: Path, folder: Path) -> None:
    """Write all the pages that Sphinx reads."""
    names = public_names(source / "reference.ipynb")
    texts = notebook_pages(source, names)
    for name, text in api_pages(names).items():
        texts[f"{name}.rst"] = text
    for part in library_folders(source):
        texts[f"{part}/contents.md"] = contents_page(source, part)
    for file, text in texts.items():
        (folder / file).parent.mkdir(parents=True, exist_ok=True)
        (folder / file).write_text(text, "utf-8")


def notebook_pages(source: Path, names: PublicNames) -> dict[str, str]:
    """The text of each notebook as Sphinx is to read it, by its file name.

    Everywhere, the number of an equation of the course links to it. In the reference and in the guides, a public name
    links to its description too.
    """
    notebooks = {name: nbformat.read(source / f"{name}.ipynb", 4) for name in reading_order(source)}
    to_equations = equation_links(notebooks[name] for name in pages_in(source, "course"))
    translate_links(notebooks, to_equations)
    to_names = api_links(names)
    pages_below = {"index": sidebar(source), "reference": toctree(list(api_pages(names)))}
    texts = {}
    for name, notebook in notebooks.items():
        part = name.split("/")[0]
        links = to_equations | to_names if part in ("reference", "guide") else to_equations
        if name in SLIDERS:
            set_in_motion(notebook, SLIDERS[name])
        page = as_page(notebook, part, links)
        if name in pages_below:
            page.cells.append(new_markdown_cell(pages_below[name]))
        texts[f"{name}.ipynb"] = nbformat.writes(page)
    return texts


def reading_order(source: Path) -> list[str]:
    """The names of all the notebooks."""
    names = ["index"]
    for part in PARTS:
        names += pages_in(source, part)
    names += LOOK_UP + pages_about_the_library(source)
    for part in LIBRARY:
        names += pages_in(source, part)
    return names


def pages_in(source: Path, part: str) -> list[str]:
    """The names of the notebooks of one folder, in the order of their numbers, and then those of its subfolders."""
    paths = [*(source / part).glob("*.ipynb"), *(source / part).glob("[!.]*/*.ipynb")]
    return sorted(path.relative_to(source).with_suffix("").as_posix() for path in paths)


def pages_about_the_library(source: Path) -> list[str]:
    """The other notebooks outside any folder, such as the map of the code."""
    return sorted(path.stem for path in source.glob("*.ipynb") if path.stem not in ("index", *LOOK_UP))


def library_folders(source: Path) -> list[str]:
    """The folders of the library that have notebooks."""
    return [part for part in LIBRARY if pages_in(source, part)]


def sidebar(source: Path) -> str:
    """The directives that put every part of the book into the sidebar."""
    sections = [toctree(["The tour <self>"])]
    for part, caption in PARTS.items():
        sections.append(toctree(pages_in(source, part), caption))
    sections.append(toctree(LOOK_UP, "Reference"))
    folders = [f"{part}/contents" for part in library_folders(source)]
    sections.append(toctree(pages_about_the_library(source) + folders, "Inside the library"))
    return "\n".join(sections)


def contents_page(source: Path, part: str) -> str:
    """The page that opens a folder of the library: its job, as its `__init__.py` states it, and its notebooks."""
    job = import_module(f"rvs_nb.{part}").__doc__
    contents = toctree([f"/{name}" for name in pages_in(source, part)], hidden=False)
    return f"# {part.capitalize()}\n\n> {job}\n\n{contents}"


def toctree(entries: list[str], caption: str = "", hidden: bool = True) -> str:
    """Sphinx's directive for a list of pages. A hidden one shows only in the sidebar."""
    options = [":maxdepth: 1"]
    if hidden:
        options.append(":hidden:")
    if caption:
        options.append(f":caption: {caption}")
    return "\n".join(["```{toctree}", *options, "", *entries, "```", ""])


if __name__ == "__main__":
    main()
