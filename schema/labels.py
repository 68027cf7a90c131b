"""The words for what results hold. The report, the command line and the dock all use these."""

from collections.abc import Collection, Mapping
from typing import Any, NamedTuple

# The columns that name a direction of a route, in every table.
DIRECTION_KEY = ["route_id", "direction", "variant"]
# Under any other `fare_structure` a stop has no one fare, and the tables hold its dearest.
BY_BOARDING_STOP = ("flat", "sectional")
# The plan that is another network.
SCENARIO = "scenario"
# The time that a figure or a limit is for.
PER = {"hour": "an hour", "year": "a year"}


class PlanLabel(NamedTuple):
    """`proposal` completes the sentence "The best plan is"."""

    short: str
    title: str
    proposal: str = ""


class Label(NamedTuple):
    short: str
    title: str
    is_money: bool = False


class LimitLabel(NamedTuple):
    """The words for one kind of limit.

    Attributes:
        relaxing: one step of relaxing the limit, as the subject of a sentence.
        unit: what it counts. It is empty for money.
        is_total: whether it adds up over the hours, so that a study of a year gives it for a year.
    """

    title: str
    relaxing: str
    unit: str = ""
    is_total: bool = False


FARE_STRUCTURES = {
    "flat": PlanLabel(
        "Flat", "Flat fares", "flat fares (one price for any ride in a route’s direction)"
    ),
    "distance": PlanLabel("Distance", "Distance fares", "distance fares (a price per kilometre)"),
    "sectional": PlanLabel(
        "Sectional",
        "Sectional fares",
        "sectional fares (a price by boarding stop, falling along the route)",
    ),
    "scaled": PlanLabel(
        "Scaled", "Scaled fares", "scaled fares (today’s fare table, raised or lowered as a whole)"
    ),
}
REVIEW_PLANS = {
    "more_riders": PlanLabel("More riders", "More riders", "the most trips at today’s net cost"),
    "less_subsidy": PlanLabel(
        "Less subsidy", "Less subsidy", "the least net cost at today’s trips"
    ),
    "most_profit": PlanLabel(
        "Most profit", "Most profit", "the least net cost, whatever the trips"
    ),
}
PLANS = {
    "today": PlanLabel("Today", "Today"),
    **REVIEW_PLANS,
    **FARE_STRUCTURES,
    "frequencies": PlanLabel("Frequencies", "New frequencies", "new frequencies at today’s fares"),
    "what_if": PlanLabel("What-if", "What-if"),
    SCENARIO: PlanLabel("Scenario", "Scenario"),
}
OBJECTIVES = {
    "profit": Label("Profit", "profit"),
    "welfare": Label("Welfare", "welfare (profit plus riders’ surplus)"),
    "ridership": Label("Ridership", "ridership"),
}
FIGURES = {
    "trips": Label("Trips", "Trips"),
    "boardings": Label("Boardings", "Boardings"),
    "revenue": Label("Revenue", "Revenue", is_money=True),
    "operating_cost": Label("Cost", "Operating cost", is_money=True),
    "profit": Label("Profit", "Profit", is_money=True),
    "cost_recovery": Label("Cost recovery", "Cost recovery"),
    "surplus_change": Label("Riders' gain", "Change in riders’ surplus", is_money=True),
    "vehicles": Label("Vehicles", "Vehicles needed"),
    "fleet": Label("Vehicles in use", "Fleet (vehicles in use)"),
    "vehicle_km": Label("Vehicle-km", "Vehicle-km"),
    "average_fare": Label("Fare per trip", "Average fare", is_money=True),
    "average_wait_minutes": Label("Wait, min", "Average wait (minutes)"),
    "max_load_factor": Label("Highest load", "Load on the fullest hop"),
}
# The least and the greatest of the short-run elasticities in docs/demand-model.md.
PUBLISHED_ELASTICITIES = {"fare_elasticity": (-0.6, -0.15), "service_elasticity": (0.2, 0.6)}
# A review cuts no route on which the model has less than this share of the counted riders.
LEAST_MODELLED_SHARE = 0.75
# With this share of its directions on a bound, a plan says more of the bounds than of its riders.
DECIDED_BY_BOUNDS = 0.5
BOUNDS = {
    "min_frequency": "lowest frequency",
    "max_frequency": "highest frequency",
    "min_fare": "lowest fare",
    "max_fare": "highest fare",
}
DAY_NAMES = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
_PARTS_OF_A_DAY = {
    "{}_early": "early {}",
    "{}": "{}",
    "{}_evening": "{} evening",
    "{}_night": "{} night",
}
# The periods of a week's usual timetables.
PERIODS = {
    "early": "early morning",
    "am_peak": "morning peak",
    "midday": "midday",
    "pm_peak": "afternoon peak",
    "evening": "evening",
    "night": "night",
    **{
        name.format(day.lower()): words.format(day)
        for day in DAY_NAMES
        for name, words in _PARTS_OF_A_DAY.items()
    },
}
_ONE_POINT = "One percentage point more"
LIMITS = {
    "max_subsidy": LimitLabel("ceiling on subsidy", "Each further unit of subsidy", is_total=True),
    "min_profit": LimitLabel("floor on profit", "Each unit of profit given up", is_total=True),
    "max_fleet": LimitLabel("ceiling on the fleet", "One more vehicle", "vehicles"),
    "min_trips": LimitLabel("floor on trips", "One trip fewer", "trips", is_total=True),
    "max_load": LimitLabel("ceiling on loads", _ONE_POINT, "%"),
    "max_class_fare_rise": LimitLabel("ceiling on a class’s fare rise", _ONE_POINT, "%"),
    "max_fare_rise": LimitLabel("ceiling on fare rises", _ONE_POINT, "%"),
}


def period_in_words(name: str) -> str:
    """Such as "midday (Jun–Aug)" for `midday_jun_aug`. A name that a user made stays as it is."""
    usual = max((one for one in PERIODS if f"{name}_".startswith(f"{one}_")), key=len, default="")
    return PERIODS[usual] + variant_in_words(name[len(usual) + 1 :]) if usual else name


def days_in_words(kind: str, variant: str) -> str:
    """Such as "weekdays", or "Sundays (Jun–Aug)"."""
    return f"{PERIODS.get(kind, kind)}s{variant_in_words(variant)}"


def variant_in_words(variant: str) -> str:
    """What follows a name to say which timetable it is of. It is empty for the usual one."""
    words = variant.title().split("_")
    if set(words) <= set(DAY_NAMES):
        return f" ({' and '.join(f'{day}s' for day in words)})"
    is_season = all(len(word) == 3 for word in words)
    return f" ({'–'.join(words) if is_season else variant.replace('_', ' ')})" if variant else ""


def fleet_keys(plans: Collection[Mapping[str, Any]]) -> list[str]:
    """The figures of vehicles to show: whole ones if there are any, and the fleet if it differs."""
    if not all("vehicles" in plan for plan in plans):
        return ["fleet"]
    return ["vehicles", *["fleet"] * any(plan["fleet"] != plan["vehicles"] for plan in plans)]


def plan_title(name: str) -> str:
    """A plan table keeps the name of its file."""
    return PLANS[name].title if name in PLANS else name


# What a column of a trip table or of counts may be for.
COLUMN_ROLES = {
    "origin": "origin",
    "destination": "destination",
    "trips": "trips",
    "slope": "slope of demand",
    "stop": "stop",
    "route": "route",
    "direction": "direction_id",
    "trip": "vehicle trip",
    "boardings": "boardings",
    "alightings": "alightings",
    "load": "load",
    "date": "date",
    "date_dmy": "date, day first",
    "date_mdy": "date, month first",
    "end_date": "last date",
    "month": "month",
    "year": "year",
    "season": "season",
    "day_type": "day type",
    "runs_on": "0 or 1 for a day",
    "timestamp": "date and time",
    "time": "time of day",
    "hour": "hour",
    "end_time": "end time",
    "period": "named period",
    "rider": "rider or card",
    "part": "adds up",
    "ignore": "not used",
    "unknown": "unknown",
}
