"""How work can end early."""

from __future__ import annotations


class Problem(Exception):
    """A failure that `message` explains to a planner. `details` are for the log."""

    def __init__(self, message: str, details: str = "") -> None:
        super().__init__(message)
        self.message, self.details = message, details


class Cancelled(Exception):
    """The user stopped the work."""
