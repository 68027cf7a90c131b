"""How riders choose."""

from ...text import tr
from ..kinds import Choice, Group, Number

BEHAVIOUR = Group(
    tr("How riders choose"),
    (
        Choice(
            "model",
            tr("Model"),
            tr("Planning suits real networks. Paper is Sun and Szeto's model as published."),
            {None: tr("as suits the source"), "planning": tr("planning"), "paper": tr("paper")},
        ),
        Choice(
            "demand_curve",
            tr("Demand curve"),
            tr("How trips fall as their cost rises."),
            {"linear": tr("linear"), "exponential": tr("exponential")},
        ),
        Number(
            "value_of_time",
            tr("Value of time"),
            tr("What riders would pay to save an hour of riding."),
            tr("money/h"),
            tr("assumed: 5 fares"),
        ),
        Number(
            "theta",
            tr("Cost sensitivity θ"),
            tr("How sharply riders prefer the cheaper path, per generalised minute."),
            tr("per min"),
            "0.15",
        ),
        Number(
            "wait_weight",
            tr("Wait weight"),
            tr("Minutes of riding that feel like one of waiting."),
            "×",
            "2",
        ),
        Number(
            "walk_weight",
            tr("Walk weight"),
            tr("Minutes of riding that feel like one of walking."),
            "×",
            "2",
        ),
        Number(
            "transfer_penalty_minutes",
            tr("Transfer penalty"),
            tr("Minutes of riding that a transfer is felt to add."),
            tr("min"),
            "10",
        ),
        Number(
            "crowding_minutes",
            tr("Crowding penalty"),
            tr("The extra wait felt when vehicles are full. 0 turns crowding off."),
            tr("min"),
            "10",
        ),
        Number(
            "crowding_power",
            tr("Crowding steepness"),
            tr("Crowding grows with the load to this power."),
            tr("power"),
            tr("2, or 1 as in the paper"),
        ),
        Number(
            "gravity_minutes",
            tr("Trip length decay"),
            tr("For guessed demand: the minutes over which a place's pull falls to 37%."),
            tr("min"),
            "30",
        ),
        Number("walk_kmh", tr("Walking speed"), tr("How fast riders walk."), tr("km/h"), "4.8"),
        Number(
            "boardings_per_vehicle_hour",
            tr("Boardings"),
            tr("Sets the level of demand where nothing else does."),
            tr("per veh-h"),
            tr("assumed: 30"),
        ),
    ),
)
