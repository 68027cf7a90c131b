"""Which files of riders a study has: those that it names, or else its feed's own."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...common.arrays import Floats
from ...common.errors import InputError, concerning
from ...gtfs_import.timetable import Timetable
from ..settings.notes import Notes
from ..settings.study import Study
from .by_period import Tables, guess_unit, read_periods, usual_period
from .context import Context
from .estimation.counts import place_counts
from .left_out import LeftOut
from .observed import CLASS_PREFIX, account_for_trips
from .readers.gtfs_ride import rider_paths
from .readers.hourly import Hourly
from .readers.rider_file import CountFile, RiderFile
from .readers.trip_file import TripFile

_READERS: dict[str, type[RiderFile]] = {"demand": TripFile, "counts": CountFile}


def open_files(study: Study, timetable: Timetable, notes: Notes) -> dict[str, RiderFile]:
    paths = rider_paths(study).items()
    return {table: _READERS[table](path, study, timetable, notes) for table, path in paths}


def open_file(key: str, context: Context) -> RiderFile:
    return open_files(context.study, context.service.timetable, context.notes)[key]


def account_for(file: RiderFile, table: Hourly, context: Context) -> LeftOut:
    """How many of the file's trips or boardings can be placed, and why the others cannot."""
    if file.TABLE == "counts":
        return place_counts(context, table).boardings
    return account_for_trips(context, table)


def read_files(contexts: Sequence[Context]) -> tuple[list[Context], dict[str, Tables]]:
    """Each file's hours, and the contexts of a study that names them all."""
    context = contexts[usual_period(contexts)]
    study, notes, tables = _with_class_columns(context.study), context.notes, {}
    for key, file in open_files(study, context.service.timetable, notes).items():
        with notes.reading(key):
            if not getattr(study, key):
                if not _can_be_used(context, key):
                    continue
                notes.setting(key, file.path)
                notes.assume(key, f"{key} = {file.path.name} (its GTFS-ride file, {file.name})")
                study = study.model_copy(update={key: file.path})
            if len(contexts) > 1 and file.leaves_time_open:
                study = study.model_copy(update={f"{key}_per": guess_unit(file, contexts)})
                file = open_files(study, context.service.timetable, notes)[key]
            tables[key] = read_periods(file, contexts)
    contexts = [replace(one, study=study) for one in contexts]
    for name, own in study.classes.items():
        if own.demand_where:
            tables["demand"] = _with_class(tables["demand"], name, own.demand_where, contexts)
    return contexts, tables


def _can_be_used(context: Context, key: str) -> bool:
    """A file that nobody asked for must not stop the run, so it is tried out first."""
    trial = context.silenced()
    file = open_file(key, trial)
    try:
        account_for(file, file.for_one_window(), trial)
    except InputError as error:
        context.notes.warn(error.notice.after(f"The feed's {file.name} is not used: "))
        return False
    return True


def _with_class_columns(study: Study) -> Study:
    """A column that tells classes apart is one whose rows add up."""
    filters = [own.demand_where for own in study.classes.values() if own.demand_where]
    if not filters:
        return study
    if not study.demand:
        cause = "A class has demand_where, but the study has no trip table."
        raise InputError(cause, "classes", "demand_where", "demand")
    parts = dict.fromkeys(f"{entry.partition('=')[0]}=part" for entry in filters)
    return study.model_copy(update={"demand_roles": (*study.demand_roles, *parts)})


@concerning("classes", "demand")
def _with_class(tables: Tables, name: str, rows: str, contexts: Sequence[Context]) -> Tables:
    """With a further figure: the trips of one class."""
    study = contexts[0].study
    study = study.model_copy(update={"demand_where": (*study.demand_where, rows)})
    silenced = [replace(context, study=study).silenced() for context in contexts]
    own = read_periods(open_file("demand", silenced[usual_period(silenced)]), silenced)

    def trips(number: int) -> Floats | float:
        if number not in own:
            return 0.0
        theirs = own[number].labels.assign(trips=own[number].figures["trips"])
        return np.asarray(tables[number].labels.merge(theirs, "left")["trips"].fillna(0.0))

    return {
        number: replace(table, figures=table.figures.assign(**{CLASS_PREFIX + name: trips(number)}))
        for number, table in tables.items()
    }
