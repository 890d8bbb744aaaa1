"""Nothing passes on evidence that cannot decide, and no foreign table gets a class. Made-up data are synthetic."""

import numpy as np
import pytest
from sklearn.base import clone
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from rvs_nb import REDDA, BaggedREDDA, CellCleaner, MLSubsetSelector, TBICSelector, load, save
from rvs_nb.data.coffee import load_coffee
from rvs_nb.data.preprocessing import preprocessing_steps
from tools.benchmarks.protocol import load_data_set

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
AUDITED = [TBICSelector(), MLSubsetSelector(2), BaggedREDDA()]


def few_specimens(n, rng):
    specimen = np.repeat(np.arange(n), 6)
    bands = rng.normal(size=(4, 100))
    centres = rng.normal(size=(n, 4)) + 6 * (np.arange(n) % 2)[:, None]
    return centres[specimen] @ bands + rng.normal(0, 0.1, (6 * n, 100)), specimen % 2, specimen, bands


@pytest.mark.parametrize("estimator", AUDITED, ids=str)
@pytest.mark.parametrize("n", [8, 14])
def test_with_few_specimens_nothing_is_said_to_conform(estimator, n):
    rng = np.random.default_rng(0)
    X, y, specimen, bands = few_specimens(n, rng)
    fitted = clone(estimator).fit(X, y, specimen)
    strangers = fitted.audit(rng.normal(size=(30, 4)) @ bands + 3 * rng.normal(size=100))
    assert (~strangers["conforms"]).all(skipna=False)
    genuine = rng.normal(size=(30, 4)) @ bands + rng.normal(0, 0.1, (30, 100))
    table = fitted.audit(genuine)
    is_undecided = table["conforms"].isna()
    assert not table["conforms"].any() and is_undecided.mean() > 0.7
    assert table["reason"][is_undecided].str.contains("needs 19 good training specimens").all()
    assert fitted.audit(genuine, alpha=0.15)["conforms"].mean() > 0.6  # the remedy


def test_a_small_alpha_leaves_only_the_farthest_undecided():
    rng, y = np.random.default_rng(0), np.arange(1040) % 2
    X = rng.normal(size=(1040, 20)) + 5 * y[:, None]
    table = TBICSelector().fit(X[:40], y[:40]).audit(X[40:], alpha=0.001)
    assert 0 < table["conforms"].isna().mean() < 0.1
    assert (table["conformity"][table["conforms"].fillna(False)] > 1 / 41).all()


@pytest.mark.parametrize("estimator", [TBICSelector(), BaggedREDDA()], ids=str)
def test_a_model_that_found_nothing_gives_no_decision(estimator):
    X = np.random.default_rng(0).normal(size=(100, 50))
    table = clone(estimator).fit(X[:60], np.arange(60) % 2).audit(X[60:], np.arange(40) % 2)
    assert table["predicted"].isna().all() and not table["conforms"].any() and not table["suspect_label"].any()
    assert table["reason"].str.contains("not classified: the model").all()


@pytest.mark.parametrize("height", [10, 1000])
def test_one_spiked_training_row_among_30_hides_no_strangers(data_folder, height):
    caught = {"clean": [], "spiked": []}
    for name in ("meat", "mir_collagen", "nir_tablets", "visnir_grapes"):
        X, y, _ = load_data_set(name)
        for seed in range(3):
            rng = np.random.default_rng(seed)
            first, second, other = (rng.permutation(X[y == label]) for label in rng.permutation(np.unique(y))[:3])
            train = np.vstack([first[:15], second[:15]])
            for shares in caught.values():
                table = TBICSelector().fit(train, np.arange(30) // 15, "none").audit(other[:40])
                shares.append([table["outlier"].mean(), (table["conformity"] <= 0.05).mean()])
                column = rng.integers(X.shape[1])
                train[3, column] += height * train[:, column].std()
    assert (np.mean(caught["spiked"], axis=0) > 0.85 * np.mean(caught["clean"], axis=0)).all()


FOREIGN = {
    "× 100": lambda X: 100 * X,
    "÷ 100": lambda X: X / 100,
    "× 10": lambda X: 10 * X,
    "transmittance": lambda X: 10**-X,
    "reversed": lambda X: X[:, ::-1],
}


@pytest.mark.parametrize("estimator", [*AUDITED, REDDA()], ids=str)
def test_foreign_data_are_refused_or_get_no_confident_class(estimator, tmp_path):
    X, y = load_coffee()
    X = X.to_numpy()[:, ::120] if isinstance(estimator, REDDA) else X.to_numpy()
    save(clone(estimator).fit(X[::2], y[::2]), tmp_path / "model.json")
    fitted, new = load(tmp_path / "model.json"), X[1::2]
    for change in FOREIGN.values():
        for rows in (new, new[:1]):
            with pytest.raises(ValueError, match="cannot be classified"):
                fitted.predict(change(rows))
        if hasattr(fitted, "audit"):
            table = fitted.audit(change(new))
            assert table["probability"].max() < 0.34 and not table["conforms"].any()
    mixed = fitted.predict_proba(np.vstack([100 * new[:2], new[2:]]))
    assert mixed[:2].max() < 0.34 and np.allclose(mixed[2:], fitted.predict_proba(new[2:]))


def test_the_selected_columns_alone_in_other_units_are_refused():
    X, y = load_coffee()
    fitted = MLSubsetSelector(3).fit(X, y)
    with pytest.raises(ValueError, match="100 times"):
        fitted.predict(100 * X.iloc[:, fitted.selected_])


def test_a_step_that_removes_the_scale_needs_no_refusal():
    X, y = load_coffee()
    assert make_pipeline(*preprocessing_steps("snv", 1841), TBICSelector()).fit(X, y).score(100 * X, y) == 1


@pytest.mark.parametrize("steps", ["snv", "msc", "derivative", "clean", "snv,derivative"])
@pytest.mark.parametrize("kind", [float, str])
def test_an_ordinary_pipeline_aligns_reversed_columns(steps, kind):
    X, y = load_coffee()
    X = X.iloc[:, 600:800].set_axis([kind(1000 + 2 * j) for j in range(200)], axis=1)
    model = make_pipeline(*preprocessing_steps(steps, 200), TBICSelector()).fit(X[::2], y[::2])
    assert np.allclose(model.predict_proba(X.iloc[1::2, ::-1]), model.predict_proba(X[1::2]))
    with pytest.raises(ValueError, match="not those that"):
        model.predict(X.set_axis([kind(1100 + 2 * j) for j in range(200)], axis=1))


def test_reversed_columns_are_refused_behind_a_step_that_knows_no_names():
    X, y = load_coffee()
    X = X.set_axis(np.arange(1841.0), axis=1)
    with pytest.raises(ValueError, match="cannot be classified"):
        make_pipeline(StandardScaler(), TBICSelector()).fit(X, y).predict(X.iloc[:, ::-1])


@pytest.mark.parametrize("estimator", [*AUDITED, make_pipeline(CellCleaner(), TBICSelector())], ids=str)
@pytest.mark.parametrize("sizes", [(30, 30), (85, 15), (30, 30, 30)], ids=str)
@pytest.mark.parametrize("spread", [0, 1])
def test_a_marker_of_one_class_is_kept(estimator, sizes, spread):
    rng, y = np.random.default_rng(0), np.repeat(["pure", "spiked", "other"][: len(sizes)], sizes)
    X = rng.normal(size=(2, len(y), 30))
    X[..., 0] += 8 * (y == "other")
    X[..., 7] = (y == "spiked") * rng.normal(5, spread, (2, len(y)))
    assert clone(estimator).fit(X[0], y).score(X[1], y) > 0.97


def test_a_column_that_is_the_label_is_still_passed_over():
    y = np.arange(60) % 3
    for labels, column in ((y, y + 1), (y % 2, y % 2)):
        X = np.column_stack([column, np.random.default_rng(0).normal(size=(60, 5))])
        with pytest.warns(UserWarning, match="only repeat the label"):
            assert 0 not in TBICSelector().fit(X, labels).selected_
