"""A board's words for the names that settings and results use."""

_PLANS = {
    "today": "Today",
    "flat": "Flat fares",
    "distance": "Distance fares",
    "sectional": "Sectional fares",
    "frequencies": "New frequencies",
    "what_if": "What-if",
}

PROPOSALS = {
    "flat": "flat fares (one price for any ride in a route’s direction)",
    "distance": "distance fares (a price per kilometre)",
    "sectional": "sectional fares (a price by boarding stop, falling along the route)",
    "frequencies": "new frequencies at today’s fares",
}

OBJECTIVES = {
    "profit": "profit",
    "welfare": "welfare (profit plus riders’ surplus)",
    "ridership": "ridership",
}

BOUNDS = {
    "min_frequency": "lowest frequency",
    "max_frequency": "highest frequency",
    "min_fare": "lowest fare",
    "max_fare": "highest fare",
}

LIMITS = {
    "max_subsidy": "ceiling on subsidy",
    "min_profit": "floor on profit",
    "max_fleet": "ceiling on the fleet",
    "min_trips": "floor on trips",
    "max_load": "ceiling on loads",
    "max_fare_rise": "ceiling on fare rises",
}

_SETTINGS = {
    "theta": "Route-choice sensitivity",
    "value_of_time": "Value of an hour of riding",
    "cost_per_hour": "Cost per vehicle-hour",
    "boardings_per_vehicle_hour": "Boardings per vehicle-hour",
    "gravity_minutes": "Reach of a trip, in minutes",
    "transfer_penalty_minutes": "Transfer penalty, in minutes",
    "layover_minutes": "Layover, in minutes",
    "crowding_minutes": "Crowding penalty, in minutes",
    "wait_weight": "Weight of waiting",
    "walk_weight": "Weight of walking",
    "fare_yield": "Share of the fare collected",
    "today_fare": "Today’s fare",
}


def plan_title(name: str) -> str:
    """A plan table keeps the name of its file."""
    return _PLANS.get(name, name)


def setting_title(key: str) -> str:
    return _SETTINGS.get(key, key.replace("_", " ").capitalize())
