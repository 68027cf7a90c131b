"""Today's year against the annual report: scaling to its figures, and doubting odd ones."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from ...common.errors import InputError
from ...engine.assignment.model import Model
from ...engine.assignment.year import YearAssignment
from ...schema.notices import Notice
from ..settings.notes import Notes
from ..settings.study import Study
from ..supply.service import Service

_TOLERANCE, _MOST_ROUNDS = 5e-4, 8
# Few operators lie outside these. Boardings are for each hour of a bus, or of a share of a train.
_USUAL_RECOVERY, _USUAL_BOARDINGS = (0.03, 2.0), (2.0, 200.0)


def scale_to_annual(
    study: Study, today: YearAssignment, hours: float, notes: Notes
) -> YearAssignment:
    """Scale fixed trips to `annual_boardings`, and the share of fares paid to `annual_revenue`.

    Each moves riders between paths a little, so this takes a few rounds.
    """
    boardings, revenue = (study.annual_boardings or 0) / hours, (study.annual_revenue or 0) / hours
    for _ in range(_MOST_ROUNDS):
        trip_factor = boardings / _own_boardings(today) if boardings else 1.0
        fare_factor = _fare_factor_for(revenue / trip_factor, today) if revenue else 1.0
        is_met = abs(trip_factor - 1) < _TOLERANCE
        if is_met and (not revenue or abs(trip_factor * fare_factor - 1) < _TOLERANCE):
            return today
        fare_factor = 1.0 if abs(fare_factor - 1) < _TOLERANCE / 2 else fare_factor
        periods = [_scaled(one, trip_factor, fare_factor) for one in today.model.periods]
        model = today.model.with_periods(periods)
        today = model.assign(model.today, near=today)
    mismatch = "Today's figures do not quite match annual_boardings and annual_revenue."
    notes.warn(Notice(mismatch, "annual_boardings", "annual_revenue"))
    return today


def yield_factor(given: YearAssignment, scaled: YearAssignment) -> float:
    """What `scale_to_annual` multiplied the share of fares paid by."""
    before, after = (
        sum(
            riders.behaviour.fare_yield * (not riders.holds_pass)
            for riders in one.periods[0].classes
        )
        for one in (given, scaled)
    )
    return after / before if before else 1.0


def note_scaling(study: Study, given: YearAssignment, scaled: YearAssignment, notes: Notes) -> None:
    if study.annual_boardings and (study.demand or study.counts):
        notes.assume(
            "annual_boardings",
            f"The study's trips are multiplied by {scaled.trips / given.trips:.3g} to give "
            "annual_boardings.",
        )
    if study.annual_revenue:
        share = yield_factor(given, scaled) * (study.fare_yield or 1.0)
        sentence = f"To give annual_revenue, riders pay {share:.0%} of their fares on average."
        notes.settle("fare_yield", Notice(sentence, "annual_revenue"))
        if share > 1.05:
            sentence = (
                f"annual_revenue is {share:.3g} times what today's riders would pay at the posted "
                "fares; check it, the fares and annual_boardings."
            )
            notes.warn(Notice(sentence, "annual_revenue", "annual_boardings"))


def _own_boardings(today: YearAssignment) -> float:
    boardings = today.mean(lambda period: float(period.line_boardings @ period.network.owned))
    if not boardings:
        cause = "nobody boards the operator's routes"
        raise InputError(f"annual_boardings cannot be met: {cause}.", "annual_boardings")
    return boardings


def _fare_factor_for(revenue: float, today: YearAssignment) -> float:
    """Passes cost what the study says, so ride fares make up the difference."""
    from_passes = float(today.by_class(lambda flows: flows.revenue * flows.holds_pass).sum())
    from_fares = today.revenue - from_passes
    if from_fares <= 0 or revenue <= from_passes:
        cause = "passes alone bring in more" if from_fares > 0 else "no ride has a fare"
        raise InputError(f"annual_revenue cannot be met: {cause}.", "annual_revenue")
    return (revenue - from_passes) / from_fares


def _scaled(model: Model, trip_factor: float, fare_factor: float) -> Model:
    classes = []
    for riders in model.classes:
        demand = replace(riders.demand, base=trip_factor * riders.demand.base)
        behaviour = riders.behaviour
        if not riders.holds_pass:
            behaviour = replace(behaviour, fare_yield=fare_factor * behaviour.fare_yield)
        classes.append(replace(riders, demand=demand, behaviour=behaviour))
    return model.with_classes(classes)


def implausible_figures(today: YearAssignment, services: Sequence[Service]) -> Iterator[str]:
    """A wrong unit, or a placeholder that does not suit, usually shows in one of these."""
    recovery = today.revenue / today.operating_cost if today.operating_cost else 0.0
    if recovery and not _USUAL_RECOVERY[0] <= recovery <= _USUAL_RECOVERY[1]:
        yield Notice(
            f"Today's cost recovery is {recovery:.0%}, which is implausible; check costs and "
            "demand, or give annual_cost, annual_revenue and annual_boardings.",
            "annual_cost",
            "annual_revenue",
            "annual_boardings",
        )
    weights = today.model.weights
    per_bus = today.boardings / float(weights @ [service.bus_hours for service in services])
    if not _USUAL_BOARDINGS[0] <= per_bus <= _USUAL_BOARDINGS[1]:
        per_vehicle = today.boardings / float(weights @ [one.vehicle_hours for one in services])
        yield Notice(
            f"Today has {per_vehicle:,.3g} boardings per vehicle-hour, which is implausible; check "
            "the demand's unit and scale, or give annual_boardings.",
            "annual_boardings",
        )
