"""The exceptions that end a piece of work early."""

from collections.abc import Sequence


class Problem(Exception):
    """A failure that `message` explains to a planner. `details` are for the log.

    `fields` are the study keys of the fields that it concerns, with the one at fault first.
    """

    def __init__(self, message: str, details: str = "", fields: Sequence[str] = ()) -> None:
        super().__init__(message)
        self.message, self.details, self.fields = message, details, fields


class Cancelled(Exception):
    """The user stopped the work."""
