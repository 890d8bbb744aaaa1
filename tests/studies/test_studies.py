import numpy as np
import pytest

from rvs_nb.data.challenge import load_starches, simulate_starches
from rvs_nb.data.simulation import simulate_experiment
from rvs_nb.studies.gaussian_baselines import SelvarMix, edda, redda, sruw
from rvs_nb.studies.spectral_baselines import PLSDA, RadialSVM, RocPlsSvmVote, roc_rule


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
