"""Where a progress bar shows. The clock is replaced, so that no test waits."""

import io
from contextlib import redirect_stderr
from types import SimpleNamespace

import ipywidgets
import pytest
from nbclient import NotebookClient
from nbformat.v4 import new_code_cell, new_notebook

from rvs_nb.common import parallel
from rvs_nb.display.panel import progress_line
from tools.outputs import without_widgets


class Terminal(io.StringIO):
    def isatty(self):
        return True


@pytest.fixture
def work(monkeypatch):
    """Do one step that seems to take some seconds, with standard error sent to a stream."""

    def run(progress, seconds, stream):
        clock = SimpleNamespace(now=parallel.time.time() - seconds)
        monkeypatch.setattr(parallel, "time", SimpleNamespace(time=lambda: clock.now))
        with redirect_stderr(stream), parallel.progress_bar(progress, "Working", 4) as bar:
            clock.now += seconds
            bar.update()

    return run


@pytest.mark.parametrize(
    ("progress", "seconds", "kind", "shows"),
    [
        ("auto", 3, Terminal, True),
        ("auto", 1, Terminal, False),
        ("auto", 3, io.StringIO, False),
        (True, 0, io.StringIO, True),
        (False, 3, Terminal, False),
    ],
)
def test_when_a_bar_is_written(work, progress, seconds, kind, shows):
    work(progress, seconds, stream := kind())
    assert "Working" in stream.getvalue() if shows else stream.getvalue() == ""


def test_a_panel_shows_a_late_bar_with_the_steps_so_far(work):
    work("auto", 3, progress_line(line := ipywidgets.HTML()))
    assert "1/4" in line.value


NOTEBOOK = [
    """
import sys
from rvs_nb.common import parallel
parallel.AUTO_DELAY = float("inf")
with parallel.progress_bar("auto", "Short work", 2) as bar:
    bar.update()
assert "ipywidgets" not in sys.modules
""",
    """
parallel.AUTO_DELAY = 1e-9
print("before")
try:
    with parallel.progress_bar("auto", "Long work", 2) as bar:
        bar.started -= 1
        bar.update()
        raise KeyboardInterrupt
except KeyboardInterrupt:
    pass
""",
]


def test_a_notebook_gets_a_bar_of_text_and_stores_nothing_of_it():
    displayed = []

    class Watcher(NotebookClient):
        def process_message(self, message, cell, cell_index):
            if message["msg_type"].endswith("display_data"):
                displayed.extend((cell_index, kind, shown[:9]) for kind, shown in message["content"]["data"].items())
            return super().process_message(message, cell, cell_index)

    short, long = Watcher(new_notebook(cells=[new_code_cell(source) for source in NOTEBOOK])).execute().cells
    assert set(displayed) == {(1, "text/plain", "Long work")} and short.outputs == []
    assert [output.get("text", output.get("data")) for output in long.outputs] == ["before\n", {}]
    assert without_widgets(long.outputs) == long.outputs[:1]
