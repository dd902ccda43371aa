"""The coloured areas of a map's panel, drawn as one image at the resolution of the output.

What lies at each pixel is found once for all panels of a size, so that a further panel is only a look-up of colours.
"""

import math
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.colors import to_rgba_array
from matplotlib.path import Path
from matplotlib.transforms import Affine2D, IdentityTransform

from podzol.core.quantities import Array, Index, Mask
from podzol.spatial.points import Bounds

_STRIPES_PER_INCH = 19
_COLOUR_BITS = 24


@dataclass(frozen=True)
class Screen:
    """The pixels over a view, in rows from the top. The size need not be whole."""

    view: Bounds
    width: float
    height: float

    @property
    def shape(self) -> tuple[int, int]:
        return math.ceil(self.height), math.ceil(self.width)

    def _drawn(self, draw: Callable[[RendererAgg, Any, Affine2D], None]) -> Array:
        left, bottom, right, top = self.view
        renderer = RendererAgg(*self.shape[::-1], 72)
        style = renderer.new_gc()
        style.set_linewidth(0)
        style.set_snap(False)
        scales = self.width / (right - left), self.height / (top - bottom)
        draw(renderer, style, Affine2D().translate(-left, -bottom).scale(*scales))
        return np.asarray(renderer.buffer_rgba())

    def within(self, path: Path) -> Mask:
        """The pixels that it covers for the most part."""
        return self._drawn(lambda on, style, place: on.draw_path(style, path, place, (0, 0, 0, 1)))[..., 3] >= 128

    def cells(self, corners: Array, is_shown: Mask) -> Index:
        """Each pixel's cell in a mesh, counted from 1, or 0. The cells are drawn with their numbers for colours."""
        numbers, found = np.arange(1, is_shown.size + 1, dtype="<u4"), np.zeros(self.shape, dtype=np.intp)
        for shift in range(0, is_shown.size.bit_length(), _COLOUR_BITS):
            colours = (numbers >> shift).view(np.uint8).reshape(-1, 4) / 255
            colours[:, 3] = is_shown.ravel()

            def draw(on: RendererAgg, style: Any, place: Affine2D, colours: Any = colours) -> None:
                (rows, columns), offsets = is_shown.shape, np.zeros((1, 2))
                edges: Any = np.empty((0, 4))
                on.draw_quad_mesh(
                    style, place, columns, rows, corners, offsets, IdentityTransform(), colours, False, edges
                )

            pixels = self._drawn(draw)
            found |= (pixels.view("<u4")[..., 0] % 2**_COLOUR_BITS * (pixels[..., 3] > 0)).astype(np.intp) << shift
        return found

    def sampled(self, values: Array, bounds: Bounds) -> Array:
        """The nearest of some values by row and column that span some bounds; 0 beyond them."""
        (left, bottom, right, top), (height, width) = self.view, self.shape
        x = left + (np.arange(width) + 0.5) * (right - left) / self.width
        y = bottom + (np.arange(height)[::-1] + 0.5) * (top - bottom) / self.height
        shares = (bounds[3] - y) / (bounds[3] - bounds[1]), (x - bounds[0]) / (bounds[2] - bounds[0])
        rows, columns = (
            np.floor(share * count).clip(-1, count).astype(int) + 1
            for share, count in zip(shares, values.shape, strict=True)
        )
        return np.pad(values, 1)[rows][:, columns]


class Memory:
    """The last few layers of pixels that a run of figures has asked for."""

    def __init__(self) -> None:
        self._known: dict[Hashable, Array] = {}

    def get(self, key: Hashable, find: Callable[[], Array]) -> Array:
        self._known[key] = found = self._known.pop(key) if key in self._known else find()
        if len(self._known) > 12:
            del self._known[next(iter(self._known))]
        return found


class Areas(Artist):
    """Places, each in the colour with some number, and striped in another; -1 is none.

    For a screen, `places` gives each pixel's place, counted from 1, and `ground` its colour where that has none.
    """

    zorder = 1

    def __init__(
        self,
        classes: Array,
        stripes: Array,
        colours: Sequence[str],
        places: Callable[[Screen], Index],
        ground: Callable[[Screen], Array],
    ) -> None:
        super().__init__()
        self.classes, self._stripes, self._places, self._ground = classes, stripes, places, ground
        self._colours = (255 * to_rgba_array(colours)).round().astype(np.uint8).view(np.uint32)[:, 0]

    def draw(self, renderer: Any) -> None:
        box, scale = self.get_clip_box(), renderer.get_image_magnification()
        assert self.axes and box
        left, bottom, right, top = self.axes.viewLim.extents
        screen = Screen((left, bottom, right, top), *(round(side * scale, 2) for side in box.size))
        places = self._places(screen)

        def on_pixels(by_place: Array) -> Array:
            return np.append(np.int16(-1), by_place).take(places)

        classes = on_pixels(self.classes)
        if (self._stripes >= 0).any():
            period = max(4, round(renderer.points_to_pixels(72) * scale / _STRIPES_PER_INCH))
            stripes, steps = on_pixels(self._stripes), (np.arange(side, dtype=np.int16) for side in screen.shape)
            classes = np.where((stripes >= 0) & (np.add.outer(*steps) % period < period // 4), stripes, classes)
        pixels = self._colours.take(np.where(classes < 0, self._ground(screen), classes)[::-1])
        style = renderer.new_gc()
        style.set_clip_rectangle(box)
        corner = box.p0.round() if isinstance(renderer, RendererAgg) else box.p0
        renderer.draw_image(style, *corner, pixels.view(np.uint8).reshape(*screen.shape, 4))
        style.restore()
