"""Puts the dock's labels in place of the study keys that the engine's notices name."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from ...schema.notices import Notice
from ..errors import Problem
from ..text import tr
from . import numerals
from .catalogue import BY_KEY, ROUTE_SETTINGS
from .draft import REQUEST
from .kinds import Choice, Number

# A word that is not part of a file's name, and any value that follows it.
_WORD_AND_VALUE = re.compile(
    r"""(?<![\w./\\'"-])([a-z][a-z_]*)(?![\w/\\'"-]|\.\w)(?: = (-?[0-9.]*[0-9]|true\b|false\b))?"""
)


def in_dock_words(notice: Notice) -> str:
    """The notice's text, with a label for each key that it declares. No other word changes."""
    # The columns of these two tables are not study keys, so a notice declares only the table.
    columns = ROUTE_SETTINGS if {"routes", "modes"} & set(notice.settings) else ()
    settings = {column.key: column for column in columns}
    settings |= {key: BY_KEY[key] for key in notice.settings if key in BY_KEY}

    def labelled(found: re.Match[str]) -> str:
        setting, value = settings.get(found[1]), found[2]
        # A key such as `window` is also a plain word, except before an equals sign.
        is_key = "_" in found[1] or found.string.startswith(" = ", found.end(1))
        if setting is None or not is_key:
            return found[0]
        if value and isinstance(setting, Number) and setting.percent:
            with suppress(ValueError):
                value = numerals.show(setting, float(value)) + "%"
        if value in ("true", "false") and isinstance(setting, Choice):
            value = setting.options.get(value == "true", value)
        return tr("“{}”").format(setting.label) + (f" = {value}" if value else "")

    return _WORD_AND_VALUE.sub(labelled, notice.removeprefix(f"{REQUEST}: "))


@contextmanager
def naming_fields() -> Iterator[None]:
    """Reword a Problem from the engine, and give it the fields that its notice concerns."""
    try:
        yield
    except Problem as problem:
        notice = Notice(problem.message)
        raise Problem(in_dock_words(notice), problem.details, notice.settings) from None
