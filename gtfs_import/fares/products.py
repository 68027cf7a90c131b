"""Fares v2: what each product costs an ordinary rider, and when timeframes apply."""

import datetime as dt

import numpy as np
import pandas as pd

from ..feed import Feed, fields
from ..schedule.calendars import read_calendar
from ..window import DAY
from .money import in_one_currency, read_prices


def read_products(feed: Feed, warnings: list[str]) -> pd.DataFrame:
    """`price` and `currency` by `fare_product_id`: the default rider's, on the cheapest medium."""
    table = feed.table(
        "fare_products", "fare_product_id", "rider_category_id", "amount", "currency"
    )
    table["price"] = read_prices(feed, "fare_products", table["amount"])
    table = in_one_currency(table, "fare_product_id", warnings)
    ordinary = table["rider_category_id"].isin(["", *_default_categories(feed, table, warnings)])
    cheapest = table[ordinary].sort_values("price").drop_duplicates("fare_product_id")
    return cheapest.set_index("fare_product_id")[["price", "currency"]]


def timeframes_at(feed: Feed, date: dt.date, seconds: int) -> set[str]:
    """The timeframe groups in force that many seconds after the midnight that opens `date`."""
    table = feed.table("timeframes", "timeframe_group_id", "start_time", "end_time", "service_id")
    if table.empty:
        return set()
    days, clock = divmod(seconds, DAY)
    start = np.nan_to_num(fields.seconds(table["start_time"], "timeframes.txt"), nan=0)
    end = np.nan_to_num(fields.seconds(table["end_time"], "timeframes.txt"), nan=DAY)
    runs = table["service_id"].isin(read_calendar(feed).services_on(date + dt.timedelta(days)))
    return set(table["timeframe_group_id"][runs & (start <= clock) & (clock < end)])


def _default_categories(feed: Feed, products: pd.DataFrame, warnings: list[str]) -> list[str]:
    table = feed.table("rider_categories", "rider_category_id", "is_default_fare_category")
    marked = fields.numbers(table["is_default_fare_category"], "rider_categories.txt") == 1
    if marked.any():
        return list(table["rider_category_id"][marked])
    # Concessions cost less, so the dearest category is the ordinary rider's.
    typical = products.groupby("rider_category_id")["price"].median()
    if typical.empty or "" in typical.index:
        return []
    if len(typical) > 1:
        warnings.append(
            f"No rider category is marked as the default, so fares are those of "
            f"{typical.idxmax()}, the dearest."
        )
    return [typical.idxmax()]
