"""What plans aim for, and what they must keep to."""

from pathlib import Path
from typing import Annotated, Literal

from pydantic import Field

from .base import CommaSeparated, Count, NonNegative, Number, Positive, Range, Settings, about

Today = Literal["today"]


class GoalSettings(Settings):
    """Objective and limits"""

    fares: Literal["flat", "distance", "sectional", "all"] = about(
        "The fare structures to optimise.", "all"
    )
    objective: Literal["profit", "welfare", "ridership"] = about(
        "What to maximise. Welfare is profit plus riders' surplus.", "profit"
    )
    vary: Literal["both", "fares", "frequencies"] = about("What plans may change.", "both")
    max_subsidy: NonNegative | Today | None = about("The most loss an hour, or `today`.")
    min_profit: Number | Today | None = about("The least profit an hour, or `today`.")
    max_fleet: Positive | Today | None = about("The most vehicles in use, or `today`.")
    min_trips: Positive | Today | None = about("The fewest trips an hour, or `today`.")
    max_load: Positive | None = about("The most riders on board on any hop, ÷ capacity.")
    max_fare_rise: NonNegative | None = about("The most that any fare may rise: 0.1 is 10%.")
    fare_bounds: Range | None = about(
        "The lowest and highest fare: multiples of today's for a feed (default 0.5, 1.5), "
        "money for a network file."
    )
    frequency_bounds: Range | None = about(
        "The lowest and highest frequency: multiples of today's for a feed (default 0.5, 2), "
        "vehicles an hour for a network file."
    )
    min_fare: NonNegative | None = about("The lowest fare in money, in place of `fare_bounds`.")
    max_fare: NonNegative | None = about("The highest fare in money, in place of `fare_bounds`.")
    single_fare: bool = about("All routes that may change share one fare.", False)
    boarding_charge: NonNegative = about("The fixed part of a distance fare.", 0.0)
    distance_cap: Positive | None = about(
        "The most that a ride costs under distance fares. Default for a feed: the upper bound."
    )


class RoundingSettings(Settings):
    """Round numbers"""

    max_sections: Count | None = about("The most fare sections per route and direction.")
    fare_step: Positive | Literal["auto"] | None = about(
        "Fares are multiples of this. `auto` picks a step that suits today's fares."
    )
    headways: (
        Literal["whole"]
        | Annotated[tuple[Positive, ...], CommaSeparated, Field(min_length=1)]
        | None
    ) = about("`whole` for whole minutes, or a list of the headways allowed, in minutes.")


class RouteChange(Settings):
    """A what-if change to one route"""

    frequency: Positive | None = about("Vehicles an hour in the busier direction.")
    fare: NonNegative | None = about("A flat fare.")
    fare_factor: NonNegative | None = about("Multiplies every fare of the route.")
    closed: bool = about("The route does not run.", False)


class WhatIfSettings(Settings):
    """What-if"""

    plan: tuple[Path, ...] = about("Plan tables to evaluate beside today.", ())
    what_if: dict[str, RouteChange] = about("Changes by route id, evaluated as `what_if`.", {})
    what_if_base: Path | None = about("The plan table that `what_if` changes. Default: today.")
