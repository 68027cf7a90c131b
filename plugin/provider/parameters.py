"""A Processing parameter for each kind of setting. Its name is the study key in capitals."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsProcessing,
    QgsProcessingAlgorithm,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterField,
    QgsProcessingParameterString,
)
from qgis.PyQt.QtCore import QFileInfo

from ..compat import plain_value
from ..errors import Problem
from ..study import kinds, numerals
from ..study.snapshot import Snapshot
from ..text import tr
from .base import Call


def parameter_name(setting: kinds.Setting) -> str:
    """The key in capitals, except that `zones` as a number needs a second name."""
    is_count = setting.key == "zones" and isinstance(setting, kinds.Number)
    return "ZONE_COUNT" if is_count else setting.key.upper()


def make_parameter(
    setting: kinds.Setting, group: str, advanced: bool
) -> QgsProcessingParameterDefinition:
    """A setting's parameter. It is optional, so that a study file's value can stand."""
    unit = f" ({setting.unit})" if isinstance(setting, (kinds.Number, kinds.Bounds)) else ""
    title = f"{group}: {setting.label}{unit}" if advanced else setting.label + unit
    parameter = _definition(setting, parameter_name(setting), title)
    parameter.setHelp(f"{setting.help} {_hint(setting)}".strip())
    if advanced:
        parameter.setFlags(parameter.flags() | QgsProcessingParameterDefinition.Flag.FlagAdvanced)
    return parameter


def read_parameter(algorithm: QgsProcessingAlgorithm, setting: kinds.Setting, call: Call) -> Any:
    """The study's value, a Snapshot for a loaded layer, or None if nothing was given."""
    name = parameter_name(setting)
    if plain_value(call.parameters.get(name)) in (None, "", []):
        return None
    asked = (call.parameters, name, call.context)
    if isinstance(setting, kinds.Table):
        return _file(call.parameters[name]) or _snapshot(
            setting, algorithm.parameterAsSource(*asked)
        )
    if isinstance(setting, kinds.Choice):
        return list(setting.options)[algorithm.parameterAsEnum(*asked)]
    if isinstance(setting, kinds.Switch):
        return algorithm.parameterAsBoolean(*asked) or None
    if isinstance(setting, kinds.Columns):
        return algorithm.parameterAsFields(*asked)
    return _from_text(setting, algorithm.parameterAsString(*asked))


def _definition(setting: kinds.Setting, name: str, title: str) -> QgsProcessingParameterDefinition:
    if isinstance(setting, kinds.Table):
        any_table = [QgsProcessing.SourceType.TypeVector]
        return QgsProcessingParameterFeatureSource(name, title, any_table, optional=True)
    if isinstance(setting, (kinds.Column, kinds.Columns)):
        return QgsProcessingParameterField(
            name,
            title,
            parentLayerParameterName=setting.of.upper(),
            allowMultiple=isinstance(setting, kinds.Columns),
            optional=True,
        )
    if isinstance(setting, kinds.Choice):
        return QgsProcessingParameterEnum(name, title, setting.options.values(), optional=True)
    if isinstance(setting, kinds.Switch):
        return QgsProcessingParameterBoolean(name, title, False, optional=True)
    if isinstance(setting, kinds.Entries):
        return QgsProcessingParameterString(name, title, multiLine=True, optional=True)
    # Numbers are text too: an optional spin box has no room for `today`, and rounds what it holds.
    return QgsProcessingParameterString(name, title, optional=True)


def _hint(setting: kinds.Setting) -> str:
    if isinstance(setting, kinds.Bounds):
        return tr("Two numbers, such as {}; {}.").format(*setting.default)
    if isinstance(setting, kinds.Entries):
        return tr("One {} on each line.").format(setting.form)
    if isinstance(setting, kinds.Members):
        return tr("Ids, with commas between them.")
    if isinstance(setting, kinds.Number):
        words = "".join(tr(" Or the word {}.").format(word) for word in setting.words)
        return tr("Default: {}.").format(setting.default) + words
    return ""


def _from_text(setting: kinds.Setting, text: str) -> Any:
    if isinstance(setting, kinds.Number):
        return numerals.parse(setting, text)
    if isinstance(setting, kinds.Bounds):
        return numerals.parse_list(kinds.Number(setting.key, setting.label, ""), text)
    return text


def _file(given: object) -> str | None:
    """The full path, if `given` is a file. The engine reads it, since QGIS might misread it."""
    is_file = isinstance(given, str) and QFileInfo(given).isFile()
    return str(QFileInfo(given).absoluteFilePath()) if is_file else None


def _snapshot(setting: kinds.Table, source: Any) -> Snapshot:
    if source is None:
        raise Problem(tr("{}: the layer cannot be opened.").format(setting.label))
    return Snapshot.of_source(source, setting.spatial)
