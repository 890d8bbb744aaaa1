"""Validation of a model, and the stability of its variables."""

from functools import partial

from .. import _submodule

__getattr__ = partial(_submodule, __name__)
