"""Which polygon holds each point, with the nearest where none does."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import shapely
from numpy.typing import NDArray
from pyproj import CRS

from podzol.core.quantities import Array, Index, Mask
from podzol.spatial.points import EQUAL_AREA, Bounds, Points, bounds_in, canonical, transformed
from podzol.spatial.rasters import Sample

Shapes = NDArray[Any]
_LONGEST_EDGE = 2000  # metres: a longer straight edge would bend visibly in another projection
_METRES_PER_DEGREE = 111_000
_SQUARES = (6400, 1600, 400)  # metres


@dataclass(frozen=True)
class Polygons:
    """`read` gives the valid polygons that touch some bounds, and their values, in the order of their file."""

    read: Callable[[Bounds], tuple[Shapes, Array]]
    bounds: Bounds
    crs: str

    def sample(self, points: Points, fill_distance: float = 0) -> Sample:
        """Where polygons overlap, the last one holds."""
        if not len(points):
            return Sample(np.empty(0), np.empty(0, dtype=bool))
        shapes, values, places = self._around(points, 0)
        first, last = _holding(shapes, shapely.points(places))
        found, lacking = values[last], last < 0
        if fill_distance and lacking.any():
            found[lacking] = self.nearest_values(points.take(lacking), fill_distance)
        return Sample(found, lacking & ~np.isnan(found), ~lacking & (values[first] != values[last]))

    def nearest_values(self, points: Points, reach: float) -> Array:
        """For points in gaps. NaN where nothing lies within reach."""
        shapes, values, places = self._around(points, reach)
        return _nearest(shapes, values, places, reach) if len(shapes) else np.full(len(points), np.nan)

    def _around(self, points: Points, reach: float) -> tuple[Shapes, Array, Array]:
        """The polygons near some points, their values with NaN for the index −1, and the points' x and y."""
        x, y = points.to(EQUAL_AREA)
        shapes, values = self.on_lattice((x.min(), y.min(), x.max(), y.max()), reach)
        return shapes, np.append(values, np.nan), np.column_stack([x, y])

    def window(self, bounds: Bounds, reach: float) -> Bounds:
        """The part of the map that can matter to some bounds on the lattice."""
        margin = 1.1 * reach + 3 * _LONGEST_EDGE
        left, bottom, right, top = bounds
        window = bounds_in((left - margin, bottom - margin, right + margin, top + margin), EQUAL_AREA, self.crs)
        return (-180, window[1], 180, window[3]) if window[0] > window[2] else window  # across the 180th meridian

    def on_lattice(self, bounds: Bounds, reach: float = 0) -> tuple[Shapes, Array]:
        system, window = CRS(self.crs), self.window(bounds, reach)
        parts, values = _polygons_in(*self.read(window))
        if canonical(self.crs) != EQUAL_AREA:
            unit = _METRES_PER_DEGREE if system.is_geographic else system.axis_info[0].unit_conversion_factor
            touching = shapely.intersects(shapely.envelope(parts), shapely.box(*window))
            # Edges are divided before they are cut, so that every tile sees the same outline.
            parts = _divided(parts[touching], _LONGEST_EDGE / unit)
            parts, values = _polygons_in(shapely.clip_by_rect(parts, *window), values[touching])
            parts = _divided(parts, 2 * _LONGEST_EDGE / unit)
            parts = shapely.transform(parts, lambda x, y: transformed(x, y, self.crs, EQUAL_AREA), interleaved=False)
        return parts, values


def _polygons_in(shapes: Shapes, values: Array) -> tuple[Shapes, Array]:
    """The single ones, each with the value of its whole."""
    parts, owner = shapely.get_parts(shapes, return_index=True)
    kept = (shapely.get_type_id(parts) == shapely.GeometryType.POLYGON) & ~shapely.is_empty(parts)
    return parts[kept], values[owner[kept]]


def _divided(polygons: Shapes, longest_edge: float) -> Shapes:
    """Ring by ring, since GEOS would check each polygon's validity anew."""
    rings, owner = shapely.get_rings(polygons, return_index=True)
    return shapely.polygons(shapely.segmentize(rings, longest_edge), indices=owner) if len(rings) else polygons


def _holding(shapes: Shapes, places: Shapes) -> tuple[Index, Index]:
    shape, place = shapely.STRtree(places).query(shapes, predicate="intersects")
    first, last = np.full(len(places), len(shapes)), np.full(len(places), -1)
    np.minimum.at(first, place, shape)
    np.maximum.at(last, place, shape)
    return first, last


def _nearest(shapes: Shapes, values: Array, places: Array, reach: float) -> Array:
    """Searching single edges is much faster than searching whole coastlines. Many places share one search."""
    rings, owner = shapely.get_rings(shapes, return_index=True)
    corners, ring = shapely.get_coordinates(rings, return_index=True)
    starts = np.flatnonzero(ring[1:] == ring[:-1])
    edges = shapely.STRtree(shapely.linestrings(np.stack([corners[starts], corners[starts + 1]], axis=1)))
    owner, found, left = owner[ring[starts]], np.full(len(places), np.nan), np.arange(len(places))
    for side in _SQUARES:
        square, distinct = pd.factorize(np.floor(places[left] / side).view(complex).ravel())
        if 3 * len(distinct) > len(left):
            break
        centres = shapely.points((distinct.view(float).reshape(-1, 2) + 0.5) * side)
        is_settled, by_square = _shared(edges, values[owner], centres, side * 0.71, reach)
        found[left], left = by_square[square], left[~is_settled[square]]
    place, edge = edges.query_nearest(shapely.points(places[left]), max_distance=reach)
    nearest = np.full(len(left), -1)
    np.maximum.at(nearest, place, owner[edge])
    found[left] = values[nearest]
    return found


def _shared(edges: shapely.STRtree, values: Array, centres: Shapes, radius: float, reach: float) -> tuple[Mask, Array]:
    """Whether all within a radius of each centre has the same nearest value, or none within reach; and that value."""
    (near, edge), distance = edges.query_nearest(centres, reach + radius, return_distance=True, all_matches=False)
    is_settled, found = np.ones(len(centres), dtype=bool), np.full(len(centres), np.nan)
    is_settled[near], found[near] = distance + radius < reach, values[edge]
    centre, rival = edges.query(centres[near], "dwithin", distance + 2 * radius)
    is_settled[near[centre[values[rival] != found[near[centre]]]]] = False
    return is_settled, found
