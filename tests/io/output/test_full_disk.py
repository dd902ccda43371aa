"""Each library fails in its own way when a file cannot grow, and some fail silently."""

import gc
import resource
from contextlib import contextmanager

import numpy as np
import pandas as pd
import pytest

from podzol.core.errors import InputError
from podzol.core.statistic import Statistic
from podzol.io.output.map_output import Maps, write_cells, write_geotiff, write_netcdf
from podzol.io.output.table_output import write_table
from podzol.io.output.work_files import write_arrays
from podzol.spatial.grids import BUILT_IN, Extent

PH = Statistic("ph_mean", "mean", "ph")


def noise(*shape):
    return np.random.default_rng(1).uniform(3, 7, shape)


def maps(years, height, width):
    extent = Extent(BUILT_IN["tenth_degree"], np.arange(width), np.arange(height))
    return Maps(extent, years, {PH: noise(len(years), height, width)})


WRITERS = {
    "map.nc": lambda path: write_netcdf(maps([1990, 2010], 40, 60), path, {}, {}),
    "small.tif": lambda path: write_geotiff(maps([1990, 2010], 40, 60), PH, path, {}),
    "with_overviews.tif": lambda path: write_geotiff(maps([1990], 20, 1100), PH, path, {}),
    "cells.gpkg": lambda path: write_cells({"soil": maps([1990], 40, 60)}, path, {}),
    "arrays.npz": lambda path: write_arrays({"ph": noise(1000)}, path),
    **dict.fromkeys(
        ("sites.csv", "sites.parquet", "sites.xlsx"), lambda path: write_table(pd.DataFrame({"ph": noise(1000)}), path)
    ),
}


@contextmanager
def files_up_to(size):
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)


@pytest.mark.filterwarnings("error::pytest.PytestUnraisableExceptionWarning")
@pytest.mark.parametrize("name", WRITERS)
def test_a_file_that_does_not_fit_is_reported_and_the_old_one_stays(name, tmp_path):
    path = tmp_path / name
    WRITERS[name](path)
    old = path.read_bytes()
    for share in (0.01, 0.1, 0.3, 0.5, 0.7, 0.8, 0.9, 0.99):
        with pytest.raises(InputError, match=f"{name}: cannot be written"), files_up_to(int(share * len(old))):
            WRITERS[name](path)
        assert list(tmp_path.iterdir()) == [path] and path.read_bytes() == old
    gc.collect()  # nothing that was left open may complain later
