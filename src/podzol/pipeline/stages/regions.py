"""The forest of each region, and the countries' tables for regions."""

from pathlib import Path

import numpy as np
import pandas as pd

from podzol.core.errors import InputError, note, some_of
from podzol.core.quantities import Array
from podzol.core.statistic import Statistic
from podzol.io.maps import map_layers
from podzol.io.output.large_tables import year_by_year
from podzol.io.output.work_files import read_arrays, write_arrays
from podzol.io.places.areas import open_areas
from podzol.io.places.region_sites import read_regions
from podzol.modelling.topics import Topic
from podzol.pipeline.engine.job import Job
from podzol.pipeline.plan.regions import RegionSet, region_sets
from podzol.pipeline.plan.results import topics_of
from podzol.pipeline.stages import overlay
from podzol.pipeline.stages.receptors import forest_by
from podzol.pipeline.stages.summaries import Summary
from podzol.spatial.layers import ClassLayer
from podzol.spatial.overlay.regions import regions_at, regions_in_tile
from podzol.spatial.points import Points
from podzol.spatial.statistics import WHOLE_DOMAIN, Groups


def _set_of(job: Job) -> RegionSet:
    return region_sets(job.config)[job.subject]


def tile(job: Job) -> None:
    found = regions_in_tile(*overlay.pixels_of_tile(job), open_areas(_set_of(job).source))
    columns = {name: found[name].to_numpy(kind) for name, kind in {"row": int, "value": str, "cover": float}.items()}
    write_arrays(columns, job.output("regions"))


def sites(job: Job) -> None:
    """The area of each receptor in each region."""
    regions, receptors = _set_of(job), job.read("receptors")
    layer = open_areas(regions.source)
    if paths := job.inputs("regions"):
        shares = overlay.shares_of_patches(job, [pd.DataFrame(read_arrays(path)) for path in paths])
        parts = receptors.assign(row=receptors.index).merge(shares, on="patch")
        parts["area_km2"] *= parts["share"]
    else:
        points = Points.at(receptors["lon"].to_numpy(), receptors["lat"].to_numpy())
        parts = regions_at(points, layer).join(receptors, on="row")
    parts = parts.rename(columns={"value": "region"}).sort_values(["row", "region"], ignore_index=True)
    _account(regions, layer, parts, receptors["area_km2"])
    job.write("sites", parts[["site", "region", "area_km2"]])
    job.write("forest", forest_by(parts, "region"))


def _account(regions: RegionSet, layer: ClassLayer, parts: pd.DataFrame, area: pd.Series) -> None:
    if parts.empty:
        raise InputError(
            f"{regions.key}: {map_layers.origin_of(regions.source)} covers none of the modelled forest. "
            "Is its CRS wrong, or are x and y swapped?"
        )
    if (parts["region"] == WHOLE_DOMAIN).any():
        raise InputError(
            f"{regions.key}: the tables call the whole domain '{WHOLE_DOMAIN}'. Rename it with `classes:`."
        )
    excess = parts.groupby("row")["area_km2"].sum().reindex(area.index, fill_value=0) - area
    if (outside := -excess[excess < 0].sum()) >= 0.05:
        note(f"{regions.key}: at least {outside:,.1f} km² of the modelled forest lie in none of its regions.")
    if (twice := excess[excess > 0].sum()) >= 0.05:
        note(f"{regions.key}: regions overlap on at least {twice:,.1f} km² of forest, which counts in each.")
    source, present = regions.source, set(parts["region"])
    if source.field and not source.legend and (bare := {source.classes.get(one, one) for one in layer.held} - present):
        note(f"{regions.key}: no forest is modelled in {some_of(sorted(bare))}, so the tables leave them out.")


def tables(job: Job) -> None:
    """Of one family, in all its scenarios."""
    rows = job.read("receptors", ["site"])["site"]
    parts = read_regions(job.inputs("sites"), rows)
    tables = {path.as_posix() for path in job.inputs("summaries")}
    topics = [topic for topic in topics_of(job.whole_config) if topic.summary in tables]
    job.write("table", pd.concat([_by_region(topic, parts, len(rows)) for topic in topics]))


def _by_region(topic: Topic, parts: pd.DataFrame, site_count: int) -> pd.DataFrame:
    """The row of the whole domain, and the years, are those of the countries' table."""
    groups, summary = Groups(parts, ["region"]), Summary.of(topic)
    wanted = [summary.years.index(year) for year in summary.arrays["mapped_years"]]
    found: dict[Statistic, list[Array]] = {}
    for column in dict.fromkeys(one.column for one in topic.statistics):
        own = [one for one in topic.statistics if one.column == column]
        for by_site in year_by_year(Path(topic.table), column, site_count, len(summary.years) or 1, wanted):
            values = by_site[parts["row"]]
            for statistic, by_region in groups.summarise(values, own).items():
                found.setdefault(statistic, []).append(by_region)
    arrays = {
        "countries": np.array([WHOLE_DOMAIN, *groups.keys["region"]], dtype=str),
        "areas": np.append(summary.arrays["areas"][0], np.bincount(groups.of_site, parts["area_km2"])),
        **{
            (key := f"statistic.{one.name}"): np.hstack([summary.arrays[key][:, :1], by_year])
            for one, by_year in found.items()
        },
    }
    return Summary(topic, summary.arrays | arrays).by_country().rename(columns={"country": "region"})
