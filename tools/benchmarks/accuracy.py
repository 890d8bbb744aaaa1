"""Does a handful of wavelengths classify as well as the whole spectrum?

nbs/benchmarks/02_accuracy.ipynb gives the method and the results.
"""

from typing import Any

import numpy as np

from rvs_nb.common.arrays import FloatArray
from rvs_nb.method.bagged import BaggedREDDA
from rvs_nb.method.base import without_audit
from rvs_nb.method.ml_subset import MLSubsetSelector
from rvs_nb.method.stepwise import TBICSelector
from rvs_nb.studies.running import Rows, Study, grid
from rvs_nb.studies.spectral_baselines import PLSDA, RidgeLDA
from tools.benchmarks.protocol import ALL_DATA_SETS, FOLDS, LABELS, spoiled_fold


def our_methods(n_columns: int, gamma: float | str = "auto") -> dict[str, Any]:
    """The three estimators that select variables, with their defaults."""
    return {
        "TBIC": quiet(TBICSelector(gamma)),
        "ML subset p = 9": quiet(MLSubsetSelector(min(9, n_columns), gamma)),
        "Bagged": quiet(BaggedREDDA(gamma)),
    }


def quiet(estimator: Any) -> Any:
    """The estimator, set to show no progress."""
    return estimator.set_params(progress=False)


@without_audit()
def accuracies(data: str, repeat: int, fold: int, labels: str, small: bool) -> Rows:
    """Each method's scores and number of variables on one fold."""
    X, y, _, X_test, y_test, groups = spoiled_fold(data, repeat, fold, LABELS[labels], small)
    ours = our_methods(X.shape[1]) | {"TBIC, ridge": quiet(TBICSelector(ridge="auto"))}
    ours |= {f"TBIC, γ = {gamma}": quiet(TBICSelector(gamma)) for gamma in (0, 0.05, 0.25)}
    rows = []
    for name, method in ours.items():
        fit = method.fit(X, y, groups)
        at_limit = getattr(fit, "stop_reason_", "").startswith("The limit")
        of_fit = {"variables": len(fit._read()), "gamma": fit.gamma_, "at_limit": int(at_limit)}
        rows.append({"method": name} | scores(fit, X_test, y_test) | of_fit)
    rows.append({"method": "Ridge LDA"} | scores(RidgeLDA().fit(X, y, groups), X_test, y_test))
    return [*rows, {"method": "PLS-DA", "accuracy": PLSDA().fit(X, y).score(X_test, y_test)}]


def scores(fitted: Any, X: FloatArray, y: Any) -> dict[str, float]:
    """The accuracy, the log loss, and the shares of the rows that get a class, and a wrong one, above 0.99."""
    stated = fitted.predict_proba(X)
    of_truth = (stated * (fitted.classes_ == y[:, None])).sum(axis=1)
    is_confident = stated.max(axis=1) > 0.99
    return {
        "accuracy": np.mean(fitted.classes_[stated.argmax(axis=1)] == y),
        "log_loss": -np.log(np.maximum(of_truth, 1e-6)).mean(),
        "confident": is_confident.mean(),
        "confident_errors": np.mean(is_confident & (of_truth < 0.99)),
    }


ACCURACY = Study("accuracy", grid(data=ALL_DATA_SETS, **FOLDS, labels=LABELS, small=[False, True]), accuracies)
