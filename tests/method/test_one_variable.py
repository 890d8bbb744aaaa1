"""A signal that lies in a single variable, among few rows, of which one has a wrong label."""

import numpy as np
import pytest

from rvs_nb import BaggedREDDA, TBICSelector
from rvs_nb.engine.gaussian import sort_by_class
from rvs_nb.ensemble.cross_check import cross_check


@pytest.mark.parametrize("safeguards", [False, True])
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


def test_every_member_of_the_bag_takes_the_variable():
    X, y = np.random.default_rng(0).normal(size=(40, 200)), np.arange(40) % 2
    X[:, 30] += 8 * y
    bagged = BaggedREDDA(progress=False).fit(X, y)
    assert (bagged.members_.subsets[:, 0] == 30).all()
    assert bagged.frequencies_[30] == bagged.frequencies_.max() == 1


def test_a_wrong_label_does_not_confirm_itself_when_the_classes_are_far_apart():
    X, y = np.random.default_rng(0).normal(size=(40, 10)), np.arange(40) // 20
    X += 100 * y[:, None]
    y[19] = 1
    check = cross_check(sort_by_class(X, y), np.arange(40), np.random.default_rng(0))
    assert (np.vstack(check.evidence.scores)[:, 19].argmax(axis=1) == 0).all()
