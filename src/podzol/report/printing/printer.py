"""A renderer for matplotlib that draws on pixels and on a PDF page at once."""

import struct
from functools import lru_cache
from typing import Any, BinaryIO, NoReturn

import numpy as np
from isal import isal_zlib
from matplotlib.backend_bases import GraphicsContextBase, RendererBase
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.path import Path
from matplotlib.transforms import Affine2D, Transform
from PIL import Image

from podzol.core.quantities import Array
from podzol.report.printing.lettering import EM, Line, Unprintable, font_of
from podzol.report.printing.pdf import SHARED_FROM, PdfPage

_METRES_PER_INCH = 0.0254


@lru_cache(8)
def _stroked(path: Path, place: tuple[float, ...], colour: Any, width: float, dpi: int) -> tuple[Array, Array]:
    """A solid line's pixels in rows from the bottom, and their lower left corner."""
    transform, rim = Affine2D.from_values(*place), int(width * dpi / 72) + 2
    corners = transform.transform(path.vertices)
    first, last = np.floor(corners.min(axis=0)) - rim, np.ceil(corners.max(axis=0)) + rim
    across, up = (last - first).astype(int)
    renderer = RendererAgg(across, up, dpi)
    style = renderer.new_gc()
    style.set_foreground(colour)
    style.set_linewidth(width)
    style.set_snap(False)
    renderer.draw_path(style, path, transform.translate(*-first))
    return np.asarray(renderer.buffer_rgba())[::-1].copy(), first


class Printer(RendererBase):
    """It draws a figure at some resolution, or raises `Unprintable`."""

    def __init__(self, figure: Figure, dpi: int) -> None:
        super().__init__()
        self._dpi, (width, height) = dpi, figure.get_size_inches() * dpi
        self._pixels, self._page = RendererAgg(int(width), int(height), dpi), PdfPage(width, height, dpi)
        own, figure.dpi = figure.dpi, dpi
        try:
            figure.draw(self)
        finally:
            figure.dpi = own

    def write_pdf(self, file: BinaryIO, creator: str) -> None:
        self._page.write(file, creator)

    def write_png(self, file: BinaryIO, creator: str) -> None:
        """Without filters, which take Pillow most of its time and gain nothing on flat colours."""
        pixels = np.asarray(self._pixels.buffer_rgba())
        (height, width), per_metre = pixels.shape[:2], round(self._dpi / _METRES_PER_INCH)
        rows = np.empty((height, 1 + 4 * width), np.uint8)
        rows[:, 0], rows[:, 1:] = 0, pixels.reshape(height, -1)
        file.write(b"\x89PNG\r\n\x1a\n")
        for kind, content in {
            b"IHDR": struct.pack(">2I5B", width, height, 8, 6, 0, 0, 0),
            b"pHYs": struct.pack(">2IB", per_metre, per_metre, 1),
            b"tEXt": b"Software\0" + creator.encode("latin-1"),
            b"IDAT": isal_zlib.compress(rows.data),
            b"IEND": b"",
        }.items():
            file.write(struct.pack(">I", len(content)) + kind + content)
            file.write(struct.pack(">I", isal_zlib.crc32(content, isal_zlib.crc32(kind))))

    def draw_path(self, gc: GraphicsContextBase, path: Path, transform: Transform, rgbFace: Any = None) -> None:
        if len(path) >= SHARED_FROM and gc.get_snap() is False and rgbFace is None and transform.is_affine:
            self._stamp(gc, path, transform)
        else:
            self._pixels.draw_path(gc, path, transform, rgbFace)
        self._page.path(gc, path, transform, rgbFace)

    def _stamp(self, style: GraphicsContextBase, path: Path, transform: Transform) -> None:
        """A map's borders, which lie within their panel. Each panel would trace them again."""
        *linear, x, y = (float(f"{one:.9g}") for one in transform.get_matrix()[:2].T.ravel())
        place = (*linear, round(x % 1, 2), round(y % 1, 2))
        pixels, (left, bottom) = _stroked(path, place, tuple(style.get_rgb()), style.get_linewidth(), self._dpi)
        self._pixels.draw_image(style, left + x // 1, bottom + y // 1, pixels)

    def draw_image(self, gc: GraphicsContextBase, x: float, y: float, im: Any, transform: Any = None) -> None:
        if im[..., 3].min() < 255:
            self._refuse()
        self._pixels.draw_image(gc, round(x), round(y), im)
        self._page.image(gc, x, y, Image.fromarray(im).tobytes("raw", "RGB"), im.shape[:2])

    def draw_text(
        self,
        gc: GraphicsContextBase,
        x: float,
        y: float,
        s: str,
        prop: FontProperties,
        angle: float,
        ismath: Any = False,
        mtext: Any = None,
    ) -> None:
        if not s:
            return
        line, scale = self._line(s, prop, ismath)
        place = Affine2D().scale(scale).rotate_deg(angle).translate(x, y)
        gc.set_linewidth(0)
        gc.set_snap(False)
        self._pixels.draw_path(gc, line.outline, place, gc.get_rgb())
        self._page.text(gc, line, place)

    def get_text_width_height_descent(self, s: str, prop: FontProperties, ismath: Any) -> tuple[float, float, float]:
        line, scale = self._line(s, prop, ismath)
        width, height, descent = line.size * scale
        return width, height, descent

    def _get_font_height_metrics(self, prop: FontProperties) -> Array:
        """matplotlib 3.11 asks for these, and would otherwise search its fonts for each text."""
        return font_of(prop).heights * self.points_to_pixels(prop.get_size_in_points())

    def _line(self, text: str, properties: FontProperties, is_formula: bool) -> tuple[Line, float]:
        if is_formula:
            self._refuse()
        return font_of(properties).line(text), self.points_to_pixels(properties.get_size_in_points()) / EM

    def points_to_pixels(self, points: Any) -> Any:
        return points * self._dpi / 72

    def get_canvas_width_height(self) -> tuple[float, float]:
        return self._pixels.get_canvas_width_height()

    def flipy(self) -> bool:
        return False

    def _refuse(self, *_: object, **__: object) -> NoReturn:
        raise Unprintable

    draw_quad_mesh = draw_gouraud_triangles = draw_tex = start_rasterizing = start_filter = _refuse
