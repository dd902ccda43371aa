"""The site of the open run that `make validate` leaves, or of the one in PODZOL_OPEN_RESULTS."""

import os
import tempfile
from pathlib import Path

from benchmarks.timing import podzol, report, seconds


def main():
    results = Path(os.environ.get("PODZOL_OPEN_RESULTS", "results-open"))
    if not results.exists():
        print(f"The site of the open run: skipped, since there is no {results}.")
        return
    with tempfile.TemporaryDirectory() as site:
        taken = seconds(lambda: podzol("publish", "--out", results, site))
        size = sum(path.stat().st_size for path in Path(site).rglob("*") if path.is_file()) / 1e6
    report("The site of the open run", f"{size:.0f} MB in {taken:.0f} s", "200 MB", size < 200)
