"""The plain code of the course is the specification, and the engine at the paper's settings is held to it."""

from functools import partial
from itertools import combinations

import numpy as np
import pandas as pd
import pytest

from rvs_nb import REDDA, MLSubsetSelector, TBICSelector
from rvs_nb.common.parallel import numerics
from rvs_nb.engine.gaussian import sort_by_class
from rvs_nb.engine.hypotheses import Hypothesis, fit_hypotheses
from rvs_nb.engine.subsets import Criterion
from rvs_nb.plain import fit_emst, fit_redda, stepwise_search
from rvs_nb.plain.emst import m_step
from rvs_nb.plain.grouping import no_grouping_to_kept
from rvs_nb.plain.stepwise import search_steps
from rvs_nb.plain.subset import h
from rvs_nb.plain.tbic import n_parameters, tbic
from rvs_nb.plain.trimming import best_fit, concentrate, fit_to_kept, random_start

PAPER = {"swap": False, "look_ahead": 0, "hurdle": 0, "screening": False, "reweight": False}
each_model = pytest.mark.parametrize("model", ["EEE", "VVV"])


def problem(seed):
    """Synthetic classes with two relevant variables, a redundant one, noise, and up to four outliers."""
    rng = np.random.default_rng(seed)
    n_classes, n_noise, n_outliers = rng.integers(2, 4), rng.integers(1, 3), seed % 5
    y = rng.permutation(np.arange(rng.integers(40, 60) * n_classes) % n_classes)
    means, mixing = 3 * rng.normal(size=(n_classes, 2)), np.eye(2) + 0.3 * rng.normal(size=(n_classes, 2, 2))
    relevant = means[y] + np.einsum("nij,nj->ni", mixing[y], rng.normal(size=(len(y), 2)))
    redundant = relevant @ rng.normal(size=2) + rng.normal(size=len(y))
    X = np.column_stack([relevant, redundant, rng.normal(size=(len(y), n_noise))])
    X[:n_outliers] += rng.choice([-1, 1], (n_outliers, X.shape[1])) * rng.uniform(15, 25, (n_outliers, X.shape[1]))
    return rng, rng.permutation(X, axis=1), y, n_outliers


@each_model
@pytest.mark.parametrize("seed", range(12))
def test_both_hypotheses_have_the_same_tbic_from_the_same_start(seed, model):
    rng, X, y, _ = problem(seed)
    *current, proposed = rng.permutation(X.shape[1])[: seed % 4 + 1].tolist()
    n_trimmed, start = int(rng.integers(0, 15)), random_start(y, 8, rng)
    sample, both = sort_by_class(X, y), [*current, proposed]

    grouping = best_fit([concentrate(partial(fit_to_kept, X[:, both], y, model), start, n_trimmed)])
    v = n_parameters(model, len(both), len(set(y)))
    run = concentrate(partial(no_grouping_to_kept, X[:, current], X[:, proposed], y, model), start, n_trimmed)
    no_grouping = max(run[1:], key=lambda fit: fit.tbic)
    expected = {
        Hypothesis(tuple(both)): (tbic(grouping.log_likelihood, v, len(y) - n_trimmed), grouping.kept),
        Hypothesis(tuple(current), proposed): (no_grouping.tbic, no_grouping.kept),
    }
    for hypothesis, (criterion, kept) in expected.items():
        with numerics():
            record = fit_hypotheses([hypothesis], model, sample, n_trimmed, start[sample.order][None, None])
        assert record.objective[0] == pytest.approx(criterion)
        assert (sample.unsorted(record.kept[0]) == kept).all()


@each_model
@pytest.mark.parametrize("seed", range(6))
def test_redda_is_the_same(seed, model):
    _, X, y, n_outliers = problem(seed)
    ours, engine = fit_redda(X, y, n_outliers / len(y), model, 10), REDDA(n_outliers / len(y), model).fit(X, y)
    assert engine.tbic_ == pytest.approx(ours.tbic) and (engine.trimmed_ == ~ours.kept).all()
    for name, values in zip(
        ["priors_", "means_", "covariances_"], zip(*ours.classes.values(), strict=True), strict=True
    ):
        np.testing.assert_allclose(getattr(engine, name), values)


@each_model
@pytest.mark.parametrize("seed", range(6))
def test_h_is_the_same_for_every_subset(seed, model):
    rng, X, y, _ = problem(seed)
    kept, sample = rng.random(len(y)) > 0.15, sort_by_class(X, y)
    criterion, moments = Criterion(model, sample, kept[sample.order]), m_step(X, y, kept, model)
    for p in range(1, X.shape[1] + 1):
        subsets = [list(subset) for subset in combinations(range(X.shape[1]), p)]
        np.testing.assert_allclose(criterion(subsets), [h(subset, *moments) for subset in subsets], atol=1e-9)


@each_model
@pytest.mark.parametrize("seed", range(10))
def test_the_stepwise_search_makes_the_same_moves(seed, model):
    _, X, y, n_outliers = problem(seed)
    steps = search_steps(X, y, n_outliers / len(y), model)
    engine = TBICSelector(n_outliers / len(y), model, **PAPER).fit(X, y)
    moves = engine.steps_.query("decision == 'accepted'")
    accepted = [step for step in steps if step.accepted]
    assert engine.selected_.tolist() == steps[-1].subset != []
    assert moves[["action", "variable"]].to_numpy().tolist() == [[step.action, step.variable] for step in accepted]
    np.testing.assert_allclose(moves["tbic_difference"], [step.differences[step.variable] for step in accepted])


@each_model
@pytest.mark.parametrize("seed", range(10))
def test_emst_finds_the_same_subset_and_trimming(seed, model):
    rng, X, y, n_outliers = problem(seed)
    p, gamma = int(rng.integers(1, 4)), n_outliers / len(y)
    ours = fit_emst(X, y, p, gamma, model)
    engine = MLSubsetSelector(p, gamma, model, "exhaustive", trim_on="all", screening=False, reweight=False).fit(X, y)
    assert engine.selected_.tolist() == ours.subset and (engine.trimmed_ == ~ours.kept).all()
    assert (engine.criterion_, engine.log_likelihood_) == pytest.approx((ours.h, ours.log_likelihood))


def read_draw(reference, name):
    X = pd.read_csv(reference / name)
    return X.drop(columns="label").to_numpy(), X["label"].to_numpy()


@pytest.mark.slow
@pytest.mark.parametrize(("name", "expected"), [("simulated.csv", [0, 1, 2]), ("greedy_trap.csv", [0, 1, 5])])
def test_the_plain_search_on_the_reference_draws(reference, name, expected):
    assert stepwise_search(*read_draw(reference, name), 0.05) == expected


def test_plain_emst_on_the_reference_draw(reference):
    found = fit_emst(*read_draw(reference, "simulated.csv"), 3, 0.05)
    assert found.subset == [0, 1, 2] and found.kept.sum() == 480 and not found.kept[500:].any()


def test_units_change_nothing():
    _, X, y, _ = problem(2)
    rescaled = X * np.geomspace(1e-4, 1e4, X.shape[1])
    assert stepwise_search(rescaled, y, 0.05) == stepwise_search(X, y, 0.05)
    first, second = fit_emst(rescaled, y, 2, 0.05), fit_emst(X, y, 2, 0.05)
    assert first.subset == second.subset and first.log_likelihood == pytest.approx(second.log_likelihood)


def test_a_copied_column_is_not_chosen_twice():
    _, X, y, _ = problem(0)
    padded = np.column_stack([X, X])
    assert [j % X.shape[1] for j in stepwise_search(padded, y, 0)] == stepwise_search(X, y, 0)
    assert fit_emst(padded, y, 2, 0).subset == fit_emst(X, y, 2, 0).subset


@pytest.mark.parametrize("fit", [fit_redda, stepwise_search, lambda X, y, *rest: fit_emst(X, y, 2, *rest)])
def test_bad_input_is_named(fit):
    _, X, y, _ = problem(0)
    for arguments, message in [
        ((X, y, 5), "gamma must be"),
        ((X, y[1:], 0.05), "a row for each label"),
        ((np.where(X > 2, np.nan, X), y, 0.05), "missing or infinite"),
        ((X * (np.arange(X.shape[1]) > 0), y, 0.05), "are constant"),
        ((X, 0 * y, 0.05), "at least two classes"),
        ((X, np.where(y == 1, np.nan, y), 0.05), "a label for every row"),
        ((X, y, 0.05, "VEV"), "use rvs_nb.REDDA"),
    ]:
        with pytest.raises(ValueError, match=message):
            fit(*arguments)


def test_what_the_plain_code_cannot_do_is_refused():
    X, y = np.random.default_rng(0).normal(size=(12, 200)), np.arange(12) % 2
    with pytest.raises(ValueError, match="singular"):
        fit_redda(X, y, 0.1)
    with pytest.raises(ValueError, match="too many subsets"):
        fit_emst(X, y, 4, 0.1)
    with pytest.raises(ValueError, match="p must be from 1"):
        fit_emst(X[:, :2], y, 3, 0)
    with pytest.raises(ValueError, match="singular"):
        fit_emst(X[:, :8], y, 7, 0)
