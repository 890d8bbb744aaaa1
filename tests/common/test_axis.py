"""Column names as points of an axis."""

import numpy as np
import pytest

from rvs_nb.common.axis import axis_unit, axis_value, axis_values, spectral_axis
from rvs_nb.common.interpolation import rounded_matches


@pytest.mark.parametrize("name", ["1728", 1728.0, "X1728", "1728 cm-1", "1728,0", "1 728", "1,728.0"])
def test_spellings_of_one_point(name):
    assert axis_value(name) == 1728


def test_a_unit_is_named_only_if_the_text_states_it():
    assert [axis_unit(text) for text in ["1728 cm-1", "Wavenumbers", "400nm", "1728"]] == ["cm⁻¹", "cm⁻¹", "nm", None]


def test_a_family_of_names_is_an_axis_unless_it_counts():
    assert axis_values(f"band{point}" for point in range(1000, 1010, 2)).tolist() == [1000, 1002, 1004, 1006, 1008]
    assert axis_values(f"gene{number}" for number in range(1000, 1010)) is None
    assert axis_values(["1728", "height"]) is None


def test_numbered_columns_are_no_spectrum():
    assert spectral_axis(["x1", "x2", "x3"]) is None
    assert spectral_axis(["X1730", "X1728"]).tolist() == [1730, 1728]


def test_a_rounded_axis_is_told_from_another():
    measured = 799.892 + 1.93 * np.arange(6)
    assert rounded_matches(measured.round()[1:], measured).tolist() == [-1, 0, 1, 2, 3, 4]
    assert rounded_matches(np.arange(800.0, 812, 2.5), measured) is None
