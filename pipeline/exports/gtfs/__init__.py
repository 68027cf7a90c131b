"""`<plan>.gtfs.zip`: the source feed, with a plan's service and fares."""

import zipfile
from collections.abc import Mapping
from pathlib import Path

import pandas as pd

from ....common.errors import InputError
from ....common.tables.delimited import find_delimiter
from ....gtfs_import.feed import Feed
from ....gtfs_import.timetable.joining import feed_names
from ...results import PlanTables, Results
from .fares import fare_tables
from .prices import price_rides, repriced_routes
from .service import service_tables
from .source import Source, read_sources


def write_feeds(results: Results, staging: Path) -> list[str]:
    """A zip for each plan and source feed. Those of further feeds carry the feed's name."""
    sources = read_sources(results)
    names = feed_names([source.feed for source in sources])
    plans_by_warning: dict[str, list[str]] = {}
    for plan, tables in results.plans.items():
        for number, source in enumerate(sources):
            warnings: list[str] = []
            changed = _changed_tables(source, tables, results, warnings)
            stem = f"{plan}.{names[number]}" if number else plan
            _write_zip(source.feed, changed, staging / f"{stem}.gtfs.zip")
            for warning in warnings:
                plans_by_warning.setdefault(warning, []).append(f"{stem}.gtfs.zip")
    return [f"{', '.join(files)}: {warning}" for warning, files in plans_by_warning.items()]


def _changed_tables(
    source: Source, plan: PlanTables, results: Results, warnings: list[str]
) -> Mapping[str, pd.DataFrame | None]:
    service = service_tables(source, plan, warnings)
    repriced = repriced_routes(source, plan, results.plans["today"])
    if not repriced:
        return service
    study, currency = results.study, results.summary["currency"]
    rides = price_rides(source, plan, repriced, study.today_fare, warnings)
    discount = 1.0 if study.journey_fares else study.transfer_discount or 0.0
    return {**service, **fare_tables(source.feed, rides, currency, discount, warnings)}


def _write_zip(feed: Feed, changed: Mapping[str, pd.DataFrame | None], path: Path) -> None:
    """`changed` holds the tables that replace the feed's, and None for those that go."""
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
