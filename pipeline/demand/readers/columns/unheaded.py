"""Roles for the columns of a table with no header, or with headings in another language."""

from ..asked import Asked
from . import Column, with_role, without_role
from .others import is_id
from .times import numbered_clock


def name_in_order(columns: list[Column], roles: list[str], asked: Asked) -> None:
    """Gives the roles not yet taken to the free columns in turn, if there are just enough."""
    wanted = [role for role in roles if not with_role(columns, role)]
    free = without_role(columns)
    hours = [one for one in free[:-1] if _is_hours(one)]
    if len(free) == len(wanted) + 1 and hours and with_role(columns, "date"):
        hours[0].role, free = "hour", [one for one in free if one is not hours[0]]
    if not wanted or len(free) != len(wanted):
        return
    for column, role in zip(free, wanted, strict=True):
        column.role = "rider" if role in ("trips", "boardings") and is_id(column) else role
    taken = [column.role for column in columns if column.role]
    asked.assume(
        "roles",
        f"The columns of {asked.file} are taken as {', '.join(taken[:-1])} and {taken[-1]}.",
    )


def _is_hours(column: Column) -> bool:
    return len(numbered_clock("hour", column.values)) == len(column.values)
