"""Many quick classifiers on subsamples, and what their out-of-bag predictions tell."""

from functools import partial

from .. import _submodule

__getattr__ = partial(_submodule, __name__)
