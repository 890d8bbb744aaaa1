"""The interface of the members is enough to judge, average and set a cut-off with a kind that has no short list."""

from dataclasses import dataclass

import numpy as np

from rvs_nb.auditing.auditor import out_of_bag_cutoff
from rvs_nb.engine.gaussian import sort_by_class
from rvs_nb.ensemble.cross_check import OutOfBag, rank_suspects, signal_strength
from rvs_nb.ensemble.members import UNUSED, Evaluation, fit_members
from rvs_nb.ensemble.subsamples import draw_bags
from rvs_nb.method.bagged import averaged


@dataclass
class NearestMeans:
    """Members with unit covariances on all the variables."""

    means: np.ndarray  # (M, G, P)

    def evaluate(self, columns, centre=None):
        rows = columns.T if centre is None else columns.T + centre
        squares = np.square(rows[None, :, None] - self.means[:, None]).sum(axis=3)
        return Evaluation(-squares / 2, squares / len(columns))

    def log_peaks(self):
        return np.zeros(self.means.shape[:2])

    def reads(self, n_columns):
        return np.ones((len(self.means), n_columns), bool)


def test_another_kind_of_member_finds_wrong_labels_and_outliers():
    rng, truth = np.random.default_rng(0), np.arange(80) % 2
    X, y = rng.normal(size=(80, 30)) + 2 * truth[:, None], truth.copy()
    y[:4], X[10] = 1 - y[:4], X[10] + 40 * (-1) ** np.arange(30)
    sample = sort_by_class(X, y)
    bags = draw_bags(sample.codes, np.arange(80), 8, rng)
    rows = X[sample.order]
    members = NearestMeans(np.array([[np.median(rows[bag & (sample.codes == g)], 0) for g in (0, 1)] for bag in bags]))

    predictions = OutOfBag(members, bags, sample)
    assert signal_strength(predictions.posterior, sample.codes) > 5
    assert set(sample.order[rank_suspects(predictions.posterior, predictions, 0.1).observations[:5]]) == {
        0,
        1,
        2,
        3,
        10,
    }
    of_members = members.evaluate(X.T).log_joint
    log_joint = averaged(of_members, of_members[:0], np.ones(1))
    assert np.delete(log_joint.argmax(axis=1) == truth, 10).all()
    assert np.flatnonzero(np.logaddexp.reduce(log_joint, axis=1) < out_of_bag_cutoff(predictions, 0.1)).tolist() == [10]


def test_a_short_list_reads_only_its_own_variables():
    sample = sort_by_class(np.random.default_rng(0).normal(size=(20, 4)), np.arange(20) % 2)
    members = fit_members(sample, np.ones((2, 20), bool), np.array([[3, 0], [1, UNUSED]]))
    assert members.reads(4).tolist() == [[True, False, False, True], [False, True, False, False]]
