"""Run notebooks, and keep what they show. `make outputs` runs this."""

import argparse
import base64
import html
import io
from pathlib import Path

import nbformat
from nbclient import NotebookClient
from nbformat import NotebookNode
from PIL import Image

from rvs_nb.display.panel import STAND_IN

WIDGET = "application/vnd.jupyter.widget-view+json"
STILL_PICTURE = "<Figure of a widget>"  # the text that is stored with the picture of a widget


def main() -> None:
    """Refresh the notebooks that the command line names."""
    parser = argparse.ArgumentParser(prog="python -m tools.outputs", description="Run notebooks, and store outputs.")
    parser.add_argument("notebooks", nargs="*", type=Path, metavar="NOTEBOOK")
    for path in parser.parse_args().notebooks:
        print(path, flush=True)
        refresh(path)


def refresh(path: Path) -> None:
    """Run a notebook in its own folder, and store its outputs, with no record of the times or of Python's version."""
    notebook = nbformat.read(path, 4)
    resources = {"metadata": {"path": str(path.parent)}}
    settings = {"record_timing": False, "store_widget_state": False, "coalesce_streams": True}
    NotebookClient(notebook, resources=resources, **settings).execute()
    for cell in notebook.cells:
        if cell.cell_type != "code":
            continue
        cell.outputs = without_widgets(cell.outputs)
        for output in cell.outputs:
            if "image/png" in output.get("data", {}):
                output.data["image/png"] = with_palette(output.data["image/png"])
    notebook.metadata["language_info"] = {"name": "python"}
    nbformat.write(notebook, path)


def without_widgets(outputs: list[NotebookNode]) -> list[NotebookNode]:
    """The outputs of a cell, with each live widget replaced by its still picture and its caption.

    A live widget means nothing once its kernel has stopped. A viewer shows only one form of each output, so the caption
    becomes an output of its own.
    """
    stored = []
    for output in outputs:
        if output.get("data") == {}:  # the place where a progress bar was
            continue
        if STAND_IN in output.get("metadata", {}):  # a hidden copy of the picture
            continue
        stored.append(output)
        if WIDGET not in output.get("data", {}):
            continue
        del output.data[WIDGET]
        if "image/png" in output.data:
            stored.append(caption_output(output.data["text/plain"]))
            output.data["text/plain"] = STILL_PICTURE
    return stored


def caption_output(caption: str) -> NotebookNode:
    """The caption of a widget as an output. Its last line is the note that the picture is a still one."""
    *lines, note = html.escape(caption).split("\n")
    paragraph = f"<p>{'<br>'.join(lines)}<br><em>{note}</em></p>"
    return nbformat.v4.new_output("display_data", {"text/plain": caption, "text/html": paragraph})


def with_palette(picture: str) -> str:
    """A base64 PNG with 256 colours, which looks the same and is about a third of the size."""
    image = Image.open(io.BytesIO(base64.b64decode(picture))).convert("RGB")
    reduced = image.quantize(256, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE)
    stream = io.BytesIO()
    reduced.save(stream, "png")
    return base64.b64encode(stream.getvalue()).decode()


if __name__ == "__main__":
    main()
