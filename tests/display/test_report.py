"""A report can be handed in: it stands without the terminal, on paper and on a phone. Data are synthetic."""

import html
import json
import re
import warnings

import numpy as np
import pandas as pd
import pytest
from chemotools.derivative import SavitzkyGolay
from sklearn.pipeline import make_pipeline

from rvs_nb import TBICSelector, read_table, validate
from rvs_nb.app.cli import main
from rvs_nb.common.options import option
from rvs_nb.common.user_warnings import warn
from rvs_nb.data import tables
from rvs_nb.data.preprocessing import preprocessing_steps
from rvs_nb.display.explorer.exploration import Exploration
from rvs_nb.display.explorer.sources import UploadedFile, open_upload
from rvs_nb.display.explorer.taking_away import final_files
from rvs_nb.display.findings import samples_to_check, variables_in_words
from rvs_nb.display.report import pictures, write_report
from rvs_nb.display.report.page import render_page
from rvs_nb.method import selector
from rvs_nb.method.pipelines import SpectralPipeline, named_steps

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


@pytest.fixture
def timber(tmp_path, monkeypatch):
    """Forty unnamed spectra, also in a.csv. The fourth, in row 5 of the file, has the wrong label."""
    monkeypatch.chdir(tmp_path)
    X = np.random.default_rng(0).normal(size=(40, 60))
    X[20:, 30] += 40
    labels = np.repeat(["oak", "elm"], 20)
    labels[3] = "elm"
    table = pd.DataFrame(X, pd.Index(labels, name="label"), range(1000, 1120, 2))
    table.to_csv("a.csv")
    return table


@pytest.fixture
def no_pictures(monkeypatch):
    monkeypatch.setattr(pictures, "embedded_picture", lambda draw, height: "AAAA")


def text_of(page):
    return " ".join(html.unescape(re.sub("<style>.*</style>|<[^>]*>", " ", page, flags=re.S)).split())


def written():
    with open("r.html", encoding="utf-8") as file:
        return text_of(file.read())


@pytest.fixture
def select(capsys, no_pictures):
    """Run select on a.csv, and give its output, its remarks and the text of its report."""

    def run(flags):
        with warnings.catch_warnings(action="default"):
            assert main(["select", "a.csv", "--report", "r.html", *flags.split()]) == 0
        return *capsys.readouterr(), written()

    return run


@pytest.fixture
def new_warnings(monkeypatch):
    """Warnings of reading and of fitting that the report cannot know by name."""

    def add(module, name, message):
        original = getattr(module, name)

        def with_warning(*arguments, **keywords):
            warn(message.format(option("sheet", 2)))
            return original(*arguments, **keywords)

        monkeypatch.setattr(module, name, with_warning)

    add(tables, "_assemble", "The file is <odd>; see {}.")
    add(selector, "fit_selector", "The fit is odd.")
    return ["The file is <odd>; see sheet=2.", "The fit is odd.", "In 5 of the 5 folds: The fit is odd."]


def test_a_page_with_nothing_but_a_title_comes_out_whole():
    tables = dict.fromkeys(["to_check", "only_trimmed", "settings"], pd.DataFrame())
    page = render_page(title="<b>", variables=[], samples=[], pictures={}, record={}, **tables)
    assert page.startswith("<!doctype html>") and page.endswith("</html>")
    assert "<h1>&lt;b&gt;</h1>" in page


def test_it_has_every_warning_in_the_terminals_words(timber, new_warnings, select):
    _, remarks, text = select("--n-features 1")
    shown = re.findall("rvs-nb: warning: (.*)", remarks)
    assert "The file is <odd>; see --sheet 2." in shown and set(new_warnings[1:]) <= set(shown)
    assert f"Warnings {' '.join(shown)} The file, as read {remarks.splitlines()[1]}" in text
    assert text.index("Validated accuracy") < text.index("Selected 1 of 60") < text.index("Warnings")


def test_python_and_the_explorer_state_the_same_warnings_and_rows(timber, new_warnings, no_pictures):
    data = read_table("a.csv", verbose=False)
    fitted = TBICSelector(max_features=1).fit(data.X, data.y)
    write_report(fitted, data.X, data.y, "r.html", validation=validate(fitted, data.X, data.y))
    source = open_upload(UploadedFile("a.csv", timber.to_csv().encode(), {}))
    files = final_files(Exploration(source, "none", TBICSelector(max_features=1)))
    for text in (written(), text_of(files["a_report.html"].decode())):
        assert f"Warnings {' '.join(new_warnings)}" in text
        assert "their label: 1 of 40, namely 5." in text and "number of its row of the file" in text
    assert files["a_flagged.csv"].decode().splitlines()[1].startswith("5,elm,oak")


def test_a_pipeline_keeps_the_warnings_of_its_steps(timber, no_pictures):
    X, y = timber.reset_index(drop=True), timber.index.to_numpy()
    model = SpectralPipeline(named_steps([SavitzkyGolay(7, 2, 2), TBICSelector(max_features=1)]))
    write_report(model.fit(X, y), X, y, "r.html", validation=False)
    assert "Warnings SavitzkyGolay pads the ends" in written()


def test_the_files_numbers_are_used_only_while_they_hold(timber, no_pictures):
    data = read_table("a.csv", verbose=False)
    backwards = data.X[:1:-1], data.y[:1:-1]
    renumbered = [piece.reset_index(drop=True) for piece in backwards]
    for (X, y), number, words in ((backwards, 5, "row of the file"), (renumbered, 37, "place in the table, from 1")):
        write_report(TBICSelector(max_features=1).fit(X, y), X, y, "r.html", validation=False)
        assert f"their label: 1 of 38, namely {number}." in written() and words in written()


def test_the_numbers_count_rows_that_were_left_out_and_tell_replicates_apart(timber, select):
    timber = timber.set_axis(pd.Index(["", *timber.index[1:]], name="label"))
    timber.to_csv("a.csv")
    data = read_table("a.csv", verbose=False)
    write_report(TBICSelector(max_features=1).fit(data.X, data.y), data.X, data.y, "r.html", validation=False)
    for text in (written(), select("--cv 0 --n-features 1")[2]):
        assert "1 of 39, namely 5." in text and "Warnings Left out 1 sample without a label" in text

    timber.assign(specimen=700 + np.arange(40) // 2).to_csv("a.csv")
    text = select("--cv 0 --n-features 1 --groups specimen")[2]
    assert re.search(r"reason row of the file 701 elm oak \S+ yes suspect label 5 ", text)


@pytest.mark.parametrize(
    ("steps", "needs", "settings"),
    [
        ("derivative:7", "their neighbours too, so 7 of the 60 points", "polyorder=2, window_length=7)."),
        ("snv,smooth", "the whole spectrum, so all 60 points", "SNV; Savitzky–Golay smoothing ("),
        ("msc", "the whole spectrum", "MSC (method=median"),
        ("baseline --range 1020:1100", "the whole spectrum, so all 41", "only the range 1020 to 1100; rubber-band"),
    ],
)
def test_both_say_what_the_preprocessing_needs(timber, select, steps, needs, settings):
    (timber + np.linspace(0, 100, 60)).to_csv("a.csv")  # MSC needs a shape that the spectra share
    output, _, text = select(f"--cv 0 --n-features 1 --preprocess {steps}")
    assert needs in output and needs in text and settings in text


def test_raw_variables_need_nothing_else_and_the_limit_is_said_once(timber, select):
    output, remarks, text = select("--cv 0 --n-features 1")
    assert "must be measured" not in output + text and "Preprocessing None." in text and "Warnings" not in text
    assert (output + remarks).count("limit of 1") == text.count("limit of 1") == 1


def test_a_limit_that_was_warned_of_is_not_said_again():
    rng = np.random.default_rng(0)
    y = np.repeat(np.arange(12), 2)
    X = rng.normal(0, 20, (12, 30))[y] + rng.normal(size=(24, 30))
    with pytest.warns(UserWarning, match="stopped at its limit"):
        fitted = TBICSelector(gamma=0).fit(X, y)
    assert "limit" not in " ".join(variables_in_words(fitted, None))


@pytest.mark.parametrize(
    ("model", "title"),
    [
        (TBICSelector(max_features=1), "Mean\nspectrum"),
        (make_pipeline(SavitzkyGolay(7, 2, 1), TBICSelector(max_features=1)), "Mean,\nprocessed"),
    ],
)
def test_only_a_spectrum_is_called_one(timber, monkeypatch, model, title):
    figures = []
    monkeypatch.setattr(pictures, "png", lambda figure: figures.append(figure) or b"")
    X, y = timber.reset_index(drop=True), timber.index.to_numpy()
    write_report(model.fit(X, y), X, y, "r.html", validation=False)
    assert figures[0].axes[0].get_ylabel() == title


def test_the_grouping_of_the_fit_and_of_the_validation_is_stated(timber, select):
    timber.assign(log=np.arange(40) // 2).to_csv("a.csv")
    grouped = "The 40 rows were grouped into 20 specimens, by 'log'."
    assert f"{grouped} The validation kept the rows of each of 20" in select("--n-features 1 --groups log")[2]
    assert "Grouping None: each of the 40 rows" in select("--n-features 1 --meta log --cv 0 --groups none")[2]

    data = read_table("a.csv", meta=["log"], verbose=False)
    model = SpectralPipeline(named_steps([*preprocessing_steps("snv", 60), TBICSelector(max_features=1)]))
    write_report(model.fit(data.X, data.y, data.meta["log"]), data.X, data.y, "r.html", groups="none")
    assert f"{grouped} The validation had no groups" in written()


def test_with_nothing_selected_no_label_or_trimmed_row_is_a_finding(timber, select):
    timber.drop(columns=1060).to_csv("a.csv")
    output, _, text = select("--cv 0 --gamma 0.25")
    for words in (output, text):
        assert "None of the 59 variables" in words and "trimmed" not in words and "another class" not in words
    result = json.loads(select("--cv 0 --gamma 0.25 --json")[0])
    assert result["trimmed"] == [] and all(row["outlier"] for row in result["samples_to_check"])


def test_a_label_that_the_model_never_saw_is_not_suspect(timber):
    X, y = timber.reset_index(drop=True), timber.index.to_numpy()
    fitted = TBICSelector(max_features=1).fit(X, y)
    assert not samples_to_check(fitted, X, np.where(np.arange(40) == 3, "yew", y))["suspect_label"].any()


def write_crowded_report(file, n_classes):
    """Long names, a dozen other columns, and many wrong labels."""
    rng = np.random.default_rng(0)
    codes = np.repeat(np.arange(n_classes), 240 // n_classes)
    X = pd.DataFrame(rng.normal(size=(len(codes), 3)), columns=[f"Concentration_of_compound_{k}" for k in "ABC"])
    X.iloc[:, :2] += 15 * np.column_stack(np.divmod(codes, 5))
    X.index = pd.Index([f"2024-03-17_operator_instrument2_batch_{n:04}.spc" for n in range(len(X))], name="file")
    codes[::6] = (codes[::6] + 1) % n_classes
    y = [f"Extra virgin olive oil, protected_designation_of_origin_{code}" for code in codes]
    meta = pd.DataFrame({f"remark {k}": f"stored in cellar {k}" for k in range(12)}, X.index)
    fitted = TBICSelector(gamma=0.25, model="EEE", max_features=2).fit(X, y)
    write_report(fitted, X, y, file, "Synthetic oils", validate(fitted, X, y, cv=2), meta=meta)
    return samples_to_check(fitted, X, y)["sample"]


OUT_OF_BOUNDS = """cells => cells.filter(cell =>
    cell.getBoundingClientRect().right > innerWidth + 1 || cell.scrollWidth > cell.clientWidth + 1
).map(cell => cell.textContent)"""


@pytest.mark.slow_after_first
@pytest.mark.parametrize("n_classes", [6, 20])
def test_nothing_is_clipped_or_hidden_on_paper_or_on_a_phone(browser, tmp_path, no_pictures, n_classes):
    flagged = write_crowded_report(tmp_path / "r.html", n_classes)
    assert len(flagged) >= 60
    page = browser.new_page()
    page.goto((tmp_path / "r.html").as_uri())
    a4_within_margins = 680
    for media, width in (("print", a4_within_margins), ("screen", 375), ("screen", 820), ("screen", 1200)):
        page.emulate_media(media=media)
        page.set_viewport_size({"width": width, "height": 900})
        assert page.evaluate("document.documentElement.scrollWidth") <= width
        assert page.eval_on_selector_all("td, th", OUT_OF_BOUNDS) == []
        visible = page.inner_text("body")
        assert all(name in visible for name in flagged) and visible.count("stored in cellar 11") == len(flagged)
        if media == "print":
            assert page.locator("tr:visible").count() == page.locator("tr").count()
            for whole in (page.locator(".counts"), page.locator("table", has_text="mistaken for")):
                assert whole.evaluate("table => getComputedStyle(table).breakInside") == "avoid"
    page.close()
