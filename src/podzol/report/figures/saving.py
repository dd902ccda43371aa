"""Writing figures."""

from collections.abc import Iterable
from pathlib import Path

from matplotlib.figure import Figure

from podzol.io.files import FORMAT_VERSION, replacing
from podzol.report.printing.lettering import Unprintable
from podzol.report.printing.printer import Printer

_DOTS_PER_INCH = 150
_CREATOR = f"podzol, format {FORMAT_VERSION}"
_METADATA = {".pdf": {"CreationDate": None, "Creator": _CREATOR}, ".png": {"Software": _CREATOR}}


def save(figure: Figure, paths: Iterable[str | Path]) -> None:
    """Without dates, so that a rerun gives the same bytes."""
    try:
        printed = Printer(figure, _DOTS_PER_INCH)
        writers = {".png": printed.write_png, ".pdf": printed.write_pdf}
    except Unprintable:
        writers = {}
    for path in map(Path, paths):
        ending = path.suffix.lower()
        with replacing(path) as partial, partial.open("wb") as file:
            if ending in writers:
                writers[ending](file, _CREATOR)
            else:
                figure.savefig(file, format=ending[1:], dpi=_DOTS_PER_INCH, metadata=_METADATA.get(ending))


def save_pages(figures: Iterable[Figure], path: Path) -> None:
    from matplotlib.backends.backend_pdf import PdfPages

    with replacing(path) as partial, PdfPages(partial, metadata=_METADATA[".pdf"]) as pages:
        for figure in figures:
            pages.savefig(figure)
