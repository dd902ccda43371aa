"""The classes and colours in which a statistic is shown. All palettes are safe for colour-blind readers."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import pairwise
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import Colormap, LinearSegmentedColormap, to_hex
from matplotlib.ticker import MaxNLocator

from podzol.core.blanks import UNHARMED
from podzol.core.quantities import QUANTITIES, Array
from podzol.core.quantities.map_classes import classes_of
from podzol.core.settings.maps import Style
from podzol.core.statistic import Statistic
from podzol.report.figures.page import unit_of

Styles = Mapping[str, Style]
# No pale blue, and no white in the middle: those are for water, and for land without forest.
_BAD_TO_GOOD = ("#9e1b0e", "#e8593a", "#fdae61", "#faeeb0", "#a3cfa0", "#2f9fa8", "#0b4a5e")
# By FAO group, A to Z. Those that are common under Europe's forest take Tol's muted colours.
_SOIL_COLOURS = (
    *("#ee8866", "#ddcc77", "#663333", "#44aa99", "#cc6677", "#bb5500", "#88ccee", "#996644", "#777777", "#0077bb"),
    *("#bb9977", "#999933", "#555522", "#ffaa55", "#332288", "#117733", "#ffee33", "#ffccbb", "#ee99cc", "#dd2222"),
    *("#aa4499", "#882255", "#99ddbb", "#eedd99", "#fff4cc", "#cc99ff"),
)


@dataclass(frozen=True)
class Legend:
    """Class k holds the values above limit k − 1, up to and with limit k."""

    limits: tuple[float, ...]
    colours: list[str]
    labels: list[str]
    unit: str

    def classes(self, values: Array) -> Array:
        limits = np.array(self.limits, dtype=values.dtype)
        return np.where(np.isnan(values), np.nan, np.searchsorted(limits, values))


def _legend(limits: tuple[float, ...], colours: list[str], statistic: Statistic) -> Legend:
    is_share = statistic.kind == "share"
    shown = [f"{limit * (100 if is_share else 1):,.10g}".replace("-", "−") for limit in limits]
    between = " to " if limits[0] < 0 else "–"
    labels = [
        "0" if limits[0] == 0 == QUANTITIES[statistic.quantity].minimum else f"≤ {shown[0]}",
        *map(between.join, pairwise(shown)),
        f"> {shown[-1]}",
    ]
    return Legend(limits, colours, labels, "% of the forest area" if is_share else unit_of(statistic.quantity))


def _palette(ramp: str | Sequence[str], count: int, start: float = 0, end: float = 1) -> list[str]:
    """From a colour map by its name, or from colours that are blended if they are not `count`."""
    if not isinstance(ramp, str) and len(ramp) == count:
        return list(ramp)
    return [
        to_hex(colour)
        for colour in _blend(ramp if isinstance(ramp, str) else tuple(ramp))(np.linspace(start, end, count))
    ]


@cache
def _blend(ramp: str | tuple[str, ...]) -> Colormap:
    return colormaps[ramp] if isinstance(ramp, str) else LinearSegmentedColormap.from_list("", ramp)


def _legend_of_soils(statistic: Statistic, values: Array) -> Legend:
    codes = [code for code in statistic.classes if (values == code).any()] or [1]
    names = [statistic.classes[code] for code in codes]
    return Legend(tuple(code + 0.5 for code in codes[:-1]), [_SOIL_COLOURS[code - 1] for code in codes], names, "")


def _set_for(statistic: Statistic, styles: Styles | None, key: str) -> Any:
    """The variable's own setting, else that of its column."""
    given = (getattr(styles[name], key) for name in statistic.styled_by if styles and name in styles)
    return next(filter(None, given), None)


def title_of(statistic: Statistic, styles: Styles | None) -> str | None:
    """The title that the config sets, if any."""
    return _set_for(statistic, styles, "title")


def _round_limits(statistic: Statistic, values: Array) -> tuple[float, ...]:
    known = values[np.isfinite(values)]
    low, high = np.percentile(known, [2, 98]) if len(known) else (0, 1)
    locator = MaxNLocator(7, steps=[1, 2, 2.5, 5, 10], integer=statistic.kind == "count")
    ticks = locator.tick_values(low, max(high, low + 1e-6))
    return tuple(dict.fromkeys(float(f"{tick:.6g}") for tick in ticks[1:-1])) or (float(f"{low:.6g}"),)


def legend_for(statistic: Statistic, values: Array, styles: Styles | None = None) -> Legend:
    """The config's classes, else the quantity's own, else round limits that span the values."""
    if statistic.classes:
        return _legend_of_soils(statistic, values)
    classes = classes_of(statistic.quantity)
    limits = tuple(_set_for(statistic, styles, "limits") or (classes.limits if classes else ()))
    limits = limits or _round_limits(statistic, values)
    count, harmful = len(limits) + 1, classes and classes.harmful
    if ramp := _set_for(statistic, styles, "colours"):
        colours = _palette(ramp, count)
    elif harmful == "high" and limits[0] == 0:
        colours = [UNHARMED, *_palette("YlOrRd", count - 1, 0.12)]
    elif harmful == "high":
        colours = _palette("YlOrRd", count, 0.08)
    else:
        colours = _palette(_BAD_TO_GOOD, count) if harmful else _palette("viridis_r", count, 0, 0.95)
    return _legend(limits, colours, statistic)


def legend_for_differences(statistic: Statistic, values: Array) -> Legend:
    """Symmetric about 0, and red where the difference is for the worse."""
    sizes = np.abs(values[np.isfinite(values) & (values != 0)])
    top = MaxNLocator(1, steps=[1, 2, 5, 10]).tick_values(0, np.percentile(sizes, 90) if len(sizes) else 1)[-1]
    steps = [float(f"{top * share:.6g}") for share in (0.05, 0.2, 0.5)]
    colours = [*_BAD_TO_GOOD[:4], "#7ccbc8", *_BAD_TO_GOOD[5:]]  # its green would pass for unharmed forest
    classes = classes_of(statistic.quantity)
    limits = (*(-step for step in reversed(steps)), *steps)
    return _legend(limits, colours if classes and classes.harmful == "low" else colours[::-1], statistic)
