"""The web site that `make book` writes. Any warning fails the build."""

import doctest
import html
import re
from pathlib import Path

import nbformat
import pytest
from playwright.sync_api import expect

import rvs_nb
from tools.api import each_name, public_names
from tools.book import library_folders, pages_about_the_library, reading_order

PHONE = {"width": 375, "height": 740}
DESKTOP = {"width": 1400, "height": 900}
PUBLIC = public_names(Path(__file__).parents[2] / "nbs" / "reference.ipynb")


def pages_of(site):
    return [page for page in sorted(site.rglob("*.html")) if "_static" not in page.parts]


def without_tags(markup):
    return html.unescape(re.sub(r"<[^<>]+>", "", markup))


def text_of(page):
    return without_tags(re.search(r"(?s)<article.*</article>", page.read_text("utf-8"))[0])


def examples_on(page):
    """Each box of example code, as a doctest that starts with an empty namespace."""
    boxes = re.findall(r'(?s)<div class="doctest .*?</pre>', page.read_text("utf-8"))
    return [doctest.DocTestParser().get_doctest(without_tags(box), {}, page.stem, None, 0) for box in boxes]


def test_no_link_is_broken(site):
    assert len(pages_of(site)) > 150
    for page in pages_of(site):
        for link in set(re.findall(r'<\w+ [^<>]*?(?:href|src)="(?!https?:|data:)([^"#?]+)', page.read_text("utf-8"))):
            assert (page.parent / link).exists() and not link.endswith(".ipynb"), (page, link)


def test_no_page_loads_anything_from_the_web(site):
    for page in pages_of(site):
        assert not re.findall(r'<(?!a )\w+ [^<>]*?(?:href|src)="(?:https?:)?//[^"]*', page.read_text("utf-8")), page


def test_the_sidebar_has_the_readers_order(root, site):
    sidebar = re.search(r'(?s)<nav class="bd-links.*?</nav>', (site / "index.html").read_text("utf-8"))[0]
    entries = re.findall(r'href="([^"]+)"', sidebar)
    parts = list(dict.fromkeys(re.split(r"[/.]", entry)[0] for entry in entries))
    look_up = ["reference", "command_line", "paper_map"]
    inside = pages_about_the_library(root / "nbs") + library_folders(root / "nbs")
    assert parts == ["#", "course", "assignments", "lectures", "guide", "studies", "benchmarks", *look_up, *inside]
    assert inside[1] == "method" and inside[-1] == "common"


def test_a_folder_of_the_library_opens_with_its_job(site):
    assert rvs_nb.checking.__doc__ in text_of(site / "checking" / "contents.html")


def test_the_reference_links_each_public_name_and_shows_no_code(site):
    article = re.search(r"(?s)<article.*</article>", (site / "reference.html").read_text("utf-8"))[0]
    for module, name in each_name(PUBLIC):
        assert f'href="api/{module}.{name}.html#' in article, name
    assert "PUBLIC_NAMES" not in article


def test_directives_and_solutions_stay_out_of_the_pages(root, site):
    solutions = 0
    for name in reading_order(root / "nbs"):
        text = text_of(site / f"{name}.html")
        assert not re.search(r"(?m)^#\|", text), name
        if name.startswith("course"):
            for cell in nbformat.read(root / "nbs" / f"{name}.ipynb", 4).cells:
                for solution in re.findall(r"(?s)# BEGIN SOLUTION\n(.*?)\n *#+ END SOLUTION", cell.source):
                    assert solution.strip() not in text, name
                    solutions += 1
    assert solutions > 10


@pytest.mark.slow_after_first
@pytest.mark.parametrize(("module", "name"), list(each_name(PUBLIC)))
def test_each_example_runs_alone_as_its_page_shows_it(module, name, site, request, tmp_path, monkeypatch):
    if module == "rvs_nb.data.quadram":
        request.getfixturevalue("data_folder")  # skips, where the example would have to download its data
    monkeypatch.chdir(tmp_path)
    examples = examples_on(site / "api" / f"{module}.{name}.html")
    assert any(f"{name}(" in line.source for example in examples for line in example.examples)
    for example in examples:
        failed, attempted = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE).run(example)
        assert attempted and not failed


@pytest.mark.slow
@pytest.mark.parametrize("name", ["rvs_nb.hamming", "rvs_nb.TBICSelector", "rvs_nb.read_table"])
def test_the_button_and_a_selection_copy_an_examples_code_alone(name, site, browser):
    file = site / "api" / f"{name}.html"
    (example,) = examples_on(file)
    code = [line.source.strip() for line in example.examples]
    page = browser.new_context(offline=True, permissions=["clipboard-read"]).new_page()
    page.goto(file.as_uri())

    def copied_lines():
        clipboard = page.evaluate("navigator.clipboard.readText()")
        return [line for line in clipboard.splitlines() if line]

    page.locator(".doctest pre").select_text()
    page.keyboard.press("ControlOrMeta+C")
    assert copied_lines() == code
    page.locator("h1").last.select_text()
    page.keyboard.press("ControlOrMeta+C")
    assert copied_lines() != code
    page.locator(".doctest button.copybtn").click()
    assert copied_lines() == code


def test_the_front_page_says_how_to_install_before_the_tour(site):
    before_the_tour, _ = text_of(site / "index.html").split("A ten-minute tour")
    assert "pip install .\n" in before_the_tour and "not on PyPI" in before_the_tour


def test_flags_keep_their_two_hyphens(site):
    text = text_of(site / "command_line.html")
    assert "the same as --cv 0" in text and not re.search(r"\s–[a-z]", text)


@pytest.mark.slow
@pytest.mark.parametrize("width", [375, 991, 992])
def test_search_finds_a_word_offline(width, site, browser):
    page = browser.new_context(offline=True, viewport={"width": width, "height": 740}).new_page()
    page.goto((site / "reference.html").as_uri())
    page.get_by_role("button", name="Search").click()
    page.keyboard.type("breakdown\n")
    page.locator("#search-results a[href^='course/04_trimming.html']").first.wait_for()
    assert "found" in page.locator(".search-summary", has_text="Search finished").inner_text()


@pytest.mark.parametrize("flag", ["--groups", pytest.param("--gamma", marks=pytest.mark.slow)])
def test_a_search_for_a_flag_begins_with_the_command_line(flag, site, browser):
    page = browser.new_context(offline=True).new_page()
    page.goto(f"{(site / 'search.html').as_uri()}?q={flag}")
    assert page.locator("#search-results li a").first.get_attribute("href").startswith("command_line.html")


@pytest.mark.slow
def test_a_chapter_folds_its_chores_and_links_its_equations(site, browser):
    page = browser.new_context(offline=True).new_page()
    page.goto((site / "course" / "05_tbic.html").as_uri())
    imports = page.locator("details.hide", has_text="Show the imports").first
    assert not imports.locator("pre").is_visible()
    imports.locator("summary").click()
    assert "import" in imports.locator("pre").inner_text()
    imports.locator("button.copybtn").wait_for(state="attached")
    assert page.locator("article details").count() > 3 and page.locator("article details[open]").count() == 1
    page.get_by_role("link", name="(4.1)").first.click()
    page.wait_for_url("**/04_trimming.html#equation-4-1")
    assert "(4.1)" in page.locator("#equation-4-1").inner_text()


@pytest.mark.slow
def test_hiding_the_sidebar_leaves_the_page_in_the_window(site, browser):
    page = browser.new_context(offline=True, viewport=DESKTOP).new_page()
    page.goto((site / "reference.html").as_uri())
    page.add_style_tag(content="* { transition: none !important }")
    page.locator("button.primary-toggle:visible").first.click()
    page.locator(".bd-sidebar-primary").first.wait_for(state="hidden")
    assert page.locator("article.bd-article").bounding_box()["x"] >= 0


HAS_SETTLED = """() => !document.querySelector("script[src*=MathJax]")
    || window.MathJax?.Hub?.Startup.signal.posted.includes("End")"""
FAULTS = """() => {
    const prose = document.querySelector("main").cloneNode(true);
    const errors = prose.querySelectorAll(".merror, .noError, .MathJax_Error, .mtext[style*=red]").length;
    prose.querySelectorAll("script, pre, code, .MathJax, .cell_output").forEach(node => node.remove());
    const isTooWide = node => node.scrollWidth > node.clientWidth + 2;
    const isShrunk = image => image.offsetWidth && image.width < 0.79 * image.getAttribute("width");
    const faults = {
        "formulas with errors": errors,
        "TeX left as text": prose.textContent.match(/.{0,30}[$\\\\].{0,30}/g),
        "formulas that are cut off": [...document.querySelectorAll("div.math")].filter(isTooWide).length,
        "figures too small to read": [...document.querySelectorAll(".cell_output img")].filter(isShrunk).length,
        "scrolls sideways": document.documentElement.scrollWidth > document.documentElement.clientWidth,
    };
    return Object.entries(faults).filter(([name, found]) => found);
}"""


def open_page(page, address):
    page.goto(address)
    page.wait_for_function(HAS_SETTLED)


def links_of_the_paper_map(site):
    """The words, the page and the anchor of each link in its tables."""
    tables = "".join(re.findall(r"(?s)<table.*?</table>", (site / "paper_map.html").read_text("utf-8")))
    links = re.findall(r'<a [^<>]*href="([^"#]*)#?([^"]*)">(.*?)</a>', tables)
    return [(without_tags(words), site / file, anchor) for file, anchor, words in links]


def test_the_paper_maps_links_lead_to_what_they_name(site):
    links = links_of_the_paper_map(site)
    assert len(links) > 100
    for words, file, anchor in links:
        above, found, below = file.read_text("utf-8").partition(f' id="{anchor}"')
        assert found and "</h1>" in above.partition("<article")[2], (words, file.name)
        equation = re.search(r"\(\d+\.\d+\)", words)
        if equation:
            assert equation[0] in below.partition("</p>")[0], words
        elif anchor.startswith("cell") and words.isidentifier():
            assert re.search(rf"(def|class) {words}\b", without_tags(below.partition("</pre>")[0])), words


@pytest.mark.slow
@pytest.mark.parametrize("viewport", [PHONE, DESKTOP], ids=["phone", "desktop"])
def test_a_link_of_the_paper_map_lands_with_its_place_in_sight(viewport, site, browser):
    page = browser.new_context(offline=True, viewport=viewport, reduced_motion="reduce").new_page()
    for words in ("Chapter 11, (11.1)", "run_search", "Figure 5"):
        page.goto((site / "paper_map.html").as_uri())
        page.get_by_role("link", name=words, exact=True).click()
        page.wait_for_url("**/*#*")
        page.wait_for_function(HAS_SETTLED)
        anchor = page.url.partition("#")[2]
        header = page.locator(".bd-header-article").bounding_box()
        assert header["height"] <= page.locator(f"#{anchor}").bounding_box()["y"] < viewport["height"] / 2, words


@pytest.mark.slow
def test_a_wide_figure_keeps_its_size_on_a_phone_and_says_that_it_scrolls(site, browser):
    page = browser.new_context(offline=True, viewport=PHONE).new_page()
    open_page(page, (site / "course" / "01_relevance.html").as_uri())
    figures = page.locator("a.image-reference")
    assert figures.count() > 1
    for figure in figures.all():
        assert figure.locator("img").evaluate("image => image.width / image.naturalWidth") > 0.79
    expect(page.locator(".swipe-hint:visible")).to_have_count(figures.count())
    figures.last.focus()
    page.keyboard.press("ArrowRight")
    page.wait_for_function("document.activeElement.scrollLeft > 0")
    page.set_viewport_size(DESKTOP)
    expect(page.locator(".swipe-hint:visible")).to_have_count(0)


def count_formulas_on_a_phone(site, browser, files):
    """Open each page, and check that it renders, fits the screen and requests nothing from outside the site."""
    page, formulas, requested, failed = browser.new_context(offline=True, viewport=PHONE).new_page(), 0, set(), []
    page.on("request", lambda request: requested.add(request.url))
    page.on("pageerror", lambda error: failed.append((page.url, error.message)))
    for file in files:
        open_page(page, file.as_uri())
        assert page.evaluate(FAULTS) == [], file.name
        formulas += page.locator(".MathJax").count()
    assert not failed
    assert [url for url in requested if not url.startswith((site.as_uri(), "data:", "about:blank"))] == []
    return formulas


def test_a_page_with_formulas_renders_offline_and_fits_a_phone(site, browser):
    assert count_formulas_on_a_phone(site, browser, [site / "course" / "06_grouping.html"]) > 20


@pytest.mark.slow
def test_every_page_renders_offline_and_fits_a_phone(whole_site, browser):
    assert count_formulas_on_a_phone(whole_site, browser, pages_of(whole_site)) > 500
