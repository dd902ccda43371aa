"""Small source maps, and a project made of them."""

import os
import subprocess
import sys

import geopandas as gpd
import numpy as np
import pandas as pd
import rasterio
import shapely
import xarray as xr
import yaml
from rasterio.transform import from_origin

from support import warm_cli
from support.sites import HISTORY
from support.weather import station_network

BOUNDS = [9.6, 49.7, 10.9, 50.4]
ASSOCIATIONS = pd.DataFrame(
    [
        (1, "Po", 1, 70),
        (1, "Od", 9, 30),
        (2, "Bd", 2, 80),
        (2, "E", 2, 20),
        (3, "Lo", 3, 90),
        (3, "rock", None, 10),
    ],
    columns=["soil_unit", "soil_type", "texture", "share"],
)
FOREST_CLASSES = {1: "conifer", 2: "deciduous", 3: "mixed"}


def write_raster(path, values, west=9, north=51, size=0.05, crs="EPSG:4326", **profile):
    profile = {"driver": "GTiff", "transform": from_origin(west, north, size, size), "crs": crs, **profile}
    with rasterio.open(
        path, "w", height=values.shape[0], width=values.shape[1], count=1, dtype=values.dtype, **profile
    ) as file:
        file.write(values, 1)
    return path


def soil_polygons(count=14, seed=0):
    around = shapely.box(9, 49, 11.5, 51)
    seeds = shapely.multipoints(np.random.default_rng(seed).uniform(BOUNDS[:2], BOUNDS[2:], (count, 2)))
    cells = shapely.intersection(shapely.get_parts(shapely.voronoi_polygons(seeds, extend_to=around)), around)
    return gpd.GeoDataFrame({"smu": np.arange(count) % 3 + 1}, geometry=cells, crs=4326)


def forest_values():
    return np.random.default_rng(1).integers(0, 4, (40, 50)).astype("uint8")


def climate():
    lat, lon, month = np.arange(48.25, 52, 0.5), np.arange(-2.25, 13, 0.5), np.arange(1, 13)
    season = -np.cos(2 * np.pi * (month[:, None, None] - 0.5) / 12)
    slope = (lat[:, None] - 50) + (lon - 10) / 8
    fields = {
        "temperature": (8 + 9 * season - slope, "degC"),
        "precipitation": (75 + 10 * season + 6 * slope, "mm"),
        "sunshine": (35 + 12 * season + slope, "%"),
    }
    variables = {name: (("month", "lat", "lon"), values, {"units": unit}) for name, (values, unit) in fields.items()}
    return xr.Dataset(variables, coords={"month": month, "lat": lat, "lon": lon})


def make_project(folder, **settings):
    """Write the sources and config.yaml, and return the config's content."""
    folder.mkdir(parents=True, exist_ok=True)
    soil_polygons().to_crs(25832).to_file(folder / "soil.shp")
    ASSOCIATIONS.to_csv(folder / "associations.csv", index=False)
    write_raster(folder / "forest.tif", forest_values())
    write_raster(folder / "dem.tif", np.tile(np.linspace(100, 900, 50, dtype="float32"), (40, 1)))
    halves = [shapely.box(9, 49, 10.2, 51), shapely.box(10.2, 49, 11.5, 51)]
    gpd.GeoDataFrame({"zone": ["Cfb", "Dfb"], "iso": ["NO", "DE"]}, geometry=halves, crs=4326).to_file(
        folder / "zones.gpkg"
    )
    climate().to_netcdf(folder / "climate.nc")
    HISTORY.to_csv(folder / "deposition.csv", index=False)
    config = {
        "domain": {"bounds": BOUNDS},
        "grids": ["half_degree"],
        "models": ["critical_loads"],
        "years": {"start": 1950, "end": 2030, "report": [1980, 2030]},
        "sources": {
            "soil": {
                "path": "soil.shp",
                "field": "smu",
                "associations": "associations.csv",
                "not_soil": ["rock"],
            },
            "forest": {"path": "forest.tif", "classes": FOREST_CLASSES, "credit": "a test"},
            "climate_zones": {"path": "zones.gpkg", "field": "zone"},
            "countries": {"path": "zones.gpkg", "field": "iso"},
            "altitude": {"path": "dem.tif"},
            "climate": {"path": "climate.nc"},
            "base_cations": {"ca": 200, "mg": 70, "k": 30, "na": 170, "cl": 200, "stand_in": True},
            "deposition": {"table": {"path": "deposition.csv"}},
        },
        **settings,
    }
    write_config(folder, config)
    return config


def write_halves(path, west, east, dtype="float32"):
    """A raster with one value in each country of the project. NaN is a gap."""
    return write_raster(path, np.tile(np.where(np.arange(50) < 24, west, east).astype(dtype), (40, 1)))


def add_weather(folder, config):
    stations, records = station_network(3, 1988, 1994, BOUNDS)
    stations.to_csv(folder / "stations.csv", index=False)
    records.to_parquet(folder / "weather.parquet")
    config["sources"]["weather"] = {"path": "weather.parquet", "stations": {"path": "stations.csv"}}


def run(folder, config, *targets, **options):
    """Write the config, and make some of its results on one core."""
    write_config(folder, config)
    return podzol("run", *targets, "--config", "config.yaml", "--cores", 1, cwd=folder, **options)


def write_config(folder, config):
    (folder / "config.yaml").write_text(yaml.safe_dump(config, sort_keys=False, allow_unicode=True), encoding="utf-8")


def command(*arguments):
    return [sys.executable, "-m", "podzol", *map(str, arguments)]


def podzol(*arguments, cwd=None, status=0, **options):
    """Run the command line as a user would, and insist on its exit status. Any `options` make it start cold."""
    environment = {name: value for name, value in os.environ.items() if not name.startswith("PYTEST")}
    if options:
        options = {"env": environment, "cwd": cwd, "capture_output": True, "text": True, **options}
        result = subprocess.run(command(*arguments), check=False, **options)
    else:
        result = warm_cli.run(arguments, cwd, environment)
    assert result.returncode == status, result.stdout + result.stderr
    assert "Traceback" not in result.stdout + result.stderr
    return result
