"""CSV files that a spreadsheet opens without taking any text for a formula."""

import re
from pathlib import Path

import pandas as pd

# Text that already starts with apostrophes gains one too, so that `unguard` is exact.
_NEEDS_GUARD = re.compile(r"'*\s*[=+\-@]")


def guard(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would evaluate."""
    return f"'{text}" if _NEEDS_GUARD.match(text) else text


def unguard(text: str) -> str:
    """The inverse of `guard`. A spreadsheet may have dropped the apostrophe already."""
    return text[1:] if text.startswith("'") and _NEEDS_GUARD.match(text) else text


def text_columns(table: pd.DataFrame) -> list[str]:
    return [
        name for name, dtype in table.dtypes.items() if dtype.kind == "O" and dtype != "geometry"
    ]


def write_csv(table: pd.DataFrame, path: Path) -> None:
    """Write every digit of each number, and the byte-order mark that Excel needs for UTF-8."""
    guarded = table.copy()
    for name in text_columns(table):
        risky = {c: guard(c) for c in table[name].unique() if isinstance(c, str) and guard(c) != c}
        if risky:
            guarded[name] = [risky.get(cell, cell) for cell in table[name]]
    guarded.rename(columns=guard).to_csv(path, index=False, encoding="utf-8-sig")
