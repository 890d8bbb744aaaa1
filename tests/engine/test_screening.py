"""The closed forms of the screening, against the differences that the paper's full search fits."""

import numpy as np
import pytest

from rvs_nb import TBICSelector
from rvs_nb.data.coffee import load_coffee


def both_searches(data, **settings):
    return [TBICSelector(screening=flag, **settings).fit(data.X, data.y) for flag in (True, False)]


@pytest.mark.parametrize("model", ["EEE", "VVV", "VVI"])
def test_without_trimming_the_closed_form_is_exact(experiment, model):
    screened, full = both_searches(experiment, gamma=0, model=model, swap=False, max_features=4)
    assert screened.steps_["subset"].tolist() == full.steps_["subset"].tolist()
    shortlisted = (screened.rounds_ >= 2).to_numpy()
    assert shortlisted.sum() > len(screened.steps_) + 10
    np.testing.assert_allclose(
        screened.differences_.to_numpy()[shortlisted], full.differences_.to_numpy()[shortlisted], atol=1e-6
    )


def test_an_accepted_difference_is_the_one_that_the_full_search_finds(experiment):
    screened, full = (fit.steps_.query("decision == 'accepted'") for fit in both_searches(experiment))
    assert screened["variable"].tolist() == full["variable"].tolist()
    np.testing.assert_allclose(screened["tbic_difference"], full["tbic_difference"], rtol=0.02)


def test_no_move_is_accepted_without_c_steps():
    fit = TBICSelector().fit(*load_coffee())
    accepted = fit.steps_.query("decision == 'accepted'")
    assert len(accepted) >= len(fit.selected_) > 0
    for step, move in accepted.iterrows():
        assert fit.rounds_.loc[step, move["variable"]] == 3
        assert fit.differences_.loc[step, move["variable"]] == move["tbic_difference"]
