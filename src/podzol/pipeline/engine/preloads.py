"""What many jobs would each load or set up for themselves. A warm start does it once, before it forks."""

import sys
from functools import cache
from importlib import import_module
from itertools import permutations

import pandas as pd

from podzol.spatial.grids import EMEP_PROJECTION
from podzol.spatial.points import EQUAL_AREA, LONLAT, transformer

_FONTS = {"normal": (6, 6.5, 7, 8, 8.5, 9, 9.5), "bold": (8.5, 10, 11, 12)}


def for_sources() -> None:
    """The checks before a run need these too."""
    import_module("podzol.pipeline.checks")
    for systems in permutations((LONLAT, EQUAL_AREA)):
        transformer(*systems)


def before_job(is_of_a_tile: bool) -> None:
    """Once its module is imported."""
    import_module("pyarrow.dataset")
    import_module("podzol.pipeline.engine.usage").library_digest()
    if is_of_a_tile:
        _for_tiles()
    if "podzol.spatial.statistics" in sys.modules:
        _for_kernels()
    if "matplotlib.figure" in sys.modules:
        _for_figures()


@cache
def _for_tiles() -> None:
    for module in ("podzol.spatial.overlay.counting", "podzol.io.maps.vector_files"):
        import_module(module)
    _for_kernels()


@cache
def _for_kernels() -> None:
    """Numba fills its registries on the first call of a kernel, even of a stored one. Most jobs use these."""
    from podzol.spatial.statistics import Groups

    whole = Groups(pd.DataFrame({"area_km2": [1.0]}), [])
    whole.percentiles(whole.mean(whole.areas), [50])


@cache
def _for_figures() -> None:
    from podzol.report.figures.labels import width_of

    for module in ("matplotlib.backends.backend_pdf", "PIL.PngImagePlugin"):
        import_module(module)
    for weight, sizes in _FONTS.items():  # matplotlib searches its fonts anew for each size
        for size in sizes:
            width_of("n", size, weight)
    for systems in permutations((LONLAT, EQUAL_AREA, EMEP_PROJECTION), 2):
        transformer(*systems)
