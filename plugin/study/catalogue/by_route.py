"""The columns of the tables by route."""

from ...text import tr
from ..kinds import Number, Switch, Text

ROUTE_SETTINGS = (
    Switch("lock_fare", tr("Lock fare"), tr("Keep today's fares.")),
    Switch("lock_frequency", tr("Lock frequency"), tr("Keep today's frequency.")),
    Number("min_fare", tr("Lowest fare"), tr("The lowest fare that a plan may set."), tr("money")),
    Number(
        "max_fare", tr("Highest fare"), tr("The highest fare that a plan may set."), tr("money")
    ),
    Number("min_frequency", tr("Lowest frequency"), tr("In the busier direction."), tr("veh/h")),
    Number("max_frequency", tr("Highest frequency"), tr("In the busier direction."), tr("veh/h")),
    Text("fare_group", tr("Fare group"), tr("Routes that name the same group share one fare.")),
    Number("fare", tr("Today's fare"), tr("A flat fare, in place of the feed's."), tr("money")),
    Number(
        "cost_per_hour",
        tr("Cost per hour"),
        tr("The operating cost of a vehicle-hour."),
        tr("money/h"),
    ),
    Number(
        "cost_per_km", tr("Cost per km"), tr("The operating cost of a vehicle-km."), tr("money/km")
    ),
    Number("capacity", tr("Capacity"), tr("Riders per vehicle."), tr("riders")),
    Number(
        "layover_minutes",
        tr("Layover"),
        tr("The time that a vehicle stands after each run."),
        tr("min"),
    ),
)

ROUTE_CHANGES = (
    Number(
        "frequency", tr("Frequency"), tr("The new frequency in the busier direction."), tr("veh/h")
    ),
    Number("fare", tr("Flat fare"), tr("A flat fare in place of the route's fares."), tr("money")),
    Number(
        "fare_factor",
        tr("Fare factor"),
        tr("Multiplies every fare of the route: 1.1 is 10% more."),
        "×",
    ),
    Switch("closed", tr("Closed"), tr("The route does not run.")),
)
