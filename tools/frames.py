"""Figures that move on the site, where there is no kernel to run a widget.

We make a page's widget with the page's own code, move one of its sliders through some values, and keep the picture and
the caption that it shows at each. These *frames* replace the widget's still picture. They are written into the page
itself (site/frames.html), where a plain slider chooses among them (site/_static/frames.js and frames.css).
"""

import base64
import io
from collections.abc import Iterator, Sequence
from contextlib import redirect_stdout
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import ipywidgets as widgets
from jinja2 import Template
from nbformat import NotebookNode
from nbformat.v4 import new_output
from PIL import Image

from rvs_nb.display.panel import Panel, View
from rvs_nb.teaching.statements import needed_for, statements_in
from tools.outputs import STILL_PICTURE, with_palette
from tools.pages import outputs_in

TEMPLATE = Path(__file__).with_name("site") / "frames.html"


@dataclass(frozen=True)
class Slider:
    """The slider of a widget that the site keeps. Controls are named by the labels that they have in the widget."""

    label: str
    figure: str  # what the picture shows, for a reader who cannot see it
    hint: str  # what the slider does, and what to look for
    focus: float = 0  # a phone shows part of the picture, around this point: 0 is its left edge, and 1 its right
    values: Sequence[float] = ()  # each costs a redraw at every build; if none is given, we take all that it has
    settings: dict[str, Any] = field(default_factory=dict)  # of the other controls


SLIDERS = {
    "index": Slider(
        "γ",
        figure="Four synthetic classes, with the ellipses of a fit without trimming and of a trimmed fit",
        hint="Move the slider to change γ, the share of the synthetic data that the right-hand fit trims.",
        focus=0.67,
        values=[0, 0.02, 0.04, 0.06, 0.08, 0.1, 0.12],
    ),
    "course/03_covariance_models": Slider(
        "Model",
        figure="Three varieties of wine, with the ellipses of one covariance model",
        hint="Move the slider to step through the fourteen models.",
    ),
    "course/04_trimming": Slider(
        "Wrong labels",
        figure="Four synthetic classes, with the ellipses of a fit without trimming and of a trimmed fit",
        hint="Move the slider to spoil more labels of the synthetic data, and see when γ is too low to cope.",
        focus=0.67,
        values=[0, 10, 20, 30, 40],
    ),
    "course/07_stepwise_search": Slider(
        "Step",
        figure="The TBIC difference of every candidate in one step of the search, on synthetic data",
        hint="Move the slider to walk through the steps of the search on the synthetic data.",
    ),
    "course/09_emst": Slider(
        "Step",
        figure="The fitted classes, the subset and the trimmed observations, after one step of EMST on synthetic data",
        hint="Move the slider to take the M-, S- and T-steps one at a time, on synthetic data.",
        values=[1, 2, 3, 4, 5, 6],
    ),
    "course/10_choosing_gamma": Slider(
        "γ",
        figure="A monitoring plot of synthetic data, with a mark at one trimming level",
        hint="Move the slider to the right to lower γ, and read what each level makes of the synthetic data.",
    ),
    "course/11_starches": Slider(
        "Strength",
        figure="A synthetic test spectrum, in grey as it was and in black with a slope added",
        hint="Move the slider to add a slope to a synthetic test spectrum, and see when the audit flags it.",
        focus=1,
        values=[0, 0.04, 0.1, 0.2, 0.4, 0.6, 1, 2],
        settings={"Fault": "slope"},
    ),
    "course/13_bad_cells": Slider(
        "Bad cells (%)",
        figure="A coffee spectrum with synthetic spikes, before and after mending, and a map of the mended cells",
        hint="Move the slider to add more synthetic damage, and see where the cleaner breaks down.",
        values=[0, 2, 10, 20, 40],
    ),
    "course/14_new_class": Slider(
        "Strangers",
        figure="The sorted p-values of a synthetic batch, and the mean spectrum of the rows that are proposed",
        hint="Move the slider to put more strangers into the synthetic batch, and see when they are found.",
        values=[0, 3, 6, 10, 20],
    ),
}


class Frame(NamedTuple):
    """What a widget shows at one value of its slider, and that value as the slider writes it."""

    reading: str
    view: View


def set_in_motion(notebook: NotebookNode, slider: Slider) -> None:
    """Replace the still picture of the notebook's widget by frames. Of several widgets, we take the first."""
    cells = cells_up_to_widget(notebook)
    frames, first = draw_frames(run_for_widget(cells), slider)
    cells[-1].outputs = [new_output("display_data", {"text/html": as_html(frames, first, slider)})]


def cells_up_to_widget(notebook: NotebookNode) -> list[NotebookNode]:
    """The code cells of a notebook, as far as the first that shows a widget."""
    cells = [cell for cell in notebook.cells if cell.cell_type == "code"]
    for position, cell in enumerate(cells):
        if STILL_PICTURE in outputs_in(cell, "text/plain"):
            return cells[: position + 1]
    raise ValueError("The page has no still picture of a widget. Use `make outputs`, or take the page out of SLIDERS.")


def run_for_widget(cells: list[NotebookNode]) -> Panel:
    """The widget with which the last cell ends. A chapter takes up to a minute, so we run only what that needs."""
    statements = []
    for cell in cells:
        statements += statements_in(cell.source)
    *earlier, widget = statements
    namespace = {"__name__": "__main__"}
    with redirect_stdout(io.StringIO()):
        exec("\n".join(needed_for(widget, earlier)), namespace)
        return eval(widget, namespace)


def draw_frames(widget: Panel, slider: Slider) -> tuple[list[Frame], int]:
    """A frame for each value of the slider, and the position of the frame with which the widget opens."""
    for label, value in slider.settings.items():
        view_at(*find_control(widget, label), value)
    panel, control = find_control(widget, slider.label)
    values = {f"{value:g}": value for value in slider.values} or all_values(control)
    if control.value not in values.values():
        raise ValueError(f"The widget opens with {slider.label} at {control.value}. Add that to its values in SLIDERS.")
    first = list(values.values()).index(control.value)
    return [Frame(reading, view_at(panel, control, value)) for reading, value in values.items()], first


def find_control(widget: Panel, label: str) -> tuple[Panel, widgets.Widget]:
    """The control with this label, after the panel that shows its effect."""
    for panel, control in controls_in(widget, widget):
        if getattr(control, "description", None) == label:
            return panel, control
    raise ValueError(f"The widget has no control with the label {label!r}. Correct it in SLIDERS.")


def controls_in(box: widgets.Widget, panel: Panel) -> Iterator[tuple[Panel, widgets.Widget]]:
    """Everything within a box, each after the innermost panel that holds it."""
    for child in getattr(box, "children", ()):
        yield panel, child
        yield from controls_in(child, child if isinstance(child, Panel) else panel)


def all_values(control: widgets.IntSlider | widgets.SelectionSlider) -> dict[str, Any]:
    """Every value of a slider, by its reading."""
    if isinstance(control, widgets.SelectionSlider):
        return dict(control.options)
    return {str(value): value for value in range(control.min, control.max + 1, control.step)}


def view_at(panel: Panel, control: widgets.Widget, value: Any) -> View:
    """Move a control, and return what its panel then shows. A panel that fails keeps its old view, so we check."""
    if control.value != value:
        before = panel.view
        control.value = value
        if panel.view is before or control.value != value:
            raise ValueError(f"The widget drew nothing for {control.description} = {value}. {panel.message.value}")
    return panel.view


def as_html(frames: list[Frame], first: int, slider: Slider) -> str:
    """The frames and their slider. The size of the pictures is stated, so that the page keeps room for them."""
    return Template(TEMPLATE.read_text("utf-8"), autoescape=True, trim_blocks=True, lstrip_blocks=True).render(
        slider=slider,
        frames=frames,
        first=first,
        pictures=[with_palette(base64.b64encode(frame.view.picture).decode()) for frame in frames],
        size=Image.open(io.BytesIO(frames[first].view.picture)).size,
    )
