"""`discover` finds a new class, and says what it cannot know. Data are synthetic."""

import numpy as np
import pandas as pd
import pytest

from rvs_nb import discover
from rvs_nb.data.adulteration import mislabel
from rvs_nb.display.discovery import plot_discovery


def lab(seed=0, n_training=120, n_known=60, n_strangers=20, n_columns=40):
    """Two variables separate three classes. The strangers come last, and differ in the last three variables."""
    n = n_training + n_known + n_strangers
    X, y = np.random.default_rng(seed).normal(size=(n, n_columns)), np.arange(n) % 3
    X[:, :2] += 5 * np.eye(3)[y, :2]
    X[n - n_strangers :, -3:] += 4
    return X[:n_training], y[:n_training], X[n_training:]


def lab_with_bad_training_rows(seed):
    X, y, batch = lab(seed)
    X[:3] += np.random.default_rng(seed).normal(0, 1e4, (3, 40))
    return X, mislabel(y, 3, seed)[0], batch


@pytest.mark.parametrize("seed", [0, 1, pytest.param(2, marks=pytest.mark.xfail(reason="a fourth enters by chance"))])
def test_exactly_the_variables_of_the_class_are_found_by_default(seed):
    assert discover(*lab_with_bad_training_rows(seed)).selected.tolist() == [37, 38, 39]


@pytest.mark.parametrize("seed", range(3))
def test_the_class_and_its_variables_are_found_despite_bad_training_rows(seed):
    at_a_given_level, by_default = (discover(*lab_with_bad_training_rows(seed), gamma=g) for g in (0.05, "auto"))
    for found in (at_a_given_level, by_default):
        assert found.finding == "new class" and found.proposed[60:].sum() >= 19 and found.proposed[:60].sum() <= 5
    assert at_a_given_level.selected.tolist() == [37, 38, 39]
    assert by_default.selected[-3:].tolist() == [37, 38, 39] and len(by_default.selected) <= 4  # one may be by chance


@pytest.mark.parametrize("rows", [slice(None), slice(0, None, 3)], ids=["all classes", "one class"])
def test_known_rows_have_valid_p_values_and_make_no_class(rows):
    results = [discover(X, y, batch[rows]) for X, y, batch in (lab(seed, n_strangers=0) for seed in range(40))]
    p_values = np.concatenate([found.p_values for found in results])
    assert np.mean(p_values <= 0.05) <= 0.05 and np.mean(p_values <= 0.2) <= 0.22
    assert np.mean([found.finding == "nothing found" for found in results]) >= 0.95


def test_the_false_discovery_rate_holds():
    results = [discover(*lab(seed), max_features=1) for seed in range(20)]
    assert np.mean([found.proposed[:60].sum() / found.proposed.sum() for found in results]) <= 0.1


@pytest.mark.parametrize("n_columns", [40, 600])
@pytest.mark.parametrize("seed", range(4))
def test_scattered_faults_are_named_but_are_no_class(seed, n_columns):
    X, y, batch = lab(seed, n_strangers=0, n_columns=n_columns)
    batch[:10] += np.random.default_rng(99).normal(0, 5, (10, n_columns))
    batch[np.arange(10, 20), np.arange(10, 20)] += 100
    found = discover(X, y, batch)
    assert found.finding == "remote samples" and found.remote.tolist() == [True] * 20 + [False] * 40
    assert (found.p_values[:20] < 0.01).all() and "faults or lone strangers" in found.summary()


@pytest.mark.parametrize("drift", [lambda X: X + 1, lambda X: 10 * X], ids=["offset", "gain"])
def test_a_batch_that_has_moved_is_no_class(drift):
    X, y, batch = lab(n_strangers=0)
    found = discover(X, y, drift(batch))
    assert found.finding == "drift" and not found.proposed.any() and "may have drifted" in found.summary()


def test_replicates_count_once():
    X, y, batch = lab(n_strangers=2)
    specimens = np.r_[:60, np.repeat([60, 61], 8)]
    batch = batch[specimens] + np.random.default_rng(0).normal(0, 0.01, (76, 40))
    assert discover(X, y, batch).finding == "new class"
    found = discover(X, y, batch, np.arange(120), specimens)
    assert found.finding != "new class" and np.ptp(found.p_values[-8:]) == 0


def test_too_few_specimens_are_said_with_the_number_needed():
    X, y, batch = lab()
    with pytest.warns(UserWarning, match="only 12 training specimens.*at least 19"):
        found = discover(X, y, batch, np.arange(120) % 12, np.arange(80))
    assert found.finding == "too few specimens" and "at least 19" in found.summary()
    with pytest.warns(UserWarning, match="at least 199"):
        discover(X, y, batch, fdr=0.01)
    with pytest.raises(ValueError, match="only 3 training specimens"):
        discover(X, y, batch, y, np.arange(80))
    assert "takes 119 training specimens, and not 30" in discover(X[:30], y[:30], batch[:60]).summary()


def test_the_order_of_rows_and_the_units_of_columns_do_not_matter():
    X, y, batch = lab()
    order, units = np.random.default_rng(1).permutation(120), np.geomspace(1e-6, 1e6, 40)
    expected, found = discover(X, y, batch), discover(X[order] * units, y[order], batch[::-1] * units)
    assert np.allclose(found.p_values[::-1], expected.p_values) and np.array_equal(found.selected, expected.selected)


def test_columns_are_matched_by_name():
    X, y, batch = lab()
    X, batch = (pd.DataFrame(values).add_prefix("v") for values in (X, batch))
    with pytest.warns(UserWarning, match="lacks 1 of the 40.*v5"):
        found = discover(X, y, batch.drop(columns="v5").iloc[:, ::-1].rename(index="s{}".format))
    assert found.variables.tolist() == ["v37", "v38", "v39"] and found.selected.tolist() == [37, 38, 39]
    assert found.table.loc["s79", "proposed"]
    assert len(plot_discovery(found).axes) == 2


def test_one_known_class_is_enough():
    X, y, batch = lab(n_training=180)
    found = discover(X[::3], ["genuine"] * 60, np.vstack([batch[:60:3], batch[60::3]]))
    assert found.proposed[20:].all() and set(found.nearest) == {"genuine"}


@pytest.mark.parametrize("noise", [0, 1])
def test_a_variable_that_was_always_zero_can_reveal_the_class(noise):
    X, y, batch = lab(n_strangers=0, n_known=80)
    X[:, 9] = batch[:, 9] = 0
    batch[60:, 9] = 1e-4 * (10 + noise * batch[60:, 10])
    found = discover(X, y, batch)
    assert found.proposed[60:].all() and 9 in found.selected


@pytest.mark.parametrize(("n_rows", "n_columns"), [(1, 40), (4, 40), (30, 1), (30, 2)])
def test_tiny_batches_and_tables(n_rows, n_columns):
    X, y, batch = lab()
    found = discover(X[:, :n_columns], y, batch[:n_rows, :n_columns])
    assert found.finding == "nothing found" and found.p_values.shape == (n_rows,)
    assert len(plot_discovery(found).axes) == 1


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"fdr": 5}, "fdr must be a share"),
        ({"gamma": 0.5}, "gamma must be"),
        ({"max_features": 0}, "max_features must be"),
        ({"new_groups": [1, 2]}, "batch cannot be used.*80 rows"),
        ({"X_new": np.ones((9, 7))}, "batch cannot be used.*7 features"),
        ({"X_new": np.full((9, 40), np.nan)}, "batch cannot be used: it has NaN at row 0"),
        ({"X": np.ones((120, 40))}, "do not vary"),
    ],
)
def test_bad_input_is_refused(change, message):
    with pytest.raises(ValueError, match=message):
        discover(**dict(zip(["X", "y", "X_new"], lab(), strict=True)) | change)


def known_classes(sizes, n_new, seed):
    rng = np.random.default_rng(seed)
    means, y = rng.normal(size=(3, 100)), np.repeat([0, 1, 2], sizes)
    return means[y] + rng.normal(size=(len(y), 100)), y, means[np.arange(n_new) % 3] + rng.normal(size=(n_new, 100))


@pytest.mark.parametrize(("sizes", "n_new"), [((44, 43, 3), 60), ((42, 42, 6), 300)])
def test_a_class_that_is_rare_only_in_training_is_not_new(sizes, n_new):
    findings = [discover(*known_classes(sizes, n_new, seed)).finding for seed in range(20)]
    assert findings.count("new class") <= 2


@pytest.mark.parametrize("n_new", [1000, 5000])
def test_a_small_class_in_a_large_batch_is_found(n_new):
    X, y, batch = known_classes((30, 30, 30), n_new, 0)
    batch[:60, 0] += 8
    found = discover(X, y, batch)
    assert found.finding == "new class" and found.proposed[:60].mean() > 0.9 and found.proposed[60:].sum() <= 6


@pytest.mark.parametrize("n_remote", [1, 4])
def test_remote_samples_are_a_finding(n_remote):
    X, y, batch = known_classes((30, 30, 30), 60, 0)
    batch[:n_remote] += 8 * np.random.default_rng(1).normal(size=(n_remote, 100))
    X[0] += 50  # an outlier in training must not hide them
    found = discover(X, y, batch)
    assert found.finding == "remote samples" and found.summary().startswith(f"Remote samples: {n_remote} of the 60")
