"""What many jobs would each load or set up for themselves. A warm start does it once, before it forks."""

import string
import sys
from collections.abc import Callable
from functools import cache, partial
from importlib import import_module
from itertools import permutations

import pandas as pd

from podzol.spatial.grids import EMEP_PROJECTION
from podzol.spatial.points import EQUAL_AREA, LONLAT, canonical, transformer


@cache
def for_sources() -> None:
    """The checks before a run need these too."""
    import_module("podzol.pipeline.checks")
    for source, target in permutations((LONLAT, EQUAL_AREA)):
        transformer(canonical(source), target)


@cache
def _for_tiles() -> None:
    """Numba fills its registries on the first call of a kernel, even of a stored one."""
    for module in ("pipeline.stages.overlay", "spatial.overlay.counting", "io.maps.vector_files"):
        import_module(f"podzol.{module}")
    import_module("scipy.spatial")
    import_module("numba.core.registry").cpu_target.target_context.refresh()
    _for_grids()


def while_idle() -> list[Callable[[], object]]:
    """For the second core, while Snakemake plans and the first job runs. Jobs would import these on first use."""
    stages = ("receptors", "inputs", "deposition", "grid_maps", "comparisons", "lattice_maps", "cell_layers", "atlas")
    modules = [f"podzol.pipeline.stages.{name}" for name in stages]
    modules += ["podzol.io.maps.netcdf_files", "podzol.modelling.chemistry.calibration"]
    return [_for_tiles, *(partial(import_module, name) for name in modules), _for_maps]


def before_job(is_of_a_tile: bool) -> None:
    """Once its module is imported."""
    import_module("podzol.pipeline.engine.usage").library_digest()
    if is_of_a_tile:
        _for_tiles()
    if "matplotlib.figure" in sys.modules:
        _for_maps()


@cache
def _for_grids() -> None:
    for source, target in permutations((LONLAT, EQUAL_AREA, EMEP_PROJECTION), 2):
        transformer(canonical(source), target)


@cache
def _for_maps() -> None:
    from matplotlib.figure import Figure

    from podzol.io.output.cloud_optimised import geo_keys
    from podzol.io.output.map_output import grid_mapping
    from podzol.report.figures.labels import width_of
    from podzol.spatial.statistics import Groups

    for weight in ("normal", "bold"):
        width_of(string.ascii_letters + string.digits + string.punctuation, 9, weight)
    Figure().add_axes((0, 0, 1, 1))
    whole = Groups(pd.DataFrame({"area_km2": [1.0]}), [])
    whole.percentiles(whole.mean(whole.areas), [50])  # which loads its kernels
    _for_grids()
    for system in (LONLAT, EQUAL_AREA, EMEP_PROJECTION):
        geo_keys(system)
        grid_mapping(system)
