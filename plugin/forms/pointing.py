"""Marks the field of a setting that was refused, and brings it into view."""

from __future__ import annotations

from qgis.gui import QgsCollapsibleGroupBoxBasic
from qgis.PyQt.QtCore import QTimer
from qgis.PyQt.QtWidgets import QScrollArea, QTabWidget, QWidget

from ..errors import Problem
from ..study.catalogue import GIVEN_PLANS
from .field import Field


def point_to(pages: QTabWidget, problem: Problem, go: bool = True) -> None:
    """Mark the field at fault and, with `go`, turn to its page and give it the focus."""
    # One note stands for all the keys that give plans, and some keys have no widget.
    names = (GIVEN_PLANS[0] if key in GIVEN_PLANS else key for key in problem.fields)
    widgets = (pages.findChild(QWidget, name) for name in names)
    widget = next((one for one in widgets if one is not None), None)
    if isinstance(widget, Field):
        widget.mark_refused(problem.message)
    if widget is None or not go:
        return
    parent = widget.parentWidget()
    while parent is not None:
        if isinstance(parent, QgsCollapsibleGroupBoxBasic):
            parent.setCollapsed(False)
        elif isinstance(parent, QScrollArea):
            pages.setCurrentWidget(parent)
            # The page has its new length only once the box has unfolded.
            QTimer.singleShot(0, lambda page=parent: page.ensureWidgetVisible(widget))
        parent = parent.parentWidget()
    widget.setFocus()
