"""Robust variable selection for model-based classification."""

from .method.redda import REDDA
from .method.stepwise import TBICSelector

__all__ = ["REDDA", "TBICSelector"]
