"""Writing maps: CF NetCDF, Cloud-Optimised GeoTIFF and GeoPackage."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any

import cftime
import netCDF4
import numpy as np
import pandas as pd
import shapely
from affine import Affine
from pyproj import CRS

from podzol.core.blanks import EMPTY_CODE, Blank
from podzol.core.quantities import QUANTITIES, Array
from podzol.core.statistic import Statistic
from podzol.io.files import FORMAT_VERSION, replacing
from podzol.io.output.cloud_optimised import NODATA, Canvas, cloud_optimised
from podzol.io.output.geopackages import Layer, write_geopackage
from podzol.spatial.grids import Extent, Grid
from podzol.spatial.points import LONLAT, transformed

_TIME_UNITS, _CALENDAR = "days since 1900-01-01 00:00:00", "proleptic_gregorian"
_DEFLATED: dict[str, Any] = {"zlib": True, "complevel": 1}
# CF wants all of these, or none.
_NAMES_OF_THE_EARTH = (
    "reference_ellipsoid_name",
    "prime_meridian_name",
    "horizontal_datum_name",
    "geographic_crs_name",
)
# UDUNITS knows no equivalents, and takes `a` for the are.
_CF_UNITS = {
    "": "1",
    "eq/ha/yr": "mol ha-1 yr-1",
    "eq/m3": "mol m-3",
    "eq/m2": "mol m-2",
    "meq/kg": "mmol kg-1",
    "mm/yr": "mm yr-1",
    "mol/mol": "mol mol-1",
    "g/g": "g g-1",
    "kg C/ha/yr": "kg ha-1 yr-1",
    "mg N/L": "mg L-1",
    "degC d": "K d",
    "mm/K": "mm K-1",
}


@dataclass(frozen=True)
class Maps:
    """Statistics on a grid, each by year (one if `years` is empty), j and i.

    By column, `blanks` has the code of why some of a cell has no value, and `kinds` what the codes stand for.
    Results of earlier releases have neither. Where a harmful kind goes first, `main_blanks` has the largest.
    """

    extent: Extent
    years: Sequence[int]
    values: Mapping[Statistic, Array]
    blanks: Mapping[str, Array] = field(default_factory=dict)
    kinds: Mapping[str, Mapping[int, Blank]] = field(default_factory=dict)
    main_blanks: Mapping[str, Array] = field(default_factory=dict)

    @property
    def columns_with_gaps(self) -> list[str]:
        """Those in which a cell with forest can be blank."""
        return list(dict.fromkeys(one.column for one in self.values if one.is_of_values and one.column in self.blanks))

    def codes_in_forest(self, column: str) -> list[int]:
        found = [own[column] for own in (self.blanks, self.main_blanks) if column in own]
        return [code for code in self.kinds[column] if code > EMPTY_CODE and any((one == code).any() for one in found)]


def blank_name(column: str) -> str:
    return f"{column}_blank"


def main_blank_name(column: str) -> str:
    return f"{column}_main_blank"


def cf_attributes(quantity: str, description: str) -> dict[str, str]:
    unit = QUANTITIES[quantity].unit
    return {
        "long_name": description + (" (moles of charge)" if "eq" in unit else ""),
        "units": _CF_UNITS.get(unit, unit),
    }


def _cell_method(statistic: Statistic) -> str:
    if statistic.kind == "dominant":
        return "area: mode (weighted by forest area)"
    if statistic.kind == "percentile":
        return (
            "area: median" if statistic.level == 50 else f"area: point (area-weighted percentile {statistic.level:g})"
        )
    return "area: sum" if statistic.kind in ("area", "count") else "area: mean (weighted by forest area)"


def _class_names(statistic: Statistic) -> dict[str, Any]:
    codes = np.array(list(statistic.classes), dtype="f4")
    return {"flag_values": codes, "flag_meanings": " ".join(statistic.classes.values())} if len(codes) else {}


def write_netcdf(maps: Maps, path: Path, metadata: Mapping[str, str], notices: Mapping[Statistic, str]) -> None:
    """`notices` say which variables rest on stand-ins."""
    with replacing(path, RuntimeError) as partial, netCDF4.Dataset(partial, "w") as dataset:
        dataset.setncatts({"Conventions": "CF-1.8", "podzol_format": FORMAT_VERSION, **metadata})
        dataset.createDimension("bounds", 2)
        dimensions, coordinates = _write_axes(dataset, maps.extent)
        if maps.years:
            dimensions, coordinates = ("time", *dimensions), f"year {coordinates}"
            _write_time(dataset, maps.years)

        def add_codes(name: str, codes: Array, kinds: Mapping[int, Blank], about: str) -> None:
            variable = dataset.createVariable(name, "i1", dimensions, **_DEFLATED, fill_value=False)
            variable.setncatts({"long_name": about, "grid_mapping": "crs", "coordinates": coordinates})
            variable.setncatts(_blank_attributes(kinds))
            variable[:] = codes if maps.years else codes[0]

        for statistic, values in maps.values.items():
            variable = dataset.createVariable(statistic.name, "f4", dimensions, **_DEFLATED, fill_value=NODATA)
            variable.setncatts(cf_attributes(statistic.quantity, statistic.description))
            variable.setncatts(
                {"grid_mapping": "crs", "coordinates": coordinates, "cell_methods": _cell_method(statistic)}
            )
            variable.setncatts(
                _class_names(statistic) | ({"stand_in": notices[statistic]} if notices.get(statistic) else {})
            )
            variable[:] = np.where(np.isfinite(values), values, NODATA)[slice(None) if maps.years else 0]
            if statistic.column in maps.blanks:
                has_own = statistic.column in maps.columns_with_gaps
                variable.ancillary_variables = name = blank_name(statistic.column) if has_own else "blank"
                if name not in dataset.variables:
                    about = f"Why a cell, or some of its forest, has no {statistic.column if has_own else 'value'}"
                    add_codes(name, maps.blanks[statistic.column], maps.kinds[statistic.column], about)
        for column, codes in maps.main_blanks.items():
            about = f"Why most of a cell's forest without a {column} has none"
            add_codes(main_blank_name(column), codes, maps.kinds[column], about)


def _blank_attributes(kinds: Mapping[int, Blank]) -> dict[str, Any]:
    return {
        "flag_values": np.array([0, *kinds], dtype="i1"),
        "flag_meanings": " ".join(["no_blank", *(kind.name for kind in kinds.values())]),
        "podzol_blanks": json.dumps([vars(kind) for kind in kinds.values()]),
    }


def _add(dataset: netCDF4.Dataset, name: str, dimensions: tuple[str, ...], values: Any, **attributes: str) -> None:
    values = np.asarray(values)
    variable = dataset.createVariable(name, "i4" if values.dtype.kind == "i" else "f8", dimensions, **_DEFLATED)
    variable.setncatts(attributes)
    variable[:] = values


def _write_time(dataset: netCDF4.Dataset, years: Sequence[int]) -> None:
    def days(month: int, later: int) -> Array:
        dates = [cftime.datetime(year + later, month, 1, calendar=_CALENDAR) for year in years]
        return cftime.date2num(dates, _TIME_UNITS).astype(float)

    dataset.createDimension("time", len(years))
    attributes = {"standard_name": "time", "units": _TIME_UNITS, "calendar": _CALENDAR, "axis": "T"}
    _add(dataset, "time", ("time",), days(7, 0), bounds="time_bounds", **attributes)
    _add(dataset, "time_bounds", ("time", "bounds"), np.column_stack([days(1, 0), days(1, 1)]))
    _add(dataset, "year", ("time",), years, long_name="calendar year", units="1")


@cache
def grid_mapping(crs: str) -> dict[str, Any]:
    mapping = CRS(crs).to_cf()
    if mapping.get("grid_mapping_name") == "polar_stereographic":
        mapping.setdefault("latitude_of_projection_origin", np.copysign(90.0, mapping.get("standard_parallel", 1)))
    if "unknown" in map(mapping.get, _NAMES_OF_THE_EARTH):
        return {name: value for name, value in mapping.items() if name not in _NAMES_OF_THE_EARTH}
    return mapping


def _write_axes(dataset: netCDF4.Dataset, extent: Extent) -> tuple[tuple[str, ...], str]:
    """The dimensions of a map, and its auxiliary coordinates."""
    system = CRS(extent.grid.crs)
    dataset.createVariable("crs", "i4").setncatts(grid_mapping(extent.grid.crs))
    lonlat = [
        {"standard_name": "longitude", "long_name": "longitude", "units": "degrees_east"},
        {"standard_name": "latitude", "long_name": "latitude", "units": "degrees_north"},
    ]
    names = ("lon", "lat") if system.is_geographic else ("x", "y")
    for axis, (name, index, indices) in enumerate(zip(names, "ij", (extent.i, extent.j), strict=True)):
        metres = system.axis_info[0].unit_conversion_factor
        projected = {
            "standard_name": f"projection_{name}_coordinate",
            "units": "m" if metres == 1 else f"{metres} m",
        }
        edges = extent.edges[axis]
        dataset.createDimension(name, len(indices))
        attributes = lonlat[axis] if system.is_geographic else projected
        _add(
            dataset,
            name,
            (name,),
            extent.centres[axis],
            axis="XY"[axis],
            bounds=f"{name}_bounds",
            **attributes,
        )
        _add(dataset, f"{name}_bounds", (name, "bounds"), np.column_stack([edges[:-1], edges[1:]]))
        _add(dataset, index, (name,), indices, long_name=f"{extent.grid.name} cell index {index}", units="1")
    if system.is_geographic:
        return ("lat", "lon"), "i j"
    dataset.createDimension("corners", 4)
    centres, corners = (
        transformed(*np.meshgrid(*axes), extent.grid.crs, LONLAT) for axes in (extent.centres, extent.edges)
    )
    for name, centre, corner, attributes in zip(("lon", "lat"), centres, corners, lonlat, strict=True):
        _add(dataset, name, ("y", "x"), centre, bounds=f"{name}_bounds", **attributes)
        anticlockwise = [corner[:-1, :-1], corner[:-1, 1:], corner[1:, 1:], corner[1:, :-1]]
        _add(dataset, f"{name}_bounds", ("y", "x", "corners"), np.stack(anticlockwise, axis=-1))
    return ("y", "x"), "lat lon i j"


def write_geotiff(maps: Maps, statistic: Statistic, path: Path, metadata: Mapping[str, str]) -> None:
    """A band per year."""
    (x, y), size = maps.extent.edges, maps.extent.grid.cell_size
    bands = [str(year) for year in maps.years] or [statistic.name]
    tags = {**metadata, **cf_attributes(statistic.quantity, statistic.description)}
    if statistic.classes:
        tags["classes"] = ", ".join(f"{code} {name}" for code, name in statistic.classes.items())
    canvas = Canvas(maps.extent.shape, Affine(size, 0, x[0], 0, -size, y[-1]), maps.extent.grid.crs, bands)
    with cloud_optimised(path, canvas, tags) as levels:
        for level in levels:
            level.write(np.nan_to_num(maps.values[statistic][:, ::-1], nan=NODATA))


def write_cells(
    layers: Mapping[str, Maps],
    path: Path,
    metadata: Mapping[str, str],
    styles: Mapping[str, Mapping[str, str]] | None = None,
) -> None:
    """A GeoPackage layer per topic: the cells with forest, and a field per statistic and year."""
    write_geopackage(
        (_cells(name, maps, (styles or {}).get(name, {})) for name, maps in layers.items()), path, metadata
    )


def _cells(name: str, maps: Maps, styles: Mapping[str, str]) -> Layer:
    has_forest = [~np.isnan(values) for values in maps.values.values()]
    has_forest += [maps.blanks[column] > EMPTY_CODE for column in maps.columns_with_gaps]
    rows, columns = np.nonzero(np.any([by_year.any(axis=0) for by_year in has_forest], axis=0))
    by_year = {statistic.name: values[:, rows, columns] for statistic, values in maps.values.items()}
    for column in filter(maps.codes_in_forest, maps.columns_with_gaps):
        names = np.array([None, *(kind.name for kind in maps.kinds[column].values())])
        by_year[blank_name(column)] = names[maps.blanks[column][:, rows, columns]]
        if column in maps.main_blanks:
            by_year[main_blank_name(column)] = names[maps.main_blanks[column][:, rows, columns]]
    suffixes = [f"_{year}" for year in maps.years] or [""]
    fields = {"i": maps.extent.i[columns], "j": maps.extent.j[rows]} | {
        key + suffix: values for key in by_year for suffix, values in zip(suffixes, by_year[key], strict=True)
    }
    x, y = maps.extent.edges
    shapes = shapely.box(x[columns], y[rows], x[columns + 1], y[rows + 1])
    return Layer(name, pd.DataFrame(fields), shapes, "Polygon", maps.extent.grid.crs, styles)


def _with_gaps(values: Array) -> Array:
    values[values == NODATA] = np.nan
    return values


def read_maps(path: Path, grid: Grid, statistics: Sequence[Statistic]) -> Maps:
    """Maps that `write_netcdf` wrote."""
    with netCDF4.Dataset(path) as dataset:
        dataset.set_auto_maskandscale(False)  # which takes longer than the reading
        years = dataset["year"][:].tolist() if "year" in dataset.variables else []
        own = Extent(grid, *(dataset[name][:].astype(np.int64) for name in "ij"))
        blanks = {
            one.column: dataset[dataset[one.name].ancillary_variables]
            for one in statistics
            if "ancillary_variables" in dataset[one.name].ncattrs()
        }
        return Maps(
            own,
            years,
            {one: _with_gaps(dataset[one.name][:]).reshape(-1, *own.shape) for one in statistics},
            {column: np.asarray(codes[:]).reshape(-1, *own.shape) for column, codes in blanks.items()},
            {
                column: {code: Blank(**kind) for code, kind in enumerate(json.loads(codes.podzol_blanks), 1)}
                for column, codes in blanks.items()
            },
            {
                column: np.asarray(dataset[main_blank_name(column)][:]).reshape(-1, *own.shape)
                for column in blanks
                if main_blank_name(column) in dataset.variables
            },
        )
