"""From a study to its case."""

from collections.abc import Sequence
from itertools import combinations
from typing import TYPE_CHECKING

from ...common.progress import Progress
from ...engine.assignment.model import Solver
from ...engine.threads import available_threads
from ..settings.notes import Notes
from ..settings.study import Study
from ..supply.network_file import read_network_file
from .case import Case
from .network_case import build_network_case

if TYPE_CHECKING:
    from ...gtfs_import.timetable import Timetable


def prepare(study: Study, notes: Notes, progress: Progress) -> Case:
    threads = study.threads or available_threads()
    solver = Solver(study.equilibrium, study.tolerance, study.max_iterations, threads)
    if study.is_network_file:
        progress.begin("Reading the network", 0.1)
        return build_network_case(study, read_network_file(study.source), solver, notes)

    # The GIS libraries take a while to load, and a network file needs none of them.
    from ..supply.feed_cache import import_feeds
    from ..supply.scenario_feed import import_scenario, knowing_routes_of
    from .feed_case import build_feed_case

    progress.begin("Reading the feed", 0.05)
    imported = import_feeds(study, notes.checksum)
    first = imported.timetables[0]
    if study.has_year:
        _note_year(imported.timetables, notes)
    else:
        notes.setting("date", first.date)
        notes.setting("window", str(first.window))
    notes.warn(*imported.warnings)
    timetables = imported.timetables
    if study.scenario and (study.routes or study.route_table):
        # Those may hold the costs of a route that only the scenario has.
        proposed = import_scenario(study, timetables, notes.checksum)
        timetables = knowing_routes_of(proposed.timetables[0], timetables)
    progress.begin("Modelling today's riders", 0.1)
    return build_feed_case(study, timetables, imported.fares, solver, notes)


def _note_year(timetables: Sequence["Timetable"], notes: Notes) -> None:
    periods = [timetable.period for timetable in timetables]
    for topic in ("date", "periods"):
        if said := timetables[0].assumed.get(topic):
            notes.assume(topic, said)
    for one, other in combinations(periods, 2):
        if one.date == other.date and one.window.overlaps(other.window):
            notes.warn(
                f"The periods {one.name} and {other.name} overlap, so some hours count twice."
            )
