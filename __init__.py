"""Fareline: optimal transit fares and frequencies from a GTFS feed.

This folder is both a Python package and a QGIS plugin. QGIS must never load the engine's
libraries, so everything here is imported on first use.
"""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .common.errors import FarelineError, InfeasibleError, InputError
    from .pipeline.api import (
        assign,
        demo,
        export,
        inspect,
        load,
        optimize,
        review,
        sensitivity,
        sweep,
    )
    from .pipeline.results import Results

__version__ = "0.1.0"
__all__ = [
    "FarelineError",
    "InfeasibleError",
    "InputError",
    "Results",
    "assign",
    "demo",
    "export",
    "inspect",
    "load",
    "optimize",
    "review",
    "sensitivity",
    "sweep",
]


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(".pipeline.api", __name__), name)


def classFactory(iface: Any) -> Any:
    """QGIS's entry point."""
    from .plugin.main import FarelinePlugin

    return FarelinePlugin(iface)
