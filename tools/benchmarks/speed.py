"""Robust selection against the non-robust selection that people use today.

nbs/benchmarks/06_speed.ipynb gives the method and the results.
"""

import io
import os
import platform
import subprocess
import sys
import time
import tracemalloc
from collections.abc import Callable
from contextlib import redirect_stderr, redirect_stdout
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import pandas as pd
from scipy.stats import gmean
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis, QuadraticDiscriminantAnalysis
from sklearn.feature_selection import SequentialFeatureSelector

from rvs_nb.app.cli import main
from rvs_nb.checking.validation import validate
from rvs_nb.data.adulteration import spoil_cells
from rvs_nb.data.challenge import starch_spectra
from rvs_nb.data.simulation import simulate_experiment
from rvs_nb.data.tables import read_table
from rvs_nb.display.report.pictures import pictures_of
from rvs_nb.method.bagged import BaggedREDDA
from rvs_nb.method.cell_cleaner import CellCleaner
from rvs_nb.method.ml_subset import MLSubsetSelector
from rvs_nb.method.monitoring import monitor_gamma
from rvs_nb.method.redda import REDDA
from rvs_nb.method.stepwise import TBICSelector
from rvs_nb.studies.running import Rows, Study
from rvs_nb.studies.spectral_baselines import PLSDA
from tools.benchmarks.protocol import ALL_DATA_SETS, file_of, load_data_set, spoiled_fold

SCALED = ("TBIC", "ML subset", "TBIC, starches", "TBIC, EEE, starches", "ML subset, starches", "Bagged, starches")
BASELINES = {  # job: what it is compared with
    "TBIC, experiment": "A",
    "TBIC, experiment, all models": "A",
    "ML subset p = 3, experiment": "A",
    "REDDA, all models, 3 variables": "A",
    "TBIC, meat": "B",
    "TBIC, meat, all models": "B",
    "ML subset p = 9, meat": "B",
    "TBIC, synthetic starches": "B",
    "ML subset p = 9, synthetic starches": "B",
    **{f"{job}: 10 × {what}": f"{job}: base" for job in SCALED for what in ("variables", "samples")},
    "γ grid, 2 workers": "γ grid, 1 worker",
    "read_table": "pandas.read_csv",
    "read_table, 2000 files": "read_table, 200 files",
    "monitor_gamma, experiment": "TBIC, experiment",
    "monitor_gamma, meat": "TBIC, meat",
    "monitor_gamma, meat, validated": "monitor_gamma, meat",
    "rvs-nb select, less drawing": "one fit to the meat file",
    "rvs-nb --help": "importing everything",
    "rvs-nb --version": "importing everything",
    "rvs-nb, a mistyped flag": "importing everything",
}


ESTIMATORS = ("TBIC", "ML subset", "Bagged")
COMPARED_WITH = {job: "PLS-DA" for job in ESTIMATORS} | {"monitor_gamma": "TBIC", "CellCleaner": "TBIC"}
COMPARED_WITH |= {f"{job}, small": "PLS-DA, small" for job in ESTIMATORS}


def time_ratios(results: pd.DataFrame) -> pd.DataFrame:
    """Each job's time, as a ratio to that of its baseline."""
    rows = []
    ratios, times = data_set_ratios(results), single_job_seconds(results)
    for job, base in COMPARED_WITH.items():
        for summary in ("geometric mean", "maximum"):
            name = f"{job}, {summary} of {len(ALL_DATA_SETS)} sets"
            rows.append((name, np.nan, base, np.nan, ratios.loc[summary, job]))
    for job, base in BASELINES.items():
        rows.append((job, times[job], base, times[base], times[job] / times[base]))
    return pd.DataFrame(rows, columns=["job", "seconds", "against", "its seconds", "ratio"]).set_index("job")


def data_set_ratios(results: pd.DataFrame) -> pd.DataFrame:
    """Each job's time as a ratio on each real data set, and then the geometric mean and the maximum of those."""
    times = data_set_seconds(results)
    ratios = pd.DataFrame({job: times[job] / times[base] for job, base in COMPARED_WITH.items()})
    summaries = pd.DataFrame({"geometric mean": ratios.apply(gmean), "maximum": ratios.max()})
    return pd.concat([ratios, summaries.T])


def data_set_seconds(results: pd.DataFrame) -> pd.DataFrame:
    """The times on the real data sets, with a row for each set and a column for each job."""
    return results.pivot_table("seconds", "data", "job", sort=False)


def single_job_seconds(results: pd.DataFrame) -> pd.Series:
    """The times of the jobs that are not repeated on each real data set."""
    return results[results["data"].isna()].set_index("job")["seconds"]


Job = Callable[[], Any]


def measure(machine: str) -> Rows:
    """Time every job, in one run. Only the jobs that are repeated on each real data set fill the column `data`."""
    rows: Rows = []
    on_wide_data = starch_jobs() | scaling_jobs() | starch_scaling_jobs()
    for name, job in (experiment_jobs() | meat_jobs() | on_wide_data | start_up_jobs()).items():
        peak = megabytes(job) if name in on_wide_data else None
        rows.append({"job": name, "seconds": seconds(job, budget=8), "megabytes": peak})
    for data in ALL_DATA_SETS:
        for name, job in data_set_jobs(data).items():
            rows.append({"job": name, "seconds": seconds(job, budget=1), "data": data})
    with TemporaryDirectory() as folder:
        for name, job in (worker_jobs() | reading_jobs(Path(folder))).items():
            rows.append({"job": name, "seconds": seconds(job, budget=10)})
        rows += select_times(Path(folder))
    return rows


def seconds(job: Job, budget: float) -> float:
    """The least time of up to five runs, stopping once `budget` seconds are spent."""
    times: list[float] = []
    while len(times) < 5 and sum(times) < budget:
        start = time.perf_counter()
        job()
        times.append(time.perf_counter() - start)
    return min(times)


def megabytes(job: Job) -> float:
    """The peak of the memory that a job allocates, beyond the interpreter and the input."""
    tracemalloc.start()
    job()
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return peak / 1e6


tbic = partial(TBICSelector, n_jobs=1, progress=False)
ml_subset = partial(MLSubsetSelector, n_jobs=1, progress=False)


def stepwise_jobs(data: str, X: Any, y: Any) -> dict[str, Job]:
    """The stepwise selector by default, with all fourteen models, and monitored."""
    return {
        f"TBIC, {data}": partial(tbic().fit, X, y),
        f"TBIC, {data}, all models": partial(tbic(model="all").fit, X, y),
        f"monitor_gamma, {data}": partial(monitor_gamma, tbic(), X, y, cv=None),
    }


def experiment_jobs() -> dict[str, Job]:
    """Baseline A, and our estimators, on the synthetic experiment."""
    draw = simulate_experiment()
    X, y = draw.X.to_numpy(), draw.y.to_numpy()
    baseline = SequentialFeatureSelector(QuadraticDiscriminantAnalysis(), n_features_to_select=3)
    return {
        "A": partial(baseline.fit, X, y),
        **stepwise_jobs("experiment", X, y),
        "ML subset p = 3, experiment": partial(ml_subset(3).fit, X, y),
        "REDDA, all models, 3 variables": partial(REDDA(model="all").fit, X[:, :3], y),
    }


def meat_jobs() -> dict[str, Job]:
    """Baseline B, and our selectors, on the meat spectra."""
    X, y, _ = load_data_set("meat")
    baseline = SequentialFeatureSelector(LinearDiscriminantAnalysis(), n_features_to_select=1)
    return {
        "B": partial(baseline.fit, X, y),
        **stepwise_jobs("meat", X, y),
        "monitor_gamma, meat, validated": partial(monitor_gamma, tbic(), X, y),
        "ML subset p = 9, meat": partial(ml_subset(9).fit, X, y),
        "ML subset p = 9, meat, VVV, γ = 0": partial(ml_subset(9, 0, "VVV").fit, X, y),
    }


def starch_jobs() -> dict[str, Job]:
    """Both selectors on synthetic spectra of the size of the paper's starches."""
    X, y = synthetic_starches(215)
    return {
        "TBIC, synthetic starches": partial(tbic().fit, X, y),
        "ML subset p = 9, synthetic starches": partial(ml_subset(9).fit, X, y),
    }


def synthetic_starches(n: int) -> tuple[pd.DataFrame, Any]:
    """`n` synthetic spectra of the four starches in turn, and their labels."""
    labels = np.arange(n) % 4 + 1
    return starch_spectra(labels, np.random.default_rng(0)), labels


def data_set_jobs(name: str) -> dict[str, Job]:
    """PLS-DA and our three estimators on one real data set and on its small variant; the monitor; the cleaner."""
    X, y, _ = load_data_set(name)
    few = spoiled_fold(name, repeat=0, fold=0, small=True)
    models: dict[str, Any] = {
        "PLS-DA": PLSDA(),
        "TBIC": tbic(),
        "ML subset": ml_subset(min(9, X.shape[1])),
        "Bagged": BaggedREDDA(n_jobs=1, progress=False),
    }
    jobs: dict[str, Job] = {job: partial(model.fit, X, y) for job, model in models.items()}
    jobs["monitor_gamma"] = partial(monitor_gamma, tbic(), X, y, np.linspace(0, 0.25, 11), cv=None)
    jobs["CellCleaner"] = partial(CellCleaner().fit_transform, spoil_cells(X, 0.02)[0])
    return jobs | {f"{job}, small": partial(model.fit, few.X, few.y) for job, model in models.items()}


def scaling_jobs() -> dict[str, Job]:
    """Both selectors on a base problem, a wider one and a longer one."""
    shapes = {"base": (500, 300), "10 × variables": (500, 3000), "10 × samples": (5000, 300)}
    jobs: dict[str, Job] = {}
    for size, (n, P) in shapes.items():
        draw = simulate_experiment(n, n // 100, n // 25)
        noise = np.random.default_rng(0).normal(size=(len(draw.X), P - draw.X.shape[1]))
        X = np.hstack([draw.X, noise])
        jobs[f"TBIC: {size}"] = partial(tbic(max_features=3).fit, X, draw.y)
        jobs[f"ML subset: {size}"] = partial(ml_subset(3).fit, X, draw.y)
    return jobs


def starch_scaling_jobs() -> dict[str, Job]:
    """The same from 215 × 2901 synthetic starches. The wider ones have each point ten times, with noise of its own."""
    X, y = synthetic_starches(215)
    noise = np.random.default_rng(0).normal(0, X.std().mean() / 100, (215, 10 * X.shape[1]))
    tables = {"base": (X, y), "10 × variables": (np.repeat(X, 10, axis=1) + noise, y)}
    tables["10 × samples"] = synthetic_starches(2150)
    damaged = spoil_cells(tables["10 × variables"][0], 0.02)[0]
    jobs: dict[str, Job] = {"CellCleaner, starches: 10 × variables": partial(CellCleaner().fit_transform, damaged)}
    for size, table in tables.items():
        jobs[f"TBIC, starches: {size}"] = partial(tbic().fit, *table)
        jobs[f"ML subset, starches: {size}"] = partial(ml_subset(9).fit, *table)
        jobs[f"TBIC, EEE, starches: {size}"] = partial(tbic(model="EEE", max_features=4).fit, *table)
        jobs[f"Bagged, starches: {size}"] = partial(BaggedREDDA(n_jobs=1, progress=False).fit, *table)
    return jobs


def worker_jobs() -> dict[str, Job]:
    """A fine γ grid, on one worker and on two."""
    X, y, _ = load_data_set("meat")
    monitor = partial(monitor_gamma, TBICSelector(progress=False), X, y, np.linspace(0, 0.25, 26), cv=None)
    return {"γ grid, 1 worker": partial(monitor, n_jobs=1), "γ grid, 2 workers": partial(monitor, n_jobs=2)}


def reading_jobs(folder: Path) -> dict[str, Job]:
    """A large file through two readers, and two folders. The files are written to `folder`."""
    file = folder / "synthetic.csv"
    spectra, labels = synthetic_starches(2150)
    spectra.assign(label=labels).to_csv(file, float_format="%.6f")
    jobs: dict[str, Job] = {
        "pandas.read_csv": partial(pd.read_csv, file),
        "read_table": partial(read_table, file, verbose=False),
    }
    for n in (200, 2000):
        write_spectra(folder / str(n), n)
        jobs[f"read_table, {n} files"] = partial(read_table, folder / str(n), verbose=False)
    return jobs


def write_spectra(folder: Path, n: int) -> None:
    """Make a folder with `n` files, each a synthetic spectrum at every fifth point."""
    folder.mkdir()
    spectra, _ = synthetic_starches(n)
    for i in range(n):
        spectra.iloc[i, ::5].to_csv(folder / f"s{i}.csv", header=False, float_format="%.6f")


def start_up_jobs() -> dict[str, Job]:
    """The calls of `rvs-nb` that compute nothing, and the imports that they avoid."""
    program = Path(sys.executable).with_name("rvs-nb")
    return {
        "importing everything": partial(run_process, sys.executable, "-m", "tools.import_everything"),
        "rvs-nb --help": partial(run_process, program, "--help"),
        "rvs-nb --version": partial(run_process, program, "--version"),
        "rvs-nb, a mistyped flag": partial(run_process, program, "select", "meat.csv", "--gama", "0.1", status=2),
    }


def run_process(*command: str | Path, status: int = 0) -> None:
    """Run a command, and check that it ends as it should."""
    done = subprocess.run(command, capture_output=True, text=True)
    if done.returncode != status:
        raise RuntimeError(f"Expected status {status}, but got {done.returncode}:\n{done.stderr}")


def select_times(folder: Path) -> Rows:
    """The times of one fit, and of the whole command without its drawing."""
    file = file_of("meat")
    data = read_table(file, verbose=False)
    fitted = TBICSelector(progress=False)
    fit = seconds(partial(fitted.fit, data.X, data.y), budget=10)
    validation = validate(fitted, data.X, data.y, progress=False)
    drawing = seconds(partial(pictures_of, fitted, data.X, data.y, validation, is_preprocessed=False), budget=10)
    command = seconds(partial(run_quietly, "select", str(file), "--report", str(folder / "report.html")), budget=10)
    return [
        {"job": "one fit to the meat file", "seconds": fit},
        {"job": "rvs-nb select, less drawing", "seconds": command - drawing},
    ]


def run_quietly(*arguments: str) -> None:
    """Run a command of `rvs-nb` in this process, and check that it succeeds."""
    printed = io.StringIO()
    with redirect_stdout(printed), redirect_stderr(printed):
        status = main(arguments)
    if status != 0:
        raise RuntimeError(f"Expected status 0, but got {status}:\n{printed.getvalue()}")


def hardware() -> str:
    """The processor and the versions that matter."""
    return f"{processor()}, {os.cpu_count()} cores, Python {platform.python_version()}, numpy {np.__version__}"


def processor() -> str:
    """The processor's name, which on Linux the module `platform` does not give."""
    description = Path("/proc/cpuinfo")
    if description.exists():
        for line in description.read_text().splitlines():
            if "model name" in line:
                return line.split(":")[1].strip()
    return platform.processor()


SPEED = Study("speed", [{"machine": hardware()}], measure, n_jobs=1)
