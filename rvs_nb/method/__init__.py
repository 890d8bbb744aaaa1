"""The estimators, which check their input and call the engine."""

from functools import partial

from .. import _submodule

__getattr__ = partial(_submodule, __name__)
