"""Tells from a heading which end of a trip it means."""

import re

_WORDS = {
    "origin": "origin origins orig o from entry entries start source board boarding "
    "origem origen origine von herkunft quelle",
    "destination": "destination destinations dest d to exit exits end target alight alighting "
    "destino destinazione destinatio nach ziel",
}
_END_OF_WORD = {word: end for end, words in _WORDS.items() for word in words.split()}


def words_of(heading: str) -> list[str]:
    """The same for `From Stop`, `from_stop` and `fromStop`."""
    return re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading).lower())


def end_named(heading: str) -> str | None:
    """`origin` or `destination`, whichever the heading names first."""
    words = words_of(heading)
    if len(words) == 1:
        words = [re.sub(r"(stop|station|zone|taz)?(id|code|name)?$", "", words[0]), *words]
    return next((_END_OF_WORD[word] for word in words if word in _END_OF_WORD), None)
