"""The overlay at 100 m in CPU time on one core, against the release, vector overlays and merely decoding its maps."""

import tempfile
import time
import timeit
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio
import rasterio
import rasterio.features
import shapely
from exactextract import exact_extract
from rasterio.windows import from_bounds

from benchmarks import release
from benchmarks.landscape import make_landscape, write_config
from benchmarks.timing import report
from podzol.io.maps.source_layers import overlay_layers
from podzol.pipeline.config_file import read_config
from podzol.spatial.grids import BUILT_IN, overlaid_grids
from podzol.spatial.lattice import lattice, tiles
from podzol.spatial.overlay.counting import overlay_tile
from podzol.spatial.overlay.receptors import merge_patches
from podzol.spatial.points import LONLAT

SMALL, LARGE = (9, 49, 13, 52), (8, 47.5, 19, 53.5)
KEYS = ["half_degree_i", "half_degree_j", "soil_unit", "forest_type"]
TYPES = {1: "conifer", 2: "deciduous", 3: "mixed"}
_ON_THE_RELEASE = """
import time, timeit, warnings, yaml
from benchmarks.overlay import KEYS, Path, own_overlay, read_config, write_config
warnings.simplefilter("ignore")

def load(folder, bounds):
    global config
    sources = yaml.safe_load(Path(folder, "config.yaml").read_text(encoding="utf-8"))["sources"]
    (own := Path(folder, "release")).mkdir()
    made_up = {name: sources[name] for name in ("soil", "forest", "altitude")}
    config = read_config(write_config(own, bounds, made_up), None)
"""


def own_overlay(config, layers=None):
    layers, grids = layers or overlay_layers(config), overlaid_grids(config.grids)
    parts = [overlay_tile(tile, config.domain, layers, grids).patches for tile in tiles(config.domain).values()]
    return merge_patches(parts, config.domain.resolution)[0]


def in_memory(config):
    """The maps opened and read once, so that overlaying them again does all but that."""

    def remembering(source):
        found = {}

        def read(*window):
            if repr(window) not in found:
                found[repr(window)] = source.read(*window)
            return found[repr(window)]

        stored = {"stored": remembering(source.stored)} if getattr(source, "stored", None) else {}
        return replace(source, read=read, **stored)

    def kept(layer):
        return replace(layer, geometry=remembering(layer.geometry))

    layers = overlay_layers(config)
    classes = {name: kept(layer) for name, layer in layers.classes.items()}
    layers = replace(layers, forest=kept(layers.forest), classes=classes, altitude=kept(layers.altitude))
    own_overlay(config, layers)
    pd.testing.assert_frame_equal(own_overlay(config, layers), own_overlay(config))
    return layers


def decode(config):
    for source in (config.sources.forest, config.sources.altitude):
        with rasterio.open(source.path) as raster:
            for tile in tiles(config.domain).values():
                raster.read(1, window=from_bounds(*tile.bounds, raster.transform))


def decode_all(config):
    """What any overlay must do: the two fine rasters, the climate zones, and the polygons with their codes."""
    decode(config)
    sources, bounds = config.sources, config.domain.bounds
    with rasterio.open(sources.climate_zones.path) as raster:
        raster.read(1, window=from_bounds(*bounds, raster.transform))
    for source, within in ((sources.soil, lattice(config.domain).bounds), (sources.countries, bounds)):
        shapely.from_wkb(pyogrio.raw.read(source.path, columns=[source.field], bbox=tuple(within))[2])


def polygonised(path, name, classify=lambda values: values, bounds=None):
    with rasterio.open(path) as raster:
        window = from_bounds(*bounds, raster.transform).round_offsets().round_lengths() if bounds else None
        values = classify(raster.read(1, window=window)).astype("int16")
        place = raster.window_transform(window) if window else raster.transform
        shapes = list(rasterio.features.shapes(values, values > 0, transform=place))
        outlines = [shapely.geometry.shape(outline) for outline, _ in shapes]
        return gpd.GeoDataFrame({name: [int(value) for _, value in shapes]}, geometry=outlines, crs=raster.crs)


def cells(name, bounds):
    grid = BUILT_IN[name]
    left, bottom, right, top = (
        gpd.GeoSeries([shapely.box(*bounds).segmentize(0.1)], crs=LONLAT).to_crs(grid.crs).total_bounds
    )
    (first_i, last_i), (first_j, last_j) = grid.positions(np.array([left, right]), np.array([bottom, top]))
    i, j = (one.ravel() for one in np.meshgrid(np.arange(first_i // 1, last_i), np.arange(first_j // 1, last_j)))
    x, y = i * grid.cell_size + grid.origin[0], j * grid.cell_size + grid.origin[1]
    boxes = shapely.segmentize(shapely.box(x, y, x + grid.cell_size, y + grid.cell_size), grid.cell_size / 30)
    return gpd.GeoDataFrame(
        dict(zip(grid.columns, (i.astype(int), j.astype(int)), strict=True)), geometry=boxes, crs=grid.crs
    )


def intersected(layers):
    result = layers[0].to_crs(3035)
    for layer in layers[1:]:
        result = gpd.overlay(result, layer.to_crs(3035), keep_geom_type=True)
    return result


def zones(config):
    """All but forest and altitude, the two fine rasters."""
    sources, (west, south, east, north) = config.sources, config.domain.bounds
    around = (west - 1, south - 1, east + 1, north + 1)
    soil = gpd.read_file(sources.soil.path, bbox=lattice(config.domain).bounds)
    return intersected(
        [
            *(cells(name, config.domain.bounds) for name in ("half_degree", "emep150")),
            gpd.read_file(sources.countries.path, bbox=around)[["iso_a3", "geometry"]].clip(around),
            polygonised(sources.climate_zones.path, "zone", bounds=around),
            soil.assign(soil_unit=soil.pop("smu").astype("str")),
        ]
    )


def by_geopandas(config):
    altitude = polygonised(config.sources.altitude.path, "altitude_zone", lambda values: values // 500 + 1)
    pieces = intersected([zones(config), altitude, polygonised(config.sources.forest.path, "forest_type")])
    return pieces.assign(area_km2=pieces.area / 1e6, forest_type=pieces["forest_type"].map(TYPES))


def by_exactextract(config):
    """Altitude comes as a mean per piece, which is less than the others give."""
    pieces = zones(config)
    found = exact_extract(str(config.sources.forest.path), pieces, ["unique", "frac", "count"], output="pandas")
    exact_extract(str(config.sources.altitude.path), pieces, ["mean"], output="pandas")
    rows = pd.DataFrame(pieces).join(found).explode(["unique", "frac"]).dropna(subset="frac")
    area = rows["frac"].astype(float) * rows["count"] * (config.domain.resolution / 1000) ** 2
    return rows.assign(area_km2=area, forest_type=rows["unique"].map(TYPES))


def project(folder, bounds, dem_type="int16"):
    folder.mkdir()
    return read_config(write_config(folder, bounds, make_landscape(folder, bounds, dem_type)), None)


def cpu_seconds(work):
    return timeit.timeit(work, timer=time.process_time, number=1)


@contextmanager
def timer_of_release(folder, config):
    """It overlays the same maps under its own default config, and must find the same areas."""
    with release.interpreter(_ON_THE_RELEASE) as evaluate:
        evaluate(f"load({str(folder)!r}, {config.domain.bounds})")
        areas = own_overlay(config).groupby(KEYS)["area_km2"].sum()
        np.testing.assert_allclose(evaluate("own_overlay(config).groupby(KEYS)['area_km2'].sum().tolist()"), areas)
        yield partial(evaluate, "timeit.timeit(lambda: own_overlay(config), timer=time.process_time, number=1)")


def in_turns(folder, config, rounds):
    """Today's overlay, the release's, decoding the two rasters, decoding all maps, and today's on maps in memory.

    Turn by turn, so that a slow spell of the machine hits all alike. Each keeps its best time.
    """
    with timer_of_release(folder, config) as of_release:
        works = own_overlay, decode, decode_all, partial(own_overlay, layers=in_memory(config))
        own, *floors = (partial(cpu_seconds, partial(work, config)) for work in works)
        return np.min([[timer() for timer in (own, of_release, *floors)] for _ in range(rounds)], axis=0)


def against_peers(folder):
    config = project(folder, SMALL)
    own, released, _, decoding, from_memory = in_turns(folder, config, 10)
    areas = own_overlay(config).groupby(KEYS)["area_km2"].sum()
    print(f"{np.prod(lattice(config.domain).shape) / 1e6:.1f} million pixels in {own:.2f} s:")
    report(f"  against {release.RELEASE}", f"{released / own:.2f} times", "none", True)
    report("  of which opening and reading the maps", f"{1 - from_memory / own:.0%}", "none", True)
    for name, other, goal in (
        ("geopandas.overlay", by_geopandas, 100),
        ("overlay and exactextract", by_exactextract, 15),
    ):
        found = []
        taken = cpu_seconds(lambda: found.append(other(config)))  # noqa: B023
        report(f"  against {name}", f"{taken / own:,.1f} times", goal, taken / own >= goal)
        beside = {release.RELEASE: released, "decoding alone": decoding, "on maps in memory": from_memory}
        print("   ", "; ".join(f"{what}: {taken / seconds:,.1f} times" for what, seconds in beside.items()))
        exact = found[0].groupby(KEYS)["area_km2"].sum().loc[lambda area: area >= 1]
        errors = 100 * (areas.reindex(exact.index, fill_value=0) / exact - 1).abs()
        print("    area error in %, of pieces from 1 km²:", errors.quantile([0.5, 0.99]).round(2).to_dict())


def against_decoding(folder, dem_type):
    config = project(folder, LARGE, dem_type)
    own, released, decoding, _, from_memory = in_turns(folder, config, 5)
    what = (
        f"Against decoding, altitude as {dem_type} ({own / np.prod(lattice(config.domain).shape) * 1e9:.0f} ns a pixel)"
    )
    report(what, f"{own / decoding:.1f} times", "under 3", own / decoding < 3)
    report("  of which opening and reading the maps", f"{1 - from_memory / own:.0%}", "none", True)
    report(f"  against {release.RELEASE}", f"{released / own:.2f} times", "none", True)


def main():
    with tempfile.TemporaryDirectory() as folder:
        against_peers(Path(folder, "small"))
        for dem_type in ("int16", "float32"):
            against_decoding(Path(folder, dem_type), dem_type)
