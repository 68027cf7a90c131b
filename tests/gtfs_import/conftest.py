from itertools import count

import pytest

from fareline.engine.network.tickets import NO_TICKET
from fareline.gtfs_import.fares import read_fares
from fareline.gtfs_import.feed import read_feed
from support.feeds import WEDNESDAY, FeedBuilder, small_town, timetable_of


class Loaded:
    """Feeds and their timetable, with views that are short to assert on."""

    def __init__(self, paths, date=WEDNESDAY, window="07:00-09:00", encoding=None, **options):
        self.feeds = [read_feed(path, encoding) for path in paths]
        self.timetable = timetable_of(self.feeds, date, window, **options)
        self.patterns = self.timetable.patterns
        self.stops = self.timetable.stops.set_index("stop_id")
        self.departures = sum(pattern.departures for pattern in self.patterns)
        self.warnings = " ".join(self.timetable.warnings)

    def ids(self, stops):
        return list(self.stops.index[stops])

    def pattern(self, stops):
        (found,) = (p for p in self.patterns if self.ids(p.stops) == list(stops))
        return found

    def service(self):
        """All that the model takes from the patterns, in a form that compares equal."""
        return [
            (
                self.timetable.directions[p.direction].direction,
                self.ids(p.stops),
                p.departures,
                p.minutes.round(2).tolist(),
                p.km.round(2).tolist(),
            )
            for p in self.patterns
        ]

    def fares(self):
        return read_fares(self.feeds, self.timetable)

    def transfer_discount(self):
        """The share taken off every later ride, if one share says it all."""
        fares = self.fares()
        return 1.0 if fares.journey else fares.tickets.discount if fares.tickets else None

    def shares_paid(self, *patterns):
        """What one ride after another pays of its own fare, each from end to end of a pattern."""
        fares, ticket, paid = self.fares(), NO_TICKET, []
        for stops in patterns:
            legs = fares.legs[self.patterns.index(self.pattern(stops))]
            leg = legs if isinstance(legs, int) else legs[0, -1]
            paid.append(fares.tickets.paid[ticket, leg])
            ticket = fares.tickets.after[ticket, leg]
        return paid

    def rides(self, stops):
        """Fares of the pattern with these one-letter stops, keyed `AB`; unknown ones are absent."""
        matrix = self.fares().rides[self.patterns.index(self.pattern(stops))]
        return {
            a + b: matrix[i, j]
            for i, a in enumerate(stops)
            for j, b in enumerate(stops)
            if matrix[i, j] >= 0
        }


@pytest.fixture(scope="session")
def load(tmp_path_factory):
    """Load feeds, each a builder or a path."""
    folder, numbers = tmp_path_factory.mktemp("feeds"), count()

    def path_of(feed):
        if isinstance(feed, FeedBuilder):
            return feed.write(folder / f"feed{next(numbers)}.zip")
        return feed

    return lambda *feeds, **options: Loaded([path_of(feed) for feed in feeds], **options)


@pytest.fixture(scope="session")
def clean(load):
    return load(small_town()).service()


@pytest.fixture
def town():
    return small_town()


@pytest.fixture
def street():
    """Stops A to F a kilometre apart going east, and a route 1 with no trips yet."""
    feed = FeedBuilder()
    for km, stop_id in enumerate("ABCDEF"):
        feed.stop(stop_id, km)
    feed.route("1")
    return feed
