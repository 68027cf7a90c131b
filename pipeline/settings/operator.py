"""What the operator charges and spends today, and which routes are theirs to change."""

import re
from functools import partial
from pathlib import Path
from typing import Annotated

from pydantic import AfterValidator, Field

from .base import Names, NonNegative, Positive, Settings, Share, about

# These can be set for the whole study, and for a mode or route.
_cost_per_hour = partial(
    about,
    "Cost per vehicle-hour",
    "The operating cost of a vehicle-hour, in the currency of the fares.",
    unit="money/h",
)
_cost_per_km = partial(
    about,
    "Cost per km",
    "The operating cost of a vehicle-km. It adds to the cost per hour.",
    unit="money/km",
)
_capacity = partial(about, "Capacity", "Riders per vehicle, seated and standing.", unit="riders")
_layover = partial(about, "Layover", "The time that a vehicle stands after each run.", unit="min")


def _checked_currency(code: str) -> str:
    if not re.fullmatch("[A-Za-z]{3}", code):
        raise ValueError("should be a code of three letters, such as EUR")
    return code.upper()


class RouteSettings(Settings):
    """Settings of one route, mode or agency"""

    lock_fare: bool | None = about("Lock fare", "Keep today's fares.")
    lock_frequency: bool | None = about("Lock frequency", "Keep today's frequency.")
    min_fare: NonNegative | None = about(
        "Lowest fare", "The lowest fare that a plan may set.", unit="money"
    )
    max_fare: NonNegative | None = about(
        "Highest fare", "The highest fare that a plan may set.", unit="money"
    )
    min_frequency: NonNegative | None = about(
        "Lowest frequency", "The fewest vehicles an hour in the busier direction.", unit="veh/h"
    )
    max_frequency: Positive | None = about(
        "Highest frequency", "The most vehicles an hour in the busier direction.", unit="veh/h"
    )
    fare_group: str | None = about("Fare group", "Routes that name the same group share one fare.")
    ticket_group: str | None = about(
        "Ticket group",
        "Routes that name the same group honour each other's tickets, and no other route's.",
    )
    route_group: str | None = about(
        "One route with", "Routes that name the same group are one route for frequency and fleet."
    )
    fare: NonNegative | None = about(
        "Today's fare", "Today's flat fare, in place of the feed's.", unit="money"
    )
    cost_per_hour: NonNegative | None = _cost_per_hour()
    cost_per_km: NonNegative | None = _cost_per_km()
    capacity: Positive | None = _capacity()
    layover_minutes: NonNegative | None = _layover()


class OperatorSettings(Settings):
    """Today's fares, costs and scope"""

    currency: Annotated[str, AfterValidator(_checked_currency)] | None = about(
        "Currency",
        "The code that money is shown with, such as `EUR`. Nothing is converted.",
        otherwise="the feed's",
    )
    today_fare: NonNegative | None = about(
        "Missing fares",
        "The fare of rides for which the feed gives none.",
        unit="money",
        otherwise="the typical fare, or 1",
    )
    transfer_discount: Share | None = about(
        "Transfer discount",
        "The share taken off the fare after a transfer, from none to all of it.",
        unit="%",
        assumed=0.0,
        basis="every ride pays in full",
        otherwise="as the feed says, or else {}",
    )
    journey_fares: bool | None = about(
        "Fares are paid",
        "Whether today's fare is paid once, by first and last stop.",
        otherwise="as the feed says",
        options={None: "as the feed says", False: "for each ride", True: "once a journey"},
    )
    fare_yield: Annotated[Positive, Field(le=1)] | None = about(
        "Share of the fare paid",
        "The share of the posted fare paid on average, after passes and concessions.",
        unit="%",
        assumed=1.0,
        basis="every rider pays the posted fare",
    )
    cost_per_km: NonNegative | None = _cost_per_km(otherwise="none")
    cost_per_hour: NonNegative | None = _cost_per_hour(
        assumed=40.0, otherwise="{} typical fares for a bus"
    )
    capacity: Positive | None = _capacity(otherwise="by mode")
    layover_minutes: NonNegative | None = _layover(otherwise="from the feed's blocks")
    layover_share: NonNegative | None = about(
        "Layover elsewhere",
        "The layover where neither the study nor the feed's blocks give one, by running time.",
        unit="%",
        assumed=0.1,
    )
    whole_vehicles: bool | None = about(
        "Cost and fleet count",
        "Whether operating cost and the fleet come from scheduling a plan's trips into blocks. "
        "Vehicles are then whole, and cost for every hour that they are out of the depot.",
        otherwise="in a review of a feed",
        options={
            None: "whole vehicles in a review",
            True: "whole vehicles",
            False: "parts of vehicles",
        },
    )
    route_table: Path | None = about(
        "Table by route",
        "Costs, capacities, fares and bounds by `route_id` or `mode`, in CSV or xlsx.",
    )
    routes: dict[str, RouteSettings] = about("By route", "Settings by route id.", {})
    modes: dict[str, RouteSettings] = about("By mode", "Settings by mode.", {})
    agencies: dict[str, RouteSettings] = about("By agency", "Settings by agency id or name.", {})
    optimize_routes: Names = about(
        "Routes to optimise",
        "The routes that plans may change. The others stay as they are, and compete for riders.",
        (),
        otherwise="all",
        of="routes",
    )
    optimize_agencies: Names = about(
        "Agencies to optimise",
        "The agencies whose routes plans may change.",
        (),
        otherwise="all",
        of="agencies",
    )
    optimize_crossing: bool = about(
        "Also routes that leave the area",
        "Plans may also change the routes that cross the edge of `area`.",
        False,
    )
    own_agencies: Names = about(
        "Count the profit of",
        "The agencies whose revenue, cost and fleet are yours.",
        (),
        otherwise="those optimised",
        of="agencies",
    )
