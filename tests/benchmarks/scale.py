"""Europe at 100 m, and how time and memory grow with pixels, receptors and years. It needs 30 GB of disk."""

import shutil
import tempfile
from collections import Counter
from pathlib import Path

import numpy as np

from benchmarks import release
from benchmarks.landscape import make_landscape, write_associations, write_config
from benchmarks.timing import report, run_workflow
from podzol.core.settings.domain import Domain
from podzol.io.output.large_tables import row_count
from podzol.pipeline.engine.records import read_records
from podzol.spatial.lattice import lattice

EUROPE, CENTRE = (-12, 34, 42, 72), (5, 45, 20, 55)
MODELS = ["critical_loads", "vsd"]


def growth(what, small, large):
    report(f"Ten times the {what}", f"{large[0] / small[0]:.1f} times the time", "12", large[0] <= 12 * small[0])
    report("  its largest job", f"{small[1]:.2f} to {large[1]:.2f} GB", "4 GB", large[1] < 4)


def europe(folder, sources):
    """The release's config, with mixed forest unsplit as it was then, so that both have the same work."""
    like = release.folder() / "config/config.yaml"
    config = write_config(folder, EUROPE, sources, like=like, models=MODELS)
    then, _ = run_workflow(folder, "--config", config, "--out", "then", **release.environment())
    shutil.rmtree(folder / "then")
    config = write_config(folder, EUROPE, sources, like=like, models=MODELS, inputs={"mixed_forest": "as_conifer"})
    overlay, rest = (run_workflow(folder, target, "--config", config) for target in ("receptors", "all"))
    pixels, receptors = np.prod(lattice(Domain(resolution=100)).shape), row_count(folder / "results/receptors.parquet")
    minutes, peak = (overlay[0] + rest[0]) / 60, max(overlay[1], rest[1])
    report(f"{pixels / 1e9:.1f} billion pixels and {receptors:,} receptors", f"{minutes:.1f} min", "4 min", minutes < 4)
    report(f"  against {release.RELEASE} ({then / 60:.1f} min)", f"{then / 60 / minutes:.2f} times", "none", True)
    print(f"  of which the overlay {overlay[0] / 60:.1f} min")
    steps = Counter()
    for record in read_records(folder / "results"):
        steps[record.job.split()[0].partition("__")[0]] += record.cost["cpu_seconds"]
    print("  CPU seconds:", ", ".join(f"{step} {seconds:.0f}" for step, seconds in steps.most_common(8)))
    report("  its largest job", f"{peak:.2f} GB", "4 GB", peak < 4)
    return overlay


def main():
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        sources = make_landscape(folder, EUROPE)
        overlay = europe(folder, sources)

        def run(out, target, bounds=CENTRE, resolution=1000, **settings):
            config = write_config(folder, bounds, sources, resolution, models=MODELS, **settings)
            return run_workflow(folder, target, "--config", config, "--out", out)

        growth("pixels", run("coarse", "receptors", EUROPE, 316), overlay)
        write_associations(folder, 1)
        few = run("few", "vsd")
        growth("years", few, run("long", "vsd", years={"start": 1880, "end": 4089}))
        write_associations(folder, 10)
        growth("receptors", few, run("many", "vsd"))
