"""What the operator charges and spends today, and which routes are theirs to change."""

from pathlib import Path
from typing import Annotated

from pydantic import Field

from .base import Names, NonNegative, Positive, Settings, Share, about


class RouteSettings(Settings):
    """Settings of one route or mode"""

    cost_per_km: NonNegative | None = about("Operating cost per vehicle-km.")
    cost_per_hour: NonNegative | None = about("Operating cost per vehicle-hour.")
    capacity: Positive | None = about("Riders per vehicle.")
    layover_minutes: NonNegative | None = about("Time that a vehicle stands after each run.")
    fare: NonNegative | None = about("Today's flat fare, in place of the feed's.")
    min_fare: NonNegative | None = about("The lowest fare that a plan may set, in money.")
    max_fare: NonNegative | None = about("The highest fare that a plan may set, in money.")
    min_frequency: NonNegative | None = about("Fewest vehicles an hour in the busier direction.")
    max_frequency: Positive | None = about("Most vehicles an hour in the busier direction.")
    lock_fare: bool | None = about("Keep today's fares.")
    lock_frequency: bool | None = about("Keep today's frequency.")
    fare_group: str | None = about("Routes that name the same group share one fare.")


class OperatorSettings(Settings):
    """Today's fares, costs and scope"""

    today_fare: NonNegative | None = about(
        "The fare of rides for which the feed gives none. Default: the feed's typical fare, or 1."
    )
    transfer_discount: Share | None = about(
        "The share taken off the fare after a transfer: 0 full fare, 1 free. "
        "Default: what the feed says, else 0."
    )
    journey_fares: bool | None = about(
        "Whether today's fare is paid once, by first and last stop. Default: what the feed says."
    )
    fare_yield: Annotated[Positive, Field(le=1)] | None = about(
        "The share of the posted fare paid on average, after passes and concessions. Default: 1."
    )
    cost_per_km: NonNegative | None = about("Operating cost per vehicle-km.")
    cost_per_hour: NonNegative | None = about(
        "Operating cost per vehicle-hour. Default, if no cost is given: 40 typical fares."
    )
    capacity: Positive | None = about("Riders per vehicle. Default: by mode, 80 for a bus.")
    layover_minutes: NonNegative | None = about(
        "Time that a vehicle stands after each run. Default: 0."
    )
    route_table: Path | None = about("A CSV or xlsx table of settings by `route_id` or `mode`.")
    routes: dict[str, RouteSettings] = about("Settings by route id.", {})
    modes: dict[str, RouteSettings] = about("Settings by mode.", {})
    optimize_routes: Names = about("The routes that plans may change. Default: all.", ())
    optimize_agencies: Names = about("The agencies whose routes plans may change.", ())
    own_agencies: Names = about(
        "The agencies whose profit counts. Default: those with a route that may change.", ()
    )
