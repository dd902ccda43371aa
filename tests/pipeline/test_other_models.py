"""Carbon, weather and monitoring plots in one run that is split into chunks."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import xarray as xr

import podzol as library
from podzol.io.output import large_tables
from support import maps, twin
from support.maps import podzol


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("models")
    config = maps.make_project(
        folder,
        models=["carbon"],
        chunks=2,
        inputs={"percolation": "weather_by_year"},
        maps={"percentiles": [], "paint": []},
    )
    maps.add_weather(folder, config)
    twin.write(twin.twin(2, interval=28), folder)
    (folder / "areas.csv").write_text("country,area_km2\nDE,1000\n")
    config["sources"] |= {
        "monitoring": {
            name: {"path": f"synthetic_{name}.csv"} for name in ("fluxes", "solution", "water", "sites", "history")
        },
        "forest_areas": "areas.csv",
    }
    maps.write_config(folder, config)
    podzol("run", "--config", "config.yaml", cwd=folder)
    return folder


def test_the_workflow_gives_what_the_table_commands_give(folder):
    inputs, results = pd.read_parquet(folder / "results/inputs.parquet"), folder / "results"
    stress = library.stress(folder / "weather.parquet", inputs, stations=folder / "stations.csv")
    own = pd.read_parquet(results / "stress.parquet")
    pd.testing.assert_frame_equal(own.select_dtypes("number"), stress[own.select_dtypes("number").columns])
    np.testing.assert_allclose(inputs["percolation"], stress.groupby("site", sort=False)["precipitation_excess"].mean())
    sources = [folder / f"synthetic_{name}.csv" for name in ("fluxes", "solution", "water")]
    np.testing.assert_allclose(
        pd.read_csv(results / "monitoring/budgets.csv")["n_retention"],
        library.budgets(*sources)["n_retention"],
        rtol=1e-9,
    )


def test_maps_tables_and_sections_are_published(folder):
    results = folder / "results"
    carbon = pd.read_parquet(results / "carbon.parquet")
    assert carbon[["c_seq_limit_value", "c_seq_n_balance", "c_seq_smart2"]].notna().all(axis=None)
    german = pd.read_csv(results / "tables/carbon_totals.csv").query("name == 'DE' and result == 'nep_wood'").iloc[0]
    own = carbon[carbon["country"] == "DE"]
    assert german[["area_km2", "mean_kg_c_ha"]].tolist() == pytest.approx(
        [1000, np.average(own["nep_wood"], weights=own["area_km2"])]
    )
    with xr.open_dataset(results / "maps/half_degree/stress.nc") as stress:
        assert stress["time"].dt.year.values.tolist() == list(range(1988, 1995))
    page = (results / "report/index.html").read_text()
    for text in (
        "figures/carbon/three_methods.png",
        "figures/stress/winter_index.png",
        "40–50°N",
        "synthetic-2",
        "left out",
    ):
        assert text in page


def test_chunks_change_no_result(folder):
    config = (folder / "config.yaml").read_text().replace("chunks: 2", "chunks: 1")
    (folder / "whole.yaml").write_text(config)
    podzol("run", "carbon.parquet", "--config", "whole.yaml", "--out", "whole", cwd=folder)
    for name in ("inputs.parquet", "stress.parquet", "carbon.parquet"):
        whole, chunked = (pd.read_parquet(folder / out / name).astype({"flag": "str"}) for out in ("whole", "results"))
        pd.testing.assert_frame_equal(whole, chunked, check_exact=True, check_categorical=False)


def test_parts_with_other_columns_are_joined(tmp_path):
    parts = [
        pd.DataFrame({"site": ["a"], "species": np.nan, "age": [1]}),
        pd.DataFrame({"site": ["b"], "species": "oak", "age": 1.5, "cec": 2.0}),
    ]
    with large_tables.appending(tmp_path / "table.parquet", {}) as table:
        for part in parts:
            table.append(part)
    assert pd.read_parquet(tmp_path / "table.parquet").iloc[1].tolist() == ["b", "oak", 1.5, 2.0]
    assert pd.read_parquet(tmp_path / "table.parquet").iloc[0].isna().tolist() == [False, True, False, True]
    assert [path.name for path in tmp_path.iterdir()] == ["table.parquet"]


def edit_a_polygon(folder):
    soil = gpd.read_file(folder / "soil.shp")
    edited = soil.to_crs(4326).sindex.query(gpd.points_from_xy([9.9], [50.25])[0], predicate="within")
    soil.loc[edited, "smu"] = soil["smu"][edited] % 3 + 1
    soil.to_file(folder / "soil.shp")


def write_forest(folder, cleared=False):
    values = maps.forest_values().repeat(20, axis=0).repeat(20, axis=1)
    values[260:290, 270:300] *= not cleared
    maps.write_raster(folder / "forest.tif", values, size=0.0025, tiled=True, blockxsize=16, blockysize=16)


def test_an_edited_polygon_or_raster_redoes_only_the_tiles_near_it(tmp_path):
    def run(out="results"):
        podzol("run", "receptors", "--config", "config.yaml", "--out", out, cwd=tmp_path)
        times = {path.stem: path.stat().st_mtime_ns for path in (tmp_path / out / "work/tiles").iterdir()}
        return pd.read_parquet(tmp_path / out / "receptors.parquet"), times

    maps.make_project(tmp_path, domain={"bounds": maps.BOUNDS, "tile_size": 56}, fill_distance_km=0)
    maps.soil_polygons(150).to_crs(25832).to_file(tmp_path / "soil.shp")
    write_forest(tmp_path)
    receptors, times = run()
    for edit in (edit_a_polygon, lambda folder: write_forest(folder, cleared=True)):
        edit(tmp_path)
        (before, earlier), (receptors, times) = (receptors, times), run()
        assert [name for name in times if times[name] != earlier[name]] == ["0_0"] and len(times) == 4
        assert not receptors.equals(before)
    pd.testing.assert_frame_equal(receptors, run("fresh")[0], check_exact=True)
