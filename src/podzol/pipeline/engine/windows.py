"""Digests of as much of a map as can matter to each tile, so that an edit redoes only the tiles near it."""

import hashlib
import warnings
from collections.abc import Iterator, Mapping
from pathlib import Path

import numpy as np
import rasterio
import shapely

from podzol.core.quantities import Array
from podzol.core.settings.sources import ClassMap, Map
from podzol.io.files import is_netcdf
from podzol.io.maps.coordinates import known_crs
from podzol.io.maps.map_layers import paths_of
from podzol.io.maps.raster_files import block_as_stored
from podzol.pipeline.engine.digests import Digests
from podzol.spatial.points import EQUAL_AREA, Bounds, Tile, bounds_in

_ROOM = 10_000  # m, beyond the reach
_ROOM_IN_CELLS = 24  # a void is judged by the 16 cells around it
_SELF_CONTAINED = (None, "DEFLATE", "LZW", "ZSTD", "PACKBITS", "LZMA")  # JPEG's blocks share tables


def _digest(*parts: bytes) -> bytes:
    return hashlib.sha256(b"".join(parts)).digest()


def of_map(source: Map, tiles: Mapping[str, Tile], reach: float, digests: Digests) -> dict[str, str]:
    """Nothing for a map that cannot be taken apart."""
    paths = paths_of(source.path)
    if isinstance(source, ClassMap) and source.field:
        found = _of_polygons(paths[0], source, tiles, reach)
    else:
        found = {} if any(map(is_netcdf, paths)) else _of_rasters(paths, source, tiles, reach, digests)
    return {name: digest.hex() for name, digest in found.items()}


def _of_polygons(path: Path, source: ClassMap, tiles: Mapping[str, Tile], reach: float) -> dict[str, bytes]:
    """Of the outlines, classes and order of those that reach into each tile's window."""
    from podzol.io.maps.vector_files import open_polygons

    polygons, codes = open_polygons(path, source, lambda _: True)
    shapes, values = polygons.read(polygons.bounds)
    outlines = zip(shapely.to_wkb(shapes), values, strict=True)
    own, tree = [_digest(outline, codes[int(value)].encode()) for outline, value in outlines], shapely.STRtree(shapes)
    near = {name: tree.query(shapely.box(*polygons.window(tile.bounds, reach))) for name, tile in tiles.items()}
    return {name: _digest(polygons.crs.encode(), *(own[at] for at in np.sort(found))) for name, found in near.items()}


def _of_rasters(
    paths: list[Path], source: Map, tiles: Mapping[str, Tile], reach: float, digests: Digests
) -> dict[str, bytes]:
    """Each tile rests on the cells near it; and on the layout and sidecars of all files, which shape their mosaic."""
    shared, near = [], {name: list[bytes]() for name in tiles}
    for path in paths:
        with warnings.catch_warnings(action="ignore"), rasterio.open(path) as raster:
            about = raster.crs and raster.crs.to_wkt(), raster.transform[:6], raster.shape, raster.units
            whole = digests.of_file(path)
            shared.append(repr((path.name, about, [part for part in digests.of_path(path) if part[-1] != whole])))
            crs = known_crs(source.crs, about[0], path)
            (height, width), blocks = _blocks(raster, path) or (raster.shape, np.array([[whole]]))
            for name, tile in tiles.items():
                for (top, left), (bottom, right) in _cells_near(raster, crs, tile.bounds, reach):
                    own = blocks[top // height : bottom // height + 1, left // width : right // width + 1]
                    near[name].append(own.tobytes())
    common = _digest(*(text.encode() for text in shared))
    return {name: _digest(common, *own) for name, own in near.items()}


def _blocks(raster: rasterio.DatasetReader, path: Path) -> tuple[tuple[int, int], Array] | None:
    """Of a plain GeoTIFF: their shape, and a digest of each as it is stored."""
    structure = raster.tags(ns="IMAGE_STRUCTURE")
    has_mask = any(rasterio.enums.MaskFlags.per_dataset in flags for flags in raster.mask_flag_enums)
    if raster.driver != "GTiff" or structure.get("COMPRESSION") not in _SELF_CONTAINED or has_mask:
        return None
    shape = raster.block_shapes[0]
    blocks = np.zeros([-(-side // step) for side, step in zip(raster.shape, shape, strict=True)], dtype="V32")
    with path.open("rb") as file:
        coding = file.read(2), structure, raster.tags(1, ns="IMAGE_STRUCTURE"), shape, raster.dtypes, raster.nodatavals
        meaning = _digest(repr((coding, raster.scales, raster.offsets, raster.descriptions)).encode())
        bands = raster.indexes if structure.get("INTERLEAVE") == "BAND" else (1,)
        for row, column in np.ndindex(blocks.shape):
            stored = (_digest(block_as_stored(raster, file, row, column, band)) for band in bands)
            blocks[row, column] = _digest(meaning, *stored)
    return shape, blocks


def _cells_near(raster: rasterio.DatasetReader, crs: str, bounds: Bounds, reach: float) -> Iterator[Array]:
    """The first and the last row and column, of each part of a raster that lies near some bounds on the lattice."""
    last, margin = np.subtract(raster.shape, 1), (1.5 * reach + _ROOM) * np.array([-1, -1, 1, 1])
    left, bottom, right, top = window = bounds_in(tuple(bounds + margin), EQUAL_AREA, crs)
    if not np.isfinite(window).all() or left > right:
        yield np.array([[0, 0], last])
        return
    for turn in (0, 360) if rasterio.CRS.from_user_input(crs).is_geographic else (0,):
        corners = np.array([~raster.transform @ (x + turn, y) for x in (left, right) for y in (bottom, top)])[:, ::-1]
        low, high = corners.min(axis=0) - _ROOM_IN_CELLS, corners.max(axis=0) + _ROOM_IN_CELLS
        if (high >= 0).all() and (low <= last).all():
            yield np.clip([low, high], 0, last).astype(int)
