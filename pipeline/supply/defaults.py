"""What is assumed of vehicles and their costs where the operator says nothing."""

FARES_PER_VEHICLE_HOUR = 40.0

# Riders per vehicle or train, seated and standing.
CAPACITY = {
    "bus": 80.0,
    "coach": 50.0,
    "trolleybus": 80.0,
    "tram": 200.0,
    "metro": 1000.0,
    "rail": 800.0,
    "monorail": 400.0,
    "ferry": 300.0,
    "cable": 60.0,
    "funicular": 80.0,
    "other": 80.0,
}
