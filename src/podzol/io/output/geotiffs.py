"""Rasters on the lattice, which may have billions of pixels."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from pathlib import Path

import numpy as np
import rasterio
from affine import Affine
from isal import isal_zlib
from rasterio.windows import Window

from podzol.core.quantities import Array
from podzol.io.maps.raster_files import block_as_stored
from podzol.io.output.cloud_optimised import Canvas, cloud_optimised
from podzol.spatial.points import EQUAL_AREA, Bounds, Tile


def canvas_of(whole: Tile, bands: Sequence[str], dtype: str) -> Canvas:
    left, _, _, top = whole.bounds
    return Canvas(whole.shape, Affine(whole.resolution, 0, left, 0, -whole.resolution, top), EQUAL_AREA, bands, dtype)


def write_lattice(
    whole: Tile,
    pieces: Iterable[tuple[Tile, Array]],
    bands: Sequence[str],
    dtype: str,
    path: Path,
    tags: Mapping[str, str],
) -> None:
    """From its tiles' values by band, row and column, in rows from the top."""
    with cloud_optimised(path, canvas_of(whole, bands, dtype), tags) as levels:
        for tile, values in pieces:
            for level in levels:
                level.write(values, tile.first_row - whole.first_row, tile.first_column - whole.first_column)


def bands_of(path: Path) -> list[str]:
    with rasterio.open(path) as raster:
        return list(raster.descriptions)


def stored_blocks(path: Path, progress: Callable[[int, int], None]) -> Iterator[tuple[int, tuple[int, int], Array]]:
    """Those of a raster that `write_lattice` wrote, with their levels and places. Most empty ones are left out."""
    with rasterio.open(path) as raster, path.open("rb") as file:
        (side, _), dtype = raster.block_shapes[0], np.dtype(raster.dtypes[0]).newbyteorder("<")
        places = [
            (level, place)
            for level in range(1 + len(raster.overviews(1)))
            for place in np.ndindex(*(-(-length // (side << level)) for length in raster.shape))
        ]
        for done, (level, (row, column)) in enumerate(places):
            progress(done, len(places))
            if deflated := block_as_stored(raster, file, row, column, level=level):
                content = isal_zlib.decompress(deflated, bufsize=side * side * raster.count * dtype.itemsize)
                yield level, (row, column), np.frombuffer(content, dtype).reshape(side, side, -1)


def sample_lattice(path: Path, bounds: Bounds, count: int) -> Array:
    """Values by band, row and column at the centres of a mesh over some bounds, `count` along their longer side."""
    left, bottom, right, top = bounds
    step = max(right - left, top - bottom) / count
    x, y = (
        start + (np.arange(size := round(abs(end - start) / step)) + 0.5) * (end - start) / size
        for start, end in ((left, right), (top, bottom))
    )
    with rasterio.open(path) as whole:
        level = sum(factor * whole.res[0] <= step / 2 for factor in whole.overviews(1)) - 1
    with rasterio.open(path, **({"overview_level": level} if level >= 0 else {})) as raster:
        columns = np.floor((x - raster.bounds.left) / raster.res[0]).astype(int)
        rows = np.floor((raster.bounds.top - y) / raster.res[1]).astype(int)
        own_rows, own_columns = rows.clip(0, raster.height - 1), columns.clip(0, raster.width - 1)
        window = Window.from_slices((own_rows[0], own_rows[-1] + 1), (own_columns[0], own_columns[-1] + 1))
        values = raster.read(window=window)[:, own_rows[:, None] - own_rows[0], own_columns - own_columns[0]]
        return np.where((rows == own_rows)[:, None] & (columns == own_columns), values, int(raster.nodata))
