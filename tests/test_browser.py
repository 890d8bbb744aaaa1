"""The widgets in a real JupyterLab, started by `rvs-nb lab` on loopback."""

import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path
from urllib.error import HTTPError
from urllib.request import ProxyHandler, build_opener

import nbformat
import pytest
from playwright.sync_api import expect

from rvs_nb import TBICSelector
from rvs_nb.data.simulation import simulate_experiment
from rvs_nb.display.search_widget import step_in_words
from rvs_nb.display.trimming_widget import trimming_view

expect.set_options(timeout=90_000)
DATA = "from rvs_nb.data.simulation import simulate_experiment\ndata = simulate_experiment()\n"
OFFLINE = [
    "--LabApp.news_url=None",
    "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
    "--LabApp.extension_manager=readonly",
]


@pytest.fixture(scope="module")
def server(browser, tmp_path_factory):
    home = tmp_path_factory.mktemp("jupyter")
    folders = {f"JUPYTER_{name}_DIR": str(home / name) for name in ("RUNTIME", "CONFIG", "DATA")}
    options = ["--no-browser", "--ip=127.0.0.1", "--port=0", "--LabApp.expose_app_in_browser=True", *OFFLINE]
    options += ["--allow-root"] * (os.geteuid() == 0)
    command = [Path(sys.executable).with_name("rvs-nb"), "lab", home / "course", *options]
    with (home / "log").open("w") as log:
        process = subprocess.Popen(command, env=os.environ | folders, stderr=log, start_new_session=True)
    try:
        for _ in range(600):
            time.sleep(0.1)
            if (found := list(home.glob("RUNTIME/jpserver-*.json"))) and found[0].stat().st_size:
                break
        assert found, (home / "log").read_text()
        yield json.loads(found[0].read_text())
    finally:
        os.killpg(process.pid, signal.SIGTERM)
        process.wait(30)


@pytest.fixture
def show(browser, server, request):
    """Run code in a new notebook, and give the page and its output."""
    page = browser.new_page(viewport={"width": 1400, "height": 1400})

    def run(code):
        name = request.node.name
        kernel = {"kernelspec": {"name": "python3", "display_name": "Python 3"}}
        notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(code)], metadata=kernel)
        nbformat.write(notebook, Path(server["root_dir"], f"{name}.ipynb"))
        page.goto(f"{server['url']}lab/workspaces/{name}/tree/{name}.ipynb?token={server['token']}")
        ready = "window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel?.status === 'idle'"
        page.wait_for_function(ready, timeout=90_000)
        page.evaluate("void window.jupyterapp.commands.execute('notebook:run-all-cells')")
        return page, page.locator(".jp-OutputArea").first

    yield run
    if folder := os.environ.get("RVS_NB_SCREENSHOTS"):
        page.screenshot(path=Path(folder, f"{request.node.name}.png"))
    page.close()


def control(output, kind, label):
    return output.locator(f".widget-{kind}").filter(has=output.page.get_by_text(label, exact=True))


def nudge(output, label, key="ArrowRight"):
    """Move a slider one step, and wait for a new picture."""
    picture = output.locator("img").first
    before = picture.get_attribute("src")
    control(output, "slider", label).locator(".noUi-handle").press(key)
    expect(picture).not_to_have_attribute("src", before)
    output.page.wait_for_function("image => image.naturalWidth > 300", arg=picture.element_handle())


def test_the_server_wants_its_token(server):
    with pytest.raises(HTTPError, match="403"):
        build_opener(ProxyHandler({})).open(f"{server['url']}api/contents")
    assert Path(server["root_dir"], "index.ipynb").exists()


def test_trimming(show):
    _, output = show("from rvs_nb.display.trimming_widget import trimming_widget\ntrimming_widget()")
    expect(output).to_contain_text("31 rows trimmed")
    nudge(output, "γ")
    expect(output).to_contain_text("34 rows trimmed")
    control(output, "dropdown", "Model").locator("select").select_option("EEE")
    expect(output).to_contain_text("EEE, C-step")
    output.locator(".widget-play button").first.click()
    expect(output).to_contain_text(trimming_view(0.11, 10, 10, "EEE", 1).caption)


def test_stepwise_search(show):
    imports = "from rvs_nb import TBICSelector\nfrom rvs_nb.display.search_widget import search_widget\n"
    _, output = show(imports + DATA + "search_widget(TBICSelector().fit(data.X, data.y), 'Synthetic data')")
    expect(output).to_contain_text("Step 1: add x3")
    expect(output.locator("img")).to_have_count(1)
    expect(output).not_to_contain_text("still picture")
    data = simulate_experiment()
    fitted = TBICSelector().fit(data.X, data.y)
    for number in fitted.steps_.index[1:]:
        nudge(output, "Step")
        expect(output).to_contain_text(step_in_words(fitted, number).splitlines()[0])
    expect(output).to_contain_text(fitted.stop_reason_)


def test_gamma_monitor(show):
    code = (
        "from rvs_nb.display.monitor_widget import monitor_widget\nmonitor_widget(data.X, data.y, title='Synthetic:')"
    )
    _, output = show(DATA + code)
    control(output, "dropdown", "Method").locator("select").select_option("ML subset", timeout=90_000)
    output.get_by_role("button", name="Monitor").click()
    expect(output).to_contain_text("Levels of gamma")
    expect(output).to_contain_text("At γ = 0.075 the subset is x1, x2, x3.")
    nudge(output, "γ", "ArrowLeft")
    expect(output).to_contain_text("At γ = 0.1 the subset is x1, x2, x3.")
    expect(output).to_contain_text("50 rows trimmed")


EXPLORER = "from rvs_nb.display.explorer import starches_explorer\nstarches_explorer()"


def upload(page, output, name, text):
    with page.expect_file_chooser() as chooser:
        output.get_by_role("button", name="Upload").click()
    chooser.value.set_files({"name": name, "mimeType": "text/csv", "buffer": text.encode()})


def test_explorer_catches_a_planted_spike(show):
    _, output = show(EXPLORER)
    expect(output).to_contain_text("Not flagged.")
    control(output, "dropdown", "Fault").locator("select").select_option("spike")
    expect(output).to_contain_text("Flagged: spike at")
    output.get_by_text("Python", exact=True).click()
    expect(output.get_by_text("add_spike(sample, 0.2)")).to_be_visible()
    output.get_by_text("Plant a fault", exact=True).click()


def test_explorer_reads_a_good_file(show):
    page, output = show(EXPLORER)
    expect(output).to_contain_text("Synthetic starches: ")
    data = simulate_experiment()
    upload(page, output, "synthetic.csv", data.X.assign(label=data.y).to_csv(sep=";", decimal=","))
    expect(output).to_contain_text("Read 505 samples of 16 variables")
    output.get_by_role("button", name="Fit").click()
    expect(output).to_contain_text("synthetic.csv: 3 variables chosen: x1, x2, x3.")
    output.get_by_text("Samples to check", exact=True).click()
    expect(output.get_by_text("labelled 3 but predicted 4").first).to_be_visible()


def test_explorer_survives_a_bad_file(show):
    page, output = show(EXPLORER)
    expect(output).to_contain_text("Synthetic starches: ")
    before = output.locator("img").first.get_attribute("src")
    upload(page, output, "bad.csv", "label,400,402,404\na,1,2,3\na,2,1,3\nb,1,<b>oops</b>,3\nb,3,2,1\n")
    expect(output).to_contain_text("Row 4, column 402 has '<b>oops</b>'")
    expect(output).to_contain_text("Synthetic starches: ")
    assert output.locator("img").first.get_attribute("src") == before
    output.get_by_text("Pairs plot", exact=True).click()
