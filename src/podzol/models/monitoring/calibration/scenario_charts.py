"""Calibrated plots under scenarios: figures 5.18 to 5.23 of De Vries et al. 2003."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import cycle

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from podzol.core.errors import note, some_of
from podzol.core.settings.sources import ClassMap
from podzol.core.statistic import Statistic
from podzol.io.maps.land import COASTS
from podzol.io.maps.vector_files import open_polygons
from podzol.report.figures import charts
from podzol.report.figures.backdrop import Backdrop, view_around
from podzol.report.figures.legends import legend_for
from podzol.report.figures.page import Caption, Page, label_of
from podzol.spatial.points import EQUAL_AREA, Points

_SHOWN = ("so4", "no3", "ph", "total_al", "bc", "al_bc", "base_saturation")
_MAPPED = _SHOWN[:4]
_LIMITS = {"total_al": {"limit": 0.2}, "al_bc": {"limit": 1.0}}  # §5.3.2
_SETTLING = 10  # years: the report starts in 1960, and maps 1970
_MAP_HEIGHT, _KEY_WIDTH, _GAP = 2.3, 1.7, 0.3  # inches


def over_all_plots(runs: pd.DataFrame, caption: Caption) -> Figure:
    """Figures 5.19 to 5.21. Each plot counts once."""
    percentiles = {}
    for scenario, own in runs.groupby("scenario", sort=False):
        by_year = {name: own.pivot(index="year", columns="site", values=name) for name in _SHOWN}
        ranks = {name: table.quantile(np.arange(101) / 100, axis=1).to_numpy().T for name, table in by_year.items()}
        percentiles[str(scenario)] = (by_year["ph"].index.tolist(), ranks)
    return charts.traces(percentiles, f"{runs['site'].nunique():,} calibrated plots", caption, _LIMITS)


def pages_of_scenarios(runs: pd.DataFrame, sites: pd.DataFrame, caption: Caption) -> Iterator[Figure]:
    """A page of maps per scenario, if the plots have places, and then a page per plot."""
    places = sites.set_index("site").reindex(columns=["lon", "lat"]).dropna()
    if len(unplaced := sites["site"][~sites["site"].isin(places.index)]):
        note(f"Site {some_of(unplaced)} has no lon and lat, and is on no map of the scenarios.")

    def pages() -> Iterator[Figure]:
        if len(places):
            yield from _maps(runs, places, caption)
        yield from (_of_one_plot(own, caption) for _, own in runs.groupby("site", sort=False))

    return pages()


def _of_one_plot(runs: pd.DataFrame, caption: Caption) -> Figure:
    """Figure 5.18."""
    page, panels = charts.panels_of(len(_SHOWN), f"Scenarios on {runs['site'].iloc[0]}", caption)
    for axes, name in zip(panels, _SHOWN, strict=True):
        styles = zip(cycle(charts.COLOURS), cycle(charts.STYLES))
        for (scenario, own), (colour, style) in zip(runs.groupby("scenario", sort=False), styles, strict=False):
            axes.plot(own["year"], own[name], style, color=colour, label=scenario)
        axes.set(xlabel="Year", ylabel=label_of(name), xmargin=0)
    return charts.with_key(page, panels[0])


def _maps(runs: pd.DataFrame, places: pd.DataFrame, caption: Caption) -> Iterator[Figure]:
    """Figures 5.22 and 5.23, in the same classes for all years and scenarios."""
    points = Points.at(places["lon"].to_numpy(), places["lat"].to_numpy())
    countries, _ = open_polygons(COASTS, ClassMap(path=COASTS, field="name"), lambda _: True)
    backdrop = Backdrop.of(countries, view_around(points))
    years = sorted({min(runs["year"].min() + _SETTLING, runs["year"].max()), runs["year"].max()})
    runs, width = runs[runs["year"].isin(years)], _MAP_HEIGHT / backdrop.aspect
    legends = {name: legend_for(Statistic(name, "mean", name), runs[name].to_numpy()) for name in _MAPPED}
    caption = replace(caption, credits="; ".join(filter(None, [caption.credits, backdrop.credit])))
    right, row_height = 2 * _GAP + len(years) * (width + _GAP / 2), _MAP_HEIGHT + 1.5 * _GAP
    for scenario, own in runs.groupby("scenario", sort=False):
        page = Page(right + _KEY_WIDTH, len(_MAPPED) * row_height, f"Soil water of the plots, {scenario}", caption)
        for row, (name, legend) in enumerate(reversed(legends.items())):
            bottom = _GAP / 1.5 + row * row_height
            for column, year in enumerate(years):
                place = page.place(2 * _GAP + column * (width + _GAP / 2), bottom, width, _MAP_HEIGHT)
                axes = (frame := backdrop.frame_in(page.figure, place)).axes
                backdrop.draw(frame, column == 0, row == 0)
                values = own[own["year"] == year].set_index("site")[name].reindex(places.index).to_numpy()
                colours = ["none" if np.isnan(one) else legend.colours[int(one)] for one in legend.classes(values)]
                axes.scatter(*points.to(EQUAL_AREA), s=22, c=colours, edgecolors="black", linewidths=0.4, zorder=5)
                axes.set_title(f"{label_of(name)}, {year}" if column == 0 else str(year), loc="left", size=7.5)
            page.figure.legend(
                handles=[
                    Patch(color=one, label=label) for one, label in zip(legend.colours, legend.labels, strict=True)
                ],
                loc="upper left",
                bbox_to_anchor=page.place(right, bottom + _MAP_HEIGHT, 0, 0)[:2],
                frameon=False,
                fontsize=8,
            )
        yield page.figure
