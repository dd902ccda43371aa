"""Gathering what the atlas shows."""

from collections.abc import Sequence
from concurrent.futures import Executor, Future, ThreadPoolExecutor, wait
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import podzol
from podzol.core import blanks, layout
from podzol.core.settings.config import Config
from podzol.io.output.large_tables import coded, groups_of, in_parts, row_count
from podzol.io.output.work_files import write_text
from podzol.pipeline.engine.job import Job
from podzol.pipeline.plan.regions import region_sets
from podzol.pipeline.plan.results import topics_of
from podzol.pipeline.stages.atlas.files import Describer
from podzol.pipeline.stages.atlas.geography import Geography, in_km
from podzol.pipeline.stages.atlas.layers import Catalogue, described_blank, wording_of
from podzol.pipeline.stages.atlas.levels import CLOSE_UP, COUNTRIES, SLIVER, Level, cell_areas, grid_title, units_of
from podzol.pipeline.stages.atlas.load_functions import LoadFunctions
from podzol.pipeline.stages.atlas.pixels import write_pyramid
from podzol.pipeline.stages.atlas.regions import write_regions
from podzol.pipeline.stages.atlas.text import page_text, source_title
from podzol.pipeline.stages.atlas.values import TopicValues
from podzol.pipeline.stages.grid_maps import read_backdrop
from podzol.pipeline.stages.summaries import Summary
from podzol.report import places
from podzol.report.atlas import basemap, data_script, downloads
from podzol.report.atlas.page import render
from podzol.report.atlas.plain import spaced
from podzol.report.figures.charts import COLOURS
from podzol.spatial.grids import grid_of
from podzol.spatial.points import EQUAL_AREA, Points

_FOLDER = Path(layout.ATLAS).parent
_SITES_AT_ONCE = 20_000_000  # over all threads; with only one, nothing is done beside it
_TITLE = "Atlas of forest soil acidification"


def atlas(job: Job) -> None:
    config, sites = job.whole_config, _read_sites(job)
    topics, is_of_plots = topics_of(config), bool(config.sources.plots)
    summaries = [Summary.of(topic) for topic in topics]
    catalogue = Catalogue(config, topics, wording_of(config))
    geography = Geography(sites, None if is_of_plots else read_backdrop(job).domain_shape)
    by = partial(groups_of, job.input("receptors"), sites)
    levels = [
        *(Level(grid.name, "cells", by(grid.columns), grid) for grid in map(grid_of, config.grids)),
        Level(CLOSE_UP, "plots" if is_of_plots else "patches", by(["site" if is_of_plots else "patch"])),
        Level(COUNTRIES, "countries", by(["country"])),
    ]
    families: list[dict[str, Any]] = []
    with ThreadPoolExecutor(threads := max(1, min(job.threads, _SITES_AT_ONCE // len(sites)))) as pool:
        drawn = pool.submit(_write_geography, job, levels, geography)
        wait([drawn] * (threads == 1))
        has_functions, written = _write_functions(job, LoadFunctions(job, topics, by([])), levels), list[Future[None]]()
        for name in (names := dict.fromkeys(topic.family for topic in topics)):
            job.tell_progress(len(families), len(names), "kinds of result")
            members = [TopicValues.of(one, levels, sites) for one in summaries if one.topic.family == name]
            families.append(catalogue.family(members))
            for task in written:  # so that the values of at most two kinds are held
                task.result()
            written = _write_values(job, members, families[-1], pool)
            wait(written * (threads == 1))
    for task in written:
        task.result()
    on_map, countries = drawn.result()

    scenarios = _scenarios(config)
    credits = [
        f"{source_title(name)}: {about['credit']}" for name, about in sorted(job.sources.items()) if about["credit"]
    ]
    about = {
        "title": config.maps.title or _TITLE,
        "credits": f"Made with podzol {podzol.__version__}. {'; '.join([*credits, basemap.CREDIT, places.CREDIT])}.",
        "scenarios": scenarios,
        "isPlots": is_of_plots,
        "countsPlots": is_of_plots and bool((sites["area_km2"] == 1).all()),
    }
    content = {
        "home": in_km(geography.home),
        "levels": on_map,
        "countries": countries,
        "regionSets": [write_regions(job, one, topics, partial(_write, job)) for one in region_sets(config).values()],
        "families": families,
        "layers": catalogue.layers,
        "atRisk": [(topic.family, one.name) for topic in topics for one in topic.at_risk],
        "hasLoadFunctions": has_functions,
        **_colours(is_of_plots),
    }
    _write(job, "atlas", about | content)

    titles = {one["name"]: one["title"] for one in scenarios}
    text = page_text(job, catalogue, summaries, titles, {one["code"]: one["name"] for one in countries})
    describer = Describer(catalogue, {one["name"]: one["title"] for one in on_map if one["kind"] == "cells"}, titles)
    paths = {path for path in job.record.inputs if not path.startswith("work/")}
    charts = {
        path: title for path, title, _ in describer.charts() if path in paths and Path(path).match("figures/*.png")
    }
    shown = {*charts, *(path for chapter in text["chapters"] for path in chapter["figures"])}
    downloads.write_list(_FOLDER, describer.downloads(paths, shown), "../")
    job.record.outputs = sorted([*job.record.outputs, (_FOLDER / downloads.LIST).as_posix()])
    page = {"version": podzol.__version__, "charts": charts, "area": sites["area_km2"].sum(), "site_count": len(sites)}
    for name, rendered in render(about | text | page).items():
        write_text(rendered, _FOLDER / name)


def _write(job: Job, name: str, content: object) -> None:
    """The record lets the next run remove what it no longer writes."""
    path = _FOLDER / f"data/{name}.js"
    write_text(data_script(name, content), path)
    if name != "atlas":  # which the rule names
        job.record.outputs.append(path.as_posix())


def _read_sites(job: Job) -> pd.DataFrame:
    """Part by part, since the soils' names take far more room as text."""
    path, known = job.input("receptors"), job.reference["soil_types"].set_index("soil_type")["name"]
    numbers, soils = np.empty((3, row_count(path))), np.empty(row_count(path), np.int32)
    names, start = dict[str, int](), 0
    for part in in_parts(path, ["lon", "lat", "area_km2", "soil_type"]):
        own, (codes, types) = slice(start, start := start + len(part)), coded(part["soil_type"].combine_chunks())
        x, y = Points.at(part["lon"].to_numpy(), part["lat"].to_numpy()).to(EQUAL_AREA)
        numbers[:, own] = part["area_km2"].to_numpy(), x, y
        named = (known.get(one, one) or "Unknown" for one in types)
        soils[own] = np.array([names.setdefault(name, len(names)) for name in named])[codes]
    sites = pd.DataFrame(numbers.T, columns=["area_km2", "x", "y"], copy=False)
    return sites.assign(soil_name=pd.Categorical.from_codes(soils, pd.Index(list(names))))


def _write_functions(job: Job, functions: LoadFunctions, levels: Sequence[Level]) -> bool:
    for level, content in functions.of(levels):
        _write(job, f"{level.name}/functions", content)
    return functions.table is not None


def _write_geography(
    job: Job, levels: Sequence[Level], geography: Geography
) -> tuple[list[dict[str, Any]], list[dict[str, Any]]]:
    """Gives the levels that can be mapped, and the countries."""
    on_map, (countries, outlines) = _write_levels(job, levels, geography), geography.countries(levels[-1])
    drawn = {"basemap": geography.drawn(), "places": geography.basemap.places(), "outlines": outlines}
    for name, content in drawn.items():
        _write(job, name, content)
    return on_map, countries


def _write_levels(job: Job, levels: Sequence[Level], geography: Geography) -> list[dict[str, Any]]:
    *grids, close, countries = levels
    sides = {level.name: float(np.sqrt(np.median(cell_areas(level)))) for level in grids}
    finest, sites = min(grids, key=lambda level: sides[level.name]), geography.sites
    for level in levels:
        _write(job, f"{level.name}/units", units_of(level, sites, countries, finest, geography.land_in_domain))
    own: dict[str, Any] = {"title": "plots", "size": 0}
    if close.kind == "patches":
        numbers, areas = close.groups.keys["patch"].to_numpy(), close.groups.areas
        own = write_pyramid(
            Path(layout.PATCHES), numbers, areas, lambda name, tile: _write(job, f"{CLOSE_UP}/pixels/{name}", tile)
        )
    return [
        *(
            {
                "name": one.name,
                "kind": one.kind,
                "title": grid_title(one.grid, sides[one.name]),
                "size": sides[one.name],
            }
            for one in grids
            if one.grid
        ),
        {"name": close.name, "kind": close.kind, **own},
    ]


def _write_values(
    job: Job, members: Sequence[TopicValues], family: dict[str, Any], pool: Executor
) -> list[Future[None]]:
    limits = {one["name"]: next(iter(one["legends"].values()))["limits"] for one in family["statistics"]}

    def write_column(values: TopicValues, column: str) -> None:
        for level, content in values.files(column, limits):
            _write(job, f"{level.name}/{values.summary.topic.name}/{values.of_column(column)[0].name}", content)

    columns = dict.fromkeys(one.column for one in members[0].summary.topic.statistics)
    return [pool.submit(write_column, values, column) for values in members for column in columns]


def _scenarios(config: Config) -> list[dict[str, Any]]:
    return [
        {
            "name": name,
            "title": one.title or spaced(name),
            "description": one.description,
            "historyUntil": one.from_year,
        }
        for name, one in config.scenarios.items()
    ]


def _colours(is_of_plots: bool) -> dict[str, Any]:
    empty = blanks.NO_PLOT if is_of_plots else blanks.NO_FOREST
    kinds = {"outside": blanks.OUTSIDE, "noForest": empty, "other": blanks.NOT_MODELLED}
    return {
        "sea": basemap.SEA,
        "blanks": {name: described_blank(one) for name, one in kinds.items()},
        "sliver": f"drawn smaller: under {100 * SLIVER:g}\N{NO-BREAK SPACE}% forest",
        "lineColours": COLOURS,
    }
