"""A raster's value at every pixel centre of a tile, whatever its system and cell size."""

from collections.abc import Callable

import numpy as np

from podzol.core.quantities import Array, Index, Mask
from podzol.spatial.overlay import mesh_kernels
from podzol.spatial.overlay.mesh import Mesh, mesh_of, step_for
from podzol.spatial.overlay.runs import Runs
from podzol.spatial.points import EQUAL_AREA, Tile, canonical
from podzol.spatial.rasters import Raster, Stored

_LARGEST_WINDOW = 40_000_000  # cells of a source that are read at once
_EXACT_IN_FLOAT32 = 2**24
_COARSE = 100  # pixels to a cell


def pixels_of(raster: Raster, tile: Tile, wanted: Mask) -> Array:
    if not wanted.any():
        return np.full(tile.shape, np.nan, dtype=np.float32)
    if step_for(tile, raster.crs) == 1:
        values, pixels = np.full(tile.shape, np.nan), np.flatnonzero(wanted)
        values.flat[pixels] = raster.sample(tile.centres(pixels)).values
        return values

    if same_pixels(raster, tile):
        return _window(raster, *_under(raster, tile))

    down, across = _around(raster, tile)
    if len(down) * len(across) > _LARGEST_WINDOW:
        return _by_halves(raster, tile, wanted)
    window = _window(raster, down, across)
    values = np.empty(tile.shape, dtype=window.dtype)
    mesh_kernels.gather(_positions(raster, tile), window, down.start, across.start, values)
    return values


def cells_under(raster: Raster, tile: Tile, pixels: Index) -> Callable[[Raster], Array] | None:
    """A function that gives the values at some pixels of any raster on the same grid. None where that saves nothing."""
    if not len(pixels) or step_for(tile, raster.crs) == 1 or same_pixels(raster, tile):
        return None
    down, across = _around(raster, tile)
    if len(down) * len(across) > _EXACT_IN_FLOAT32:
        return None
    # As float32, which most rasters are, so that the kernel need not be compiled again.
    numbers = np.arange(len(down) * len(across)).astype(np.float32).reshape(len(down), len(across))
    by_pixel = np.empty(tile.shape, dtype=np.float32)
    mesh_kernels.gather(_positions(raster, tile), numbers, down.start, across.start, by_pixel)
    cells = by_pixel.take(pixels).astype(np.int64)
    return lambda other: _window(other, down, across).take(cells)


def runs_of(raster: Raster, tile: Tile, wanted: Mask) -> Runs:
    """Under a coarse raster, most pixels need no visit."""
    if wanted.any() and step_for(tile, raster.crs) > 1:
        down, across = _around(raster, tile)
        if len(down) * len(across) * _COARSE < wanted.size:
            window = _window(raster, down, across)
            bits, mesh = window.view(f"i{window.itemsize}"), _positions(raster, tile)
            starts, found = np.empty(wanted.size, dtype=np.int64), np.empty(wanted.size, dtype=bits.dtype)
            count = mesh_kernels.gather_runs(mesh, bits, down.start, across.start, tile.shape, starts, found)
            return Runs(starts[:count].copy(), found[:count].view(window.dtype).copy(), wanted.size)
    return Runs.of(pixels_of(raster, tile, wanted))


def same_pixels(raster: Raster, tile: Tile) -> bool:
    a, b, _, d, e, _ = raster.transform[:6]
    return canonical(raster.crs) == EQUAL_AREA and (a, b, d, e) == (tile.resolution, 0, 0, -tile.resolution)


def as_stored(raster: Raster, tile: Tile) -> tuple[Stored, Array] | None:
    """Its cells in the type of its file, if they are the tile's very pixels."""
    if not (raster.stored and same_pixels(raster, tile)):
        return None
    down, across = _under(raster, tile)
    if min(down.start, across.start) < 0 or down.stop > raster.shape[0] or across.stop > raster.shape[1]:
        return None
    return raster.stored, raster.stored.read(slice(down.start, down.stop), slice(across.start, across.stop))


def _positions(raster: Raster, tile: Tile) -> Mesh:
    mesh = mesh_of(tile, raster.crs)
    return mesh._replace(nodes=np.array(raster.position(*mesh.nodes)))


def _under(raster: Raster, tile: Tile) -> list[range]:
    """The rows and columns between those of a tile's rim."""
    positions = raster.position(*tile.centres(_rim(tile)).to(raster.crs))
    return [range(int(np.floor(one.min())), int(np.floor(one.max())) + 1) for one in positions]


def _around(raster: Raster, tile: Tile) -> list[range]:
    """With two cells of room for the bulge of the rim, or for the frame of NaN beyond the raster."""
    return [
        range(min(max(one.start - 2, -1), size), max(min(one.stop + 2, size + 1), 0))
        for one, size in zip(_under(raster, tile), raster.shape, strict=True)
    ]


def _rim(tile: Tile) -> Index:
    """Some pixels along each side, and the corners."""
    down, across = (np.append(np.arange(0, count, 8), count - 1) for count in tile.shape)
    sides = [across, across + down[-1] * tile.width, down * tile.width, down * tile.width + across[-1]]
    return np.concatenate(sides)


def _by_halves(raster: Raster, tile: Tile, wanted: Mask) -> Array:
    rows, columns = ([part for part in (range(count // 2), range(count // 2, count)) if part] for count in tile.shape)
    return np.block(
        [
            [
                pixels_of(raster, tile.part(down, across), wanted[down.start : down.stop, across.start : across.stop])
                for across in columns
            ]
            for down in rows
        ]
    )


def _window(raster: Raster, rows: range, columns: range) -> Array:
    """With NaN where it reaches beyond the raster."""
    down, across = (
        slice(max(one.start, 0), min(one.stop, size)) for one, size in zip((rows, columns), raster.shape, strict=True)
    )
    if down.start >= down.stop or across.start >= across.stop:
        return np.full((len(rows), len(columns)), np.nan, dtype=np.float32)
    values = raster.read(down, across)
    margins = [
        (inner.start - outer.start, outer.stop - inner.stop) for inner, outer in ((down, rows), (across, columns))
    ]
    return (
        np.pad(values, margins, constant_values=np.nan)
        if np.any(margins)
        else np.require(values, requirements=["C", "W"])
    )
