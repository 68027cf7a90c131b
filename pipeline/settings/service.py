"""Which service is studied."""

import datetime as dt
from pathlib import Path
from typing import Annotated, Any

from pydantic import Field, field_validator

from ...common.errors import InputError
from ...gtfs_import.window import MORNING_PEAK, Window
from .base import NonNegative, Settings, about

_FROM_FEED = "chosen from the feed"


class ServiceSettings(Settings):
    """Service"""

    source: Path = about("Source", "A GTFS zip or folder, or a network `.json`.", ...)
    extra_feeds: tuple[Path, ...] = about("More feeds", "More GTFS feeds that join the first.", ())
    date: dt.date | None = about(
        "Day",
        "The service day, such as 2026-03-11.",
        basis=_FROM_FEED,
        otherwise="a typical busy weekday",
    )
    window: str | None = about(
        "Window",
        "The hours studied, such as `16:00-18:30`. If the default has no service, the busiest "
        "two hours are taken.",
        assumed=str(MORNING_PEAK),
        basis=_FROM_FEED,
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

    @field_validator("date", mode="before")
    @classmethod
    def _accept_gtfs_dates(cls, date: Any) -> Any:
        text = str(date)
        return f"{text[:4]}-{text[4:6]}-{text[6:]}" if text.isdigit() else date

    @field_validator("window")
    @classmethod
    def _check_window(cls, window: str | None) -> str | None:
        try:
            return None if window is None else str(Window.parse(window))
        except InputError as error:
            raise ValueError(f"is wrong. {error}") from None
