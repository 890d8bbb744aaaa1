"""A wrong argument is refused under its own name. It is never taken for something else."""

import inspect

import numpy as np
import pandas as pd
import pytest
from sklearn.base import clone

from rvs_nb import REDDA, BaggedREDDA, MLSubsetSelector, TBICSelector, load, monitor_gamma, save, sweep_sizes, validate

y = np.arange(24) % 2
X = np.random.default_rng(0).normal(size=(24, 5)) + np.outer(y, [5, 0, 0, 0, 0])
MAY_BE_NONE = ("random_state", "n_jobs", "max_features")


@pytest.mark.parametrize("estimator", [REDDA, TBICSelector, MLSubsetSelector, BaggedREDDA])
@pytest.mark.parametrize("value", ["no", None, -1.5, float("nan"), ["no"]], ids=repr)
def test_every_argument_of_an_estimator(estimator, value):
    required = {"n_features": 2} if estimator is MLSubsetSelector else {}
    for name in inspect.signature(estimator).parameters:
        if value is not None or name not in MAY_BE_NONE:
            with pytest.raises(ValueError, match=name):
                estimator(**(required | {name: value})).fit(X, y)


@pytest.mark.parametrize(
    ("function", "arguments"),
    [
        *((monitor_gamma, {"gammas": value}) for value in (0.1, "0.1", [], [None], np.array(0.1))),
        *((monitor_gamma, {name: "2"}) for name in ("tolerance", "n_jobs")),
        *((sweep_sizes, {"sizes": value}) for value in (3, "3", [], None)),
        *((validate, {"random_state": value}) for value in ("seed", -1, 0.5)),
        (validate, {"n_jobs": 0}),
    ],
)
def test_the_arguments_of_the_functions(function, arguments):
    with pytest.raises(ValueError, match=f"^{next(iter(arguments))} must"):
        function(MLSubsetSelector(1), X, y, **arguments)


def test_numpys_values_and_generators_are_accepted():
    selector = TBICSelector(np.float32(0.05), swap=np.False_, hurdle=np.int64(2), n_jobs=np.int64(1))
    selector.set_params(random_state=np.random.RandomState(0))
    path = monitor_gamma(selector, X, y, gammas=(step / 20 for step in range(2)))
    assert path.table["status"].tolist() == ["ok", "ok"]


@pytest.mark.parametrize("estimator", [REDDA(), TBICSelector(), MLSubsetSelector(2)], ids=repr)
@pytest.mark.parametrize(
    "models", [pd.Series(["EEE", "VVV"], index=[7, 3]), pd.Index(["EEE", "VVV"])], ids=["Series", "Index"]
)
def test_a_column_of_models_works_like_a_list(estimator, models, tmp_path):
    expected = clone(estimator).set_params(model=["EEE", "VVV"]).fit(X, y).predict_proba(X)
    fitted = clone(estimator).set_params(model=models).fit(X, y)
    save(fitted, tmp_path / "model.json")
    loaded = load(tmp_path / "model.json")
    assert list(loaded.model) == ["EEE", "VVV"]
    for model in (fitted, loaded, clone(loaded).fit(X, y)):
        np.testing.assert_allclose(model.predict_proba(X), expected)


@pytest.mark.parametrize(
    "models",
    [pd.Series([]), pd.Series(["EEE", "no"]), pd.Series(["EEE", pd.NA], dtype="string"), pd.DataFrame({"a": ["EEE"]})],
    ids=["empty", "unknown", "missing", "table"],
)
def test_a_wrong_column_of_models_is_refused_with_the_choices(models):
    with pytest.raises(ValueError, match="(?s)^Unknown model .* a list of EII"):
        TBICSelector(model=models).fit(X, y)
