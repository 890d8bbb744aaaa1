"""A signal that lies in a single variable, among few rows, of which one has a wrong label."""

import numpy as np
import pytest

from rvs_nb import TBICSelector

TAKEN_FOR_DIFFUSE = pytest.mark.xfail(reason="A limit that the reference states: it can look diffuse.", strict=True)


@pytest.mark.parametrize("safeguards", [False, pytest.param(True, marks=TAKEN_FOR_DIFFUSE)])
def test_the_list_is_short_and_the_wrong_label_is_trimmed(safeguards):
    sizes, is_trimmed = [], []
    for seed in range(10):
        X, y = np.random.default_rng(seed).normal(size=(39, 60)), np.arange(39) // 20
        X[:, 30] += 8 * y
        y[3] = 1
        selector = TBICSelector(safeguards=safeguards, progress=False).fit(X, y)
        sizes.append(len(selector.selected_))
        is_trimmed.append(selector.trimmed_[3])
    assert np.mean(sizes) < 3 and np.mean(is_trimmed) >= 0.9
