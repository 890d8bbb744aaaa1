"""The method in plain loops, as the course builds it. It is slow, and it is what the engine is tested against."""

from .emst import fit_emst
from .stepwise import stepwise_search
from .tbic import fit_redda

__all__ = ["fit_emst", "fit_redda", "stepwise_search"]
