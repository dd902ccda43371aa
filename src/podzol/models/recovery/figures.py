"""Load functions, isochrones and isolines, for `podzol plot` and the atlas."""

from collections.abc import Mapping
from itertools import cycle
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from podzol.core.errors import InputError
from podzol.core.quantities import POLLUTANTS, QUANTITIES, Array
from podzol.io.output.table_output import read_own_table
from podzol.modelling.dynamics.load_functions import nodes_of
from podzol.modelling.run_folder import RunFolder
from podzol.models import critical_loads
from podzol.models.recovery import OWN_ISOCHRONES, TARGET_LOADS
from podzol.models.recovery.site_figures import delays as delays
from podzol.models.recovery.site_figures import futures as futures
from podzol.models.recovery.starts import OneSite, from_run
from podzol.report.atlas import packed
from podzol.report.figures.charts import COLOURS, STYLES, panels_of, with_key
from podzol.report.figures.labels import beside_points
from podzol.report.figures.page import Caption
from podzol.spatial.grids import Grid
from podzol.spatial.statistics import Groups


def function(run: RunFolder, site: str | None) -> Figure:
    loads, years, paths, targets = run.rows_of(site, critical_loads.LOADS).iloc[0], run.config.years.kept, {}, {}
    for scenario in run.config.scenarios:
        series = run.deposition_at(site, scenario)
        s, nox, nh3 = (series[name].at(years)[:, 0] for name in POLLUTANTS)
        paths[scenario] = pd.DataFrame({"year": years, "n": nox + nh3, "s": s})
    if "target_loads" in run.config.models:
        rows = run.rows_of(site, TARGET_LOADS)
        for year, n, s in zip(rows["target_year"], *(values.T for values in nodes_of(rows)), strict=True):
            targets[f"target {year}"] = (np.append(0, n), np.append(s[0], s))
    caption = Caption.of(run.sources, run.about(site))
    return _draw_function(loads, paths, targets, f"Site {site}: loads and deposition", caption)


def isochrones(run: RunFolder, place: str | None) -> Figure:
    """Of a country, of `all`, or of one site."""
    if "target_loads" not in run.config.models:
        raise InputError(f"{run.path}: has no isochrones. Add target_loads to `models`, and run again.")
    table = read_own_table(run.path / OWN_ISOCHRONES)
    if (own := table["country"] == (place or "all")).any():
        subtitle = f"Year from which {run.config.target_loads.isochrones.share:g} % of the forest meets its criterion"
        return draw_isochrones(table[own], f"Recovery isochrones: {place or 'all'}", Caption.of(run.sources, subtitle))
    caption = Caption.of(run.sources, run.about(place))
    return draw_isochrones(_site_isochrones(run, place), f"Site {place}: recovery isochrones", caption)


def _site_isochrones(run: RunFolder, site: str | None) -> pd.DataFrame:
    from podzol.models.recovery.isochrones import as_table, futures_of, recovery_years  # Numba is slow to import

    config, settings = run.config, run.config.target_loads
    start = from_run(OneSite(run, site))
    fine = settings.isochrones.model_copy(update={"reductions": list(range(0, 101, 2))})
    years = recovery_years(start, range(config.years.start, settings.reference_year + 1), fine)
    return as_table(start.sites[["site"]], futures_of(fine, settings.reference_year), years)


def atlas_cells(grid: Grid, cells: Groups, table: pd.DataFrame) -> dict[str, Any]:
    """The isolines of the largest protected share, by function, cell, node and N or S."""
    share = table["protected_percent"].max()
    own = table[(table["grid"] == grid.name) & (table["protected_percent"] == share)]
    names = ["critical loads" if pd.isna(year) else f"target {year}" for year in own["target_year"].unique()]
    points = own[["n_dep", "s_dep"]].to_numpy().reshape(len(names), len(cells.keys), -1, 2)
    return {
        "isolines": {
            "share": float(share),
            "names": names,
            "nodes": points.shape[2],
            "points": packed(points),
        }
    }


def draw_isochrones(table: pd.DataFrame, title: str, caption: Caption) -> Figure:
    """Lines of equal `recovery_year` by `implemented` and `reduction` (Posch et al. 2003, figure 2)."""
    page, (axes,) = panels_of(1, title, caption)
    years = table.pivot(index="reduction", columns="implemented", values="recovery_year")
    status = table.pivot(index="reduction", columns="implemented", values="recovery")
    for name, colour in {"never": "#cfcfcf", "not_within_horizon": "#ededed"}.items():
        shaded = np.where(status == name, 1, np.nan)
        axes.pcolormesh(years.columns, years.index, shaded, cmap=ListedColormap([colour]), shading="nearest")
        axes.fill_between([], [], color=colour, label=name.replace("_", " "))
    if years.max(axis=None) > years.min(axis=None):
        lines = axes.contour(
            years.columns,
            years.index,
            years,
            MaxNLocator(5, integer=True, steps=[1, 2, 5, 10]).tick_values(years.min(axis=None), years.max(axis=None)),
            colors=COLOURS[0],
            linewidths=1,
        )
        axes.clabel(lines, fmt="%d", fontsize=8)
    elif years.notna().any(axis=None):
        axes.text(
            0.5,
            0.9,
            f"Where not shaded: from {years.min(axis=None):.0f}",
            transform=axes.transAxes,
            ha="center",
        )
    axes.set(xlabel="Year of full implementation", ylabel="Cut in S and N deposition (%)")
    axes.set(xlim=years.columns[[0, -1]], ylim=years.index[[0, -1]])
    return with_key(page, axes)


def _draw_function(
    loads: Mapping[str, float],
    paths: Mapping[str, pd.DataFrame],
    targets: Mapping[str, tuple[Array, Array]],
    title: str,
    caption: Caption,
) -> Figure:
    """The critical-load function, any target-load functions under it, and each scenario's `n` and `s` by `year`."""
    page, (axes,) = panels_of(1, title, caption)
    n, s = np.array([[0, loads["cl_min_n"], loads["cl_max_n"]], [loads["cl_max_s"], loads["cl_max_s"], 0]])
    axes.fill_between(n, s, color="#e3eef6")
    axes.plot(n, s, color="black", label="critical loads")
    axes.axvline(loads["cl_nut_n"], color="black", linestyle=":", linewidth=0.9, label="CLnutN")
    for (name, (n, s)), colour in zip(
        targets.items(), colormaps["Purples"](np.linspace(0.95, 0.5, len(targets))), strict=True
    ):
        axes.plot(n, s, color=colour, linewidth=1.1, label=name)
    years: dict[tuple[float, float], str] = {}
    for (name, path), colour, style in zip(paths.items(), cycle(COLOURS), cycle(STYLES)):
        axes.plot(path["n"], path["s"], style, color=colour, label=name)
        marked = path.iloc[[0, int((path["n"] + path["s"]).argmax()), -1]]
        axes.plot(marked["n"], marked["s"], "o", color=colour, markersize=3)
        years = {(row.n, row.s): str(row.year) for row in marked.itertuples()} | years
    unit = QUANTITIES["s_dep"].unit
    axes.set(xlabel=f"N deposition ({unit})", ylabel=f"S deposition ({unit})", xlim=0, ylim=0)
    beside_points(axes, ((year, place) for place, year in years.items()), 7.5)
    return with_key(page, axes)
