"""Rasters on the lattice itself are read in the type of their file. That must change no result."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from podzol.core.errors import InputError
from podzol.io.maps.source_layers import overlay_layers
from podzol.pipeline.config_file import read_config
from podzol.spatial.grids import overlaid_grids
from podzol.spatial.lattice import lattice, tiles
from podzol.spatial.overlay import burning
from podzol.spatial.overlay.counting import overlay_tile
from support import maps


def overlaid(folder, forest_type, forest_blank, altitude_type, altitude_blank, odd_height):
    """The tile as it is read, and with all cells converted to floats."""
    project = maps.make_project(folder, domain={"bounds": maps.BOUNDS, "resolution": 500})
    project["sources"]["forest"]["classes"] = maps.FOREST_CLASSES | {77: "mixed"}
    maps.write_config(folder, project)
    config = read_config(folder / "config.yaml", None)
    whole, random = lattice(config.domain), np.random.default_rng(0)
    place = {"west": whole.bounds[0], "north": whole.bounds[3], "size": 500, "crs": "EPSG:3035"}
    forest, altitude = random.integers(0, 4, whole.shape), random.uniform(0, 1600, whole.shape)
    forest[40:60, 50:90], forest[70, 71] = forest_blank, 77
    altitude[45:50, 60:70] = altitude[100:103, 100:104] = altitude_blank  # without forest, and under it
    altitude[120, 80], forest[120, 80] = odd_height, 1
    maps.write_raster(folder / "forest.tif", forest.astype(forest_type), nodata=forest_blank, **place)
    maps.write_raster(folder / "dem.tif", altitude.astype(altitude_type), nodata=altitude_blank, **place)
    layers, [tile] = overlay_layers(config), tiles(config.domain).values()
    plain = {name: getattr(layers, name) for name in ("forest", "altitude")}
    assert all(one.geometry.stored for one in plain.values())
    converted = {name: replace(one, geometry=replace(one.geometry, stored=None)) for name, one in plain.items()}
    grids = overlaid_grids(config.grids)
    return (overlay_tile(tile, config.domain, own, grids) for own in (layers, replace(layers, **converted)))


@pytest.mark.parametrize(
    "case",
    [
        ("uint8", 255, "int16", -32768, -20),
        ("int16", -9999, "int16", -32768, 9999),
        ("int8", -128, "uint16", 65535, 8999),
        ("uint16", 3, "float32", -3.4e38, -9999),
    ],
)
def test_the_types_of_the_files_change_nothing(tmp_path, monkeypatch, case):
    monkeypatch.setattr(burning, "_STRIP", 4000)
    stored, converted = overlaid(tmp_path, *case)
    assert converted.patches["sum_filled_altitude"].sum() > 0
    pd.testing.assert_frame_equal(stored.patches, converted.patches, check_exact=True)
    for own, other in zip(stored.census, converted.census, strict=True):
        pd.testing.assert_frame_equal(own, other, check_exact=True)


def test_an_implausible_height_is_still_refused(tmp_path):
    with pytest.raises(InputError, match=r"12000 .* is implausible"):
        next(overlaid(tmp_path, "uint8", 255, "int16", -32768, 12_000))
