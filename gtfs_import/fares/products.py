"""Fares v2: what each product costs an ordinary rider, and when timeframes apply."""

import datetime as dt
import re

import numpy as np
import pandas as pd

from ..feed import Feed, fields
from ..schedule.calendars import read_calendar
from ..window import DAY
from .money import in_one_currency, read_prices

_ADULT = re.compile(r"adult|general|standard|regular|full|normal|erwachsen|plein", re.I)
_CONCESSION = re.compile(r"senior|child|youth|student|reduc|concession|disab|discount", re.I)
_PASS = re.compile(r"day|week|month|year|pass|24 ?h|tages|jour", re.I)


def read_products(feed: Feed, warnings: list[str]) -> pd.DataFrame:
    """`price` and `currency` by `fare_product_id`: the default rider's, on the cheapest medium."""
    table = in_one_currency(_priced_products(feed), "fare_product_id", warnings)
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


def rider_categories(feed: Feed) -> dict[str, float]:
    """What each category that pays less than the ordinary rider pays, as a share of that."""
    table = _priced_products(feed)
    used = table["fare_product_id"].isin(feed.table("fare_leg_rules")["fare_product_id"])
    cheapest = table[used].groupby("rider_category_id")["price"].min()
    ordinary = cheapest[cheapest.index.isin(["", *_default_categories(feed, table, [])])].min()
    shares = (cheapest / ordinary).drop("", errors="ignore") if ordinary > 0 else cheapest[:0]
    return {str(name): round(float(share), 2) for name, share in shares[shares < 1].items()}


def _priced_products(feed: Feed) -> pd.DataFrame:
    columns = ("fare_product_id", "fare_product_name", "rider_category_id", "amount", "currency")
    table = feed.table("fare_products", *columns)
    return table.assign(price=read_prices(feed, "fare_products", table["amount"]))


def _default_categories(feed: Feed, products: pd.DataFrame, warnings: list[str]) -> list[str]:
    """The rider categories of an ordinary adult, who may also buy products that have none."""
    columns = ("rider_category_id", "rider_category_name", "is_default_fare_category")
    table = feed.table("rider_categories", *columns)
    marked = fields.numbers(table["is_default_fare_category"], "rider_categories.txt") == 1
    if marked.any():
        return list(table["rider_category_id"][marked])
    prices = products.groupby("rider_category_id")["price"]
    typical = prices.median().drop("", errors="ignore").sort_values(ascending=False, kind="stable")
    if typical.empty:
        return []
    names = dict(zip(table["rider_category_id"], table["rider_category_name"], strict=True))
    adults = [one for one in typical.index if _ADULT.search(f"{one} {names.get(one, '')}")]
    # Concessions cost less, so the dearest category is the ordinary rider's, unless it too is a
    # concession on the fare that anyone may buy.
    chosen, why = (adults[0], "by its name") if adults else (typical.index[0], "the dearest")
    anyones = products[products["rider_category_id"] == ""]
    titles = anyones["fare_product_id"] + " " + anyones["fare_product_name"]
    is_concession = _CONCESSION.search(f"{chosen} {names.get(chosen, '')}")
    if not adults and len(anyones) and (is_concession or not titles.str.contains(_PASS).all()):
        chosen, why = "", "open to anyone"
    if len(typical) > 1 or len(anyones):
        warnings.append(
            f"No rider category is marked as the default, so fares are those of "
            f"{chosen or 'the products with none'}, {why}."
        )
    return [chosen]
