"""Area-weighted statistics of sites, by grid cell, country or any other grouping."""

from collections.abc import Iterable, Sequence
from functools import cached_property
from importlib import import_module
from itertools import pairwise
from types import ModuleType

import numpy as np
import pandas as pd

from podzol.core.quantities import Array, Index, Mask
from podzol.core.statistic import Statistic

WHOLE_DOMAIN = "all"  # in place of a country
_SLACK = 1e-9  # of the area: a share that is reached but for rounding counts as reached


def _plain(values: Array | Index, dtype: type = np.float64) -> Array:
    """Kernels are compiled anew for each kind of array, and pandas gives read-only ones."""
    view: Array = np.ascontiguousarray(values, dtype).view()
    view.flags.writeable = False
    return view


def _loops() -> ModuleType:
    return import_module("podzol.spatial.ranking")  # Numba is slow to import


def _ascending(values: Array, area: Array) -> Index:
    keys, bits = np.empty(len(values), dtype=np.int64), len(values).bit_length()
    order = keys[: _loops().sort_keys(values, area, bits, keys)]
    order.sort()
    return order if _loops().to_sites(order, values, bits) else order[np.argsort(values[order], kind="stable")]


def _ratio(total: Array, weight: Array) -> Array:
    return np.divide(total, weight, np.full(len(weight), np.nan), where=weight > 0)


def _numbered(table: pd.DataFrame) -> tuple[Index, pd.DataFrame]:
    """The position of each row among the distinct ones, and these in their order."""
    grouped = table.groupby(list(table.columns), dropna=False)
    return grouped.ngroup().to_numpy(), grouped.size().index.to_frame(index=False)


def _numbered_in_parts(parts: Iterable[pd.DataFrame], count: int) -> tuple[Index, pd.DataFrame]:
    of_row, limits, distinct = np.empty(count, np.int64), [0], []
    for numbers, own in map(_numbered, parts):
        of_row[limits[-1] : limits[-1] + len(numbers)] = numbers
        limits.append(limits[-1] + len(numbers))
        distinct.append(own)
    if limits[-1] != count:
        raise ValueError(f"{limits[-1]} rows for {count} sites")
    numbers, keys = _numbered(pd.concat(distinct))
    for (first, end), own in zip(pairwise(limits), distinct, strict=True):
        of_row[first:end], numbers = numbers[of_row[first:end]], numbers[len(own) :]
    return of_row, keys


class Groups:
    """Sites with their areas, grouped by some columns. These may come in `parts`, and are then never held whole."""

    def __init__(self, sites: pd.DataFrame, by: Sequence[str], parts: Iterable[pd.DataFrame] | None = None) -> None:
        self._area = _plain(sites["area_km2"].to_numpy())
        if not by:
            of_site, self.keys = np.zeros(len(sites), np.int64), pd.DataFrame(index=[0])
        elif parts is None:
            of_site, self.keys = _numbered(sites[list(by)])
        else:
            of_site, self.keys = _numbered_in_parts(parts, len(sites))
        self.of_site: Index = _plain(of_site, np.int64)

    def summarise(
        self, values: Array, statistics: Sequence[Statistic], order: Index | None = None
    ) -> dict[Statistic, Array]:
        """Statistics of one column by group. Groupings may share the `order` that `ascending` gives."""
        ranks = [one for one in statistics if one.kind == "percentile"]
        results = (
            dict(zip(ranks, self.percentiles(values, [one.level for one in ranks], order), strict=True))
            if ranks
            else {}
        )
        for one in statistics:
            if one.kind == "mean":
                results[one] = self.mean(values)
            elif one.kind == "share":
                results[one] = self.share(values > one.level)
            elif one.kind == "dominant":
                areas = np.array([self._total(self._area * (values == code)) for code in one.classes])
                results[one] = np.where(areas.any(axis=0), areas.argmax(axis=0) + 1, np.nan)
            elif one.kind != "percentile":
                results[one] = self.areas if one.kind == "area" else self._total(np.ones(len(self._area)))
        return results

    def ascending(self, values: Array) -> Index:
        """The sites that have a value and an area, in the order of their values. It holds for any grouping."""
        return _ascending(self._by_site(values), self._area)

    def mean(self, values: Array) -> Array:
        return _ratio(*_loops().weighted_sums(self._by_site(values), self._area, self.of_site, len(self.keys)).T)

    def share(self, chosen: Mask) -> Array:
        """Of each group's area."""
        return _ratio(np.bincount(self.of_site[chosen], self._area[chosen], len(self.keys)), self.areas)

    @cached_property
    def areas(self) -> Array:
        return self._total(self._area)

    def percentiles(self, values: Array, levels: Sequence[float] | Array, order: Index | None = None) -> Array:
        """The lowest value at or below which each percentage of a group's area lies, by level and group.

        >>> sites = pd.DataFrame({"area_km2": [4.0, 6.0, 90.0]})
        >>> Groups(sites, []).percentiles(np.array([1.0, 2.0, 3.0]), [4, 5, 50]).ravel()
        array([1., 2., 3.])
        """
        shares, rows = np.unique(np.array(levels, dtype=float) / 100 - _SLACK, return_inverse=True)
        values, area = self._by_site(values), self._area
        if not len(values) or not len(shares):
            return np.full((len(rows), len(self.keys)), np.nan)
        if order is None and len(self.keys) == 1:
            values, area = map(_plain, _loops().near_shares(values, area, shares))
        order = _ascending(values, area) if order is None else order
        sites = _loops().sites_at_shares(order, area, self.of_site, len(self.keys), shares)[rows]
        return np.where(sites >= 0, values[sites] if len(values) else np.nan, np.nan)

    def _by_site(self, values: Array) -> Array:
        if np.shape(values) != self._area.shape:  # a kernel would read beyond them
            raise ValueError(f"{np.shape(values)} values for {len(self._area)} sites")
        return _plain(values)

    def _total(self, values: Array) -> Array:
        return np.bincount(self.of_site, values, len(self.keys))
