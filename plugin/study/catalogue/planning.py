"""What plans aim for, and what they must keep to."""

from ...text import tr
from ..kinds import Bounds, Choice, Group, Number, Numbers, Switch

TODAY = {"today": tr("as today")}

GOAL = Group(
    tr("Goal"),
    (
        Choice(
            "objective",
            tr("Maximise"),
            tr("Welfare is profit plus riders' surplus. For ridership, set a subsidy limit too."),
            {"profit": tr("profit"), "welfare": tr("welfare"), "ridership": tr("ridership")},
        ),
        Choice(
            "fares",
            tr("Fare structure"),
            tr("A sectional fare depends on where riders board, and falls along the route."),
            {
                "all": tr("compare all three"),
                "flat": tr("flat"),
                "distance": tr("distance"),
                "sectional": tr("sectional"),
            },
        ),
        Choice(
            "vary",
            tr("Change"),
            tr("What plans may change."),
            {
                "both": tr("fares and frequencies"),
                "fares": tr("fares only"),
                "frequencies": tr("frequencies only"),
            },
        ),
    ),
)

LIMITS = Group(
    tr("Limits"),
    (
        Number(
            "max_subsidy",
            tr("Most subsidy"),
            tr("The largest loss an hour that a plan may make."),
            tr("money/h"),
            tr("no limit"),
            words=TODAY,
        ),
        Number(
            "max_fleet",
            tr("Largest fleet"),
            tr("The most vehicles in use at once."),
            tr("vehicles"),
            tr("no limit"),
            words=TODAY,
        ),
        Number(
            "min_trips",
            tr("Fewest trips"),
            tr("Ridership may not fall below this."),
            tr("trips/h"),
            tr("no limit"),
            words=TODAY,
        ),
        Number(
            "max_fare_rise",
            tr("Largest fare rise"),
            tr("The most that any fare may rise."),
            "%",
            tr("no limit"),
            percent=True,
        ),
    ),
)

MORE_LIMITS = Group(
    tr("More limits"),
    (
        Number(
            "min_profit",
            tr("Least profit"),
            tr("The least profit an hour that a plan may make."),
            tr("money/h"),
            tr("no limit"),
            words=TODAY,
        ),
        Number(
            "max_load",
            tr("Highest load"),
            tr("The most riders on board on any hop, as a share of capacity."),
            "%",
            tr("no limit"),
            percent=True,
        ),
        Bounds(
            "frequency_bounds",
            tr("Frequencies"),
            tr("The range of frequencies."),
            tr("× today"),
            (0.5, 2),
        ),
        Bounds(
            "fare_bounds",
            tr("Fares"),
            tr("The range of fares. Elasticities hold only near today's."),
            tr("× today"),
            (0.5, 1.5),
        ),
        Number(
            "min_fare",
            tr("Lowest fare"),
            tr("In money, in place of the multiple of today's."),
            tr("money"),
            tr("as above"),
        ),
        Number(
            "max_fare",
            tr("Highest fare"),
            tr("In money, in place of the multiple of today's."),
            tr("money"),
            tr("as above"),
        ),
        Switch(
            "single_fare",
            tr("One fare for all routes"),
            tr("All routes that may change share one fare."),
        ),
        Number(
            "boarding_charge",
            tr("Boarding charge"),
            tr("The fixed part of a distance fare."),
            tr("money"),
            "0",
        ),
        Number(
            "distance_cap",
            tr("Distance fare cap"),
            tr("The most that a ride costs under distance fares."),
            tr("money"),
            tr("the highest fare"),
        ),
    ),
)

ROUNDING = Group(
    tr("Round numbers"),
    (
        Number(
            "max_sections",
            tr("Fare sections"),
            tr("The most sections per route and direction. Fareline places the breaks."),
            tr("at most"),
            tr("any number"),
            whole=True,
        ),
        Number(
            "fare_step",
            tr("Fare step"),
            tr("Fares are multiples of this, such as 0.10."),
            tr("money"),
            tr("any fare"),
            words={"auto": tr("to suit the fare")},
        ),
        Numbers(
            "headways",
            tr("Headways"),
            tr("Whole minutes, or the headways allowed, such as 10; 15; 20; 30."),
            tr("min"),
            tr("any headway"),
            words={"whole": tr("whole minutes")},
        ),
    ),
)
