"""Plots, the widgets of the reference, the explorer and the reports."""

from functools import partial

from .. import _submodule

__getattr__ = partial(_submodule, __name__)
