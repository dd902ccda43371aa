"""Raster files that GDAL reads, alone or as a mosaic."""

import warnings
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import BinaryIO

import numpy as np
import rasterio
import rasterio.warp
from affine import Affine
from pyproj import CRS
from rasterio.enums import MaskFlags
from rasterio.errors import NotGeoreferencedWarning, RasterioError
from rasterio.windows import Window

from podzol.core.errors import InputError, note, some_of
from podzol.core.quantities import Array
from podzol.io.maps.coordinates import known_crs, vertical_unit
from podzol.spatial.points import EQUAL_AREA, bounds_in
from podzol.spatial.rasters import Raster, Stored

_HUGE = 1e37  # a nodata value near the end of the 32-bit range is often written with too few digits


def open_raster(path: Path, band: int | str, crs: str | None, nodata: Sequence[float]) -> tuple[Raster, str | None]:
    """A band, with its scale and offset applied, and its unit, or else that of its vertical coordinate system."""
    try:
        with warnings.catch_warnings(category=NotGeoreferencedWarning, action="ignore"):
            dataset = rasterio.open(path)
    except RasterioError as error:
        raise InputError(f"{path}: cannot be read as a raster ({error}). For a vector file, give `field:`.") from error
    names = [name or number for number, name in enumerate(dataset.descriptions, 1)]
    if band not in names and band not in dataset.indexes:
        raise InputError(f"{path}: has no band {band}. Its bands are: {some_of(names)}.")
    number = band if isinstance(band, int) else names.index(band) + 1
    if dataset.transform.is_identity:
        raise InputError(f"{path}: is not georeferenced. Restore its world file, or export it as a GeoTIFF.")
    if dataset.driver == "VRT" and (
        lost := [name for name in dataset.files if not name.startswith("/vsi") and not Path(name).exists()]
    ):
        raise InputError(f"{path}: refers to {some_of(lost)}, which does not exist.")
    scale, offset = dataset.scales[number - 1], dataset.offsets[number - 1]

    has_mask = not set(dataset.mask_flag_enums[number - 1]) <= {MaskFlags.all_valid, MaskFlags.nodata}
    declared = dataset.nodatavals[number - 1]
    dtype = np.dtype(np.float32 if np.can_cast(dataset.dtypes[number - 1], np.float32) else np.float64)
    with np.errstate(over="ignore"):
        blanks = np.array([*nodata, *([] if declared is None else [declared])]).astype(dtype)

    blanks = np.unique(blanks[~np.isnan(blanks)])

    def cells(rows: slice, columns: slice, reader: Callable[..., Array] = dataset.read) -> Array:
        try:
            return reader(number, window=Window.from_slices(rows, columns))
        except RasterioError as error:
            raise InputError(f"{path}: is damaged or cut short ({error.__cause__ or error}).") from error

    def read(rows: slice, columns: slice) -> Array:
        values = cells(rows, columns).astype(dtype, copy=False)  # GDAL converts more slowly
        if has_mask:
            values[cells(rows, columns, dataset.read_masks) == 0] = np.nan
        for blank in blanks:
            if (is_blank := np.abs(values) >= _HUGE if abs(blank) >= _HUGE else values == blank).any():
                values[is_blank] = np.nan
        return values if (scale, offset) == (1, 0) else values.astype(float) * scale + offset

    in_file = dataset.crs and dataset.crs.to_wkt()
    is_plain = not has_mask and (scale, offset) == (1, 0) and dtype == np.float32 and len(blanks) <= 1
    stored = Stored(cells, float(blanks[0]) if len(blanks) else np.nan, (-_HUGE / 2, _HUGE / 2)) if is_plain else None
    raster = Raster(read, dataset.shape, dataset.transform, known_crs(crs, in_file, path), stored)
    return _around_greenwich(raster), vertical_unit(crs) or dataset.units[number - 1] or vertical_unit(in_file)


def block_as_stored(
    raster: rasterio.DatasetReader, file: BinaryIO, row: int, column: int, band: int = 1, level: int = 0
) -> bytes:
    """Of a GeoTIFF that is also open as `file`; empty if it was left out. Overviews are the levels from 1."""
    start, size = (
        int(raster.get_tag_item(f"BLOCK_{name}_{column}_{row}", "TIFF", band, level - 1 if level else None) or 0)
        for name in ("OFFSET", "SIZE")
    )
    file.seek(start)
    return file.read(size)


def _around_greenwich(raster: Raster) -> Raster:
    """Longitudes from 0 to 360 as −180 to 180."""
    west, _, east, _ = raster.bounds
    if not CRS(raster.crs).is_geographic or not 181 < east < 720:
        return raster
    if west >= 180:
        return replace(raster, transform=Affine.translation(-360, 0) @ raster.transform)
    western = replace(raster, transform=Affine.translation(-360, 0) @ raster.transform)
    return mosaic([western, raster], "A raster with longitudes beyond 180°")


def mosaic(parts: Sequence[Raster], origin: object) -> Raster:
    """Rasters as one, on the finest grid if theirs differ. Where they overlap, the last with a value holds."""
    if len(parts) == 1:
        return parts[0]
    if not all(_is_on(part, parts[0].transform, parts[0].crs) for part in parts):
        note(f"{origin}: the parts differ in CRS, pixel size or alignment, and are resampled to the finest.")
        parts = _on_one_grid(parts, origin)
    first = parts[0]
    corners = np.array([~first.transform @ (part.transform.c, part.transform.f) for part in parts])[:, ::-1]
    top_left = corners.round().min(axis=0).astype(int)
    starts = corners.round().astype(int) - top_left
    ends = starts + [part.shape for part in parts]

    def read(rows: slice, columns: slice) -> Array:
        low, high = np.array([rows.start, columns.start]), np.array([rows.stop, columns.stop])
        window = np.full(high - low, np.nan)
        for part, start, end in zip(parts, starts, ends, strict=True):
            begin, stop = np.maximum(low, start), np.minimum(high, end)
            if (begin < stop).all():
                values = part.read(*map(slice, begin - start, stop - start))
                np.copyto(window[tuple(map(slice, begin - low, stop - low))], values, where=~np.isnan(values))
        return window

    height, width = ends.max(axis=0)
    return Raster(read, (height, width), first.transform @ Affine.translation(*top_left[::-1]), first.crs)


def _is_on(part: Raster, grid: Affine, crs: str) -> bool:
    a, b, column, d, e, row = (~grid @ part.transform)[:6]
    return (
        np.allclose([a, b, d, e], [1, 0, 0, 1], rtol=0, atol=1e-6)
        and np.allclose([column, row], np.round([column, row]), rtol=0, atol=0.01)
        and (part.crs == crs or CRS(part.crs).equals(crs, ignore_axis_order=True))
    )


def _on_one_grid(parts: Sequence[Raster], origin: object) -> list[Raster]:
    """Parts in several systems meet in the lattice's, since none of theirs need hold the others."""
    is_shared = all(CRS(part.crs).equals(parts[0].crs, ignore_axis_order=True) for part in parts)
    crs = parts[0].crs if is_shared else EQUAL_AREA
    extents = np.array([part.bounds if is_shared else bounds_in(part.bounds, part.crs, crs) for part in parts])
    if not np.isfinite(extents).all():
        raise InputError(f"{origin}: the parts differ in CRS, and cannot be joined. Check the CRS of each.")
    sizes = np.sqrt((extents[:, 2:] - extents[:, :2]).prod(axis=1) / [np.prod(part.shape) for part in parts])
    grid = parts[sizes.argmin()].transform if is_shared else Affine.scale(sizes.min(), -sizes.min())
    return [
        part if _is_on(part, grid, crs) else _resampled(part, extent, grid, crs)
        for part, extent in zip(parts, extents, strict=True)
    ]


def _cells_under(bounds: Sequence[float], grid: Affine) -> tuple[Array, Array]:
    """The first row and column, and those past the last."""
    corners = np.array([~grid @ (x, y) for x in bounds[::2] for y in bounds[1::2]])[:, ::-1]
    return np.floor(corners.min(axis=0)).astype(int), np.ceil(corners.max(axis=0)).astype(int)


def _resampled(part: Raster, extent: Sequence[float], grid: Affine, crs: str) -> Raster:
    """By the nearest cell, so that classes stay classes."""
    first, past = _cells_under(extent, grid)
    transform = grid @ Affine.translation(*first[::-1])

    def read(rows: slice, columns: slice) -> Array:
        values = np.full((rows.stop - rows.start, columns.stop - columns.start), np.nan)
        place = transform @ Affine.translation(columns.start, rows.start)
        height, width = values.shape
        low, high = _cells_under(
            bounds_in(Raster(read, (height, width), place, crs).bounds, crs, part.crs), part.transform
        )
        low, high = np.maximum(low - 1, 0), np.minimum(high + 1, part.shape)
        if (low < high).all():
            rasterio.warp.reproject(
                part.read(*map(slice, low, high)).astype(float),
                values,
                src_transform=part.transform @ Affine.translation(*low[::-1]),
                src_crs=part.crs,
                dst_transform=place,
                dst_crs=crs,
                src_nodata=np.nan,
                dst_nodata=np.nan,
            )
        return values

    height, width = past - first
    return Raster(read, (height, width), transform, crs)
