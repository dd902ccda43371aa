"""Placing labels so that none overlaps another. Sizes are in points, and come from the font without a drawing."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cache, lru_cache
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.font_manager import FontProperties
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.textpath import TextPath, text_to_path
from matplotlib.transforms import Affine2D

from podzol.core.quantities import Array
from podzol.report.printing.lettering import EM, Unprintable, font_of

POINTS_PER_INCH = 72
LINE_HEIGHT = 1.25
Box = tuple[float, float, float, float]  # left, bottom, right, top
Labels = Iterable[tuple[str, Sequence[float]]]  # each with its point, in data coordinates
_DESCENT = 0.22  # of the size


@cache
def width_of(text: str, size: float, weight: str = "normal") -> float:
    font = FontProperties(size=size, weight=weight)
    try:
        widths = [font_of(font).line(line).starts[-1] * size / EM for line in text.split("\n")]
    except Unprintable:
        widths = [text_to_path.get_text_width_height_descent(line, font, ismath=False)[0] for line in text.split("\n")]
    return 1.01 * float(max(widths))


def wrapped(text: str, width: float, size: float, weight: str = "normal") -> list[str]:
    """Lines of at most some width. A longer word is cut."""
    lines: list[str] = []
    space, used = width_of("n n", size, weight) - width_of("nn", size, weight), np.inf
    for word in text.split(" ") if text else ():
        count = max(1, int(len(word) * width / max(width_of(word, size, weight), 1)))
        for piece in (word[start : start + count] for start in range(0, len(word), count)):
            own = width_of(piece, size, weight)
            if used + space + own > width:
                lines.append(piece)
                used = own
            else:
                lines[-1] += f" {piece}"
                used += space + own
    return lines


def in_points(axes: Axes, places: Any) -> Array:
    """Data coordinates as points from the lower left corner of the axes."""
    axes.get_xlim()  # it settles the limits
    return (axes.transData.transform(places) - axes.bbox.p0) * POINTS_PER_INCH / axes.figure.dpi


def size_of(axes: Axes) -> Array:
    return np.array(axes.bbox.size) * POINTS_PER_INCH / axes.figure.dpi


def spread_apart(wanted: Array, heights: Array, top: float) -> Array:
    """Centres near the wanted ones and in their order, for labels above each other between 0 and `top`.

    >>> spread_apart(np.array([0.0, 1, 50]), np.array([10.0, 10, 10]), 100)
    array([ 5., 15., 50.])
    """
    order, centres, edge = np.argsort(wanted, kind="stable"), wanted.astype(float), 0.0
    for one in order:
        centres[one] = max(centres[one], edge + heights[one] / 2)
        edge = centres[one] + heights[one] / 2
    edge = top
    for one in order[::-1]:
        centres[one] = min(centres[one], edge - heights[one] / 2)
        edge = centres[one] - heights[one] / 2
    return centres


def _beside(axes: Axes, labels: Labels, size: float, taken: Iterable[Box]) -> Iterator[tuple[str, Array, Array]]:
    """Each label that finds a free corner of its point, with the point and its own lower left corner, in points."""
    boxes, (right, top), height = list(taken), size_of(axes), LINE_HEIGHT * size
    for text, place in labels:
        (x, y), width = in_points(axes, place), width_of(text, size)
        for dx, dy in ((3, 1), (3, -1 - height), (-3 - width, 1), (-3 - width, -1 - height)):
            box = (min(x + dx, x) - 2, min(y + dy, y) - 2, max(x + dx + width, x) + 2, max(y + dy + height, y) + 2)
            is_inside = x + dx >= 0 and y + dy >= 0 and box[2] <= right and box[3] <= top
            if is_inside and not any(_overlap(box, other) for other in boxes):
                boxes.append(box)
                yield text, np.array(place), np.array([dx, dy])
                break


def beside_points(axes: Axes, labels: Labels, size: float) -> None:
    """Write each label at the first corner of its point that is free, if any is."""
    for text, place, offset in _beside(axes, labels, size, ()):
        axes.annotate(text, tuple(place), tuple(offset), textcoords="offset points", size=size, va="bottom")


@lru_cache(16)
def _letters(texts: tuple[tuple[str, float, float], ...], size: float) -> Path:
    """Each text from its lower left corner."""

    def traced(text: str) -> Path:
        try:
            return font_of(FontProperties()).line(text).outline.transformed(Affine2D().scale(size / EM))
        except Unprintable:
            return TextPath((0, 0), text, size)

    placed = (traced(text).transformed(Affine2D().translate(x, y + _DESCENT * size)) for text, x, y in texts)
    return Path.make_compound_path(*placed)


def on_map(axes: Axes, labels: Labels, size: float, taken: Iterable[Box] = ()) -> list[Array]:
    """As `beside_points`, with a white rim. Gives the points that got theirs.

    Matplotlib would lay out and trace the letters of such a text anew at each drawing, so all make one path.
    """
    found = list(_beside(axes, labels, size, taken))
    corners = ((text, *(in_points(axes, place) + offset).round(3).tolist()) for text, place, offset in found)
    letters = _letters(tuple(corners), size)
    place = Affine2D().scale(*1 / size_of(axes)) + axes.transAxes
    for style in ({"fill": False, "edgecolor": (1, 1, 1, 0.85), "linewidth": 1.8}, {"color": "black", "linewidth": 0}):
        axes.add_artist(PathPatch(letters, transform=place, zorder=5, joinstyle="round", snap=False, **style))
    return [place for _, place, _ in found]


def _overlap(one: Box, other: Box) -> bool:
    return one[0] < other[2] and other[0] < one[2] and one[1] < other[3] and other[1] < one[3]
