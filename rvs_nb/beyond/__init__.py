"""The methods that go beyond the paper, which the last chapters of the course build and the library uses."""

from functools import partial

from .. import _submodule

__getattr__ = partial(_submodule, __name__)
