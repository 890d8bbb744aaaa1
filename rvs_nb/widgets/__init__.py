"""The small widgets of the later chapters."""

from functools import partial

from .. import _submodule

__getattr__ = partial(_submodule, __name__)
