"""`rvs-nb slides` makes slides from the lectures, which fit a projector and need no network."""

import re
from pathlib import Path

import nbformat
import pytest

from rvs_nb.app.cli import main
from rvs_nb.teaching.slides import lectures_in

MEASURES = """() => [...document.querySelectorAll('.body')].map(body => ({
    size: parseInt(getComputedStyle(body).fontSize),
    overflows: body.scrollHeight > body.clientHeight + 1 || body.scrollWidth > body.clientWidth + 1,
    shrunk: [...body.querySelectorAll('img')].some(image => image.width < image.naturalWidth),
    text: body.textContent,
}))"""


@pytest.fixture(scope="module")
def decks(tmp_path_factory):
    folder = tmp_path_factory.mktemp("slides")
    assert main(["slides", str(folder)]) == 0
    return sorted(folder.glob("*.html"))


def test_each_lecture_has_about_thirty_slides_with_notes_figures_and_a_task(decks):
    assert len(decks) == 6
    for deck in decks:
        page = deck.read_text("utf-8")
        notes = re.findall(r'(?s)<aside class="notes">(.*?)</aside>', page)
        assert 26 <= len(notes) <= 36 and all(note.strip() for note in notes)
        assert page.count("<img") >= 6 and ">Your turn: " in page and "SOLUTION" not in page


@pytest.mark.parametrize("lecture", lectures_in(None), ids=lambda lecture: lecture.stem)
def test_no_slide_begins_by_pointing_back(lecture):
    for cell in nbformat.read(lecture, 4).cells:
        if cell.metadata.slideshow.slide_type == "slide":
            assert re.match(r"##? (?!It |This |That |So |We therefore)", cell.source), cell.source


@pytest.mark.parametrize("number", [0, *(pytest.param(n, marks=pytest.mark.slow) for n in range(1, 6))])
def test_the_slides_fit_a_projector_and_load_only_their_own_files(decks, browser, number):
    page = browser.new_page(viewport={"width": 1024, "height": 768})
    addresses = []
    page.on("request", lambda request: addresses.append(request.url))
    page.goto(decks[number].as_uri())
    page.wait_for_selector("body.ready", state="attached")
    assert all(address.startswith(("data:", "about:blank", decks[0].parent.as_uri())) for address in addresses)
    assert page.locator(".MathJax").count() > 20 and not page.locator(".MathJax_Error, .noError, .merror").count()
    for slide in page.evaluate(MEASURES):
        assert slide["size"] >= 24 and not slide["overflows"] and not slide["shrunk"], slide
        assert "$" not in slide["text"]
    for key in ("ArrowRight", "ArrowRight", "ArrowLeft"):
        page.keyboard.press(key)
    assert page.locator("section:visible").count() == 1 and page.url.endswith("#2")
    with page.expect_popup() as notes:
        page.keyboard.press("s")
    assert page.locator("section.shown aside p").first.text_content()[:30] in notes.value.inner_text("body")


def test_a_teachers_own_copy_gives_other_slides(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert main(["slides", "--course", "."]) == 1 and "has no lectures" in capsys.readouterr().err
    main(["lab", "mine", "--solutions", "--copy-only"])
    lecture = min(Path("mine/lectures").glob("*.ipynb"))
    lecture.write_text(lecture.read_text("utf-8").replace("Your turn", "Over to you"), "utf-8")
    assert main(["slides", "--course", "mine"]) == 0
    deck = min(Path("rvs_nb_slides").glob("*.html"))
    assert "Over to you" in deck.read_text("utf-8")

    deck.write_text("my own page")
    assert main(["slides"]) == 1 and deck.read_text() == "my own page"
    lecture.write_text("cut off")
    assert main(["slides", "other", "--course", "mine"]) == 1 and "is not a notebook" in capsys.readouterr().err
