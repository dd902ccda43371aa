"""From a source in the config to a layer of the overlay."""

import re
from collections.abc import Callable, Sequence
from copy import copy
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from podzol.core.errors import InputError, note, some_of, warn
from podzol.core.plausibility import likely_units
from podzol.core.quantities import FOREST_TYPES, Array, Quantity
from podzol.core.settings.climate_sources import Climate
from podzol.core.settings.sources import ClassMap, ForestClasses, ForestFractions, Map, Surface
from podzol.core.units import convert
from podzol.io.files import is_netcdf, matching
from podzol.io.maps import land, raster_files
from podzol.io.maps.class_names import ClassNames, Labels, nodata_of
from podzol.io.tables.cells import code_text, squashed
from podzol.spatial.layers import ClassLayer, Layer, Recoded
from podzol.spatial.rasters import Raster
from podzol.spatial.voids import find_voids

ALTITUDE = Quantity("altitude", "altitude", "m", -11_000, 9_000)  # with the sea floor
COVER = Quantity("cover", "forest cover", "1", 0, 1.02)
VECTOR_ENDINGS = (".shp", ".geojson", ".json", ".gdb", ".fgb", ".zip", ".gml", ".parquet", ".geoparquet")
_TILE_ENDINGS = (".tif", ".tiff", ".nc", ".nc4", ".asc", ".hgt", ".img", ".bil", ".dem", ".dt1", ".dt2", ".jp2")
_HEIGHT_UNITS = {"ft": r"(us|international)?(survey)?(foot|feet|ft)(us)?", "m": r"(m|met(er|re)s?)(a?m?sl|above.*)"}
_NO_VOIDS_BETWEEN = (-98, 9000)


def paths_of(path: Path | Sequence[Path]) -> list[Path]:
    """A folder of rasters stands for all of them."""
    found = [found for one in ([path] if isinstance(path, Path) else path) for found in matching(one)]
    return [tile for one in found for tile in _tiles_in(one) or [one]]


def _tiles_in(folder: Path) -> list[Path]:
    inside = folder.rglob("[!.]*") if folder.is_dir() else ()
    return sorted(path for path in inside if path.suffix.lower() in _TILE_ENDINGS)


def origin_of(source: Map | Climate) -> str:
    return some_of([source.path] if isinstance(source.path, Path) else source.path, 2)


def fill_distance(own_km: float | None, general_km: float) -> float:
    return 1000 * (general_km if own_km is None else own_km)


def _numbers(codes: Sequence[str]) -> list[float]:
    numbers = []
    for code in codes:
        try:
            numbers.append(float(code))
        except ValueError:
            continue
    return numbers


def nodata_numbers(source: Map) -> list[float]:
    return _numbers(nodata_of(source.nodata))


def _parts(source: Map, nodata: Sequence[float]) -> dict[Path, tuple[Raster, str | None]]:
    """Each file's raster and unit."""

    def opened(path: Path) -> tuple[Raster, str | None]:
        if not is_netcdf(path):
            return raster_files.open_raster(path, source.band, source.crs, nodata)
        from podzol.io.maps.netcdf_files import GriddedVariable  # xarray is slow to import, and most tiles do without

        variable = GriddedVariable(path, source.variable, source.crs)
        if len(variable) > 1:
            raise InputError(f"{variable.origin}: has {len(variable)} time steps, but one map is needed.")
        return _mapped(
            variable.raster(), lambda values: np.where(np.isin(values, nodata), np.nan, values)
        ), variable.unit

    parts = {path: opened(path) for path in paths_of(source.path)}
    by_place: dict[object, Path] = {}
    for path, (raster, _) in parts.items() if isinstance(source.path, Path) else ():
        if (other := by_place.setdefault((raster.bounds, raster.crs), path)) != path:
            cause = f"{source.path}: {other.name} and {path.name} cover the same place, so they are no tiles of one map"
            if source.path.is_dir():  # type: ignore[union-attr]
                raise InputError(f"{cause}. Name the tiles with `*`, or as a list.")
            warn(f"{cause}, and the last hides the first. Name the files that you mean as a list.")
            break
    return parts


def _mapped(raster: Raster, change: Callable[[Array], Array]) -> Raster:
    return replace(raster, read=lambda rows, columns: change(raster.read(rows, columns)), stored=None)


def in_unit(values: Array, unit: str | None, quantity: Quantity, origin: object) -> Array:
    """Values converted to a quantity's unit, and refused if they are implausible in it."""
    try:
        is_same = not unit or convert(np.array([0.0, 1]), unit, quantity.unit, quantity.element).tolist() == [0, 1]
        converted = values if is_same else convert(values.astype(float), str(unit), quantity.unit, quantity.element)
    except InputError as error:
        raise InputError(f"{origin}: {error}. Give the right `unit:` in the config.") from None
    if (
        np.fmin.reduce(converted, None, initial=np.inf) < quantity.minimum
        or np.fmax.reduce(converted, None, initial=-np.inf) > quantity.maximum
    ):
        wrong = (converted < quantity.minimum) | (converted > quantity.maximum)
        likely = [] if unit else likely_units(values[np.isfinite(values)].astype(float), quantity)
        raise InputError(
            f"{origin}: {values[wrong][np.abs(values[wrong]).argmax()]:g} ({unit or 'no unit given'}) is implausible "
            f"for {quantity.description}; allowed: {quantity.allowed}. "
            "Give the right `unit:` in the config, or `nodata:` if the value means that."
            + "".join(f' It would fit `unit: "{one}"`.' for one in likely[:1])
        )
    return converted


def open_surface(source: Surface, quantity: Quantity, reach: float, in_own_unit: bool = False) -> Layer:
    """Each file is converted from its own unit before they are joined."""
    rasters, units = [], []
    for path, (raster, stated) in _parts(source, nodata_numbers(source)).items():
        unit = source.unit or stated
        if in_own_unit and squashed(str(unit).replace("%", "percent")) not in ("percent", "pct"):
            unit = None
        if quantity is ALTITUDE:
            unit = next((one for one, forms in _HEIGHT_UNITS.items() if re.fullmatch(forms, squashed(unit))), unit)
            rasters.append(_heights(raster, unit, path))
        else:
            rasters.append(_mapped(raster, partial(in_unit, unit=unit, quantity=quantity, origin=path)))
        units.append(unit)
    named = " and ".join(dict.fromkeys(filter(None, units)))
    if named and not all(units):
        note(f"{origin_of(source)}: some parts are in {named}; the others state no unit, and are taken in podzol's.")
    return Layer(raster_files.mosaic(rasters, origin_of(source)), reach, unit=named or None)


def _heights(raster: Raster, unit: str | None, path: Path) -> Raster:
    def read(rows: slice, columns: slice) -> Array:
        values = raster.read(rows, columns)
        low, high = (extreme.reduce(values, None, initial=0) for extreme in (np.fmin, np.fmax))
        if low < _NO_VOIDS_BETWEEN[0] or high > _NO_VOIDS_BETWEEN[1]:
            for void in find_voids(raster, rows, columns, values):
                note(f"{path}: the value {void:g} is taken to mean no data.")
                values = np.where(values == void, np.nan, values)
        elif unit in (None, "m"):
            return values
        return in_unit(values, unit, ALTITUDE, path)

    in_metres = raster.stored if unit in (None, "m") else None
    return replace(raster, read=read, stored=in_metres and replace(in_metres, limits=_NO_VOIDS_BETWEEN))


def open_altitude(source: Surface, general_fill_km: float) -> Layer:
    return open_surface(source, ALTITUDE, fill_distance(source.fill_distance_km, general_fill_km))


def open_classes(source: ClassMap, general_fill_km: float, any_case: bool = False) -> ClassLayer:
    """A value passes through the legend, then through `classes`."""
    paths = paths_of(source.path)
    names = ClassNames(source, origin_of(source), [] if source.field else paths)
    names.any_case = any_case
    geometry: Any
    if not source.field:
        if paths[0].suffix.lower() in VECTOR_ENDINGS:
            raise InputError(f"{paths[0]}: is a vector file. Name the attribute to read with `field:`.")
        parts = _parts(source, _numbers(sorted(names.unmapped)))
        geometry = raster_files.mosaic([raster for raster, _ in parts.values()], origin_of(source))
    elif len(paths) > 1:
        raise InputError(f"{origin_of(source)}: only rasters form a mosaic. Merge the vector files.")
    else:
        from podzol.io.maps.vector_files import open_polygons

        geometry, codes = open_polygons(
            paths[0], source, copy(names).is_mapped
        )  # the codes must not ask for themselves
        names.held = Labels(names.held, codes)

    def code_of(value: float) -> str:
        return codes[int(value)] if source.field else _raster_code(value, source)

    return ClassLayer(
        geometry,
        fill_distance(source.fill_distance_km, general_fill_km),
        lambda value: names.name(code_of(value)),
        label_of=lambda value: names.label(code_of(value)),
        held=names.held,
        matched=names.matched,
    )


def recoded(layer: Layer, number_of: Callable[[float], float], unit: str | None = None) -> Recoded:
    """A map of classes that stand for numbers."""
    kept = {name: getattr(layer, name) for name in ("label_of", "held", "matched")}
    return Recoded(layer.geometry, layer.fill_distance, number_of, unit=unit, **kept)


def _raster_code(value: float, source: Map) -> str:
    if not float(value).is_integer():
        raise InputError(
            f"{origin_of(source)}: holds {value:g}, which is no class code. Was it resampled by averaging? "
            "Use nearest-neighbour resampling; for forest cover, use `fractions:`."
        )
    return str(int(value))


def open_forest(source: ForestClasses | ForestFractions) -> ClassLayer | dict[str, Layer]:
    """Gaps in a forest map hold no forest, so none is filled."""
    forest = _forest(source)
    kept: dict[str, Any] = {"fill_distance": 0, "is_land": None if source.gaps == "open" else land.is_land}
    if isinstance(forest, ClassLayer):
        return replace(forest, **kept)
    return {name: replace(layer, **kept) for name, layer in forest.items()}


def _forest(source: ForestClasses | ForestFractions) -> ClassLayer | dict[str, Layer]:
    if isinstance(source, ForestFractions):
        return {name: open_surface(source.fractions[name], COVER, 0) for name in sorted(source.fractions)}
    named = {code: name for code, name in source.classes.items() if isinstance(name, str)}
    if wrong := {name for name in named.values() if squashed(name) not in FOREST_TYPES}:
        raise InputError(
            f"sources.forest.classes: {some_of(sorted(wrong))} is no forest type; allowed: {some_of(FOREST_TYPES)}. "
            "Leave out the values that are no forest."
        )
    if len(named) < len(source.classes):
        return _cover_by_class(source)
    layer = open_classes(source, 0, any_case=True)

    def forest_type(value: float) -> str | None:
        name = layer.name_of(value)
        if squashed(name) not in FOREST_TYPES and not source.classes:
            raise InputError(
                f"{origin_of(source)}: the class {name} is no forest type. "
                f"Name the values that are {some_of(FOREST_TYPES)} under sources.forest.classes."
            )
        return squashed(name) if squashed(name) in FOREST_TYPES else None

    return replace(layer, name_of=forest_type)


def _cover_by_class(source: ForestClasses) -> dict[str, Layer]:
    covers = {
        code_text(code): {squashed(cover): 1.0} if isinstance(cover, str) else cover
        for code, cover in source.classes.items()
    }
    layer = open_classes(source.model_copy(update={"classes": {code: code for code in covers}}), 0, any_case=True)

    def cover_of(forest_type: str) -> Callable[[float], float]:
        return lambda value: covers.get(str(layer.name_of(value)), {}).get(forest_type, 0)  # type: ignore[call-overload]

    return {name: recoded(layer, cover_of(name)) for name in source.bands}
