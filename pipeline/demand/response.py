"""How strongly riders respond to fares and to service.

One generalised cost has two free numbers: the slope of demand, and the value of time. So any two of
`fare_elasticity`, `service_elasticity` and `value_of_time` set the third. docs/demand-model.md
gives the evidence for the defaults.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from math import log

import numpy as np

from ...common.errors import InputError
from ...common.wording import listed
from ...engine.assignment.calibration import elasticities, pivot
from ...engine.assignment.demand import Demand
from ...engine.assignment.equilibrium import Assignment, Flows
from ...engine.assignment.model import Model
from ...engine.assignment.year import YearAssignment
from ...schema.labels import PUBLISHED_ELASTICITIES
from ...schema.notices import Notice
from .classes import RiderGroup
from .context import Context

KEYS = "fare_elasticity", "service_elasticity", "value_of_time"
USUAL_FARE_ELASTICITY, METRO_FARE_ELASTICITY, METRO_MODES = -0.4, -0.23, ("metro", "monorail")
# The service elasticity at headways below, between and above these minutes.
HEADWAY_BANDS, SERVICE_ELASTICITIES = (10, 50), np.array([0.22, 0.46, 0.58])
# A value of time outside these multiples of the mean fare paid for a trip is hard to believe.
_USUAL_FARES_AN_HOUR = 0.5, 30.0
# The search for the third figure: its steps, its relative error, and how far it may go.
_MOST_STEPS, _TOLERANCE, _MOST_FACTOR = 10, 0.003, 100.0


class Response:
    """Makes today's fixed trips elastic, by the two figures that the study gives or that are usual.

    `fixed` is always an equilibrium of today's plan, with trips that do not yet respond.
    """

    def __init__(self, context: Context, classes: Sequence[RiderGroup]) -> None:
        self._study, self._notes, self._classes = context.study, context.notes, classes
        self._modes = context.service.directions["mode"]
        self._given = [key for key in KEYS if getattr(self._study, key) is not None]
        if len(self._given) == len(KEYS):
            raise InputError(f"Any two of {listed(KEYS)} set the third, so leave one out.", *KEYS)

    def time_factor(self, fixed: YearAssignment) -> float:
        """What the value of time must be multiplied by. It is 1 unless that is the third figure."""
        if self._unknown(fixed) != "value_of_time":
            return 1.0
        fare = self._fare_elasticity(fixed)

        def with_factor(factor: float) -> YearAssignment:
            periods = [self.with_time(one, factor) for one in fixed.model.periods]
            valued = fixed.model.with_periods(periods).assign(
                fixed.plan, fixed.choices, fixed, 1e-5
            )
            return self._pivoted(valued, fare, 1e-5)

        return _factor_for(self._service_elasticity(fixed), with_factor)

    def with_time(self, model: Model, factor: float) -> Model:
        """The model with time worth `factor` times as much, except to classes with their own."""
        return model.with_classes(
            [
                riders
                if group.settings.value_of_time
                else replace(riders, behaviour=riders.behaviour.with_value_of_time(factor))
                for riders, group in zip(model.classes, self._classes, strict=True)
            ]
        )

    def elastic(self, fixed: YearAssignment) -> YearAssignment:
        """Today's equilibrium with its demand curves. The third figure is noted."""
        unknown, fare = self._unknown(fixed), self._fare_elasticity(fixed)
        if unknown == "fare_elasticity":
            start = fare or USUAL_FARE_ELASTICITY
            target = self._service_elasticity(fixed)
            fare = start * _factor_for(target, lambda f: self._pivoted(fixed, f * start, 1e-5))
        today = self._pivoted(fixed, fare)
        self._notes.warn(*self._note_third(unknown, today))
        return today

    def _unknown(self, fixed: YearAssignment) -> str:
        """The figure that follows from the other two.

        Where most trips are free, fares cannot set the value of time. The `paper` preset has no
        service elasticity unless it is given one.
        """
        study, given = self._study, self._given
        paying = fixed.by_class(lambda flows: float(flows.pair_trips @ (flows.pair_fare > 1e-9)))
        is_free = paying.sum() <= fixed.trips / 2
        knows_time = study.value_of_time or all(c.settings.value_of_time for c in self._classes)
        sets_slope = "fare_elasticity" in given if is_free else knows_time
        # A fare elasticity of zero asks for trips that respond to nothing.
        sets_slope = sets_slope or study.fare_elasticity == 0
        if "service_elasticity" not in given and (sets_slope or study.model == "paper"):
            return "service_elasticity"
        return "fare_elasticity" if is_free or knows_time else "value_of_time"

    def _fare_elasticity(self, fixed: YearAssignment) -> float:
        """The study's, or else the usual one for the modes that riders board."""
        is_metro = self._modes.isin(METRO_MODES).to_numpy()[fixed.network.direction]
        share = fixed.mean(lambda at: float(at.line_boardings @ is_metro)) / (fixed.boardings or 1)
        share *= self._study.model != "paper"
        usual = round(share * METRO_FARE_ELASTICITY + (1 - share) * USUAL_FARE_ELASTICITY, 2)
        if all(group.settings.fare_elasticity is not None for group in self._classes):
            return usual
        basis = "a usual short-run value" + f", with {share:.0%} of boardings on metro" * (
            share > 0
        )
        return float(self._notes.setting("fare_elasticity", usual, basis))

    def _service_elasticity(self, fixed: YearAssignment) -> float:
        """The study's, or else the usual one for the headways that riders meet."""

        def total(flows: Flows) -> float:
            headway = 60 / flows.costs.boarding.frequency
            by_link = SERVICE_ELASTICITIES[np.digitize(headway.round(1), HEADWAY_BANDS)]
            return float(flows.link_flow[: len(by_link)] @ by_link)

        usual = float(fixed.by_class(total).sum()) / (fixed.boardings or 1.0)
        return float(self._notes.setting("service_elasticity", round(usual, 2)))

    def _pivoted(
        self, fixed: YearAssignment, fare: float, tolerance: float | None = None
    ) -> YearAssignment:
        """Classes with no elasticity of their own have `fare` between them.

        With a `tolerance` the result is only a trial, and keeps the choice sets of `fixed`.
        """
        study, own = self._study, [group.settings.fare_elasticity for group in self._classes]
        pools = [[n] for n, given in enumerate(own) if given is not None]
        pools += filter(None, [[n for n, given in enumerate(own) if given is None]])
        curve = study.demand_curve or ("linear" if study.model == "paper" else "exponential")
        self._notes.resolve("demand_curve", curve)

        def elastic(model: Model, at: Assignment, off_peak: bool) -> Model:
            demands: dict[int, Demand] = {}
            for pool in pools:
                given = own[pool[0]], study.off_peak_elasticity if off_peak else None, fare
                elasticity = next(one for one in given if one is not None)
                curves = pivot([at.classes[n] for n in pool], elasticity, curve == "exponential")
                demands |= zip(pool, curves, strict=True)
            return model.with_demand(*(demands[number] for number in range(len(own))))

        periods = list(map(elastic, fixed.model.periods, fixed.periods, fixed.model.off_peak))
        model = fixed.model.with_periods(periods)
        return model.assign(model.today, fixed.choices if tolerance else None, fixed, tolerance)

    def _note_third(self, unknown: str, today: YearAssignment) -> Iterator[str]:
        """Note the figure that follows. Gives warnings if it, or the result, is doubtful."""
        found, notes = elasticities(today, 1e-3), self._notes
        others = [key for key in KEYS if key != unknown]
        if unknown == "value_of_time":
            shared = [not group.settings.value_of_time for group in self._classes].index(True)
            value = 60 * today.periods[0].classes[shared].behaviour.value_of_ride
            fare = float(today.by_class(lambda flows: flows.paid).sum()) / today.trips
            low, high = (fare * multiple for multiple in _USUAL_FARES_AN_HOUR)
        else:
            value = found.fare if unknown == "fare_elasticity" else found.service
            low, high = PUBLISHED_ELASTICITIES[unknown]
        value = float(f"{value:.3g}" if unknown == "value_of_time" else f"{value:.2f}") + 0.0
        basis = Notice(f"follows from {listed(others)}", *others)
        if unknown in self._given:
            yield Notice(f"{unknown} is not used, because most trips are free.", unknown)
        else:
            notes.setting(unknown, value, basis)
        if value and not low <= value <= high and set(self._given) - {unknown}:
            yield Notice(
                f"With {listed(others)} as they are, {unknown} comes to {value:g}, where "
                f"{low:.2g} to {high:.2g} is usual. Check them, or give {unknown} in place of one.",
                *others,
                unknown,
            )
        wanted = notes.resolved_study().service_elasticity or 0.0
        if abs(found.service - wanted) > 0.03 and today.trips:
            yield Notice(
                f"The model's service elasticity is {found.service:.2f}, and cannot be brought to "
                f"service_elasticity = {wanted:g} with the study's other settings.",
                "service_elasticity",
            )


def _factor_for(target: float, with_factor: Callable[[float], YearAssignment]) -> float:
    """The factor that gives this service elasticity, by the secant method in logarithms."""
    at, slope, last = 0.0, 1.0, None
    for _ in range(_MOST_STEPS):
        found = elasticities(with_factor(np.exp(at)), 1e-3).service
        if not (found > 0 and target > 0) or abs(error := log(found / target)) < _TOLERANCE:
            break
        if last and at != last[0]:
            slope = float(np.clip((error - last[1]) / (at - last[0]), 0.2, 2.0))
        last = at, error
        at = float(np.clip(at - error / slope, -log(_MOST_FACTOR), log(_MOST_FACTOR)))
    return float(np.exp(at))
