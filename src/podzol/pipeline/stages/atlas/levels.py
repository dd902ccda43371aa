"""The units on which the atlas shows results: cells, then patches or plots, and countries."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import pandas as pd
import shapely

from podzol.core.quantities import Array, Index
from podzol.report.atlas import packed
from podzol.report.atlas.basemap import KM
from podzol.report.atlas.plain import uncapitalised
from podzol.spatial.grids import BUILT_IN, Grid
from podzol.spatial.points import EQUAL_AREA, LONLAT, transformed
from podzol.spatial.statistics import Groups

CLOSE_UP, COUNTRIES = "lattice", "countries"  # no grid may have these names
SLIVER = 0.1  # the share of forest in a cell's land below which the cell is drawn smaller
_SMALLEST = 0.3  # of a cell's side
_SOILS_SHOWN = 5
_LEAST_AREA = 1e-12  # km², so that a plot without an area still has its place and soil
_SITES_AT_ONCE = 500_000
_PROBES = (np.arange(4) + 0.5) / 4


@dataclass(frozen=True)
class Level:
    name: str
    kind: Literal["cells", "patches", "plots", "countries"]
    groups: Groups
    grid: Grid | None = None

    @property
    def is_close_up(self) -> bool:
        return self.name == CLOSE_UP

    @property
    def indices(self) -> tuple[Array, Array]:
        i, j = self.groups.keys.to_numpy().T
        return i, j


def grid_title(grid: Grid, side_km: float) -> str:
    if grid.crs == LONLAT:
        return f"{grid.cell_size:g}° grid"
    if grid.name in BUILT_IN:
        return f"EMEP {grid.cell_size / KM:g} km grid"
    return f"{float(f'{side_km:.2g}'):g} km grid ({uncapitalised(grid.name).replace('_', ' ')})"


def _on_map(level: Level, along_x: Array, along_y: Array) -> Array:
    """Points at some fractions of each cell's sides, by cell, point and axis."""
    grid, (i, j) = level.grid, level.indices
    assert grid
    x, y = (
        grid.origin[0] + (i[:, None] + along_x) * grid.cell_size,
        grid.origin[1] + (j[:, None] + along_y) * grid.cell_size,
    )
    return np.stack(transformed(x, y, grid.crs, EQUAL_AREA), axis=-1)


def corners_of(level: Level) -> Array:
    """Anticlockwise, also where the grid's axes are mirrored."""
    corners = _on_map(level, np.array([0, 1, 1, 0]), np.array([0, 0, 1, 1]))
    return corners if shapely.LinearRing(corners[0]).is_ccw else corners[:, ::-1]


def cell_areas(level: Level) -> Array:
    return shapely.area(shapely.polygons(corners_of(level))) / KM**2


def _scales(level: Level, forest_km2: Array, land: shapely.Geometry) -> Array:
    """The side at which each cell is drawn, as a fraction, so that a sliver's size goes with its forest."""
    probes = _on_map(level, np.tile(_PROBES, len(_PROBES)), np.repeat(_PROBES, len(_PROBES)))
    on_land = shapely.contains_xy(land, probes[..., 0], probes[..., 1]).mean(axis=1).clip(0.25)
    return np.sqrt(forest_km2 / (on_land * cell_areas(level) * SLIVER)).clip(_SMALLEST, 1)


def _summed(keys: Array, areas: Array) -> tuple[Array, Array]:
    """The distinct keys, and the area of each."""
    position, distinct = pd.factorize(keys)
    return distinct, np.bincount(position, areas.clip(_LEAST_AREA))


def _largest(of_site: Array, labels: Array, areas: Array, count: int) -> tuple[Array, Array]:
    """The labels with the most area in each unit, and their shares of it, by unit and rank."""
    span = int(labels.max()) + 1
    parts = (slice(first, first + _SITES_AT_ONCE) for first in range(0, len(areas), _SITES_AT_ONCE))
    by_part = [_summed(of_site[own] * span + labels[own], areas[own]) for own in parts]
    pairs, sums = _summed(*map(np.concatenate, zip(*by_part, strict=True)))
    unit, label = np.divmod(pairs, span)
    order = np.lexsort((label, -sums, unit))
    sums, unit, label = sums[order], unit[order], label[order]
    rank = np.arange(len(unit)) - np.searchsorted(unit, unit)
    found, shares = np.zeros((2, unit[-1] + 1, count))
    kept = rank < count
    found[unit[kept], rank[kept]] = label[kept]
    shares[unit[kept], rank[kept]] = (sums / np.bincount(unit, sums).clip(1e-300)[unit])[kept]
    return found, shares


def _soils(groupings: Sequence[Index], sites: pd.DataFrame) -> dict[str, Any]:
    """Of the units of each grouping in turn."""
    names, areas = sites["soil_name"].cat, sites["area_km2"].to_numpy()
    soils, shares = np.hstack([_largest(one, names.codes.to_numpy(), areas, _SOILS_SHOWN) for one in groupings])
    return {
        "soilNames": list(names.categories),
        "soils": packed(soils, "int32"),
        "soilShares": packed(np.round(100 * shares), "uint8"),
    }


def units_of(
    level: Level, sites: pd.DataFrame, countries: Level, finest: Level, land: shapely.Geometry | None
) -> dict[str, Any]:
    """Where the units are, and what they hold. Without `land`, no cell counts as a sliver."""
    of_site, areas = level.groups.of_site, sites["area_km2"].to_numpy()
    forest = level.groups.areas
    if level.kind == "countries":  # the whole domain comes first
        return {
            "area": packed(np.append(forest.sum(), forest)),
            **_soils([np.zeros(len(of_site), np.int64), of_site], sites),
        }
    weights = areas.clip(_LEAST_AREA)
    x, y = (np.bincount(of_site, weights * sites[name]) / np.bincount(of_site, weights) for name in "xy")
    lon, lat = transformed(x, y, EQUAL_AREA, LONLAT)
    own: dict[str, Any] = {}
    if level.grid:
        middles = _on_map(level, np.array([0.5]), np.array([0.5]))[:, 0]
        lon, lat = transformed(middles[:, 0], middles[:, 1], EQUAL_AREA, LONLAT)
        scales = np.ones(len(forest)) if land is None else _scales(level, forest, land)
        own = {"corners": packed(corners_of(level) / KM), "scale": packed(scales)}
    else:
        own = {"cell": packed(_largest(of_site, finest.groups.of_site, areas, 1)[0], "int32")}
    if level.kind == "plots":
        own["names"] = level.groups.keys["site"].tolist()
    return {
        **{
            name: packed(values)
            for name, values in {"x": x / KM, "y": y / KM, "lon": lon, "lat": lat, "area": forest}.items()
        },
        "country": packed(_largest(of_site, countries.groups.of_site, areas, 1)[0] + 1, "int32"),
        **_soils([of_site], sites),
        **own,
    }
