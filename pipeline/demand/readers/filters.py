"""Finds the values of a column that a filter means."""

import re

from ....common.tables.dates import read_numbered_span, read_span, split_stamp
from ....common.tables.labels import match_ids
from .asked import Asked, ChoiceError, listed
from .columns import DATES, Column


def values_wanted(column: Column, wanted: str, values: list[str], asked: Asked) -> list[str]:
    """In a column of dates or months, `2026-03` and `2026-03-02..2026-03-13` are ranges."""
    found = matching(wanted, values)
    if not found and column.role in (*DATES, "month"):
        year = re.fullmatch(r"\d{4}", wanted)
        span = read_span(f"{wanted}-01..{wanted}-12" if year else wanted)
        found = _within(span, values, column) if span else []
    if not found:
        raise ChoiceError(
            f"{asked.table}_where: no row of {asked.file} has {wanted!r} in {column.name}, whose "
            f"values are {listed(values)}.",
            f"{asked.table}_where",
            column=column.name,
        )
    return found


def matching(wanted: str, values: list[str]) -> list[str]:
    """As ids are matched, or without the number that sorts a label such as `2-AM PEAK`."""
    if alike := [value for value in values if value.casefold() == wanted.casefold()]:
        return alike
    for spellings in values, [re.sub(r"^\d+\s*[-.:)]\s*", "", value) for value in values]:
        if places := match_ids([wanted], spellings).get(wanted):
            return [values[place] for place in places]
    return []


def _within(span: tuple[int, int], values: list[str], column: Column) -> list[str]:
    dates = [split_stamp(value).date for value in values]
    orders = {"date_dmy": [True], "date_mdy": [False]}.get(column.role, [True, False])
    readings = (
        [read_span(one, order) or read_numbered_span(one) for one in dates] for order in orders
    )
    spans = min(readings, key=lambda found: found.count(None))
    return [
        value
        for value, own in zip(values, spans, strict=True)
        if own and span[0] <= own[0] and own[1] <= span[1]
    ]
