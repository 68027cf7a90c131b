"""Maps of frequencies, fares and zones, in the classes and colours of the QGIS layers."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np
import shapely
from matplotlib.figure import Figure

from ...engine.arrays import Floats
from ..output import classes
from ..output.classes import Band
from .formats import Money
from .map_labels import Label, place_labels
from .pictures import INK, as_image, house_style
from .review import Review
from .sheet import Sheet
from .words import plan_title

_FARE_COLOURS = ("#a5d3c4", "#5bb0c4", "#2f7fb8", "#2a4599", "#1b0c5a")
_PAYING_MORE = (
    Band(0, 20, "#fbe6c8", "Under 20%"),
    Band(20, 40, "#f6c27f", "20–40%"),
    Band(40, 60, "#f0a04b", "40–60%"),
    Band(60, 80, "#c8611a", "60–80%"),
    Band(80, math.inf, "#7d3406", "80% or more"),
)
# With more routes or changes of fare than this, marking each would bury the map.
_MOST_NAMED_ROUTES = 60
_MOST_MARKED_CHANGES = 400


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
    sheet: Sheet
    service: list[Map]
    zones: Map


@house_style()
def draw_maps(review: Review) -> Maps | None:
    """None for a network file, which has no coordinates."""
    if not review.is_feed:
        return None
    sheet = Sheet(review.tables.segments)
    service = [*_frequency_maps(review, sheet), _fare_map(review, sheet, review.name)]
    if "sectional" in review.plans and review.name != "sectional":
        service.append(_fare_map(review, sheet, "sectional"))
    return Maps(sheet, service, _zone_map(review, sheet))


def _frequency_maps(review: Review, sheet: Sheet) -> list[Map]:
    today, plan, change = (
        review.tables.routes[column].to_numpy()[review.hop_direction]
        for column in ("frequency_today", "frequency", "frequency_change")
    )
    bands = classes.frequency_bands(
        own.routes["frequency"] for own in review.results.plans.values()
    )
    # The largest changes go on top.
    changes = _lines(sheet, change, classes.FREQUENCY_CHANGE, plan, order=(2, 1, 3, 0, 4))
    drawn = {
        "Frequency today": _lines(sheet, today, bands, today),
        f"Frequency, {review.label.lower()}": _lines(sheet, plan, bands, plan),
        "Change in frequency": changes,
    }
    names = _route_names(review, sheet)
    return [Map(title, as_image(figure), key, names) for title, (figure, key) in drawn.items()]


def _fare_map(review: Review, sheet: Sheet, name: str) -> Map:
    tables, money = review.results.plans[name], review.money
    stops = tables.fare_stops.iloc[review.hop_stop]
    fare = stops["fare"].to_numpy()
    frequency = tables.routes["frequency"].to_numpy()[review.hop_direction]
    shown = np.round(fare, money.fare_decimals)
    bands = fare_bands(shown[frequency > 0], money)
    # Bands are classed at two decimals, and fares may have three.
    band = np.searchsorted([one.low for one in bands[1:]], shown, side="right")
    by_number = [Band(n, n + 1, one.colour, one.label) for n, one in enumerate(bands)]
    figure, legend = _lines(sheet, np.where(np.isnan(fare), np.nan, band), by_number, frequency)

    notes = []
    if tables.routes["fare_structure"].isin(["distance", "table"]).any():
        notes.append("Where the fare depends on the ride, the dearest is shown.")
    before = tables.fare_stops["fare"].shift().round(money.fare_decimals).to_numpy()
    changes = (stops["section_start"] & (stops["section"] > 1)).to_numpy(bool) & (frequency > 0)
    changes &= shown != before[review.hop_stop]
    if 0 < changes.sum() <= _MOST_MARKED_CHANGES:
        sheet.draw_dots(figure, sheet.hop_starts[changes], 2 * sheet.line_width, "white", INK)
        notes.append("A ring marks the start of a new fare section.")
    title = f"{plan_title(name)}: {money.label('the fare on boarding')}"
    return Map(title, as_image(figure), legend, _route_names(review, sheet), " ".join(notes))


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


def _zone_map(review: Review, sheet: Sheet) -> Map:
    zones = review.tables.zones
    zones = zones[(zones["trips_today"] > 0) & ~shapely.is_empty(zones.geometry.to_numpy())]
    places = sheet.place(shapely.get_coordinates(shapely.point_on_surface(zones.geometry)))
    band = classes.classify(100 * zones["share_paying_more"], _PAYING_MORE)
    figure = sheet.blank()
    sheet.draw_hops(figure, [(np.ones(len(review.hop_stop), bool), "#d9dee4")])
    size = float(np.clip(300 / math.sqrt(len(zones) or 1), 9, 30))
    for index, one in enumerate(_PAYING_MORE):
        sheet.draw_dots(figure, places[band == index], size, one.colour, "#7d5a3c")
    legend = {one.label: one.colour for one in _PAYING_MORE}
    return Map("Riders paying more, by the zone where they start", as_image(figure), legend)


def _lines(
    sheet: Sheet,
    values: Floats,
    bands: Sequence[Band],
    frequency: Floats,
    order: Sequence[int] | None = None,
) -> tuple[Figure, dict[str, str]]:
    """Hops coloured by their values, and the legend."""
    band, closed = classes.classify(values, bands), frequency == 0
    shown = ~closed & np.isfinite(values)
    layers = [(shown & (band == n), bands[n].colour) for n in order or range(len(bands))]
    figure = sheet.blank()
    sheet.draw_hops(figure, [(closed, classes.CLOSED_COLOUR), *layers])
    legend = {one.label: one.colour for one in bands}
    return figure, legend | ({"Not running": classes.CLOSED_COLOUR} if closed.any() else {})


def _route_names(review: Review, sheet: Sheet) -> list[Label]:
    """Each name goes where fewest other routes run, and then towards the middle of its route."""
    hops = review.tables.segments
    if hops["route_id"].nunique() > _MOST_NAMED_ROUTES:
        return []
    sharing = hops.groupby("from_stop_id")["route_id"].transform("nunique").to_numpy()
    names, wanted = hops["route_name"].to_numpy(), []
    for rows in hops.groupby("route_id", sort=False).indices.values():
        rows = rows[review.hop_direction[rows] == review.hop_direction[rows[0]]]
        best = np.lexsort((abs(np.arange(len(rows)) - len(rows) / 2), sharing[rows]))
        wanted.append((str(names[rows[0]]), sheet.hop_starts[rows[best]]))
    return place_labels(sheet, wanted)
