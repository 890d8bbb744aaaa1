import pandas as pd
import pytest

from tools.benchmarks import speed
from tools.benchmarks.speed import BASELINES, time_ratios


def test_speed_ratios_are_summarised_by_geometric_mean_and_maximum():
    single_jobs = {*BASELINES, *BASELINES.values()}
    rows = [{"job": job, "seconds": 1.0} for job in single_jobs]
    for data, tbic in {"quick": 2.0, "slow": 32.0}.items():
        times = {"PLS-DA": 2.0, "TBIC": tbic, "ML subset": 6.0, "Bagged": 14.0, "monitor_gamma": 7 * tbic}
        times |= {f"{job}, small": seconds for job, seconds in times.items()} | {"CellCleaner": tbic / 2}
        rows += [{"job": job, "seconds": seconds, "data": data} for job, seconds in times.items()]
    jobs = [
        "TBIC, maximum",
        "ML subset, geometric mean",
        "Bagged, small, geometric mean",
        "CellCleaner, geometric mean",
    ]
    table = time_ratios(pd.DataFrame(rows))
    summaries = table.loc[[f"{job} of 18 sets" for job in jobs]]
    assert table.loc["TBIC, geometric mean of 18 sets", "ratio"] == pytest.approx(4)
    assert summaries["ratio"].tolist() == pytest.approx([16, 3, 7, 0.5])


def test_the_start_up_jobs_end_as_they_should(root, monkeypatch):
    monkeypatch.chdir(root)
    for job in speed.start_up_jobs().values():
        job()


@pytest.mark.slow
def test_a_run_times_the_jobs_that_are_stored(root, data_folder, monkeypatch):
    monkeypatch.chdir(root)
    fresh = pd.DataFrame(speed.SPEED.rows(speed.SPEED.tasks[0]))
    stored = pd.read_csv(root / "nbs" / "benchmarks" / "results" / "speed.csv")
    assert list(fresh.columns) == list(stored.columns) and (fresh["seconds"] > 0).all()
    assert sorted(fresh["job"]) == sorted(stored["job"])
