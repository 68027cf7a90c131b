"""From GTFS feeds to the stops, patterns and fares of one time window."""
