"""How riders choose."""

from typing import Annotated, Literal

from pydantic import Field

from .base import NonNegative, Positive, Settings, about


class RiderSettings(Settings):
    """Riders"""

    model: Literal["paper", "planning"] | None = about(
        "The preset. Default: `planning` for a feed, `paper` for a network file."
    )
    theta: Positive | None = about(
        "How sharply riders prefer the cheaper path: per generalised minute for a feed "
        "(default 0.15), per unit of money for a network file."
    )
    value_of_time: Positive | None = about("Money per hour of riding. Default: 5 typical fares.")
    wait_weight: NonNegative | None = about("Ride minutes per minute of waiting. Default: 2.")
    walk_weight: NonNegative | None = about("Ride minutes per minute of walking. Default: 2.")
    transfer_penalty_minutes: NonNegative | None = about(
        "Ride minutes that a transfer is felt to add. Default: 10."
    )
    crowding_minutes: NonNegative | None = about(
        "The extra wait felt when vehicles are full; 0 for no crowding. Default: 10."
    )
    crowding_power: Annotated[Positive, Field(le=10)] | None = about(
        "How steeply crowding grows with load. Default: 2 under `planning`, 1 under `paper`."
    )
    walk_kmh: Positive = about("Walking speed.", 4.8)
