"""The errors that Fareline raises on purpose. Their messages are written for the user."""

from collections.abc import Iterator
from contextlib import contextmanager

from ..schema.notices import Notice


class FarelineError(Exception):
    """Something that the user can put right. `settings` are the study keys that it concerns."""

    def __init__(self, message: str = "", *settings: str) -> None:
        super().__init__(Notice(message, *settings))

    @property
    def notice(self) -> Notice:
        """The message, with the settings and the plans that it concerns."""
        return Notice(self.args[0])


class InputError(FarelineError):
    """A file or setting is missing, malformed, contradictory or too large."""


class InfeasibleError(FarelineError):
    """No plan was found that keeps every limit."""


@contextmanager
def concerning(*settings: str, prefix: str = "") -> Iterator[None]:
    """Add `settings`, and a `prefix` to its message, to any `FarelineError` raised inside."""
    try:
        yield
    except FarelineError as error:
        error.args = (Notice(error.notice.after(prefix), *settings),)
        raise
