"""Builds a feed's Case from settings, as a run does."""

import numpy as np

from fareline.common.progress import Progress
from fareline.pipeline.runs.prepare import prepare
from fareline.pipeline.settings.notes import Notes
from fareline.pipeline.settings.study import Study
from support.feeds import WEDNESDAY, small_town


def case_of(study):
    """The case and its notes."""
    notes = Notes(study)
    return prepare(study, notes, Progress()), notes


class Town:
    """`small_town` at a fare of 2, in a folder for its files. Edit `feed` before `case`."""

    def __init__(self, folder, feed=None):
        self.folder, self.feed = folder, feed or small_town()
        if feed is None:
            self.feed.fare("single", "2.00")

    def file(self, text, name="table.csv", encoding="utf-8"):
        path = self.folder / name
        path.write_bytes(text.encode(encoding))
        return path

    def study(self, **settings):
        return Study(source=self.feed.write(self.folder / "town.zip"), date=WEDNESDAY, **settings)

    def case(self, **settings):
        case, self.notes = case_of(self.study(**settings))
        return case

    def trips(self, text, **settings):
        """Today's trips by pair, with this text as the demand table."""
        return trips_by_pair(self.case(demand=self.file(text), **settings))

    @property
    def warnings(self):
        """Apart from the one that every feed with no shapes gets."""
        return "\n".join(said for said in self.notes.warnings if "straight line" not in said)

    @property
    def assumed(self):
        return "\n".join(self.notes.assumed)


def hour(case):
    """Today's equilibrium in the only period."""
    (only,) = case.today.periods
    return only


def trips_by_pair(case):
    ids, demand = case.zones["zone_id"].to_numpy(), hour(case).riders.demand
    pairs = zip(ids[demand.origin], ids[demand.destination], hour(case).pair_trips, strict=True)
    return {(origin, destination): trips for origin, destination, trips in pairs if trips > 1e-9}


def by_stop(case, per_call, column="stop_id"):
    stops = np.concatenate([pattern.stops for pattern in case.timetable.patterns])
    names = case.stops[column].to_numpy()[stops]
    return {name: per_call[names == name].sum() for name in set(names)}


def route_of_lines(case):
    return case.directions["route_id"].to_numpy()[case.model.network.direction]


def by_route(case, per_line):
    routes = route_of_lines(case)
    return {route: per_line[routes == route].sum() for route in set(routes)}
