"""The one form that warnings about dropped or mended rows take."""

from collections.abc import Iterable, Sequence

_EXAMPLES = 3


def counted(sentence: str, noun: str, names: Iterable[object]) -> list[str]:
    """A warning that counts and names things, or none if there are none.

    >>> counted("Left out {} with no stops", "trip", ["a", "b"])
    ['Left out 2 trips with no stops (a, b).']
    """
    distinct = list(dict.fromkeys(map(str, names)))
    if not distinct:
        return []
    return [f"{sentence.replace('{}', count(len(distinct), noun), 1)} ({examples(distinct)})."]


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def examples(names: list[str]) -> str:
    shown = ", ".join(name[:60] or "blank" for name in names[:_EXAMPLES])
    return shown if len(names) <= _EXAMPLES else f"{shown} and {len(names) - _EXAMPLES:,} more"


def listed(items: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))
