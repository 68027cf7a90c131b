"""An algorithm that runs the engine on a feed or a study file."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from pathlib import Path

from qgis.core import (
    QgsProcessing,
    QgsProcessingParameterFile,
    QgsProcessingParameterMultipleLayers,
)

from .. import jobs
from ..runtime.engine import CommandOutcome
from ..study.catalogue import GROUPS, TABLES
from ..study.draft import REQUEST, Draft
from ..study.kinds import Group, Setting
from ..study.snapshot import Snapshot
from ..text import tr
from .base import Algorithm, Call
from .parameters import make_parameter, parameter_name, read_parameter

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
        files = QgsProcessing.SourceType.TypeFile
        more = QgsProcessingParameterMultipleLayers(
            "EXTRA_FEEDS", tr("More feeds"), files, optional=True
        )
        self.addParameter(more)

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
