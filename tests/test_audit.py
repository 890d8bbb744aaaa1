import numpy as np
import pytest

from rvs_nb import MLSubsetSelector, TBICSelector
from rvs_nb.data.adulteration import add_noise, add_spike
from rvs_nb.data.coffee import load_coffee
from rvs_nb.data.simulation import simulate_experiment


@pytest.mark.parametrize("selector", [TBICSelector(), MLSubsetSelector(3)], ids=["TBIC", "ML"])
def test_the_experiment(selector, experiment):
    X = experiment.X.rename("s{}".format)
    table = selector.fit(X, experiment.y).audit(X, experiment.y)
    assert table.columns.tolist() == ["predicted", "probability", "log_density", "outlier", "suspect_label", "reason"]
    assert table.index.equals(X.index) and not selector.audit(X)["suspect_label"].any()
    assert (
        table["outlier"].iloc[experiment.outliers].all() and table["suspect_label"].iloc[experiment.mislabelled].all()
    )
    assert ((table["reason"] != "") == (table["outlier"] | table["suspect_label"])).all()
    assert selector.audit(simulate_experiment(2000, 0, 0, random_state=1).X)["outlier"].mean() < 0.01
    assert selector.audit(X, experiment.y.astype(str))["suspect_label"].equals(table["suspect_label"])


def test_faults_in_training_rows_are_found_and_do_not_blind_the_audit():
    X, y = load_coffee()
    clean = X.copy()
    X.iloc[[3, 25]], X.iloc[50] = add_spike(X.iloc[[3, 25]], position=1000), add_noise(X.iloc[50])
    fitted = TBICSelector().fit(X, y)
    reasons = fitted.audit(X)["reason"]
    assert reasons[3] == reasons[25] == "spike at 1000" and reasons[50].startswith("noise")
    assert fitted.audit(add_spike(clean, position=1000))["reason"].str.startswith("spike at 1000").all()


def test_a_small_distinct_class_is_not_outlying():
    rng, y = np.random.default_rng(0), np.repeat([0, 1], [185, 15])
    X = rng.normal(size=(200, 60)) + np.outer(y, 8 * np.sin(np.arange(60)))
    assert TBICSelector().fit(X, y).audit(X)["outlier"][y == 1].mean() < 0.2
