"""Maps of frequencies, fares and zones, in the classes and colours of the QGIS layers."""

import math
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise

import numpy as np
import pandas as pd
import shapely
from matplotlib.figure import Figure

from ...common.arrays import Bools, Floats, ratio
from ...schema.labels import BY_BOARDING_STOP, plan_title
from ..results import running_frequency
from ..results.drawn import streets_of_both
from ..results.maps import classes
from ..results.maps.classes import Band
from ..results.maps.drawing import drawing_of
from ..results.maps.geometry import Geometries
from ..results.maps.styles import network_legend
from ..results.periods import in_period
from .charts import INK, LESS, MORE, RULE, as_image
from .featured_plan import FeaturedPlan
from .formats import Money
from .map_frame import MapFrame, MapLabel, route_labels, route_of_hops, street_labels

_FARE_COLOURS = ("#a5d3c4", "#5bb0c4", "#2f7fb8", "#2a4599", "#1b0c5a")
_NEW_SERVICE = Band(math.inf, math.inf, "#7b3fb8", "Newly served")
_SHARE_OF_RIDERS = (
    Band(0, 20, "#fbe6c8", "Under 20%"),
    Band(20, 40, "#f6c27f", "20–40%"),
    Band(40, 60, "#f0a04b", "40–60%"),
    Band(60, 80, "#c8611a", "60–80%"),
    Band(80, math.inf, "#7d3406", "80% or more"),
)
# Where many routes share streets, the fares of more than this would bury each other.
_MOST_MARKED_ROUTES = 6
# The width and height that a review's first page has for its map.
_FIRST_PAGE = 760, 640

Layers = Sequence[tuple[Bools, str]]


@dataclass(frozen=True)
class ReportMap:
    """One map as an image, with its labels. `legend` holds a colour by label."""

    title: str
    frame: MapFrame
    image: str
    legend: dict[str, str]
    labels: list[MapLabel] = field(default_factory=list)
    note: str = ""


@dataclass(frozen=True)
class ReportMaps:
    service: list[ReportMap]
    zones: ReportMap
    note: str


def draw_maps(featured: FeaturedPlan, leading_routes: Sequence[str]) -> ReportMaps | None:
    """All the report's maps, or None for a network file, which has no coordinates."""
    if not featured.is_feed:
        return None
    line = route_of_hops(featured)
    today, plan = (featured.results.by_period[name] for name in ("today", featured.name))
    drawing = drawing_of(today)
    frame = MapFrame(featured.tables.segments, not drawing.is_simple, today.segments)
    network, is_crowded = drawing.streets.lines, frame.scale > network_legend(drawing).lane_scale
    period = drawing.busiest_period
    # Crowded routes cannot be told apart, and two networks can be compared only street by street.
    if is_crowded or featured.is_scenario:
        if featured.is_scenario:
            streets = streets_of_both(today, plan)
            network = streets.geometry.drop_duplicates().to_numpy()
        else:
            streets = drawing.corridors(in_period(plan, period).segments)
        service = _street_maps(featured, frame, streets[streets["period"] == period])
        when = f", in the busiest period ({period.replace('_', ' ')})" * featured.has_periods
        note = f"Each street shows all its routes together, in its busier direction{when}."
        of_route = dict(zip(featured.tables.segments["route_id"], line, strict=True))
        leading = dict.fromkeys(of_route[route] for route in leading_routes if route in of_route)
        marked = np.isin(line, list(leading or dict.fromkeys(line))[:_MOST_MARKED_ROUTES])
        marked |= not is_crowded
    else:
        marked = np.ones(len(line), bool)
        service = _route_maps(featured, frame, route_labels(featured, frame, marked))
        when = ", in the period when the route runs most today" * featured.has_periods
        note = (
            "Each direction lies to the right of its street and shows its route’s own "
            f"figure{when}. Where routes overlap, the highest figure or the largest change is on "
            "top."
        )
    # Fare sections are worth seeing even where a simpler plan won.
    plans = featured.all_tables
    searched = [name for name in reversed(featured.plans) if "search" in featured.plans[name]]
    most_sections = sorted(searched, key=lambda name: -plans[name].routes["sections"].sum())[:1]
    for name in dict.fromkeys([featured.name, *most_sections]):
        service.append(_fare_map(featured, frame, network, name, marked))
    return ReportMaps(service, _zone_map(featured, frame, network), note)


def _street_maps(featured: FeaturedPlan, frame: MapFrame, streets: pd.DataFrame) -> list[ReportMap]:
    today, plan = _frequencies(streets)
    lines, names = streets.geometry.to_numpy(), street_labels(streets, frame)

    def draw(figure: Figure, layers: Layers) -> None:
        # A frequent street is wider too, which holds in greyscale.
        weight = np.round(np.minimum(0.7 + 0.15 * np.sqrt(np.maximum(today, plan)), 2), 1)
        for chosen, colour in layers:
            for own in np.unique(weight[chosen]):
                frame.draw_streets(figure, lines[chosen & (weight == own)], colour, own)

    return _frequency_maps(featured, frame, draw, today, plan, names)


def _route_maps(featured: FeaturedPlan, frame: MapFrame, names: list[MapLabel]) -> list[ReportMap]:
    today, plan = _frequencies(featured.tables.routes)[:, featured.hop_direction]
    return _frequency_maps(featured, frame, frame.draw_hops, today, plan, names)


def _frequencies(table: pd.DataFrame) -> Floats:
    """Two rows: the frequency while service runs today, and as planned."""
    return np.array([running_frequency(table, suffix) for suffix in ("_today", "")])


def _frequency_maps(
    featured: FeaturedPlan,
    frame: MapFrame,
    draw: Callable[[Figure, Layers], None],
    today: Floats,
    plan: Floats,
    names: list[MapLabel],
) -> list[ReportMap]:
    """Three maps: frequency today, as planned, and its change."""

    def drawn(
        title: str,
        values: Floats,
        bands: Sequence[Band],
        closed: Bools,
        order: Iterable[int],
        closed_colour: str = classes.CLOSED_COLOUR,
    ) -> ReportMap:
        band, figure = classes.classify(values, bands), frame.blank()
        layers = [(~closed & (band == n), bands[n].colour) for n in order]
        draw(figure, [(closed, closed_colour), *layers])
        legend = {one.label: one.colour for one in bands}
        legend |= {"Not running": closed_colour} if closed.any() else {}
        return ReportMap(title, frame, as_image(figure), legend, names)

    bands, rising = classes.FREQUENCY, range(len(classes.FREQUENCY))
    change, changes = 100 * (ratio(plan, today, math.inf) - 1), classes.FREQUENCY_CHANGE
    if not today.all():
        changes += (_NEW_SERVICE,)
    # The largest changes go on top.
    order = (2, 1, 3, 0, *range(4, len(changes)))
    before = drawn("Frequency today", classes.by_whole_minutes(today), bands, today == 0, rising)
    return [
        # The names are those of the plan's routes.
        replace(before, labels=[]) if featured.is_scenario else before,
        drawn(
            f"Frequency, {featured.label.lower()}",
            classes.by_whole_minutes(plan),
            bands,
            plan == 0,
            rising,
        ),
        drawn("Change in frequency", change, changes, plan == 0, order, INK),
    ]


def _fare_map(
    featured: FeaturedPlan, frame: MapFrame, network: Geometries, name: str, marked: Bools
) -> ReportMap:
    """A map of one plan's fares, on the `marked` hops only."""
    tables, money = featured.all_tables[name], featured.money
    stops = tables.fare_stops
    posted = stops["fare"].round(money.fare_decimals)
    fare = posted.to_numpy()[featured.hop_stop]
    runs = tables.routes["frequency"].to_numpy()[featured.hop_direction] > 0
    shown = marked & runs
    bands = fare_bands(fare[shown], money)

    figure = frame.blank()
    frame.draw_streets(figure, network, RULE, 1)
    layers = [(shown & (fare >= band.low) & (fare < band.high), band.colour) for band in bands]
    frame.draw_hops(figure, layers, bold=True)
    rings = frame.hop_starts[_starts_section(stops, posted)[featured.hop_stop] & shown]
    frame.draw_dots(figure, rings, max(2 * frame.line_width, 9), "white", INK)

    by_stop = tables.routes["fare_structure"].isin(BY_BOARDING_STOP).to_numpy()
    by_ride = ~by_stop[featured.hop_direction]
    notes = {
        "A ring marks the start of a new fare section.": len(rings),
        "Where the fare depends on the ride, the dearest is shown.": by_ride[shown].any(),
        "Only the routes that change most are coloured.": not marked.all(),
    }
    return ReportMap(
        title=f"{plan_title(name)}: {money.label('the fare on boarding')}",
        frame=frame,
        image=as_image(figure),
        legend={band.label: band.colour for band in bands},
        labels=route_labels(featured, frame, marked),
        note=" ".join(note for note, applies in notes.items() if applies),
    )


def _starts_section(stops: pd.DataFrame, posted: pd.Series) -> Bools:
    return np.asarray((stops["section"].diff() > 0) & (posted.diff() != 0))


def changes_map(featured: FeaturedPlan, named: Collection[str]) -> ReportMap | None:
    """A small map of the routes whose service changes, and of new fare sections.

    The routes with the `named` ids are labelled.
    """
    if not featured.is_feed:
        return None
    tables, line = featured.tables, route_of_hops(featured)
    frame, routes = (
        MapFrame(tables.segments, False, room=_FIRST_PAGE),
        featured.results.by_period[featured.name].routes,
    )
    today, plan = _frequencies(routes)
    more, less = (
        np.isin(line, routes["route_group"][one])
        for one in (plan > 1.01 * today, plan < 0.99 * today)
    )
    kinds = {
        "As today": (~more & ~less, "#c5cbd3"),
        "Less often": (less & ~more, MORE),
        "More and less often": (more & less, "#7b3fb8"),
        "More often": (more & ~less, LESS),
    }
    figure, stops = frame.blank(), tables.fare_stops
    frame.draw_hops(figure, list(kinds.values())[:1])
    frame.draw_hops(figure, list(kinds.values())[1:], bold=True)
    is_new = _starts_section(stops, stops["fare"]) & (stops["fare_today"].diff() == 0).to_numpy()
    rings = frame.hop_starts[is_new[featured.hop_stop]]
    frame.draw_dots(figure, rings, 13, "white", INK)
    labelled = np.isin(line, routes["route_group"][routes["route_id"].isin(named)])
    return ReportMap(
        title=f"What “{plan_title(featured.name)}” changes",
        frame=frame,
        image=as_image(figure),
        legend={label: colour for label, (hops, colour) in kinds.items() if hops.any()},
        labels=route_labels(featured, frame, labelled),
        note="A ring marks a new fare section." if len(rings) else "",
    )


def fare_bands(fares: Floats, money: Money) -> list[Band]:
    """A class for each fare if they are few, and otherwise classes of about equal size."""
    fares = fares[np.isfinite(fares)]
    lows = np.unique(fares)
    if len(lows) > len(_FARE_COLOURS):
        shares = np.arange(len(_FARE_COLOURS)) / len(_FARE_COLOURS)
        lows = np.unique(np.quantile(fares, shares, method="lower"))
        if len(lows) < len(_FARE_COLOURS):
            # One fare is so common that it fills several classes, so let each fare count once.
            lows = np.quantile(np.unique(fares), shares, method="higher")
    picks = np.linspace(0, len(_FARE_COLOURS) - 1, len(lows)) if len(lows) != 1 else [2]
    return [
        Band(low, high, _FARE_COLOURS[round(pick)], money.fares(low, fares[fares < high].max()))
        for (low, high), pick in zip(pairwise([*lows, math.inf]), picks, strict=True)
    ]


def _zone_map(featured: FeaturedPlan, frame: MapFrame, network: Geometries) -> ReportMap:
    zones = featured.tables.zones
    zones = zones[(zones["trips_today"] > 0) & ~shapely.is_empty(zones.geometry.to_numpy())]
    places = frame.place(shapely.get_coordinates(shapely.point_on_surface(zones.geometry)))
    title, share = "Riders paying more", zones["share_paying_more"]
    if featured.is_scenario and featured.plan["trips_without_path"]:
        title, share = "Trips left with no path", zones["trips_without_path"] / zones["trips_today"]
        places, share = places[share > 0], share[share > 0]
    band = classes.classify(100 * share, _SHARE_OF_RIDERS)
    figure = frame.blank()
    frame.draw_streets(figure, network, RULE, 1)
    size = float(np.clip(300 / math.sqrt(len(zones) or 1), 9, 30))
    for index, one in enumerate(_SHARE_OF_RIDERS):
        frame.draw_dots(figure, places[band == index], size, one.colour, "#7d5a3c")
    legend = {one.label: one.colour for one in _SHARE_OF_RIDERS}
    return ReportMap(f"{title}, by the zone where they start", frame, as_image(figure), legend)
