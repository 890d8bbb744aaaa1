"""What is wrong with a sample: its spectrum, its class or its label."""

from functools import partial

from .. import _submodule

__getattr__ = partial(_submodule, __name__)
