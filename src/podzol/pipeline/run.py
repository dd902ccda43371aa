"""A run as the Snakefile sees it: its config, what each rule uses of it, and the checks before the first job."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import cache, cached_property, partial
from pathlib import Path
from typing import Any

import filelock

from podzol.core import layout
from podzol.core.credits import stand_in_warning
from podzol.core.errors import InputError, collected_notes, refuse_warnings
from podzol.core.user_cache import ensure_user_cache
from podzol.io.files import PARTIAL_PREFIX
from podzol.pipeline import fetching
from podzol.pipeline.engine import locations, records, staleness, usage, warm_start
from podzol.pipeline.engine.batches import chunk_count
from podzol.pipeline.engine.digests import Digests
from podzol.pipeline.engine.job import ERROR_PREFIX, config_of, say, sources_named
from podzol.pipeline.plan.pictures import check_styles, pictures_of
from podzol.pipeline.plan.results import topics_of

_MOST_THREADS = 8


@contextmanager
def _stopping_cleanly() -> Iterator[None]:
    try:
        yield
    except InputError as error:
        say(str(error), ERROR_PREFIX)
        raise SystemExit(2) from None


class Run:
    """`launch` is Snakemake's config: `config_file`, `data_dir` and `out`. It is made absolute, for the jobs."""

    def __init__(self, launch: dict[str, Any], workflow: Any) -> None:
        ensure_user_cache()
        with _stopping_cleanly():
            locations.settle(launch, workflow)
            self.config = config_of(launch)
            self.topics = topics_of(self.config)
            check_styles(self.config, self.topics)
            self.pictures = pictures_of(self.config, self.topics)
        self.out, self.is_module = Path(launch["out"]), locations.is_module(workflow)
        self._prefix = launch.get(locations.PREFIX, "")
        self._launch, self._workflow, self._is_strict = launch, workflow, bool(launch.get("strict"))
        self._digests = Digests(self.out / layout.STATE / "digests.json")
        self._known: dict[str, str] = {}
        self._by_tile = cache(lambda key: usage.digests_by_tile(self.config, key, self._digests))
        self._to_fetch = fetching.keys_to_fetch(self.config)

    @cached_property
    def tiles(self) -> list[str]:
        from podzol.spatial.lattice import tiles

        with _stopping_cleanly():
            return list(tiles(self.config.domain))

    @cached_property
    def chunks(self) -> int:
        with _stopping_cleanly():
            return chunk_count(self.config)

    def threads_for(self, jobs: int) -> int:
        """The share of some jobs in the cores that the run may use."""
        return max(1, min(_MOST_THREADS, (self._workflow.resource_settings.cores or 1) // jobs))

    def uses(self, *keys: str, tables: Iterable[str] = ()) -> Callable[[Any], dict[str, str]]:
        """A rule's parameter that changes just when these config keys, reference tables or the library do."""

        def digests(wildcards: Any) -> dict[str, str]:
            named = [
                key.format(**wildcards) for key in (usage.LIBRARY, *keys, *(f"reference.{name}" for name in tables))
            ]
            tile = wildcards.get("tile")
            return {key: "not yet fetched" if self._awaited(key) else self._digest(key, tile) for key in named}

        return digests

    def await_downloads(self, download: Any) -> None:
        """Make each job wait for the checkpoint of each source that it uses, and whose files are not there yet."""

        def wait(uses: Callable[[Any], dict[str, str]], source: str, wildcards: Any) -> list[str]:
            if any(fetching.holds(key, source) for key in uses(wildcards)):
                # Unforced, Snakemake would keep earlier results, of whatever source, and never ask for the files.
                self._workflow.dag.forcerules.add(download.rule)
                download.get(key=source)
            return []

        for source in self._to_fetch:
            (self.out / layout.DOWNLOADED.format(key=source)).unlink(missing_ok=True)
            for rule in filter(self._is_own, self._workflow.rules):
                rule.set_input(partial(wait, rule.params.uses, source))

    def _awaited(self, key: str) -> bool:
        sources = [source for source in self._to_fetch if fetching.holds(key, source)]
        return any(fetching.missing(usage.value_of(self.config, source)) for source in sources)

    def _digest(self, key: str, tile: str | None) -> str:
        if key not in self._known:
            with _stopping_cleanly():
                if key != usage.LIBRARY:
                    fetching.verify(usage.value_of(self.config, key), self._digests)
                self._known[key] = usage.digest_of(self.config, key, self._digests)
        return self._by_tile(key).get(tile, self._known[key]) if tile else self._known[key]

    def start(self) -> None:
        """Take the folder, check the sources of all jobs to come, and say what will be done and why."""
        from podzol.pipeline.checks import check_before_run

        jobs = [job for job in self._workflow.dag.needrun_jobs() if self._is_own(job)]
        if not jobs:
            return
        with _stopping_cleanly():
            self._lock_folder()
            if self._workflow.touch:
                self._refuse_touch_after_a_change(jobs)
                return
            keys = {key for job in jobs for key in job.params.uses if not self._awaited(key)}
            with collected_notes() as notes:  # the jobs repeat them
                check_before_run(self.config, keys)
            if self._is_strict:
                refuse_warnings([*notes, *self._known_warnings(jobs)])
            sources = [job.wildcards.key for job in jobs if job.is_checkpoint]
            fetching.announce(fetching.missing([usage.value_of(self.config, key) for key in sorted(sources)]))
            self._digests.save()
        for unfinished in self.out.rglob(f"{PARTIAL_PREFIX}*"):
            unfinished.unlink(missing_ok=True)
        # Its presence vouches for the whole folder.
        (self.out / layout.PROVENANCE).unlink(missing_ok=True)
        say(self._plan(jobs))
        if self._workflow.local_exec and not self._workflow.deployment_settings.deployment_method:  # or another Python
            warm_start.lift_rate_limit(self._workflow)
            for rule in filter(self._is_own, self._workflow.rules):
                warm_start.take_over(rule, self._launch)

    def _is_own(self, job: Any) -> bool:
        """A host workflow has other jobs too."""
        return str(job.params.get("stage")).startswith("podzol.") and job.output[0].startswith(self._prefix)

    def _known_warnings(self, to_run: list[Any]) -> list[str]:
        """The stand-in notice, and what the jobs that need not run have noted."""
        jobs = list(filter(self._is_own, self._workflow.dag.jobs))
        done = {records.job_name(job.rule.name, job.wildcards) for job in set(jobs) - set(to_run)}
        noted = [line for record in records.read_records(self.out) if record.job in done for line in record.notes]
        keys = {key for job in jobs for key in job.params.uses}
        return [*noted, *stand_in_warning(sources_named(self.config, keys))]

    def _refuse_touch_after_a_change(self, jobs: list[Any]) -> None:
        """Snakemake's --touch may mend dates, but must not pass old results off as those of new inputs."""
        every = records.read_records(self.out)
        uses = {records.job_name(job.rule.name, job.wildcards): dict(job.params.uses) for job in jobs}
        known = [record for record in every if record.job in uses and set(record.uses) == set(uses[record.job])]
        stale = staleness.stale(known, every, self.config, self._digests)
        if stale or len(known) < len(uses):
            changed = staleness.names_of(key for keys in stale.values() for key in keys)
            why = f"Changed since the last run: {changed}." if changed else "Some results are missing or out of date."
            raise InputError(f"{why} --touch would pass old results off as new. Run without it.")

    def _lock_folder(self) -> None:
        """The system drops this lock when the process ends, however it ends."""
        self._lock = filelock.FileLock(self.out / layout.STATE / "lock", thread_local=False)
        try:
            self._lock.acquire(blocking=False)
        except filelock.Timeout:
            raise InputError(
                f"{self.out}: another run is using this folder. Wait for it, or choose another --out."
            ) from None

    def _plan(self, jobs: list[Any]) -> str:
        earlier = {record.job: record for record in records.read_records(self.out)}
        changed: set[str] = set()
        steps: dict[str, list[Any]] = {}
        for job in jobs:
            if record := earlier.get(records.job_name(job.rule.name, job.wildcards)):
                changed |= {key for key, digest in job.params.uses.items() if record.uses.get(key) != digest}
            steps.setdefault(job.rule.name.partition("__")[0].replace("_", " "), []).append(job)
        names = staleness.names_of(changed)
        why = f"Changed since the last run: {names}." if names else "Some results are new, missing or unfinished."
        order = [rule.name.partition("__")[0].replace("_", " ") for rule in self._workflow.rules]
        what = [
            f"{step} ({len(steps[step])})" if len(steps[step]) > 1 else step for step in sorted(steps, key=order.index)
        ]
        return (
            f"{why if earlier else 'A first run in this folder.'}\nTo {'redo' if names else 'do'}: {', '.join(what)}."
        )
