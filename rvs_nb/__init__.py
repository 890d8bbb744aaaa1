"""Robust variable selection for model-based classification.

Importing the numerical libraries takes seconds, and `rvs-nb --help` needs none of them. So each public name, and each
module, is imported when it is first used.
"""

from importlib import import_module
from importlib.util import find_spec
from types import ModuleType
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from .saving.model_file import load, save
    from .checking.validation import validate
    from .method.cell_cleaner import CellCleaner
    from .data.tables import read_table
    from .method.bagged import BaggedREDDA
    from .method.discovery import discover
    from .method.distances import hamming, levenshtein
    from .method.ml_subset import MLSubsetSelector
    from .method.monitoring import monitor_gamma
    from .method.redda import REDDA
    from .method.stepwise import TBICSelector
    from .method.subset_size import sweep_sizes
    from .method.wrong_labels import find_wrong_labels

    __version__: str

__all__ = ["REDDA", "BaggedREDDA", "CellCleaner", "MLSubsetSelector", "TBICSelector", "discover", "find_wrong_labels", "hamming", "levenshtein", "load", "monitor_gamma", "read_table", "save", "sweep_sizes", "validate"]

_DEFINED_IN = {
    "REDDA": "method.redda",
    "BaggedREDDA": "method.bagged",
    "CellCleaner": "method.cell_cleaner",
    "MLSubsetSelector": "method.ml_subset",
    "TBICSelector": "method.stepwise",
    "discover": "method.discovery",
    "find_wrong_labels": "method.wrong_labels",
    "hamming": "method.distances",
    "levenshtein": "method.distances",
    "load": "saving.model_file",
    "monitor_gamma": "method.monitoring",
    "read_table": "data.tables",
    "save": "saving.model_file",
    "sweep_sizes": "method.subset_size",
    "validate": "checking.validation",
}


def _submodule(package: str, name: str) -> ModuleType:
    """Import a module of a package, so that `rvs_nb.data.tables` works after a bare `import rvs_nb`."""
    if name.startswith("_") or not name.isidentifier() or find_spec(f"{package}.{name}") is None:
        raise AttributeError(f"module {package!r} has no attribute {name!r}")
    return import_module(f"{package}.{name}")


def _installed_version() -> str:
    from importlib.metadata import PackageNotFoundError, version

    try:
        return version(__name__)
    except PackageNotFoundError:  # a checkout that was never installed
        return "0+unknown"


if not TYPE_CHECKING:  # a type checker that saw __getattr__ would accept any misspelt name

    def __getattr__(name: str) -> object:
        if name in _DEFINED_IN:
            value = getattr(import_module(f"{__name__}.{_DEFINED_IN[name]}"), name)
        elif name == "__version__":
            value = _installed_version()
        else:
            value = _submodule(__name__, name)
        globals()[name] = value
        return value


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__, "__version__"})
