"""`<plan>.gtfs.zip`: the source feed, with a plan's service and fares."""

import zipfile
from collections.abc import Mapping
from pathlib import Path

import pandas as pd

from ....common.errors import InputError
from ....common.tables.delimited import find_delimiter
from ....common.wording import counted
from ....gtfs_import.feed import Feed
from ....gtfs_import.timetable.joining import feed_names
from ....schema.notices import Notice
from ...results import PlanTables, Results
from ...runs.plan_table import PASS_PRICE
from .blocks import Blocker
from .calendars import Calendars
from .days import PlanDays
from .edits import TripEdits
from .fares import fare_tables
from .prices import Pricer
from .service import edit_service
from .source import read_again
from .timetables import Timetables


def write_feeds(results: Results, staging: Path) -> list[str]:
    """A zip for each plan and source feed. Those of further feeds carry the feed's name."""
    studied, today = read_again(results), results.by_period["today"]
    sources, currency = studied.sources, results.summary["currency"]
    names = feed_names([source.feed for source in sources])
    days = PlanDays(studied)
    timetables, pricers = Timetables(studied, days), [Pricer(studied, source) for source in sources]
    files_by_warning: dict[str, list[str]] = {}
    for name, plan in results.by_period.items():
        files = [f"{name}.gtfs.zip", *(f"{name}.{feed}.gtfs.zip" for feed in names[1:])]
        if results.is_scenario(name):
            files_by_warning["Not written, because the scenario is already a feed."] = files[:1]
            continue
        calendars = [Calendars(source) for source in sources]
        edits = list(map(TripEdits, sources, calendars))
        of_plan = [
            *edit_service(studied, timetables, plan, edits),
            *_pass_price_warning(plan, today),
        ]
        for n, (source, pricer) in enumerate(zip(sources, pricers, strict=True)):
            warnings = [*_partial_feed_warning(source.feed), *of_plan]
            blocker = Blocker(source, timetables, calendars[n])
            service = edits[n].tables(blocker, bool(studied.study.whole_vehicles), warnings)
            changed: dict[str, pd.DataFrame | None] = dict(service)
            warnings += days.warnings if changed else ()
            if repriced := pricer.repriced(plan, today):
                lists, when = pricer.price_lists(plan, repriced, warnings), (days, calendars[n])
                changed |= fare_tables(
                    studied, source, lists, pricer.transfers, currency, when, warnings
                )
            _write_zip(source.feed, changed | calendars[n].tables(), staging / files[n])
            for warning in dict.fromkeys(warnings):
                files_by_warning.setdefault(warning, []).append(files[n])
    return [Notice(text).after(f"{', '.join(own)}: ") for text, own in files_by_warning.items()]


def _partial_feed_warning(feed: Feed) -> list[str]:
    if feed.cut is None:
        return []
    return [
        f"Only the part of {feed.path.name} that was studied is written ({feed.cut.kept}), so "
        "this cannot take the place of the whole feed."
    ]


def _pass_price_warning(plan: PlanTables, today: PlanTables) -> list[str]:
    passes = (column for column in plan.plan if column.startswith(PASS_PRICE))
    changed = (one for one in passes if not plan.plan[one].equals(today.plan[one]))
    names = (column.removeprefix(PASS_PRICE) for column in changed)
    return counted(
        "Passes are not written, so the new price for {} is left out", "rider type", names
    )


def _write_zip(feed: Feed, changed: Mapping[str, pd.DataFrame | None], path: Path) -> None:
    """Write the feed with the `changed` tables in place of its own. None leaves a table out."""
    tables = {f"{name}.txt": table for name, table in changed.items()}
    with zipfile.ZipFile(path, "w") as archive:
        for member in sorted({*feed.members, *tables}):
            if member not in tables:
                content = _carried_over(feed, member)
            elif (table := tables[member]) is not None and len(table):
                content = _as_csv(table)
            else:
                continue
            # With no date in its entries, the same plan always gives the same zip.
            entry = zipfile.ZipInfo(member)
            entry.external_attr = 0o644 << 16
            archive.writestr(entry, content, zipfile.ZIP_DEFLATED, compresslevel=3)


def _carried_over(feed: Feed, member: str) -> bytes:
    """The file as published, but in the UTF-8 and commas that GTFS requires."""
    try:
        text = feed.text(member)
        if member.endswith(".txt") and find_delimiter(text) != ",":
            return _as_csv(feed.table(member.removesuffix(".txt")))
    except InputError:
        return feed.members[member]
    return text.encode()


def _as_csv(table: pd.DataFrame) -> bytes:
    text: str = table.to_csv(index=False, lineterminator="\n")
    return text.encode()
