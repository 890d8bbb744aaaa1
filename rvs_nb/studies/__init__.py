"""The paper's studies, and the baselines that it compares with."""

from functools import partial

from .. import _submodule

__getattr__ = partial(_submodule, __name__)
