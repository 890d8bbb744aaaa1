import re
from collections import Counter

import nbformat
import numpy as np
import pytest

from tools.benchmarks.protocol import ALL_DATA_SETS, DATA_SETS, load_data_set, spoiled_fold

FOLD = {"repeat": 1, "fold": 2}


def test_the_table_of_data_sets_gives_their_true_sizes(root, data_folder):
    page = nbformat.read(root / "nbs" / "benchmarks" / "01_protocol.ipynb", 4).cells[0].source
    rows = re.findall(r"(?m)^\| `(.+?)` \|.*?\| (\d+) × (\d+) \| (\d+) \|", page)
    assert [name for name, *_ in rows] == ALL_DATA_SETS
    assert ALL_DATA_SETS[:15] == DATA_SETS
    for name, *sizes in rows:
        X, y, _ = load_data_set(name)
        assert [*X.shape, len(set(y))] == list(map(int, sizes)), name


@pytest.mark.parametrize("name", ["olive oil", "raman_porkfat"])
def test_replicates_stay_in_one_fold(data_folder, name):
    X, _, groups = load_data_set(name)
    specimen_of = {row.tobytes(): group for row, group in zip(X, groups, strict=True)}
    fold = spoiled_fold(name, **FOLD)
    train, test = ({specimen_of[row.tobytes()] for row in rows} for rows in (fold.X, fold.X_test))
    assert not train & test and len(train | test) < len(X)


@pytest.mark.parametrize("name", ["olive oil", "tab_olive_areas", "nir_eggs", "nir_grapevine"])
def test_the_small_variant_has_whole_specimens_and_every_class(data_folder, name):
    whole, small = (spoiled_fold(name, **FOLD, wrong=0, small=small) for small in (False, True))
    taken = np.isin(whole.groups, small.groups)
    assert np.array_equal(small.X, whole.X[taken]) and np.array_equal(small.X_test, whole.X_test)
    counts = Counter(small.y)
    assert counts.keys() == set(whole.y) and min(counts.values()) >= 5
    assert 45 <= len(small.y) < max(45, 5 * len(counts)) + max(Counter(small.groups).values())
    assert len(spoiled_fold(name, **FOLD, wrong=0.2, small=True).wrong) == round(0.2 * len(small.y))
