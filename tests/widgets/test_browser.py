"""The widgets in a real JupyterLab, started by `rvs-nb lab` on loopback, at the size of a projector."""

import json
import os
import re
import signal
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path
from urllib.error import HTTPError
from urllib.request import ProxyHandler, build_opener

import nbformat
import pytest
from playwright.sync_api import expect

from rvs_nb import TBICSelector, load
from rvs_nb.data.simulation import simulate_experiment
from rvs_nb.display.search_widget import search_widget

expect.set_options(timeout=90_000)
PROJECTOR = {"width": 1280, "height": 720}
OFFLINE = [
    "--LabApp.news_url=None",
    "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
    "--LabApp.extension_manager=readonly",
]


SETUP = """
from types import SimpleNamespace
import numpy as np
from rvs_nb import TBICSelector, hamming
from rvs_nb.data.simulation import simulate_experiment
from rvs_nb.display.explorer import starches_explorer
from rvs_nb.display.monitor_widget import monitor_widget
from rvs_nb.display.search_widget import search_widget
from rvs_nb.display.trimming_widget import trimming_widget
from rvs_nb.plain.stepwise import Step
data = simulate_experiment()
"""

# What is wrong with the layout of the widget in the last cell, once it is scrolled into view.
LAYOUT_FAULTS = """async output => {
    const panel = output.querySelector(".widget-vbox");
    const shown = selector => [...panel.querySelectorAll(selector)].filter(node => node.offsetWidth);
    await Promise.all(shown("img").map(image => image.decode()));
    panel.scrollIntoView({block: "nearest"});
    const notebook = output.closest(".jp-WindowedPanel-outer").getBoundingClientRect();
    const faults = panel.offsetHeight > 550 ? [`${panel.offsetHeight} pixels high`] : [];
    for (const node of [panel, ...shown(".jupyter-widgets")]) {
        const box = node.getBoundingClientRect(), name = `${node.className}: ${node.innerText.slice(0, 50)}`;
        if (box.top < notebook.top - 1 || box.bottom > notebook.bottom + 1 || box.right > notebook.right + 1)
            faults.push(`out of sight: ${name}`);
        const mayScroll = node.querySelector("table, pre") || !node.matches(".widget-box, .widget-html, .widget-tab");
        if (!mayScroll && (node.scrollHeight > node.clientHeight + 1 || node.scrollWidth > node.clientWidth + 1))
            faults.push(`cut off: ${name}`);
    }
    return faults.concat(shown("img").filter(image => image.height < 140).map(image => `picture of ${image.height}`));
}"""


@contextmanager
def running_lab(home, *extra):
    folders = {f"JUPYTER_{name}_DIR": str(home / name) for name in ("RUNTIME", "CONFIG", "DATA")}
    options = ["--no-browser", "--ip=127.0.0.1", "--port=0", "--LabApp.expose_app_in_browser=True", *OFFLINE, *extra]
    options += ["--allow-root"] * (os.geteuid() == 0)
    command = [Path(sys.executable).with_name("rvs-nb"), "lab", home / "course", *options]
    with (home / "log").open("w") as log:
        process = subprocess.Popen(command, env=os.environ | folders, stderr=log, start_new_session=True)
    try:
        for _ in range(900):
            time.sleep(0.1)
            if (found := list(home.glob("RUNTIME/jpserver-*.json"))) and found[0].stat().st_size:
                break
        assert found, (home / "log").read_text()
        yield json.loads(found[0].read_text())
    finally:
        os.killpg(process.pid, signal.SIGTERM)
        process.wait(30)


class Notebook:
    """One page with one kernel, whose only cell is rewritten for each test."""

    def __init__(self, browser, server):
        kernel = {"kernelspec": {"name": "python3", "display_name": "Python 3"}}
        notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell()], metadata=kernel)
        nbformat.write(notebook, Path(server["root_dir"], "widgets.ipynb"))
        self.page = browser.new_page(viewport=PROJECTOR)
        self.page.goto(f"{server['url']}lab/tree/widgets.ipynb?token={server['token']}")
        ready = "window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel?.status === 'idle'"
        self.page.wait_for_function(ready, timeout=90_000)
        self.area = self.page.locator(".jp-Notebook .jp-OutputArea").first
        self.output = self.area.locator(".jp-OutputArea-child").first  # the widget, without its hidden stand-in
        self.show(SETUP)

    def show(self, code):
        """Run the code as the cell, and give its output."""
        run = """async code => {
            jupyterapp.shell.currentWidget.content.widgets[0].model.sharedModel.setSource(code);
            await jupyterapp.commands.execute("notebook:run-all-cells");
        }"""
        self.page.evaluate(run, code)
        return self.output

    def execute(self, code):
        """Run code as another cell would, and leave the output alone."""
        run = """async code => {
            await jupyterapp.shell.currentWidget.sessionContext.session.kernel.requestExecute({code}).done;
        }"""
        self.page.evaluate(run, code)

    def check_layout(self, state):
        """Check that the whole widget is in sight. RVS_NB_SCREENSHOTS names a folder for pictures."""
        expect(self.page.locator(".jp-FileBrowser")).to_be_visible()
        faults = self.output.evaluate(LAYOUT_FAULTS)
        if folder := os.environ.get("RVS_NB_SCREENSHOTS"):
            self.page.screenshot(path=Path(folder, f"{state}.png"))
        assert faults == [], state

    def control(self, kind, label):
        return self.output.locator(f".widget-{kind}").filter(has=self.page.get_by_text(label, exact=True))

    def choose(self, label, option):
        self.control("dropdown", label).locator("select").select_option(option)

    def slide(self, label, key="ArrowRight"):
        """Move a slider with a key, and wait for a new picture."""
        picture = self.output.locator("img:visible").first
        before = picture.get_attribute("src")
        self.control("slider", label).locator(".noUi-handle").press(key)
        expect(picture).not_to_have_attribute("src", before)

    def open_tab(self, title):
        self.output.get_by_role("button", name=title).click()

    def upload(self, name, text, **more):
        with self.page.expect_file_chooser() as chooser:
            self.output.get_by_role("button", name=re.compile("Upload")).click()
        chooser.value.set_files(
            [
                {"name": name, "mimeType": "text/csv", "buffer": text.encode()}
                for name, text in ({name: text} | more).items()
            ]
        )


@pytest.fixture(scope="module")
def server(browser, tmp_path_factory):
    with running_lab(tmp_path_factory.mktemp("jupyter")) as server:
        yield server


@pytest.fixture(scope="module")
def notebook(browser, server):
    notebook = Notebook(browser, server)
    yield notebook
    notebook.page.close()


def test_the_server_wants_its_token(server):
    with pytest.raises(HTTPError, match="403"):
        build_opener(ProxyHandler({})).open(f"{server['url']}api/contents")
    assert Path(server["root_dir"], "index.ipynb").exists()


def test_trimming(notebook):
    output = notebook.show("trimming_widget()")
    expect(output).to_contain_text("31 observations trimmed")
    expect(notebook.area.locator("img:visible")).to_have_count(1)
    expect(notebook.area).not_to_contain_text("still picture", use_inner_text=True)
    notebook.check_layout("trimming")
    notebook.slide("γ")
    expect(output).to_contain_text("34 observations trimmed")
    notebook.choose("Model", "EEE")
    expect(output).to_contain_text("EEE, γ = 0.11, best start")
    notebook.choose("Run", "worst start")
    expect(output).to_contain_text("worst start, C-step")
    notebook.slide("C-step", "Home")
    expect(output).to_contain_text("before the first C-step")
    notebook.check_layout("trimming_start")
    output.locator(".widget-play button").first.click()
    expect(output).to_contain_text(re.compile(r"C-step (\d+) of \1:"))  # the player stops here, so this frame stays


def test_a_move_uses_the_function_as_it_is_now(notebook):
    define = "from rvs_nb.plain.trimming import trimmed_runs\ndef runs(X, y, gamma, model):\n    "
    output = notebook.show(define + "return trimmed_runs(X, y, gamma, model, 2)\ntrimming_widget(runs)")
    expect(output).to_contain_text("31 observations trimmed")
    notebook.execute(define + "return trimmed_runs(X, y, 2 * gamma, model, 2)")
    notebook.slide("γ")
    expect(output).to_contain_text("68 observations trimmed")
    notebook.execute(define + "raise TypeError('A long message. ' * 30)")
    notebook.choose("Model", "EEE")
    expect(output).to_contain_text("TypeError: A long message.")
    notebook.check_layout("trimming_error")


# Each new caption is added to `captions`. Only the caption is watched, since the slider moves before it changes.
RECORD_CAPTIONS = """caption => {
    window.captions = [];
    const record = () => captions.push(caption.innerText);
    new MutationObserver(record).observe(caption, {childList: true, subtree: true});
}"""

SLOW_DRAWING = """
import time
show = panel.show
def show_slowly(view):
    time.sleep(0.3)
    show(view)
panel.show = show_slowly
player = panel.children[-4].children[-1]
player.interval = 50
panel
"""


@pytest.mark.slow
@pytest.mark.parametrize(
    ("widget", "pattern", "first"),
    [
        ("trimming_widget(lambda *given: trimmed_runs(*given, n_starts=0))", r"C-step (\d+) of (\d+)", 1),
        ("search_widget(TBICSelector().fit(data.X.iloc[:, :4], data.y))", r"Step (\d+) of (\d+)", 2),
    ],
    ids=["trimming", "search"],
)
def test_play_shows_every_step_though_drawing_is_slower_than_its_clock(notebook, widget, pattern, first):
    output = notebook.show(f"from rvs_nb.plain.trimming import trimmed_runs\npanel = {widget}{SLOW_DRAWING}")
    play = output.locator(".widget-play button").first
    caption = output.locator(".rvs-panel > .widget-html").filter(has_text=re.compile(pattern))
    last = int(re.search(pattern, caption.inner_text(timeout=90_000))[2])
    caption.evaluate(RECORD_CAPTIONS)
    play.click()
    notebook.page.wait_for_function(f"captions.at(-1)?.includes('tep {last} of {last}')", timeout=90_000)
    expect(play.locator(".fa-play")).to_be_visible()
    found = [re.search(pattern, text) for text in notebook.page.evaluate("captions")]
    shown = [int(match[1]) for match in found if match]
    assert last > 3 and shown == list(range(first, last + 1))


SAVED_WIDGETS = """
from rvs_nb.common.parallel import progress_bar
moved = trimming_widget()
display(moved, monitor_widget(data.X, data.y), starches_explorer("Coffee"))
moved.gamma.value = 0.2
unfinished = progress_bar(True, "Unfinished work", 3).__enter__()
"""


@pytest.mark.slow
@pytest.mark.parametrize("kernel", ["python3", None], ids=["new kernel", "no kernel"])
def test_a_saved_notebook_shows_still_pictures(saved_notebook, kernel):
    page = saved_notebook.page
    reopen = """async kernel => {
        const {contents} = jupyterapp.serviceManager;
        const {path} = await contents.copy("widgets.ipynb", "");
        const options = {kernelPreference: kernel ? {name: kernel} : {shouldStart: false, canStart: false}};
        window.reopened = await jupyterapp.commands.execute("docmanager:open", {path, ...options});
        await reopened.sessionContext.ready;
    }"""
    page.evaluate(reopen, kernel)
    output = page.locator(".jp-Notebook:visible .jp-OutputArea").first
    try:
        expect(output).to_contain_text("model not found" if kernel else re.compile("Loading widget|model not found"))
        if folder := os.environ.get("RVS_NB_SCREENSHOTS"):
            page.screenshot(path=Path(folder, f"reopened with {kernel}.png"))
        shown = output.inner_text()
        assert "model not found" not in shown and "Loading widget" not in shown
        assert "γ = 0.2" in shown and "Coffee: " in shown and "Unfinished work" in shown
        assert shown.count("Run this cell") == 3
        expect(output.locator("img:visible")).to_have_count(2)
    finally:
        page.evaluate("async () => { await reopened.sessionContext.shutdown(); reopened.dispose(); }")


@pytest.mark.slow
def test_a_saved_notebook_that_is_not_trusted_shows_each_picture_once(server, saved_notebook):
    changed = nbformat.read(Path(server["root_dir"], "widgets.ipynb"), 4)
    changed.cells[0].source = "# Changed outside JupyterLab, which breaks the signature."
    nbformat.write(changed, Path(server["root_dir"], "untrusted.ipynb"))
    page = saved_notebook.page
    reopen = """async () => {
        const options = {path: "untrusted.ipynb", kernelPreference: {shouldStart: false, canStart: false}};
        window.reopened = await jupyterapp.commands.execute("docmanager:open", options);
    }"""
    page.evaluate(reopen)
    output = page.locator(".jp-Notebook:visible .jp-OutputArea").first
    try:
        expect(output).to_contain_text("Unfinished work")
        assert not re.search("model not found|Loading widget|rvs-panel", output.inner_text())
        assert output.locator("img:visible").count() == 2
    finally:
        page.evaluate("reopened.dispose()")


@pytest.fixture(scope="module")
def saved_notebook(notebook):
    expect(notebook.show(SAVED_WIDGETS)).to_contain_text("VVV, γ = 0.2")
    notebook.page.evaluate("jupyterapp.shell.currentWidget.context.save()")
    return notebook


@pytest.mark.slow
def test_stepwise_search(notebook):
    output = notebook.show("search_widget(TBICSelector().fit(data.X, data.y), 'Synthetic data')")
    data = simulate_experiment()
    fitted = TBICSelector().fit(data.X, data.y)
    expect(output).to_contain_text(
        f"Step 1 of {len(fitted.steps_)}: the proposal is to add {fitted.steps_['variable'][1]}"
    )
    notebook.check_layout("search_first")
    twin = search_widget(fitted)
    for number in fitted.steps_.index[1:]:
        notebook.slide("Step")
        twin.step.value = number
        expect(output).to_contain_text(twin.view.caption.splitlines()[0])
    expect(output).to_contain_text(fitted.stop_reason_)
    notebook.check_layout("search_last")


@pytest.mark.slow
def test_gamma_monitor(notebook):
    output = notebook.show("monitor_widget(data.X, data.y, title='Synthetic:')")
    expect(output).to_contain_text("Press Monitor")
    notebook.check_layout("monitor_empty")
    notebook.choose("Method", "ML subset")
    output.get_by_role("button", name="Monitor").click()
    expect(output).to_contain_text("At γ = 0.075 the subset is x1, x2, x3.")  # the first level to trim over 25
    expect(output).to_contain_text(re.compile(r"37 of 505 observations trimmed: \d+ from class 1"))
    notebook.slide("γ")
    expect(output).to_contain_text("At γ = 0.05 the subset is x1, x2, x3.")
    notebook.check_layout("monitor")


def test_steps_of_the_plain_search(notebook):
    output = notebook.show("""
differences = dict(enumerate([-np.inf, *np.linspace(-150, 600, 19)]))
steps = [Step("add", 19, differences, True, [19]), Step("remove", 19, {19: -3.0}, False, list(range(20)))]
search_widget(steps, "Made-up steps", [f"variable {j}" for j in range(20)])""")
    expect(output).to_contain_text("add variable 19")
    notebook.check_layout("steps_first")
    notebook.slide("Step")
    expect(output).to_contain_text("rejected all the same")
    notebook.check_layout("steps_last")


def test_levels_of_the_plain_monitor(notebook):
    output = notebook.show("""
subsets = {0.1: [0, 1, 2], 0.05: [0, 1, 2], 0: list(range(1, 16))}
levels = [SimpleNamespace(gamma=g, subset=s, kept=np.arange(505) >= 500 * g) for g, s in subsets.items()]
monitor_widget(data.X, data.y, {"Mine": levels}, "Made-up levels", {"Hamming": hamming})""")
    expect(output).to_contain_text("50 of 505 observations trimmed")
    notebook.check_layout("levels_first")
    notebook.slide("γ", "End")
    expect(output).to_contain_text("Distance to the level before: Hamming 14.")
    notebook.check_layout("levels_last")


@pytest.mark.slow
def test_the_chapters_monitor_switches_method(notebook):
    output = notebook.show("""
def path(subset):
    return [SimpleNamespace(gamma=g, subset=subset, kept=np.arange(505) >= 500 * g) for g in (0.1, 0.05, 0)]
paths = {"ML subset": path([0, 1, 2]), "Stepwise": path([1, 5])}
monitor_widget(data.X, data.y, paths, "Made-up levels", count_implausible=lambda level: 200 * level.gamma)""")
    expect(output).to_contain_text("At γ = 0.05 the subset is x1, x2, x3.")
    notebook.choose("Method", "Stepwise")
    expect(output).to_contain_text("At γ = 0.05 the subset is x2, x6.")
    expect(output).to_contain_text("Suggested γ (a heuristic): 0.05.")
    notebook.check_layout("levels_switched")


@pytest.mark.slow
def test_explorer_catches_a_spike_and_survives_a_bad_file(notebook):
    output = notebook.show("starches_explorer()")
    expect(output).to_contain_text("Synthetic starches: ")
    expect(output).to_contain_text("Validated accuracy")
    notebook.check_layout("explorer")
    notebook.open_tab("Plant a fault")
    expect(output.get_by_text("Not flagged.")).to_be_visible()
    notebook.choose("Fault", "spike")
    expect(output.get_by_text("Flagged: spike at")).to_contain_text(
        re.compile("An outlier does not conform.*marginal density", re.DOTALL)
    )
    tabs = ["Spectra", "Stable bands", "Plant a fault", "Pairs plot", "Samples to check", "Python", "Download"]
    for tab in tabs:
        notebook.open_tab(tab)
        notebook.check_layout(f"explorer {tab}")
    notebook.open_tab("Python")
    expect(output.get_by_text("add_spike(sample, 0.2)")).to_be_visible()
    notebook.open_tab("Samples to check")
    expect(output).to_contain_text("Planted on purpose: 8, of which flagged: 8")
    before = output.locator("table").first.inner_text()

    cell = "<b>oops</b>"
    notebook.upload("bad.csv", f"label,400,402,404\na,1,2,3\na,2,1,3\nb,1,{cell},3\nb,3,2,1\n")
    expect(output).to_contain_text(f"Row 4, column 402 has '{cell}'")
    expect(output.get_by_text("Synthetic starches: ")).to_be_visible()
    assert output.locator("table").first.inner_text() == before
    notebook.execute("Out[max(Out)].report('A long message. ' * 25)")
    expect(output).to_contain_text("A long message.")
    for tab in tabs:
        notebook.open_tab(tab)
        notebook.check_layout(f"explorer long {tab}")


def synthetic_file(n_samples=500):
    data = simulate_experiment(n_samples)
    return data.X.assign(label=data.y).to_csv(sep=";", decimal=",")


@pytest.mark.slow
def test_explorer_reads_a_good_file_and_a_large_one(notebook):
    output = notebook.show("starches_explorer('Coffee')")
    expect(output).to_contain_text("a file under 256 MiB")
    notebook.upload("synthetic.csv", synthetic_file())
    expect(output).to_contain_text("Read 505 samples of 16 variables")
    output.get_by_role("button", name="Fit").click()
    expect(output).to_contain_text("synthetic.csv: 3 variables chosen: x1, x2, x3.")
    notebook.open_tab("Samples to check")
    expect(output.get_by_text("labelled 3 but predicted 4").first).to_be_visible()
    notebook.check_layout("explorer_table")

    large = synthetic_file(36_000)
    assert len(large) > 10 * 2**20
    notebook.upload("large.csv", large)
    expect(output).to_contain_text("Read 36005 samples of 16 variables from large.csv")
    held = "print('Files in the button:', len(Out[max(Out)].settings.upload.button.value))"
    expect(notebook.show(held)).to_contain_text("Files in the button: 0")  # or a reload would fetch them


@pytest.mark.slow
def test_explorer_reads_many_files_with_an_option(notebook, root):
    output = notebook.show("starches_explorer('Coffee')")
    files = {path.name: path.read_text() for path in (root / "tests/files/class_in_file_name").iterdir()}
    notebook.upload(*files.popitem(), **files)
    expect(output).to_contain_text("Found no class labels")
    output.get_by_placeholder("labels=prefix").fill("labels=prefix")
    output.get_by_placeholder("labels=prefix").press("Enter")
    expect(output).to_contain_text("Read 8 samples of 12 variables")
    notebook.check_layout("explorer_options")


def download(notebook, name):
    with notebook.page.expect_download() as started:
        notebook.output.get_by_role("link", name=name).click()
    assert started.value.suggested_filename == name
    return started.value.path()


def test_explorer_takes_an_upload_through_to_its_downloads_and_its_code(notebook):
    data = simulate_experiment(120, 0, 4)
    twice = data.X.assign(label=data.y, specimen=1000 + data.X.index).iloc[sorted([*range(120)] * 2)]
    output = notebook.show("starches_explorer('Coffee')")
    notebook.upload("twice.csv", twice.to_csv(index=False))
    expect(output).to_contain_text("replicates of 120 specimens, as the column 'specimen' shows")
    expect(output.get_by_text("Coffee: ")).to_be_hidden()
    notebook.check_layout("explorer_uploaded")
    output.get_by_role("button", name="Fit").click()
    expect(output.get_by_text("twice.csv: ")).to_be_visible()

    notebook.open_tab("Download")
    expect(output).to_contain_text("all 240 samples (120 specimens) of twice.csv")
    output.get_by_role("button", name="Make the files").click()
    expect(output.get_by_role("link")).to_have_count(3)
    notebook.check_layout("explorer_downloads")
    model = load(download(notebook, "twice_model.json"))
    expected = TBICSelector().fit(twice[data.X.columns], twice["label"].astype(str), twice["specimen"])
    assert model.predict(data.X).tolist() == expected.predict(data.X).tolist()
    assert "Validated accuracy" in download(notebook, "twice_report.html").read_text("utf-8")
    flagged = download(notebook, "twice_flagged.csv").read_text("utf-8")
    assert all(f"\n{name}," in flagged for name in twice["specimen"][expected.trimmed_])

    notebook.open_tab("Python")
    code = output.locator("pre").inner_text()
    notebook.show(f"own = data\n{code}\nprint('Kept:', data is own, len(explored.data.X_test))")
    expect(output).to_contain_text("Kept: True 80")


@pytest.mark.slow
def test_explorer_works_after_a_reload_far_down_a_chapter(notebook):
    page = notebook.page
    # JupyterLab can miss a widget if restoring them all takes two seconds, as it can with those of the other tests.
    notebook.execute("import ipywidgets; ipywidgets.Widget.close_all()")
    expect(notebook.show("starches_explorer('Coffee')")).to_contain_text("Coffee: ")
    cells = "jupyterapp.shell.currentWidget.content.model.sharedModel"
    page.evaluate(f"void {cells}.insertCells(0, Array(60).fill({{cell_type: 'markdown', source: '# A heading'}}))")
    try:
        page.evaluate("jupyterapp.shell.currentWidget.context.save()")
        page.reload()
        last_cell = "window.jupyterapp?.shell.currentWidget?.content?.widgets?.[60]"
        page.wait_for_function(f"{last_cell}?.node.querySelector('.widget-toggle-buttons')", timeout=90_000)
        page.evaluate("jupyterapp.shell.currentWidget.content.scrollToItem(60)")
        notebook.open_tab("Plant a fault")
        notebook.choose("Fault", "spike")
        expect(notebook.output.get_by_text("Flagged: spike at")).to_be_visible()
        expect(notebook.output).not_to_contain_text("did not arrive")
        notebook.upload("later.csv", synthetic_file())
        expect(notebook.output).to_contain_text("Read 505 samples")
    finally:
        page.evaluate(f"{cells}.deleteCellRange(0, 60)")


@pytest.mark.slow  # it starts a second JupyterLab
def test_a_users_own_limit_wins_and_a_lost_upload_is_reported(browser, tmp_path):
    with running_lab(tmp_path, "--ServerApp.tornado_settings={'websocket_max_message_size': 1048576}") as server:
        notebook = Notebook(browser, server)
        output = notebook.show("starches_explorer('Coffee')")
        expect(output).to_contain_text("a file under 1 MiB")
        notebook.upload("small.csv", synthetic_file())
        expect(output).to_contain_text("from small.csv.")
        notebook.upload("large.csv", synthetic_file(5000))
        expect(output).to_contain_text("did not arrive: a file must be under 1 MiB. The uploaded file is still small")
        notebook.check_layout("explorer_lost_upload")
        output.get_by_role("button", name="Reset upload").click()
        notebook.upload("next.csv", synthetic_file(400))
        expect(output).to_contain_text("Read 405 samples")
        notebook.page.close()
