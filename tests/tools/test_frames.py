"""The figures that move on the site."""

import ipywidgets as widgets
import nbformat
import pytest
from matplotlib.figure import Figure
from nbformat.v4 import new_code_cell, new_notebook

from rvs_nb.display.panel import Panel, View, snapshot
from rvs_nb.teaching.statements import needed_for
from tools.frames import SLIDERS, Slider, as_html, cells_up_to_widget, draw_frames, run_for_widget
from tools.pages import outputs_in

PHONE = {"viewport": {"width": 375, "height": 740}, "has_touch": True, "is_mobile": True}


def bar_view(height):
    if height == 3:
        raise ValueError("The bar is too high.")
    figure = Figure((2, 1))
    figure.subplots(subplot_kw={"xlim": (0, 4), "ylim": (0, 4)}).bar(3, height)
    return View(snapshot(figure), f"height <b>{height}</b>")


def bar_widget(highest=2):
    slider = widgets.IntSlider(1, max=highest, description="Height")
    panel = Panel(slider)
    panel.follow([slider], lambda: panel.show(bar_view(slider.value)))
    panel.show(bar_view(slider.value))
    return panel


def test_only_the_statements_that_a_widget_needs_are_run():
    needed = ["import math", "def area(x):\n    return unit * x", "unit = math.pi", "unit *= 2"]
    others = ["import os", "x = slow_fit()", "print(unit)"]
    assert needed_for("show(area)", [*others[:2], *needed, others[2]]) == needed
    cells = [new_code_cell("size = 2\nunused = 1 / 0"), new_code_cell("size += 1\n[size]")]
    assert run_for_widget(cells) == [3]


def test_frames_are_the_views_of_the_panel_that_holds_the_slider():
    frames, first = draw_frames(Panel(widgets.Tab([bar_widget()])), Slider("Height", "A bar", "Move it."))
    assert frames == [(str(height), bar_view(height)) for height in range(3)] and first == 1


def test_captions_stay_text():
    slider = Slider("Height", "A bar", "Move it.")
    page = as_html(*draw_frames(bar_widget(), slider), slider)
    assert "height &lt;b&gt;2" in page and "<b>" not in page


@pytest.mark.parametrize(
    ("label", "values", "message"),
    [
        ("Width", [1, 2], "no control with the label 'Width'"),
        ("Height", [0, 2], "opens with Height at 1"),
        ("Height", [1, 3], "drew nothing for Height = 3.*too high"),
        ("Height", [1, 9], "drew nothing for Height = 9"),
    ],
)
def test_a_frame_that_cannot_be_drawn_fails_the_build(label, values, message):
    with pytest.raises(ValueError, match=message):
        draw_frames(bar_widget(highest=4), Slider(label, "A bar", "Move it.", values=values))


def test_a_page_without_a_widget_fails_the_build():
    with pytest.raises(ValueError, match="no still picture"):
        cells_up_to_widget(new_notebook(cells=[new_code_cell("1")]))


def open_figure(site, browser, name, **options):
    page = browser.new_context(offline=True, **options).new_page()
    page.goto((site / f"{name}.html").as_uri())
    return page.locator(".frames")


def caption_of(figure):
    return figure.locator(".frames-captions p:visible").text_content()


@pytest.mark.slow
@pytest.mark.parametrize("name", SLIDERS)
def test_the_keyboard_changes_the_figure_with_the_network_off(root, whole_site, browser, name):
    figure = open_figure(whole_site, browser, name)
    slider, picture = figure.get_by_role("slider"), figure.get_by_role("img")
    if name != "course/11_starches":  # whose still picture is of another tab
        cell = cells_up_to_widget(nbformat.read(root / "nbs" / f"{name}.ipynb", 4))[-1]
        assert caption_of(figure) in outputs_in(cell, "text/plain")[-1], "the frames are not of the page's own widget"

    seen, heights = [], set()
    for key in ("Home", "End", "ArrowLeft"):
        slider.press(key)
        reading, description = slider.get_attribute("aria-valuetext"), picture.get_attribute("alt")
        assert description.endswith(f" = {reading}.")
        seen.append((picture.screenshot(), caption_of(figure), reading))
        heights.add(round(figure.bounding_box()["height"]))
    pictures, captions, readings = map(set, zip(*seen, strict=True))
    assert len(pictures) == len(readings) == 3 and len(captions) > 1 and len(heights) == 1
    assert "This is a still picture" not in figure.page.locator("article").inner_text()


def test_a_finger_changes_the_figure_on_a_phone(site, browser):
    figure = open_figure(site, browser, "index", **PHONE)
    slider, picture = figure.get_by_role("slider"), figure.get_by_role("img")
    height = figure.bounding_box()["height"]
    slider.tap(position={"x": 3, "y": 40})
    assert "γ = 0," in caption_of(figure) and figure.bounding_box()["height"] == pytest.approx(height)

    assert picture.bounding_box()["width"] > 650, "its text must stay large enough to read"
    assert picture.bounding_box()["x"] < -200, "it is the right-hand panel that moves"
    figure.get_by_role("checkbox").tap()
    assert picture.bounding_box()["width"] < PHONE["viewport"]["width"]


def test_without_scripts_the_first_frame_stays(site, browser):
    figure = open_figure(site, browser, "index", java_script_enabled=False)
    assert "γ = 0.1," in caption_of(figure) and figure.get_by_role("slider").is_disabled()
