"""Made-up source maps of realistic complexity: fragmented forest, hilly land and ragged soil polygons."""

import geopandas as gpd
import numpy as np
import pandas as pd
import rasterio
import rasterio.vrt
import shapely
import yaml
from rasterio.transform import from_origin
from rasterio.windows import Window
from scipy import ndimage

from podzol.core.project_files import BUNDLED_DATA, DEFAULT_CONFIG
from podzol.core.settings.domain import Domain
from podzol.spatial.lattice import lattice

KM2_PER_SOIL_POLYGON = 250
_PERIOD = 2048  # pixels after which the noise repeats
_SOIL_UNITS = 4000
_SOIL_TYPES = ("Po", "Ph", "Pl", "Bd", "Be", "Lo", "Lg", "Ql", "Gd", "Rd", "E", "I", "Od")


def noise(seed, *sizes):
    """Of unit variance, with features of some sizes in pixels, each with its weight."""
    white = np.random.default_rng(seed).normal(size=(_PERIOD, _PERIOD))
    parts = [np.fft.irfft2(ndimage.fourier_gaussian(np.fft.rfft2(white), size, _PERIOD)) for size, _ in sizes]
    total = sum(weight * part / part.std() for part, (_, weight) in zip(parts, sizes, strict=True))
    return total / total.std()


def _write_rasters(folder, whole, dem_type):
    """A third of the real land is forest, in woods of some hectares upwards. Hills lie on the real relief."""
    types = np.digitize(noise(1, (3, 1), (25, 1.5)), [0.1, 0.7]) + 1
    forest = np.where(noise(0, (1.5, 1), (6, 1.2), (30, 1)) > 0.4, types, 0).astype("uint8")
    hills = (40 * noise(2, (2, 0.1), (8, 0.5), (30, 1))).astype("float32")
    left, _, _, top = whole.bounds
    profile = {"driver": "GTiff", "height": whole.height, "width": whole.width, "count": 1, "crs": "EPSG:3035"}
    profile |= {"transform": from_origin(left, top, whole.resolution, whole.resolution), "bigtiff": "if_safer"}
    profile |= {
        "tiled": True,
        "blockxsize": 512,
        "blockysize": 512,
        "compress": "deflate",
        "zlevel": 1,
        "num_threads": 2,
    }
    with (
        rasterio.open(BUNDLED_DATA / "etopo5_5arcmin.tif") as relief,
        rasterio.vrt.WarpedVRT(
            relief,
            crs="EPSG:3035",
            transform=profile["transform"] @ rasterio.Affine.scale(16),
            width=whole.width // 16 + 1,
            height=whole.height // 16 + 1,
            resampling=1,
        ) as warped,
        rasterio.open(folder / "forest.tif", "w", dtype="uint8", **profile) as woods,
        rasterio.open(
            folder / "dem.tif", "w", dtype=dem_type, nodata=-32768, predictor=2 if dem_type == "int16" else 3, **profile
        ) as dem,
    ):
        coarse = warped.read(1, masked=True).filled(-1).astype("float32")
        for row in range(0, whole.height, _PERIOD):
            for column in range(0, whole.width, _PERIOD):
                height, width = min(_PERIOD, whole.height - row), min(_PERIOD, whole.width - column)
                part = coarse[row // 16 : (row + _PERIOD) // 16, column // 16 : (column + _PERIOD) // 16]
                base = part.repeat(16, axis=0).repeat(16, axis=1)[:height, :width]
                window = Window(column, row, width, height)
                woods.write(forest[:height, :width] * (base > 0), 1, window=window)
                dem.write(
                    np.where(base > 0, np.abs(base + hills[:height, :width]), -32768).astype(dem_type), 1, window=window
                )


def soil_polygons(bounds, seed=0):
    """Voronoi cells with a corner every kilometre, all bent by one smooth field so that neighbours still fit."""
    random, around = np.random.default_rng(seed), shapely.box(*bounds).buffer(10_000, join_style="mitre")
    seeds = random.uniform(around.bounds[:2], around.bounds[2:], (int(around.area / 1e6 / KM2_PER_SOIL_POLYGON), 2))
    cells = shapely.get_parts(shapely.voronoi_polygons(shapely.multipoints(seeds), extend_to=around))
    cells = shapely.segmentize(shapely.clip_by_rect(cells, *around.bounds), 1000)

    def bent(corners):
        corners = corners.round(3)
        return corners + 500 * np.sin(corners[:, ::-1] / 1300) + 1200 * np.sin(corners[:, ::-1] / 4700)

    units = random.integers(0, _SOIL_UNITS, len(cells))
    return gpd.GeoDataFrame({"smu": units}, geometry=shapely.transform(cells, bent), crs=3035)


def write_associations(folder, soils_per_unit):
    random = np.random.default_rng(0)
    count = min(soils_per_unit, len(_SOIL_TYPES))  # further soils repeat the types
    chosen = [np.resize(random.choice(_SOIL_TYPES, count, replace=False), soils_per_unit) for _ in range(_SOIL_UNITS)]
    types = np.concatenate(chosen)
    associations = {"soil_unit": np.arange(_SOIL_UNITS).repeat(soils_per_unit), "soil_type": types}
    associations |= {
        "texture": np.where(types == "Od", 9, random.integers(1, 5, len(types))),
        "share": 100 / soils_per_unit,
    }
    pd.DataFrame(associations).to_csv(folder / "associations.csv", index=False)


def make_landscape(folder, bounds, dem_type="int16", resolution=100):
    """Write the maps, and return them as sources of a config."""
    whole = lattice(Domain(bounds=bounds, resolution=resolution))
    _write_rasters(folder, whole, dem_type)
    soil_polygons(whole.bounds).to_file(folder / "soil.gpkg")
    write_associations(folder, 6)
    return {
        "soil": {"path": str(folder / "soil.gpkg"), "field": "smu", "associations": str(folder / "associations.csv")},
        "forest": {"path": str(folder / "forest.tif"), "classes": {1: "conifer", 2: "deciduous", 3: "mixed"}},
        "altitude": {"path": str(folder / "dem.tif")},
    }


def write_config(folder, bounds, sources, resolution=100, like=DEFAULT_CONFIG, **settings):
    """A config with some sources and settings replaced."""
    config = yaml.safe_load(like.read_text(encoding="utf-8"))
    config["sources"] |= sources
    config["fill_distance_km"] = 150  # the made-up land has islands that the coarse maps lack
    config |= {"domain": {"bounds": list(bounds), "resolution": resolution}, **settings}
    (folder / "config.yaml").write_text(yaml.safe_dump(config, sort_keys=False), encoding="utf-8")
    return folder / "config.yaml"
