"""Replicates are found with no argument, and other rows are not grouped. Made-up data are synthetic."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.ndimage import gaussian_filter1d
from sklearn.datasets import load_breast_cancer, load_digits, load_wine
from sklearn.metrics import adjusted_rand_score
from sklearn.pipeline import make_pipeline

from rvs_nb import (
    BaggedREDDA,
    CellCleaner,
    MLSubsetSelector,
    TBICSelector,
    discover,
    find_wrong_labels,
    monitor_gamma,
    read_table,
    validate,
)
from rvs_nb.app.cli import main
from rvs_nb.common.specimens import find_specimens
from rvs_nb.data.adulteration import spoil_cells
from rvs_nb.data.challenge import hold_out
from rvs_nb.method.pipelines import SpectralPipeline
from tools.benchmarks.protocol import ALL_DATA_SETS, file_of, load_data_set

FILES = Path(__file__).parents[1] / "files"


def replicated(seed=0, noise=0.3, n_specimens=40, shuffled=True):
    """Two to five rows of each specimen, and labels that mean nothing."""
    rng = np.random.default_rng(seed)
    specimens = np.repeat(np.arange(n_specimens), rng.integers(2, 6, n_specimens))
    specimens = rng.permutation(specimens) if shuffled else specimens
    X = rng.normal(size=(n_specimens, 100))[specimens] + rng.normal(0, noise, (len(specimens), 100))
    return X, specimens % 2, specimens


@pytest.mark.parametrize("noise", [0, 0.01, 0.3, 0.5])
def test_near_copies_are_found_in_any_order_and_number(noise):
    X, y, specimens = replicated(noise=noise)
    assert adjusted_rand_score(specimens, find_specimens(X, y).numbers) == 1
    assert find_specimens(X, y, "none").count == len(X)


@pytest.mark.parametrize("length", [2, 3, 6])
def test_distant_replicates_are_found_in_runs(length):
    rng, specimens = np.random.default_rng(0), np.repeat(np.arange(40), length)
    X = rng.normal(size=(40, 30))[specimens] + rng.normal(size=(len(specimens), 30))
    assert np.array_equal(find_specimens(X, specimens % 2).names, specimens)


@pytest.mark.parametrize("pattern", ["P{}_{}", "jar {}-{}.csv", "oils/S{}.{}.spc", "P{}"])
def test_replicates_are_found_by_their_names(pattern):
    X, y, specimens = replicated(noise=3)
    names = [pattern.format(specimen, row) for row, specimen in enumerate(specimens)]
    assert adjusted_rand_score(specimens, find_specimens(pd.DataFrame(X, names), y).numbers) == 1


def test_names_that_only_count_the_rows_of_a_class_are_no_replicates():
    X, y = np.random.default_rng(0).normal(size=(60, 20)), np.repeat(["oak", "elm", "ash", "fir"], 15)
    for index in ([f"{label}_{row}" for row, label in enumerate(y)], np.tile(np.arange(15), 4)):
        assert find_specimens(pd.DataFrame(X, index), y).count == 60


def test_the_column_of_a_file_follows_its_table():
    X, y, specimens = replicated(noise=3)
    file = pd.DataFrame(X, columns=range(1000, 1200, 2)).assign(label=y, patient=specimens).to_csv(index=False)
    table = read_table(file.encode(), verbose=False)
    rows = np.random.default_rng(0).permutation(len(X))[:100]
    changed = {"sorted anew": table.X.iloc[rows].reset_index(drop=True), "cut": 2 * table.X.iloc[rows, :50]}
    for part in changed.values():
        assert adjusted_rand_score(specimens[rows], find_specimens(part, y[rows]).numbers) == 1
    assert find_specimens(changed["cut"].reset_index(drop=True), y[rows]).count == 100  # nothing ties it to the file
    assert "the column 'patient'" in validate(TBICSelector(), table.X, table.y).summary()


@pytest.mark.parametrize("seed", range(20))
@pytest.mark.parametrize("rank", [1, 2, 3, 100])
def test_tight_small_classes_are_not_taken_for_specimens(rank, seed):
    rng, y = np.random.default_rng(seed), np.repeat(np.arange(6), 8)
    X = 20 * rng.normal(size=(6, 100))[y] + rng.normal(size=(48, rank)) @ rng.normal(size=(rank, 100))
    assert find_specimens(X, y).count == 48


@pytest.mark.parametrize("load", [load_wine, load_breast_cancer, load_digits])
def test_other_public_tables_are_not_grouped(load):
    X, y = load(return_X_y=True)
    assert find_specimens(X, y).count == len(X)


@pytest.mark.parametrize("name", ALL_DATA_SETS)
def test_real_sets_are_grouped_only_as_their_sources_say(name, request):
    if name != "coffee":
        request.getfixturevalue("data_folder")
    X, y, groups = load_data_set(name)
    found = find_specimens(X, y)
    if name in ("olive oil", "mir_fresh_meats"):
        assert adjusted_rand_score(groups, found.numbers) == 1
    else:
        assert found.count == len(np.unique(X, axis=0))
    if name not in ("coffee", "meat", "purees"):
        table = read_table(file_of(name), verbose=False)
        assert adjusted_rand_score(groups, find_specimens(table.X, table.y).numbers) == 1


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_everything_that_takes_groups_finds_them():
    X, y, specimens = replicated()
    for model in (TBICSelector(), MLSubsetSelector(3), BaggedREDDA()):
        assert "replicates of 40 specimens" in model.fit(X, y).summary() and model.record_["n_specimens"] == 40
        assert "replicates" not in model.fit(X, y, specimens).summary()
        assert model.fit(X, y, "none").record_["n_specimens"] == len(X)
    assert not len(TBICSelector().fit(X, y).selected_) and len(TBICSelector().fit(X, y, "none").selected_)
    assert not find_wrong_labels(X, y).found_signal and find_wrong_labels(X, y, "none").found_signal
    assert monitor_gamma(TBICSelector(), X, y, [0.05, 0]).fits[0].record_["n_specimens"] == 40
    split = hold_out(X, y)
    assert not set(specimens[split.X_train.index]) & set(specimens[split.X_test.index])


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_bad_cells_do_not_hide_replicates_from_a_model_that_mends_them():
    X, y, _ = replicated(noise=0.05)
    X = spoil_cells(gaussian_filter1d(X, 3, axis=1), 0.02, (20, 40))[0]
    model = SpectralPipeline(make_pipeline(CellCleaner(), TBICSelector()).steps).fit(X, y)
    assert model[-1].record_["n_specimens"] == validate(model, X, y).n_specimens == 40


def test_replicates_do_not_invent_a_class():
    findings = []
    for seed in range(10):
        X, y, specimens = replicated(seed, n_specimens=70)
        found = discover(X[specimens < 45], y[specimens < 45], X[specimens >= 45])
        assert found.specimens.max() + 1 == 25 and "new_groups='none'" in found.summary()
        findings.append(found.finding)
    assert findings.count("new class") <= 1


def test_rows_that_stand_twice_add_no_evidence(capsys):
    def select(*flags):
        assert main(["select", str(FILES / "rows_twice.zip"), "--cv", "0", "--json", *flags]) == 0
        out, err = capsys.readouterr()
        return json.loads(out), err

    result, err = select()
    assert result["selected"] == [] and result["record"]["n_specimens"] == 40 and "--groups none" in err
    assert select("--groups", "none")[0]["record"]["n_specimens"] == 80
