"""The widgets and the explorer."""

from functools import partial

from .. import _submodule

__getattr__ = partial(_submodule, __name__)
