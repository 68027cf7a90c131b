"""Builds small GTFS feeds for tests.

    town = small_town()                      # or FeedBuilder(), then stop, route and trip
    town.add("fare_attributes", fare_id="F", price="2.50", currency_type="EUR")
    path = town.write(tmp_path / "town.zip")  # a folder, without the suffix

Stops are placed in kilometres east and north of an origin, so that lengths are easy to foresee.
"""

import csv
import datetime as dt
import io
import zipfile
from itertools import product

from pyproj import Geod

from fareline.gtfs_import.timetable.build import build_timetables
from fareline.gtfs_import.window import Window
from fareline.pipeline.settings.study import Study

WEDNESDAY = dt.date(2026, 3, 11)
WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")


def timetable_of(feeds, date=WEDNESDAY, window=None, **given):
    """That of one window, with the distances that a study would supply."""
    distances = {key: Study.model_fields[key].default for key in ("group_metres", "walk_metres")}
    window = Window.parse(window) if isinstance(window, str) else window
    (timetable,) = build_timetables(feeds, date=date, window=window, **distances | given)
    return timetable


def clock(minutes):
    """Minutes after midnight as a GTFS time; None is a blank."""
    if minutes is None:
        return ""
    seconds = round(minutes * 60)
    return f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"


def write_files(path, files):
    """Write bytes by name into a zip, or into a folder if the path does not end in `.zip`."""
    if path.suffix == ".zip":
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
            for name, data in files.items():
                archive.writestr(name, data)
    else:
        for name, data in files.items():
            (path / name).parent.mkdir(parents=True, exist_ok=True)
            (path / name).write_bytes(data)
    return path


class FeedBuilder:
    """`tables` holds lists of rows, to edit freely. It starts with agency A and service `daily`."""

    def __init__(self, lon=20.0, lat=10.0):
        self.origin = (lon, lat)
        self.tables = {}
        self.agency("A", "Town Transit")
        self.service("daily")

    def add(self, table, **row):
        self.tables.setdefault(table, []).append(row)
        return row

    def rows(self, table, **match):
        return [row for row in self.tables[table] if match.items() <= row.items()]

    def position(self, east_km, north_km):
        geod = Geod(ellps="WGS84")
        lon, lat, _ = geod.fwd(*self.origin, 0, 1000 * north_km)
        lon, lat, _ = geod.fwd(lon, lat, 90, 1000 * east_km)
        return f"{lon:.7f}", f"{lat:.7f}"

    def agency(self, agency_id, name, timezone="UTC"):
        site = {"agency_url": "https://example.org", "agency_timezone": timezone}
        return self.add("agency", agency_id=agency_id, agency_name=name, **site)

    def service(self, service_id, days="1111111", start="20260101", end="20261231"):
        runs = dict(zip(WEEKDAYS, days, strict=True))
        return self.add("calendar", service_id=service_id, **runs, start_date=start, end_date=end)

    def stop(self, stop_id, east_km, north_km=0, **more):
        lon, lat = self.position(east_km, north_km)
        row = {"stop_name": f"Stop {stop_id}", "stop_lat": lat, "stop_lon": lon, **more}
        return self.add("stops", stop_id=stop_id, **row)

    def route(self, route_id, **more):
        row = {"agency_id": "A", "route_short_name": route_id, "route_type": 3, **more}
        return self.add("routes", route_id=route_id, **row)

    def trip(self, route_id, stops, start=450, hop=6, times=None, **more):
        """A trip leaving `start` minutes after midnight and taking `hop` minutes between stops.

        `times` gives every call's minutes instead. Returns the trip's id.
        """
        number = len(self.tables.get("trips", ()))
        row = {"service_id": "daily", "trip_id": f"t{number}", **more}
        self.add("trips", route_id=route_id, **row)
        times = times or [start + hop * call for call in range(len(stops))]
        for sequence, (stop_id, minutes) in enumerate(zip(stops, times, strict=True), start=1):
            call = {"arrival_time": clock(minutes), "departure_time": clock(minutes)}
            call |= {"stop_id": stop_id, "stop_sequence": sequence}
            self.add("stop_times", trip_id=row["trip_id"], **call)
        return row["trip_id"]

    def line(self, route_id, stops, headway=15, first=360, last=600, hop=6, **route):
        """A route with trips both ways, from `first` until before `last`, all in minutes."""
        self.route(route_id, **route)
        for direction, calls in enumerate((stops, stops[::-1])):
            for start in range(first, last, headway):
                self.trip(route_id, calls, start, hop, direction_id=direction)

    def frequency(self, trip_id, start, end, headway, **more):
        """A row of frequencies.txt, from minutes."""
        period = {"start_time": clock(start), "end_time": clock(end), "headway_secs": headway * 60}
        return self.add("frequencies", trip_id=trip_id, **period, **more)

    def shape(self, shape_id, points):
        for sequence, point in enumerate(points, start=1):
            lon, lat = self.position(*point)
            row = {"shape_pt_lat": lat, "shape_pt_lon": lon, "shape_pt_sequence": sequence}
            self.add("shapes", shape_id=shape_id, **row)

    def fare(self, fare_id, price, *rules, **more):
        """A Fares v1 fare. Each rule is a dict of columns of fare_rules.txt."""
        row = {"currency_type": "EUR", "payment_method": 0, "transfers": 0, **more}
        self.add("fare_attributes", fare_id=fare_id, price=price, **row)
        for rule in rules:
            self.add("fare_rules", fare_id=fare_id, **rule)

    def files(self, encoding="utf-8", delimiter=","):
        """The bytes of each file, by name."""
        files = {}
        for table, rows in self.tables.items():
            text = io.StringIO()
            columns = list(dict.fromkeys(column for row in rows for column in row))
            writer = csv.DictWriter(text, columns, delimiter=delimiter, lineterminator="\n")
            writer.writeheader()
            writer.writerows(rows)
            files[f"{table}.txt"] = text.getvalue().encode(encoding)
        return files

    def write(self, path, **style):
        return write_files(path, self.files(**style))


def small_town(lon=20.0, lat=10.0):
    """Routes 1 (A B C D) and 2 (B C E), both ways every 15 minutes from 06:00 until 10:00.

    Hops are 2 km and take 6 minutes, so 07:00-09:00 has 32 departures and 8 vehicle-hours.
    """
    town = FeedBuilder(lon, lat)
    for number, stop_id in enumerate("ABCD"):
        town.stop(stop_id, 2 * number)
    town.stop("E", 4, 2)
    town.line("1", "ABCD")
    town.line("2", "BCE")
    return town


def week_town():
    """Three routes at a fare of 2, from 06:00 to 22:00. Weekdays have peaks; Sundays are hourly."""
    town = FeedBuilder()
    for number, stop_id in enumerate("ABCD"):
        town.stop(stop_id, 2 * number)
    town.stop("E", 4, 2)
    town.stop("F", 4, -3)
    town.fare("single", "2.00")
    hours = {
        ("weekday", "1111100"): [(6, 9, 15), (9, 15, 30), (15, 18, 15), (18, 22, 30)],
        ("saturday", "0000010"): [(6, 22, 30)],
        ("sunday", "0000001"): [(6, 22, 60)],
    }
    for route_id, stops in {"1": "ABCD", "2": "BCE", "3": "FCD"}.items():
        town.route(route_id)
        for (service_id, _), spells in hours.items():
            for (first, last, headway), way in product(spells, (0, 1)):
                for start in range(60 * first, 60 * last, headway):
                    calls = stops[::-1] if way else stops
                    town.trip(route_id, calls, start, 6, direction_id=way, service_id=service_id)
    for service_id, days in hours:
        town.service(service_id, days=days)
    return town


def radial_town():
    """Five routes out of a hub, at a fare of 2, from 06:00 until 10:00."""
    town = FeedBuilder()
    town.stop("H", 0)
    town.fare("single", "2.00")
    ends = {"1": (1, 0), "2": (0, 1), "3": (-1, 0), "4": (0, -1), "5": (0.7, 0.7)}
    for (route, (east, north)), headway in zip(ends.items(), (20, 10, 30, 30, 15), strict=True):
        stops = [f"{route}{letter}" for letter in "abc"]
        for number, stop in enumerate(stops, 1):
            town.stop(stop, 2 * number * east, 2 * number * north)
        town.line(route, ["H", *stops], headway)
    return town
