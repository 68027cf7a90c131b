"""The form that Fares v1 and v2 are both brought into, and how a ride finds its fare in it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from ...common.arrays import Floats, Ints
from ...common.tables.delimited import find_delimiter, parse_numbers
from ...common.wording import counted
from ..feed import Feed, fields

ANY_ZONE = 0
NO_ZONE = 1
FIRST_ZONE = 2

# Origin zone, destination zone, the zones passed through, and fare.
ThroughRule = tuple[int, int, frozenset[int], int]


@dataclass(frozen=True, eq=False)
class Tariff:
    """One feed's fares. Where several rules match a ride, the lowest numbered fare wins.

    Attributes:
        fares: in order of preference, with `price`, `currency` and the version's own columns.
        zones: of each row of `Timetable.stops`; from `FIRST_ZONE` up, or `NO_ZONE`.
        rules: by row of `Timetable.routes`, arrays with rows of origin zone, destination zone and
            fare. Routes share arrays. A zone may be `ANY_ZONE`.
        through: by route, rules that also name exactly the zones that a ride passes through.
    """

    fares: pd.DataFrame
    zones: Ints
    rules: Mapping[int, Sequence[Ints]]
    through: Mapping[int, Sequence[ThroughRule]] = field(default_factory=dict)

    @property
    def no_fare(self) -> int:
        return len(self.fares)

    @cached_property
    def prices(self) -> Floats:
        """By fare number, with NaN for `no_fare`."""
        return np.append(self.fares["price"].to_numpy(dtype=np.float64), np.nan)

    @property
    def distinct_rules(self) -> list[Ints]:
        """Each array of `rules` once, however many routes share it."""
        return list({id(rows): rows for own in self.rules.values() for rows in own}.values())

    def ride_fares(self, route: int, stops: Ints) -> Ints:
        """The fare number for boarding at call i and alighting at call j; `no_fare` if j <= i."""
        zones = self.zones[stops]
        distinct, local = np.unique(zones, return_inverse=True)
        best = self.zone_fares(self.rules[route], distinct)[np.ix_(local, local)]
        if self.through.get(route):
            self._apply_through_rules(best, route, zones)
        best[np.tri(len(stops), dtype=bool)] = self.no_fare
        return best

    def zone_fares(self, rules: Sequence[Ints], zones: Ints) -> Ints:
        """The fare number between each two of these distinct zones."""
        # Slot 0 collects the rules for any zone, and the last slot those for zones not asked about.
        slot = np.full(max(int(self.zones.max()), NO_ZONE) + 1, len(zones) + 1)
        slot[ANY_ZONE] = 0
        slot[zones] = np.arange(1, len(zones) + 1)
        best = np.full((len(zones) + 2, len(zones) + 2), self.no_fare)
        for origin, destination, fare in (rows.T for rows in rules):
            np.minimum.at(best, (slot[origin], slot[destination]), fare)
        one_end = np.minimum(best[:1, 1:-1], best[1:-1, :1])
        return np.asarray(np.minimum(np.minimum(best[1:-1, 1:-1], one_end), best[0, 0]))

    def _apply_through_rules(self, best: Ints, route: int, zones: Ints) -> None:
        passes = {}
        for zone in set(zones.tolist()) - {NO_ZONE}:
            so_far = np.cumsum(zones == zone)
            passes[zone] = so_far > (so_far - (zones == zone))[:, None]
        zones_passed = sum(passes.values())
        for origin, destination, named, fare in self.through[route]:
            if named <= passes.keys():
                match = np.all([passes[zone] for zone in named], axis=0)
                match &= zones_passed == len(named)
                match &= ((zones == origin) | (origin == ANY_ZONE))[:, None]
                match &= (zones == destination) | (destination == ANY_ZONE)
                best[match & (fare < best)] = fare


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
