"""How much each route runs on any day, and the days that a feed's calendar covers."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
import pandas as pd
from scipy import sparse

from ...common.arrays import Floats, Ints
from ...common.errors import InputError
from ..feed import fields
from ..window import HOUR
from . import Schedule
from .routes import route_names

# A day's service is compared in bands of so many hours.
_BAND_HOURS, _BANDS = 3, 10
# Weeks at either end of a calendar are no part of it if the routes that still run make up under
# the first share of a busy week, or under the second where the other end is busy.
_STRAY, _EXPIRED = 0.1, 0.4
# A calendar is searched for its ends this many days each way from the date studied.
_FARTHEST = 2 * 364
# The most weeks without service that a calendar of under a year may hold.
_LONGEST_CLOSURE = 2
_ABOUT_A_YEAR = range(300, 401)


class DailyService:
    """The hours that each route runs in each band of the day.

    Routes with one name, agency and mode count as one, so that a new id is no change of service.

    Attributes:
        routes: `feed`, `route_id`, `name` and `number`, which is equal for those that count as one.
    """

    def __init__(self, schedules: Sequence[Schedule]) -> None:
        self._schedules = schedules
        routes = pd.concat(
            [one.routes.assign(feed=n) for n, one in enumerate(schedules)], ignore_index=True
        )
        routes["name"] = route_names(routes)
        routes["number"] = routes.groupby(["feed", "agency_id", "mode", "name"]).ngroup()
        self.routes, self._count = (
            routes[["feed", "route_id", "name", "number"]],
            routes["number"].max() + 1,
        )

    def on(self, days: Ints) -> Floats:
        """A row for each day, with the hours of each route in each band."""
        parts = zip(self._schedules, self._by_service, strict=True)
        by_feed = [one.calendar.running(ids, days) @ hours for one, (ids, hours) in parts]
        return np.asarray(np.sum(by_feed, axis=0))

    def by_route(self, hours: Floats) -> Floats:
        """From rows such as `on` gives, the hours of each route."""
        return np.asarray(hours.reshape(*hours.shape[:-1], self._count, _BANDS).sum(axis=-1))

    def covered(self, day: int) -> Ints:
        """The days, up to a year of them around this one, for which the feeds give the service."""
        every = [one.daily_departures().index for one in self._schedules]
        known = [days for days in every if len(days) and days[0] <= day <= days[-1]] or [
            pd.Index([day])
        ]
        first = max(day - _FARTHEST, *(days[0] for days in known))
        last = min(day + _FARTHEST, *(days[-1] for days in known))
        stated = self._stated_year()
        if stated and stated[0] <= first and last <= stated[1]:
            first, last = stated
        else:
            first, last = self._without_thin_ends(first, last, day)
        first = max(first, min(day - 182, last - 364))
        return np.arange(first, min(last, first + 364) + 1)

    def _stated_year(self) -> tuple[int, int] | None:
        """The first feed's own first and last day, if they are about a year apart."""
        try:
            info = self._schedules[0].feed.table("feed_info", "feed_start_date", "feed_end_date")
            first, last = (int(fields.day_numbers(info[one], "feed_info.txt")[0]) for one in info)
        except (InputError, IndexError):
            return None
        return (first, last) if last - first in _ABOUT_A_YEAR else None

    def _without_thin_ends(self, first: int, last: int, day: int) -> tuple[int, int]:
        """The calendars of a few routes often go on after the rest of the timetable has ended."""
        days = np.arange(first, last + 1)
        by_route = self.by_route(self.on(days))
        weeks = np.add.reduceat(by_route, np.arange(0, len(days), 7))
        busy = weeks[np.argsort(weeks.sum(axis=1))[int(0.9 * len(weeks))]]
        if not busy.any():
            return first, last
        # A new version of the timetable may rename its routes, and then only its hours compare.
        share = np.maximum((weeks > 0) @ busy, weeks.sum(axis=1)) / busy.sum()
        is_one_sided = (share[:2].max() < _EXPIRED) != (share[-2:].max() < _EXPIRED)
        kept = np.flatnonzero(share >= (_EXPIRED if is_one_sided else _STRAY))
        if 7 * (kept[-1] - kept[0]) < _ABOUT_A_YEAR.start:
            # In a short calendar, a long gap parts the timetable from a few odd days.
            runs = np.split(kept, np.flatnonzero(np.diff(kept) > _LONGEST_CLOSURE + 1) + 1)
            kept = min(runs, key=lambda run: np.abs(run - (day - first) // 7).min())
        # The first and last of those weeks may begin or end with thin days.
        within = np.arange(7 * kept[0], min(7 * kept[-1] + 7, len(days)))
        full = within[
            (by_route[within] > 0) @ busy + by_route[within].sum(axis=1) >= _STRAY * busy.sum()
        ]
        start = days[full[0]] if kept[0] and len(full) else first
        end = days[full[-1]] if kept[-1] < len(weeks) - 1 and len(full) else last
        return min(int(start), day), max(int(end), day)

    @cached_property
    def _by_service(self) -> list[tuple[pd.Index, sparse.csr_array]]:
        found = []
        for feed, schedule in enumerate(self._schedules):
            trip, start, end, headway = schedule.headways.to_numpy().T
            trips = schedule.trips.iloc[trip]
            service, ids = pd.factorize(trips["service_id"])
            number = self.routes["number"][self.routes["feed"] == feed].to_numpy()[trips["route"]]
            # The departures before the end of each band. The last band has all the rest.
            edges = np.append(np.arange(1, _BANDS) * _BAND_HOURS * HOUR, end.max())[:, None]
            so_far = np.maximum(-((start - np.minimum(edges, end)) // headway), 0)
            hours = (
                np.diff(so_far, axis=0, prepend=0)
                * (trips["end"] - trips["start"]).clip(lower=60).to_numpy()
            )
            band, row = np.nonzero(hours)
            cells = hours[band, row] / HOUR, (service[row], number[row] * _BANDS + band)
            found.append(
                (pd.Index(ids), sparse.csr_array(cells, shape=(len(ids), self._count * _BANDS)))
            )
        return found
