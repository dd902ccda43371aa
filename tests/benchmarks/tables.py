"""The table commands at the size of the European database, from start to written file."""

import tempfile
from pathlib import Path

from benchmarks.timing import podzol, report, seconds
from support.sites import HISTORY, constant_deposition, typical_sites


def main():
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        sites = typical_sites(1_500_000).assign(criterion="al_bc", critical_value=1.0)
        sites.to_parquet(folder / "sites.parquet")
        constant_deposition(sites["bc_dep"] * 3, 500, 700, site=sites["site"]).to_parquet(folder / "deposition.parquet")

        def loads_and_exceedance():
            podzol("critical-loads", "sites.parquet", "-o", "loads.parquet", cwd=folder)
            podzol("exceedance", "loads.parquet", "--deposition", "deposition.parquet", "-o", "ex.parquet", cwd=folder)

        taken = seconds(loads_and_exceedance)
        report("Critical loads and exceedance of 1.5 million sites", f"{taken:.1f} s", "10 s", taken < 10)

        # A strict criterion, so that most sites need a search.
        sites[:100_000].assign(criterion="base_saturation", critical_value=0.3).to_parquet(folder / "sites.parquet")
        HISTORY.to_csv(folder / "history.csv", index=False)
        arguments = (
            "sites.parquet --deposition history.csv --years 1880:2010 --implemented 2020 --target 2030,2050,2100"
        )
        taken = seconds(lambda: podzol("target-loads", *arguments.split(), "-o", "targets.parquet", cwd=folder))
        report("Target-load functions of 100,000 sites for three years", f"{taken:.1f} s", "60 s", taken < 60)
