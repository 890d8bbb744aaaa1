import numpy as np
import pandas as pd
import pytest
from rapidfuzz.distance import Hamming, Levenshtein

from rvs_nb import REDDA, MLSubsetSelector, TBICSelector, hamming, levenshtein, monitor_gamma
from rvs_nb.data.simulation import simulate_experiment
from rvs_nb.display.findings import path_as_text
from rvs_nb.method.monitoring import split_into_runs, suggest_gamma
from tools.benchmarks.protocol import load_data_set


@pytest.mark.parametrize("seed", range(5))
def test_distances_are_metrics_and_agree_with_rapidfuzz(seed):
    for masks in np.random.default_rng(seed).random((100, 3, 9)) < 0.3:
        a, b, c = (np.flatnonzero(mask).tolist() for mask in masks)
        assert hamming(a, b) == hamming(*masks[:2]) == Hamming.distance(*masks[:2].tolist())
        assert levenshtein(a[::-1], b) == Levenshtein.distance(a, b)
        for d in (hamming, levenshtein):
            assert d(a, a) == 0 and d(a, b) == d(b, a) and (d(a, b) == 0) == (a == b)
            assert d(a, c) <= d(a, b) + d(b, c)
            assert d(a, b, tolerance=1) == d(b, a, tolerance=1) <= d(a, b)


def test_tolerance_pairs_each_variable_once():
    assert hamming([997], [996, 998], tolerance=1) == levenshtein([997], [996, 998], tolerance=1) == 1
    with pytest.raises(ValueError, match="tolerance"):
        hamming([1], [2], tolerance=-1)


@pytest.mark.slow_after_first
@pytest.mark.parametrize("selector", [TBICSelector(), MLSubsetSelector(3)], ids=["TBIC", "ML"])
@pytest.mark.parametrize(("outliers", "wrong"), [(0, 0), (0, 50), (50, 30)])
def test_suggested_gamma(selector, outliers, wrong):
    data = simulate_experiment(n_outliers=outliers, n_mislabelled=wrong, random_state=7)
    path = monitor_gamma(selector, data.X, data.y)
    table = path.table.set_index("gamma")
    assert table.index.tolist() == pytest.approx(np.linspace(0.25, 0, 11))
    assert -0.02 <= path.suggested_gamma - len(data.spoiled) / len(data.X) <= 0.06
    assert table["subset"][path.suggested_gamma] == ("x1", "x2", "x3")
    assert table["trimmed"].map(len).tolist() == [int(len(data.X) * gamma + 1e-9) for gamma in table.index]
    assert table["hamming"].iloc[-1] == len(set(table["subset"].iloc[-1]) ^ set(table["subset"].iloc[-2]))


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_a_failed_level_is_marked_and_small_classes_start_lower():
    X, y = np.random.default_rng(0).normal(size=(20, 10)), np.arange(20) % 2
    selector = MLSubsetSelector(7, model="VVV", n_init=2)
    table = monitor_gamma(selector, X, y, gammas=[0, 0.4, 0.1]).table
    assert table["status"][0].startswith("failed: n_features=7") and table["subset"].notna().tolist() == [
        False,
        True,
        True,
    ]
    assert monitor_gamma(selector, X, y).table["gamma"][0] == 0.1


def test_a_run_of_levels_ends_at_a_gap_or_at_its_full_length():
    levels = [0.3, 0.2, 0.175, 0.15, 0.125, 0.0]
    assert split_into_runs(levels, longest=3) == [[0.3], [0.2, 0.175, 0.15], [0.125], [0.0]]


def test_a_level_starts_from_the_one_above_and_still_sees_masking(experiment):
    path = monitor_gamma(TBICSelector(), experiment.X, experiment.y, [0.075, 0.05, 0.025, 0])
    assert path.table["subset"][0] == path.table["subset"][1] == ("x1", "x2", "x3")
    assert "accepted" not in path.fits[1].steps_["decision"].tolist()
    assert set(path.table["subset"][3]) - {"x1", "x2", "x3"}


@pytest.mark.slow_after_first
@pytest.mark.parametrize("kind", [TBICSelector, lambda **settings: MLSubsetSelector(2, **settings)], ids=["TBIC", "ML"])
def test_without_screening_every_level_starts_afresh(experiment, kind):
    X, y = experiment.X.iloc[:, :5], experiment.y
    in_path = monitor_gamma(kind(screening=False), X, y, [0.05, 0.025]).fits[1]
    fresh = kind(gamma=0.025, screening=False).fit(X, y)
    log = "steps_" if hasattr(fresh, "steps_") else "history_"
    pd.testing.assert_frame_equal(getattr(in_path, log), getattr(fresh, log))


@pytest.mark.slow_after_first
@pytest.mark.parametrize("gammas", [[0.1, 0.05, 0], np.linspace(0, 0.15, 16)], ids=["far apart", "two runs"])
def test_workers_do_not_change_the_path(experiment, gammas):
    one, two = (monitor_gamma(TBICSelector(), experiment.X, experiment.y, gammas, n_jobs=n) for n in (1, 2))
    pd.testing.assert_frame_equal(one.table, two.table, check_exact=True)


@pytest.mark.parametrize(
    ("selector", "gammas", "message"),
    [
        (REDDA(), None, "needs a TBICSelector"),
        (TBICSelector(), [0.6], "0.5"),
        (TBICSelector(), [], "empty"),
        (MLSubsetSelector(99), None, "largest size"),
    ],
)
def test_bad_arguments(experiment, selector, gammas, message):
    with pytest.raises(ValueError, match=message):
        monitor_gamma(selector, experiment.X, experiment.y, gammas)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["meat", "olive oil"])
@pytest.mark.parametrize("safeguards", [True, False])
def test_unspoiled_spectra_get_a_low_level_and_a_reason_that_the_table_bears_out(data_folder, name, safeguards):
    X, y, groups = load_data_set(name)
    path = monitor_gamma(TBICSelector(safeguards=safeguards), X, y, groups=groups)
    row = path.table.set_index("gamma").loc[path.suggested_gamma]
    assert path.suggested_gamma <= 0.125
    assert pd.Series(y)[list(row["trimmed"])].value_counts().div(pd.Series(y).value_counts()).max() <= 0.5
    assert f"{path.table['n_implausible'].max()} row" in path.reason and f"trims {row['n_trimmed']}" in path.reason
    assert max(map(len, path_as_text(path).splitlines())) <= 80


def test_noise_is_called_weak_evidence():
    rng = np.random.default_rng(0)
    path = monitor_gamma(TBICSelector(), rng.normal(size=(80, 40)), np.arange(80) % 2)
    assert "evidence is weak" in path.reason


def test_an_unstable_subset_is_called_so():
    columns = {"gamma": [0.1, 0.05, 0], "subset": [("a",), ("b",), ("c",)], "hamming": [None, 2, 2]}
    table = pd.DataFrame(columns).assign(n_trimmed=[10, 5, 0], n_implausible=[2, 2, 0], largest_class_loss=0.1)
    gamma, reason = suggest_gamma(table)
    assert gamma == 0.05 and "No subset is stable" in reason
