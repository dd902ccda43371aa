"""An edit of a raster redoes the tiles near it, and never spares one whose result it changes."""

import numpy as np
import pytest
import rasterio
from rasterio.windows import Window

from podzol.io.maps.source_layers import overlay_layers
from podzol.pipeline.config_file import read_config
from podzol.pipeline.engine.digests import Digests
from podzol.pipeline.engine.usage import digests_by_tile
from podzol.spatial.grids import overlaid_grids
from podzol.spatial.lattice import tiles
from podzol.spatial.overlay.counting import overlay_tile
from support import maps

SHAPE, SIZE = (400, 496), 0.005
BLOCKS = {"tiled": True, "blockxsize": 16, "blockysize": 16, "compress": "deflate"}


@pytest.fixture
def project(tmp_path):
    return maps.make_project(tmp_path, domain={"bounds": maps.BOUNDS, "tile_size": 32}, fill_distance_km=0)


def heights():
    return np.random.default_rng(0).integers(100, 900, SHAPE).astype("int16")


def edit(path, window, value, band=1):
    with rasterio.open(path, "r+") as raster:
        raster.write(np.full((window.height, window.width), value, raster.dtypes[0]), band, window=window)


def state(folder, project, source):
    """By tile: its digest, and its patches."""
    maps.write_config(folder, project)
    config = read_config(folder / "config.yaml", None)
    digests = digests_by_tile(config, f"sources.{source}.map", Digests(folder / "none.json"))
    layers, grids = overlay_layers(config), overlaid_grids(config.grids)
    return {
        name: (digests[name], overlay_tile(tile, config.domain, layers, grids).patches)
        for name, tile in tiles(config.domain).items()
    }


def redone(before, after):
    again = {name for name in before if before[name][0] != after[name][0]}
    changed = {name for name in before if not before[name][1].equals(after[name][1])}
    assert changed and changed <= again
    return again


def test_an_edit_within_a_geotiff_redoes_the_tiles_near_it(tmp_path, project):
    maps.write_raster(tmp_path / "dem.tif", heights(), size=SIZE, **BLOCKS)
    before = state(tmp_path, project, "altitude")
    edit(tmp_path / "dem.tif", Window(130, 130, 20, 20), 2000)
    again = redone(before, state(tmp_path, project, "altitude"))
    assert len(before) == 9 and "0_0" in again and not again & {"0_2", "2_0", "2_2"}


def test_a_tile_whose_gap_is_filled_from_afar_is_redone_with_what_fills_it(tmp_path, project):
    values = heights()
    values[:, 140:] = -32768
    maps.write_raster(tmp_path / "dem.tif", values, size=SIZE, nodata=-32768, **BLOCKS)
    project["sources"]["altitude"]["fill_distance_km"] = 100
    before = state(tmp_path, project, "altitude")
    edit(tmp_path / "dem.tif", Window(130, 0, 10, 400), 2000)
    assert "1_2" in redone(before, state(tmp_path, project, "altitude"))


def test_a_part_of_a_mosaic_in_any_format_redoes_the_tiles_near_it(tmp_path, project):
    def write(row, column, values):
        place = {"west": 9 + column * SIZE, "north": 51 - row * SIZE, "size": SIZE, "driver": "AAIGrid"}
        maps.write_raster(tmp_path / f"dem_{row}_{column}.asc", values[row : row + 80, column : column + 80], **place)

    for row, column in np.ndindex(4, 5):
        write(80 * row, 80 * column, heights())
    project["sources"]["altitude"]["path"] = "dem_*.asc"
    before = state(tmp_path, project, "altitude")
    write(80, 80, heights() + 1000)
    again = redone(before, state(tmp_path, project, "altitude"))
    assert "0_0" in again and "2_2" not in again


def test_a_later_band_of_a_fraction_counts(tmp_path, project):
    profile = {"transform": rasterio.Affine(SIZE, 0, 9, 0, -SIZE, 51), "crs": 4326, "interleave": "band", **BLOCKS}
    with rasterio.open(tmp_path / "cover.tif", "w", "GTiff", *SHAPE[::-1], 2, dtype="float32", **profile) as raster:
        raster.write(np.full((2, *SHAPE), 0.25))
    fractions = {name: {"path": "cover.tif", "band": band} for band, name in enumerate(("conifer", "deciduous"), 1)}
    project["sources"]["forest"] = {"fractions": fractions}
    before = state(tmp_path, project, "forest")
    edit(tmp_path / "cover.tif", Window(130, 130, 20, 20), 0.5, band=2)
    assert "2_2" not in redone(before, state(tmp_path, project, "forest"))


@pytest.mark.parametrize("change", ["nodata", "scales", "transform", "sidecar", "config"])
def test_what_changes_the_meaning_of_all_cells_redoes_all_tiles(tmp_path, project, change):
    path = maps.write_raster(tmp_path / "dem.tif", heights() // 100 * 100, size=SIZE, **BLOCKS)
    before = state(tmp_path, project, "altitude")
    if change == "config":
        project["sources"]["altitude"]["unit"] = "ft"
    elif change == "sidecar":
        band = '<PAMRasterBand band="1"><Scale>2</Scale></PAMRasterBand>'
        (tmp_path / "dem.tif.aux.xml").write_text(f"<PAMDataset>{band}</PAMDataset>")
    else:
        with rasterio.open(path, "r+") as raster:
            moved = raster.transform @ rasterio.Affine.translation(3, 0)
            setattr(raster, change, {"nodata": 100, "scales": [2], "transform": moved}[change])
    assert redone(before, state(tmp_path, project, "altitude")) == set(before)
