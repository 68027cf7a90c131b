"""The network laid out on paper, in tenths of a millimetre from the bottom left corner.

Labels are not part of the picture. The page sets them over it, so that the browser draws every
script as text.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.transforms import IdentityTransform

from ...common.arrays import Bools, Floats, Ints
from ...common.earth import drawing_projection, project
from ...common.round_numbers import round_below
from ..results.maps.geometry import Geometries
from ..results.maps.labels import letters, shortened, shown_at
from .featured_plan import FeaturedPlan

# The room for one of two maps on a page: above each other, or side by side.
_HALF_PAGES = np.array([[1800, 1030], [880, 2150]])
_WHOLE_PAGE = np.array([[1800, 2200]])
# A dense network takes a page for each map, if that makes it this much larger.
_WORTH_A_PAGE = 1.3
_MARGIN = 70
_LEAST_SIDE = 400
_WIDEST_LINE, _BOLD_LINE, _THINNEST_LINE = 7.0, 5.0, 1.5
_THINNEST_STREET = 3.0
_MOST_INK = 0.05
_MOST_LANES = 4

# In the frame's tenths of a millimetre.
_LETTER_WIDTH, _PADDING, _HEIGHT = 14, 22, 36


class ScaleBar(NamedTuple):
    km: float
    share_of_width: float


class MapFrame:
    """Draws a network's hops on paper, each to the right of its street so both directions show.

    The frame also covers the hops of `today`, which a scenario may no longer serve. It takes half
    a page, unless it is given the width and height of some other `room`.
    """

    def __init__(
        self,
        segments: pd.DataFrame,
        is_dense: bool,
        today: pd.DataFrame | None = None,
        room: tuple[int, int] | None = None,
    ) -> None:
        self._street = segments.groupby(["from_stop_id", "to_stop_id"]).ngroup().to_numpy()
        lonlat, hop = shapely.get_coordinates(segments.geometry, return_index=True)
        self._projection = drawing_projection(*lonlat[:: len(lonlat) // 1000 + 1].T)
        metres = project(self._projection, *lonlat.T)
        both = metres
        if today is not None:
            outline = shapely.convex_hull(shapely.linestrings(today.get_coordinates().to_numpy()))
            both = np.vstack([both, project(self._projection, *shapely.get_coordinates(outline).T)])
        self._fit(
            both.min(axis=0), both.max(axis=0), is_dense, np.array([room]) if room else _HALF_PAGES
        )
        lines = shapely.simplify(
            shapely.linestrings(self._on_paper(metres), indices=hop), 1, preserve_topology=False
        )
        inked = shapely.length(lines[np.unique(self._street, return_index=True)[1]]).sum()
        widest = _MOST_INK * self.width * self.height / max(inked, 1)
        self.line_width = float(np.clip(widest, _THINNEST_LINE, _WIDEST_LINE))
        # Routes that share a hop lie side by side, as far as there is room.
        lanes = int(np.clip(2 * widest / _WIDEST_LINE, 1, _MOST_LANES))
        self._lane = pd.Series(self._street).groupby(self._street).cumcount().to_numpy() % lanes
        xy, self._hop = shapely.get_coordinates(lines, return_index=True)
        shift = (self._lane[self._hop] + 0.5) * self.line_width
        self._xy = np.round(xy + shift[:, None] * _rightwards(xy, self._hop))
        self.hop_starts = self._xy[np.searchsorted(self._hop, np.arange(len(segments)))]

    @property
    def scale_bar(self) -> ScaleBar:
        km = round_below(self.width / self._per_metre / 6000)
        return ScaleBar(km, 1000 * km * self._per_metre / self.width)

    @property
    def scale(self) -> float:
        return 10_000 / self._per_metre

    def place(self, lonlat: Floats) -> Floats:
        return self._on_paper(project(self._projection, *lonlat.T))

    def blank(self) -> Figure:
        """A figure with a point for each unit, which keeps the SVG's numbers short."""
        return Figure(figsize=(self.width / 72, self.height / 72), dpi=72)

    def draw_hops(
        self, figure: Figure, layers: Sequence[tuple[Bools, str]], bold: bool = False
    ) -> None:
        """Draw layers, each some hops and their colour. Later layers cover earlier ones."""
        width = max(self.line_width, _BOLD_LINE) if bold else self.line_width
        slot = self._street * _MOST_LANES + self._lane
        for chosen, colour in layers:
            hops = np.flatnonzero(chosen)
            distinct = hops[np.unique(slot[hops], return_index=True)[1]]
            if len(distinct):
                vertices = np.isin(self._hop, distinct)
                _draw(figure, self._xy[vertices], self._hop[vertices], colour, width)

    def draw_streets(self, figure: Figure, lines: Geometries, colour: str, weight: float) -> None:
        """Draw lines given in longitude and latitude, `weight` times as wide as a hop."""
        lonlat, part = shapely.get_coordinates(shapely.get_parts(lines), return_index=True)
        if len(lonlat):
            on_paper = shapely.linestrings(self.place(lonlat), indices=part)
            xy, part = shapely.get_coordinates(shapely.simplify(on_paper, 1), return_index=True)
            _draw(figure, xy.round(), part, colour, weight * max(self.line_width, _THINNEST_STREET))

    def draw_dots(self, figure: Figure, xy: Floats, size: float, fill: str, edge: str) -> None:
        dots = Line2D(*np.unique(xy.round(), axis=0).T, linestyle="", marker="o", markersize=size)
        dots.set(mfc=fill, mec=edge, mew=min(size / 5, 2), transform=IdentityTransform())
        figure.add_artist(dots)

    def _fit(self, low: Floats, high: Floats, is_dense: bool, frames: Ints) -> None:
        extent = np.maximum(high - low, 1.0)
        scales, whole = (
            ((one - 2 * _MARGIN) / extent).min(axis=1) for one in (frames, _WHOLE_PAGE)
        )
        if is_dense and whole.max() > _WORTH_A_PAGE * scales.max():
            frames, scales = _WHOLE_PAGE, whole
        self.is_upright = bool(scales.argmax())
        self._per_metre, self._middle = float(scales.max()), (low + high) / 2
        self.width = int(frames[scales.argmax(), 0])
        self.height = max(round(extent[1] * self._per_metre) + 2 * _MARGIN, _LEAST_SIDE)

    def _on_paper(self, metres: Floats) -> Floats:
        centre = np.array([self.width, self.height]) / 2
        return np.asarray((metres - self._middle) * self._per_metre + centre)


def _draw(figure: Figure, xy: Floats, line: Ints, colour: str, width: float) -> None:
    path = Path(xy, np.where(np.diff(line, prepend=-1) != 0, Path.MOVETO, Path.LINETO))
    look = {"capstyle": "round", "joinstyle": "round", "fill": False, "snap": False}
    patch = PathPatch(path, ec=colour, lw=width, **look)
    patch.set_transform(IdentityTransform())
    figure.add_artist(patch)


def _rightwards(xy: Floats, line: Ints) -> Floats:
    """At each vertex, the unit vector to the right of the direction of travel."""
    steps = _unit(np.diff(xy, axis=0)) * (np.diff(line) == 0)[:, None]
    ahead = _unit(np.pad(steps, ((1, 0), (0, 0))) + np.pad(steps, ((0, 1), (0, 0))))
    return np.column_stack([ahead[:, 1], -ahead[:, 0]])


def _unit(vectors: Floats) -> Floats:
    return np.asarray(vectors / np.maximum(np.hypot(*vectors.T), 1e-9)[:, None])


class MapLabel(NamedTuple):
    """A text and the place of its middle, in per cent of the map from the left and the top."""

    text: str
    left: float
    top: float


def route_of_hops(featured: FeaturedPlan) -> np.ndarray:
    """For each hop, the route that it belongs to, whichever `route_id`s make that up."""
    return np.asarray(featured.tables.routes["route_group"])[featured.hop_direction]


def route_labels(featured: FeaturedPlan, frame: MapFrame, marked: Bools) -> list[MapLabel]:
    """Label each route where fewest others run, and then towards its middle."""
    hops, direction = featured.tables.segments[marked], featured.hop_direction[marked]
    sharing = hops.groupby("from_stop_id")["route_id"].transform("nunique").to_numpy()
    names, starts, wanted = hops["route_name"].to_numpy(), frame.hop_starts[marked], []
    for both_ways in hops.groupby(route_of_hops(featured)[marked], sort=False).indices.values():
        rows = both_ways[direction[both_ways] == direction[both_ways[0]]]
        best = np.lexsort((abs(np.arange(len(rows)) - len(rows) / 2), sharing[rows]))
        wanted.append((shortened(str(names[rows[0]])), starts[rows[best]]))
    return _placed(frame, wanted)


def street_labels(corridors: pd.DataFrame, frame: MapFrame) -> list[MapLabel]:
    """The routes of each street, where the QGIS layer has them at this scale."""
    wanted = [
        (label, frame.place(shapely.get_coordinates(point)))
        for line, label, places in corridors[["geometry", "label", "label_places"]].to_numpy()
        for point in shown_at(line, places, frame.scale)
        if label
    ]
    return _placed(frame, wanted)


def _placed(frame: MapFrame, wanted: Iterable[tuple[str, Floats]]) -> list[MapLabel]:
    """Put each text in the first of its places that is free, or leave it out."""
    labels: list[MapLabel] = []
    taken: list[tuple[float, float, float]] = []
    for text, places in wanted:
        half = (_PADDING + _LETTER_WIDTH * letters(text)) / 2
        for x, y in places.tolist():
            clear = all(abs(x - a) > half + other or abs(y - b) > _HEIGHT for a, b, other in taken)
            if clear and half < x < frame.width - half:
                taken.append((x, y, half))
                left, top = 100 * x / frame.width, 100 * (1 - y / frame.height)
                labels.append(MapLabel(text, round(left, 1), round(top, 1)))
                break
    return labels
