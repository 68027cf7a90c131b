"""A review's changes in a planner's words."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ....common.arrays import Floats, Ints
from ....common.wording import count, examples, listed
from ....engine.optimise.review.levers import Lever, Option, Selection
from ....engine.optimise.review.sequential_mip import SearchResult
from ....schema.labels import LIMITS, period_in_words, variant_in_words
from ....schema.summary import ChangeWords, HeadwayRow
from ...timetabling.spans import NOTICED
from ..case import Case

_VEHICLES = {
    **dict.fromkeys(("bus", "trolleybus"), ("bus", "buses")),
    **dict.fromkeys(("metro", "rail", "monorail"), ("train", "trains")),
    "tram": ("tram", "trams"),
}
# Periods that have one name together. The first that fits is taken.
_SPANS = {
    ("am_peak", "midday", "pm_peak"): "weekday daytime",
    ("am_peak", "pm_peak"): "weekday peaks",
    ("saturday", "sunday"): "weekends",
    ("saturday_early", "sunday_early"): "early weekend mornings",
    ("saturday_evening", "sunday_evening"): "weekend evenings",
    ("saturday_night", "sunday_night"): "weekend nights",
}


class _Service(NamedTuple):
    """A route's new headway in some periods, beside the gaps that it has there today."""

    periods: list[int]
    minutes: str
    other_way: str
    is_better: bool
    gaps: list[float]

    @property
    def before(self) -> str:
        return "–".join(dict.fromkeys(map(_minutes, (min(self.gaps), max(self.gaps)))))


class Wording:
    """`fare_levers` are all of the menu's. They show which shared fare is the usual one."""

    def __init__(self, case: Case, fare_step: float, fare_levers: Sequence[Lever]) -> None:
        self._case, self._network, self._today = case, case.model.network, case.model.today
        self._decimals = 0 if fare_step % 1 == 0 else 3 if round(100 * fare_step, 6) % 1 else 2
        first_direction = self._network.direction[
            np.unique(self._network.route, return_index=True)[1]
        ]
        self._routes = case.directions.iloc[first_direction].reset_index(drop=True)
        rides = case.model.rides
        self._fare_today = np.zeros(len(self._today.fare_level))
        np.maximum.at(self._fare_today, rides.position, self._today.fares.price(rides).fare)
        paid = [lever.routes for lever in fare_levers if self._fare_today[lever.entries].any()]
        self._usual_fare, self._has_one_fare = max(paid, key=len, default=()), len(paid) == 1

    def of(self, change: Selection, vehicles: int) -> ChangeWords:
        """The words for a change that needs so many more vehicles."""
        routes, subject = change[0].lever.routes, self._subject(change[0])
        service = [option for option in change if option.lever.part == "frequency"]
        prices = [self._prices(option) for option in change if option.lever.part != "frequency"]
        periods, parts = self._service(service), prices
        if service:
            clauses = "; ".join(
                f"{self._when(one.periods)}every {one.minutes} minutes{one.other_way}, "
                f"from {one.before}"
                for one in _merged(periods, lambda one: one.is_better)
            )
            parts = [clauses + self._vehicles(routes[0], vehicles), *prices]
        sentence = " ".join([f"{subject}: {parts[0]}.", *(f"{_opening(p)}." for p in parts[1:])])
        if change[0].lever.part == "fare_level" and len(routes) > 1 and not service:
            sentence = self._shared_fare(change[0]) or sentence
        kinds = sorted({"more often" if one.is_better else "less often" for one in periods})
        kinds = ["new headways"] if len(kinds) > 1 else kinds
        kinds += [_kind_of_fares(option) for option in change if option.lever.part == "fare_level"]
        return {
            "route_id": str(self._routes["route_id"].iat[routes[0]]) if len(routes) == 1 else "",
            "change": sentence,
            "title": f"{subject}: {listed(kinds)}" if service else sentence.removesuffix("."),
            "headways": [self._row(one) for one in _merged(periods, lambda one: one.before)],
            "fares": " ".join(f"{_opening(part)}." for part in prices) if service else "",
            "route_ids": self._routes["route_id"].iloc[list(routes)].tolist(),
        }

    def _shared_fare(self, option: Option) -> str:
        """A sentence for the fare that most routes share, and for any other nothing."""
        routes = option.lever.routes
        if routes != self._usual_fare:
            return ""
        new = self._prices(option).split(" ", 1)[1]
        if self._has_one_fare and self._routes["optimised"].all():
            return f"All fares {new}."
        which = "fares" if self._has_one_fare else "local fares"
        return f"All {which} {new} (routes {examples(self._names(routes))})."

    def _names(self, routes: Sequence[int]) -> list[str]:
        return list(dict.fromkeys(self._routes["route_name"].iloc[list(routes)]))

    def _subject(self, option: Option) -> str:
        routes = self._routes.iloc[list(option.lever.routes)]
        if option.lever.part == "pass_price":
            return f"The {self._case.classes[option.lever.entries[0]].name} pass"
        if len(routes) > 1:
            is_all = len(routes) == self._routes["optimised"].sum()
            return (
                "All routes" if is_all else f"Routes {examples(self._names(option.lever.routes))}"
            )
        name, headsign = routes[["route_name", "headsign"]].iloc[0]
        # Several routes may share a number.
        if (self._routes["route_name"] == name).sum() > 1:
            name = f"{name} ({headsign or routes['route_id'].iat[0]})"
        return f"Route {name}"

    def _service(self, options: Sequence[Option]) -> list[_Service]:
        found = []
        for option in options:
            (new, *other_way), (old, *_), gaps = self._headways(option)
            back = ""
            if other_way and abs(other_way[0] - new) > NOTICED * new:
                back, gaps = f" ({_minutes(other_way[0])} the other way)", gaps[:1]
            today = np.hstack(gaps).tolist()
            found.append(_Service([option.lever.period], _minutes(new), back, new < old, today))
        return found

    def _row(self, service: _Service) -> HeadwayRow:
        return {
            "when": _opening(self._when(service.periods).strip() or "the hours studied"),
            "before": service.before,
            "after": service.minutes + service.other_way,
            "periods": [self._case.period_names[period] for period in service.periods],
        }

    def _headways(self, option: Option) -> tuple[list[float], list[float], list[Floats]]:
        """Each way's new headway, its old one and today's gaps. The busier way comes first."""
        period, lines = option.lever.period, option.lever.entries % len(self._network.lines)
        way = np.unique(self._case.way[self._network.direction[lines]], return_inverse=True)[1]
        today = self._case.model.trunk_frequency(self._today)[period, lines]
        factor = option.values / self._today.frequency[period, lines]
        new, old = (60 / np.bincount(way, one) for one in (today * factor, today))
        gaps = [
            self._gaps(period, lines[(way == n) & (today > 0)], one) for n, one in enumerate(old)
        ]
        order = np.argsort(old, kind="stable")
        return new[order].tolist(), old[order].tolist(), [gaps[number] for number in order]

    def _gaps(self, period: int, lines: Ints, headway: float) -> Floats:
        """The minutes between these lines' trips today, if they all start together."""
        timetabler = self._case.timetabler
        if not timetabler or np.ptp(timetabler.way[lines]):
            return np.array([headway])
        return timetabler.spans[period, timetabler.way[lines[0]]].distinct_gaps / 60

    def _when(self, periods: Sequence[int]) -> str:
        every = self._case.period_names
        if len(periods) == len(every):
            return "at all times " if len(every) > 1 else ""
        studied = [timetable.period for timetable in self._case.timetables]
        left_alone = {one.usual_name for n, one in enumerate(studied) if n not in periods}
        by_timetable: dict[str, dict[str, str]] = defaultdict(dict)
        for period in (studied[number] for number in periods):
            name = period.usual_name
            which = variant_in_words(period.days.variant) or " (usual timetable)"
            is_all_year = name in every and name not in left_alone
            by_timetable["" if is_all_year else which][name] = period_in_words(name)
        return ", ".join(_together(words) + which for which, words in by_timetable.items()) + " "

    def _vehicles(self, route: int, more: int) -> str:
        one, several = _VEHICLES.get(self._routes["mode"].iat[route], ("vehicle", "vehicles"))
        noun = one if abs(more) == 1 else several
        return f" ({abs(more)} {'more' if more > 0 else 'fewer'} {noun})" if more else ""

    def _prices(self, option: Option) -> str:
        lever, new = option.lever, float(option.values[0])
        if lever.part == "off_peak":
            return f"off-peak fares {1 - new:.0%} lower"
        if lever.part == "pass_price":
            today = self._today.pass_price[lever.entries[0]]
            return f"{self._money(new)} a trip, from {self._money(today)}"
        today = self._fare_today[lever.entries]
        today = today[today > 0]
        if option.factor and (np.ptp(today) or option.is_table):
            return f"fares {'up' if option.factor > 1 else 'down'} {abs(option.factor - 1):.0%}"
        was = "–".join(dict.fromkeys(map(self._money, (today.min(), today.max()))))
        ladders = {one.direction: np.asarray(one.terms.level) for one in option.fares}
        if lever.is_sections:
            each = "; ".join(self._ladder(*one, with_top=False) for one in ladders.items())
            return f"fare {each} (today {was})"
        if len(tops := {ladder[0] for ladder in ladders.values()}) == 1:
            later = [
                self._ladder(*one, with_top=False) for one in ladders.items() if np.ptp(one[1])
            ]
            return "; ".join([f"fare {self._money(tops.pop())}, from {was}", *later])
        each = "; ".join(self._ladder(*one, with_top=True) for one in ladders.items())
        return f"fares {each} (today {was})"

    def _ladder(self, direction: int, fares: Floats, with_top: bool) -> str:
        case, first = self._case, self._network.first_position[direction]
        stops = case.stops.iloc[case.position_stop[first : first + len(fares)]]
        names = stops["stop_name"].where(stops["stop_name"] != "", stops["stop_id"]).tolist()
        steps = [
            f"{self._money(fares[at])} from {names[at]}"
            for at in np.flatnonzero(fares[1:] != fares[:-1]) + 1
        ]
        top = f"{self._money(fares[0])}{', then ' * bool(steps)}" if with_top else ""
        end = case.directions["headsign"].iat[direction] or names[-1]
        return f"towards {end} {top}{listed(steps)}"

    def _money(self, amount: float) -> str:
        decimals = self._decimals if round(amount, self._decimals) == round(amount, 6) else 2
        return f"{amount:,.{decimals}f}"


def why_no_changes(result: SearchResult, evaluations: int) -> str:
    """What is known, if a search ends with today's plan."""
    if result.is_thorough:
        return "No change within the standards is worth making."
    if result.blocked_by:
        limits = listed([f"the {LIMITS[name].title}" for name in result.blocked_by])
        return (
            f"The search stopped with no plan: each better one that it tried broke {limits}. "
            "A better plan may still exist. Relax that limit, or raise the effort."
        )
    if not result.converged:
        return "The search ran out of steps before it found a better plan. Raise the effort."
    tried = f", and tried {count(evaluations, 'plan')} in full" * bool(evaluations)
    return (
        "The search found no better plan within the standards. It estimated the effect of every "
        f"change that they allow{tried}."
    )


def _merged(periods: Sequence[_Service], key: Callable[[_Service], object]) -> list[_Service]:
    """One entry for the periods that have the same new headways and the same key."""
    found: dict[object, _Service] = {}
    for one in periods:
        alike = one.minutes, one.other_way, key(one)
        own = found.setdefault(alike, one._replace(periods=[], gaps=[]))
        own.periods.extend(one.periods)
        own.gaps.extend(one.gaps)
    return list(found.values())


def _kind_of_fares(option: Option) -> str:
    return "a cheaper section" if option.lever.is_sections else "new fares"


def _opening(words: str) -> str:
    return words[:1].upper() + words[1:]


def _together(words: dict[str, str]) -> str:
    """A list of periods, given the words for each by its name."""
    for (first, *others), together in _SPANS.items():
        if {first, *others} <= words.keys():
            words = {name: word for name, word in words.items() if name not in others}
            words[first] = together
    return listed(list(words.values()))


def _minutes(headway: float) -> str:
    return f"{headway:.0f}" if headway > 9.95 else f"{round(headway, 1):g}"
