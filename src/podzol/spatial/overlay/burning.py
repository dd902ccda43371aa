"""A map's value at every pixel centre of a tile."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from podzol.core.quantities import Array, Index, Mask
from podzol.spatial.layers import Layer
from podzol.spatial.overlay import mesh_kernels, pixel_kernels
from podzol.spatial.overlay.mesh import Mesh
from podzol.spatial.overlay.resampling import as_stored, cells_under, pixels_of, runs_of, same_pixels
from podzol.spatial.overlay.runs import Runs
from podzol.spatial.overlay.scanlines import runs_of_polygons
from podzol.spatial.points import Tile
from podzol.spatial.polygons import Polygons
from podzol.spatial.rasters import Raster, Stored

Values = TypeVar("Values", Array, Runs)
_STRIP = 2_000_000  # pixels


def _no_pixels() -> Index:
    return np.empty(0, dtype=np.int64)


@dataclass(frozen=True)
class Burnt(Generic[Values]):
    """NaN where there is no value; and the pixels that took a neighbour's, or where polygons disagree."""

    values: Values
    filled: Index = field(default_factory=_no_pixels)
    overlapped: Index = field(default_factory=_no_pixels)


def burn(layer: Layer, tile: Tile, wanted: Mask) -> Burnt[Array]:
    """Pixel by pixel. Only the `wanted` ones are sure to get their value."""
    if isinstance(layer.geometry, Polygons):
        burnt = burn_runs(layer, tile, wanted)
        return Burnt(burnt.values.painted().reshape(tile.shape), burnt.filled, burnt.overlapped)
    values = pixels_of(layer.geometry, tile, wanted)
    if not layer.fill_distance:
        return Burnt(values)
    lacking = np.isnan(values)
    lacking &= wanted
    filled, nearest = _nearest(layer, tile, np.flatnonzero(lacking))
    values.flat[filled] = nearest
    return Burnt(values, filled)


def sampler(tile: Tile, pixels: Index) -> Callable[[Layer], Array]:
    """A function that gives a map's values at some pixels. Rasters on one grid share the search for them."""
    wanted = np.zeros(tile.shape, dtype=bool)
    wanted.ravel()[pixels] = True
    last: dict[object, Callable[[Raster], Array] | None] = {}

    def sample(layer: Layer) -> Array:
        if isinstance(raster := layer.geometry, Raster) and not layer.fill_distance:
            if (grid := (raster.crs, raster.transform, raster.shape)) not in last:
                last.clear()
                last[grid] = cells_under(raster, tile, pixels)
            if read := last[grid]:
                return read(raster)
        return burn(layer, tile, wanted).values.take(pixels)

    return sample


class Strip(NamedTuple):
    """Some rows of a tile, with a map's cells in them as they are stored, where these will do."""

    rows: slice
    burnt: Callable[[], Burnt[Array]]  # whose pixels are numbered as in the whole tile
    plain: tuple[Stored, Array] | None


def strips(layer: Layer, tile: Tile, wanted: Mask) -> Iterator[Strip]:
    """Rows that stay in the processor's cache, if the map can be read so at no extra cost."""

    def burnt(part: Tile, rows: slice) -> Burnt[Array]:
        own, before = burn(layer, part, wanted[rows]), rows.start * tile.width
        return Burnt(own.values, own.filled + before, own.overlapped + before)

    aligned = layer.geometry if isinstance(layer.geometry, Raster) and same_pixels(layer.geometry, tile) else None
    step = 1 + _STRIP // tile.width if aligned else tile.height
    for rows in (slice(first, first + step) for first in range(0, tile.height, step)):
        part = tile.part(range(tile.height)[rows], range(tile.width))
        plain = as_stored(aligned, part) if aligned and wanted[rows].any() else None
        yield Strip(rows, partial(burnt, part, rows), plain)


def burn_runs(layer: Layer, tile: Tile, wanted: Mask) -> Burnt[Runs]:
    """The same as runs."""
    if isinstance(layer.geometry, Polygons):
        runs, clashes = runs_of_polygons(*layer.geometry.on_lattice(tile.bounds), tile)
        overlapped = wanted_in(runs, clashes, wanted)
    else:
        runs, overlapped = runs_of(layer.geometry, tile, wanted), _no_pixels()
    gaps = wanted_in(runs, np.isnan(runs.values), wanted) if layer.fill_distance else _no_pixels()
    filled, nearest = _nearest(layer, tile, gaps)
    return Burnt(runs.replaced(filled, nearest), filled, overlapped)


def whole_parts(mesh: Mesh, tile: Tile) -> list[Runs]:
    """Each coordinate of a mesh, rounded down."""
    if mesh.step == 1:
        return [Runs.of(np.floor(nodes[1:-2, 1:-2] + mesh_kernels.ON_THE_EDGE)) for nodes in mesh.nodes]
    size, found = tile.height * tile.width, []
    starts, cells = np.empty(size, dtype=np.int64), np.empty(size)  # only what is used takes memory
    for coordinate in range(len(mesh.nodes)):
        count = mesh_kernels.cell_changes(mesh, coordinate, *tile.shape, starts, cells)
        found.append(Runs(starts[:count].copy(), cells[:count].copy(), size))
    return found


def wanted_in(runs: Runs, chosen: Mask, wanted: Mask) -> Index:
    pixels = np.empty(runs.size, dtype=np.int64)
    return pixels[: pixel_kernels.wanted_between(runs.starts[chosen], runs.ends[chosen], wanted.ravel(), pixels)].copy()


def _nearest(layer: Layer, tile: Tile, gaps: Index) -> tuple[Index, Array]:
    """The gaps that have a value within reach, and that value."""
    values = layer.geometry.nearest_values(tile.centres(gaps), layer.fill_distance) if len(gaps) else np.empty(0)
    found = ~np.isnan(values)
    if layer.may_fill and found.any():
        found[found] = layer.may_fill(tile.centres(gaps[found]))
    return gaps[found], values[found]
