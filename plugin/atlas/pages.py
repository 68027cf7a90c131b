"""Writes what each page of the atlas says: a feature for each route, and a picture of its charts.

Names from the feed reach the page only as attributes, so none is ever read as an expression.
"""

from __future__ import annotations

from collections import defaultdict
from pathlib import Path

from qgis.core import QgsFeature, QgsGeometry, QgsVectorLayer

from ..results import wording
from ..results.folders import new_folder
from ..results.profiles import Profile, read_profiles, route_title
from ..results.run import Results, Row
from ..runtime.progress import Progress, Watcher
from ..study.snapshot import Snapshot
from ..text import natural_order, tr
from .charts import draw_charts
from .route_figures import figure_columns, flags

TABLE = "pages"
FIELDS = (
    "route_id",
    "title",
    "subtitle",
    "figures",
    "today",
    "planned",
    "flags",
    "key",
    "footer",
    "charts",
)


def write_pages(results: Results, plan: str, watcher: Watcher) -> Path:
    """The GeoPackage of pages, in a new folder with their charts. Safe on any thread."""
    routes = _by_route(read_profiles(results, plan))
    fields = "".join(f"&field={name}:string(0)" for name in FIELDS)
    layer = QgsVectorLayer(f"MultiLineString?crs=EPSG:4326{fields}", TABLE, "memory")
    with new_folder(results.folder, "atlas") as folder:
        for number, profiles in enumerate(routes, 1):
            watcher.check()
            watcher.report(Progress(tr("Drawing the routes' charts"), number / len(routes)))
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
        routes[profile.route["route_id"]].append(profile)
    return sorted(routes.values(), key=lambda route: natural_order(route_title(route[0].route)))


def _main_directions(profiles: list[Profile]) -> list[Profile]:
    """Where a direction has several variants, its most frequent today."""
    ranked = sorted(profiles, key=lambda profile: profile.route["frequency_today"])
    main = {profile.route["direction"]: profile for profile in ranked}
    return [main[direction] for direction in sorted(main)]


def _texts(results: Results, profiles: list[Profile]) -> dict[str, str]:
    plan, routes = profiles[0].plan, [profile.route for profile in profiles]
    figures, today, planned = figure_columns(routes, plan, wording.money_unit(results))
    return {
        "route_id": routes[0]["route_id"],
        "title": _shortened(tr("Route {}").format(route_title(routes[0])), 70),
        "subtitle": _subtitle(results, plan, routes[0]),
        "key": _key(profiles),
        "footer": _footer(results),
        "figures": figures,
        "today": today,
        "planned": planned,
        "flags": " ".join(flags(routes, results.plans[plan]["converged"])),
    }


def _subtitle(results: Results, plan: str, route: Row) -> str:
    """With the mode and id, since a city may have several routes of one name."""
    which = route["mode"].capitalize(), _shortened(route["route_id"], 24)
    service = results.summary["date"], results.summary["window"]
    what = tr("{}, id {}. Plan: {}. Service of {}, {}.").format(
        *which, wording.plan_name(plan), *service
    )
    return f"{what} {wording.guesswork(results)}".strip()


def _key(profiles: list[Profile]) -> str:
    if all(profile.pays_by_boarding_stop for profile in profiles):
        return tr("◆ The fare from this stop onwards, in its direction's colour.   ○ Other stops.")
    return tr("◆ The dearest fare from this stop; shorter rides may cost less.   ○ Other stops.")


def _footer(results: Results) -> str:
    """Without the reasons, which follow in brackets and are in the report."""
    assumed = [sentence.partition(" (")[0].rstrip(".") for sentence in results.summary["assumed"]]
    text = tr("Assumed, not given ({}): {}.").format(len(assumed), "; ".join(assumed))
    return _shortened(text, 850) if assumed else ""


def _shortened(text: str, length: int) -> str:
    return text if len(text) <= length else text[: length - 1] + "…"
