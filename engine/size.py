"""Limits that turn a study too large for memory into a message, before anything is allocated."""

from .errors import InputError

MAX_RIDES = 20_000_000
MAX_ZONES_TIMES_LINKS = 20_000_000_000
MAX_CHOICES = 500_000_000
MAX_COMPETING_PAIRS = 100_000_000


def check_size(count: float, limit: int, what: str, remedy: str) -> None:
    if count > limit:
        raise InputError(
            f"The study is too large: about {count:,.0f} {what}, "
            f"where the limit is {limit:,}. {remedy}"
        )
