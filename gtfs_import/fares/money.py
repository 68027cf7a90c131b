"""Prices and currencies."""

import numpy as np
import pandas as pd

from ...common.arrays import Floats
from ...common.tables.delimited import find_delimiter, parse_numbers
from ...common.wording import counted
from ..feed import Feed, fields


def read_prices(feed: Feed, table: str, cells: pd.Series) -> Floats:
    """A column of amounts. `1,500` is refused: it may be yen or, to three places, dinars."""
    file = f"{table}.txt"
    delimiter = find_delimiter(feed.text(file)) if len(cells) else ","
    prices = parse_numbers(cells, file, delimiter=delimiter)
    fields.refuse(cells[np.isnan(prices)], file, "is blank")
    return prices


def in_one_currency(fares: pd.DataFrame, name: str, warnings: list[str]) -> pd.DataFrame:
    """Keep the fares in the commonest `currency`, or with none. `name` is their id column."""
    stated = fares["currency"].str.upper()
    main = next(iter(stated[stated != ""].mode()), "")
    foreign = ~stated.isin([main, ""])
    warnings += counted(f"Left out {{}} not in {main}", "fare", fares[name][foreign])
    return fares[~foreign].assign(currency=main)
