import numpy as np
import pytest

from rvs_nb import MLSubsetSelector, TBICSelector
from rvs_nb.auditing.spectrum import fit_spectrum_model
from rvs_nb.common.parallel import numerics
from rvs_nb.data.adulteration import add_noise, add_spike
from rvs_nb.data.coffee import load_coffee
from rvs_nb.data.simulation import simulate_experiment


@pytest.mark.parametrize("selector", [TBICSelector(), MLSubsetSelector(3)], ids=["TBIC", "ML"])
def test_the_experiment(selector, experiment):
    X = experiment.X.rename("s{}".format)
    table = selector.fit(X, experiment.y).audit(X, experiment.y)
    assert table.columns.tolist() == [
        "predicted",
        "probability",
        "log_density",
        "outlier",
        "suspect_label",
        "reason",
        "conformity",
        "conforms",
    ]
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
    with pytest.warns(UserWarning, match="unlike every class"):
        assert fitted.audit(add_spike(clean, position=1000))["reason"].str.startswith("spike at 1000").all()


def test_a_small_distinct_class_is_not_outlying():
    rng, y = np.random.default_rng(0), np.repeat([0, 1], [185, 15])
    X = rng.normal(size=(200, 60)) + np.outer(y, 8 * np.sin(np.arange(60)))
    assert TBICSelector().fit(X, y).audit(X)["outlier"][y == 1].mean() < 0.2


def low_rank_rows(n_rows, noise):
    """Synthetic rows of rank three in 60 columns, plus noise."""
    rng = np.random.default_rng(0)
    return rng.normal(size=(n_rows, 3)) @ rng.normal(size=(3, 60)) + noise * rng.normal(size=(n_rows, 60))


def flagged(train, new):
    with numerics():
        model = fit_spectrum_model(train, np.arange(len(train)) % 2, np.zeros(len(train), bool), gamma=0.05)
        return (model.excess(new)[0] > 1).any(axis=1)


@pytest.mark.parametrize("n_train", [80, 600])
@pytest.mark.parametrize("noise", [0, 0.1])
@pytest.mark.parametrize(("offset", "unit"), [(0, 1), (1e7, 1), (0, 1e90)])
def test_the_spectrum_model_at_any_rank_and_scale(n_train, noise, offset, unit):
    X = offset + unit * low_rank_rows(n_train + 200, noise)
    train, new = X[:n_train], X[n_train:]
    assert flagged(train, new).mean() < 0.03
    assert flagged(train, new + 2 * unit * (np.arange(60) == 7)).all()


@pytest.mark.parametrize(("columns", "value"), [(5, 1e6), (5, 1e50), (slice(None), 1e6)])
def test_a_wild_training_row_does_not_spoil_the_spectrum_model(columns, value):
    X = low_rank_rows(280, noise=0.1)
    train, new = X[:80], X[80:]
    train[1, columns] = value
    assert flagged(train, train)[1] and flagged(train, new).mean() < 0.03
    assert flagged(train, new + 2 * (np.arange(60) == 7)).all()
