"""Inputs that vary by site and year, held without ever spelling out every site in every year."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Protocol, Self

import numpy as np
from numpy.typing import ArrayLike

from podzol.core.quantities import Array, Index

_YEARS_AT_ONCE = 64


class Driver(Protocol):
    """An input of a dynamic model."""

    def take(self, sites: Index) -> Self: ...

    def window(self, years: ArrayLike) -> tuple[Array, Index, Array]:
        """A table by year and curve, each site's curve, and each site's factor."""


Drivers = Mapping[str, Driver]


def values_of(driver: Driver, years: ArrayLike) -> Array:
    """A driver's values, by year and site."""
    table, curve, scale = driver.window(years)
    return table.take(curve, axis=1) * scale


def year_by_year(drivers: Drivers, years: range) -> Iterator[dict[str, Array]]:
    """The values of all, by site."""
    for some in (years[first : first + _YEARS_AT_ONCE] for first in range(0, len(years), _YEARS_AT_ONCE)):
        windows = {name: driver.window(some) for name, driver in drivers.items()}
        for row in range(len(some)):
            yield {name: table[row].take(curve) * scale for name, (table, curve, scale) in windows.items()}


@dataclass(frozen=True)
class Series:
    """Each site follows one of some curves, times its own scale: linear between years, level outside them.

    >>> series = Series.shared([1990, 2000], [100.0, 50.0], scale=[1.0, 2.0])
    >>> series.at([1980, 1995, 2050]).tolist()
    [[100.0, 200.0], [75.0, 150.0], [50.0, 100.0]]
    """

    years: Array
    curves: Array  # by year and curve
    curve: Index
    scale: Array

    @classmethod
    def shared(cls, years: ArrayLike, values: ArrayLike, scale: ArrayLike) -> "Series":
        scale = np.asarray(scale, dtype=float)
        curves = np.asarray(values, dtype=float)[:, None]
        return cls(np.asarray(years, dtype=float), curves, np.zeros(len(scale), dtype=np.int64), scale)

    @classmethod
    def per_site(cls, years: ArrayLike, values: Array) -> "Series":
        count = values.shape[1]
        return cls(np.asarray(years, dtype=float), values, np.arange(count), np.ones(count))

    def take(self, sites: Index) -> "Series":
        return replace(self, curve=self.curve[sites], scale=self.scale[sites])

    def times(self, factor: Array) -> "Series":
        return replace(self, scale=self.scale * factor)

    def at(self, years: ArrayLike) -> Array:
        """Values by year and site."""
        return values_of(self, years)

    def window(self, years: ArrayLike) -> tuple[Array, Index, Array]:
        if len(self.years) == 1 == self.curves.shape[1]:  # level, as a model gives it year after year
            return np.full((np.size(years), 1), self.curves[0, 0], float), self.curve, self.scale
        position = np.interp(np.asarray(years, dtype=float), self.years, np.arange(len(self.years)))
        before = position.astype(np.int64)
        followed, curve = None, self.curve
        if self.curves.shape[1] > 2 * len(curve):  # picking curves is slower than copying them all
            followed, curve = np.unique(curve, return_inverse=True)

        def at_knots(knots: Index) -> Array:
            return self.curves[knots] if followed is None else self.curves[np.ix_(knots, followed)]

        table, between = at_knots(before).astype(float, copy=False), np.flatnonzero(position > before)
        table[between] += (position - before)[between, None] * (at_knots(before[between] + 1) - table[between])
        return table, curve, self.scale

    def split_by(self, groups: Index) -> tuple["Series", Index]:
        """The same values on curves that no two groups share, and the group of each curve."""
        count = groups.max() + 1
        pairs, curve = np.unique(self.curve * count + groups, return_inverse=True)
        return replace(self, curves=self.curves[:, pairs // count], curve=curve), pairs % count

    def curves_at(self, years: ArrayLike) -> Array:
        """Values by year and curve."""
        return Series.per_site(self.years, self.curves).at(years)
