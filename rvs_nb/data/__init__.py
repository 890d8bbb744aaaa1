"""Data sets, spoiling, preprocessing, and `read_table`."""

from functools import partial

from .. import _submodule

__getattr__ = partial(_submodule, __name__)
