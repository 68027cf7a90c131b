"""Maps of frequencies, fares and zones, in the classes and colours of the QGIS layers."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np
import shapely
from matplotlib.figure import Figure

from ...common.arrays import Bools, Floats
from ..results.maps import classes
from ..results.maps.classes import Band
from ..settings.labels import BY_BOARDING_STOP, plan_title
from .featured_plan import FeaturedPlan
from .formats import Money
from .map_frame import MapFrame
from .map_labels import Label, route_labels
from .pictures import INK, RULE, as_image, house_style

_FARE_COLOURS = ("#a5d3c4", "#5bb0c4", "#2f7fb8", "#2a4599", "#1b0c5a")
_PAYING_MORE = (
    Band(0, 20, "#fbe6c8", "Under 20%"),
    Band(20, 40, "#f6c27f", "20–40%"),
    Band(40, 60, "#f0a04b", "40–60%"),
    Band(60, 80, "#c8611a", "60–80%"),
    Band(80, math.inf, "#7d3406", "80% or more"),
)
# With more routes than this, the names and fares of them all would bury each other.
_MOST_MARKED_ROUTES = 60


@dataclass(frozen=True)
class Map:
    """`legend` holds a colour by label."""

    title: str
    image: str
    legend: dict[str, str]
    labels: list[Label] = field(default_factory=list)
    note: str = ""


@dataclass(frozen=True)
class Maps:
    frame: MapFrame
    service: list[Map]
    zones: Map


@house_style()
def draw_maps(featured: FeaturedPlan, leading_routes: Sequence[str]) -> Maps | None:
    """None for a network file, which has no coordinates."""
    if not featured.is_feed:
        return None
    route = featured.tables.segments["route_id"]
    crowded = route.nunique() > _MOST_MARKED_ROUTES
    frame = MapFrame(featured.tables.segments, whole_page=crowded)
    marked = route.isin(leading_routes).to_numpy() | (not crowded)
    service = _frequency_maps(
        featured, frame, [] if crowded else route_labels(featured, frame, marked)
    )
    # Fare sections are worth seeing even where a simpler plan won.
    plans = featured.results.plans
    searched = [name for name in reversed(featured.plans) if "search" in featured.plans[name]]
    most_sections = sorted(searched, key=lambda name: -plans[name].routes["sections"].sum())[:1]
    for name in dict.fromkeys([featured.name, *most_sections]):
        service.append(_fare_map(featured, frame, name, marked))
    return Maps(frame, service, _zone_map(featured, frame))


def _frequency_maps(featured: FeaturedPlan, frame: MapFrame, names: list[Label]) -> list[Map]:
    today, plan, change = (
        featured.tables.routes[column].to_numpy()[featured.hop_direction]
        for column in ("frequency_today", "frequency", "frequency_change")
    )
    bands = classes.frequency_bands(
        own.routes["frequency"] for own in featured.results.plans.values()
    )
    # The largest changes go on top.
    changes = _lines(frame, change, classes.FREQUENCY_CHANGE, plan, order=(2, 1, 3, 0, 4))
    drawn = {
        "Frequency today": _lines(frame, today, bands, today),
        f"Frequency, {featured.label.lower()}": _lines(frame, plan, bands, plan),
        "Change in frequency": changes,
    }
    return [Map(title, as_image(figure), key, names) for title, (figure, key) in drawn.items()]


def _fare_map(featured: FeaturedPlan, frame: MapFrame, name: str, marked: Bools) -> Map:
    """Only the `marked` hops show their fares."""
    tables, money = featured.results.plans[name], featured.money
    stops = tables.fare_stops
    posted = stops["fare"].round(money.fare_decimals)
    fare = posted.to_numpy()[featured.hop_stop]
    runs = tables.routes["frequency"].to_numpy()[featured.hop_direction] > 0
    shown = marked & runs
    bands = fare_bands(fare[shown], money)

    figure = frame.blank()
    frame.draw_hops(figure, [(~shown, RULE)])
    layers = [(shown & (fare >= band.low) & (fare < band.high), band.colour) for band in bands]
    frame.draw_hops(figure, layers, bold=True)
    steps = ((stops["section"].diff() > 0) & (posted.diff() != 0)).to_numpy()[featured.hop_stop]
    rings = frame.hop_starts[steps & shown]
    frame.draw_dots(figure, rings, max(2 * frame.line_width, 9), "white", INK)

    by_ride = (
        ~tables.routes["fare_structure"].isin(BY_BOARDING_STOP).to_numpy()[featured.hop_direction]
    )
    notes = {
        "A ring marks the start of a new fare section.": len(rings),
        "Where the fare depends on the ride, the dearest is shown.": by_ride[shown].any(),
        "Only the routes that change most are coloured.": not marked.all(),
    }
    return Map(
        title=f"{plan_title(name)}: {money.label('the fare on boarding')}",
        image=as_image(figure),
        legend={band.label: band.colour for band in bands},
        labels=route_labels(featured, frame, marked),
        note=" ".join(note for note, applies in notes.items() if applies),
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


def _zone_map(featured: FeaturedPlan, frame: MapFrame) -> Map:
    zones = featured.tables.zones
    zones = zones[(zones["trips_today"] > 0) & ~shapely.is_empty(zones.geometry.to_numpy())]
    places = frame.place(shapely.get_coordinates(shapely.point_on_surface(zones.geometry)))
    band = classes.classify(100 * zones["share_paying_more"], _PAYING_MORE)
    figure = frame.blank()
    frame.draw_hops(figure, [(np.ones(len(featured.hop_stop), bool), RULE)])
    size = float(np.clip(300 / math.sqrt(len(zones) or 1), 9, 30))
    for index, one in enumerate(_PAYING_MORE):
        frame.draw_dots(figure, places[band == index], size, one.colour, "#7d5a3c")
    legend = {one.label: one.colour for one in _PAYING_MORE}
    return Map("Riders paying more, by the zone where they start", as_image(figure), legend)


def _lines(
    frame: MapFrame,
    values: Floats,
    bands: Sequence[Band],
    frequency: Floats,
    order: Sequence[int] | None = None,
) -> tuple[Figure, dict[str, str]]:
    """Hops coloured by their values, and the legend."""
    band, closed = classes.classify(values, bands), frequency == 0
    layers = [(~closed & (band == n), bands[n].colour) for n in order or range(len(bands))]
    figure = frame.blank()
    frame.draw_hops(figure, [(closed, classes.CLOSED_COLOUR), *layers])
    legend = {one.label: one.colour for one in bands}
    return figure, legend | ({"Not running": classes.CLOSED_COLOUR} if closed.any() else {})
