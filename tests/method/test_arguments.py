"""A wrong argument is refused under its own name. It is never taken for something else."""

import inspect

import numpy as np
import pytest

from rvs_nb import REDDA, BaggedREDDA, MLSubsetSelector, TBICSelector, monitor_gamma, sweep_sizes, validate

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
