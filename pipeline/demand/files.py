"""Which files of riders a study has: those that it names, or else its feed's own."""

from collections.abc import Sequence
from dataclasses import replace

from ...common.errors import InputError
from ...gtfs_import.timetable import Timetable
from ..settings.notes import Notes
from ..settings.study import Study
from .context import Context
from .estimation.counts import place_counts
from .observed import account_for_trips
from .readers.count_file import CountFile
from .readers.gtfs_ride import rider_paths
from .readers.hourly import Hourly
from .readers.rider_file import RiderFile
from .readers.trip_file import TripFile

_READERS: dict[str, type[RiderFile]] = {"demand": TripFile, "counts": CountFile}


def open_files(study: Study, timetable: Timetable, notes: Notes) -> dict[str, RiderFile]:
    paths = rider_paths(study).items()
    return {table: _READERS[table](path, study, timetable, notes) for table, path in paths}


def read_files(contexts: Sequence[Context]) -> tuple[list[Context], dict[str, Hourly]]:
    """Each file's hour in the first period, and the contexts of a study that names them all."""
    context = contexts[0]
    study, notes, tables = context.study, context.notes, {}
    for key, file in open_files(study, context.service.timetable, notes).items():
        if getattr(study, key):
            tables[key] = file.for_one_window()
        elif _can_be_used(context, key):
            tables[key] = file.for_one_window()
            notes.setting(key, file.path)
            notes.assume(key, f"{key} = {file.path.name} (its GTFS-ride file, {file.name})")
            study = study.model_copy(update={key: file.path})
    return [replace(one, study=study) for one in contexts], tables


def _can_be_used(context: Context, key: str) -> bool:
    """A file that nobody asked for must not stop the run, so it is tried out first."""
    trial = replace(context, notes=Notes(context.study))
    file = open_files(trial.study, trial.service.timetable, trial.notes)[key]
    try:
        (place_counts if key == "counts" else account_for_trips)(trial, file.for_one_window())
    except InputError as error:
        context.notes.warn(f"The feed's {file.name} is not used: {error}")
        return False
    return True
