"""Our own measurements. They stay in the checkout, and the wheel leaves them out."""

from functools import partial

from .. import _submodule

__getattr__ = partial(_submodule, __name__)
