"""GTFS-ride: the ridership files that a feed may carry, and the levels of `ridership.txt`."""

import zipfile
from contextlib import suppress
from pathlib import Path, PurePosixPath

import numpy as np
import pandas as pd

from ....common import tables
from ....common.arrays import Bools, Floats
from ....common.errors import InputError
from ....common.tables.delimited import decode
from ....common.tables.grid import Grid
from ....gtfs_import.feed.archive import check_unpacked, open_members
from ...settings.study import Study

ALL_ROUTES = "all routes"
# For each of the study's tables, the files that can serve, the most detailed first.
_FILES = {"demand": ("rider_trip.txt",), "counts": ("board_alight.txt", "ridership.txt")}


def rider_paths(study: Study) -> dict[str, Path]:
    """By `demand` and `counts`. A feed's own files serve only if the study gives no riders."""
    given = {table: path for table in _FILES if (path := getattr(study, table))}
    if given or study.ridership or study.boardings_per_vehicle_hour:
        return given
    feeds = (*reversed(study.extra_feeds), study.source)
    return {table: feed for table in _FILES for feed in feeds if ride_file_in(feed, table)}


def ride_file_in(path: Path, table: str) -> str | None:
    """The name of a file with rows in a feed's zip or folder, without unpacking the rest."""
    found = set()
    with suppress(OSError, RuntimeError, ValueError, zipfile.BadZipFile):
        if path.is_dir():
            for file in (*path.glob("*.txt"), *path.glob("*/*.txt")):
                with file.open("rb") as content:
                    found |= _with_rows(file.name, content.read(4096), table)
        elif path.suffix.lower() == ".zip":
            with zipfile.ZipFile(path) as archive:
                names = {name: PurePosixPath(name).name.lower() for name in archive.namelist()}
                for name in names if "stops.txt" in names.values() else ():
                    with archive.open(name) as content:
                        found |= _with_rows(names[name], content.read(4096), table)
    return next((name for name in _FILES[table] if name in found), None)


def read_ride_file(feed: Path, name: str) -> Grid:
    with open_members(feed) as members:
        if name not in members:
            raise InputError(f"{name} is not beside the other files of {feed.name}.")
        remedy = "Unpack it, and give the file by itself."
        check_unpacked({name: members[name].size}, f"{name} in {feed.name}", remedy)
        content = members[name].read()
    return Grid.of(tables.cells_of_text(decode(content, name)[0], Path(name)))


def one_level(labels: pd.DataFrame, boardings: Floats) -> Bools:
    """The rows that count each rider once, where a file has totals by stop, route and system.

    Each route keeps the level that sees most of its riders, and the finer of two that see as many.
    """
    given = labels.astype(object) != ""
    level = given.to_numpy() @ (2 ** np.arange(given.shape[1])) + 100 * given.sum(axis="columns")
    route = labels["route"].astype(object) if "route" in labels else pd.Series("", labels.index)
    rows = pd.DataFrame({"route": route, "level": level, "seen": np.nan_to_num(boardings)})
    seen = rows.groupby(["route", "level"])["seen"].transform("sum").to_numpy()
    is_full = seen >= 0.99 * pd.Series(seen).groupby(route.to_numpy()).transform("max").to_numpy()
    best = rows["level"].where(is_full).groupby(route.to_numpy()).transform("max")
    kept, by_route = (rows["level"] == best).to_numpy(), (route != "").to_numpy()
    on_routes, off_routes = (rows["seen"][kept & side].sum() for side in (by_route, ~by_route))
    # Rows with no route count the same riders again. A bare total is the last resort.
    has_detail = given[kept & ~by_route].to_numpy().any()
    prefers_routes = by_route.any() and (not has_detail or on_routes > 1.01 * off_routes)
    return np.asarray(kept & (by_route == prefers_routes))


def levels_in_use(labels: pd.DataFrame) -> pd.DataFrame:
    """Without the columns that no row has, or the trip that only some have."""
    blank = labels.astype(object) == ""
    unused = [key for key in labels if blank[key].all() or (key == "trip" and blank[key].any())]
    if len(unused) < len(labels.columns):
        return labels.drop(columns=unused)
    return pd.DataFrame({"route": pd.Categorical([ALL_ROUTES] * len(labels))}, labels.index)


def _with_rows(name: str, start: bytes, table: str) -> set[str]:
    is_wanted = name.lower() in _FILES[table] and len(start.strip().splitlines()) > 1
    return {name.lower()} if is_wanted else set()
