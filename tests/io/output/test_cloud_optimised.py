"""GDAL is the judge of the GeoTIFFs that podzol writes itself."""

from itertools import pairwise

import numpy as np
import pytest
import rasterio
from affine import Affine
from rio_cogeo.cogeo import cog_validate

from podzol.io.output import cloud_optimised as writer
from podzol.io.output.cloud_optimised import Canvas, cloud_optimised
from podzol.io.output.geotiffs import stored_blocks
from podzol.spatial.grids import EMEP_PROJECTION

PLACE = Affine(250, 0, -1000.5, 0, -250, 7e5)
TAGS = {"credits": "Köppen & <Söhne> \"'x'\" &amp;", "settings": '{"a": 1}' * 5000, "units": "mol m-3"}


def written(path, values, crs="EPSG:3035", rows=(0,), columns=(0,)):
    canvas = Canvas(values.shape[1:], PLACE, crs, [f"band {n} & more" for n in range(len(values))], str(values.dtype))
    with cloud_optimised(path, canvas, TAGS) as levels:
        for top, bottom in pairwise([*rows, None]):
            for left, right in pairwise([*columns, None]):
                for level in levels if ((piece := values[:, top:bottom, left:right]) != canvas.nodata).any() else ():
                    level.write(piece, top, left)
    return rasterio.open(path)


@pytest.mark.parametrize(("dtype", "bands", "nodata"), [("float32", 1, -9999), ("uint32", 3, 0)])
@pytest.mark.parametrize("limit", [None, "_SPARSE_FROM", "_BIG_FROM"])
def test_uneven_pieces_come_back_whole_on_every_level(tmp_path, monkeypatch, dtype, bands, nodata, limit):
    if limit:
        monkeypatch.setattr(writer, limit, 0)
    values = np.random.default_rng(0).integers(1, 99, (bands, 1101, 2051)).astype(dtype)
    values[:, :701, :1300] = nodata
    values[:, 5, 1400:] = values[:, 512:1024, 1536:2048] = nodata
    values[-1, 1000, 2047] = 7  # alone in its block
    path = tmp_path / "map.tif"
    with written(path, values, rows=(0, 333, 701), columns=(0, 7, 1300)) as raster:
        np.testing.assert_array_equal(raster.read(), values)
        assert (raster.nodata, raster.transform, len(raster.overviews(1))) == (nodata, PLACE, 3)
        assert raster.tags(ns="IMAGE_STRUCTURE")["LAYOUT"] == "COG"
    assert path.read_bytes()[2] == (43 if limit == "_BIG_FROM" else 42)
    assert cog_validate(path, strict=True, quiet=True)[0]
    for level, step in enumerate((2, 4, 8)):
        with rasterio.open(path, overview_level=level) as overview:
            np.testing.assert_array_equal(overview.read(), values[:, ::step, ::step])
    blocks = {(level, place): block for level, place, block in stored_blocks(path, lambda *_: None)}
    np.testing.assert_array_equal(blocks[1, (0, 1)], np.moveaxis(values[:, :1024:2, 1024:2048:2], 0, -1))
    assert ((0, (0, 0)) in blocks) == (limit != "_SPARSE_FROM")


@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:31467", "EPSG:2263", "ESRI:54009", EMEP_PROJECTION])
def test_the_system_and_the_tags_read_as_if_gdal_had_written_them(tmp_path, crs):
    profile = {"width": 1, "height": 1, "count": 1, "dtype": "uint8", "crs": crs, "transform": PLACE}
    rasterio.open(tmp_path / "gdal.tif", "w", **profile).close()
    values = np.ones((2, 3, 4), "float32")
    with written(tmp_path / "own.tif", values, crs) as own, rasterio.open(tmp_path / "gdal.tif") as theirs:
        assert (own.crs.to_wkt(), own.transform) == (theirs.crs.to_wkt(), theirs.transform)
        assert TAGS.items() <= own.tags().items()
        assert (own.descriptions, own.units) == (("band 0 & more", "band 1 & more"), ("mol m-3",) * 2)
