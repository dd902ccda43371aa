"""Polygons as runs of pixels. GDAL's rasteriser would visit every pixel, and cannot tell where polygons overlap."""

import numpy as np
import shapely

from podzol.core.quantities import Array, Index, Mask
from podzol.spatial.overlay import pixel_kernels
from podzol.spatial.overlay.runs import Runs, ranges, sorted_with_order
from podzol.spatial.points import Tile
from podzol.spatial.polygons import Shapes


def runs_of_polygons(shapes: Shapes, values: Array, tile: Tile) -> tuple[Runs, Mask]:
    """The value of the last polygon over each pixel's centre, or NaN; and the runs on which polygons disagree."""
    size = tile.height * tile.width
    polygon, begins, ends = spans(shapes, tile)
    limits, order = sorted_with_order(np.concatenate([begins, ends, [0, size]]))
    is_new, ranks = np.append(True, limits[1:] != limits[:-1]), np.empty(len(limits), dtype=np.int64)
    ranks[order] = is_new.cumsum() - 1
    starts, (firsts, lasts) = limits[is_new][:-1], ranks[:-2].reshape(2, -1)
    counts = lasts - firsts
    run, polygon = ranges(firsts, counts), np.repeat(polygon, counts)
    last, clashes = np.full(len(starts), -1), np.zeros(len(starts), dtype=bool)
    np.maximum.at(last, run, polygon)
    found = np.append(values, np.nan).astype(np.float32)
    clashes[run[found[polygon] != found[last[run]]]] = True
    return Runs(starts, found[last], size), clashes


def spans(shapes: Shapes, tile: Tile) -> tuple[Index, Index, Index]:
    """Each stretch of a row within a polygon: the polygon, its first pixel, and the pixel after its last.

    Two polygons find the same crossings on an edge that they share, so they leave no gap and do not overlap.
    """
    rings, owner = shapely.get_rings(shapes, return_index=True)
    corners, ring = shapely.get_coordinates(rings, return_index=True)
    x, y = corners[:, 0] / tile.resolution, corners[:, 1] / -tile.resolution
    next_row = np.ceil(y - 0.5).clip(tile.first_row, tile.first_row + tile.height).astype(np.int64)
    crossings = np.empty(np.abs(np.diff(next_row))[ring[1:] == ring[:-1]].sum(), dtype=np.int64)
    frame = np.array([tile.first_row, tile.first_column, tile.width])
    pixel_kernels.crossings(x, y, next_row, ring, owner, frame, crossings)
    crossings.sort()
    has_pixels = crossings[::2] < crossings[1::2]
    begins, ends = crossings[::2][has_pixels], crossings[1::2][has_pixels]
    return begins >> 32, begins & 0xFFFFFFFF, ends & 0xFFFFFFFF
