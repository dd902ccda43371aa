"""Maps of a statistic, on a grid or on the lattice, in one panel or several."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial

import numpy as np
from matplotlib.artist import Artist
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from podzol.core import blanks
from podzol.core.blanks import Blank
from podzol.core.quantities import Array, Index
from podzol.core.settings.maps import MapSettings
from podzol.core.statistic import Statistic
from podzol.io.output.map_output import Maps
from podzol.report.figures import backdrop as backdrops
from podzol.report.figures import keys, labels
from podzol.report.figures.areas import Areas, Screen
from podzol.report.figures.frames import Frame
from podzol.report.figures.legends import Legend, legend_for, title_of
from podzol.report.figures.page import Caption, Page
from podzol.spatial.grids import Extent

_LEFT, _GAP, _BELOW, _ENTRY = 0.55, 0.08, 0.25, 0.215  # inches
_HATCH = "//////"
_MOST_OUTLINED = 40  # cells across
_UNKNOWN = Blank("unknown", "no forest, or no value", backdrops.LAND)


@dataclass(frozen=True)
class Panel:
    """By cell or pixel, `blanks` has the worst reason why some of it has no value, and `main_blanks` the largest."""

    title: str
    values: Array
    blanks: Array | None = None
    main_blanks: Array | None = None

    @classmethod
    def of(cls, maps: Maps, statistic: Statistic, row: int) -> "Panel":
        found = (own.get(statistic.column) for own in (maps.blanks, maps.main_blanks))
        title = str(maps.years[row]) if maps.years else ""
        return cls(title, maps.values[statistic][row], *(None if one is None else one[row] for one in found))

    @cached_property
    def fills(self) -> Array:
        """The kind whose colour a cell has; 0 where it has a value."""
        codes = self.blanks if self.main_blanks is None else self.main_blanks
        return np.where(np.isnan(self.values), 0 if codes is None else codes, 0)

    @cached_property
    def hidden(self) -> Array:
        """The kind that a cell's colour does not show, if any."""
        return np.zeros_like(self.fills) if self.blanks is None else np.where(self.blanks == self.fills, 0, self.blanks)

    def minus(self, other: "Panel", title: str) -> "Panel":
        """A cell that either leaves blank is blank, for the worse of their reasons."""
        if self.blanks is None or other.blanks is None:
            return Panel(title, self.values - other.values)
        return Panel(
            title, self.values - other.values, _worse(self.blanks, other.blanks), _worse(self.fills, other.fills)
        )


def _worse(*codes: Array) -> Array:
    first, second = (np.where(one > blanks.NOT_MODELLED_CODE, 100 - one, one) for one in codes)
    return np.where(first >= second, *codes)


@dataclass(frozen=True)
class MapPage:
    """Without an extent, the values are those of the backdrop's pixels."""

    statistic: Statistic
    extent: Extent | None
    backdrop: backdrops.Backdrop
    settings: MapSettings
    kinds: Mapping[int, Blank]
    areas: Mapping[int, float] = field(default_factory=dict)  # km² of forest, by kind of blank

    def figure(
        self, panels: Sequence[Panel], caption: Caption, legend: Legend | None = None, subject: str | None = None
    ) -> Figure:
        legend = legend or legend_for(self.statistic, np.array([one.values for one in panels]), self.settings.styles)
        rows = 1 if len(panels) <= 3 else 2
        columns = math.ceil(len(panels) / rows)
        width = min(5.6 / min(self.backdrop.aspect, 1) ** 0.3, 7 / self.backdrop.aspect) if len(panels) == 1 else 3.2
        height = width * self.backdrop.aspect
        key = self._key(panels, legend)
        key_width = max(labels.width_of(str(one.get_label()), keys.SIZE) for one in key) / labels.POINTS_PER_INCH
        right = _LEFT + columns * (width + _GAP)
        step = round((height + _GAP) * 50) / 50  # whole pixels, so that the panels' borders are drawn once
        top = max(_BELOW + (rows - 1) * step + height, _ENTRY * (len(key) + 2))
        page = Page(right + max(key_width + 0.6, 1.6), top, *self._heading(caption, subject))
        axes = self.backdrop.frame_in(page.figure, page.place(_LEFT, top - height, width, height)).axes
        for number, panel in enumerate(panels):
            row, column = divmod(number, columns)
            frame = Frame(axes, column * (width + _GAP), -row * step)
            self._paint(frame, panel, legend)
            self.backdrop.draw(frame, column == 0, number + columns >= len(panels))
            title = _name_panel(frame, panel.title)
            if number == 0:
                self.backdrop.orient(axes, title)
        keys.Key(page.figure, key, legend.unit, page.place(right, top, 0, 0)[:2])
        return page.figure

    def _heading(self, caption: Caption, subject: str | None) -> tuple[str, Caption]:
        subject, own = subject or self.statistic.description, title_of(self.statistic, self.settings.styles)
        where = f", on {self.extent.grid.label}" if self.extent else ""
        parts = [self.settings.title, own and subject, caption.subtitle + where]
        credits = "; ".join(filter(None, [caption.credits, self.backdrop.credit]))
        return own or subject, replace(caption, subtitle=" · ".join(filter(None, parts)), credits=credits)

    def _paint(self, frame: Frame, panel: Panel, legend: Legend) -> None:
        """The colours are those of the ground, then of the classes, then of the kinds of blank."""
        backdrop, extent, fills, hidden = self.backdrop, self.extent, panel.fills, panel.hidden
        colours = [*backdrops.GROUNDS, *legend.colours]
        before_blanks = len(colours) - 1
        colours += [kind.colour for kind in self.kinds.values()]
        classes = np.nan_to_num(legend.classes(panel.values) + len(backdrops.GROUNDS), nan=-1).astype(np.int16)
        classes = np.where(fills > blanks.EMPTY_CODE, before_blanks + fills.astype(np.int16), classes)
        stripes = np.where(np.isin(hidden, self._hatched([panel])), before_blanks + hidden.astype(np.int16), -1)
        places: Callable[[Screen], Index] = backdrop.pixels_on
        if extent is not None and backdrop.shows_forest:
            places = partial(backdrop.forest_on, extent=extent)
            classes = np.append(classes, np.int16(len(colours)))
            colours.append(blanks.NOT_MODELLED.colour)
            stripes = np.append(stripes, np.int16(-1))
            self._outline_cells(frame, backdrop.corners_of(extent))
        elif extent is not None:
            places = partial(backdrop.cells_on, extent=extent, is_shown=(classes >= 0) | (stripes >= 0))
        frame.add(Areas(classes, stripes, colours, places, backdrop.ground))

    def _outline_cells(self, frame: Frame, corners: Array) -> None:
        if max(corners.shape) < _MOST_OUTLINED:
            lines = LineCollection([*corners, *corners.swapaxes(0, 1)], colors="#a8a8a8", linewidths=0.25, zorder=2.6)
            frame.add(lines)
            if self.backdrop.mapped_land:
                lines.set_clip_path(self.backdrop.mapped_land, frame.on_map)

    def _hatched(self, panels: Sequence[Panel]) -> list[int]:
        """The harmful kinds of blank that a cell's colour would hide."""
        hidden = _codes(one.hidden for one in panels)
        return [code for code, kind in self.kinds.items() if kind.is_harmful and code in hidden]

    def _key(self, panels: Sequence[Panel], legend: Legend) -> list[Artist]:
        def patch(colour: str, label: str) -> Patch:
            return Patch(facecolor=colour, edgecolor=backdrops.BORDER, linewidth=0.4, label=label)

        key: list[Artist] = [*map(patch, legend.colours[::-1], legend.labels[::-1])]
        if self.backdrop.domain_shape is None or any(one.blanks is None for one in panels):
            return [*key, patch(_UNKNOWN.colour, _UNKNOWN.label)]
        filled, hatched = _codes(one.fills for one in panels) | {blanks.EMPTY_CODE}, self._hatched(panels)
        filled = filled - {blanks.OUTSIDE_CODE} if len(self.backdrop.plots) else filled | {blanks.OUTSIDE_CODE}
        if self.backdrop.shows_forest and self.backdrop.is_left_out.any():
            filled.add(blanks.NOT_MODELLED_CODE)
        for code in sorted(self.kinds, key=lambda code: (code <= blanks.NOT_MODELLED_CODE, _rank(code))):
            kind, area = self.kinds[code], self.areas.get(code)
            total = f" ({area:,.{0 if area >= 10 else 1}f} km² in all)" if area and kind.is_harmful else ""
            if code in filled:
                key.append(patch(kind.colour, kind.label + total))
            if code in hatched:
                label = f"part {kind.label}" + total * (code not in filled)
                key.append(Patch(facecolor="white", edgecolor=kind.colour, hatch=_HATCH, linewidth=0.4, label=label))
        if len(self.backdrop.plots):
            key.append(Line2D([], [], marker="o", markersize=3, color="black", linestyle="", label="plot"))
        return key


def _rank(code: int) -> int:
    """A column's own kinds go in their order; those of all maps end with the land beyond the domain."""
    return code if code > blanks.NOT_MODELLED_CODE else -code


def _codes(maps: Iterable[Array]) -> set[int]:
    return {code for codes in maps for code in np.flatnonzero(np.bincount(codes.ravel())).tolist()}


def _name_panel(frame: Frame, title: str) -> labels.Box:
    (width, height), view = labels.size_of(frame.axes), frame.axes.viewLim
    lines = labels.wrapped(title, width - 16, 10, "bold")
    box = {"facecolor": "white", "edgecolor": "none", "pad": 2}
    text, style = "\n".join(lines), {"size": 10, "weight": "bold", "va": "top", "bbox": box, "zorder": 6}
    frame.write(text, (view.x0, view.y1), (7, -7), **style)
    return 0, height - 10 - 10 * labels.LINE_HEIGHT * len(lines), 10 + labels.width_of(text, 10, "bold"), height
