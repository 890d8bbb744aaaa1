"""What a fresh process imports, and what Ctrl-C does to it meanwhile."""

import subprocess
import sys
from importlib.metadata import version

import pytest

import rvs_nb
from rvs_nb.app.cli import main

NUMERICAL = {"numpy", "scipy", "pandas", "sklearn", "joblib", "matplotlib"}

RUN_AND_LIST_MODULES = """
import sys
from pathlib import Path
from rvs_nb.app.cli import main
try:
    sys.exit(main())
finally:
    Path("modules.txt").write_text(" ".join(sys.modules))
"""

# Ctrl-C arrives while one module is being imported. As compiled modules do, it turns that into an ImportError.
INTERRUPT_AN_IMPORT = """
import signal, sys
from rvs_nb.app.cli import main

class Interrupter:
    def find_spec(self, name, *_):
        if name == sys.argv[1]:
            try:
                signal.raise_signal(signal.SIGINT)
            except KeyboardInterrupt as interrupt:
                raise ImportError("initialization failed") from interrupt

signal.signal(signal.SIGINT, signal.default_int_handler)
sys.meta_path.insert(0, Interrupter())
sys.exit(main(sys.argv[2:]))
"""


@pytest.fixture
def python(tmp_path):
    def run(program, arguments=""):
        command = [sys.executable, "-c", program, *arguments.split()]
        return subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)

    return run


@pytest.fixture
def modules_loaded_by(python, tmp_path):
    def run(arguments, status=0):
        done = python(RUN_AND_LIST_MODULES, arguments)
        assert done.returncode == status, done.stderr
        return set((tmp_path / "modules.txt").read_text().split())

    return run


@pytest.mark.parametrize(
    ("arguments", "status"),
    [
        ("--help", 0),
        ("--version", 0),
        *[(f"{command} --help", 0) for command in ("demo", "select", "predict", "monitor", "lab")],
        ("select data.csv --gama 0.1", 2),
        ("selcet", 2),
        ("lab --copy-only", 0),
    ],
)
def test_what_computes_nothing_imports_no_numerical_library(modules_loaded_by, arguments, status):
    assert not NUMERICAL & modules_loaded_by(arguments, status)


@pytest.mark.slow
def test_only_commands_that_draw_import_matplotlib(modules_loaded_by, experiment, tmp_path):
    experiment.X.iloc[:, :4].assign(label=experiment.y).to_csv(tmp_path / "data.csv", index=False)
    for arguments in ("select data.csv --save m.json", "predict m.json data.csv", "monitor data.csv --gammas 0.1 0"):
        assert NUMERICAL - modules_loaded_by(arguments) == {"matplotlib"}
    assert "matplotlib" in modules_loaded_by("monitor data.csv --gammas 0.1 0 --plot m.png")


@pytest.mark.parametrize(
    ("module", "arguments"),
    [
        ("importlib.metadata", "--version"),
        ("numpy", "select data.csv"),
        ("matplotlib", "select data.csv --report r.html"),
        ("matplotlib", "demo"),
    ],
)
def test_ctrl_c_during_a_late_import_is_silent(python, module, arguments):
    done = python(INTERRUPT_AN_IMPORT, f"{module} {arguments}")
    assert (done.returncode, done.stdout, done.stderr) == (130, "", "")


def test_the_version_is_the_installed_one(capsys):
    with pytest.raises(SystemExit, match="0"):
        main(["--version"])
    assert capsys.readouterr().out == f"rvs-nb {version('rvs_nb')}\n" and rvs_nb.__version__ == version("rvs_nb")


def test_a_bare_import_loads_nothing_and_reaches_everything(python):
    done = python("""
import pickle, sys
import rvs_nb
assert {*rvs_nb.__all__, "__version__"} <= set(dir(rvs_nb)) and "numpy" not in sys.modules
assert rvs_nb.data.tables.read_table is rvs_nb.read_table and rvs_nb.method.redda.REDDA is rvs_nb.REDDA
assert rvs_nb.saving.model_file.load is rvs_nb.load and callable(rvs_nb.common.files.write_atomically)
assert pickle.loads(pickle.dumps(rvs_nb.TBICSelector(0.1))).gamma == 0.1
""")
    assert done.returncode == 0, done.stderr


@pytest.mark.parametrize("name", ["absent", "absent.too", "__wrapped__"])
def test_an_unknown_name_is_an_attribute_error(name):
    assert not hasattr(rvs_nb, name) and not hasattr(rvs_nb.data, name)


def test_a_blas_that_is_imported_late_is_limited_too(python):
    done = python("""
from threadpoolctl import threadpool_info, threadpool_limits
from rvs_nb.common.parallel import numerics
with numerics():
    pass
import scipy.linalg
with threadpool_limits(2), numerics():
    assert {pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"} == {1}
""")
    assert done.returncode == 0, done.stderr
