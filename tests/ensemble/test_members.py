"""The members of an ensemble."""

import numpy as np

from rvs_nb.engine.gaussian import sort_by_class
from rvs_nb.ensemble.members import UNUSED, fit_members


def test_a_short_list_reads_only_its_own_variables():
    sample = sort_by_class(np.random.default_rng(0).normal(size=(20, 4)), np.arange(20) % 2)
    members = fit_members(sample, np.ones((2, 20), bool), np.array([[3, 0], [1, UNUSED]]))
    assert members.reads(4).tolist() == [[True, False, False, True], [False, True, False, False]]
