"""Places, and their coordinates in any system."""

from dataclasses import dataclass, field
from functools import cache

import numpy as np
from pyproj import CRS, Transformer

from podzol.core.quantities import Array, Index, Mask

LONLAT = "EPSG:4326"
EQUAL_AREA = "EPSG:3035"
Bounds = tuple[float, float, float, float]


@cache
def transformer(source: str, target: str) -> Transformer:
    return Transformer.from_crs(source, target, always_xy=True)


@cache
def canonical(crs: str) -> str:
    """One spelling for the two systems whose coordinates are always at hand."""
    system = CRS(crs)
    return next((known for known in (LONLAT, EQUAL_AREA) if system.equals(known, ignore_axis_order=True)), crs)


def bounds_in(bounds: Bounds, source: str, target: str) -> Bounds:
    if canonical(source) == canonical(target):
        return bounds
    return transformer(source, target).transform_bounds(*bounds, densify_pts=200)


@dataclass(frozen=True)
class Tile:
    """A rectangle of the lattice. Rows count southward and columns eastward from the projection's origin."""

    first_row: int
    first_column: int
    height: int
    width: int
    resolution: float
    part_of: "Tile | None" = None

    @property
    def bounds(self) -> Bounds:
        left, top, size = self.first_column, -self.first_row, self.resolution
        return left * size, (top - self.height) * size, (left + self.width) * size, top * size

    @property
    def shape(self) -> tuple[int, int]:
        return self.height, self.width

    def part(self, rows: range, columns: range) -> "Tile":
        first_row, first_column = self.first_row + rows.start, self.first_column + columns.start
        return Tile(first_row, first_column, len(rows), len(columns), self.resolution, self.part_of or self)

    def centres(self, pixels: Index) -> "Points":
        """Of the pixels with some flat indices."""
        rows, columns = np.divmod(pixels, self.width)
        x, y = self.first_column + columns + 0.5, -(self.first_row + rows + 0.5)
        return Points({EQUAL_AREA: (x * self.resolution, y * self.resolution)})


@dataclass(frozen=True)
class Points:
    """Places that remember each transformation."""

    _coordinates: dict[str, tuple[Array, Array]] = field(repr=False)

    @classmethod
    def at(cls, lon: Array, lat: Array) -> "Points":
        return cls({LONLAT: (np.asarray(lon, dtype=float), np.asarray(lat, dtype=float))})

    def __len__(self) -> int:
        return len(next(iter(self._coordinates.values()))[0])

    def to(self, crs: str) -> tuple[Array, Array]:
        crs = canonical(crs)
        if crs not in self._coordinates:
            source = EQUAL_AREA if crs == LONLAT else LONLAT
            self._coordinates[crs] = transformed(*self.to(source), source, crs)
        return self._coordinates[crs]

    def take(self, chosen: Mask | Index) -> "Points":
        return Points({crs: (x[chosen], y[chosen]) for crs, (x, y) in self._coordinates.items()})


def transformed(x: Array, y: Array, source: str, target: str) -> tuple[Array, Array]:
    if canonical(source) == canonical(target):
        return x, y
    # pyproj would take a single point for a scalar.
    single = x.size == 1
    new_x, new_y = transformer(source, target).transform(*((x.item(), y.item()) if single else (x, y)))
    return np.reshape(new_x, x.shape), np.reshape(new_y, y.shape)
