"""The reports, each of which is one web page."""

from .page import write_report

__all__ = ["write_report"]
