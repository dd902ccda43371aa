"""SMART2, weather stress and the calibration, from the command's start to its written files."""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.timing import podzol, report, seconds
from podzol.core.project_files import STARTER_FILES
from support import twin
from support.sites import HISTORY, typical_sites
from support.weather import daily_weather, station_network


def timed(what, goal, folder, command):
    taken = seconds(lambda: podzol(*command.split(), cwd=folder))
    report(what, f"{taken:.1f} s", f"{goal} s", taken < goal)


def main():
    random = np.random.default_rng(0)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        stand = {
            "species": "spruce",
            "litterfall_c": 1500,
            "litter_n": 11,
            "stem_increment": 8,
            "s_max": 4.0,
            "al_ox": 200.0,
        }
        typical_sites(100_000).assign(**stand, age=random.integers(1, 100, 100_000)).to_parquet(
            folder / "sites.parquet"
        )
        HISTORY.to_csv(folder / "history.csv", index=False)
        timed(
            "SMART2, 100,000 sites over 120 years",
            30,
            folder,
            "carbon sites.parquet --deposition history.csv --years 1881:2000 -o carbon.parquet",
        )

        plots = station_network(1827, 1990, 1990)[0].assign(
            species=random.choice(["pine", "spruce", "oak", "beech"], 1827), texture=2
        )
        plots.to_csv(folder / "plots.csv", index=False)
        stations, records = station_network(130, 1981, 2010)
        stations.assign(lon=stations["lon"] + 0.05).to_csv(folder / "stations.csv", index=False)
        records.to_parquet(folder / "stations.parquet")
        timed(
            "Stress, 1,827 plots over 30 years, from 130 stations",
            20,
            folder,
            "stress stations.parquet --stations stations.csv --sites plots.csv -o stress.parquet",
        )
        plots[["site"]].merge(daily_weather(1981, 2010), how="cross").to_parquet(folder / "own.parquet")
        timed(
            "  from 20 million rows of their own", 20, folder, "stress own.parquet --sites plots.csv -o stress.parquet"
        )

        stands = plots.iloc[np.arange(2000) % len(plots)].assign(site=range(2000))
        stands.to_csv(folder / "stands.csv", index=False)
        stands[["site"]].merge(daily_weather(2001, 2010), how="cross").to_parquet(folder / "days.parquet")
        pd.read_csv(STARTER_FILES / "synthetic_air.csv").drop(columns="year").to_csv(folder / "air.csv", index=False)
        timed(
            "Dry deposition, 2,000 plots over 10 years of their own weather",
            30,
            folder,
            "dry-deposition days.parquet --sites stands.csv --air air.csv -o deposition.parquet",
        )

        twin.write(twin.twin(200), folder)
        options = " ".join(f"--{name} synthetic_{name}.csv" for name in ("fluxes", "solution", "water", "history"))
        timed(
            "Calibration, 200 plots with six years of fortnightly samples",
            60,
            folder,
            f"calibrate synthetic_sites.csv {options} -o calibrated.csv",
        )
