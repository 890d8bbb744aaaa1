"""The paper's numerics, on arrays alone."""

from functools import partial

from .. import _submodule

__getattr__ = partial(_submodule, __name__)
