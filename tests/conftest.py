import os
import shutil
from pathlib import Path
from unittest.mock import patch

import matplotlib
import matplotlib.pyplot as plt
import pandas as pd
import pytest
from playwright.sync_api import sync_playwright

from rvs_nb.data.simulation import simulate_experiment
from tools.book import write_book
from tools.frames import SLIDERS

matplotlib.use("Agg")


@pytest.hookimpl(tryfirst=True)  # before -m chooses by the marks
def pytest_collection_modifyitems(items):
    """Mark the slow cases. Start with the longest files, so that neither worker is left with one at the end."""
    begun = set()
    for item in items:
        if item.get_closest_marker("slow_after_first"):
            if item.function in begun:
                item.add_marker("slow")
            begun.add(item.function)
    longest = ("test_browser.py", "test_packaging.py", "test_frames.py", "test_site.py")  # the last two share the site
    items.sort(key=lambda item: item.path.name not in longest)


@pytest.fixture(scope="session", autouse=True)
def own_signatures(tmp_path_factory):
    """The copies of the course that the tests sign stay out of the developer's own list of trusted notebooks."""
    with patch.dict(os.environ, JUPYTER_DATA_DIR=str(tmp_path_factory.mktemp("jupyter_data"))):
        yield


@pytest.fixture(autouse=True)
def no_figure_left_open():
    yield
    plt.close("all")


@pytest.fixture(scope="session")
def root():
    return Path(__file__).parent.parent


@pytest.fixture(scope="session")
def reference(root):
    return root / "tests" / "reference"


@pytest.fixture(scope="session")
def data_folder():
    if not os.environ.get("RVS_NB_DATA"):
        pytest.skip("set RVS_NB_DATA to the folder with the real data sets")
    return Path(os.environ["RVS_NB_DATA"])


@pytest.fixture(scope="session")
def meat(data_folder):
    table = pd.read_csv(data_folder / "meat_nir.csv")
    return table.drop(columns="label"), table["label"]


@pytest.fixture
def experiment():
    return simulate_experiment()


@pytest.fixture(scope="session")
def site(root, tmp_path_factory):
    """Every page, but only the tour's figure moves: the other frames take longer to draw than the rest of the build."""
    with patch.dict(SLIDERS, {"index": SLIDERS["index"]}, clear=True):
        return write_book(root / "nbs", tmp_path_factory.mktemp("site")).parent


@pytest.fixture(scope="session")
def whole_site(root, tmp_path_factory):
    return write_book(root / "nbs", tmp_path_factory.mktemp("whole_site")).parent


@pytest.fixture(scope="module")
def browser():
    if not (chromium := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("the browser tests need Chromium on the PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=["--disable-gpu", "--disable-quic"])
