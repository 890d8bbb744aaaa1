"""The model file, and its migrations."""

from functools import partial

from .. import _submodule

__getattr__ = partial(_submodule, __name__)
