"""A study's files of riders: those that it names, or else its feed's own, and how they are read."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ...common.arrays import Floats
from ...common.errors import InputError, concerning
from ...common.tables.dates import describe_span, read_span, split_stamp
from ...engine.assignment.model import Solver
from ...gtfs_import.fares import TodayFares
from ...gtfs_import.timetable import Timetable, busiest
from ...schema.labels import COLUMN_ROLES
from ..settings.notes import Notes
from ..settings.study import Study
from ..supply.service import build_services
from .by_period import Tables, guess_unit, read_periods, usual_period
from .context import Context, contexts_of
from .estimation.counts import place_counts
from .left_out import LeftOut
from .observed import CLASS_PREFIX, account_for_trips
from .readers.columns import FIGURES, Column, roles_for
from .readers.gtfs_ride import rider_paths
from .readers.hourly import Hourly
from .readers.reader_setup import ChoiceError
from .readers.rider_file import CountFile, RiderFile
from .readers.trip_file import TripFile

_READERS: dict[str, type[RiderFile]] = {"demand": TripFile, "counts": CountFile}

# A list of values longer than this is no help in choosing one.
_MOST_VALUES = 400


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


def preview_files(
    study: Study, timetables: Sequence[Timetable], fares: Sequence[TodayFares]
) -> dict[str, Any]:
    """For `fareline inspect`: how each file is read in the busiest period, or why it is not."""
    services, previews = build_services(study, timetables, fares, Notes(study)), {}
    period = timetables.index(busiest(timetables))
    for table in rider_paths(study):
        context = contexts_of(study, services, Solver(), Notes(study))[period]
        file = open_file(table, context)
        previews[table] = _figures(context, file) | _layout(file)
    return previews


def _figures(context: Context, file: RiderFile) -> dict[str, Any]:
    notes = context.notes
    found: dict[str, Any] = dict.fromkeys(("kept", "per_hour", "placed_per_hour", "problem"))
    try:
        with notes.reading(file.TABLE):
            table = file.for_one_window()
        found["kept"] = table.kept
        account = account_for(file, table, context)
        found |= {"per_hour": account.total, "placed_per_hour": account.placed}
    except InputError as error:
        found["problem"] = _problem(error)
    assumed = [sentence for sentence in notes.assumed if sentence != f"Read {found['kept']}"]
    said = {"assumed": assumed, "warnings": notes.warnings}
    return {"file": file.name, "what": file.setup.figure, **found, **said}


def _problem(error: InputError) -> dict[str, Any]:
    choice = error if isinstance(error, ChoiceError) else ChoiceError("")
    return {
        "message": str(error),
        "column": choice.column,
        "settings": list(error.notice.settings),
        "suggestions": [one._asdict() for one in choice.suggestions],
    }


def _layout(file: RiderFile) -> dict[str, Any]:
    layout = file.layout
    return {
        "sheet": layout and layout.sheet,
        "is_matrix": bool(layout and layout.is_matrix),
        "columns": [_column(column) for column in layout.columns] if layout else [],
        "rows": layout.rows.to_numpy().tolist() if layout else [],
        "roles": {role: COLUMN_ROLES[role] for role in roles_for(file.TABLE)},
    }


def _column(column: Column) -> dict[str, Any]:
    values = column.values if len(column.values) <= _MOST_VALUES else []
    if column.role == "date":
        values = [*_months(column.values), *values]
    return {
        "name": column.name,
        "role": column.role or "unknown",
        "set_by": column.set_by,
        "values": [] if column.role in FIGURES else values,
    }


def _months(dates: list[str]) -> list[str]:
    """Those of the dates that begin with their year, if they are several."""
    spans = (read_span(split_stamp(one).date) for one in dates if one[:4].isdecimal())
    months = sorted({describe_span(span[0], span[0])[:7] for span in spans if span})
    return months if len(months) > 1 else []
