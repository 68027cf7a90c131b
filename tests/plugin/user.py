"""What a user does to the window, and sees in it."""

import json
import os
from pathlib import Path

import qgis.utils
from qgis.core import QgsApplication, QgsExpressionContextUtils, QgsProject
from qgis.PyQt.QtCore import QEvent, QEventLoop, QMetaObject, QMimeData, QPointF, Qt, QTimer, QUrl
from qgis.PyQt.QtGui import QDropEvent, QKeyEvent, QMouseEvent
from qgis.PyQt.QtWidgets import QApplication, QComboBox, QLineEdit, QWidget


def pause(milliseconds=20):
    loop = QEventLoop()
    QTimer.singleShot(milliseconds, loop.quit)
    loop.exec()
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)


def wait_until(condition):
    while not condition():
        pause()


def wait_for_engine(panel):
    wait_until(lambda: not panel.session.runner.busy and not panel.feed.reader.pending)
    wait_until(lambda: not panel.demand.reader.pending)
    wait_until(lambda: not panel.session.editor.busy)
    wait_until(lambda: not QgsApplication.taskManager().countActiveTasks())


def open_panel():
    plugin = qgis.utils.plugins["fareline"]
    if not plugin.action.isChecked():
        plugin.action.trigger()
    return plugin.panel


def press(panel, button):
    assert button.isEnabled()
    button.click()
    wait_for_engine(panel)


def field(panel, key, kind=QLineEdit):
    editors = (one.findChild(kind) for one in panel.findChildren(QWidget, key))
    return next(editor for editor in editors if editor is not None)


def type_into(panel, key, text):
    type_in(field(panel, key), text)


def choose(combo, text):
    combo.showPopup()
    combo.hidePopup()
    index = combo.findText(text, Qt.MatchFlag.MatchStartsWith)
    assert index >= 0, [combo.itemText(i) for i in range(combo.count())]
    combo.setCurrentIndex(index)
    combo.activated.emit(index)


def choose_in(panel, key, text):
    choose(field(panel, key, QComboBox), text)


def drop(panel, *paths):
    data = QMimeData()
    data.setUrls([QUrl.fromLocalFile(str(path)) for path in paths])
    how = Qt.DropAction.CopyAction, data, Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier
    panel.dropEvent(QDropEvent(QPointF(5, 5), *how))


def with_file(path, action):
    """Do something that opens a file dialog, and answer it."""

    def answer():
        dialog = QApplication.activeModalWidget()
        if dialog is None:
            QTimer.singleShot(20, answer)
        else:
            dialog.findChild(QLineEdit, "fileNameEdit").setText(str(path))
            QMetaObject.invokeMethod(dialog, "accept")

    QTimer.singleShot(0, answer)
    action()


def use_toolbar(panel, text, path):
    action = next(action for action in panel.toolbar.actions() if action.text().startswith(text))
    with_file(path, action.trigger)
    wait_for_engine(panel)


def message():
    """Fareline's text in the message bar."""
    items = qgis.utils.iface.messageBar().items()
    return " ".join(item.text() for item in items if item.title() == "Fareline")


def layers():
    return {layer.name(): layer for layer in QgsProject.instance().mapLayers().values()}


def visible_layers():
    return [layer.name() for layer in QgsProject.instance().layerTreeRoot().checkedLayers()]


def variable(name):
    """What the styles of the routes are told."""
    return QgsExpressionContextUtils.layerScope(layers()["Frequency"]).variable(name)


def summary(folder):
    return json.loads((Path(folder) / "summary.json").read_text(encoding="utf-8"))


def engine_processes():
    """The ids of the engines that this QGIS has running."""
    found = []
    for process in Path("/proc").glob("[0-9]*"):
        try:
            parent = (process / "stat").read_text().rpartition(")")[2].split()[1]
            is_engine = b"-m\0fareline" in (process / "cmdline").read_bytes()
        except OSError:
            continue
        if is_engine and int(parent) == os.getpid():
            found.append(int(process.name))
    return found


def type_in(editor, text):
    editor.setFocus()
    editor.selectAll()
    editor.insert(text)
    enter = QKeyEvent(QEvent.Type.KeyPress, Qt.Key.Key_Return, Qt.KeyboardModifier.NoModifier)
    QApplication.sendEvent(editor, enter)


def click_map(shape):
    """Click the canvas on a point that is given in degrees."""
    canvas = qgis.utils.iface.mapCanvas()
    settings = canvas.mapSettings()
    point = settings.layerToMapCoordinates(layers()["Frequency"], shape.asPoint())
    pixel = settings.mapToPixel().transform(point).toQPointF()
    left, no_keys = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier
    for kind in (QEvent.Type.MouseButtonPress, QEvent.Type.MouseButtonRelease):
        QApplication.sendEvent(canvas.viewport(), QMouseEvent(kind, pixel, left, left, no_keys))


def pick(menu, text):
    """The first entry of an open menu that begins so."""
    assert menu.isVisible()
    entries = [one for one in menu.actions() if one.isEnabled() and one.text().startswith(text)]
    assert entries, [one.text() for one in menu.actions()]
    menu.hide()
    entries[0].trigger()
