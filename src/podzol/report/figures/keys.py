"""A map's key."""

from collections.abc import Sequence
from typing import Any, cast

from matplotlib.artist import Artist
from matplotlib.figure import Figure
from matplotlib.legend import Legend
from matplotlib.transforms import Affine2D, Affine2DBase, ScaledTranslation

from podzol.report.figures.labels import POINTS_PER_INCH

SIZE = 8.5  # points
_MARGIN, _TITLE, _ROW, _BESIDE = 3.4, 13.5, 14.5, 23.8  # points


class Key(Legend):
    """One column, in fixed places. matplotlib would measure each entry four times over whenever it is drawn."""

    def __init__(self, figure: Figure, handles: Sequence[Artist], title: str, corner: tuple[float, float]) -> None:
        """`corner` is the upper left one, in shares of the figure."""
        place: dict[str, Any] = {"loc": "upper left", "bbox_to_anchor": corner, "borderaxespad": 0, "alignment": "left"}
        names = [str(one.get_label()) for one in handles]
        super().__init__(figure, handles, names, title=title, frameon=False, handleheight=1.3, fontsize=SIZE, **place)
        figure.legends.append(self)
        in_points = Affine2D().scale(1 / POINTS_PER_INCH) + figure.dpi_scale_trans
        in_points += ScaledTranslation(*corner, cast(Affine2DBase, figure.transFigure))
        baseline = -_MARGIN - SIZE * 0.8
        self.get_title().set(transform=in_points, position=(_MARGIN, baseline))
        baseline -= _TITLE * bool(title) + 1
        for row, (handle, text) in enumerate(zip(self.legend_handles, self.texts, strict=True)):
            assert handle
            handle.set_transform(Affine2D().translate(_MARGIN, baseline - row * _ROW) + in_points)
            text.set_transform(in_points)
            text.set_position((_MARGIN + _BESIDE, baseline - row * _ROW))

    def draw(self, renderer: Any) -> None:
        for part in (self.get_title(), *self.legend_handles, *self.texts) if self.get_visible() else ():
            assert part
            part.draw(renderer)
