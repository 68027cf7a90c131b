"""Phrases that count, list and round things in messages."""

from collections.abc import Iterable, Sequence

from ..schema.notices import Notice

_EXAMPLES = 3


def counted(sentence: str, noun: str, names: Iterable[object], *settings: str) -> list[str]:
    """A list of one warning that counts and names things; empty if there are no names.

    `settings` are the study keys that the warning concerns.

    >>> counted("Left out {} with no stops", "trip", ["a", "b"])
    ['Left out 2 trips with no stops (a, b).']
    """
    distinct = list(dict.fromkeys(map(str, names)))
    if not distinct:
        return []
    text = f"{sentence.replace('{}', count(len(distinct), noun), 1)} ({examples(distinct)})."
    return [Notice(text, *settings)]


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def examples(names: list[str]) -> str:
    shown = ", ".join(name[:60] or "blank" for name in names[:_EXAMPLES])
    return shown if len(names) <= _EXAMPLES else f"{shown} and {len(names) - _EXAMPLES:,} more"


def listed(items: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def significant(value: float, digits: int, plus: bool = False) -> str:
    """A number to so many significant digits, with millions and billions in words.

    >>> significant(4_526_214, 2), significant(-23_696, 3), significant(7.04, 3, plus=True)
    ('4.5 million', '-23,700', '+7.0')
    """
    value = round(float(f"{value:.{digits}g}"), 1)
    sizes = (1e9, " billion"), (1e6, " million")
    size, word = next((one for one in sizes if abs(value) >= one[0]), (1, ""))
    decimals = max(digits - len(str(int(abs(value) / size))), 0) if value else 0
    sign = "+" if plus and value > 0 else ""
    return f"{sign}{value / size:,.{decimals if word else min(decimals, 1)}f}{word}"
