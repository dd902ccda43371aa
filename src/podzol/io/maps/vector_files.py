"""Vector files that GDAL reads, and GeoParquet."""

import codecs
import warnings
import zipfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import cache, cached_property
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyogrio
import shapely
from pyogrio.errors import DataLayerError, DataSourceError, FeatureError, GeometryError
from pyproj import CRS

from podzol.core.errors import InputError, note, some_of
from podzol.core.quantities import Array, Index
from podzol.core.settings.sources import ClassMap
from podzol.io.maps.coordinates import known_crs
from podzol.io.tables.cells import code_text, squashed
from podzol.spatial import longitudes
from podzol.spatial.points import Bounds
from podzol.spatial.polygons import Polygons, Shapes

_READ_ERRORS = (
    DataSourceError,
    DataLayerError,
    FeatureError,
    GeometryError,
    zipfile.BadZipFile,
    UnicodeError,
)
NO_CODES = ("-99", "-999", "-9999")  # as Natural Earth has for France and Norway
_PARQUET = (".parquet", ".geoparquet", ".pq")


class _Column(NamedTuple):
    """A field's distinct values as text, and each feature's position among them. A blank is the last."""

    texts: Sequence[str | None]
    positions: Index
    unmended: Sequence[str] = ()  # with letters beyond ASCII that were no misread UTF-8


class _Features(NamedTuple):
    """`within` gives the numbers, shapes and fields of those that touch some bounds; `fields` those of all."""

    fields: Callable[[], list[_Column]]
    within: Callable[[Bounds], tuple[Index, Shapes, list[_Column]]]
    bounds: Bounds | None
    crs: object
    geometry_type: str


class Codes:
    """Numbers a map's codes as they are met. Only iterating reads them all, which a tile can do without."""

    def __init__(self, features: _Features, source: ClassMap, is_mapped: Callable[[str], bool]) -> None:
        self._features, self._is_mapped, self._lacking = features, is_mapped, {*NO_CODES, None} - set(source.classes)
        self._met: list[str] = []
        self._number_of = cache(self._new_number)

    def __getitem__(self, number: int) -> str:
        return self._met[number]

    def __iter__(self) -> Iterator[str]:
        return iter(self._all)

    @cached_property
    def _all(self) -> list[str]:
        self.numbers(self._features.fields(), 1)
        return self._met

    def _new_number(self, code: str | None) -> int:
        if code is None or not self._is_mapped(code):
            return -1
        self._met.append(code)
        return len(self._met) - 1

    def numbers(self, fields: Sequence[_Column], count: int) -> Index:
        """−1 for a feature without a code. The last field stands in for the first."""
        if not fields:
            return np.full(count, self._number_of(""))
        first, last = fields[0], fields[-1]
        stands_in = np.array([text in self._lacking for text in first.texts])[first.positions]
        own, other = first.positions % len(first.texts), last.positions % len(last.texts) + len(first.texts)
        (positions, used), texts = pd.factorize(np.where(stands_in, other, own)), [*first.texts, *last.texts]
        return np.array([self._number_of(texts[at]) for at in used.tolist()], dtype=np.int64)[positions]


def open_polygons(path: Path, source: ClassMap, is_mapped: Callable[[str], bool]) -> tuple[Polygons, Codes]:
    """The polygons, whose values index the field's distinct codes."""
    features = _of_parquet(path, source) if path.suffix.lower() in _PARQUET else _of_gdal(path, source)
    if features.bounds is None:
        raise InputError(f"{path}: holds no polygons.")
    if "Point" in features.geometry_type or "Line" in features.geometry_type:
        raise InputError(f"{path}: holds {features.geometry_type} features, but the overlay needs polygons.")
    codes = Codes(features, source, is_mapped)
    crs = known_crs(source.crs, features.crs, path)
    west, south, east, north = map(float, features.bounds)
    in_degrees = CRS(crs).is_geographic and west >= -361 and east <= 361
    is_shifted, may_jump = in_degrees and east > 180.001, in_degrees and east - west > longitudes.JUMP

    def within(window: Bounds) -> tuple[Index, Shapes, Index]:
        ids, shapes, fields = features.within(window)
        return ids, shapes, codes.numbers(fields, len(ids))

    def read(bounds: Bounds) -> tuple[Shapes, Array]:
        windows = [bounds, *[(bounds[0] + 360, bounds[1], bounds[2] + 360, bounds[3])] * is_shifted]
        if may_jump:  # a ring that jumps crosses the map's middle
            windows.append(((west + east) / 2, -90, (west + east) / 2 + 0.001, 90))
        found, shapes, values = map(np.concatenate, zip(*map(within, windows), strict=True))
        order = np.unique(found, return_index=True)[1]
        shapes, values = shapes[order], values[order]
        kept = (values >= 0) & ~shapely.is_missing(shapes)
        shapes, values = shapes[kept], values[kept].astype(float)
        if not (is_shifted or may_jump):
            return _repaired(shapes, path), values
        shapes = longitudes.around_greenwich(_repaired(longitudes.unwrapped(shapes), path))
        kept = shapely.intersects(shapely.envelope(shapes), shapely.box(*bounds))
        return shapes[kept], values[kept]

    extent = features.bounds
    if is_shifted:
        extent = (west - 360, south, east - 360, north) if west >= 180 else (-180, south, 180, north)
    return Polygons(read, extent, crs), codes


def _of_gdal(path: Path, source: ClassMap) -> _Features:
    try:
        codecs.lookup(source.encoding or "utf-8")
    except LookupError:
        raise InputError(f"{path}: the encoding '{source.encoding}' is not known. Try utf-8 or cp1252.") from None
    with _reading(path, "cannot be read as a vector file ({}). For a raster, leave out `field:`."):
        address = _address(path, source.layer)
        how: dict[str, Any] = {"layer": _layer(address, path, source.layer), "encoding": source.encoding}
        info = pyogrio.read_info(address, force_feature_count=True, force_total_bounds=True, **how)
    names = _fields(source, list(info["fields"]), path)

    def read(**which: Any) -> tuple[Index, Shapes, list[_Column]]:
        # The warnings are about rings that GDAL mends, and M values.
        with _reading(path, "is damaged or cut short ({})."), warnings.catch_warnings(action="ignore"):
            about, ids, stored, values = pyogrio.raw.read(address, columns=names, return_fids=True, **how, **which)
        by_name: dict[str, tuple[Any, str]] = dict(
            zip(about["fields"], zip(values, about["dtypes"], strict=True), strict=True)
        )
        shapes = shapely.from_wkb(stored, on_invalid="fix")
        return ids, shapes, [_as_codes(*by_name[name], not source.encoding) for name in names]

    fields = cache(lambda: read(read_geometry=False)[2])
    if info["driver"] != "GPKG" or source.encoding:  # then the text may be at fault, which is told at once
        unsure = [word for one in fields() for word in one.unmended]
        if unsure and info["driver"] == "ESRI Shapefile" and info["encoding"] != "UTF-8":
            note(f"{path}: reads as {some_of(unsure, 3)}. If these letters are wrong, give its `encoding:`.")
    bounds = info["total_bounds"] if info["features"] else None
    return _Features(fields, lambda near: read(bbox=near, force_2d=True), bounds, info["crs"], info["geometry_type"])


@contextmanager
def _reading(path: Path, fault: str) -> Iterator[None]:
    try:
        yield
    except UnicodeError as error:
        raise InputError(
            f"{path}: its text is not in the encoding that is stated. Give the right `encoding:`, such as cp1252."
        ) from error
    except _READ_ERRORS as error:
        raise InputError(f"{path}: {fault.format(error)}") from error


def _of_parquet(path: Path, source: ClassMap) -> _Features:
    import geopandas as gpd

    try:
        frame = gpd.read_parquet(path).reset_index()
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: cannot be read as GeoParquet ({str(error).splitlines()[0]}).") from error
    shapes = shapely.force_2d(frame.geometry.to_numpy())
    tree, kinds = shapely.STRtree(shapes), set(frame.geom_type.dropna())

    names = _fields(source, [name for name in frame if name not in ("index", frame.geometry.name)], path)
    fields = [_as_codes(frame[name]) for name in names]

    def within(bounds: Bounds) -> tuple[Index, Shapes, list[_Column]]:
        found = tree.query(shapely.box(*bounds))
        return found, shapes[found], [one._replace(positions=one.positions[found]) for one in fields]

    kind = "Polygon" if kinds & {"Polygon", "MultiPolygon"} else some_of(sorted(kinds))
    bounds = tuple(frame.total_bounds) if kinds else None
    return _Features(lambda: fields, within, bounds, frame.crs and frame.crs.to_wkt(), kind)


def read_attributes(path: Path) -> pd.DataFrame:
    """All of a dBase file."""
    try:
        return _in_utf8(pyogrio.read_dataframe(path, read_geometry=False))
    except _READ_ERRORS as error:
        raise InputError(f"{path}: cannot be read as an attribute table ({error}).") from error


def _as_utf8(text: str) -> str:
    """UTF-8 that was taken for a western code page. Other text is hardly ever valid as UTF-8.

    >>> _as_utf8("ForÃªt"), _as_utf8("Forêt")
    ('Forêt', 'Forêt')
    """
    for taken_for in ("latin-1", "cp1252"):
        with suppress(UnicodeError):
            return text.encode(taken_for).decode("utf-8")
    return text


def _in_utf8(table: pd.DataFrame) -> pd.DataFrame:
    for name in table.select_dtypes(exclude="number"):
        words = [word for word in table[name].unique() if isinstance(word, str) and not word.isascii()]
        if mended := {word: _as_utf8(word) for word in words if _as_utf8(word) != word}:
            table[name] = table[name].map(mended).fillna(table[name])
    return table


def _as_codes(values: Any, stored_as: str = "", mends: bool = False) -> _Column:
    """GDAL gives whole numbers and switches as floats if there is a blank among them."""
    positions, distinct = pd.factorize(values)
    if stored_as.startswith(("int", "bool")):
        distinct = distinct.astype(stored_as)
    texts = list(map(str, distinct.tolist()))
    mended = {text: _as_utf8(text) for text in texts if mends and not text.isascii()}
    unmended = [text for text, own in mended.items() if text == own]
    return _Column([*(code_text(mended.get(text, text)) or None for text in texts), None], positions, unmended)


def _address(path: Path, layer: str | None) -> str:
    """GDAL finds a zipped shapefile by itself only at the top of its archive."""
    if path.suffix.lower() != ".zip":
        return str(path)
    with zipfile.ZipFile(path) as archive:
        names = [name for name in archive.namelist() if not name.startswith("__MACOSX")]
    members = [name for name in names if name.lower().endswith((".shp", ".gpkg", ".geojson"))]
    members += sorted({name[: name.index(".gdb/") + 4] for name in names if ".gdb/" in name})
    members = [name for name in members if Path(name).stem == layer] or members
    if len(members) != 1:
        raise InputError(
            f"{path}: must hold one map, or `layer:` must name one. It holds: {some_of(members or names)}."
        )
    return f"/vsizip/{path}/{members[0]}"


def _layer(address: str, path: Path, wanted: str | None) -> str:
    layers = [name for name, geometry in pyogrio.list_layers(address) if geometry]
    if wanted in layers or (wanted is None and len(layers) == 1):
        return wanted or layers[0]
    cause = f"has no layer '{wanted}'" if wanted else f"has {len(layers)} layers with geometry"
    raise InputError(f"{path}: {cause}. Name one with `layer:`. Its layers are: {some_of(layers)}.")


def _fields(source: ClassMap, fields: list[str], path: Path) -> list[str]:
    return list(dict.fromkeys(_field(name, fields, path) for name in (source.field, source.fallback_field) if name))


def _field(wanted: str, fields: list[str], path: Path) -> str:
    found = [wanted] if wanted in fields else [one for one in fields if squashed(_as_utf8(one)) == squashed(wanted)]
    if len(found) != 1:
        known = f"Its fields are: {some_of(fields, 40)}." if fields else "It has no attributes: is its .dbf missing?"
        raise InputError(f"{path}: has no field '{wanted}'. {known}")
    return found[0]


def _repaired(shapes: Shapes, path: Path) -> Shapes:
    """Valid polygons that cover all that the originals did, whether rings cross or parts overlap."""
    invalid = ~shapely.is_valid(shapes)
    if invalid.any():
        note(f"{path}: invalid polygons were repaired.")
        shapes[invalid] = shapely.make_valid(shapes[invalid], method="structure", keep_collapsed=False)
    for position in np.flatnonzero(shapely.get_type_id(shapes) == shapely.GeometryType.GEOMETRYCOLLECTION):
        parts = shapely.get_parts(shapely.get_parts(shapes[position]))
        shapes[position] = shapely.MultiPolygon([part for part in parts if isinstance(part, shapely.Polygon)])
    return shapes
