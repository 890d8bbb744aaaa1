"""Bad and awkward input, for every estimator."""

from functools import partial

import numpy as np
import pandas as pd
import pytest

from rvs_nb import REDDA, MLSubsetSelector, TBICSelector
from rvs_nb.engine.covariance import MODELS

pytestmark = pytest.mark.parametrize(
    "make",
    [partial(REDDA, n_init=10), TBICSelector, partial(MLSubsetSelector, 3, n_init=3)],
    ids=["REDDA", "TBIC", "ML"],
)


@pytest.fixture
def Xy(experiment):
    return experiment.X[["x1", "x2", "x3", "x9"]].copy(), experiment.y


@pytest.mark.parametrize(("value", "word"), [(np.nan, "NaN"), (-np.inf, "infinity")])
def test_first_bad_cell_is_named(make, Xy, value, word):
    X, y = Xy
    X.index = [f"s{n}" for n in range(len(X))]
    X.iloc[7, 2] = X.iloc[9, 0] = value
    with pytest.raises(ValueError, match=f"{word} at row s7, column x3"):
        make().fit(X, y)


@pytest.mark.parametrize(
    ("settings", "message"),
    [({"gamma": g}, r"\[0, 0.5\)") for g in (0.5, -0.1, np.nan, "5%")]
    + [({"model": m}, "Unknown model") for m in ("XYZ", ["EEE", "eee"], [], None, "E")]
    + [({"n_init": 0}, "n_init")],
)
def test_bad_settings(make, Xy, settings, message):
    with pytest.raises(ValueError, match=message):
        make(**settings).fit(*Xy)


def test_bad_labels(make, Xy):
    X, y = Xy
    for labels, message in [
        (y[:-1], "505 rows but y has 504"),
        (y * 0, "only one class"),
        (y.where(y.index != 3, 9), "Class '9' has only 1 row"),
        (y.where(y.index != 3), "missing .* at row 3"),
    ]:
        with pytest.raises(ValueError, match=message):
            make().fit(X, labels)


def test_a_failed_fit_keeps_the_earlier_one(make, Xy):
    X, y = Xy
    fit = make().fit(X, y)
    before = fit.predict(X)
    with pytest.raises(ValueError, match="n_init"):
        fit.set_params(n_init=0).fit(X.iloc[:, :3], y.astype(str))
    assert (fit.predict(X) == before).all()


def test_constant_and_duplicate_columns_are_passed_over(make, Xy):
    X, y = Xy
    padded = pd.concat([X.assign(flat=0.1, again=X["x2"]), X["x3"]], axis=1)
    np.testing.assert_allclose(make().fit(padded, y).predict_proba(padded), make().fit(X, y).predict_proba(X))


@pytest.mark.slow_after_first
@pytest.mark.parametrize(("scale", "offset"), [(1e-9, 0), (1, 1e7), (1e12, 0)])
@pytest.mark.parametrize("model", ["auto", "all"])
def test_units_do_not_matter(make, Xy, scale, offset, model):
    X, y = Xy
    plain, moved = make(model=model).fit(X, y), make(model=model).fit(X * scale + offset, y)
    assert (plain.trimmed_ == moved.trimmed_).all()
    np.testing.assert_allclose(plain.predict_proba(X), moved.predict_proba(X * scale + offset), atol=1e-3)


def test_rounded_data(make, Xy):
    X, y = Xy
    fit = make(model="all").fit(X.round(), y)
    assert fit.trimmed_.sum() == 25 and fit.score(X.round(), y) > 0.85


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("seed", range(42))
def test_degenerate_data_fit_or_get_our_own_error(make, seed):
    rng = np.random.default_rng(seed)
    n, p = rng.integers(6, 30), rng.integers(3, 8)
    X, y = rng.integers(0, 2 + seed % 3, (n, p)) * 10.0 ** rng.integers(-6, 6, p), np.arange(n) % 3
    X[:, 0] += y * (seed % 2)
    X[:, -1] = X[:, 0] - X[:, 1]
    try:
        fit = make(model=MODELS[seed % 14], gamma=rng.choice([0, 0.1, 0.45])).fit(X, y)
    except ValueError as error:
        assert type(error) is ValueError and any(word in str(error) for word in ("gamma", "n_features"))
    else:
        np.testing.assert_allclose(fit.predict_proba(X).sum(axis=1), 1)


@pytest.mark.parametrize(
    ("labels", "message"),
    [(np.arange(10_000) // 2, "5000 classes.*limit is 500"), (np.arange(10_000) / 8, "0.125 is a measurement")],
)
def test_labels_that_are_no_classes(make, labels, message):
    with pytest.raises(ValueError, match=message):
        make().fit(np.random.default_rng(0).normal(size=(10_000, 3)), labels)
