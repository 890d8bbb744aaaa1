import json

import numpy as np
import pytest

from rvs_nb import BaggedREDDA, TBICSelector, load
from rvs_nb.app.cli import main
from rvs_nb.data.adulteration import add_spike
from rvs_nb.data.coffee import load_coffee


def test_frequencies_and_out_of_bag_probabilities(experiment):
    X = experiment.X.assign(constant=1.0).iloc[:, ::-1]
    fitted = BaggedREDDA().fit(X, experiment.y)
    frequencies = dict(zip(X.columns, fitted.frequencies_, strict=True))
    assert min(frequencies[name] for name in ("x1", "x2", "x3")) > 0.9 and frequencies["constant"] == 0
    assert np.mean([frequencies[f"x{j}"] for j in range(8, 17)]) < 0.15
    is_judged = np.isfinite(fitted.oob_probabilities_).all(axis=1)
    assert set(experiment.outliers) <= set(np.flatnonzero(~is_judged)) <= set(np.flatnonzero(fitted.trimmed_))
    np.testing.assert_allclose(fitted.oob_probabilities_[is_judged].sum(axis=1), 1)
    agrees = fitted.classes_[fitted.oob_probabilities_.argmax(axis=1)] == experiment.y
    assert fitted.oob_score_ == agrees[is_judged].mean() > 0.88 and agrees.iloc[experiment.mislabelled].mean() < 0.2
    assert fitted.trimmed_[experiment.spoiled].all() and fitted.trimmed_.sum() <= 30
    assert BaggedREDDA(0.03).fit(X, experiment.y).trimmed_.sum() == 15


@pytest.mark.parametrize("n_rows", [90, 300])
def test_it_finds_a_class_that_lies_on_both_sides(n_rows):
    rng, y = np.random.default_rng(0), np.arange(n_rows + 600) % 3
    X = rng.normal(size=(len(y), 100))
    X[:, 0] += 8 * (y == 1)
    X[:, 1] += rng.choice([-8, 8], len(y)) * (y == 2)
    for estimator in (BaggedREDDA(), TBICSelector()):
        assert estimator.fit(X[:n_rows], y[:n_rows]).score(X[n_rows:], y[n_rows:]) > 0.98


def test_replicates_stay_together():
    """Arbitrary labels look learnable as long as a member has seen another spectrum of the same specimen."""
    rng, specimens = np.random.default_rng(0), np.repeat(np.arange(30), 4)
    X, y = rng.normal(size=(30, 200))[specimens] + rng.normal(0, 0.05, (120, 200)), specimens % 2
    assert BaggedREDDA().fit(X, y, "none").oob_score_ > 0.9
    with pytest.warns(UserWarning, match="not clearly better than chance"):
        assert BaggedREDDA().fit(X, y, specimens).oob_score_ < 0.7


def test_workers_do_not_change_the_result(experiment):
    one, two = (BaggedREDDA(n_jobs=n).fit(experiment.X, experiment.y) for n in (1, 2))
    np.testing.assert_array_equal(one.predict_proba(experiment.X), two.predict_proba(experiment.X))


def test_a_wild_value_is_left_out_and_spoils_nothing(experiment):
    X = experiment.X.copy()
    X.iloc[7, 0] = 1e9
    fitted = BaggedREDDA().fit(X, experiment.y)
    assert fitted.trimmed_[7] and fitted.frequencies_[0] > 0.9 and fitted.oob_score_ > 0.88


@pytest.mark.filterwarnings("ignore:.* unlike every class")
def test_the_audit_finds_a_spike():
    X, y = load_coffee()
    fitted, new = BaggedREDDA().fit(X[::2], y[::2]), X[1::2]
    assert fitted.audit(new)["outlier"].mean() < 0.2 and fitted.audit(add_spike(new))["outlier"].all()


def test_too_few_members(experiment):
    with pytest.raises(ValueError, match="n_members must be a whole number of at least 4"):
        BaggedREDDA(n_members=2).fit(experiment.X, experiment.y)


def test_on_the_command_line(experiment, tmp_path, capsys):
    experiment.X.assign(label=experiment.y).to_csv(file := tmp_path / "data.csv", index=False)
    model, report = tmp_path / "model.json", tmp_path / "report.html"
    assert main(["select", str(file), "--method", "bagged", "--save", str(model), "--report", str(report)]) == 0
    assert "Most often chosen: x" in capsys.readouterr().out and "Bagging uses" in report.read_text("utf-8")
    assert isinstance(load(model), BaggedREDDA) and main(["predict", str(model), str(file), "--json"]) == 0
    assert "outlier" in json.loads(capsys.readouterr().out)[0]
    assert main(["monitor", str(file), "--method", "bagged"]) == 1 and "--method tbic" in capsys.readouterr().err
