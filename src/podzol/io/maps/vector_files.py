"""Vector files that GDAL reads, and GeoParquet."""

import codecs
import hashlib
import warnings
import zipfile
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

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


class _Features(NamedTuple):
    """`within` gives the numbers and shapes of those that touch some bounds; `attributes` has them by number."""

    attributes: pd.DataFrame
    within: Callable[[Bounds], tuple[Index, Shapes]]
    bounds: Bounds | None
    crs: object
    geometry_type: str


def open_polygons(path: Path, source: ClassMap, is_mapped: Callable[[str], bool]) -> tuple[Polygons, list[str]]:
    """The polygons, whose values index the list of the field's distinct codes."""
    features = _of_parquet(path, source) if path.suffix.lower() in _PARQUET else _of_gdal(path, source)
    if not len(features.attributes) or features.bounds is None:
        raise InputError(f"{path}: holds no polygons.")
    if "Point" in features.geometry_type or "Line" in features.geometry_type:
        raise InputError(f"{path}: holds {features.geometry_type} features, but the overlay needs polygons.")
    texts = [_as_codes(column) for _, column in features.attributes.items()]
    texts = texts or [pd.Series("", features.attributes.index, dtype="str")]
    text = texts[0].mask(texts[0].isin(set(NO_CODES) - set(source.classes)), texts[-1]).fillna(texts[-1])
    numbers, codes = pd.factorize(
        text.where(~text.isin([code for code in text.dropna().unique().tolist() if not is_mapped(code)]))
    )
    value_of = pd.Series(numbers, features.attributes.index)
    crs = known_crs(source.crs, features.crs, path)
    west, south, east, north = map(float, features.bounds)
    in_degrees = CRS(crs).is_geographic and west >= -361 and east <= 361
    is_shifted, may_jump = in_degrees and east > 180.001, in_degrees and east - west > longitudes.JUMP

    def read(bounds: Bounds) -> tuple[Shapes, Array]:
        windows = [bounds, *[(bounds[0] + 360, bounds[1], bounds[2] + 360, bounds[3])] * is_shifted]
        if may_jump:  # a ring that jumps crosses the map's middle
            windows.append(((west + east) / 2, -90, (west + east) / 2 + 0.001, 90))
        found, shapes = map(np.concatenate, zip(*map(features.within, windows), strict=True))
        ids, order = np.unique(found, return_index=True)
        shapes, values = shapes[order], value_of[ids].to_numpy()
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
    return Polygons(read, extent, crs), codes.tolist()


def _of_gdal(path: Path, source: ClassMap) -> _Features:
    try:
        codecs.lookup(source.encoding or "utf-8")
    except LookupError:
        raise InputError(f"{path}: the encoding '{source.encoding}' is not known. Try utf-8 or cp1252.") from None
    try:
        address = _address(path, source.layer)
        layer = _layer(address, path, source.layer)
        info = pyogrio.read_info(address, layer=layer, force_total_bounds=True, encoding=source.encoding)
        fields = _fields(source, list(info["fields"]), path)
        how = {
            "read_geometry": False,
            "fid_as_index": True,
            "use_arrow": info["driver"] == "GPKG" and not source.encoding,
        }
        attributes = pyogrio.read_dataframe(address, layer=layer, columns=fields, encoding=source.encoding, **how)[
            fields
        ]
    except UnicodeError as error:
        raise InputError(
            f"{path}: its text is not in the encoding that is stated. Give the right `encoding:`, such as cp1252."
        ) from error
    except _READ_ERRORS as error:
        raise InputError(
            f"{path}: cannot be read as a vector file ({error}). For a raster, leave out `field:`."
        ) from error
    if not source.encoding:
        is_guessed = info["driver"] == "ESRI Shapefile" and info["encoding"] != "UTF-8"
        words = map(str, pd.unique(attributes.to_numpy().ravel()) if is_guessed else [])
        if unsure := [word for word in words if not word.isascii() and _as_utf8(word) == word]:
            note(f"{path}: reads as {some_of(unsure, 3)}. If these letters are wrong, give its `encoding:`.")
        attributes = _in_utf8(attributes)

    def within(bounds: Bounds) -> tuple[Index, Shapes]:
        try:
            with warnings.catch_warnings(action="ignore"):  # about rings that GDAL mends, and M values
                _, ids, stored, _ = pyogrio.raw.read(
                    address,
                    layer=layer,
                    columns=[],
                    bbox=bounds,
                    force_2d=True,
                    return_fids=True,
                    encoding=source.encoding,
                )
        except _READ_ERRORS as error:
            raise InputError(f"{path}: is damaged or cut short ({error}).") from error
        return ids, shapely.from_wkb(stored, on_invalid="fix")

    return _Features(attributes, within, info["total_bounds"], info["crs"], info["geometry_type"])


def _of_parquet(path: Path, source: ClassMap) -> _Features:
    import geopandas as gpd

    try:
        frame = gpd.read_parquet(path).reset_index()
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: cannot be read as GeoParquet ({str(error).splitlines()[0]}).") from error
    shapes = shapely.force_2d(frame.geometry.to_numpy())
    tree, kinds = shapely.STRtree(shapes), set(frame.geom_type.dropna())

    def within(bounds: Bounds) -> tuple[Index, Shapes]:
        found = tree.query(shapely.box(*bounds))
        return found, shapes[found]

    fields = _fields(source, [name for name in frame if name not in ("index", frame.geometry.name)], path)
    kind = "Polygon" if kinds & {"Polygon", "MultiPolygon"} else some_of(sorted(kinds))
    bounds = tuple(frame.total_bounds) if kinds else None
    return _Features(pd.DataFrame(frame[fields]), within, bounds, frame.crs and frame.crs.to_wkt(), kind)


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


def _as_codes(column: pd.Series) -> pd.Series:
    if column.dtype.kind in "iu" and not column.hasnans:
        return column.astype("str")
    numbers, distinct = pd.factorize(column)
    return pd.Series(
        np.array([*(code_text(one) or None for one in distinct.tolist()), None])[numbers], column.index, dtype="str"
    )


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


def digests_of_windows(polygons: Polygons, codes: Sequence[str], windows: Mapping[str, Bounds]) -> dict[str, str]:
    """Of the outlines, classes and order of the polygons that reach into each window."""
    shapes, values = polygons.read(polygons.bounds)
    own = [
        hashlib.sha256(outline + codes[int(value)].encode()).digest()
        for outline, value in zip(shapely.to_wkb(shapes), values, strict=True)
    ]
    tree = shapely.STRtree(shapes)
    return {
        name: hashlib.sha256(
            b"".join([polygons.crs.encode(), *(own[at] for at in np.sort(tree.query(shapely.box(*window))))])
        ).hexdigest()[:16]
        for name, window in windows.items()
    }
