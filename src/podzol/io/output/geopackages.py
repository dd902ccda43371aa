"""GeoPackages, with the styles that QGIS takes from them."""

import sqlite3
from collections.abc import Iterable, Mapping
from contextlib import closing
from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd
import pyarrow as pa
import shapely
from pyproj import CRS

from podzol.core.quantities import Array
from podzol.io.files import FORMAT_VERSION, replacing

_VERSION = "1.2"  # GDAL before 3.7 warns of later ones
_STYLES = """
CREATE TABLE layer_styles (
    id INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL, f_table_catalog TEXT(256), f_table_schema TEXT(256),
    f_table_name TEXT(256), f_geometry_column TEXT(256), styleName TEXT, styleQML TEXT, styleSLD TEXT,
    useAsDefault BOOLEAN, description TEXT, owner TEXT(30), ui TEXT(30), update_time DATETIME
);
INSERT INTO gpkg_contents (table_name, data_type, identifier, srs_id)
VALUES ('layer_styles', 'attributes', 'layer_styles', 0);
"""


@dataclass(frozen=True)
class Layer:
    name: str
    fields: pd.DataFrame
    shapes: Array
    kind: str  # Point or Polygon
    crs: str
    styles: Mapping[str, str] = field(default_factory=dict)  # by name; the first is the one it opens with


def write_geopackage(layers: Iterable[Layer], path: Path, metadata: Mapping[str, str]) -> None:
    styles = []
    with replacing(path, RuntimeError, sqlite3.Error) as partial:
        for layer in layers:
            _write_layer(layer, partial, {"podzol_format": FORMAT_VERSION, **metadata})
            styles += [(layer.name, name, text, at == 0) for at, (name, text) in enumerate(layer.styles.items())]
        if styles:
            with closing(sqlite3.connect(partial)) as database, database:
                database.executescript(_STYLES)
                database.executemany(
                    "INSERT INTO layer_styles (f_table_catalog, f_table_schema, f_geometry_column, description, "
                    "f_table_name, styleName, styleQML, useAsDefault) VALUES ('', '', 'geom', '', ?, ?, ?, ?)",
                    styles,
                )


def _plain(column: pd.Series) -> pa.Array:
    """Classes, and all else that is no number, switch or date, become text."""
    return pa.array(column.astype("str") if column.dtype.kind == "O" else column, from_pandas=True)


def _write_layer(layer: Layer, path: Path, metadata: dict[str, str]) -> None:
    import pyogrio.raw  # it brings geopandas, which other maps do without

    taken = {str(name).casefold() for name in layer.fields}
    geometry = "geom_" if "geom" in taken else "geom"
    columns = {str(name): _plain(column) for name, column in layer.fields.items()}
    pyogrio.raw.write_arrow(
        pa.table(columns | {geometry: pa.array(shapely.to_wkb(layer.shapes), pa.binary())}),
        str(path),
        geometry_name=geometry,
        layer=layer.name,
        driver="GPKG",
        geometry_type=layer.kind,
        crs=CRS(layer.crs).to_wkt(),
        dataset_metadata=metadata,
        dataset_options={"VERSION": _VERSION},
        layer_options={
            "FID": "fid_" if "fid" in taken else "fid",
            "GEOMETRY_NAME": geometry,
        },
    )
    # The index comes last, and GDAL leaves it out silently when the disk is full.
    if len(layer.fields) and not pyogrio.read_info(path, layer.name)["capabilities"]["fast_spatial_filter"]:
        raise OSError("the spatial index is incomplete")
