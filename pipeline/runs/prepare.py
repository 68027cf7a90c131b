"""From a study to its case."""

from ...common.progress import Progress
from ...engine.assignment.model import Solver
from ...engine.threads import available_threads
from ..settings.notes import Notes
from ..settings.study import Study
from ..supply.network_file import read_network_file
from .case import Case
from .network_case import build_network_case


def prepare(study: Study, notes: Notes, progress: Progress) -> Case:
    threads = study.threads or available_threads()
    solver = Solver(study.equilibrium, study.tolerance, study.max_iterations, threads)
    if study.is_network_file:
        progress.begin("Reading the network", 0.1)
        return build_network_case(study, read_network_file(study.source), solver, notes)

    # The GIS libraries take a while to load, and a network file needs none of them.
    from ..supply.feed_cache import import_feeds
    from .feed_case import build_feed_case

    progress.begin("Reading the feed", 0.05)
    imported = import_feeds(study, notes.checksum)
    timetable = imported.timetable
    for key, value in {"date": timetable.date, "window": str(timetable.window)}.items():
        notes.setting(key, value)
    notes.warn(*timetable.warnings, *imported.fares.warnings)
    progress.begin("Modelling today's riders", 0.1)
    return build_feed_case(study, timetable, imported.fares, solver, notes)
