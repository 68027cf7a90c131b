"""What the operator charges and spends today, and which routes are theirs to change."""

from ...text import tr
from ..kinds import Choice, Group, Members, Number, Table

COSTS = Group(
    tr("Costs"),
    (
        Number(
            "cost_per_hour",
            tr("Cost per hour"),
            tr("The operating cost of a vehicle-hour, in the currency of the fares."),
            tr("money/h"),
            tr("assumed: 40 fares"),
        ),
        Number(
            "cost_per_km",
            tr("Cost per km"),
            tr("The operating cost of a vehicle-km. It adds to the cost per hour."),
            tr("money/km"),
            tr("none"),
        ),
        Number(
            "capacity",
            tr("Capacity"),
            tr("Riders per vehicle, seated and standing."),
            tr("riders"),
            tr("by mode; bus 80"),
        ),
        Number(
            "layover_minutes",
            tr("Layover"),
            tr("The time that a vehicle stands after each run."),
            tr("min"),
            "0",
        ),
    ),
)

FARES_TODAY = Group(
    tr("Today's fares"),
    (
        Number(
            "today_fare",
            tr("Missing fares"),
            tr("The fare of rides for which the feed gives none."),
            tr("money"),
            tr("the typical fare"),
        ),
        Number(
            "transfer_discount",
            tr("Transfer discount"),
            tr("Taken off the fare after a transfer: 0% is full fare, and 100% is free."),
            "%",
            tr("as the feed says"),
            percent=True,
        ),
        Choice(
            "journey_fares",
            tr("Fares are paid"),
            tr("A journey fare is paid once, by first and last stop."),
            {None: tr("as the feed says"), False: tr("for each ride"), True: tr("once a journey")},
        ),
        Number(
            "fare_yield",
            tr("Average yield"),
            tr("The share of the posted fare that is paid, after passes and concessions."),
            "%",
            "100",
            percent=True,
        ),
    ),
)

SCOPE = Group(
    tr("Routes and agencies"),
    (
        Members(
            "optimize_routes",
            tr("Routes to optimise"),
            tr("Other routes stay as they are, and compete for riders."),
            "routes",
            tr("all"),
        ),
        Members(
            "optimize_agencies",
            tr("Agencies to optimise"),
            tr("Other agencies' routes stay as they are."),
            "agencies",
            tr("all"),
        ),
        Members(
            "own_agencies",
            tr("Count the profit of"),
            tr("The agencies whose revenue, cost and fleet are yours."),
            "agencies",
            tr("those optimised"),
        ),
        Table(
            "route_table",
            tr("Table by route"),
            tr("Costs, capacities, fares and bounds by route_id or by mode."),
        ),
    ),
)
