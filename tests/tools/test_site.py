"""The web site that `make book` writes. It is built once, and any warning fails the build."""

import html
import re

import nbformat
import pytest

import rvs_nb
from tools.api import each_name, public_names
from tools.book import library_folders, pages_about_the_library, reading_order, write_book

PHONE = {"width": 375, "height": 740}


@pytest.fixture(scope="module")
def site(root, tmp_path_factory):
    return write_book(root / "nbs", tmp_path_factory.mktemp("site")).parent


def pages_of(site):
    return [page for page in sorted(site.rglob("*.html")) if "_static" not in page.parts]


def text_of(page):
    article = re.search(r"(?s)<article.*</article>", page.read_text("utf-8"))[0]
    return html.unescape(re.sub(r"<[^<>]+>", "", article))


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
    assert parts == ["#", "course", "guide", "studies", "benchmarks", *look_up, *inside]
    assert inside[1] == "method" and inside[-1] == "common"


def test_a_folder_of_the_library_opens_with_its_job(site):
    assert rvs_nb.checking.__doc__ in text_of(site / "checking" / "contents.html")


def test_the_reference_links_each_public_name_and_shows_no_code(root, site):
    article = re.search(r"(?s)<article.*</article>", (site / "reference.html").read_text("utf-8"))[0]
    for module, name in each_name(public_names(root / "nbs" / "reference.ipynb")):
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


def test_each_public_name_has_a_page_with_an_example(root, site):
    for module, names in public_names(root / "nbs" / "reference.ipynb").items():
        for name in names:
            assert ">>> " in text_of(site / "api" / f"{module}.{name}.html"), name


def test_flags_keep_their_two_hyphens(site):
    text = text_of(site / "command_line.html")
    assert "the same as --cv 0" in text and not re.search(r"\s–[a-z]", text)


def test_search_finds_a_word_offline(site, browser):
    page = browser.new_context(offline=True).new_page()
    page.goto((site / "search.html").as_uri() + "?q=breakdown")
    page.locator("#search-results a[href^='course/04_trimming.html']").first.wait_for()
    assert "found" in page.locator(".search-summary", has_text="Search finished").inner_text()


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


def test_hiding_the_sidebar_leaves_the_page_in_the_window(site, browser):
    page = browser.new_context(offline=True, viewport={"width": 1400, "height": 900}).new_page()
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
    const faults = {
        "formulas with errors": errors,
        "TeX left as text": prose.textContent.match(/.{0,30}[$\\\\].{0,30}/g),
        "formulas that are cut off": [...document.querySelectorAll("div.math")].filter(isTooWide).length,
        "scrolls sideways": document.documentElement.scrollWidth > document.documentElement.clientWidth,
    };
    return Object.entries(faults).filter(([name, found]) => found);
}"""


def count_formulas_on_a_phone(site, browser, files):
    """Open each page, and check that it renders, fits the screen and requests nothing from outside the site."""
    page, formulas, requested, failed = browser.new_context(offline=True, viewport=PHONE).new_page(), 0, set(), []
    page.on("request", lambda request: requested.add(request.url))
    page.on("pageerror", lambda error: failed.append((page.url, error.message)))
    for file in files:
        page.goto(file.as_uri())
        page.wait_for_function(HAS_SETTLED)
        assert page.evaluate(FAULTS) == [], file.name
        formulas += page.locator(".MathJax").count()
    assert not failed
    assert [url for url in requested if not url.startswith((site.as_uri(), "data:", "about:blank"))] == []
    return formulas


def test_a_page_of_each_kind_renders_offline_and_fits_a_phone(site, browser):
    names = [
        "index",
        "course/06_grouping",
        "course/08_subset_criterion",
        "guide/02_screening",
        "benchmarks/06_speed",
        "reference",
        "command_line",
        "api/rvs_nb.TBICSelector",
        "search",
    ]
    files = [site / f"{name}.html" for name in names]
    (emst_in_the_library,) = set(site.glob("*/[0-9]*_emst.html")) - set(site.glob("course/*"))
    assert count_formulas_on_a_phone(site, browser, [*files, emst_in_the_library]) > 100


@pytest.mark.slow
def test_every_page_renders_offline_and_fits_a_phone(site, browser):
    assert count_formulas_on_a_phone(site, browser, pages_of(site)) > 500
