"""How a study's trip table and counts are read, for `fareline inspect` and the dock."""

from collections.abc import Sequence
from typing import Any

from ...common.errors import InputError
from ...common.tables.dates import describe_span, read_span, split_stamp
from ...engine.assignment.model import Solver
from ...gtfs_import.fares import TodayFares
from ...gtfs_import.timetable import Timetable, busiest
from ...schema.labels import COLUMN_ROLES
from ..settings.notes import Notes
from ..settings.study import Study
from ..supply.service import build_services
from .context import Context, contexts_of
from .files import account_for, open_file
from .readers.columns import FIGURES, Column, roles_for
from .readers.gtfs_ride import rider_paths
from .readers.reader_setup import ChoiceError
from .readers.rider_file import RiderFile

# A list of values longer than this is no help in choosing one.
_MOST_VALUES = 400


def preview_files(
    study: Study, timetables: Sequence[Timetable], fares: Sequence[TodayFares]
) -> dict[str, Any]:
    """By `demand` and `counts`, for the busiest period. A refusal is part of the answer."""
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
