"""Bounds on the stored results. One that the library misses is an expected failure, which says why."""

import pandas as pd
import pytest


@pytest.fixture(scope="module")
def stored(root):
    return lambda name: pd.read_csv(root / "nbs" / "benchmarks" / "results" / f"{name}.csv")


def accuracy_over(stored, method, baseline, small):
    """The difference in accuracy, with a row for each data set and a column for each kind of label."""
    by_set = stored("accuracy").pivot_table("accuracy", "data", ["small", "method", "labels"])[small]
    return by_set[method] - by_set[baseline]


@pytest.mark.parametrize(
    "small", [False, pytest.param(True, marks=pytest.mark.xfail(reason="with 45 clean rows, one set is 0.038 behind"))]
)
def test_bagging_is_never_far_behind_ridge_lda(stored, small):
    assert (accuracy_over(stored, "Bagged", "Ridge LDA", small).min() > -0.03).all()


@pytest.mark.parametrize(
    "small", [False, pytest.param(True, marks=pytest.mark.xfail(reason="with 45 rows, few variables clear the hurdle"))]
)
def test_the_list_predicts_better_than_pls_da(stored, small):
    assert (accuracy_over(stored, "TBIC", "PLS-DA", small).mean() > 0).all()


@pytest.mark.parametrize(
    ("method", "small"),
    [
        ("Bagged", False),
        pytest.param("TBIC", False, marks=pytest.mark.xfail(reason="the share is 1.04%")),
        pytest.param("Bagged", True, marks=pytest.mark.xfail(reason="with 45 rows, the share is 2.0%")),
        pytest.param("TBIC", True, marks=pytest.mark.xfail(reason="with 45 rows, the share is 4.5%")),
    ],
)
def test_a_prediction_above_99_per_cent_is_seldom_wrong(stored, method, small):
    rows = stored("accuracy").query("method == @method and small == @small and labels == 'clean'")
    assert rows["confident_errors"].mean() / rows["confident"].mean() <= 0.01


@pytest.mark.parametrize(
    "level",
    [
        "γ = 0",
        "γ = 0.25",
        pytest.param(
            "γ = auto", marks=pytest.mark.xfail(reason="the hurdle aims at 5% itself, and 5.3% of the draws select")
        ),
        pytest.param(
            "γ = 0.05", marks=pytest.mark.xfail(reason="the hurdle aims at 5% itself, and 5.4% of the draws select")
        ),
    ],
)
def test_pure_noise_seldom_selects_anything(stored, level):
    assert (stored("pure_noise")[level] > 0).mean() <= 0.05


@pytest.mark.xfail(reason="at a given γ of 0.05, the recall falls by 0.051")
def test_bagging_at_a_given_level_spares_a_rare_class(stored):
    recall = stored("rare_class").pivot_table("recall", "method", "gamma").loc["Bagged"]
    assert recall["0.05"] >= recall["0"] - 0.05


@pytest.mark.parametrize(
    "data",
    [
        "coffee",
        "meat",
        "olive oil",
        pytest.param(
            "purees",
            marks=pytest.mark.xfail(
                reason="a suspect label must be more likely wrong than right, which 62% of them are"
            ),
        ),
    ],
)
def test_the_audit_suspects_most_wrong_labels(stored, data):
    assert stored("audit").query("data == @data")["wrong, suspect"].mean() >= 0.85
