"""From results by site to statistics by cell and country, and their maps."""

from pathlib import Path

import numpy as np
import pandas as pd

from podzol.core import layout
from podzol.core.blanks import NOT_MODELLED_CODE
from podzol.core.credits import Credits, stand_in_notice
from podzol.core.intervals import Interval
from podzol.core.quantities import QUANTITIES, Array
from podzol.core.statistic import Statistic
from podzol.io.output.blank_codes import SiteBlanks, of_empty_cells, of_groups
from podzol.io.output.large_tables import coded, groups_of, in_parts, year_by_year, years_of
from podzol.io.output.map_output import Maps, write_geotiff, write_netcdf
from podzol.io.output.table_output import column_names
from podzol.io.output.work_files import read_arrays, write_arrays, write_text
from podzol.modelling.flags import flag_counts
from podzol.modelling.topics import Topic
from podzol.pipeline.engine.job import Job
from podzol.pipeline.plan.results import topics_of
from podzol.report.figures.backdrop import Backdrop
from podzol.report.figures.legends import legend_for
from podzol.report.figures.map_figures import MapPage, Panel
from podzol.report.figures.page import Caption
from podzol.report.figures.saving import save
from podzol.report.qgis_styles import raster_style
from podzol.spatial.grids import Extent, grid_of
from podzol.spatial.statistics import WHOLE_DOMAIN, Groups

RANKS = np.linspace(0, 100, 101)
_MOST_PANELS = 8


def read_backdrop(job: Job) -> Backdrop:
    return Backdrop(**read_arrays(job.input("backdrop")))


def topic_of(job: Job) -> Topic:
    """The rule's `shape` parameter, not the config keys, makes it rerun when its statistics change."""
    return next(topic for topic in topics_of(job.whole_config) if topic.name == job.subject)


def sources_of(job: Job, topic: Topic, column: str) -> Credits:
    """What a column rests on: the overlay, its model inputs and its scenario."""
    files = [layout.RECEPTORS, layout.DEPOSITION.format(scenario=topic.scenario)]
    return job.sources_of(topic.rests_on.get(column), files)


def maps(job: Job) -> None:
    topic, grids, table = topic_of(job), [grid_of(choice) for choice in job.config.grids], job.input("table")
    sites = job.read("receptors", ["area_km2"])
    whole, countries, *by_grid = (
        groups_of(job.input("receptors"), sites, keys) for keys in ([], ["country"], *(grid.columns for grid in grids))
    )
    mapped = years = years_of(table, len(sites))
    if topic.is_by_year and "year" in column_names(table):  # it holds the years of the traces too
        mapped = [year for year in years if year in job.config.years.report] or years[-1:]
    backdrop, rows = read_backdrop(job), [years.index(year) for year in mapped] or [0]
    reasons = SiteBlanks(table, len(sites), len(years) or 1, rows)
    kinds = {one.column: topic.blanks_of(one.column, len(backdrop.plots) > 0) for one in topic.statistics}

    found: dict[Groups, dict[Statistic, list[Array]]] = {one: {} for one in (whole, countries, *by_grid)}
    blanks: dict[Groups, dict[str, list[Array]]] = {one: {} for one in by_grid}
    main_blanks: dict[Groups, dict[str, list[Array]]] = {one: {} for one in by_grid}
    ranks: dict[str, list[Array]] = {}
    blank_areas: dict[str, Array] = {}
    charted = np.ones(len(sites), dtype=bool)
    if job.inputs("inputs"):
        charted = ~job.read("inputs", ["calcareous"])["calcareous"].to_numpy()
    solved, in_charts = charted.copy(), Groups(sites.mul(charted, axis=0), [])
    sampled = read_arrays(job.input("sampled")) if job.inputs("sampled") else {}
    named = dict(zip(found, ["whole", "countries", *(f"grid.{grid.name}" for grid in grids)], strict=True))
    for number, column in enumerate(kinds):
        own = [one for one in topic.statistics if one.column == column]
        read = own[0].stands_on if isinstance(own[0], Interval) else column
        for row, values in enumerate(year_by_year(table, read, len(sites), len(years) or 1)):
            job.tell_progress(number * (len(years) or 1) + row, len(kinds) * (len(years) or 1), "columns and years")
            solved &= ~np.isnan(values)
            if not own[0].classes:
                ranks.setdefault(column, []).append(in_charts.percentiles(values, RANKS)[:, 0])
            if row not in rows:
                continue
            order = whole.ascending(values) if any(one.kind == "percentile" for one in own) else None
            for groups in found:
                if read == column:
                    by_statistic = groups.summarise(values, own, order)
                else:
                    by_statistic = {one: sampled[f"{named[groups]}.{one.name}"][row] for one in own}
                for statistic, by_group in by_statistic.items():
                    found[groups].setdefault(statistic, []).append(by_group)
            has_gaps = any(one.is_of_values for one in own)
            codes = reasons.codes(kinds[column], values, row) if has_gaps else np.zeros(len(sites), dtype=np.int8)
            blank_areas[column] = np.bincount(codes, sites["area_km2"], len(kinds[column]) + 1)  # of the last year
            for cells in by_grid:
                blanks[cells].setdefault(column, []).append(of_groups(cells, codes, kinds[column]))
                if any(kind.is_harmful for kind in kinds[column].values()):
                    largest = of_groups(cells, codes, kinds[column], harmful_first=False)
                    main_blanks[cells].setdefault(column, []).append(largest)

    for grid, cells in zip(grids, by_grid, strict=True):
        i, j = (cells.keys[name].to_numpy() for name in grid.columns)
        extent = Extent.around(grid, i, j)
        spread = {one: extent.spread(i, j, np.array(found[cells][one])) for one in topic.statistics}
        empty = of_empty_cells(extent, backdrop.domain_shape)
        empty[extent.positions_of(backdrop.centres(backdrop.is_left_out, grid.crs))] = NOT_MODELLED_CODE
        why, mainly = (_on_cells(empty, extent, i, j, one[cells]) for one in (blanks, main_blanks))
        on_grid = Maps(extent, mapped, spread, why, kinds, mainly)
        _write(job, topic, on_grid)
        _draw(job, topic, on_grid, backdrop, blank_areas)

    flagged = _flagged_areas(table, sites["area_km2"], len(years) or 1)
    summary = {
        "years": np.array(years, dtype=int),
        "mapped_years": np.array(mapped, dtype=int),
        "countries": np.array([WHOLE_DOMAIN, *countries.keys["country"]], dtype=str),
        "areas": np.array([sites["area_km2"].sum(), *countries.areas]),
        "flags": np.array(list(flagged), dtype=str),
        "flagged_areas": np.array(list(flagged.values())),
        **({"charted": np.packbits(charted), "solved": np.packbits(solved)} if topic.is_dynamic else {}),
        **{f"statistic.{one.name}": np.hstack([found[whole][one], found[countries][one]]) for one in topic.statistics},
        **{f"notice.{one.name}": stand_in_notice(sources_of(job, topic, one.column)) for one in topic.statistics},
        **{f"ranks.{name}": np.array(by_year) for name, by_year in ranks.items() if name in QUANTITIES},
        **{f"blank_areas.{name}": areas for name, areas in blank_areas.items()},
    }
    write_arrays(summary, Path(topic.summary))


def _on_cells(empty: Array, extent: Extent, i: Array, j: Array, codes: dict[str, list[Array]]) -> dict[str, Array]:
    """Codes by column, year and occupied cell, as maps that have those of `empty` elsewhere."""
    maps = {column: np.repeat(empty[None], len(by_year), axis=0) for column, by_year in codes.items()}
    for column, by_cell in maps.items():
        by_cell[:, j - extent.j[0], i - extent.i[0]] = codes[column]
    return maps


def _flagged_areas(table: Path, areas: pd.Series, year_count: int) -> dict[str, float]:
    """In the last year."""
    if "flag" not in column_names(table):
        return {}
    codes, start, labels = [], 0, dict[str | None, int]()
    for part in in_parts(table, ["flag"]):
        own, named = coded(part["flag"].combine_chunks())
        numbers = np.array([labels.setdefault(label or "", len(labels)) for label in named], dtype=np.int32)
        codes.append(numbers[own[(-1 - start) % year_count :: year_count]])
        start += len(part)
    by_code = areas.groupby(np.concatenate(codes)).sum()
    return flag_counts(pd.Series(list(labels))[by_code.index], by_code)


def _write(job: Job, topic: Topic, maps: Maps) -> None:
    grid = maps.extent.grid
    title = f"{topic.full_title}, on {grid.name}"
    sources = {one: sources_of(job, topic, one.column) for one in topic.statistics}
    notices = {one: stand_in_notice(own) for one, own in sources.items()}
    together = {name: about for own in sources.values() for name, about in own.items()}
    write_netcdf(maps, Path(topic.netcdf(grid.name)), {"title": title, **job.metadata_for(together)}, notices)
    for statistic, own in sources.items():
        path = topic.geotiff(grid.name, statistic.name)
        write_geotiff(maps, statistic, Path(path), {"title": title, **job.metadata_for(own)})
        legend = legend_for(statistic, maps.values[statistic], job.config.maps.styles)
        write_text(raster_style(legend, len(maps.years) or 1), Path(layout.style_of(path)))


def _draw(job: Job, topic: Topic, maps: Maps, backdrop: Backdrop, blank_areas: dict[str, Array]) -> None:
    shown = np.unique(np.linspace(0, max(len(maps.years), 1) - 1, _MOST_PANELS).round().astype(int))
    for statistic in map(topic.statistic, topic.headlines):
        column, panels = statistic.column, [Panel.of(maps, statistic, row) for row in shown]
        areas = {} if maps.years else dict(enumerate(blank_areas[column]))
        page = MapPage(statistic, maps.extent, backdrop, job.config.maps, maps.kinds[column], areas)
        figure = page.figure(panels, Caption.of(sources_of(job, topic, column), topic.full_title))
        save(figure, topic.figures(maps.extent.grid.name, statistic.name))
