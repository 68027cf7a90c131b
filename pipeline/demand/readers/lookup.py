"""Translates a table's own codes into the ids that the feed or the zones use."""

from collections.abc import Collection
from pathlib import Path

from ....common import tables
from ....common.errors import InputError
from ....common.tables.labels import match_ids
from ...settings.notes import Notes
from ..notices import reading
from .places import Finder, Places

_TARGETS = ("stopid", "gtfsstopid", "zoneid", "routeid", "stopcode", "stopname")


def read_lookup(path: Path | None, labels: Collection[str], notes: Notes) -> dict[str, list[str]]:
    """What each label stands for: several ids if it has several rows, and itself if it has none."""
    meanings = {label: [label] for label in labels}
    if path is None:
        return meanings
    with reading("demand_lookup", notes):
        cells = tables.read_cells(path, warn=notes.warn)
    cells = cells[(cells != "").sum(axis="columns") > 1]
    cells = cells.loc[:, (cells != "").any()]
    if cells.empty:
        cause = f"{path.name} needs two columns: the table's codes, and the feed's ids."
        raise InputError(cause, "demand_lookup")
    # The header, if there is one, is a harmless extra row.
    headings = {column: tables.letters(cell) for column, cell in cells.iloc[0].items()}
    found = {column: match_ids(labels, list(cells[column])) for column in cells.columns}
    source = max(found, key=lambda column: (len(found[column]), headings[column] not in _TARGETS))
    others = [column for column in cells.columns if column != source]
    named = (column for name in _TARGETS for column in others if headings[column] == name)
    targets = cells[next(named, others[0])].to_numpy()
    for label, rows in found[source].items():
        meanings[label] = [target for target in targets[list(rows)] if target]
    return meanings


def find_through(meanings: dict[str, list[str]], find: Finder) -> Places:
    """The places of the labels, given what each stands for."""
    places = find({meant for some in meanings.values() for meant in some})
    rows = {
        label: tuple(sorted({row for meant in some for row in places.rows.get(meant, ())}))
        for label, some in meanings.items()
    }
    ambiguous = frozenset(label for label, some in meanings.items() if places.ambiguous & {*some})
    placed = {label: own for label, own in rows.items() if own and label not in ambiguous}
    return Places(placed, ambiguous, places.warnings)
