"""The layout of `summary.json`. docs/outputs.md gives the meaning and the unit of each key.

A class with `total=False` holds the keys that only some results have.
"""

from __future__ import annotations

from typing import Any, TypedDict, cast

from .notices import NoticeRecord

FORMAT = 1


class PeriodRecord(TypedDict):
    name: str
    date: str
    window: str
    days_per_year: float
    off_peak: bool


class DayTypeRecord(TypedDict):
    """Dates with much the same service, and the periods that stand for them."""

    name: str
    periods: list[str]
    days_per_year: float
    dates: list[str]


class HourFigures(TypedDict):
    """The totals of one hour of a period, or of the mean hour of all periods."""

    profit: float
    revenue: float
    operating_cost: float
    cost_recovery: float | None
    trips: float
    boardings: float
    fleet: float
    vehicle_km: float
    vehicle_hours: float
    average_fare: float
    average_wait_minutes: float
    max_load_factor: float
    surplus_change: float
    trips_without_path: float


class ClassFigures(TypedDict):
    trips: float
    boardings: float
    revenue: float
    average_fare: float
    surplus_change: float
    pass_price: float | None


class Gain(TypedDict):
    total: float
    from_fares: float
    from_frequencies: float


class RangeEnd(TypedDict):
    """A plan's totals if riders' elasticity is `factor` times the study's."""

    factor: float
    profit: float
    revenue: float
    trips: float
    gain: float


class RoundingRecord(TypedDict):
    continuous_gain: float
    cost: float
    share_kept: float | None


class HeadwayRow(TypedDict):
    """A route's minutes between trips today and in a plan, in periods that change alike."""

    when: str
    before: str
    after: str
    periods: list[str]


class ChangeWords(TypedDict):
    """A change as one sentence, and in parts: a `title`, a table of `headways`, and `fares`."""

    route_id: str
    route_ids: list[str]
    change: str
    title: str
    headways: list[HeadwayRow]
    fares: str


class ChangeRecord(ChangeWords):
    """One of a review's changes. Read those of a saved plan through `changes_in`."""

    rank: int
    trips: float
    net_cost: float
    robust: bool
    own_trips: float | None
    own_net_cost: float | None
    own_vehicles: int | None
    what_if: dict[str, dict[str, Any]] | None


class _WithNoChanges(TypedDict, total=False):
    why_no_changes: str


class SearchRecord(_WithNoChanges):
    evaluations: int
    converged: bool


class EquilibriumRecord(TypedDict):
    iterations: int
    error: float


_OfClass = TypedDict("_OfClass", {"class": str}, total=False)


class LimitRecord(_OfClass):
    name: str
    limit: float
    value: float
    today: float
    binding: bool
    shadow_price: float
    per: str


class OptionalPlanFigures(TypedDict, total=False):
    year: dict[str, float]
    vehicles: int
    objective: str
    gain: Gain
    range: dict[str, RangeEnd]
    change_range: dict[str, list[float]]
    search: SearchRecord
    limits: list[LimitRecord]
    rounding: RoundingRecord
    changes: list[ChangeRecord]
    dates: dict[str, str]


class PlanFigures(HourFigures, OptionalPlanFigures):
    converged: bool
    equilibrium: EquilibriumRecord
    share_at_bound: float
    periods: dict[str, HourFigures]
    classes: dict[str, ClassFigures]


class StandardRecord(TypedDict):
    name: str
    value: Any
    costs: dict[str, float]


class OutcomeRecord(TypedDict):
    trips: float
    net_cost: float


class OutcomeAtFactor(OutcomeRecord):
    factor: float


class Assumption(TypedDict):
    name: str
    assumed: bool
    swing: float
    plans: dict[str, list[OutcomeAtFactor]]


class ReviewFigures(TypedDict):
    standards: list[StandardRecord]
    frontier: list[OutcomeRecord]
    assumptions: list[Assumption]
    measure_next: str | None


class ConnectionRecord(TypedDict):
    """A timed connection of today's, and the plans that do not keep it."""

    from_route_id: str
    to_route_id: str
    from_route_name: str
    to_route_name: str
    stop_name: str
    periods: list[str]
    wait_minutes: float
    broken_by: list[str]


class BestFit(TypedDict):
    """One elasticity: as `used`, and as it fits best without and with a general trend."""

    used: float
    best: float | None
    with_trend: float | None
    range: list[float] | None


class PlaceRiders(TypedDict):
    by: str
    place: str
    before: float
    forecast: float
    observed: float


class BackTest(TypedDict):
    """A scenario's forecast beside what was counted afterwards."""

    what: str
    by: str
    before: float
    forecast: float
    observed: float
    error: float
    error_of_no_change: float
    elasticities: dict[str, BestFit]
    trend: float | None
    places: list[PlaceRiders]
    findings: list[str]


class _OptionalSummary(TypedDict, total=False):
    observed: BackTest
    day_types: list[DayTypeRecord]
    connections: list[ConnectionRecord]
    review: ReviewFigures
    notices: list[NoticeRecord]


class Summary(_OptionalSummary):
    format: int
    version: str
    command: str
    currency: str | None
    date: str | None
    window: str | None
    periods: list[PeriodRecord]
    agencies: list[str]
    objective: str
    recommended: str | None
    bounds_decide: list[str]
    assumed: list[str]
    warnings: list[str]
    infeasible: dict[str, str]
    elasticities: dict[str, float]
    demand: dict[str, Any]
    inputs: list[dict[str, str]]
    plans: dict[str, PlanFigures]


def changes_in(plan: PlanFigures) -> list[ChangeRecord]:
    """A plan's changes. Older results have only a sentence for each, and no own effects."""
    missing = dict.fromkeys(("own_trips", "own_net_cost", "own_vehicles", "what_if"))
    return [
        cast(
            ChangeRecord,
            {
                "title": row["change"],
                "headways": [],
                "fares": "",
                "route_ids": [],
                **missing,
                **row,
            },
        )
        for row in plan.get("changes", [])
    ]


def why_no_changes(plan: PlanFigures) -> str:
    """What to say of a review's plan that changes nothing. Older results give no reason."""
    return plan["search"].get("why_no_changes", "The search found no change to make.")
