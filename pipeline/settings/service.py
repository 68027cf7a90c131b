"""Which service is studied."""

import datetime as dt
import re
from os import PathLike
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, Field

from ...common.errors import InputError
from ...gtfs_import.window import MORNING_PEAK, Window
from .base import Names, NonNegative, Positive, Settings, about

_FROM_FEED = "chosen from the feed"


def _accept_gtfs_dates(date: Any) -> Any:
    text = str(date)
    return f"{text[:4]}-{text[4:6]}-{text[6:]}" if text.isdigit() else date


def _checked_window(window: str) -> str:
    try:
        return str(Window.parse(window))
    except InputError as error:
        raise ValueError(f"is wrong. {error}") from None


def _checked_name(name: str) -> str:
    if not name.strip() or name != name.strip():
        raise ValueError("should be a name, with no space at either end")
    return name


def _box_or_file(area: Any) -> Any:
    if isinstance(area, str) and re.fullmatch(r"[-+\d.,;\s]*[,;][-+\d.,;\s]*", area):
        area = re.split("[,;]", area)
    if not isinstance(area, list | tuple):
        if not (area and isinstance(area, str | PathLike)):
            raise ValueError("should be a polygon file, or four numbers: west, south, east, north")
        return area
    try:
        west, south, east, north = map(float, area)
    except (TypeError, ValueError):
        raise ValueError("should be four numbers: west, south, east, north") from None
    if not (abs(west) <= 180 and abs(east) <= 180 and abs(south) <= 90 and abs(north) <= 90):
        raise ValueError("should be in degrees of longitude and latitude: west, south, east, north")
    # Only a box across the 180th meridian has its east below its west.
    if south >= north or 0 <= west - east <= 180:
        raise ValueError("should be in the order west, south, east, north")
    return west, south, east, north


Box = tuple[float, float, float, float]
Date = Annotated[dt.date, BeforeValidator(_accept_gtfs_dates)]
WindowText = Annotated[str, AfterValidator(_checked_window)]
DayName = Annotated[
    Literal[
        "weekday", "saturday", "sunday", "monday", "tuesday", "wednesday", "thursday", "friday"
    ],
    BeforeValidator(lambda name: name.lower() if isinstance(name, str) else name),
]
Name = Annotated[str, AfterValidator(_checked_name)]


class PeriodSettings(Settings):
    """Settings of one period"""

    day: DayName | Date | None = about(
        "Day", "A type of day, the name of one, or a date.", otherwise="the study's day"
    )
    window: WindowText | None = about(
        "Window", "Its hours, such as `09:00-15:00`.", otherwise="the morning peak"
    )
    days_per_year: Annotated[Positive, Field(le=366)] | None = about(
        "Days a year",
        "How many days a year are like this one.",
        unit="days",
        otherwise="from the feed's calendar",
    )
    off_peak: bool = about(
        "Off-peak", "Its fares take `off_peak_factor`, and its riders `off_peak_elasticity`.", False
    )
    file_periods: Names = about(
        "Periods of the file",
        "The ridership file's own names for this period, such as `AM PEAK`.",
        (),
        otherwise="its own name",
    )


class ServiceSettings(Settings):
    """Service"""

    source: Path = about("Source", "A GTFS zip or folder, or a network `.json`.", ...)
    extra_feeds: tuple[Path, ...] = about("More feeds", "More GTFS feeds that join the first.", ())
    area: Annotated[Box | Path, BeforeValidator(_box_or_file)] | None = about(
        "Area",
        "Cuts one place out of a larger feed: a polygon file in any CRS, or a box in degrees as "
        "`WEST,SOUTH,EAST,NORTH`. Trips that call there are kept whole.",
        otherwise="the whole feed",
        patterns="*.gpkg *.shp *.geojson *.json *.fgb *.kml *.zip",
    )
    only_agencies: Names = about(
        "Only these agencies",
        "The agencies to read, by id or name. The others are left out, and carry nobody.",
        (),
        otherwise="all",
        of="agencies",
    )
    date: Date | None = about(
        "Day",
        "The service day, such as 2026-03-11.",
        basis=_FROM_FEED,
        otherwise="a typical busy weekday",
    )
    window: WindowText | None = about(
        "Window",
        "The hours studied, such as `16:00-18:30` or `7-9am`. If the default has no service, "
        "the busiest two hours are taken.",
        assumed=str(MORNING_PEAK),
        basis=_FROM_FEED,
    )
    periods: Literal["week"] | dict[Name, PeriodSettings] | None = about(
        "Periods",
        "In place of one window, `week` finds periods that cover the whole week's service. "
        "Or define your own, by name. Results are then for a year.",
        otherwise="one window",
        options={None: "one window", "week": "the whole week"},
    )
    encoding: str | None = about(
        "Encoding",
        "The feed's text encoding, such as `big5`. Give it if names look garbled.",
        otherwise="detected",
    )
    group_metres: Annotated[NonNegative, Field(le=1000)] = about(
        "Join stops within", "Stops this close count as one place.", 80.0, unit="m"
    )
    walk_metres: Annotated[NonNegative, Field(le=2000)] = about(
        "Transfer walk", "The longest walk between two rides.", 400.0, unit="m"
    )
