"""Printed figures against matplotlib's own, and their PDFs as PDFium reads them."""

import numpy as np
import pypdfium2
import pytest
from matplotlib.figure import Figure
from matplotlib.patches import Circle, PathPatch, Rectangle
from matplotlib.path import Path
from PIL import Image, ImageFilter

from podzol.report.figures.saving import save
from podzol.report.printing.lettering import Unprintable
from podzol.report.printing.printer import Printer

TITLE = "AVATAR To Ø (Ελλάδα, България) ≤ 5 km² \\"


def figure(title=TITLE):
    made = Figure(figsize=(6, 4))
    axes = made.add_subplot(title=title, ylabel="Upright", xlim=(0, 10), ylim=(0, 10))
    axes.plot([-1e9, 2, np.nan, 4, 12], [1, 5, 5, 9, 0], "--o", linewidth=4, label="dashed, with a gap")
    axes.fill_between([0, 6], [1, 2], [4, 7], alpha=0.4, color="red")
    axes.imshow(np.arange(6).reshape(2, 3), extent=(7, 9, 7, 9), aspect="auto", interpolation="nearest")
    axes.add_patch(Rectangle((1, 7), 2, 2, hatch="///", facecolor="yellow", edgecolor="blue"))
    axes.add_patch(Rectangle((5, 0), 4, 4, color="green")).set_clip_path(Circle((7, 2), 1.5, transform=axes.transData))
    angles = np.linspace(0, 20, 1500)
    spiral = Path(np.column_stack([5 + angles * np.cos(angles) / 4, 5 + angles * np.sin(angles) / 4]))
    axes.add_artist(PathPatch(spiral, fill=False, snap=False, linewidth=3, edgecolor="purple"))
    axes.legend(loc="lower left")
    return made


def worst_difference(one, other):
    """Blurred, since edges may differ by part of a pixel. A lost or misplaced mark stays above a third of the range."""
    one, other = (np.asarray(image.convert("RGB").filter(ImageFilter.GaussianBlur(3)), int) for image in (one, other))
    return np.abs(one - other).max() / 255


def test_both_files_look_as_matplotlib_draws_the_figure_and_the_text_can_be_copied(tmp_path):
    Printer(figure(), 150)  # which would refuse what it leaves to matplotlib
    save(figure(), [tmp_path / "own.png", tmp_path / "own.pdf"])
    figure().savefig(tmp_path / "theirs.png", dpi=150)
    page, theirs = pypdfium2.PdfDocument(tmp_path / "own.pdf")[0], Image.open(tmp_path / "theirs.png")
    assert worst_difference(Image.open(tmp_path / "own.png"), theirs) < 0.2
    assert worst_difference(page.render(150 / 72).to_pil().crop((0, 0, *theirs.size)), theirs) < 0.2
    assert TITLE in page.get_textpage().get_text_range()


def test_the_same_figure_gives_the_same_bytes(tmp_path):
    for name in "ab":
        save(figure(), [tmp_path / f"{name}.png", tmp_path / f"{name}.pdf"])
    assert all((tmp_path / f"a.{end}").read_bytes() == (tmp_path / f"b.{end}").read_bytes() for end in ("png", "pdf"))


def test_a_script_that_needs_shaping_is_left_to_matplotlib(tmp_path):
    with pytest.raises(Unprintable):
        Printer(figure("غابة"), 150)
    save(figure("غابة"), [tmp_path / "own.png", tmp_path / "own.pdf"])
    figure("غابة").savefig(tmp_path / "theirs.png", dpi=150)
    assert worst_difference(Image.open(tmp_path / "own.png"), Image.open(tmp_path / "theirs.png")) == 0
    assert len(pypdfium2.PdfDocument(tmp_path / "own.pdf")) == 1
