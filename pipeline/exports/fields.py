"""What each exported column means, and the ten-character name that it takes in a shapefile."""

from collections.abc import Iterable, Mapping

import pandas as pd

YEAR = "year_"
_LONGEST = 10
_TODAY = "_today"

# Where a column has a twin for today, its name leaves room for `_now`.
_FIELDS = {
    "agency_id": ("agency_id", "The route's agency"),
    "alightings": ("alight", "Alightings an hour"),
    "at_bound": ("at_bound", "The bounds on fare or frequency that the route sits on"),
    "average_fare": ("avfare", "Mean fare: per boarding on a route, and otherwise per trip"),
    "bands": ("bands", "For the style: the shade of each part's fare"),
    "boarding_charge": ("board_chg", "The fixed part of a distance fare"),
    "boardings": ("board", "Boardings an hour"),
    "capacity": ("places", "Places an hour on leaving the stop"),
    "chosen_label": ("label_own", "For the style: the text on the map when the route is chosen"),
    "colour": ("colour", "The route's colour in the feed"),
    "direction": ("direction", "The route's direction, 0 or 1"),
    "fare": ("fare", "Fare on boarding here; the dearest where it depends on the ride"),
    "fare_cap": ("fare_cap", "The most that a ride costs under a distance fare"),
    "fare_max": ("f_max", "Fare of the dearest ride"),
    "fare_min": ("f_min", "Fare of the cheapest ride"),
    "fare_per_km": ("fare_km", "Fare per km under a distance fare"),
    "fare_structure": ("fare_type", "flat, sectional, distance or table"),
    "first_departure": ("first", "When the first trip leaves"),
    "fleet": ("fleet", "Vehicles kept busy; for a whole plan, in its peak"),
    "former_id": ("former_id", "The route_id that a scenario's route has today"),
    "frequency": ("freq", "Vehicles an hour"),
    "frequency_change": ("freq_chg", "Change in frequency against today, in per cent"),
    "from_stop_id": ("from_stop", "The hop's first stop"),
    "headsign": ("headsign", "Where the route goes"),
    "headway": ("hdway", "Minutes between vehicles while they run"),
    "jobs": ("jobs", "Jobs in the zone"),
    "km": ("km", "Distance from the start of the route"),
    "label": ("label", "For the style: the text on the map"),
    "label_places": ("label_at", "For the style: where the label goes, and up to which scale"),
    "label_scale": ("label_scl", "For the style: the scale up to which the label is shown"),
    "lanes": ("lanes", "For the style: how far from the street each part is drawn"),
    "last_departure": ("last", "When the last trip leaves"),
    "length_km": ("length_km", "Length in km"),
    "load": ("load", "Riders on board an hour"),
    "load_factor": ("loadf", "Riders on board divided by capacity"),
    "load_inside": ("load_in", "For the style: the load drawn between this band and the street"),
    "mode": ("mode", "bus, tram, rail and so on"),
    "operating_cost": ("cost", "Operating cost an hour"),
    "optimised": ("optimised", "1 if plans may change the route"),
    "owned": ("owned", "1 if the route counts in the operator's profit"),
    "population": ("population", "People in the zone"),
    "profit": ("profit", "Revenue less operating cost, an hour"),
    "revenue": ("rev", "Revenue an hour"),
    "route_fleet": ("rfleet", "Whole vehicles that the route needs if it shares none"),
    "route_group": (
        "route_grp",
        "The route_ids with one group are one route for frequency and fleet",
    ),
    "route_headway": ("rhdway", "Minutes between the route's vehicles in its busier direction"),
    "period": ("period", "The period that the row is for"),
    "route_id": ("route_id", "The route's id"),
    "route_ids": ("route_ids", "For the style: the ids of the whole line, or of a street's routes"),
    "route_names": ("routes", "The routes that run along the street"),
    "route_name": ("route_name", "The route's name"),
    "run_minutes": ("run_min", "Minutes of the mean run"),
    "section": ("section", "The fare section, from 1"),
    "section_start": ("sect_start", "1 if a fare section begins here"),
    "sections": ("sections", "The number of fare sections"),
    "sequence": ("sequence", "The stop's place along the route, from 1"),
    "share_paying_less": ("pay_less", "Share of today's riders who pay at least 1% less"),
    "share_paying_more": ("pay_more", "Share of today's riders who pay at least 1% more"),
    "status": ("status", "In a scenario: new, removed, rerouted or kept"),
    "stop_id": ("stop_id", "The stop's id"),
    "stop_name": ("stop_name", "The stop's name"),
    "surplus_change": ("surpl_chg", "Riders' surplus against today, in money an hour"),
    "to_stop_id": ("to_stop", "The hop's last stop"),
    "trips": ("trips", "Trips an hour; in a zone, those that start there"),
    "trips_without_path": ("no_path", "Today's trips an hour that the plan leaves with no path"),
    "variant": ("variant", "The stopping pattern under the paper preset, else 0"),
    "zone_id": ("zone_id", "The zone's id"),
    "zone_name": ("zone_name", "The zone's name"),
}
# Columns that no shapefile has.
_MEANINGS = {
    "average_wait_minutes": "Mean minutes that a trip spends waiting",
    "class": "The class of riders",
    "converged": "Whether the plan's equilibrium and search converged",
    "cost": "What a trip costs a rider in time and fare, as money",
    "cost_recovery": "Revenue divided by operating cost",
    "date": "The day that was studied for the period",
    "days_per_year": "Days a year that the period stands for",
    "destination": "The zone where the trips end",
    "first_stop_id": "The id of the section's first boarding stop",
    "first_stop_name": "The name of the section's first boarding stop",
    "hours_per_year": "Hours a year that the period stands for",
    "last_stop_id": "The id of the section's last boarding stop",
    "last_stop_name": "The name of the section's last boarding stop",
    "lat": "Latitude",
    "lon": "Longitude",
    "max_load_factor": "Riders on board divided by capacity, on the fullest hop",
    "note": "What is assumed or warned of",
    "objective": "What the plan's gain is measured in",
    "off_peak": "Whether the period's fares take the off-peak factor",
    "origin": "The zone where the trips start",
    "pass_price": "What a trip costs on the class's pass",  # nosec B105
    "plan": "The plan's name",
    "share_at_bound": "Share of the directions that may change which sit on a bound",
    "topic": "The kind of note",
    "vehicle_hours": "Hours that vehicles run an hour, without layovers",
    "vehicle_km": "Kilometres that vehicles run an hour",
    "vehicles": "Whole vehicles that the timetable needs",
    "window": "The hours of the period",
}
_OF_PAIRS = {"fare": "Mean fare of a trip", "km": "Mean km ridden on a trip"}


def describe_fields(columns: Iterable[str]) -> dict[str, tuple[str, str]]:
    """For each column, its name in a shapefile and its meaning."""
    described = {}
    groups = 0
    for place, column in enumerate(columns, start=1):
        if column.startswith("group_"):
            groups += 1
            described[column] = (f"group_{groups}", f"People in the group {column[6:]}")
        else:
            name, meaning = _described(column)
            described[column] = (name if 0 < len(name) <= _LONGEST else f"field_{place}", meaning)
    return described


def field_table(tables: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """A row for each column, with the tables that have it."""
    titles: dict[tuple[str, str], list[str]] = {}
    for title, table in tables.items():
        for column, (_, meaning) in describe_fields(table).items():
            if title == "pairs" and (stem := column.removesuffix(_TODAY)) in _OF_PAIRS:
                meaning = "Today: " * (stem != column) + _OF_PAIRS[stem]
            titles.setdefault((column, meaning), []).append(title)
    rows = [(", ".join(own), *described) for described, own in sorted(titles.items())]
    return pd.DataFrame(rows, columns=["tables", "column", "meaning"])


def _described(column: str) -> tuple[str, str]:
    if column in _FIELDS or column in _MEANINGS:
        return _FIELDS.get(column) or ("", _MEANINGS[column])
    if column.endswith(_TODAY):
        name, meaning = _described(column.removesuffix(_TODAY))
        return name and f"{name}_now", meaning and f"Today: {meaning}"
    if column.startswith(YEAR):
        name, meaning = _described(column.removeprefix(YEAR))
        return name and f"y_{name}"[:_LONGEST], meaning.replace("an hour", "a year")
    return "", ""
