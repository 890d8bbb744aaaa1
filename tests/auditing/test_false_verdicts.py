"""Data on which an audit is easily wrong and sure of it. All are synthetic, but for the meats."""

import numpy as np
import pytest

from rvs_nb import BaggedREDDA, MLSubsetSelector, TBICSelector, load, save

pytestmark = pytest.mark.filterwarnings("ignore:.*unlike every class")
each_estimator = pytest.mark.parametrize("estimator", [TBICSelector(), MLSubsetSelector(3), BaggedREDDA()], ids=repr)


@pytest.mark.parametrize("spikes", [[(3, 500)], [(3, 500), (20, 590)], [(17, 40)]])
def test_a_spiked_training_row_does_not_blind_conformity(meat, spikes):
    X, y = meat
    rows = [*y.index[y == "Chicken"][:15], *y.index[y == "Turkey"][:15]]
    spiked = X.loc[rows].copy()
    for cell in spikes:
        spiked.iloc[cell] += 2
    clean, with_spikes = (TBICSelector().fit(table, y[rows]).audit(X[y == "Pork"]) for table in (X.loc[rows], spiked))
    assert with_spikes["conforms"].mean() < clean["conforms"].mean() + 0.15 < 0.5


def test_a_remote_training_row_does_not_blind_conformity():
    rng, y = np.random.default_rng(0), np.arange(30) % 2
    X = rng.normal(size=(30, 4)) + np.outer(y, [6, 0, 0, 0])
    X[3, 0] = 200
    assert not TBICSelector().fit(X, y).audit(rng.normal(size=(50, 4)) - [12, 0, 0, 0])["conforms"].any()


@each_estimator
@pytest.mark.parametrize("column", [0, 2])
@pytest.mark.parametrize("scale", [1e7, 1e-7])
def test_a_column_in_other_units_does_not_make_a_stranger_a_training_row(estimator, column, scale, tmp_path):
    X, y = np.random.default_rng(0).normal(size=(120, 6)), np.arange(120) % 2
    X[:, 0] += 4 * y
    X[:, 5] *= scale
    stranger = X[:1] - 30 * np.eye(6)[column]
    save(estimator.fit(X, y), tmp_path / "model.json")
    for model in (estimator, load(tmp_path / "model.json")):
        assert model.audit(stranger)["conformity"].item() < 0.01
        assert model.audit(X)["conforms"].mean() > 0.9


def specimens(n, n_replicates, rng):
    groups = np.repeat(np.arange(n), n_replicates)
    y = np.arange(n) % 2
    X = rng.normal(size=(n, 60)) + np.outer(y, np.arange(60) < 3) * 5
    return X[groups] + rng.normal(0, 0.2, (len(groups), 60)), y[groups], groups


@each_estimator
@pytest.mark.parametrize(("n", "n_replicates"), [(12, 5), (24, 3)])
def test_new_specimens_are_not_outliers_after_a_fit_to_close_replicates(estimator, n, n_replicates):
    shares = []
    for rng in map(np.random.default_rng, range(5)):
        estimator.fit(*specimens(n, n_replicates, rng))
        new = specimens(100, 2, rng)[0]
        shares.append(estimator.audit(new)["outlier"].mean())
        assert estimator.audit(new[:10] + 40 * np.eye(60)[0])["outlier"].all()
    assert np.mean(shares) < 0.04


@pytest.mark.parametrize(("sizes", "n_columns"), [([5, 5], 60), ([6, 6, 6], 200), ([5, 50], 60), ([3] * 10, 30)])
def test_a_small_class_keeps_near_its_level_of_false_alarms(sizes, n_columns):
    def draw(sizes, rng):
        y = np.repeat(np.arange(len(sizes)), sizes)
        return rng.normal(size=(len(y), n_columns)) + 6 * np.eye(n_columns)[y], y

    shares = []
    for rng in map(np.random.default_rng, range(15)):
        fitted = TBICSelector().fit(*draw(sizes, rng))
        shares.append((~fitted.audit(*draw([100], rng))["conforms"]).sum() / 100)
    assert np.mean(shares) < 0.08


@each_estimator
def test_an_unknown_label_is_not_suspect(estimator):
    X, codes, _ = specimens(260, 1, np.random.default_rng(0))
    labels = np.array(["oak", "elm", "ash"])[codes]
    estimator.fit(X[:60], labels[:60])
    labels[60:62] = "ash", "oak"  # the second is an elm
    with pytest.warns(UserWarning, match="does not know these labels: ash"):
        audit = estimator.audit(X[60:], labels[60:])
    assert audit["suspect_label"][:2].tolist() == [False, True] and audit["suspect_label"][2:].mean() <= 0.01
    assert "ash is not a class of the model" in audit["reason"][0]
