"""A review's changes in a planner's words."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from ....common.arrays import Floats, Ints
from ....common.wording import examples, listed
from ....engine.fares.boarding import Flat
from ....engine.optimise.review.levers import Option, Selection
from ....engine.plan import Plan
from ....schema.labels import period_in_words, variant_in_words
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


class Wording:
    def __init__(self, case: Case, fare_step: float) -> None:
        self._case, self._network, self._today = case, case.model.network, case.model.today
        self._decimals = 0 if fare_step % 1 == 0 else 3 if round(100 * fare_step, 6) % 1 else 2
        first_direction = self._network.direction[
            np.unique(self._network.route, return_index=True)[1]
        ]
        self._routes = case.directions.iloc[first_direction].reset_index(drop=True)
        rides = case.model.rides
        self._fare_today = np.zeros(len(self._today.fare_level))
        np.maximum.at(self._fare_today, rides.position, self._today.fares.price(rides).fare)

    def route_id(self, change: Selection) -> str:
        """Empty for a change that is not of one route."""
        routes = change[0].lever.routes
        return str(self._routes["route_id"].iat[routes[0]]) if len(routes) == 1 else ""

    def sentences(self, change: Selection, before: Plan, after: Plan) -> str:
        """The words for a change, which leads from one plan to the other."""
        service = [option for option in change if option.lever.part == "frequency"]
        parts = [self._service(service) + self._vehicles(service, before, after)] if service else []
        parts += [self._prices(option) for option in change if option.lever.part != "frequency"]
        later = "".join(f" {part[0].upper()}{part[1:]}." for part in parts[1:])
        return f"{self._subject(change[0])}: {parts[0]}.{later}"

    def _subject(self, option: Option) -> str:
        routes = self._routes.iloc[list(option.lever.routes)]
        if option.lever.part == "pass_price":
            return f"The {self._case.classes[option.lever.entries[0]].name} pass"
        if len(routes) > 1:
            is_all = len(routes) == self._routes["optimised"].sum()
            return "All routes" if is_all else f"Routes {examples(list(routes['route_name']))}"
        name, headsign = routes[["route_name", "headsign"]].iloc[0]
        # Several routes may share a number.
        if (self._routes["route_name"] == name).sum() > 1:
            name = f"{name} ({headsign or routes['route_id'].iat[0]})"
        return f"Route {name}"

    def _service(self, options: Sequence[Option]) -> str:
        alike = defaultdict(list)
        for option in options:
            (new, *other_way), (old, *_), gaps = self._headways(option)
            back = ""
            if other_way and abs(other_way[0] - new) > NOTICED * new:
                back, gaps = f" ({_minutes(other_way[0])} the other way)", gaps[:1]
            every = f"every {_minutes(new)} minutes{back}"
            alike[every, new < old].append((option.lever.period, np.concatenate(gaps)))
        clauses = []
        for (every, _), own in alike.items():
            periods, today = zip(*own, strict=True)
            ends = min(map(min, today)), max(map(max, today))
            was = "–".join(dict.fromkeys(map(_minutes, ends)))
            clauses.append(f"{self._when(periods)}{every}, from {was}")
        return "; ".join(clauses)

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

    def _vehicles(self, options: Sequence[Option], before: Plan, after: Plan) -> str:
        """The change in the vehicles that the depot needs, or with no timetable, the route."""
        route = options[0].lever.routes[0]
        if costs := self._case.block_costs:
            old, new = (int(costs.vehicles(plan).max()) for plan in (before, after))
        else:
            hours = self._case.today.stacked(lambda at: at.network.hours_per_departure)
            hours *= self._network.route == route
            busy = ((plan.frequency * hours).sum(axis=1).max() for plan in (before, after))
            old, new = (int(np.ceil(one - 1e-6)) for one in busy)
        one, several = _VEHICLES.get(self._routes["mode"].iat[route], ("vehicle", "vehicles"))
        noun = one if abs(new - old) == 1 else several
        return (
            f" ({abs(new - old)} {'more' if new > old else 'fewer'} {noun})" if new != old else ""
        )

    def _prices(self, option: Option) -> str:
        lever, new = option.lever, float(option.values[0])
        if lever.part == "off_peak":
            return f"off-peak fares {1 - new:.0%} lower"
        if lever.part == "pass_price":
            today = self._today.pass_price[lever.entries[0]]
            return f"{self._money(new)} a trip, from {self._money(today)}"
        today = self._fare_today[lever.entries]
        today = today[today > 0]
        if option.factor and (np.ptp(today) or not isinstance(option.fares[0].structure, Flat)):
            return f"fares {'up' if option.factor > 1 else 'down'} {abs(option.factor - 1):.0%}"
        was = "–".join(dict.fromkeys(map(self._money, (today.min(), today.max()))))
        ladders = {one.direction: np.asarray(one.terms.level) for one in option.fares}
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
            for at in np.flatnonzero(np.diff(fares)) + 1
        ]
        top = f"{self._money(fares[0])}{', then ' * bool(steps)}" * with_top
        end = case.directions["headsign"].iat[direction] or names[-1]
        return f"towards {end} {top}{listed(steps)}"

    def _money(self, amount: float) -> str:
        decimals = self._decimals if round(amount, self._decimals) == round(amount, 6) else 2
        return f"{amount:,.{decimals}f}"


def _together(words: dict[str, str]) -> str:
    """A list of periods, given the words for each by its name."""
    for (first, *others), together in _SPANS.items():
        if {first, *others} <= words.keys():
            words = {name: word for name, word in words.items() if name not in others}
            words[first] = together
    return listed(list(words.values()))


def _minutes(headway: float) -> str:
    return f"{headway:.0f}" if headway > 9.95 else f"{round(headway, 1):g}"
