"""A raster's value at any points, with the nearest value where it has none."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
import scipy
from affine import Affine

from podzol.core.quantities import Array, Index, Mask
from podzol.spatial.points import EQUAL_AREA, Bounds, Points, transformed

_BLOCK = 2048  # source pixels read at once, along each side
_TIES = 8


@dataclass(frozen=True)
class Sample:
    """Values at points, NaN where there is none; which are a neighbour's; and where polygons disagree."""

    values: Array
    filled: Mask
    overlapped: Mask | None = None


@dataclass(frozen=True)
class Stored:
    """A raster's cells in the type of its file, which spares converting them.

    `blank` is no data. Any other value within `limits` is what the raster's own `read` gives.
    """

    read: Callable[[slice, slice], Array]
    blank: float = np.nan
    limits: tuple[float, float] = (-np.inf, np.inf)


@dataclass(frozen=True)
class Raster:
    """`read` gives the values in some rows and columns, with NaN for no data."""

    read: Callable[[slice, slice], Array]
    shape: tuple[int, int]
    transform: Affine
    crs: str
    stored: Stored | None = None

    @property
    def bounds(self) -> Bounds:
        height, width = self.shape
        x, y = self._place(np.array([0.0, 0, height, height]), np.array([0.0, width, 0, width]))
        return x.min(), y.min(), x.max(), y.max()

    def sample(self, points: Points, fill_distance: float = 0) -> Sample:
        """The value of the cell that holds each point, or of the nearest within a distance in metres."""
        rows, columns = (np.floor(position) for position in self.position(*points.to(self.crs)))
        values = np.full(len(points), np.nan)
        inside = np.flatnonzero((rows >= 0) & (rows < self.shape[0]) & (columns >= 0) & (columns < self.shape[1]))
        for block in _blocks(rows, columns, inside):
            row, column = rows[block].astype(np.int64), columns[block].astype(np.int64)
            top, left = row.min(), column.min()
            window = self.read(slice(top, row.max() + 1), slice(left, column.max() + 1))
            values[block] = window[row - top, column - left]
        lacking = np.isnan(values)
        if fill_distance and lacking.any():
            values[lacking] = self.nearest_values(points.take(lacking), fill_distance)
        return Sample(values, lacking & ~np.isnan(values))

    def nearest_values(self, points: Points, reach: float) -> Array:
        """For points in gaps. NaN where nothing lies within reach."""
        rows, columns = (np.floor(position) for position in self.position(*points.to(self.crs)))
        values = np.full(len(points), np.nan)
        for block in _blocks(rows, columns, np.flatnonzero(np.isfinite(rows + columns))):
            values[block] = self._nearest_in_block(points.take(block), reach)
        return values

    def position(self, x: Array, y: Array) -> tuple[Array, Array]:
        """Rows and columns, with their fractions."""
        a, b, c, d, e, f = self.transform[:6]
        with np.errstate(invalid="ignore"):
            if b == d == 0:  # dividing keeps a point on a cell's edge exactly there
                return (y - f) / e, (x - c) / a
            return (a * (y - f) - d * (x - c)) / (a * e - b * d), (e * (x - c) - b * (y - f)) / (a * e - b * d)

    def _place(self, rows: Array, columns: Array) -> tuple[Array, Array]:
        a, b, c, d, e, f = self.transform[:6]
        return a * columns + b * rows + c, d * columns + e * rows + f

    def _on_lattice(self, rows: Array, columns: Array) -> Array:
        return np.stack(transformed(*self._place(rows, columns), self.crs, EQUAL_AREA), axis=-1)

    def _nearest_in_block(self, points: Points, reach: float) -> Array:
        """Among the cells with the nearest centres, that whose edge is nearest; the first on a tie."""
        values = np.full(len(points), np.nan)
        places = np.column_stack(points.to(EQUAL_AREA))
        (top, bottom), (left, right) = self._surroundings(places, reach)
        if top >= bottom or left >= right:
            return values
        window = self.read(slice(top, bottom), slice(left, right))
        valid = np.pad(~np.isnan(window), 1)
        enclosed = valid[:-2, 1:-1] & valid[2:, 1:-1] & valid[1:-1, :-2] & valid[1:-1, 2:]
        rows, columns = np.nonzero(valid[1:-1, 1:-1] & ~enclosed)
        centres = self._on_lattice(rows + top + 0.5, columns + left + 0.5)
        placed = np.isfinite(centres).all(axis=1)
        if not placed.any():
            return values
        rows, columns, centres = rows[placed], columns[placed], centres[placed]
        half_diagonal = np.nanmax(
            np.linalg.norm(self._on_lattice(rows + top + 0.0, columns + left + 0.0) - centres, axis=1)
        )
        _, near = scipy.spatial.KDTree(centres).query(places, k=_TIES, distance_upper_bound=reach + 1.5 * half_diagonal)
        found = np.flatnonzero(near[:, 0] < len(centres))
        near = np.sort(np.where(near[found] < len(centres), near[found], near[found, :1]), axis=1)
        own_row, own_column = (position[found, None] for position in self.position(*points.to(self.crs)))
        edge = self._on_lattice(
            np.clip(own_row, rows[near] + top, rows[near] + top + 1),
            np.clip(own_column, columns[near] + left, columns[near] + left + 1),
        )
        distance = np.linalg.norm(edge - places[found, None], axis=-1).round(3)
        best = near[np.arange(len(found)), distance.argmin(axis=1)]
        values[found] = np.where(distance.min(axis=1) <= reach, window[rows[best], columns[best]], np.nan)
        return values

    def _surroundings(self, places: Array, reach: float) -> list[tuple[int, int]]:
        """The rows and columns that hold all cells within reach of the places."""
        step = max(reach / 4, 100)
        coarse = np.unique(np.floor(places / step).view(np.complex128)).view(np.float64).reshape(-1, 1, 2)
        corners = (coarse + 0.5) * step + (1.2 * reach + step) * np.array([[-1, -1], [-1, 1], [1, -1], [1, 1]])
        positions = self.position(*transformed(corners[..., 0].ravel(), corners[..., 1].ravel(), EQUAL_AREA, self.crs))
        return [
            (int(np.clip(np.nanmin(position) - 3, 0, size)), int(np.clip(np.nanmax(position) + 4, 0, size)))
            for position, size in zip(positions, self.shape, strict=True)
        ]


def _blocks(rows: Array, columns: Array, chosen: Index) -> Iterator[Index]:
    """The chosen points, grouped by the block of the raster that they fall in."""
    if not len(chosen):
        return
    key = np.floor(rows[chosen] / _BLOCK) * 2**20 + np.floor(columns[chosen] / _BLOCK)
    if key.min() == key.max():
        yield chosen
        return
    order = np.argsort(key, kind="stable")
    yield from np.split(chosen[order], np.flatnonzero(np.diff(key[order])) + 1)
