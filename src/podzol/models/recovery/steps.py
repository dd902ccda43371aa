"""Target loads, protection isolines, delay times and isochrones."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from podzol.core.quantities import POLLUTANTS, Array
from podzol.io.output.large_tables import Rows, groups_of, years_of
from podzol.io.places.region_sites import RegionGroups, read_regions
from podzol.modelling.dynamics.load_functions import RAYS, nodes_of, polyline_exceedance, reach_along
from podzol.modelling.jobs import Batch, Job
from podzol.models.recovery.starts import from_run
from podzol.spatial.grids import grid_of
from podzol.spatial.statistics import WHOLE_DOMAIN, Groups


def target_loads(batch: Batch) -> None:
    from podzol.models.recovery.target_loads import target_loads as search  # SciPy is slow to import

    config = batch.config
    batch.write("loads", search(from_run(batch), config.years.start, config.target_loads, batch.threads))


def _regions(job: Job, grids: Sequence[str] = ()) -> Iterator[tuple[Groups, pd.DataFrame]]:
    """The whole domain, countries, regions and the cells of some grids, each with the columns that name its groups."""
    [receptors], sites = job.inputs("receptors"), job.read("receptors", ["area_km2"])
    yield Groups(sites, []), pd.DataFrame({"country": [WHOLE_DOMAIN]})
    countries = groups_of(receptors, sites, ["country"])
    yield countries, countries.keys
    if paths := job.inputs("regions"):
        regions = RegionGroups(read_regions(paths, job.read("receptors", ["site"])["site"]))
        yield regions, regions.keys
    for grid in grids:
        cells = groups_of(receptors, sites, [f"{grid}_i", f"{grid}_j"])
        yield cells, cells.keys.set_axis(["i", "j"], axis=1).assign(grid=grid)


def _percentiles(regions: Sequence[tuple[Groups, pd.DataFrame]], rows: Rows, levels: Sequence[float]) -> list[Array]:
    """For each kind of region, by row, level and group."""
    found = []
    for values in rows:
        order = regions[0][0].ascending(values)
        found.append([groups.percentiles(values, levels, order) for groups, _ in regions])
    return [np.array(by_row) for by_row in zip(*found, strict=True)]


def isolines(job: Job) -> None:
    """Along each of some rays from the origin, the deposition up to which a share of a region's area is protected."""
    protected = sorted(set(job.config.target_loads.protected))
    regions = list(_regions(job, [grid_of(choice).name for choice in job.config.grids]))
    count = len(regions[0][0].of_site)
    years = [None, *sorted(years_of(job.inputs("loads")[0], count))]
    rays = Rows(len(years) * len(RAYS), count)

    def follow_rays(batch: Batch) -> None:
        loads = batch.read("loads")
        critical = loads[["cl_min_n", "cl_max_n", "cl_max_s"]][loads["target_year"] == loads["target_year"][0]]
        for number, table in enumerate([critical, *(one for _, one in loads.groupby("target_year"))]):
            n, s = nodes_of(table)
            for row, angle in enumerate(RAYS, number * len(RAYS)):
                rays.put(row, batch.rows.start, reach_along(angle, n, s))

    job.in_batches(follow_rays)
    reaches = _percentiles(regions, rays, [100 - share for share in protected])
    parts = []
    for number, year in enumerate(years):
        for (_, keys), by_ray in zip(regions, reaches, strict=True):
            reach = by_ray[number * len(RAYS) :][: len(RAYS)].T
            nodes = pd.MultiIndex.from_product(
                [protected, range(1, len(RAYS) + 1)], names=["protected_percent", "node"]
            )
            points = {
                "n_dep": (reach * np.cos(RAYS)).ravel().round(1),
                "s_dep": (reach * np.sin(RAYS)).ravel().round(1),
            }
            parts.append(keys.assign(target_year=year).merge(nodes.to_frame(index=False), how="cross").assign(**points))
    order = [
        "country",
        *["region"] * bool(job.inputs("regions")),
        "grid",
        "i",
        "j",
        "target_year",
        "protected_percent",
        "node",
        "n_dep",
        "s_dep",
    ]
    table = pd.concat(parts)[order].astype(dict.fromkeys(["i", "j", "target_year"], "Int64"))
    job.write("isolines", table)
    job.write("own", table)


def by_scenario(job: Job) -> None:
    """A scenario's delay times and stages, and its exceedance of the target loads in the implementation year."""
    outcomes = pd.concat(job.in_batches(_delays, ["delays", "stages", "exceedance"]), ignore_index=True)
    places = job.read("receptors", ["country", "area_km2"]).join(outcomes)

    def cases(sites: pd.DataFrame, name: str) -> pd.DataFrame:
        return sites.groupby([name, *outcomes], as_index=False)["area_km2"].sum()

    by_country = pd.concat([cases(places.assign(country=WHOLE_DOMAIN), "country"), cases(places, "country")])
    parts = [by_country.sort_values("country", kind="stable")]
    if paths := job.inputs("regions"):
        regions = read_regions(paths, job.read("receptors", ["site"])["site"])
        parts.append(cases(regions.join(outcomes, on="row"), "region"))
    job.write("cases", pd.concat(parts)[["country", *["region"] * bool(paths), *outcomes, "area_km2"]])


def _delays(batch: Batch) -> pd.DataFrame:
    from podzol.models.recovery.delays import delay_times

    years, settings = batch.config.years, batch.config.target_loads
    times, stages = delay_times(
        from_run(batch), years.simulated, years.report, settings.biological_delays, batch.threads
    )
    batch.write("delays", times)
    batch.write("stages", stages)
    loads, deposition = batch.read("loads"), batch.series("deposition")
    repeats = len(loads) // len(times)
    s, nox, nh3 = (np.repeat(deposition[name].at([settings.implemented])[0], repeats) for name in POLLUTANTS)
    batch.write(
        "exceedance",
        loads[["site", "target_year"]].assign(ex_target=polyline_exceedance(nox + nh3, s, *nodes_of(loads))),
    )
    return times[["damage", "recovery"]]


def isochrones(job: Job) -> None:
    from podzol.models.recovery.figures import draw_isochrones
    from podzol.models.recovery.isochrones import as_table, futures_of, recovery_years
    from podzol.report.figures.page import Caption
    from podzol.report.figures.saving import save

    settings, reference_year = job.config.target_loads.isochrones, job.config.target_loads.reference_year
    regions, futures = list(_regions(job)), futures_of(settings, reference_year)
    history, years = range(job.config.years.start, reference_year + 1), Rows(len(futures), len(regions[0][0].of_site))

    def follow_futures(batch: Batch) -> None:
        for row, by_site in enumerate(recovery_years(from_run(batch), history, settings, batch.threads)):
            years.put(row, batch.rows.start, by_site)

    job.in_batches(follow_futures)
    found = _percentiles(regions, years, [settings.share])
    table = pd.concat(as_table(keys, futures, own[:, 0]) for (_, keys), own in zip(regions, found, strict=True))
    job.write("isochrones", table)
    job.write("own", table)
    caption = Caption.of(
        job.sources,
        f"Year from which {settings.share:g} % of the forest meets its criterion, after cuts from {reference_year}",
    )
    save(
        draw_isochrones(table[table["country"] == WHOLE_DOMAIN], "Recovery isochrones", caption),
        job.outputs("figures"),
    )
