"""Departures as rows of `frequencies.txt`."""

from collections.abc import Iterator

from ....gtfs_import.window import Window

# A row of frequencies.txt: start, end and headway, in seconds.
HeadwayRow = tuple[int, int, int]


def as_headway_rows(times: list[int], window: Window) -> Iterator[HeadwayRow]:
    """One trip's departures, which are in order, as rows of even headway."""
    first, headway = 0, window.end - window.start
    while first < len(times):
        after = first + 1
        if after < len(times):
            headway = times[after] - times[first]
        while after < len(times) and times[after] - times[after - 1] == headway:
            after += 1
        until = times[after] if after < len(times) else window.end
        yield times[first], min(times[after - 1] + headway, until), headway
        first = after


def outside(runs: list[HeadwayRow], gaps: list[tuple[int, int]]) -> list[HeadwayRow]:
    """The same departures, less those from the start until the end of any gap."""
    for opens, closes in gaps:
        pieces = []
        for start, end, headway in runs:
            resumes = max(start, closes + (start - closes) % headway)
            pieces += [(start, min(end, opens), headway), (resumes, end, headway)]
        runs = [piece for piece in pieces if piece[0] < piece[1]]
    return runs
