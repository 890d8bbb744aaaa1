"""A signal that is spread thinly: the ensemble's other members, the search with a ridge, and what a user is told."""

import json

import numpy as np
import pandas as pd
import pytest

from rvs_nb import BaggedREDDA, TBICSelector, load, monitor_gamma, save, validate
from rvs_nb.app.cli import main
from rvs_nb.data.adulteration import mislabel
from rvs_nb.ensemble import whole_spectrum
from rvs_nb.method.monitoring import suggest_gamma
from tools.benchmarks.protocol import load_data_set, spoiled_fold


def synthetic(n, seed, n_relevant=400, shift=1 / 3):
    y = np.arange(n) % 2
    X = np.random.default_rng(seed).normal(size=(n, 400))
    X[:, :n_relevant] += shift * y[:, None]
    return pd.DataFrame(X).add_prefix("v"), y


@pytest.fixture(scope="module")
def bagged():
    return BaggedREDDA().fit(*synthetic(100, 0))


def test_the_whole_spectrum_finds_a_diffuse_signal_and_leaves_the_short_lists_alone(bagged):
    short = BaggedREDDA(whole_spectrum=False).fit(*synthetic(100, 0))
    assert bagged.score(*synthetic(1000, 1)) > 0.97 > short.score(*synthetic(1000, 1))
    assert bagged.weights_[0] < 0.3 and short.weights_.tolist() == [1]
    np.testing.assert_array_equal(bagged.frequencies_, short.frequencies_)


def test_a_sparse_signal_stays_with_the_short_lists():
    X, y = synthetic(100, 0, n_relevant=4, shift=2)
    fitted = BaggedREDDA().fit(X, y)
    assert fitted.weights_[0] > 0.7 and fitted.score(*synthetic(1000, 1, n_relevant=4, shift=2)) > 0.94
    assert TBICSelector().fit(X, y).ridge_ == 0


def test_the_selected_columns_alone_give_the_short_lists_prediction_and_a_warning(bagged):
    new = synthetic(50, 1)[0].iloc[:, bagged.selected_]
    short = BaggedREDDA(whole_spectrum=False).fit(*synthetic(100, 0))
    with pytest.warns(UserWarning, match="only the short-list members"):
        np.testing.assert_array_equal(bagged.predict(new), short.predict(new))


@pytest.mark.filterwarnings("error")
def test_one_empty_cell_does_not_silence_the_whole_spectrum(bagged):
    new = synthetic(50, 1)[0]
    unused = np.setdiff1d(np.arange(400), bagged.selected_)[0]
    difference = bagged.predict_proba(new.drop(columns=f"v{unused}")) - bagged.predict_proba(new)
    assert np.abs(difference).max() < 0.05


def test_the_units_and_the_order_of_the_columns_do_not_matter(bagged):
    X, y = synthetic(100, 0)
    units = 10.0 ** np.random.default_rng(0).integers(-4, 5, 400)
    other = BaggedREDDA().fit((X * units).iloc[:, ::-1], y)
    new = synthetic(50, 1)[0]
    members = [
        fitted.whole_spectrum_members_.evaluate(table.to_numpy().T).log_joint.argmax(axis=2)
        for fitted, table in ((bagged, new), (other, (new * units).iloc[:, ::-1]))
    ]
    np.testing.assert_array_equal(*members)


def test_a_table_that_is_too_large_for_all_its_components(monkeypatch):
    monkeypatch.setattr(whole_spectrum, "MOST_COMPONENTS", 60)
    assert BaggedREDDA().fit(*synthetic(200, 0)).score(*synthetic(500, 1)) > 0.9


def test_wrong_labels_in_a_diffuse_signal_are_found():
    X, y = synthetic(150, 0, shift=0.5)
    labels, wrong = mislabel(y, 30)
    assert BaggedREDDA(0.25).fit(X, labels).trimmed_[wrong].mean() > 0.85


def test_both_survive_saving(bagged, tmp_path):
    new = synthetic(20, 1)[0]
    selector = TBICSelector(ridge="auto").fit(*synthetic(100, 0))
    for fitted in (bagged, selector):
        save(fitted, tmp_path / "model.json")
        np.testing.assert_allclose(load(tmp_path / "model.json").predict_proba(new), fitted.predict_proba(new))
    assert load(tmp_path / "model.json").ridge_ == selector.ridge_ > 0


def test_the_ridge_lets_a_list_outgrow_few_rows(data_folder):
    scores = []
    for fold in range(3):
        X, y, _, X_test, y_test, groups = spoiled_fold("nir_forages", 0, fold, small=True)
        ridge, plain = TBICSelector(ridge="auto").fit(X, y, groups), TBICSelector().fit(X, y, groups)
        assert plain.ridge_ == 0 and len(ridge.selected_) <= 20
        scores.append(ridge.score(X_test, y_test) - plain.score(X_test, y_test))
    assert np.mean(scores) > 0.03


def test_too_few_specimens_are_named():
    X, y = synthetic(60, 0, shift=1)
    with pytest.warns(UserWarning, match="only 2 specimens"):
        fitted = TBICSelector().fit(X, y, groups=y)
    assert len(fitted.selected_) and fitted.predict_proba(X).max() < 0.99


def test_the_cost_of_the_list_is_stated_only_where_there_is_one(tmp_path, capsys):
    assert not validate(TBICSelector(), *synthetic(100, 0, n_relevant=3, shift=3)).baseline_is_better
    X, y = synthetic(100, 0)
    X.assign(label=y).to_csv(file := tmp_path / "synthetic.csv", index=False)
    assert main(["select", str(file), "--report", str(tmp_path / "report.html")]) == 0
    for text in (capsys.readouterr().out, (tmp_path / "report.html").read_text("utf-8")):
        assert "Ridge LDA on the whole spectrum scores" in text and "That is clearly better" in text
    assert main(["select", str(file), "--json"]) == 0
    validation = json.loads(capsys.readouterr().out)["validation"]
    assert validation["baseline_is_better"] and validation["baseline_accuracy"] > validation["accuracy"] + 0.1


def test_a_level_that_is_clearly_worse_is_never_advised():
    table = pd.DataFrame(
        {
            "gamma": [0.2, 0.1, 0.0],
            "subset": [("a",)] * 3,
            "hamming": 0,
            "n_trimmed": [40, 20, 0],
            "n_implausible": [30, 20, 0],
            "largest_class_loss": 0.2,
            "accuracy": [0.7, 0.84, 0.85],
            "clearly_worse": [True, False, False],
        }
    )
    gamma, reason = suggest_gamma(table)
    assert gamma == 0 and "points to 0.2, but that is clearly worse" in reason
    assert suggest_gamma(table.assign(clearly_worse=False))[0] == 0.2


@pytest.mark.slow
def test_heavy_trimming_is_not_advised_for_clean_classes_that_overlap(data_folder):
    X, y, groups = load_data_set("nir_sorghum")
    path = monitor_gamma(TBICSelector(), X, y, groups=groups)
    table = path.table.set_index("gamma")
    assert table["clearly_worse"][0.25] and table["accuracy"][path.suggested_gamma] > table["accuracy"].max() - 0.02
