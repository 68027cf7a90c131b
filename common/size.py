"""Turns input that is too large for memory into a message, before anything is allocated."""

import math
import os
import sys

from ..schema.notices import Notice
from .errors import InputError

# The memory for a pair of zones and for a choice. They are low estimates, so that a study
# which would fit is not refused.
BYTES_PER_PAIR, BYTES_PER_CHOICE = 200, 2


def check_size(
    count: float, limit: int, what: str, remedy: str, error: type[InputError] = InputError
) -> None:
    """Raise if `count` is over `limit`. A `remedy` that is a `Notice` passes on its settings."""
    if count > limit:
        cause = f"The study is too large: about {count:,.0f} {what}, where the limit is {limit:,}. "
        raise error(Notice(remedy).after(cause))


def check_memory(pairs: int, choices: float, remedy: str) -> None:
    """Refuse a study that is within the limits, but plainly too large for this machine."""
    needed, there = BYTES_PER_PAIR * pairs + BYTES_PER_CHOICE * choices, usable_memory()
    if needed > there:
        raise InputError(
            f"The study is too large: it needs about {needed / 1e9:.1f} GB of memory, "
            f"and there are {there / 1e9:.1f} GB. {remedy}"
        )


def usable_memory() -> float:
    """The bytes that this process may use. Infinite on Windows, which grows its page file."""
    if sys.platform == "win32":
        return math.inf
    import resource

    physical = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    cap, _ = resource.getrlimit(resource.RLIMIT_AS)
    return physical if cap == resource.RLIM_INFINITY else min(physical, cap)
