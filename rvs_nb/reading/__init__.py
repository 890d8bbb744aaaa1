"""From a file to its cells, and from the cells to a table of spectra."""

from functools import partial

from .. import _submodule

__getattr__ = partial(_submodule, __name__)
