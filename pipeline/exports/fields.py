"""The ten-character names that columns take in a shapefile, and what each means."""

from collections.abc import Iterable

_LONGEST = 10
_TODAY = "_today"

# Where a column has a twin for today, its name leaves room for `_now`.
_FIELDS = {
    "agency_id": ("agency_id", "The route's agency"),
    "alightings": ("alight", "Alightings an hour"),
    "at_bound": ("at_bound", "The bounds on fare or frequency that the route sits on"),
    "average_fare": ("avfare", "Mean fare: per boarding on a route, per trip from a zone"),
    "boarding_charge": ("board_chg", "The fixed part of a distance fare"),
    "boardings": ("board", "Boardings an hour"),
    "capacity": ("places", "Places an hour on leaving the stop"),
    "colour": ("colour", "The route's colour in the feed"),
    "direction": ("direction", "The route's direction, 0 or 1"),
    "fare": ("fare", "Fare on boarding here; the dearest where it depends on the ride"),
    "fare_cap": ("fare_cap", "The most that a ride costs under a distance fare"),
    "fare_max": ("f_max", "Fare of the dearest ride"),
    "fare_min": ("f_min", "Fare of the cheapest ride"),
    "fare_per_km": ("fare_km", "Fare per km under a distance fare"),
    "fare_structure": ("fare_type", "flat, sectional, distance or table"),
    "fleet": ("fleet", "Vehicles that this direction keeps busy"),
    "frequency": ("freq", "Vehicles an hour"),
    "frequency_change": ("freq_chg", "Change in frequency against today, in per cent"),
    "from_stop_id": ("from_stop", "The hop's first stop"),
    "headsign": ("headsign", "Where the route goes"),
    "headway": ("hdway", "Minutes between vehicles"),
    "jobs": ("jobs", "Jobs in the zone"),
    "km": ("km", "Distance from the start of the route"),
    "label": ("label", "For the style: the text on the map"),
    "label_scale": ("label_scl", "For the style: the scale up to which the label is shown"),
    "lanes": ("lanes", "For the style: how far from the street each part is drawn"),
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
    "route_fleet": ("rfleet", "Whole vehicles that the route needs in both directions"),
    "route_group": (
        "route_grp",
        "The route_ids with one group are one route for frequency and fleet",
    ),
    "route_headway": ("rhdway", "Minutes between the route's vehicles in its busier direction"),
    "period": ("period", "The period of the week"),
    "route_id": ("route_id", "The route's id"),
    "route_name": ("route_name", "The route's name"),
    "run_minutes": ("run_min", "Minutes of the mean run"),
    "section": ("section", "The fare section, from 1"),
    "section_start": ("sect_start", "1 if a fare section begins here"),
    "sections": ("sections", "The number of fare sections"),
    "sequence": ("sequence", "The stop's place along the route, from 1"),
    "share_paying_less": ("pay_less", "Share of today's riders who pay at least 1% less"),
    "share_paying_more": ("pay_more", "Share of today's riders who pay at least 1% more"),
    "stop_id": ("stop_id", "The stop's id"),
    "stop_name": ("stop_name", "The stop's name"),
    "surplus_change": ("surpl_chg", "Riders' surplus against today, in money an hour"),
    "to_stop_id": ("to_stop", "The hop's last stop"),
    "trips": ("trips", "Trips an hour that start in the zone"),
    "variant": ("variant", "The stopping pattern under the paper preset, else 0"),
    "zone_id": ("zone_id", "The zone's id"),
    "zone_name": ("zone_name", "The zone's name"),
}


def describe_fields(columns: Iterable[str]) -> dict[str, tuple[str, str]]:
    """For each column, its name in a shapefile and its meaning."""
    described = {}
    groups = 0
    for place, column in enumerate(columns, start=1):
        stem = column.removesuffix(_TODAY)
        if column.startswith("group_"):
            groups += 1
            described[column] = (f"group_{groups}", f"People in the group {column[6:]}")
        elif column in _FIELDS:
            described[column] = _FIELDS[column]
        elif stem in _FIELDS and len(_FIELDS[stem][0] + "_now") <= _LONGEST:
            described[column] = (f"{_FIELDS[stem][0]}_now", f"Today: {_FIELDS[stem][1]}")
        else:
            described[column] = (f"field_{place}", "")
    return described
