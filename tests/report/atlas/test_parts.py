"""The atlas's words, basemap and pixels, without a browser."""

import base64
import zlib
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import shapely
from pyproj import Transformer

from podzol.core.statistic import Statistic
from podzol.io.output.geotiffs import write_lattice
from podzol.modelling.dynamics.load_functions import nodes_of, reach_along
from podzol.modelling.topics import Topic, means
from podzol.pipeline.config import Config
from podzol.pipeline.stages.atlas import levels, pixels
from podzol.pipeline.stages.atlas.layers import Catalogue
from podzol.pipeline.stages.atlas.levels import Level, units_of
from podzol.report.atlas import shared_wording, shortened
from podzol.report.atlas.basemap import Basemap
from podzol.report.atlas.plain import plain_message
from podzol.report.atlas.wording import CHANGE
from podzol.spatial.grids import Grid
from podzol.spatial.points import Tile
from podzol.spatial.statistics import Groups

TO_MAP = Transformer.from_crs(4326, 3035, always_xy=True).transform


def unpacked(content):
    kind = np.dtype(content["type"])
    by_position = np.frombuffer(zlib.decompress(base64.b64decode(content["packed"])), np.uint8)
    return by_position.reshape(kind.itemsize, -1).T.copy().view(kind).ravel()


@pytest.mark.parametrize(
    ("message", "paths", "expected"),
    [
        (
            "/home/Ann Lee/my maps/soil_v2.tif: has gaps.",
            ["/home/Ann Lee/my maps/soil_v2.tif"],
            "soil_v2.tif: has gaps.",
        ),
        ("Read '/data/emep/2020/dep.nc' in eq/ha/yr.", [], "Read 'dep.nc' in eq/ha/yr."),
        (r"C:\Users\ann\plots.csv: soil_type is blank.", [], "plots.csv: soil type is blank."),
        ("sources.properties.organic_carbon: Al/Bc and C/N / 2.", [], "Organic carbon: Al/Bc and C/N / 2."),
    ],
)
def test_a_message_loses_its_folders_and_codes_and_nothing_else(message, paths, expected):
    assert plain_message(message, map(Path, paths)) == expected


def test_shortened_values_keep_their_class_and_four_digits():
    limits = (0, 0.2, 100)
    values = np.concatenate([np.random.default_rng(0).normal(one, 1e-4 * one + 1e-30, 1000) for one in limits])
    exact, short, limits = values.astype("f4"), shortened(values, limits), np.array(limits, dtype="f4")
    assert np.array_equal(np.searchsorted(limits, short), np.searchsorted(limits, exact))
    np.testing.assert_allclose(short, exact, rtol=1.3e-4)


def test_a_model_without_words_gets_them_from_its_topics():
    share = Statistic("share_infeasible", "share", "case=infeasible")
    topics = [
        *(Topic(name, name, "", means("ph"), ["ph_mean"], is_dynamic=True) for name in ("one", "other")),
        Topic("third", "A third model", "", [*means("so4"), share], ["so4_mean"]),
    ]
    acidity, sulphate, late = Catalogue(Config(), topics, shared_wording.WORDING).layers
    assert (acidity["question"], [one["family"] for one in acidity["variants"]]) == (CHANGE, ["one", "other"])
    assert (sulphate["question"], sulphate["title"]) == ("A third model", "Sulphate in solution")
    assert late["finding"] == "cannot recover by the target year" and late["variants"][0]["certainty"]


def test_rays_end_on_the_critical_load_function():
    angles = np.linspace(0, np.pi / 2, 19)
    for max_s, min_n, max_n in [(800, 300, 1500), (500, 400, 400), (0, 300, 300)]:
        loads = pd.DataFrame({"cl_max_s": [max_s], "cl_min_n": [min_n], "cl_max_n": [max_n]}, dtype=float)
        reach = np.concatenate([reach_along(angle, *nodes_of(loads)) for angle in angles])
        ends = shapely.points(reach * np.cos(angles), reach * np.sin(angles))
        assert shapely.distance(ends, shapely.LineString([(0, max_s), (min_n, max_s), (max_n, 0)])).max() < 1e-6
        assert reach[0] == pytest.approx(max_n)


def test_a_sliver_is_drawn_smaller_but_not_a_wooded_cell_on_the_coast():
    grid = Grid("own", "EPSG:3035", 10_000)
    sites = pd.DataFrame(
        {"own_i": [400, 401, 402], "own_j": 300, "area_km2": [60, 2.5, 6], "country": "A", "soil_name": "B"}
    )
    sites = sites.assign(x=10_000 * sites["own_i"] + 2000, y=3_005_000).astype({"soil_name": "category"})
    level, countries = (
        Level("own", "cells", Groups(sites, grid.columns), grid),
        Level("", "countries", Groups(sites, ["country"])),
    )
    land = shapely.box(0, 0, 4_025_000, 9_000_000)  # half of the last cell
    assert unpacked(units_of(level, sites, countries, level, land)["scale"]) == pytest.approx([1, 0.5, 1])


def test_a_units_soils_are_ranked_by_their_area_over_all_batches(monkeypatch):
    monkeypatch.setattr(levels, "_SITES_AT_ONCE", 2)
    sites = pd.DataFrame({"country": list("AABAA"), "soil_name": list("pqqrq"), "area_km2": [4.0, 3, 9, 1, 2]})
    sites = sites.astype({"soil_name": "category"})
    countries = Level("", "countries", Groups(sites, ["country"]))
    units = units_of(countries, sites, countries, countries, None)
    soils, shares = (unpacked(units[name]).reshape(3, -1)[1, :3] for name in ("soils", "soilShares"))
    assert [units["soilNames"][at] for at in soils] == ["q", "p", "r"] and shares.tolist() == [50, 40, 10]


def test_the_basemap_tells_land_from_sea_and_borders_from_coasts():
    basemap = Basemap.within((1_000_000, 0, 7_000_000, 6_000_000))
    places = {(10, 51): True, (3, 56): False, (2, 34): True, (2, 30): True, (18, 34): False, (12.45, 43.94): True}
    assert {place: basemap.land.contains(shapely.Point(TO_MAP(*place))) for place in places} == places
    kehl, brest, seam = (shapely.Point(TO_MAP(*place)) for place in [(7.8, 48.57), (-4.77, 48.33), (2, 34)])
    assert basemap.borders().distance(kehl) < 3000 and basemap.borders().distance(brest) > 100_000
    assert basemap.land.boundary.distance(seam) > 100_000  # where the two maps meet


def test_tiles_hold_the_densest_patch_of_each_pixel_and_are_sampled_if_too_many(tmp_path, monkeypatch):
    bands = np.zeros((2, 600, 1100), dtype="uint32")
    bands[0, :, 500:], bands[1, :, 1000:], bands[0, :10, :10] = 7, 9, 3  # patch 3 was left out
    whole = Tile(-30_000, 40_000, 600, 1100, 100)
    write_lattice(whole, [(whole, bands)], ["conifer", "deciduous"], "uint32", tmp_path / "a.tif", {})
    expected = np.select([bands[1] == 9, bands[0] == 7, bands[0] == 3], [2, 1, 3])
    for most, factor, title in [(10**6, 1, "100 m pixels"), (200_000, 2, "200 m pixels, sampled from 100 m")]:
        monkeypatch.setattr(pixels, "MOST_PIXELS", most)
        tiles = {}
        level = pixels.write_pyramid(tmp_path / "a.tif", np.array([7, 9]), np.array([900, 400]), tiles.__setitem__)
        assert (level["title"], level["hasLeftOut"]) == (title, True)
        for step, listed in enumerate(level["tiles"]):
            whole, wanted = np.zeros((1024, 1536)), expected[:: factor * 2**step, :: factor * 2**step]
            for row, column in listed:
                whole[512 * row :, 512 * column :][:512, :512] = unpacked(tiles[f"{step}_{row}_{column}"]).reshape(
                    512, 512
                )
            assert np.array_equal(whole[: len(wanted), : wanted.shape[1]], wanted)
