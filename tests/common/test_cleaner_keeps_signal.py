"""What goes with a class is no damage, and `select` mends only a table that has some. Made-up data are synthetic."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from rvs_nb import CellCleaner, load
from rvs_nb.app.cli import main
from rvs_nb.data.adulteration import spoil_cells
from rvs_nb.display.damage import damage_in_words

FILES = Path(__file__).parents[1] / "files"


def is_seen_as_damaged(X, y):
    return bool(damage_in_words(pd.DataFrame(X), y, pd.RangeIndex(len(X))))


@pytest.mark.parametrize("n_marked", [3, 15, 50])
@pytest.mark.parametrize("filled", [0.2, 0.5, 1])
def test_a_marker_in_sparse_data_is_kept(n_marked, filled):
    rng, y = np.random.default_rng(0), np.repeat([0, 1], [100 - n_marked, n_marked])
    X = rng.lognormal(0, 1, (100, 200)) * (rng.random((100, 200)) < filled)
    X[:, 50] += y * rng.normal(30, 3, 100)
    assert np.array_equal(CellCleaner().fit_transform(X, y)[:, 50], X[:, 50]) and not is_seen_as_damaged(X, y)


@pytest.mark.parametrize("n_dosed", [2, 20, 50, 80])
@pytest.mark.parametrize("width", [1, 3, 7])
@pytest.mark.parametrize("sign", [1, -1])
def test_a_learnt_peak_is_kept_at_any_dose(n_dosed, width, sign):
    rng, dose = np.random.default_rng(0), np.r_[np.repeat([0, 1], [100 - n_dosed, n_dosed]), 0.4, 1.5, 2, 5]
    X = 1 + rng.normal(0, 0.05, (104, 1)) * np.sin(np.linspace(0, 6, 200)) + rng.normal(0, 0.01, (104, 200))
    X[:, 100 : 100 + width] += (sign * dose * rng.normal(1, 0.05, 104))[:, None]
    cleaned = CellCleaner().fit(X[:100], dose[:100]).transform(X[100:])
    np.testing.assert_allclose(cleaned[:, 100 : 100 + width], X[100:, 100 : 100 + width], rtol=0.05)


def test_a_shared_peak_is_kept_at_any_dose_without_labels():
    rng, dose = np.random.default_rng(0), np.r_[np.repeat([0, 1], [80, 20]), 1.5, 2, 5]
    X = 1 + rng.normal(0, 0.01, (103, 200))
    X[:, 100] += dose
    assert np.array_equal(CellCleaner().fit(X[:100]).transform(X[100:])[:, 100], X[100:, 100])


@pytest.mark.parametrize(("reading", "has_labels"), [(100, True), (100, False), (99, True), (5000, True)])
def test_a_true_reading_is_no_code(reading, has_labels):
    rng, y = np.random.default_rng(0), np.arange(100) % 2
    X = rng.normal(size=(100, 50))
    X[:, 7] = np.where(y, reading, rng.normal(60, 0.5, 100))
    assert (CellCleaner().fit_transform(X, y if has_labels else None)[y == 1, 7] == reading).all()
    assert not is_seen_as_damaged(X, y)


def test_labels_do_not_protect_damage():
    rng, y = np.random.default_rng(0), np.arange(100) % 2
    clean = 1 + rng.normal(0, 0.1, (100, 1)) + rng.normal(0, 0.01, (100, 200))
    X, is_spoiled = spoil_cells(clean, 0.02)
    X[y == 1, 7] = -9999
    changed = CellCleaner().fit_transform(X, y) != X
    assert changed[is_spoiled].mean() > 0.98 and changed[y == 1, 7].all() and is_seen_as_damaged(X, y)


@pytest.mark.parametrize("law", ["normal", "lognormal", "poisson", "exponential", "laplace"])
def test_a_long_tail_is_no_damage(law):
    assert not is_seen_as_damaged(getattr(np.random.default_rng(0), law)(size=(80, 300)), np.arange(80) % 2)


@pytest.mark.parametrize(
    ("name", "flags", "is_mended"),
    [
        ("frequent_spikes.csv", "", True),
        ("sentinel_rows.csv", "", True),
        ("sentinel_rows.csv", "--preprocess snv", True),
        ("sentinel_rows.csv", "--preprocess none", False),
        ("frequent_spikes.csv", "--preprocess none,snv", False),
        ("clean.csv", "", False),
    ],
)
def test_select_mends_what_it_sees(name, flags, is_mended, tmp_path, capsys):
    saved = tmp_path / "model.json"
    assert main(["select", str(FILES / name), "--cv", "0", "--json", "--save", str(saved), *flags.split()]) == 0
    out, err = capsys.readouterr()
    first_step = getattr(load(saved), "steps", [(None, None)])[0][1]
    assert isinstance(first_step, CellCleaner) == bool(json.loads(out).get("filled_cells")) == is_mended
    assert ("--preprocess none keeps them" in err) == is_mended
