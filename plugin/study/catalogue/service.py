"""Which service is studied."""

from ...text import tr
from ..kinds import Group, Number, Text

DATE = Text(
    "date", tr("Day"), tr("The service day, such as 2026-03-11. Default: a typical busy weekday.")
)
WINDOW = Text(
    "window",
    tr("Window"),
    tr("The hours studied, such as 16:00-18:30. Default: 07:00-09:00, or the busiest two hours."),
    "07:00-09:00",
)

READING = Group(
    tr("Reading the feed"),
    (
        Text(
            "encoding",
            tr("Encoding"),
            tr("The feed's text encoding, such as big5. Give it if names look garbled."),
            tr("detected"),
        ),
        Number(
            "group_metres",
            tr("Join stops within"),
            tr("Stops this close count as one place."),
            tr("m"),
            "80",
        ),
        Number(
            "walk_metres",
            tr("Transfer walk"),
            tr("The longest walk between two rides."),
            tr("m"),
            "400",
        ),
    ),
)

# Changing any of these changes what `inspect` finds.
SERVICE_KEYS = ("source", "extra_feeds", "date", "window", "encoding")
