"""An algorithm that runs the engine on a feed or a study file.

It has a Processing parameter for each setting, whose name is the study key in capitals.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessing,
    QgsProcessingAlgorithm,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterField,
    QgsProcessingParameterFile,
    QgsProcessingParameterMultipleLayers,
    QgsProcessingParameterString,
)
from qgis.PyQt.QtCore import QFileInfo

from .. import jobs
from ..compat import plain_value
from ..errors import Problem
from ..runtime.engine import CommandOutcome
from ..study import kinds, numerals
from ..study.catalogue import GROUPS, TABLES
from ..study.draft import REQUEST, Draft
from ..study.kinds import Group, Setting
from ..study.snapshot import Snapshot
from ..text import tr
from .base import Algorithm, Call

# The rest are advanced parameters.
PROMINENT = {
    *("DEMAND", "DEMAND_SCALE", "RIDERSHIP", "COST_PER_HOUR", "COST_PER_KM"),
    *("OBJECTIVE", "FARES", "MAX_SUBSIDY", "MAX_FLEET", "MAX_SECTIONS", "FARE_STEP"),
    *("DATE", "WINDOW", "OVER", "VALUES"),
    *("ANNUAL_BOARDINGS", "ANNUAL_REVENUE", "ANNUAL_COST", "PERIODS", "MAX_CHANGES"),
}


class StudyAlgorithm(Algorithm):
    def add_study(self, groups: Iterable[Group]) -> None:
        patterns = tr("Feeds and studies") + " (*.zip *.toml *.json);;" + tr("All files (*)")
        title = tr("GTFS feed or study file")
        self.addParameter(QgsProcessingParameterFile("INPUT", title, fileFilter=patterns))
        self._settings: list[Setting] = []
        for group in (GROUPS["when"], *groups):
            for setting in group.settings:
                self._settings.append(setting)
                advanced = parameter_name(setting) not in PROMINENT
                self.addParameter(make_parameter(setting, group.title, advanced))
        more = "EXTRA_FEEDS", tr("More feeds"), QgsProcessing.SourceType.TypeFile
        self.addParameter(QgsProcessingParameterMultipleLayers(*more, optional=True))

    def run_engine(
        self, command: str, call: Call, folder: Path, options: Sequence[str] = ()
    ) -> CommandOutcome:
        engine = self.installation.engine()
        request = self.draft(call).write(folder / REQUEST, call.watcher)
        return engine.run([command, request, *options], folder, call.watcher)

    def draft(self, call: Call) -> Draft:
        """The study that INPUT holds or implies, with each parameter given in place of its key."""
        source = self.path(call, "INPUT")
        settings = {"source": str(source)}
        if source.suffix.lower() == ".toml":
            settings = jobs.read_study(source, self.installation.engine(), call.watcher)
        given = self._given(call)
        layers = {key: value for key, value in given.items() if isinstance(value, Snapshot)}
        stale = {old for key in given if key in TABLES for old in TABLES[key].describers}
        kept = {key: value for key, value in settings.items() if key not in stale}
        return Draft({**kept, **given}, layers)

    def _given(self, call: Call) -> dict[str, object]:
        values = ((one.key, read_parameter(self, one, call)) for one in self._settings)
        given = {key: value for key, value in values if value is not None}
        # An empty list comes back as one empty name.
        listed = self.parameterAsFileList(call.parameters, "EXTRA_FEEDS", call.context)
        if feeds := list(filter(None, listed)):
            given["extra_feeds"] = [str(Path(feed).absolute()) for feed in feeds]
        return given


def parameter_name(setting: kinds.Setting) -> str:
    """The key in capitals, except that `zones` as a number needs a second name."""
    is_count = setting.key == "zones" and isinstance(setting, kinds.Number)
    return "ZONE_COUNT" if is_count else setting.key.upper()


def make_parameter(
    setting: kinds.Setting, group: str, advanced: bool
) -> QgsProcessingParameterDefinition:
    """A setting's parameter. It is optional, so that a study file's value can stand."""
    unit = f" ({setting.unit})" if isinstance(setting, (kinds.Number, kinds.NumberRange)) else ""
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
        if file := _file(call.parameters[name]):
            return file
        if (source := algorithm.parameterAsSource(*asked)) is None:
            raise Problem(tr("{}: the layer cannot be opened.").format(setting.label))
        return Snapshot.of_source(source, setting.spatial)
    if isinstance(setting, kinds.Choice):
        return list(setting.options)[algorithm.parameterAsEnum(*asked)]
    if isinstance(setting, kinds.Switch):
        return algorithm.parameterAsBoolean(*asked) or None
    if isinstance(setting, kinds.ColumnNames):
        return algorithm.parameterAsFields(*asked)
    text = algorithm.parameterAsString(*asked)
    if isinstance(setting, kinds.NumberRange):
        return numerals.parse_list(kinds.Number(setting.key, setting.label, ""), text)
    return numerals.parse(setting, text) if isinstance(setting, kinds.Number) else text


def _definition(setting: kinds.Setting, name: str, title: str) -> QgsProcessingParameterDefinition:
    if isinstance(setting, kinds.Table):
        any_table = [QgsProcessing.SourceType.TypeVector]
        return QgsProcessingParameterFeatureSource(name, title, any_table, optional=True)
    if isinstance(setting, kinds.ColumnName):
        of, several = setting.of.upper(), isinstance(setting, kinds.ColumnNames)
        return QgsProcessingParameterField(
            name, title, parentLayerParameterName=of, allowMultiple=several, optional=True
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
    if isinstance(setting, kinds.NumberRange):
        return tr("Two numbers, such as {}; {}.").format(*setting.default)
    if isinstance(setting, kinds.Entries):
        return tr("One {} on each line.").format(setting.form)
    if isinstance(setting, kinds.Members):
        return tr("Ids, with commas between them.")
    if isinstance(setting, kinds.Number):
        words = "".join(tr(" Or the word {}.").format(word) for word in setting.words)
        return tr("Default: {}.").format(setting.default) + words
    return ""


def _file(given: object) -> str | None:
    """The full path, if `given` is a file. The engine reads it, since QGIS might misread it."""
    is_file = isinstance(given, str) and QFileInfo(given).isFile()
    return str(QFileInfo(given).absoluteFilePath()) if is_file else None
