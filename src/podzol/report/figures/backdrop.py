"""What lies under and over a map: sea, land, the domain, its forest, borders and towns, all in EPSG:3035."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import shapely
from matplotlib import rcParams
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import PathPatch, Rectangle
from matplotlib.path import Path
from matplotlib.patheffects import withStroke
from matplotlib.ticker import MaxNLocator

from podzol.core import blanks
from podzol.core.quantities import Array, Index, Mask
from podzol.report import places
from podzol.report.figures import labels
from podzol.report.figures.areas import Memory, Screen
from podzol.report.figures.frames import EdgeLabels, Frame
from podzol.spatial.grids import Extent
from podzol.spatial.points import EQUAL_AREA, LONLAT, Bounds, Points, bounds_in, canonical, transformed
from podzol.spatial.polygons import Polygons

SEA, LAND, BORDER, GRATICULE = "#e1edf7", blanks.OUTSIDE.colour, "#3c3c3c", "#8fa3b3"
GROUNDS = ("white", SEA, LAND, blanks.NO_FOREST.colour)  # beyond the map of countries, sea, land, and the domain's land
DETAIL = 900  # outlines and pixels are this fraction of the view
_LEAST_SIDE = 8_000  # m
_REGION = 1_800_000  # m: the largest view that shows the forest itself, and not whole cells
_NODES = 65
_EDGE_SIZE = 6.5  # points
_HALO = [withStroke(linewidth=1.8, foreground="white", alpha=0.85)]


def view_around(sites: Points, domain: shapely.Geometry | None = None) -> Bounds:
    """With all of a domain that they fill well. At least two thirds as wide as high, and half as high as wide."""
    x, y = sites.to(EQUAL_AREA)
    bounds = np.array([x.min(), y.min(), x.max(), y.max()])
    margin = 0.02 if domain is not None else 0.12
    if domain is not None:
        side, whole = (max(one[2] - one[0], one[3] - one[1]) for one in (bounds, domain.bounds))
        if whole < min(max(2 * side, 100_000), _REGION / 1.1):
            bounds, margin = np.array(domain.bounds), 0.05
    (left, bottom), (right, top) = bounds[:2], bounds[2:]
    least = _LEAST_SIDE if domain is not None else 10 * _LEAST_SIDE
    width, height = np.maximum(bounds[2:] - bounds[:2] + 2 * margin * max(right - left, top - bottom), least)
    half_width, half_height = max(width, height * 2 / 3) / 2, max(height, width / 2) / 2
    middle_x, middle_y = (left + right) / 2, (bottom + top) / 2
    return middle_x - half_width, middle_y - half_height, middle_x + half_width, middle_y + half_height


def _stored(shape: shapely.Geometry) -> Array:
    return np.frombuffer(shapely.to_wkb(shape), dtype=np.uint8)


def _rings(shapes: Any) -> tuple[Array, Index]:
    rings = shapely.get_rings(shapely.orient_polygons(shapely.get_parts(shapes)))
    return shapely.get_coordinates(rings, return_index=True)


def _path(corners: Array, ring: Index) -> Path:
    return Path(corners, np.where(np.diff(ring, prepend=-1) != 0, Path.MOVETO, Path.LINETO).astype(Path.code_type))


def _lines(lines: Array, within: shapely.Geometry) -> Path:
    shapely.prepare(within)
    is_cut = ~shapely.contains(within, lines)
    parts = shapely.get_parts([*lines[~is_cut], *shapely.intersection(lines[is_cut], within)])
    return _path(*shapely.get_coordinates(parts, return_index=True))


def _key(extent: Extent) -> tuple[object, ...]:
    return extent.grid, extent.i[0], extent.j[0], extent.shape


@dataclass(frozen=True)
class Backdrop:
    """Results of earlier releases have only the first four."""

    view: Array  # left, bottom, right, top
    corners: Array
    ring: Index  # of each corner
    frame: Array  # the outline of the area that the map of countries covers
    domain: Array = field(default_factory=lambda: np.empty(0))  # as WKB
    domain_land: Array = field(default_factory=lambda: np.empty(0))
    patches: Array = field(
        default_factory=lambda: np.empty((0, 0, 0))
    )  # a sample of the lattice over the view: by band, row and column
    is_modelled: Array = field(
        default_factory=lambda: np.empty((0, 0))
    )  # of those pixels: one of its patches has receptors
    plots: Array = field(default_factory=lambda: np.empty((0, 2)))
    town_names: Array = field(default_factory=lambda: np.empty(0))  # the largest first
    towns: Array = field(default_factory=lambda: np.empty((0, 2)))

    @classmethod
    def of(
        cls, countries: Polygons, view: Bounds, domain: shapely.Geometry | None = None, **further: Array
    ) -> "Backdrop":
        """Without a domain, all of the view belongs to it."""
        size = max(view[2] - view[0], view[3] - view[1])
        around = shapely.box(*view).buffer(size / 8, join_style="mitre")
        shapes, _ = countries.on_lattice(around.bounds)
        tolerance = size / DETAIL
        shapes = shapely.simplify(shapes[shapely.area(shapes) > 8 * tolerance**2], tolerance / 1.5)
        # A little inside, so that the edges along which the countries were cut do not pass for coasts.
        frame = shapely.get_coordinates(shapely.box(*countries.bounds).buffer(-0.12).segmentize(0.5))
        frame = np.column_stack(transformed(frame[:, 0], frame[:, 1], LONLAT, EQUAL_AREA))
        land = shapely.union_all(shapely.buffer(shapes, tolerance / 1.5, join_style="bevel"))  # it closes slivers
        domain = around if domain is None else domain.simplify(tolerance / 3)
        on_land = domain.intersection(around).difference(shapely.Polygon(frame).difference(land))
        return cls(np.array(view), *_rings(shapes), frame, _stored(domain), _stored(on_land), **further)

    @property
    def aspect(self) -> float:
        left, bottom, right, top = self.view
        return float((top - bottom) / (right - left))

    @property
    def credit(self) -> str:
        return "coasts and borders: Natural Earth" + f"; {places.CREDIT}" * bool(len(self.towns))

    @cached_property
    def domain_shape(self) -> shapely.Geometry | None:
        return shapely.from_wkb(self.domain.tobytes()) if len(self.domain) else None

    @cached_property
    def mapped_land(self) -> Path | None:
        """The land within the domain."""
        return _path(*_rings(shapely.from_wkb(self.domain_land.tobytes()))) if len(self.domain) else None

    @property
    def is_regional(self) -> bool:
        return bool(max(self.view[2:] - self.view[:2]) < _REGION)

    @property
    def shows_forest(self) -> bool:
        """In a region, cells are so large that only their forest gives a map its shape."""
        return self.is_regional and bool(self.is_modelled.any())

    @property
    def is_left_out(self) -> Array:
        """Of the pixels: forest that has no receptor, as on rock."""
        return self.patches.any(axis=0) & ~self.is_modelled.astype(bool)

    def centres(self, pixels: Array, crs: str) -> Points:
        """Of the pixels in a mask. Many are interpolated between some exact ones, to a hundredth of a pixel."""
        (left, bottom, right, top), (height, width) = self.view, np.maximum(pixels.shape, 1)

        def exact(rows: Array, columns: Array) -> Points:
            x, y = left + (columns + 0.5) * (right - left) / width, top - (rows + 0.5) * (top - bottom) / height
            return Points({EQUAL_AREA: (x, y)})

        if self.is_regional and pixels.sum() > _NODES**2:
            down, across = (np.linspace(0, count, _NODES) for count in pixels.shape)
            if np.isfinite(nodes := exact(*np.meshgrid(down, across, indexing="ij")).to(crs)).all():
                by_row, by_column = (
                    np.array([np.interp(np.arange(int(own[-1])), own, one) for one in np.eye(_NODES)])
                    for own in (down, across)
                )
                x, y = ((by_row.T @ one @ by_column)[pixels] for one in nodes)
                return Points({canonical(crs): (x, y)})
        return exact(*np.nonzero(pixels))

    @cached_property
    def _memory(self) -> Memory:
        return Memory()

    def ground(self, screen: Screen) -> Array:
        """Each pixel's colour among `GROUNDS`."""

        def find() -> Array:
            paths = Path(self.frame), _path(self.corners, self.ring), self.mapped_land
            found = np.zeros(screen.shape, dtype=np.int16)
            for colour, path in enumerate(paths, 1):
                if path:
                    found[screen.within(path)] = colour
            return found

        return self._memory.get(screen, find)

    def pixels_on(self, screen: Screen) -> Index:
        """The number of the sample of the lattice at each pixel."""

        def find() -> Index:
            numbers = np.arange(1, self.is_modelled.size + 1).reshape(self.is_modelled.shape)
            return screen.sampled(numbers, tuple(self.view))

        return self._memory.get((screen, "lattice"), find)

    def forest_on(self, screen: Screen, extent: Extent) -> Index:
        """The number of the cell at each pixel of forest. Forest that was left out comes after the last cell."""

        def find() -> Index:
            numbers = self.is_left_out * (math.prod(extent.shape) + 1)
            cells = extent.positions_of(self.centres(self.is_modelled, extent.grid.crs))
            numbers[self.is_modelled] = np.ravel_multi_index(cells, extent.shape) + 1
            return screen.sampled(numbers, tuple(self.view))

        return self._memory.get((screen, *_key(extent)), find)

    def cells_on(self, screen: Screen, extent: Extent, is_shown: Mask) -> Index:
        """The number of the cell at each pixel. Cells end at the coast, unless a plot may lie on an islet."""

        def find() -> Index:
            numbers = screen.cells(self.corners_of(extent), is_shown)
            is_clipped = self.mapped_land and not (len(self.plots) and self.is_regional)
            return numbers * (self.ground(screen) == len(GROUNDS) - 1) if is_clipped else numbers

        return self._memory.get((screen, *_key(extent), np.packbits(is_shown).tobytes()), find)

    def corners_of(self, extent: Extent) -> Array:
        """Of the cells, by j, i and axis."""
        return self._memory.get(
            _key(extent),
            lambda: np.stack(transformed(*np.meshgrid(*extent.edges), extent.grid.crs, EQUAL_AREA), axis=-1),
        )

    @cached_property
    def graticule(self) -> list[tuple[str, Array]]:
        """Labelled meridians and parallels."""
        west, south, east, north = bounds_in(tuple(self.view), EQUAL_AREA, LONLAT)

        def multiples(low: float, high: float) -> Iterator[float]:
            step = next((step for step in (0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5) if high - low < 6 * step), 10)
            return (round(count * step, 2) for count in range(math.ceil(low / step), math.floor(high / step) + 1))

        along, lines = np.linspace(0, 1, 200), []
        for lon in multiples(west, east):
            line = transformed(np.full(len(along), float(lon)), south + along * (north - south), LONLAT, EQUAL_AREA)
            lines.append((f"{abs(lon):g}°{'W' if lon < 0 else 'E' * (lon > 0)}", np.column_stack(line)))
        for lat in multiples(south, north):
            line = transformed(west + along * (east - west), np.full(len(along), float(lat)), LONLAT, EQUAL_AREA)
            lines.append((f"{lat:g}°N", np.column_stack(line)))
        return lines

    @cached_property
    def _borders(self) -> Path:
        """Cut to the frame here, since clipping them takes most of the time of drawing them."""
        rings = shapely.linestrings(self.corners, indices=self.ring) if len(self.ring) else np.empty(0, dtype=object)
        return _lines(rings, shapely.Polygon(self.frame).intersection(shapely.box(*self.view)))

    @cached_property
    def _net(self) -> Path:
        return _lines(np.array([shapely.LineString(line) for _, line in self.graticule]), shapely.box(*self.view))

    def frame_in(self, figure: Figure, place: tuple[float, float, float, float]) -> Frame:
        axes = figure.add_axes(place, xlim=self.view[::2], ylim=self.view[1::2])
        axes.set_axis_off()
        return Frame(axes)

    def draw(self, frame: Frame, label_left: bool, label_bottom: bool) -> None:
        """All but the areas, which lie below z-order 3."""
        for path, colour, zorder in [(self._borders, BORDER, 4), *[(self._net, GRATICULE, 3)] * (not self.is_regional)]:
            width = 0.45 if self.is_regional else 0.3
            style: dict[str, Any] = {"fill": False, "joinstyle": "round", "snap": False}
            frame.add(PathPatch(path, edgecolor=colour, linewidth=width, zorder=zorder, **style))
        edge = {"fill": False, "linewidth": rcParams["axes.linewidth"], "clip_on": False, "zorder": 4.2}
        frame.add(Rectangle((0, 0), 1, 1, transform=frame.in_shares, **edge))
        if len(self.plots):
            size = np.clip(40 / np.sqrt(len(self.plots)), 1, 4) * labels.size_of(frame.axes)[0] ** 0.5 / 20
            dots: dict[str, Any] = {"marker": "o", "linestyle": "", "color": "black", "mec": "white", "zorder": 4.5}
            frame.add(Line2D(self.plots[:, 0], self.plots[:, 1], markersize=size, mew=size / 7, **dots))
        self._label_edges(frame, label_left, label_bottom)

    def _label_edges(self, frame: Frame, label_left: bool, label_bottom: bool) -> None:
        (left, bottom, right, top), across = self.view, labels.size_of(frame.axes)[0]
        texts, free_from = list[tuple[str, tuple[float, float], tuple[float, float]]](), 0.0
        for label, x, y in self._net_entries:
            width = labels.width_of(label, _EDGE_SIZE)
            if label_left and label.endswith("N") and x - left < (right - left) / 50:
                texts.append((label, (left, y), (-2 - width, -0.27 * _EDGE_SIZE)))
            elif label_bottom and not label.endswith("N") and y - bottom < (top - bottom) / 50:
                middle, half = across * (x - left) / (right - left), width / 2 + 1
                if free_from <= middle - half and middle + half <= across:
                    texts.append((label, (x, bottom), (-width / 2, -2 - 0.76 * _EDGE_SIZE)))
                    free_from = middle + half
        frame.add(EdgeLabels(texts, _EDGE_SIZE))

    @cached_property
    def _net_entries(self) -> list[tuple[str, float, float]]:
        """Each line of the graticule with its first point within the view."""
        inside = ((label, line[shapely.intersects_xy(shapely.box(*self.view), line)]) for label, line in self.graticule)
        return [(label, points[0, 0], points[0, 1]) for label, points in inside if len(points)]

    def orient(self, axes: Axes, taken: labels.Box) -> None:
        """A region's scale bar and largest towns, clear of a box."""
        if not self.is_regional:
            return
        (width, height), (left, bottom, right, _) = labels.size_of(axes), self.view
        ticks = MaxNLocator(5, steps=[1, 2, 5, 10]).tick_values(0, (right - left) / 1200)
        length, metres_per_point = ticks[1] - ticks[0], (right - left) / width
        x, y = left + 8 * metres_per_point + np.array([0, 1000 * length]), bottom + 7 * metres_per_point
        axes.plot(x, [y, y], color="black", linewidth=1.5, solid_capstyle="butt", zorder=5)
        text = f"{length:,g} km"
        axes.annotate(text, (x[0], y), (0, 3), textcoords="offset points", size=7, path_effects=_HALO, zorder=5)
        bar = (0, 0, 10 + max(1000 * length / metres_per_point, labels.width_of(text, 7)), 20)
        towns = zip(self.town_names[: int(width * height / 9000) + 2], self.towns, strict=False)
        if named := labels.on_map(axes, towns, 7, [bar, taken]):
            axes.plot(*np.transpose(named), "s", markersize=2.6, color="white", mec="black", mew=0.6, zorder=5)
