"""The operator's annual figures, and the kinds of rider that they come from."""

from typing import Annotated, Any, Literal

from pydantic import Field

from .base import Elasticity, NonNegative, Positive, Range, Settings, Share, about, ceiling
from .service import Name


def _reported(label: str, effect: str, unit: str) -> Any:
    return about(label, f"From the annual report. {effect}", unit=unit, otherwise="not known")


class ClassSettings(Settings):
    """Settings of one class of riders"""

    share: Share | None = about(
        "Share of trips",
        "The class's share of today's trips.",
        unit="%",
        otherwise="all that are left",
    )
    demand_where: Annotated[str, Field(pattern=".+=")] | None = about(
        "Rows of the trip table",
        "In place of a share: its trips are the trip table's rows with `COLUMN=VALUE`.",
    )
    fare_factor: NonNegative | None = about(
        "Fare factor",
        "What they pay of the posted fare: 0.5 is half.",
        unit="×",
        otherwise="1, or the feed's for a rider category of that name",
    )
    pass_price: NonNegative | None = about(
        "Pass price",
        "For holders of a pass: its price divided by the trips made on it.",
        unit="money/trip",
    )
    pass_bounds: Range | None = about(
        "Range of the pass",
        "The lowest and highest price that plans may give the pass.",
        unit="× today",
        otherwise="locked",
    )
    value_of_time: Positive | None = about(
        "Value of time",
        "What they would pay to save an hour of riding.",
        unit="money/h",
        otherwise="the study's",
    )
    fare_elasticity: Elasticity | None = about(
        "Fare elasticity",
        "The per cent change in their trips when all that they pay rises by 1%.",
        unit="% per %",
        otherwise="the study's, shared with the other classes that have none",
    )
    max_fare_rise: NonNegative | None = about(
        "Largest fare rise",
        "The most that their average fare for a trip may rise.",
        unit="%",
        otherwise="the study's",
    )


class YearSettings(Settings):
    """The year, and classes of rider"""

    annual_boardings: Positive | None = _reported(
        "Boardings a year", "Demand is scaled so that today has this many.", unit="riders"
    )
    annual_revenue: Positive | None = _reported(
        "Fare revenue a year", "The share of the fare paid is scaled to give this.", unit="money"
    )
    annual_cost: Positive | None = _reported(
        "Operating cost a year", "Costs are scaled to give this.", unit="money"
    )
    cost_per_vehicle_year: NonNegative = about(
        "Cost per vehicle a year",
        "The annual cost of each vehicle that the peak needs, beside that of running it.",
        0.0,
        unit="money",
    )
    off_peak_factor: Annotated[Positive, Field(le=1)] | Literal["optimise"] | None = about(
        "Off-peak fares",
        "Plans multiply their fares by this in off-peak periods: 0.8 is a fifth off.",
        unit="×",
        otherwise="as in the peak",
        words={"optimise": "let plans choose"},
    )
    off_peak_elasticity: Elasticity | None = about(
        "Off-peak elasticity",
        "The fare elasticity in off-peak periods, in place of `fare_elasticity`.",
        unit="% per %",
        otherwise="as in the peak",
    )
    classes: dict[Name, ClassSettings] = about(
        "Classes of rider",
        "Concessions and passes, by name. Trips that no class takes are those of `others`.",
        {},
    )
    max_class_fare_rise: NonNegative | None = ceiling(
        "Largest rise for a class",
        "The most that any class's average fare for a trip may rise.",
        unit="%",
    )
