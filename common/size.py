"""Turns input that is too large for memory into a message, before anything is allocated."""

import math
import os
import sys

from ..schema.notices import Notice
from .errors import InputError

# Low estimates, so that a study which would fit is not refused.
BYTES_PER_PAIR, BYTES_PER_CHOICE = 200, 2


def check_size(
    count: float, limit: int, what: str, remedy: str, error: type[InputError] = InputError
) -> None:
    """Raise if `count` is over `limit`. A `remedy` that is a `Notice` passes on its settings."""
    if count > limit:
        raise error(
            Notice(remedy).after(
                f"The study is too large: about {count:,.0f} {what}, where the limit is {limit:,}. "
            )
        )


def check_memory(pairs: int, choices: float, remedy: str) -> None:
    """Refuse a study that is within the limits, but plainly too large for this machine."""
    needed, there = BYTES_PER_PAIR * pairs + BYTES_PER_CHOICE * choices, usable_memory()
    if needed > there:
        raise InputError(
            f"The study is too large: it needs about {needed / 1e9:.1f} GB of memory, "
            f"and there are {there / 1e9:.1f} GB. {remedy}"
        )


def usable_memory() -> float:
    """Bytes. Windows grows its page file instead, so there no figure is a limit."""
    if sys.platform == "win32":
        return math.inf
    import resource

    physical = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    cap, _ = resource.getrlimit(resource.RLIMIT_AS)
    return physical if cap == resource.RLIM_INFINITY else min(physical, cap)
