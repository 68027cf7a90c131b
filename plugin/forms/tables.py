"""Fields that choose a file or a loaded layer, and its columns."""

from collections.abc import Mapping
from functools import lru_cache
from pathlib import Path

from qgis.core import QgsApplication, QgsProject, QgsVectorLayer

from ..results.layers import is_ours
from ..study.kinds import ColumnName, ColumnNames, Table
from ..study.model import EditableStudy
from ..text import tr
from . import dialogs
from .field import ComboBox, Field, SeveralField, TypedField
from .parts import tool_button


class TableField(Field):
    def __init__(self, setting: Table, study: EditableStudy) -> None:
        super().__init__(setting, study)
        self.setting = setting
        self.combo = ComboBox()
        self.combo.opening.connect(self.refresh)
        self.combo.activated.connect(self._commit)
        self.add_editor(self.combo, setting.label)
        browse = tool_button("…", tr("Choose a file"))
        browse.clicked.connect(self._browse)
        self.row.addWidget(browse)
        QgsProject.instance().layersRemoved.connect(self.refresh)

    def refresh(self) -> None:
        """List the study's file and the project's layers. Each layer's item holds its id."""
        self.combo.clear()
        self.combo.addItem(tr("none"))
        file, chosen = self.study.get(self.key), self.study.layers.get(self.key)
        if isinstance(file, str):
            self.combo.addItem(QgsApplication.getThemeIcon("mIconFile.svg"), Path(file).name)
        elif chosen and self.study.layer(self.key) is None:
            self.combo.addItem(tr("a layer that was removed"))
        self.combo.setCurrentIndex(self.combo.count() - 1)
        for layer in _users_layers():
            self.combo.addItem(layer.name(), layer.id())
            if layer.id() == chosen:
                self.combo.setCurrentIndex(self.combo.count() - 1)

    def _commit(self, index: int) -> None:
        layer = QgsProject.instance().mapLayer(self.combo.itemData(index) or "")
        if index == 0 or (layer is not None and layer is not self.study.layer(self.key)):
            self.study.choose_table(self.key, layer)

    def _browse(self) -> None:
        if path := dialogs.open_file(self, self.setting.label, self.setting.patterns):
            self.study.choose_table(self.key, path)


class ColumnField(TypedField):
    """A column's name, chosen or typed, since only the engine can find some headers."""

    def __init__(self, setting: ColumnName, study: EditableStudy) -> None:
        super().__init__(setting, study)
        self.of = setting.of
        self.watched.add(setting.of)
        self.combo = self.add_edit_with_list(tr("detected"), [])

    def refresh(self) -> None:
        self.combo.clear()
        self.combo.addItems(["", *column_names(self.study, self.of)])
        super().refresh()


class ColumnsField(SeveralField):
    def __init__(self, setting: ColumnNames, study: EditableStudy) -> None:
        super().__init__(setting, study, tr("none"))
        self.of = setting.of
        self.watched.add(setting.of)

    def options(self) -> Mapping[str, str]:
        return {name: name for name in column_names(self.study, self.of)}


def column_names(study: EditableStudy, key: str) -> list[str]:
    layer, file = study.layer(key), study.get(key)
    if layer is not None:
        return list(layer.fields().names())
    # GDAL reads a whole workbook to name its columns, which would hold up QGIS.
    if not isinstance(file, str) or file.lower().endswith((".xlsx", ".omx")):
        return []
    return _file_columns(file, Path(file).stat().st_mtime) if Path(file).is_file() else []


@lru_cache(maxsize=8)
def _file_columns(file: str, modified: float) -> list[str]:
    options = QgsVectorLayer.LayerOptions(False)
    options.skipCrsValidation = True
    return list(QgsVectorLayer(file, "", "ogr", options).fields().names())


def _users_layers() -> list[QgsVectorLayer]:
    layers = QgsProject.instance().mapLayers().values()
    vectors = (one for one in layers if isinstance(one, QgsVectorLayer) and not is_ours(one))
    return sorted(vectors, key=lambda layer: layer.name().casefold())
