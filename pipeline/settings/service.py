"""Which service is studied."""

import datetime as dt
from pathlib import Path
from typing import Annotated, Any

from pydantic import Field, field_validator

from ...common.errors import InputError
from ...gtfs_import.window import Window
from .base import NonNegative, Settings, about


class ServiceSettings(Settings):
    """Service"""

    source: Path = Field(description="A GTFS zip or folder, or a network `.json`.")
    extra_feeds: tuple[Path, ...] = about("More GTFS feeds that join the first.", ())
    date: dt.date | None = about("The service day. Default: a typical busy weekday.")
    window: str | None = about(
        "The hours studied, such as `07:00-09:00`. Default: that, or else the busiest two hours."
    )
    encoding: str | None = about("The feed's text encoding, such as `big5`. Default: detected.")
    group_metres: Annotated[NonNegative, Field(le=1000)] = about(
        "Stops this close count as one place.", 80.0
    )
    walk_metres: Annotated[NonNegative, Field(le=2000)] = about(
        "The longest walk between two rides.", 400.0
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
