"""Stages that treat each site by itself.

The sites are shared among some jobs, the chunks, whose tables are then joined in order. A job goes through
its chunk in batches, so its memory does not depend on the number of sites.
"""

import math
from collections.abc import Callable, Iterable
from contextlib import ExitStack
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

import numpy as np
import pandas as pd

from podzol.core import layout
from podzol.core.errors import collected_notes, tell_again
from podzol.core.settings.config import Config
from podzol.io.output import large_tables
from podzol.io.output.work_files import read_series
from podzol.pipeline.engine import records
from podzol.spatial.lattice import lattice
from podzol.transfer.series import Series

if TYPE_CHECKING:
    from podzol.pipeline.engine.job import Job

T = TypeVar("T")

_MOST_SITES, _MOST_SITE_YEARS = 131_072, 4_000_000  # in a batch
_PIXELS_PER_CHUNK = 2_500_000_000  # Europe at 100 m: below that, joining the chunks costs about what they save
_whole_series = cache(read_series)


def chunk_count(config: Config) -> int:
    if config.chunks or config.sources.plots:
        return config.chunks or 1
    whole = lattice(config.domain)
    return math.ceil(whole.height * whole.width / _PIXELS_PER_CHUNK)


class Batch:
    """A job's view of some sites. Its tables hold the same number of rows for every site, site by site."""

    def __init__(self, job: "Job", rows: range, site_count: int, outputs: dict[str, large_tables.Appender]) -> None:
        self.job, self.config, self.reference, self.threads, self.rows = (
            job,
            job.config,
            job.reference,
            job.threads,
            rows,
        )
        self._site_count, self._outputs = site_count, outputs

    def read(self, name: str, columns: list[str] | None = None) -> pd.DataFrame:
        each = large_tables.row_count(self.job.input(name)) // self._site_count
        return large_tables.read_rows(
            self.job.input(name), range(each * self.rows.start, each * self.rows.stop), columns
        )

    def series(self, name: str) -> dict[str, Series]:
        rows = np.arange(self.rows.start, self.rows.stop)
        return {key: one.take(rows) for key, one in _whole_series(self.job.input(name)).items()}

    def write(self, name: str, table: pd.DataFrame) -> None:
        self._outputs[name].append(table)


def through(job: "Job", work: Callable[[Batch], T], tables: Iterable[str], size: int | None) -> list[T]:
    """See `Job.in_batches`."""
    count, chunk = large_tables.row_count(Path(layout.RECEPTORS)), int(job.wildcards.get("chunk", 0))
    own = range(count * chunk // job.chunks, count * (chunk + 1) // job.chunks)
    size = size or max(1, min(_MOST_SITES, _MOST_SITE_YEARS // len(job.whole_config.years.kept)))
    results, noted = [], []
    with ExitStack() as stack:
        outputs = {name: stack.enter_context(large_tables.appending(job.output(name), job.metadata)) for name in tables}
        for start in range(0, len(own), size):
            with collected_notes() as notes:
                results.append(work(Batch(job, own[start : start + size], count, outputs)))
            noted.append(notes)
            job.tell_progress(min(start + size, len(own)), len(own), "sites")
    if job.chunks > 1:
        job.record.notes_on_chunk = records.added_up(noted)
    for line in records.added_up(noted) if job.chunks == 1 else ():
        tell_again(line)
    return results


def by_site(stage: Callable[[Batch], None]) -> Callable[["Job"], object]:
    """For the rules that have the parameter `chunks`."""
    return lambda job: job.in_batches(stage, job.named_outputs)


def join(job: "Job") -> None:
    parts = job.inputs("chunks")
    large_tables.join_files(parts, job.output("table"), job.metadata)
    maker = {Path(path): record for record in job.earlier for path in record.outputs}
    for line in records.added_up(maker[part].notes_on_chunk for part in parts if part in maker):
        tell_again(line)
