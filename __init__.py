"""Fareline: optimal transit fares and frequencies from a GTFS feed."""
