"""Trips and timetablers for tests. Times are in minutes."""

import numpy as np

from fareline.gtfs_import.feed import read_feed
from fareline.gtfs_import.window import Window
from fareline.pipeline.supply.lines import describe_ways
from fareline.pipeline.timetabling import Timetabler
from fareline.pipeline.timetabling.trips import UNKNOWN, Trips
from support.feeds import FeedBuilder, timetable_of

DAY = Window.parse("05:00-24:00")
# Degrees. A and B are about 11 km apart, and C is far from both.
PLACES = {"A": (0.0, 0.0), "B": (0.1, 0.0), "C": (0.0, 1.0)}


def trips(leaves, length=20, ends="AB", way=0, route=0, onward=UNKNOWN):
    count = len(leaves)
    return Trips(
        row=np.arange(count) + 1000 * way,
        leaves=60 * np.array(leaves, np.int64),
        length=np.full(count, 60 * length),
        places=np.tile([*PLACES[ends[0]], *PLACES[ends[1]]], (count, 1)),
        **{name: np.full(count, way) for name in ("line", "direction", "way", "whole_way")},
        onward=np.full(count, onward),
        to_trunk=np.zeros(count),
        route=np.full(count, route),
        layover=np.full(count, np.nan),
        by_headway=np.zeros(count, bool),
    )


def minutes(own):
    return (own.leaves // 60).tolist()


def town_of(*services, hop=5):
    """Each service is a route, its stops, its direction and the minutes at which it leaves."""
    town = FeedBuilder()
    for number, stop in enumerate(sorted({stop for _, stops, *_ in services for stop in stops})):
        town.stop(stop, 2 * (number % 4), 2 * (number // 4))
    for route in dict.fromkeys(route for route, *_ in services):
        town.route(route)
    for route, stops, direction, leaves in services:
        for start in leaves:
            town.trip(route, stops, start, hop, direction_id=direction)
    town.fare("F", "2.00")
    return town


def timetabler_of(town, folder):
    timetable = timetable_of([read_feed(town.write(folder / "town.zip"))], window=DAY)
    layovers = np.full(len(timetable.routes), np.nan)
    return Timetabler([timetable], describe_ways(timetable, False), layovers, walk_kmh=4.8)


WEEK = ("1", "1111100", 15), ("1", "0000010", 30), ("1", "0000001", 60)
SUMMER = "20260601", "20260831"


def calendar_town(*services):
    """Each service is a route, its days, its headway from 06:00 to 22:00, and perhaps its dates.

    A route's name is the first character of its id.
    """
    town = town_of(("1", "ABCD", 0, []))
    town.tables["routes"], town.tables["calendar"] = [], []
    for route in dict.fromkeys(route for route, *_ in services):
        town.route(route, route_short_name=route[0])
    for number, (route, days, headway, *dates) in enumerate(services):
        town.service(f"s{number}", days, *dates)
        for way, stops in enumerate(("ABCD", "DCBA")):
            for start in range(360, 1320, headway):
                town.trip(route, stops, start, 8, direction_id=way, service_id=f"s{number}")
    return town
