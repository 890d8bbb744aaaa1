import io
import re

import nbformat
import numpy as np
import pandas as pd
import pytest

from rvs_nb.app.make_studies import ON_REAL_DATA, STUDIES
from rvs_nb.data.challenge import load_starches, simulate_starches
from rvs_nb.data.simulation import simulate_experiment
from rvs_nb.studies.gaussian_baselines import SelvarMix, edda, redda, sruw
from rvs_nb.studies.real_data import DATA_SETS, load_data_set, spoiled_fold
from rvs_nb.studies.running import Study, grid, run_study
from rvs_nb.studies.spectral_baselines import PLSDA, RadialSVM, RocPlsSvmVote, roc_rule
from rvs_nb.studies.speed import TARGETS, against_targets

FOLD = {"repeat": 1, "fold": 2}
SAMPLED = [
    ("simulation", {"seed": 7}),
    ("simulation", {"seed": 93}),
    ("outlier_range", {"outlier_range": 20, "seed": 3}),
    ("sensitivity", {"seed": 11, "outliers": 30, "wrong": 50}),
    ("sensitivity", {"seed": 64, "outliers": 50, "wrong": 0}),
    ("gamma_rule", {"seed": 104, "outliers": 50, "wrong": 50}),
    ("accuracy", {"data": "olive oil", **FOLD, "wrong": 0.04, "snv": False}),
    ("accuracy", {"data": "meat", **FOLD, "wrong": 0.04, "snv": True}),
    ("accuracy", {"data": "coffee", **FOLD, "wrong": 0.2, "snv": False}),
    ("accuracy", {"data": "raman_porkfat", **FOLD, "wrong": 0.2, "snv": False}),
    ("accuracy", {"data": "tab_olive_areas", **FOLD, "wrong": 0.04, "snv": False}),
    *[("audit", {"data": data, **FOLD}) for data in ("coffee", "meat", "olive oil", "purees")],
    ("meat_subset", {"seed": 5}),
    ("probabilities", {"data": "nir_tecator", "wrong": 0.04}),
    ("faulty_spectra", {"data": "coffee", **FOLD}),
    ("gamma_real", {"data": "coffee", **FOLD, "wrong": 0.15}),
    ("validation", {"data": "coffee", "repeat": 0, "fold": 1}),
    ("known_truths", {"seed": 4}),
    ("unknown_classes", {"data": "olive oil", "fold": 1}),
    ("mixtures", {"data": "visnir_grapes", "fold": 1}),
    ("rare_class", {"seed": 3}),
    ("pure_noise", {"shape": "60 × 500, 3 classes", "seed": 0}),
]


@pytest.mark.parametrize(("name", "task"), SAMPLED, ids=str)
def test_stored_results_are_current(root, request, name, task):
    if STUDIES[name] in ON_REAL_DATA and task.get("data") != "coffee":
        request.getfixturevalue("data_folder")
    stored = pd.read_csv(root / "nbs" / "studies" / "results" / f"{name}.csv")
    assert len(stored.drop_duplicates(list(task))) == len(STUDIES[name].tasks)
    old = stored[(stored[list(task)] == pd.Series(task)).all(axis=1)].reset_index(drop=True)
    fresh = pd.read_csv(io.StringIO(pd.DataFrame(STUDIES[name].rows(task)).to_csv(index=False)))
    pd.testing.assert_frame_equal(fresh, old, check_dtype=False, atol=1e-4, obj=f"{name}.csv, which may be stale,")


def test_the_table_of_data_sets_gives_their_true_sizes(root, data_folder):
    page = nbformat.read(root / "nbs" / "studies" / "07_real_data.ipynb", 4).cells[0].source
    rows = re.findall(r"(?m)^\| `(.+?)` \|.*?\| (\d+) × (\d+) \| (\d+) \|", page)
    assert [name for name, *_ in rows] == DATA_SETS
    for name, *sizes in rows:
        X, y, _ = load_data_set(name)
        assert [*X.shape, len(set(y))] == list(map(int, sizes)), name


@pytest.mark.parametrize("name", ["olive oil", "raman_porkfat"])
def test_replicates_stay_in_one_fold(data_folder, name):
    X, _, groups = load_data_set(name)
    specimen_of = {row.tobytes(): group for row, group in zip(X, groups, strict=True)}
    fold = spoiled_fold(name, **FOLD)
    train, test = ({specimen_of[row.tobytes()] for row in rows} for rows in (fold.X, fold.X_test))
    assert not train & test and len(train | test) < len(X)


def test_speed_ratios_are_summarised_by_geometric_mean_and_maximum():
    single_jobs = {*TARGETS, *(base for base, _ in TARGETS.values())}
    rows = [{"job": job, "seconds": 1.0} for job in single_jobs]
    for data, tbic in {"quick": 2.0, "slow": 32.0}.items():
        times = {"PLS-DA": 2.0, "TBIC": tbic, "ML subset": 6.0, "Bagged": 14.0, "monitor_gamma": 7 * tbic}
        rows += [{"job": job, "seconds": seconds, "data": data} for job, seconds in times.items()]
    summaries = against_targets(pd.DataFrame(rows)).head(5)
    assert summaries["ratio"].tolist() == pytest.approx([4, 16, 3, 7, 7])
    assert summaries["met"].tolist() == [True, False, True, False, False]


def test_an_interrupted_study_resumes(tmp_path):
    calls = []

    def work(seed):
        calls.append(seed)
        if calls == [0, 1, 2]:
            raise KeyboardInterrupt
        return [{"twice": 2 * seed}]

    study = Study("doubles", grid(seed=range(4)), work, n_jobs=1)
    with pytest.raises(KeyboardInterrupt):
        run_study(study, tmp_path, tmp_path, progress=False)
    with next(tmp_path.glob("*.jsonl")).open("a") as journal:
        journal.write('["cut sho')
    assert run_study(study, tmp_path, tmp_path, progress=False)["twice"].tolist() == [0, 2, 4, 6]
    assert calls == [0, 1, 2, 2, 3] and len(pd.read_csv(tmp_path / "doubles.csv")) == 4


@pytest.mark.parametrize("make", [edda, redda, sruw, SelvarMix, PLSDA, RadialSVM, RocPlsSvmVote])
def test_baselines_learn_the_clean_experiment(make):
    train, test = simulate_experiment(400, 0, 0), simulate_experiment(1000, 0, 0, random_state=1)
    assert make().fit(train.X, train.y).score(test.X, test.y) > (0.75 if make is PLSDA else 0.87)


def test_the_roc_rule_finds_the_separating_variable():
    assert roc_rule(np.array([[0, 9.0], [5, 8], [1, 2], [4, 1]]), np.array([False, False, True, True])) == (1, -1, -5)


def test_the_synthetic_stand_in():
    data = simulate_starches()
    axis, test = data.X_train.columns.astype(int), data.X_test
    assert data.X_train.shape == (215, 2901) and test.shape == (43, 2901) and "Synthetic" in data.name
    assert {4000, 2402, 1901, 600} <= set(axis) and not ((axis > 1901) & (axis < 2402)).any()
    assert data.y_train.loc[158:163].tolist() == [3, 4, 4, 4, 4, 4] and list(data.adulterated) == [2, 4, 20, 43]
    assert (test.loc[2].to_numpy()[:-6] == test.loc[1].to_numpy()[6:]).all()
    assert test.columns[test.loc[43] != test.loc[39]].tolist() == ["2456"]


def test_load_starches_checks_the_shapes(tmp_path):
    data = simulate_starches()
    data.X_train.round(5).assign(label=np.arange(215) * 4 // 215 + 1).to_csv(train := tmp_path / "train.csv")
    data.X_test.round(5).to_csv(test := tmp_path / "test.csv")
    loaded = load_starches(train, test)
    assert loaded.mislabelled == ["159", "160", "161", "162"] and loaded.y_test is None
    with pytest.raises(ValueError, match="training file has 43 spectra"):
        load_starches(test, train)
