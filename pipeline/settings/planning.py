"""What plans aim for, and what they must keep to."""

import re
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

from pydantic import AfterValidator, BeforeValidator, Field

from ...schema.labels import FARE_STRUCTURES
from .base import (
    CommaSeparated,
    Count,
    NonNegative,
    Number,
    Positive,
    Range,
    Settings,
    about,
    ceiling,
)
from .demand import ByColumn

Today = Literal["today"]
PAPERS_STRUCTURES = ("flat", "distance", "sectional")

_NEAR_TODAY = "elasticities hold only near today"
PER_STUDY = "an hour; or a year, if the study has periods."
_limit = partial(ceiling, words={"today": "as today"})
_fare_limit = partial(about, unit="money", otherwise="by the range")

if TYPE_CHECKING:
    StructureName = str
else:
    StructureName = Literal[(*FARE_STRUCTURES, "all")]


class GoalSettings(Settings):
    """Objective and limits"""

    fares: StructureName = about(
        "Fare structure",
        "The fare structure to optimise. `all` compares flat, distance and sectional fares.",
        "all",
        options={"all": "compare all three"}
        | {name: label.short.lower() for name, label in FARE_STRUCTURES.items()},
    )
    objective: Literal["profit", "welfare", "ridership"] = about(
        "Maximise",
        "Welfare is profit plus riders' surplus. For ridership, set a subsidy limit too.",
        "profit",
    )
    vary: Literal["both", "fares", "frequencies"] = about(
        "Change",
        "What plans may change.",
        "both",
        options={
            "both": "fares and frequencies",
            "fares": "fares only",
            "frequencies": "frequencies only",
        },
    )
    max_subsidy: NonNegative | Today | None = _limit(
        "Most subsidy", "The largest loss that a plan may make, " + PER_STUDY, unit="money"
    )
    min_profit: Number | Today | None = _limit(
        "Least profit", "The least profit that a plan may make, " + PER_STUDY, unit="money"
    )
    max_fleet: Positive | Today | None = _limit(
        "Largest fleet", "The most vehicles in use at once, in any period.", unit="vehicles"
    )
    min_trips: Positive | Today | None = _limit(
        "Fewest trips", "The fewest trips that a plan may carry, " + PER_STUDY, unit="trips"
    )
    max_load: Positive | None = ceiling(
        "Highest load", "The most riders on board on any hop, as a share of capacity.", unit="%"
    )
    max_fare_rise: NonNegative | None = ceiling(
        "Largest fare rise", "The most that any ride's fare may rise.", unit="%"
    )
    max_headway: Positive | None = ceiling(
        "Longest headway",
        "No route comes to run less often than this, or than today if that is less often still.",
        unit="min",
    )
    fare_bounds: Range | None = about(
        "Range of fares",
        "The lowest and highest fare. For a network file they are in money.",
        unit="× today",
        assumed=(0.5, 1.5),
        basis=f"times today's mean fare on the route or at the stop; {_NEAR_TODAY}",
    )
    frequency_bounds: Range | None = about(
        "Range of frequencies",
        "The lowest and highest frequency. For a network file they are vehicles an hour.",
        unit="× today",
        assumed=(0.5, 2.0),
        basis=f"times today's; {_NEAR_TODAY}",
    )
    min_fare: NonNegative | None = _fare_limit(
        "Lowest fare", "The lowest fare, in place of the multiple of today's."
    )
    max_fare: NonNegative | None = _fare_limit(
        "Highest fare", "The highest fare, in place of the multiple of today's."
    )
    single_fare: bool = about(
        "One fare for all routes", "All routes that may change share one fare.", False
    )
    boarding_charge: NonNegative = about(
        "Boarding charge", "The fixed part of a distance fare.", 0.0, unit="money"
    )
    distance_cap: Positive | None = about(
        "Distance fare cap",
        "The most that a ride costs under distance fares.",
        unit="money",
        otherwise="the highest fare",
    )


class RoundingSettings(Settings):
    """Round numbers"""

    max_sections: Count | None = about(
        "Fare sections",
        "The most sections per route and direction. Fareline places the breaks.",
        unit="at most",
        otherwise="any number",
    )
    fare_step: Positive | Literal["auto"] | None = about(
        "Fare step",
        "Fares are multiples of this, such as 0.10.",
        unit="money",
        otherwise="any fare",
        words={"auto": "to suit the fare"},
    )
    headways: (
        Literal["whole"]
        | Annotated[tuple[Positive, ...], CommaSeparated, Field(min_length=1)]
        | None
    ) = about(
        "Headways",
        "A list of the headways allowed, such as 10, 15, 20 and 30.",
        unit="min",
        otherwise="any headway",
        words={"whole": "whole minutes"},
    )


def _checked_breaks(fares: dict[str, dict[str, float]]) -> dict[str, dict[str, float]]:
    if not all(re.fullmatch(r"[0-9]+(/[0-9]+)?", name) and fares[name] for name in fares):
        raise ValueError("should give a direction, such as 0, and then a fare for some stops")
    return fares


def _split_on_slashes(value: object) -> object:
    return value.replace(" ", "").split("/") if isinstance(value, str) and "/" in value else value


# Minutes in the busier direction, or in each direction.
Headway = Annotated[
    Positive | Today | tuple[Positive | Today, ...], BeforeValidator(_split_on_slashes)
]


class RouteChange(Settings):
    """A what-if change to one route"""

    frequency: Positive | None = about(
        "Frequency", "Departures an hour of the period, in the busier direction.", unit="veh/h"
    )
    headway: Headway | None = about(
        "Headway",
        "The new gap between trips in the busier direction, or a list with one for each direction.",
        unit="min",
    )
    headways: dict[str, Headway | Literal["closed"]] = about(
        "Headways", "By the name of a period: its headway, or `today` or `closed`.", {}
    )
    fare: NonNegative | None = about(
        "Flat fare", "A flat fare in place of the route's fares.", unit="money"
    )
    fare_factor: NonNegative | None = about(
        "Fare factor", "Multiplies every fare of the route: 1.1 is 10% more.", unit="×"
    )
    fares: Annotated[dict[str, dict[str, NonNegative]], AfterValidator(_checked_breaks)] = about(
        "Fare breaks", "By direction and then by stop: the fare from that stop on.", {}
    )
    fare_step: Positive | None = about(
        "Fare step", "New fares are rounded to multiples of this.", unit="money"
    )
    off_peak_factor: NonNegative | None = about(
        "Off-peak factor", "Multiplies the route's fares in off-peak periods.", unit="×"
    )
    pass_price: NonNegative | None = about(
        "Pass price", "With a class's name for the id: what its pass costs a trip.", unit="money"
    )
    period: str | None = about(
        "Period", "The period of `frequency`, `headway` or `closed`.", otherwise="all"
    )
    closed: bool = about("Closed", "The route does not run.", False)
    locked: bool = about("Locked", "With `optimize_rest`, all of the route stays as it is.", False)


class WhatIfSettings(Settings):
    """What-if"""

    plan: tuple[Path, ...] = about("Plan tables", "Plan tables to evaluate beside today.", ())
    what_if: dict[str, RouteChange] = about(
        "What-if", "Changes by route id, evaluated as `what_if`.", {}
    )
    what_if_base: Path | None = about(
        "Start from", "The plan table that `what_if` changes.", otherwise="today"
    )
    scenario: Path | None = about(
        "Proposed feed",
        "Another GTFS feed, which `assign` evaluates with today's riders as the plan `scenario`.",
    )
    observed: Path | None = about(
        "Counted afterwards",
        "With `scenario`: the counts or trip table from after that change, to set beside its "
        "forecast. It is read with the settings of today's file.",
    )
    observed_where: ByColumn = about(
        "Keep rows with",
        "Keeps the rows of `observed` with this value in a column, as `COLUMN=VALUE`.",
        (),
        otherwise="as for today's file",
        entry="COLUMN=VALUE",
    )
    optimize_rest: bool = about(
        "Optimise the rest",
        "Plans keep what `what_if` changes or locks, and are optimised round it.",
        False,
    )
