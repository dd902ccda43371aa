"""The default run on two cores, with nothing compiled beforehand; its atlas; and the release's run beside it."""

import tempfile
from functools import partial
from pathlib import Path

from benchmarks import atlas, release
from benchmarks.timing import podzol, report, run_workflow, seconds


def results_in(folder):
    """Without the atlas, whose files have been laid out anew."""
    paths = (path.relative_to(folder) for path in folder.rglob("*") if path.is_file())
    return {path for path in paths if path.parts[0] not in (".snakemake", "logs", "work", "report")}


def against_the_release(folder):
    """Its own default config on both, which first compile their kernels, and then take turns."""
    config, times = release.folder() / "config/config.yaml", {"then": [], "now": []}
    for turn in range(3):
        for name, environment in {"then": release.environment(), "now": {}}.items():
            arguments = "--config", config, "--out", f"{name}{turn}"
            times[name].append(run_workflow(folder, *arguments, NUMBA_CACHE_DIR=str(folder), **environment)[0])
    then, now = (min(one[1:]) for one in times.values())
    report(
        f"{release.RELEASE}'s default run: {then:.0f} s then, {now:.0f} s now",
        f"{then / now:.2f} times as fast",
        "2",
        then >= 2 * now,
    )
    then, now = (results_in(folder / f"{name}0") for name in times)
    report(f"  its {len(then):,} files among today's {len(now):,}", f"{len(then - now)} are missing", "0", then <= now)


def main():
    with tempfile.TemporaryDirectory() as folder:
        taken, peak = run_workflow(folder, NUMBA_CACHE_DIR=folder)
        report("The default run, compiling its kernels", f"{taken:.0f} s", "120 s", taken < 120)
        report("Its largest job", f"{peak:.2f} GB", "2 GB", peak < 2)
        taken, _ = run_workflow(folder, "--out", "again", NUMBA_CACHE_DIR=folder)
        report("The default run in another folder", f"{taken:.0f} s", "120 s", taken < 120)
        taken = seconds(partial(podzol, "--help"), 3)
        report("podzol --help", f"{taken:.2f} s", "0.5 s", taken < 0.5)
        taken = seconds(partial(podzol, "run", cwd=folder))
        report("A run with nothing to do", f"{taken:.1f} s", "5 s", taken < 5)
        atlas.main(Path(folder, "results"))
        against_the_release(Path(folder))
