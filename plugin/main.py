"""What QGIS loads: a toolbar button, the dock behind it, and the Processing provider."""

from __future__ import annotations

from typing import TYPE_CHECKING

from qgis.core import QgsApplication
from qgis.PyQt import sip
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QIcon
from qgis.PyQt.QtWidgets import QAction

from .dock.panel import Panel
from .files import ICON
from .provider.provider import Provider
from .session import Session
from .text import tr

if TYPE_CHECKING:
    from qgis.gui import QgisInterface

MENU = "&Fareline"


class FarelinePlugin:
    """The object that QGIS loads. Under `qgis_process`, it gets no `iface` and no `initGui`."""

    def __init__(self, iface: QgisInterface) -> None:
        self.iface = iface
        self.provider: Provider | None = None
        self.session: Session | None = None
        self.action: QAction | None = None
        self.panel: Panel | None = None

    def initProcessing(self) -> None:
        if self.provider is None:
            self.provider = Provider()
            QgsApplication.processingRegistry().addProvider(self.provider)

    def initGui(self) -> None:
        self.initProcessing()
        self.session = Session(self.iface)
        self.action = QAction(QIcon(str(ICON)), tr("Fareline"), self.iface.mainWindow())
        self.action.setObjectName("FarelineAction")
        self.action.setToolTip(tr("Fareline: optimise transit fares and frequencies"))
        self.action.setCheckable(True)
        self.action.triggered.connect(self._show_panel)
        self.iface.addToolBarIcon(self.action)
        self.iface.addPluginToMenu(MENU, self.action)

    def unload(self) -> None:
        if self.panel is not None:
            self.panel.shut_down()
            self.iface.removeDockWidget(self.panel)
        if self.session is not None:
            self.session.close()
        if self.action is not None:
            self.iface.removeToolBarIcon(self.action)
            self.iface.removePluginMenu(MENU, self.action)
        # Deleted now, since `deleteLater` would leave them there for a reloaded plugin to find.
        for owned in (self.panel, self.session, self.action):
            if owned is not None:
                sip.delete(owned)
        if self.provider is not None and not sip.isdeleted(self.provider):
            QgsApplication.processingRegistry().removeProvider(self.provider)
        self.provider = self.session = self.action = self.panel = None

    def _show_panel(self, shown: bool) -> None:
        """Show or hide the dock. It is built on first use, so that QGIS starts no slower."""
        if self.panel is None and self.session and self.action:
            self.panel = Panel(self.session)
            area = Qt.DockWidgetArea.RightDockWidgetArea
            self.iface.addTabifiedDockWidget(area, self.panel, [], True)
            width = self.panel.widget().sizeHint().width()
            self.iface.mainWindow().resizeDocks([self.panel], [width], Qt.Orientation.Horizontal)
            self.panel.visibilityChanged.connect(self.action.setChecked)
        if self.panel is not None:
            self.panel.setUserVisible(shown)
