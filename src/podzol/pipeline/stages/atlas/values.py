"""A topic's values and kinds of blank on every level, a file per level and column."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from podzol.core.blanks import Blank
from podzol.core.intervals import Interval
from podzol.core.quantities import Array
from podzol.core.statistic import Statistic
from podzol.io.output.blank_codes import SiteBlanks, of_groups
from podzol.io.output.large_tables import year_by_year
from podzol.io.output.map_output import read_maps
from podzol.io.output.table_output import column_names
from podzol.pipeline.stages.atlas.levels import Level
from podzol.pipeline.stages.summaries import Summary
from podzol.report.atlas import packed, shortened

_OF_SITES = ("mean", "share", "percentile", "dominant")


@dataclass(frozen=True)
class TopicValues:
    """Cells and countries have the values of the NetCDF files and the tables. Patches and plots are summed up here."""

    summary: Summary
    levels: Sequence[Level]
    sites: pd.DataFrame
    columns: list[str]  # of the topic's table
    on_grids: dict[str, dict[Statistic, Array]]  # by year and cell
    reasons: SiteBlanks

    @classmethod
    def of(cls, summary: Summary, levels: Sequence[Level], sites: pd.DataFrame) -> "TopicValues":
        """Reads the NetCDF files at once, since threads may not."""
        topic, on_grids = summary.topic, {}
        for level in levels:
            if level.grid:
                maps, (i, j) = read_maps(Path(topic.netcdf(level.name)), level.grid, topic.statistics), level.indices
                rows, columns = j - maps.extent.j[0], i - maps.extent.i[0]
                on_grids[level.name] = {one: values[:, rows, columns] for one, values in maps.values.items()}
        reasons = SiteBlanks(Path(topic.table), len(sites), len(summary.years) or 1, _mapped_positions(summary))
        return cls(summary, levels, sites, column_names(Path(topic.table)), on_grids, reasons)

    def of_column(self, column: str) -> list[Statistic]:
        return [one for one in self.summary.topic.statistics if one.column == column]

    def _site_column(self, statistic: Statistic) -> str | None:
        """The column that it sums up. A range is no sum of its sites' ranges, but a plot is a single site."""
        column = statistic.column
        if isinstance(statistic, Interval):
            column = f"{column}_{statistic.part}" if self._is_of_plots and statistic.kind == "mean" else ""
        return column if statistic.kind in _OF_SITES and column.partition("=")[0] in self.columns else None

    @property
    def _is_of_plots(self) -> bool:
        return any(level.kind == "plots" for level in self.levels)

    def close_up(self, statistic: Statistic) -> Statistic | None:
        """What stands for it at full resolution. Most percentiles by year give way to the mean, to save room."""
        if not self._site_column(statistic):
            return None
        is_plain = statistic.kind == "percentile" and statistic.name not in self.summary.topic.headlines
        means = [one for one in self.of_column(statistic.column) if one.kind == "mean"]
        gives_way = is_plain and (self._is_of_plots or len(self.summary.arrays["mapped_years"]) > 1)
        return means[0] if means and gives_way else statistic

    def _by_site(self, column: str) -> Iterator[tuple[int, Array]]:
        """The position and the values of each mapped year."""
        positions, table = _mapped_positions(self.summary), Path(self.summary.topic.table)
        by_year = year_by_year(table, column, len(self.sites), len(self.summary.years) or 1, positions)
        return zip(positions, by_year, strict=True)

    def files(self, column: str, limits: dict[str, tuple[float, ...]]) -> Iterator[tuple[Level, dict[str, Any]]]:
        """`limits` are those of each statistic's classes."""
        statistics, close_up = self.of_column(column), next(one for one in self.levels if one.is_close_up)
        close: dict[Statistic, list[Array]] = {one: [] for one in statistics if self.close_up(one) == one}
        first, kinds = statistics[0], self.summary.topic.blanks_of(column)
        source = first.stands_on if isinstance(first, Interval) else self._site_column(first)
        by_site: list[Array] = []  # the kinds of blank, by year
        for name in filter(None, {source, *map(self._site_column, close)}):
            own = [one for one in close if self._site_column(one) == name]
            for position, by_year in self._by_site(name):
                for one, summed in _summed_up(close_up, own, by_year, limits).items():
                    close[one].append(summed)
                if name == source:
                    codes = self.reasons.codes(kinds, by_year, position)
                    by_site.append(by_site[-1] if by_site and np.array_equal(codes, by_site[-1]) else codes)
        present = [code for code in kinds if any((codes == code).any() for codes in by_site)]
        for level in self.levels:
            content: dict[str, Any] = {}
            if level.kind == "countries":
                values = {one: self.summary.arrays[f"statistic.{one.name}"] for one in statistics}
                content["blankAreas"] = {code: packed(self._areas(level, by_site, code)) for code in present}
            elif level.grid:
                values = {one: self.on_grids[level.name][one] for one in statistics}
            elif close:
                values = {one: np.array(by_year) for one, by_year in close.items()}
            else:
                continue
            if present:
                content |= _blanks(level, by_site, {code: kinds[code] for code in present})
            yield level, content | {"values": {one.name: packed(array) for one, array in values.items()}}

    def _areas(self, countries: Level, by_site: Sequence[Array], code: int) -> Array:
        """By year, of the whole domain and each country."""
        groups, area = countries.groups, self.sites["area_km2"].to_numpy()
        masks = (codes == code for codes in by_site)
        areas = np.array([np.bincount(groups.of_site[own], area[own], len(groups.keys)) for own in masks])
        return np.column_stack([areas.sum(axis=1), areas])


def _mapped_positions(summary: Summary) -> list[int]:
    return [summary.years.index(year) for year in summary.arrays["mapped_years"]] or [0]


def _blanks(level: Level, by_year: Sequence[Array], kinds: Mapping[int, Blank]) -> dict[str, Any]:
    """Each unit's kind of blank, and the per cent of its forest that is of this kind."""
    groups, codes, shares = level.groups, list[Array](), list[Array]()
    for year, by_site in enumerate(by_year):
        is_as_before = year and by_site is by_year[year - 1]
        codes.append(codes[-1] if is_as_before else of_groups(groups, by_site, kinds))
        shares.append(shares[-1] if is_as_before else groups.share(by_site == codes[-1][groups.of_site]))
    percent = np.round(100 * np.nan_to_num(shares, nan=1)).clip(1)
    before = [(0, 0), (int(level.kind == "countries"), 0)]  # the whole domain
    return {"blanks": packed(np.pad(codes, before), "uint8"), "blankShares": packed(np.pad(percent, before), "uint8")}


def _summed_up(
    level: Level, statistics: list[Statistic], values: Array, limits: dict[str, tuple[float, ...]]
) -> dict[Statistic, Array]:
    exact = level.groups.summarise(values, statistics)
    return exact if level.kind == "plots" else {one: shortened(own, limits[one.name]) for one, own in exact.items()}
