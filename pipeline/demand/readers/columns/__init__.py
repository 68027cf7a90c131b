"""What each column of a table of riders is for."""

from dataclasses import dataclass, field

from .....schema.labels import COLUMN_ROLES

DATES = ("date", "date_dmy", "date_mdy", "timestamp")
DAY_ROLES = (*DATES, "end_date", "month", "year", "season", "day_type", "runs_on")
CLOCK_ROLES = ("time", "hour", "end_time", "period")
TIME_ROLES = (*DAY_ROLES, *CLOCK_ROLES)
FIGURES = ("trips", "slope", "boardings", "alightings", "load")
PLACES = ("origin", "destination", "stop", "route", "direction", "trip")
# What programs write for a cell that has no value.
BLANKS = frozenset({"", "-", "–", "—", "NA", "N/A", "n/a", "NaN", "nan", "null", "NULL"})

_ONLY_IN = {
    "demand": {"origin", "destination", "trips", "slope"},
    "counts": {"stop", "route", "direction", "trip", "boardings", "alightings", "load"},
}


@dataclass(eq=False)
class Column:
    """One column of a file, and what it is taken to hold.

    Attributes:
        number: its place among the file's cells.
        values: its first distinct values, without the blank.
        role: a key of `COLUMN_ROLES`; blank until it has one.
        set_by: the study key that gave it that role, if any did.
    """

    number: int
    name: str
    values: list[str] = field(default_factory=list)
    role: str = ""
    set_by: str = ""


def roles_for(table: str) -> list[str]:
    """Those that a column of `demand` or of `counts` may have."""
    others = set().union(*_ONLY_IN.values()) - _ONLY_IN[table]
    return [role for role in COLUMN_ROLES if role not in others]


def with_role(columns: list[Column], *roles: str) -> list[Column]:
    return [column for column in columns if column.role in roles]


def without_role(columns: list[Column]) -> list[Column]:
    return with_role(columns, "")
