"""Fareline's entry in the Processing toolbox."""

from __future__ import annotations

from qgis.core import QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from ..files import ICON
from .assign import Assign
from .export import Export
from .import_gtfs import ImportGtfs
from .optimize import Optimize
from .review import ReviewAlgorithm
from .setup import SetUp
from .sweep import SweepAlgorithm


class Provider(QgsProcessingProvider):
    def id(self) -> str:
        return "fareline"

    def name(self) -> str:
        return "Fareline"

    def icon(self) -> QIcon:
        return QIcon(str(ICON))

    def svgIconPath(self) -> str:
        return str(ICON)

    def loadAlgorithms(self) -> None:
        for algorithm in (
            ImportGtfs,
            Assign,
            ReviewAlgorithm,
            Optimize,
            SweepAlgorithm,
            Export,
            SetUp,
        ):
            self.addAlgorithm(algorithm())
