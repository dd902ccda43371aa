import numpy as np
import pandas as pd
import pytest
import yaml

from podzol.core.project_files import PROJECT
from support import reported
from support.maps import podzol
from support.shared_data import OPEN_DATA, needs


def test_the_reports_experiment_and_klap_run_on_the_bundled_data(tmp_path):
    config = yaml.safe_load((PROJECT / "config/config.yaml").read_text())
    config |= {
        "domain": {"bounds": [11, 49.5, 15, 52.5]},
        "semi_empirical": {"start": "smart"},
        "models": ["smart", "klap"],
    }
    (tmp_path / "config.yaml").write_text(yaml.safe_dump(config, sort_keys=False))
    targets = ["semi_empirical/gothenburg.parquet", "tables/ph_curves.csv", "klap_exceedance/gothenburg.parquet"]
    podzol("run", *targets, "--config", "config.yaml", cwd=tmp_path)
    results = tmp_path / "results"
    inputs = pd.read_parquet(results / "inputs.parquet")
    acid = ~inputs["calcareous"].to_numpy()
    simple, smart = (pd.read_parquet(results / model / "gothenburg.parquet") for model in ("semi_empirical", "smart"))
    handed_over = [run.query("year == 1960")["base_saturation"].to_numpy() for run in (simple, smart)]
    np.testing.assert_array_equal(handed_over[0][acid], handed_over[1][acid])
    assert (
        simple["year"].min() == 1960 and np.isnan(handed_over[0][~acid]).all() and (handed_over[1][~acid] > 0.9).all()
    )
    curves = pd.read_csv(results / "tables/ph_curves.csv", index_col="texture")
    loamy = smart.query("year == 1990")["ph"][acid & (inputs["texture"] == 2).to_numpy()]
    assert curves["refitted"][2] and curves["rmse"][2] < loamy.std()  # the curve explains more than a mean does
    # There is too little peat here to refit its curve.
    assert curves["points"][9] < 20 and not curves["refitted"][9] and curves["a2"][9] == 1.084
    assert pd.read_parquet(results / targets[2]).query("year == 1980")["ex_cl_acidity"].median() > 1000


@needs(OPEN_DATA)
def test_open_europe_has_the_forests_and_soils_of_the_report(tmp_path):
    podzol("run", "inputs", "--config", PROJECT / "config/open-europe.yaml", "--data-dir", OPEN_DATA, cwd=tmp_path)
    inputs = pd.read_parquet(tmp_path / "results/inputs.parquet")
    assert inputs["area_km2"].sum() == pytest.approx(2.74e6, rel=0.01)
    assert len(inputs) == pytest.approx(140_000, rel=0.1)
    assert reported.forest_by_reported_country(inputs).corr(reported.FOREST_KM2) > 0.985
    percent = pd.read_csv(tmp_path / "results/tables/forest_by_soil_type.csv", index_col="soil_type")["percent"]
    assert percent[["Po", "Bd", "Od"]].tolist() == pytest.approx([17.0, 9.5, 8.9], abs=1)
    carbon = pd.read_csv(tmp_path / "results/tables/mapped_area.csv", index_col="input").loc["c_pool"]
    assert carbon["mapped_km2"] > 0.999 * inputs["area_km2"].sum()
