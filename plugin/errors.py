"""How work can end early."""

from __future__ import annotations


class Problem(Exception):
    """A failure that `message` explains to a planner. `details` are for the log.

    `key` is the setting at fault, if that is known.
    """

    def __init__(self, message: str, details: str = "", key: str = "") -> None:
        super().__init__(message)
        self.message, self.details, self.key = message, details, key


class Cancelled(Exception):
    """The user stopped the work."""
