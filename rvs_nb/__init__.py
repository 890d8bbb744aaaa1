"""Robust variable selection for model-based classification."""

from .app.saved import load, save
from .data.tables import read_table
from .method.distances import hamming, levenshtein
from .method.ml_subset import MLSubsetSelector
from .method.monitoring import monitor_gamma
from .method.redda import REDDA
from .method.stepwise import TBICSelector
from .method.subset_size import sweep_sizes

__all__ = ["REDDA", "MLSubsetSelector", "TBICSelector", "hamming", "levenshtein", "load", "monitor_gamma", "read_table", "save", "sweep_sizes"]
