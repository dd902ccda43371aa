"""The place of a map's panel. All share the axes of the first, since axes take longer to make than a map to draw."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.font_manager import FontProperties
from matplotlib.text import Text
from matplotlib.transforms import ScaledTranslation, TransformedBbox

from podzol.report.figures.labels import POINTS_PER_INCH


class Frame:
    """Some inches to the right of the axes, and above them."""

    def __init__(self, axes: Axes, right: float = 0, up: float = 0) -> None:
        self.axes, shift = axes, ScaledTranslation(right, up, axes.figure.dpi_scale_trans)
        self.on_map, self.in_shares = axes.transData + shift, axes.transAxes + shift
        self._box = TransformedBbox(axes.bbox, shift)

    def add(self, artist: Artist) -> None:
        """On the map, unless it has a transform of its own."""
        if not artist.is_transform_set():
            artist.set_transform(self.on_map)
        self.axes.add_artist(artist).set_clip_box(self._box)

    def write(self, text: str, place: tuple[float, float], offset: tuple[float, float], **style: Any) -> None:
        """Some points away from a place on the map."""
        right, up = (points / POINTS_PER_INCH for points in offset)
        shifted = self.on_map + ScaledTranslation(right, up, self.axes.figure.dpi_scale_trans)
        self.axes.add_artist(Text(*place, text, transform=shifted, clip_on=False, **style))


class EdgeLabels(Artist):
    """Small texts, each some points from a place on the map. They cost a fifth of as many of matplotlib's."""

    zorder = 3

    def __init__(self, texts: Sequence[tuple[str, tuple[float, float], tuple[float, float]]], size: float) -> None:
        super().__init__()
        self._texts, self._font = texts, FontProperties(size=size)

    def draw(self, renderer: Any) -> None:
        style, height = renderer.new_gc(), renderer.get_canvas_width_height()[1]
        style.set_foreground("black")
        for text, place, offset in self._texts:
            x, y = self.get_transform().transform(place) + renderer.points_to_pixels(np.array(offset))
            renderer.draw_text(style, x, height - y if renderer.flipy() else y, text, self._font, 0)
        style.restore()
