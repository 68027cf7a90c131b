"""Finds the stops, routes or zones that the labels of a user's table mean."""

import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Sequence

Matches = dict[str, tuple[int, ...]]

_SHORT = {
    "avenue": "ave", "av": "ave", "boulevard": "blvd", "center": "ctr", "centre": "ctr",
    "drive": "dr", "mount": "mt", "road": "rd", "saint": "st", "square": "sq", "street": "st",
    "and": "", "at": "", "station": "", "stn": "",
}  # fmt: skip
_PLATFORM = re.compile(r" ((north|south|east|west|in|out)bound|[nsew]b|(platform|bay|track) \w+)$")
_CODE_AND_NAME = (
    re.compile(r"(?P<code>[^\s:|–-]+)\s*[:|–-]\s*(?P<name>.*[^\W\d].*)"),
    re.compile(r"(?P<name>.+?)\s*[(\[](?P<code>[^\s()]+)[)\]]"),
    re.compile(r"(?P<code>[A-Za-z]{0,3}\d+[A-Z]?)\s+(?P<name>[^\W\d].*)"),
)
_TOTAL = re.compile(
    r"(sub)?totals?\b.*|.*\btotals?|sum|all( \w+)?|entries|exits|origins|destinations"
    r"|summe|gesamt\w*|totaal|totale|totalt|somme|suma|soma|razem|итого|合計|合计|總計|总计|計"
)


def is_total(label: str) -> bool:
    """Whether a label that names no place heads a row or column of totals."""
    return bool(_TOTAL.fullmatch(" ".join(re.findall(r"[^\W_]+", _folded(label)))))


def match_ids(labels: Iterable[str], ids: Sequence[str]) -> Matches:
    """The places in `ids` of each label that has any.

    A label is taken as written if it can be, then in any letter case, and then as a spreadsheet
    leaves an id that it took for a number: `7` or `7.0` for `007`.
    """
    return _match(labels, ids, (str, _folded, _as_number), alike=False)


def match_names(labels: Iterable[str], names: Sequence[str]) -> Matches:
    """As `match_ids`, but overlooking punctuation, accents and the usual abbreviations.

    A word that nearly every name has, such as the operator's, may be left out.
    """
    distinct = [set(_words(name)) for name in set(names) if name]
    uses = Counter(word for words in distinct for word in words)
    common = {word for word, count in uses.items() if count > max(2, 0.8 * len(distinct))}
    spellings = (_folded, _without(()), _without(common))
    return _match(labels, names, spellings, alike=True)


def match_stems(labels: Collection[str], names: Sequence[str]) -> Matches:
    """As `match_names`, but overlooking an ending, as in `San Bruno Caltrain Station`.

    An ending is a platform, or a last word that many of the names or of the labels share.
    """
    plain = {text: _PLATFORM.sub("", " ".join(_words(text))) for text in (*labels, *names)}
    wanted = set(labels)
    endings = _endings({plain[name] for name in names}) | _endings({plain[one] for one in wanted})

    def stem(text: str) -> str:
        start, _, last = plain[text].rpartition(" ")
        return start if last in endings else plain[text]

    # Two different endings, as of `Elm Park` and `Elm Hill`, mark two places.
    found = {
        label: tuple(
            place
            for place in places
            if stem(label) in (plain[label], plain[names[place]])
            or plain[label] == plain[names[place]]
        )
        for label, places in _match(wanted, names, [stem], alike=True).items()
    }
    return {label: places for label, places in found.items() if places}


def code_and_name(label: str) -> tuple[str, str] | None:
    """The parts of `1-Otterby`, `1 Otterby` or `Otterby (S14)`."""
    match = next(filter(None, (form.fullmatch(label) for form in _CODE_AND_NAME)), None)
    return (match["code"], match["name"]) if match and not is_total(label) else None


def _endings(names: Collection[str]) -> set[str]:
    uses = Counter(name.rpartition(" ")[2] for name in names if " " in name)
    shared = {word for word, count in uses.items() if count >= max(3, 0.15 * len(names))}
    return shared - set(_SHORT.values())


def _match(
    labels: Iterable[str],
    known: Sequence[str],
    spellings: Iterable[Callable[[str], str]],
    alike: bool,
) -> Matches:
    """Match labels to known values under each of the `spellings` in turn.

    Unless `alike`, a spelling that two different known values share matches neither.
    """
    found: Matches = {}
    wanted = set(labels)
    for spell in spellings:
        if not wanted:
            break
        places: dict[str, list[int]] = {}
        for place, value in enumerate(known):
            places.setdefault(spell(value), []).append(place)
        places.pop("", None)
        for label in wanted:
            meant = places.get(spell(label), [])
            if meant and (alike or len({known[place] for place in meant}) == 1):
                found[label] = tuple(meant)
        wanted -= found.keys()
    return found


def _folded(label: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", label).casefold().split())


def _as_number(label: str) -> str:
    whole = re.fullmatch(r"0*([0-9]+)(?:[.,]0+)?", _folded(label))
    return whole[1] if whole else ""


def _words(name: str) -> list[str]:
    plain = re.sub("[\u0300-\u036f'’]", "", unicodedata.normalize("NFKD", name).casefold())
    words = re.findall(r"[^\W_]+", unicodedata.normalize("NFC", plain))
    return [short for word in words if (short := _SHORT.get(word, word))]


def _without(common: Collection[str]) -> Callable[[str], str]:
    return lambda name: " ".join(word for word in _words(name) if word not in common)
