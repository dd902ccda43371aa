"""Opt-in: PODZOL_SLURM=1, as root, with Debian's munge, slurmctld and slurmd and podzol's extra `slurm`."""

import os
import subprocess
import tempfile
import time
from pathlib import Path

import pandas as pd
import pytest

from support import maps, slurm

pytestmark = pytest.mark.skipif(not os.environ.get("PODZOL_SLURM"), reason="starts a Slurm cluster; set PODZOL_SLURM=1")
TARGET = "tables/exceedance_by_country.csv"
MODELS = ["vsd", "magic", "safe"]
SIMULATED = [f"{model}/baseline.parquet" for model in MODELS]


def test_slurm_retries_a_killed_job_and_gives_the_local_results(tmp_path):
    maps.make_project(
        tmp_path, models=["critical_loads", *MODELS], chunks=2, domain={"bounds": maps.BOUNDS, "tile_size": 90}
    )
    maps.podzol("run", TARGET, *SIMULATED, "--config", "config.yaml", "--out", "local", cwd=tmp_path)

    with tempfile.TemporaryDirectory() as folder, slurm.cluster(Path(folder)) as environment:

        def output_of(*command):
            return subprocess.run(command, env=environment, capture_output=True, text=True, check=True).stdout

        # This cluster keeps no accounts, so the queue has to tell how a job ended.
        polling = (
            "--slurm-status-command",
            "squeue",
            "--slurm-init-seconds-before-status-checks",
            "2",
            "--seconds-between-status-checks",
            "2",
        )
        command = maps.command(
            "run", TARGET, *SIMULATED, "--config", "config.yaml", "--profile", "slurm", "--", *polling
        )
        with (tmp_path / "run.log").open("w") as log:
            run = subprocess.Popen(command, cwd=tmp_path, env=environment, stdout=log, stderr=log)
        while run.poll() is None and not (running := output_of("squeue", "-h", "-t", "RUNNING", "-o", "%i").split()):
            time.sleep(0.1)
        assert run.poll() is None, (tmp_path / "run.log").read_text()
        output_of("scancel", "--signal=KILL", "--full", running[0])
        assert run.wait(900) == 0, (tmp_path / "run.log").read_text()
        states = output_of("squeue", "-h", "-t", "all", "-o", "%T").split()

    assert "Trying to restart job" in (tmp_path / "run.log").read_text() and states.count("COMPLETED") > 10
    for name in ("receptors.parquet", "inputs.parquet", "exceedance/baseline.parquet", *SIMULATED):
        pd.testing.assert_frame_equal(
            *(pd.read_parquet(tmp_path / out / name) for out in ("local", "results")), check_exact=True
        )
    assert (tmp_path / "local" / TARGET).read_bytes() == (tmp_path / "results" / TARGET).read_bytes()
