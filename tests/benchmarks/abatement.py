"""`podzol abate` for 40 countries, three pollutants and 100,000 receptors, from start to written file."""

import tempfile
from pathlib import Path

from benchmarks.timing import podzol, report, seconds
from support.abatement import random_tables

COMMAND = (
    "abate loads.parquet --emissions emissions.parquet --transfer transfer.parquet --costs costs.parquet -o cuts.csv"
)
AIMS = ("--protect 100", "--protect 95", "--close-gap 60", "--protect 95 --curve curve.csv")


def main():
    with tempfile.TemporaryDirectory() as name:
        # Each receptor has its own row for each country: 4 million rows, and 1,200 steps of cost.
        for stem, table in random_tables(40, 100_000, 2000, seed=0, steps=10)._asdict().items():
            table.to_parquet(Path(name, f"{stem}.parquet"))
        for aim in AIMS:
            taken = seconds(lambda aim=aim: podzol(*COMMAND.split(), *aim.split(), cwd=name))
            report(f"Abatement, 100,000 receptors: {aim}", f"{taken:.1f} s", "30 s", taken < 30)
