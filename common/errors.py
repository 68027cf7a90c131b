"""The errors that Fareline raises on purpose. Their messages are written for the user."""


class FarelineError(Exception):
    """Something that the user can put right."""


class InputError(FarelineError):
    """A file or setting is missing, malformed, contradictory or too large."""


class InfeasibleError(FarelineError):
    """No plan was found that keeps every limit."""
