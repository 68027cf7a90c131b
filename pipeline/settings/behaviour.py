"""How riders choose."""

from typing import Annotated, Any, Literal

from pydantic import Field

from .base import NonNegative, Positive, Settings, about


def _weight(activity: str) -> Any:
    help = f"Minutes of riding that feel like one of {activity}."
    return about(f"Weight of {activity}", help, unit="×", assumed=2.0, basis="1.5 to 2 is usual")


class RiderSettings(Settings):
    """Riders"""

    model: Literal["paper", "planning"] | None = about(
        "Model",
        "`planning` suits real networks, and `paper` is Sun and Szeto's model as published.",
        otherwise="`planning` for a feed, `paper` for a network file",
        options={None: "as suits the source", "planning": "planning", "paper": "paper"},
    )
    theta: Positive | None = about(
        "Route-choice sensitivity",
        "θ: how sharply riders prefer the cheaper path. It is per generalised minute for a feed, "
        "and per unit of money for a network file.",
        unit="per min",
        assumed=0.15,
        basis="per generalised minute; 0.1 to 0.2 is usual",
    )
    value_of_time: Positive | None = about(
        "Value of time",
        "What riders would pay to save an hour of riding.",
        unit="money/h",
        assumed=5.0,
        otherwise="set by the elasticities",
    )
    wait_weight: NonNegative | None = _weight("waiting")
    walk_weight: NonNegative | None = _weight("walking")
    transfer_penalty_minutes: NonNegative | None = about(
        "Transfer penalty",
        "Minutes of riding that a transfer is felt to add.",
        unit="min",
        assumed=10.0,
        basis="3 to 18 is usual",
    )
    crowding_minutes: NonNegative | None = about(
        "Crowding penalty",
        "The extra wait felt when vehicles are full. 0 turns crowding off.",
        unit="min",
        assumed=10.0,
        basis="a placeholder",
    )
    crowding_power: Annotated[Positive, Field(le=10)] | None = about(
        "Crowding steepness",
        "Crowding grows with the load to this power.",
        unit="power",
        assumed=2.0,
        otherwise="{}, or 1 as in the paper",
    )
    walk_kmh: Positive = about("Walking speed", "How fast riders walk.", 4.8, unit="km/h")
