"""The study's limits and bounds that a plan edited by hand does not keep."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from ...common.arrays import Bools, Floats, max_by, min_by, ratio
from ...engine.assignment.year import YearAssignment
from ...engine.optimise.decisions import DecisionBounds
from ...engine.optimise.goal import NOTICED_LOAD, ROUNDING, ClassFareLimit, Goal, load_ceilings
from ...engine.plan import Plan
from ...engine.variables import FIXED
from ...schema.labels import PER, period_in_words
from ..settings.notes import Notes
from ..settings.study import Study, about_key
from .advice import shown_amount
from .case import Case
from .problem import bounds_of, goal_of, hours_in

# A plan table's figures are rounded, so they may miss a bound by this much.
_SLACK = 1e-6


class Flag(NamedTuple):
    """A sentence on one thing that an edited plan breaks, and the route that it concerns."""

    text: str
    route_id: str | None = None


class Flags:
    """Checks edited plans. A route's bounds are checked only where the edits change it."""

    def __init__(
        self,
        study: Study,
        case: Case,
        goal: Goal | None = None,
        bounds: Callable[[Study, Case, Notes], DecisionBounds] = bounds_of,
    ) -> None:
        study = study.model_copy(update={"optimize_rest": False})
        self._study, self._case, self._network = study, case, case.model.network
        self._limits = (goal or goal_of(study, case)).limits
        self._bounds = bounds(study, case, Notes(study))

    def of(self, edited: YearAssignment, start: Plan) -> list[Flag]:
        return [
            *self._totals(edited),
            *self._overloads(edited),
            *self.of_routes(edited.plan, start),
        ]

    def of_routes(self, edited: Plan, start: Plan) -> list[Flag]:
        """The flags on headways and fares, which need no equilibrium."""
        return [*self._headways(edited, start), *self._fares(edited, start)]

    def _totals(self, edited: YearAssignment) -> Iterator[Flag]:
        case = self._case
        for limit in self._limits:
            if limit.excess(edited).max() <= ROUNDING:
                continue
            said, hours = about_key(limit.name), hours_in(limit.name, case)
            if limit.name == "max_subsidy" and limit.bound < 0:
                said, hours = about_key("min_profit"), -hours
            value, bound = (
                f"{one:.0%}" if said.unit == "%" else shown_amount(hours * one)
                for one in (limit.values(edited).max(), limit.bound)
            )
            if isinstance(limit, ClassFareLimit):
                value += f" for {case.classes[limit.riders].name}"
            elif limit.is_total:
                bound += " " + PER["year" if case.has_year else "hour"]
            yield Flag(f"The {said.label.lower()} allowed is {bound}, and this plan has {value}.")

    def _overloads(self, edited: YearAssignment) -> Iterator[Flag]:
        """Routes that are fuller than today, and above the study's limit or else above full."""
        network, limit, today = self._network, self._study.max_load, self._case.today
        most = np.maximum(load_ceilings(today, 1.0), 1 + NOTICED_LOAD)
        if limit is not None:
            most = np.where(
                network.owned[network.calls.line], load_ceilings(today, limit) + _SLACK, most
            )
        load = edited.stacked(lambda period: period.call_load_factor)
        over = (load * (load > most)).max(axis=0)
        load = max_by(network.direction[network.calls.line], over, network.direction_count)
        for worst in self._worst(load > 0, load):
            yield self._flag(worst, f"is overloaded, at {load[worst]:.0%} of its places.")

    def _headways(self, plan: Plan, start: Plan) -> Iterator[Flag]:
        case, network = self._case, self._network
        route = np.zeros(network.direction_count, int)
        route[network.direction] = network.route
        for number, period in enumerate(case.period_names):
            now, began, today = (
                case.way_frequency(case.model.trunk_frequency(one)[number])
                for one in (plan, start, case.model.today)
            )
            least = today * self._bounds.least_factor[number][route]
            most = today * self._bounds.most_factor[number][route]
            outside = (now < least * (1 - _SLACK)) | (now > most * (1 + _SLACK))
            when = f" ({period_in_words(period)})" if len(case.period_names) > 1 else ""
            for one in self._worst(outside & (now != began) & (now > 0), now):
                ends = " to ".join(dict.fromkeys(f"{60 / end[one]:.3g}" for end in (most, least)))
                runs = f"runs every {60 / now[one]:.3g} minutes{when}"
                yield self._flag(one, f"{runs}, and the study allows {ends}.")

    def _fares(self, plan: Plan, start: Plan) -> Iterator[Flag]:
        network, rules, rides = self._network, self._bounds.fares, self._case.model.rides
        if plan.fares.key == start.fares.key:
            return
        direction, count = network.position_direction[rides.position], network.direction_count
        fare, began, today = (
            one.fares.price(rides).fare for one in (plan, start, self._case.model.today)
        )
        changed = max_by(direction, np.abs(fare - began), count) > 0
        rises = np.where(fare > today, ratio(fare - today, today, np.inf), 0.0)
        rise, allowed = max_by(direction, rises, count), self._study.max_fare_rise
        if allowed is not None:
            for one in self._worst(changed & (rise > allowed + _SLACK), rise):
                how = f"by {rise[one]:.0%}" if np.isfinite(rise[one]) else "from nothing"
                yield self._flag(one, f"has a fare that rises {how}; the limit is {allowed:.0%}.")

        for one in self._worst(changed & (rules.group == FIXED), rise):
            yield self._flag(one, "has new fares, and the study keeps today's.")
        lowest, highest = min_by(direction, fare, count), max_by(direction, fare, count)
        least, most = rules.least, rules.most
        if rules.multiples:
            low, high = rules.multiples
            least = np.where(np.isinf(least), low * min_by(direction, today, count), least)
            most = np.where(np.isinf(most), high * max_by(direction, today, count), most)
        changed &= rules.group != FIXED
        for one in self._worst(changed & (highest > most * (1 + _SLACK)), highest):
            allows = f"the study allows up to {most[one]:,.2f}"
            yield self._flag(one, f"charges {highest[one]:,.2f}, and {allows}.")
        for one in self._worst(changed & (lowest < least * (1 - _SLACK)), -lowest):
            allows = f"the study allows no less than {least[one]:,.2f}"
            yield self._flag(one, f"charges {lowest[one]:,.2f}, and {allows}.")

    def _worst(self, directions: Bools, size: Floats) -> list[int]:
        """For each route among these directions, its direction with the greatest `size`."""
        group, found = self._case.directions["route_group"].to_numpy(), np.flatnonzero(directions)
        return list({group[one]: int(one) for one in found[np.argsort(size[found])]}.values())

    def _flag(self, direction: int, predicate: str) -> Flag:
        route = self._case.directions.iloc[direction]
        return Flag(f"Route {route['route_name']} {predicate}", route["route_id"])
