"""The settings that only a review uses, and a review's defaults for limits and round numbers."""

from typing import Annotated, Literal

from pydantic import Field

from .base import CommaSeparated, Settings, Share, about

ReviewPlan = Literal["more_riders", "less_subsidy", "most_profit"]

CLOCK_FACE = (1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.5, 10.0, 12.0, 15.0, 20.0, 30.0, 60.0)
# What a review takes for each of these settings that the study leaves out.
STANDARDS = {
    "max_fleet": "today",
    "headways": CLOCK_FACE,
    "max_headway": 60.0,
    "max_load": 1.0,
    "max_fare_rise": 0.2,
    "fare_step": "auto",
    "max_sections": 4,
}
# A deeper cut on one route would mostly draw riders from the next.
REVIEW_FARE_BOUNDS = (0.8, 1.5)


class ReviewSettings(Settings):
    """Review"""

    max_changes: Annotated[int, Field(ge=0)] | None = about(
        "Routes changed",
        "A review's plans change no more routes than this.",
        unit="at most",
        otherwise="any number",
    )
    min_worth: Share = about(
        "Least gain from a change",
        "A review leaves a route alone unless changing it gains this share of the route's cost, "
        "or as large a share of trips. So it does each period's headway, and each fare section.",
        0.005,
        unit="%",
    )
    peak_first: bool = about(
        "Peaks keep the best service",
        "In a review, no route comes to run more often off-peak than in its peaks.",
        True,
    )
    keep_connections: bool = about(
        "Keep timed connections",
        "A review offers only the headways that keep a route's timed connections.",
        True,
    )
    route_fares: bool = about(
        "Fares route by route",
        "A review may give different fares to routes that share one today.",
        False,
    )
    review_plans: Annotated[tuple[ReviewPlan, ...], CommaSeparated, Field(min_length=1)] = about(
        "Plans",
        "The plans that a review looks for.",
        ("more_riders", "less_subsidy", "most_profit"),
    )
