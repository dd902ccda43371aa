"""Painting results back onto the lattice, block by block."""

from collections.abc import Mapping
from contextlib import ExitStack
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from podzol.core import layout
from podzol.core.blanks import EMPTY_CODE, NOT_MODELLED_CODE, Blank
from podzol.core.errors import InputError, some_of
from podzol.core.quantities import QUANTITIES, Array, Mask
from podzol.core.statistic import Statistic
from podzol.io.output.blank_codes import SiteBlanks, of_groups
from podzol.io.output.cloud_optimised import NODATA, cloud_optimised
from podzol.io.output.geotiffs import bands_of, canvas_of, stored_blocks
from podzol.io.output.large_tables import row_count, year_by_year, years_of
from podzol.io.output.map_output import cf_attributes
from podzol.io.output.table_output import column_names
from podzol.io.output.work_files import write_text
from podzol.modelling.topics import Topic
from podzol.pipeline.engine.job import Job
from podzol.pipeline.plan.pictures import Picture, pictures_of
from podzol.pipeline.plan.results import topics_of
from podzol.pipeline.stages.grid_maps import read_backdrop, sources_of
from podzol.report.figures.legends import legend_for
from podzol.report.figures.map_figures import MapPage, Panel
from podzol.report.figures.page import Caption
from podzol.report.figures.saving import save
from podzol.report.qgis_styles import raster_style
from podzol.spatial.lattice import lattice
from podzol.spatial.overlay.pixel_kernels import looked_up
from podzol.spatial.statistics import Groups

_OF_A_STAND = ("patch", "area_km2", "soil_type", "leaf_type", "species")


def paint(job: Job) -> None:
    topic, pictures = pictures_of(job.whole_config, topics_of(job.whole_config))[job.subject]
    columns = [name for name in column_names(job.input("receptors")) if name in _OF_A_STAND]
    is_by_stand = any(picture.by == "dominant" for picture in pictures)
    sites, whole = job.read("receptors", columns if is_by_stand else ["patch", "area_km2"]), lattice(job.config.domain)
    patches, backdrop, bands = Groups(sites, ["patch"]), read_backdrop(job), bands_of(job.input("patches"))
    with ExitStack() as stack:
        rasters = []
        for picture in pictures:
            values, codes = _values(job, topic, picture)
            is_counted = _is_dominant(sites) if picture.by == "dominant" else np.ones(len(sites), dtype=bool)
            means = patches.mean(np.where(is_counted, values, np.nan))
            how = "mean over the soil association" if picture.by == "mean" else "of the dominant soil type"
            subject = f"{QUANTITIES[picture.variable].description}, {how}"
            sources = sources_of(job, topic, picture.variable)
            names = [str(picture.year or picture.variable)] if len(bands) == 1 else bands
            tags = {"title": topic.full_title, **job.metadata_for(sources), **cf_attributes(picture.variable, subject)}
            levels = stack.enter_context(cloud_optimised(Path(picture.path), canvas_of(whole, names, "float32"), tags))
            rasters.append((levels, _by_patch(patches, np.nan_to_num(means, nan=NODATA).astype("<f4"), NODATA)))

            statistic, kinds = Statistic(picture.variable, "mean", picture.variable), topic.blanks_of(picture.variable)
            legend = legend_for(statistic, means, job.config.maps.styles)
            write_text(raster_style(legend), Path(layout.style_of(picture.path)))
            panels = _panels(bands, backdrop.patches, patches, means, codes * is_counted, kinds)
            areas = dict(enumerate(np.bincount(codes, sites["area_km2"])))
            page = MapPage(statistic, None, backdrop, job.config.maps, kinds, areas)
            when = f", {picture.year}" if picture.year else ""
            caption = Caption.of(sources, f"{topic.full_title}{when}, on pixels of {whole.resolution:,g} m")
            save(page.figure(panels, caption, legend, subject), picture.figures)
        for level, place, numbers in stored_blocks(job.input("patches"), partial(job.tell_progress, things="blocks")):
            if numbers.max():
                for levels, by_patch in rasters:
                    levels[level].store(place, looked_up(by_patch, numbers))


def _panels(
    bands: list[str], shown: Array, patches: Groups, means: Array, codes: Array, kinds: Mapping[int, Blank]
) -> list[Panel]:
    """`shown` has the patch of each pixel of the figure, by band."""
    why, mainly = (
        _by_patch(patches, of_groups(patches, codes, kinds, harmful_first), NOT_MODELLED_CODE)
        for harmful_first in (True, False)
    )
    why[0] = mainly[0] = EMPTY_CODE
    by_patch = _by_patch(patches, means, np.nan), why, mainly
    return [
        Panel(band * (len(bands) > 1), *(one.take(numbers, mode="clip") for one in by_patch))
        for band, numbers in zip(bands, shown, strict=True)
    ]


def _values(job: Job, topic: Topic, picture: Picture) -> tuple[Array, Array]:
    """By site, with the codes of its blanks."""
    numbers = [
        name
        for name in column_names(job.input("table"))
        if name in QUANTITIES and QUANTITIES[name].kind in ("number", "integer", "switch")
    ]
    if picture.variable not in numbers:
        raise InputError(
            f"maps.paint: {job.input('table')} has no number {picture.variable}. It has: {some_of(numbers, 99)}."
        )
    table = job.input("table")
    count = row_count(Path(layout.RECEPTORS))
    years = years_of(table, count)
    if picture.year and picture.year not in years:
        raise InputError(f"maps.paint: {table} begins after {picture.year}.")
    counts, row = (count, len(years) or 1), years.index(picture.year) if picture.year else 0
    values = next(year_by_year(table, picture.variable, *counts, [row]))
    return values, SiteBlanks(table, *counts, [row]).codes(topic.blanks_of(picture.variable), values, row)


def _is_dominant(sites: pd.DataFrame) -> Mask:
    """The largest stand on the largest soil type of each patch."""
    stands = sites.groupby([name for name in sites if name != "area_km2"], dropna=False)
    stand, area = stands.ngroup().to_numpy(), stands["area_km2"].transform("sum")
    largest = sites.groupby(["patch", "soil_type"])["area_km2"].transform("sum").groupby(sites["patch"])
    on_largest = sites["soil_type"] == sites["soil_type"][largest.transform("idxmax")].to_numpy()
    chosen = (area * on_largest).groupby(sites["patch"]).transform("idxmax")
    return stand == stand[chosen]


def _by_patch(patches: Groups, values: Array, absent: float) -> Array:
    """Indexed by patch number; the last element serves the higher numbers, of patches that were left out."""
    by_patch = np.full(patches.keys["patch"].max() + 2, absent, dtype=values.dtype)
    by_patch[patches.keys["patch"]] = values
    return by_patch
