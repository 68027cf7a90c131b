"""Writes what each page of the atlas says: a feature for each route, and a picture of its charts.

Names from the feed reach the page only as attributes, so none is ever read as an expression.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from qgis.core import QgsFeature, QgsGeometry, QgsVector, QgsVectorLayer

from ...schema.notices import Notice
from ..results import wording
from ..results.figures import MISSING, amount, fare_range, percent, tenths, whole
from ..results.folders import new_folder
from ..results.reading import ResultsFolder, Row, period_title
from ..results.routes import Profile, profiles_in, route_title
from ..results.wording import bound_names, plan_name
from ..runtime.engine import notices_in
from ..runtime.progress import ProgressReport, Watcher
from ..study.rewording import in_dock_words
from ..study.snapshot import Snapshot
from ..text import natural_order, tr
from .charts import draw_charts
from .layers import WAYS

TABLE = "pages"
FIELDS = (
    *("route_id", *WAYS, "title", "subtitle", "figures", "today", "planned"),
    *("flags", "key", "footer", "charts"),
)


@dataclass(frozen=True)
class PeriodResults(ResultsFolder):
    """Results with the rows of one period."""

    period: str | None

    def rows(self, plan: str, table: str) -> Iterator[Row]:
        rows = super().rows(plan, table)
        return (row for row in rows if row.get("period") == self.period)

    @property
    def service(self) -> str:
        if self.period is None:
            return tr("Service of {}, {}.").format(self.summary["date"], self.summary["window"])
        own = next(one for one in self.summary["periods"] if one["name"] == self.period)
        name = period_title(self.period)
        return tr("Period: {}, {}, as on {}.").format(name, own["window"], own["date"])


def write_pages(whole: ResultsFolder, plan: str, period: str | None, watcher: Watcher) -> Path:
    """Write the GeoPackage of pages and their charts in a new folder. Safe on any thread."""
    results = PeriodResults(whole.folder, whole.summary, period)
    routes = _by_route(profiles_in(partial(results.rows, plan), plan, wording.money_unit(results)))
    fields = "".join(f"&field={name}:string(0)" for name in FIELDS)
    layer = QgsVectorLayer(f"MultiLineString?crs=EPSG:4326{fields}", TABLE, "memory")
    with new_folder(results.folder, "atlas") as folder:
        for number, profiles in enumerate(routes, 1):
            watcher.check()
            watcher.report(ProgressReport(tr("Drawing the routes' charts"), number / len(routes)))
            draw_charts(_main_directions(profiles), folder / f"{number}.png")
            texts = {**_texts(results, profiles), "charts": f"{number}.png"}
            page = QgsFeature(layer.fields())
            page.setAttributes([texts[name] for name in FIELDS])
            page.setGeometry(QgsGeometry.collectGeometry([p.route["geometry"] for p in profiles]))
            layer.dataProvider().addFeature(page)
        return Snapshot.of(layer, spatial=True).write(folder / TABLE, watcher)


def _by_route(profiles: list[Profile]) -> list[list[Profile]]:
    routes = defaultdict(list)
    for profile in profiles:
        routes[profile.route.get("route_group") or profile.route["route_id"]].append(profile)
    lines = map(_with_ways, routes.values())
    return sorted(lines, key=lambda route: natural_order(route_title(route[0].route)))


def _with_ways(line: list[Profile]) -> list[Profile]:
    """Give each direction a `way`, 0 or 1, since several `route_id`s may each have a 0."""
    routes = [profile.route for profile in line]
    ways = [route["direction"] % 2 for route in routes]
    if len({route["route_id"] for route in routes}) > 1:
        trunk = max(routes, key=lambda route: route["length_km"])
        ways = [int(_heading(route) * _heading(trunk) < 0) for route in routes]
    return [replace(one, route={**one.route, "way": way}) for one, way in zip(line, ways)]


def _heading(route: Row) -> QgsVector:
    """The vector from a line's start to its middle, which tells ways apart on most loops."""
    line = route["geometry"]
    return line.interpolate(line.length() / 2).asPoint() - line.interpolate(0).asPoint()


def _main_directions(profiles: list[Profile]) -> list[Profile]:
    """One profile for each way: of its variants and `route_id`s, today's most frequent."""
    ranked = sorted(profiles, key=lambda profile: profile.route["frequency_today"])
    main = {profile.route["way"]: profile for profile in ranked}
    return [main[way] for way in sorted(main)]


def _texts(results: PeriodResults, profiles: list[Profile]) -> dict[str, str]:
    plan, routes = profiles[0].plan, [profile.route for profile in profiles]
    figures, today, planned = figure_columns(routes, plan, wording.money_unit(results))
    return {
        "route_id": routes[0]["route_id"],
        **{name: _listed(routes, way) for way, name in enumerate(WAYS)},
        "title": _shortened(tr("Route {}").format(route_title(routes[0])), 70),
        "subtitle": _subtitle(results, plan, routes[0]),
        "key": _key(profiles),
        "footer": _footer(results),
        "figures": figures,
        "today": today,
        "planned": planned,
        "flags": " ".join(flags(routes, results.plans[plan]["converged"])),
    }


def _listed(routes: list[Row], way: int) -> str:
    """The directions that run one way, in the form that the layers' filters look for."""
    own = (route for route in routes if route["way"] == way)
    return "".join(f"|{route['route_id']}:{route['direction']}|" for route in own)


def _subtitle(results: PeriodResults, plan: str, route: Row) -> str:
    """The page's subtitle. It has the mode and id, since routes may share a name."""
    which = route["mode"].capitalize(), _shortened(route["route_id"], 24)
    what = tr("{}, id {}. Plan: {}.").format(*which, wording.plan_name(plan))
    return f"{what} {results.service} {wording.placeholder_warning(results)}".strip()


def _key(profiles: list[Profile]) -> str:
    if all(profile.pays_by_boarding_stop for profile in profiles):
        return tr("◆ The fare from this stop onwards, in its direction's colour.   ○ Other stops.")
    return tr("◆ The dearest fare from this stop; shorter rides may cost less.   ○ Other stops.")


def _footer(results: ResultsFolder) -> str:
    """The run's assumptions, without the reasons that follow them in brackets."""
    assumed = [
        in_dock_words(Notice(one.partition(" (")[0].rstrip("."), *one.settings))
        for one in notices_in(results.summary, "assumed")
    ]
    text = tr("Assumed, not given ({}): {}.").format(len(assumed), "; ".join(assumed))
    return _shortened(text, 700) if assumed else ""


def _shortened(text: str, length: int) -> str:
    return text if len(text) <= length else text[: length - 1] + "…"


def figure_columns(directions: list[Row], plan: str, money: str) -> tuple[str, str, str]:
    """The headings, today's figures and the plan's, with a line for each."""
    headings = [
        "",
        tr("Vehicles an hour, each way"),
        tr("Headway, minutes"),
        tr("Fares, {}").format(money),
        tr("Boardings an hour"),
        tr("Highest load"),
        tr("Vehicles needed"),
        tr("Revenue, {} an hour").format(money),
        tr("Cost, {} an hour").format(money),
        tr("Profit, {} an hour").format(money),
    ]
    today = [plan_name("today"), *_figures(directions, "_today")]
    planned = [] if plan == "today" else [plan_name(plan), *_figures(directions, "")]
    return "\n".join(headings), "\n".join(today), "\n".join(planned)


def flags(directions: list[Row], converged: bool) -> list[str]:
    bounds = bound_names(",".join(row["at_bound"] or "" for row in directions))
    raised = {
        tr("This plan did not converge."): not converged,
        tr("Closed."): not any(row["frequency"] for row in directions),
        tr("Overloaded."): any((row["load_factor"] or 0) > 1 for row in directions),
        tr("Another operator's route."): not directions[0]["owned"],
        tr("At a bound: {}.").format(bounds): bool(bounds),
    }
    return [sentence for sentence, applies in raised.items() if applies]


def _figures(directions: list[Row], suffix: str) -> list[str]:
    def values(column: str) -> list[float]:
        return [row[column + suffix] for row in directions if row[column + suffix] is not None]

    ways = [
        [row for row in directions if row["way"] == way]
        for way in sorted({row["way"] for row in directions})
    ]
    frequencies = [sum(row["frequency" + suffix] for row in way) for way in ways]
    running = [
        sum(60 / row["headway" + suffix] for row in way if row["frequency" + suffix])
        for way in ways
    ]
    return [
        _each([tenths(frequency) for frequency in frequencies]),
        _each([tenths(60 / frequency) if frequency else MISSING for frequency in running]),
        fare_range(min(values("fare_min"), default=None), max(values("fare_max"), default=None)),
        amount(sum(values("boardings"))),
        percent(max(values("load_factor"), default=None)),
        whole(max(values("route_fleet"), default=None)),
        *(amount(sum(values(column))) for column in ("revenue", "operating_cost", "profit")),
    ]


def _each(texts: list[str]) -> str:
    return " / ".join(dict.fromkeys(texts))
