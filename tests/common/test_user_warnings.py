"""A warning names the user's own line, however deep in the library it arises."""

import numpy as np
import pytest
from sklearn.preprocessing import StandardScaler

from rvs_nb import TBICSelector, read_table
from rvs_nb.common.user_warnings import counted_noun, listed
from rvs_nb.method.pipelines import SpectralPipeline

NOISE, LABELS = np.random.default_rng(0).normal(size=(40, 30)), np.arange(40) % 2


@pytest.mark.parametrize(
    "model", [TBICSelector(), SpectralPipeline([("scale", StandardScaler()), ("select", TBICSelector())])]
)
def test_a_warning_of_a_fit_points_to_its_caller(model):
    with pytest.warns(UserWarning, match="Nothing was selected") as caught:
        model.fit(NOISE, LABELS)
    assert {warning.filename for warning in caught} == {__file__}


def test_a_warning_of_the_reader_points_to_its_caller():
    with pytest.warns(UserWarning, match="differ only in case") as caught:
        read_table(b"label,x1,x2\noak,1,2\nOak,3,4\nelm,5,6\nelm,7,9\n", verbose=False)
    assert {warning.filename for warning in caught} == {__file__}


def test_lists_and_counts_in_a_message():
    assert listed(range(5), most=2) == "0, 1 and 3 more"
    assert listed([]) == "none"
    assert [counted_noun(count, "row") for count in (1, 2)] == ["1 row", "2 rows"]
