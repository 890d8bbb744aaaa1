"""Each module of this package is imported when it is first used."""

from functools import partial

from .. import _submodule

__getattr__ = partial(_submodule, __name__)
