"""`gamma="auto"`, `find_wrong_labels` and its command. Data are synthetic unless they come from the data folder."""

import json

import numpy as np
import pandas as pd
import pytest
from sklearn.base import clone

from rvs_nb import REDDA, BaggedREDDA, MLSubsetSelector, TBICSelector, discover, find_wrong_labels, monitor_gamma
from rvs_nb.app.cli import main
from rvs_nb.data.challenge import starches_with_hidden_class
from rvs_nb.data.colon import KNOWN_OUTLIERS, fetch_colon
from rvs_nb.data.simulation import simulate_experiment
from tools.benchmarks.protocol import load_data_set

ESTIMATORS = {"TBIC": TBICSelector(), "ML": MLSubsetSelector(3), "bagged": BaggedREDDA()}


@pytest.mark.parametrize("estimator", ESTIMATORS.values(), ids=ESTIMATORS)
@pytest.mark.parametrize(("n_outliers", "n_wrong"), [(0, 0), (50, 0), (50, 50)])
def test_the_level_follows_the_contamination(estimator, n_outliers, n_wrong):
    data = simulate_experiment(n_outliers=n_outliers, n_mislabelled=n_wrong)
    fitted = clone(estimator).fit(data.X, data.y)
    assert fitted.gamma == "auto" and fitted.gamma_ == pytest.approx(len(data.spoiled) / len(data.X), abs=0.01)
    assert fitted.trimmed_.mean() == fitted.gamma_ and fitted.trimmed_[data.spoiled].sum() >= 0.98 * len(data.spoiled)
    assert f"gamma = {fitted.gamma_:.3g}, as the cross-check found" in fitted.summary()
    assert isinstance(fitted, BaggedREDDA) or fitted.selected_.tolist() == [0, 1, 2]


def test_a_number_is_used_as_it_is_given(experiment):
    fitted = TBICSelector(0.1).fit(experiment.X, experiment.y)
    assert (fitted.gamma_, fitted.trimmed_.sum()) == (0.1, 50) and "gamma = 0.1, as given" in fitted.summary()
    assert TBICSelector.as_published().gamma == MLSubsetSelector.as_published(3).gamma == 0.05
    with pytest.raises(ValueError, match="REDDA needs a number"):
        REDDA("auto").fit(experiment.X, experiment.y)


@pytest.mark.parametrize("seed", range(4))
def test_the_monitor_suggests_enough_for_the_outliers(seed):
    data = simulate_experiment(n_outliers=50, n_mislabelled=0, random_state=seed)
    path = monitor_gamma(TBICSelector(), data.X, data.y, cv=None)
    assert path.table["n_implausible"].max() == TBICSelector().fit(data.X, data.y).trimmed_.sum()
    assert path.suggested_gamma == 0.1


def test_discover_states_its_level():
    X, y, batch, _ = starches_with_hidden_class(hidden=3)
    found = discover(X, y, batch)
    assert found.gamma_ < 0.1 and f"gamma = {found.gamma_:.3g}, as the cross-check found" in found.summary()


def test_one_way_mistakes_are_found_counted_and_named():
    data = simulate_experiment(n_outliers=5, n_mislabelled=50)
    X = data.X.rename("s{}".format)
    found = find_wrong_labels(X, data.y)
    table = found.table
    assert table.index.equals(X.index) and table["label"].tolist() == data.y.tolist()
    assert np.flatnonzero(table["p_wrong"] > 0.5).tolist() == data.mislabelled.tolist()
    assert set(table["suggested"].iloc[data.mislabelled]) == {4} and table["outlier"].iloc[data.outliers].all()
    assert ((table["label_source"] == "model-labelled") == (table["suggested"] != table["label"])).all()
    assert found.interval[0] <= 50 <= found.interval[1] and found.n_wrong == pytest.approx(50, abs=5)
    assert found.confusions.loc[4, 3] == pytest.approx(50, abs=2) and found.confusions.loc[3, 4] < 1
    assert found.confusions.sum().round(6).tolist() == np.bincount(data.y)[1:].tolist()


def test_the_order_of_the_rows_does_not_matter(experiment):
    shuffle = np.random.default_rng(0).permutation(505)
    given = find_wrong_labels(experiment.X, experiment.y)
    shuffled = find_wrong_labels(experiment.X.iloc[shuffle], experiment.y.iloc[shuffle])
    pd.testing.assert_frame_equal(shuffled.table.sort_index(), given.table)


def jars():
    """Sixty jars with three spectra each, of which the first three have the wrong label."""
    rng, jar = np.random.default_rng(0), np.repeat(np.arange(60), 3)
    X = rng.normal(size=(60, 30))[jar] + rng.normal(0, 0.3, (180, 30)) + 6 * np.outer(jar % 2, np.eye(30)[4])
    labels = np.where((jar % 2 == 1) != (jar < 3), "=oak", "elm")
    return pd.DataFrame(X, columns=range(1000, 1030)), labels, [f"J{number}" for number in jar]


def test_replicates_share_their_verdict():
    X, y, groups = jars()
    found = find_wrong_labels(X, y, groups)
    assert set(found.by_specimen.index[found.by_specimen["p_wrong"] > 0.5]) == {"J0", "J1", "J2"}
    assert (found.table.groupby(np.array(groups))["p_wrong"].nunique() == 1).all()
    assert found.by_specimen["p_wrong"].is_monotonic_decreasing and "3 specimens" in found.summary()


def test_without_a_signal_no_label_is_accused():
    X, y = np.random.default_rng(1).normal(size=(80, 40)), np.arange(80) % 2
    with pytest.warns(UserWarning, match="no label can be checked"):
        found = find_wrong_labels(X, y)
    assert not found.found_signal and found.table["p_wrong"].max() < 0.05 and found.interval == (0, 80)
    with pytest.raises(ValueError, match="No column varies"):
        find_wrong_labels(np.ones((80, 3)), y)


def test_a_class_of_one_specimen_is_not_accused():
    X, y, groups = jars()
    y[-3:], X.iloc[-3:, 9] = "ash", 20 + X.iloc[-3:, 9]
    assert find_wrong_labels(X, y, groups).table["p_wrong"].iloc[-3:].max() < 0.5


def test_the_command(tmp_path, monkeypatch, capsys):
    X, y, groups = jars()
    monkeypatch.chdir(tmp_path)
    X.assign(label=y, jar=groups).to_csv("jars.csv", index=False)
    assert main(["labels", "jars.csv", "--groups", "jar", "--output", "checked.csv"]) == 0
    out = capsys.readouterr().out
    assert "3 specimens" in out and "model-labelled" in out and all(f"J{k} " in out for k in range(3))
    written = pd.read_csv("checked.csv")
    assert (written["label_source"] == "model-labelled").tolist() == [True] * 9 + [False] * 171
    assert set(written["suggested"]) == {"'=oak", "elm"}
    assert main(["labels", "jars.csv", "--groups", "jar", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["n_wrong"] == pytest.approx(9, abs=2)
    assert main(["labels", "jars.csv", "--output", "jars.csv"]) == 1


def test_few_published_labels_are_called_wrong(data_folder):
    shares = []
    for X, y, groups in map(load_data_set, ["nir_sorghum", "nir_eggs", "meat"]):
        found, audit = find_wrong_labels(X, y, groups), TBICSelector().fit(X, y, groups).audit(X, y)
        shares.append([np.mean(found.table["p_wrong"] > 0.5), audit["suspect_label"].mean()])
    assert (np.mean(shares, axis=0) <= 0.02).all()


def test_known_faults_of_the_colon_tissues_head_the_list(data_folder):
    colon = fetch_colon()
    found = find_wrong_labels(np.log(colon.X), colon.y, colon.groups)
    assert len(set(found.table["p_wrong"].nlargest(5).index) & set(KNOWN_OUTLIERS)) >= 3
