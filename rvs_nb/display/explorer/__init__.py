"""The explorer: a widget that fits a selector to spectra, and shows what it found."""

from .widget import starches_explorer

__all__ = ["starches_explorer"]
