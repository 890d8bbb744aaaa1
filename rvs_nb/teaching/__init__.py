"""What the course needs around the method: checks, figures, and the student's copy."""

from functools import partial

from .. import _submodule

__getattr__ = partial(_submodule, __name__)
