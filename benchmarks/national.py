"""One town out of a generated feed of a whole country."""

import zipfile
from collections.abc import Iterable, Iterator, Sequence
from itertools import product
from pathlib import Path

import fareline

from .bench import Bench, Row

TOWNS, STUDIED = 108, 50
_ROUTES, _STOPS, _POINTS_PER_HOP = 30, 25, 40
_SERVICES = {"weekday": "1,1,1,1,1,0,0", "saturday": "0,0,0,0,0,1,0", "sunday": "0,0,0,0,0,0,1"}
_TRIPS = list(product(range(_ROUTES), (0, 1), _SERVICES, range(360, 1260, 15)))
# Stands for the town's id in the rows that all towns have alike.
_TOWN = "@"


def national(bench: Bench) -> Iterator[Row]:
    country, own = bench.scratch / "country.zip", bench.scratch / "town.zip"
    gigabytes = write_country(country, range(TOWNS)) / 1e9
    write_country(own, [STUDIED])
    area = box_of(STUDIED)
    for label, more in (
        (f"`inspect` one town of {TOWNS}, from {gigabytes:.1f} GB unpacked", ()),
        ("another window of it, with the town cached", ("--window", "16:00-18:00")),
    ):
        cost = bench.command("inspect", country, "--area", area, *more, warm=bool(more))
        yield bench.row(label, *cost)
    cut, alone = fareline.inspect(country, area=area), fareline.inspect(own)
    cut["warnings"].pop(0)  # It says how much was kept.
    yield "the same as from the town's own feed", "yes" if cut == alone else "NO", ""
    country.unlink()


def box_of(town: int) -> str:
    lon, lat = _place(town, 0, 0)
    return f"{lon - 0.2:.2f},{lat - 0.2:.2f},{lon + 0.2:.2f},{lat + 0.2:.2f}"


def write_country(path: Path, towns: Sequence[int]) -> int:
    """Write the feed, and return its size unpacked. A trip's calls are far apart in the file."""
    agency = "@,Verkehr @,https://example.org,Europe/Berlin\n"
    routes = "".join(f"@{route},@,{route},3\n" for route in range(_ROUTES))
    files = {
        "agency": ("agency_id,agency_name,agency_url,agency_timezone", _by_town(towns, [agency])),
        "stops": ("stop_id,stop_name,stop_lon,stop_lat", map(_stops, towns)),
        "routes": ("route_id,agency_id,route_short_name,route_type", _by_town(towns, [routes])),
        "trips": ("trip_id,route_id,service_id,direction_id,shape_id", _by_town(towns, [_trips()])),
        "stop_times": (
            "trip_id,arrival_time,departure_time,stop_id,stop_sequence,stop_headsign",
            _by_town(towns, _calls()),
        ),
        "shapes": ("shape_id,shape_pt_sequence,shape_pt_lon,shape_pt_lat", map(_shapes, towns)),
        "calendar": (
            "service_id,monday,tuesday,wednesday,thursday,friday,saturday,sunday,"
            "start_date,end_date",
            _by_town(towns, [f"@{day},{on},20260101,20261231\n" for day, on in _SERVICES.items()]),
        ),
    }
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, (header, texts) in files.items():
            with archive.open(f"{name}.txt", "w", force_zip64=True) as file:
                file.write(f"{header}\n".encode())
                file.writelines(text.encode() for text in texts)
        return sum(info.file_size for info in archive.infolist())


def _by_town(towns: Sequence[int], texts: Iterable[str]) -> Iterator[str]:
    return (text.replace(_TOWN, _id(town)) for text in texts for town in towns)


def _id(town: int) -> str:
    return f"t{town:03}:"


def _place(town: int, route: int, along: float) -> tuple[float, float]:
    """The longitude and latitude along a route. Half of the routes run east and half north."""
    east, north = (along, route) if route % 2 == 0 else (route - 1, along)
    return 6 + town % 12 * 0.5 + east * 0.005, 47 + town // 12 * 0.5 + north * 0.003


def _trips() -> str:
    return "".join(
        f"@{number},@{route},@{service},{way},@{route}-{way}\n"
        for number, (route, way, service, _) in enumerate(_TRIPS)
    )


def _stops(town: int) -> str:
    return "".join(
        "{}{}-{},Straße {},{:.6f},{:.6f}\n".format(
            _id(town), route, stop, _STOPS * route + stop, *_place(town, route, stop)
        )
        for route, stop in product(range(_ROUTES), range(_STOPS))
    )


def _calls() -> Iterator[str]:
    for call in range(_STOPS):
        rows = []
        for number, (route, way, _, start) in enumerate(_TRIPS):
            time = "{:02}:{:02}:00".format(*divmod(start + call, 60))
            stop = _STOPS - 1 - call if way else call
            rows.append(f'@{number},{time},{time},@{route}-{stop},{call + 1},"Südtor, Bahnhof"\n')
        yield from ("".join(rows[at : at + 400]) for at in range(0, len(rows), 400))


def _shapes(town: int) -> str:
    last = (_STOPS - 1) * _POINTS_PER_HOP
    return "".join(
        "{}{}-{},{},{:.6f},{:.6f}\n".format(
            _id(town),
            *(route, way, point),
            *_place(town, route, (last - point if way else point) / _POINTS_PER_HOP),
        )
        for route, way, point in product(range(_ROUTES), (0, 1), range(last + 1))
    )
