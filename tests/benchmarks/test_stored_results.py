"""The stored results of the studies and the benchmarks are those that the code gives."""

import io

import pandas as pd
import pytest

from tools.benchmarks.rules import FAILURES
from tools.studies import all_studies, results_file

STUDIES = all_studies()
FOLD = {"repeat": 1, "fold": 2}
SAMPLED = [
    ("simulation", {"seed": 7}),
    pytest.param("simulation", {"seed": 93}, marks=pytest.mark.slow),
    ("outlier_range", {"outlier_range": 20, "seed": 3}),
    ("sensitivity", {"seed": 11, "outliers": 30, "wrong": 50}),
    ("sensitivity", {"seed": 64, "outliers": 50, "wrong": 0}),
    pytest.param("gamma_rule", {"seed": 104, "outliers": 50, "wrong": 50}, marks=pytest.mark.slow),
    ("accuracy", {"data": "olive oil", **FOLD, "labels": "clean", "small": False}),
    ("accuracy", {"data": "coffee", **FOLD, "labels": "20% at random", "small": False}),
    ("accuracy", {"data": "raman_porkfat", **FOLD, "labels": "20% at random", "small": True}),
    ("accuracy", {"data": "tab_olive_areas", **FOLD, "labels": "one-way", "small": False}),
    ("wrong_labels", {"data": "olive oil", **FOLD, "labels": "one-way", "small": False}),
    ("automatic_level", {"seed": 104, "outliers": 50, "wrong": 30}),
    ("false_synthetic", {"case": "60 × 200, k = 3, d = 1.5", "seed": 1003}),
    ("false_real", {"data": "nir_tecator", "fold": 1, "labels": "clean"}),
    ("equal_length", {"data": "nir_tecator", **FOLD, "labels": "one-way"}),
    *[("audit", {"data": data, **FOLD}) for data in ("coffee", "meat", "olive oil", "purees")],
    ("meat_subset", {"seed": 5}),
    ("probabilities", {"data": "nir_tecator", "wrong": 0}),
    ("faulty_spectra", {"data": "coffee", **FOLD}),
    ("validation", {"data": "coffee", "repeat": 0, "fold": 1}),
    ("known_truths", {"seed": 4}),
    ("unknown_classes", {"data": "olive oil", "fold": 1}),
    ("mixtures", {"data": "visnir_grapes", "fold": 1}),
    ("cells", {"data": "olive oil", **FOLD, "damage": "5% empty"}),
    ("rare_class", {"seed": 3}),
    ("pure_noise", {"shape": "60 × 500, 3 classes", "seed": 0}),
    *[
        ("rules", {"rule": rule, "data": "nir_tecator", "small": True, "labels": "20% at random"})
        for rule in ("default", "later rounds", "hurdle", "calibration")
    ],
    *[("named_failures", {"rule": rule, "seed": 1}) for rule in FAILURES],
]


@pytest.mark.parametrize(("name", "task"), SAMPLED, ids=str)
def test_stored_results_are_current(request, name, task):
    if name in ("meat_subset", "known_truths") or task.get("data", "coffee") != "coffee":
        request.getfixturevalue("data_folder")
    stored = pd.read_csv(results_file(STUDIES[name]))
    assert len(stored.drop_duplicates(list(task))) == len(STUDIES[name].tasks)
    old = stored[(stored[list(task)] == pd.Series(task)).all(axis=1)].reset_index(drop=True)
    fresh = pd.read_csv(io.StringIO(pd.DataFrame(STUDIES[name].rows(task)).to_csv(index=False)))
    pd.testing.assert_frame_equal(fresh, old, check_dtype=False, atol=1e-4, obj=f"{name}.csv, which may be stale,")


def test_each_study_has_a_file_and_each_file_a_study(root):
    assert {results_file(study) for study in STUDIES.values()} == set(root.glob("nbs/*/results/*.csv"))
