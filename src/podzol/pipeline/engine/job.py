"""One run of one stage, as Snakemake starts it."""

import json
import os
import sys
import time
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

import podzol
from podzol.core.credits import Credits, credit_line, stand_in_notice, stand_in_warning
from podzol.core.errors import InputError, collected_notes, refuse_warnings
from podzol.core.layout import RECEPTORS, STATE
from podzol.core.reference import Reference
from podzol.core.settings.config import Config
from podzol.core.settings.sources import Source
from podzol.io.output.table_output import read_own_table, write_table
from podzol.io.output.work_files import read_series, write_text
from podzol.io.tables.reference_tables import load_reference
from podzol.pipeline.config_file import read_config
from podzol.pipeline.engine import batches, records, usage
from podzol.pipeline.engine.digests import Digests
from podzol.pipeline.engine.locations import PREFIX
from podzol.transfer.series import Series

ERROR_PREFIX, MESSAGE_PREFIX = "podzol error: ", "podzol: "
_QUIET_SECONDS = 15  # between two reports of a job's progress


def say(text: str, prefix: str = MESSAGE_PREFIX) -> None:
    """The prefix lets `podzol run` tell these lines from Snakemake's."""
    print("".join(f"{prefix}{line}\n" for line in text.splitlines()), end="", file=sys.stderr, flush=True)


def config_of(launch: dict[str, Any]) -> Config:
    return read_config(Path(launch["config_file"]), Path(launch["data_dir"]) if launch.get("data_dir") else None)


def _files(named: Any, prefix: str) -> dict[str, list[str]]:
    """By name, and all of them under "", as seen from the results folder."""
    return {
        name: [path.removeprefix(prefix) for path in ([paths] if isinstance(paths, str) else paths)]
        for name, paths in (("", named), *named.items())
    }


class Job:
    """What a stage may use: its files, its wildcards, and the config keys that its rule declares."""

    def __init__(self, snakemake: Any) -> None:
        self._started = self._told = time.monotonic()
        self.whole_config = config_of(snakemake.config)
        self.digests = Digests(STATE / "digests.json")
        self.wildcards, self.threads = snakemake.wildcards, snakemake.threads
        prefix = snakemake.config.get(PREFIX, "")
        self._input, self._output = _files(snakemake.input, prefix), _files(snakemake.output, prefix)
        self.log = Path(snakemake.log[0].removeprefix(prefix))
        self.subject: str = snakemake.rule.partition("__")[2]  # as in maps__forest
        self._launch = snakemake.config
        self.chunks: int = snakemake.params.get("chunks", 1)
        uses = dict(snakemake.params.uses)
        self.config = usage.restricted(self.whole_config, uses)
        name = records.job_name(snakemake.rule, snakemake.wildcards)
        self.record = records.Record(name, self._input.pop(""), self._output.pop(""), uses)
        self.earlier = records.read_records()
        self.record.ancestry = self.record.ancestry_from(records.makers(self.earlier))
        for record in self.earlier:
            if not set(record.outputs).isdisjoint(self.record.inputs):
                self.record.sources |= record.sources
                for column, names in record.lineage.items():
                    self.trace(column, names)
        named = sources_named(self.whole_config, uses)
        self.own_sources = {name: about | {"digest": uses[about["key"]]} for name, about in named.items()}
        self.record.sources |= self.own_sources
        self._rests_on: set[str] | None = None

    def trace(self, column: str, sources: Iterable[str]) -> None:
        """Note that a model input rests on some sources, as far as the config has them."""
        known = {*self.record.lineage.get(column, ()), *sources}
        self.record.lineage[column] = sorted(known & set(self.record.sources))

    def rest_on(self, sources: Iterable[str] = (), inputs: Iterable[str] = ()) -> None:
        """Note that the results rest on just the overlay, some sources and some model inputs.

        What is built on them then names no other source.
        """
        traced = [name for name in inputs if name in self.record.lineage]
        self._rests_on = {*(self._rests_on or ()), *sources, *self.sources_of(traced, [RECEPTORS])}

    def sources_of(self, inputs: Iterable[str] | None, files: Iterable[str]) -> Credits:
        """Those behind some model inputs and some files. Without inputs, all of the job's."""
        if inputs is None:
            return self.record.sources
        names = {name for column in inputs for name in self.record.lineage.get(column, self.record.sources)}
        wanted = set(files)
        names |= {name for record in self.earlier if wanted & set(record.outputs) for name in record.sources}
        return {name: about for name, about in self.record.sources.items() if name in names}

    def input(self, name: str) -> Path:
        [path] = self._input[name]
        return Path(path)

    def inputs(self, name: str) -> list[Path]:
        return [Path(path) for path in self._input.get(name, [])]

    def output(self, name: str) -> Path:
        [path] = self._output[name]
        return Path(path)

    @property
    def named_outputs(self) -> dict[str, Path]:
        return {name: self.output(name) for name in self._output}

    def outputs(self, name: str) -> list[Path]:
        return [Path(path) for path in self._output[name]]

    def read(self, name: str, columns: list[str] | None = None) -> pd.DataFrame:
        return read_own_table(self.input(name), columns)

    def series(self, name: str) -> dict[str, Series]:
        return read_series(self.input(name))

    def write(self, name: str, table: pd.DataFrame) -> None:
        write_table(table, self.output(name), self.metadata)

    def in_batches(
        self, work: Callable[[batches.Batch], batches.T], tables: Iterable[str] = (), size: int | None = None
    ) -> list[batches.T]:
        """What some work gives for each batch of the job's sites. It may write the named tables."""
        return batches.through(self, work, tables, size)

    def tell_progress(self, done: int, total: int, things: str) -> None:
        """Now and then, so that only a long job is heard of."""
        if done < total and time.monotonic() - self._told > _QUIET_SECONDS:
            self._told = time.monotonic()
            say(f"  {self.record.job.replace('__', ' of ').replace('_', ' ')}: {done:,} of {total:,} {things}")

    @cached_property
    def reference(self) -> Reference:
        declared = [key.partition(".")[2] for key in self.record.uses if key.startswith("reference.")]
        return load_reference(getattr(self.config, "reference", {}), declared)

    @property
    def sources(self) -> Credits:
        return self.record.sources

    @property
    def notice(self) -> str:
        return stand_in_notice(self.record.sources)

    def metadata_for(self, sources: Credits) -> dict[str, str]:
        """That of a variable which rests on only some of the job's sources."""
        notice = stand_in_notice(sources)
        own = {
            "credits": credit_line(sources) or "none given",
            "podzol_sources": json.dumps(sources, sort_keys=True),
        }
        return self._settings_metadata | own | ({"stand_in": notice} if notice else {})

    @property
    def metadata(self) -> dict[str, str]:
        return self.metadata_for(self.record.sources)

    @cached_property
    def _settings_metadata(self) -> dict[str, str]:
        """What lets a reader trace a file to its version, sources and settings."""
        keys = {
            key for record in (self.record, *records.behind(self.record.inputs, self.earlier)) for key in record.uses
        }
        settings = {key.partition(".")[0] for key in keys} - {
            usage.LIBRARY,
            "sources",
            "reference",
            "scenarios",
        }
        resolved = self.whole_config.model_dump(mode="json", context={"names_only": True})  # files get published
        slices = {key: resolved[key] for key in settings}
        for top, _, below in (key.partition(".") for key in keys):
            if below and top in settings and top not in keys:
                slices[top] = {name: value for name, value in resolved[top].items() if f"{top}.{name}" in keys}
            elif below and top == "scenarios":
                slices.setdefault(top, {})[below] = {
                    name: value for name, value in resolved[top][below].items() if name != "deposition"
                }
        return {
            "source": f"podzol {podzol.__version__}",
            "history": "Written by podzol; provenance.json in the results folder has the whole config.",
            "podzol_settings": json.dumps(slices, sort_keys=True),
        }

    def finish(self, notes: list[str]) -> None:
        now = config_of(self._launch)

        def digest_now(key: str) -> str:
            tile = self.wildcards.get("tile")
            return (tile and usage.digests_by_tile(now, key, self.digests).get(tile)) or usage.digest_of(
                now, key, self.digests
            )

        if changed := [key for key, digest in self.record.uses.items() if digest_now(key) != digest]:
            raise InputError(f"{changed[0]} changed while the run was under way. Run the same command again.")
        claimed = {
            *self.record.outputs,
            *(path for one in self.earlier if one.job != self.record.job for path in one.outputs),
        }
        records.remove(
            path for one in self.earlier if one.job == self.record.job for path in one.outputs if path not in claimed
        )
        if self._rests_on is not None:
            self.record.sources = {name: one for name, one in self.record.sources.items() if name in self._rests_on}
        self.record.notes, self.record.cost = notes, _cost_since(self._started)
        self.record.save()


def _cost_since(started: float) -> dict[str, float]:
    cost = {"seconds": time.monotonic() - started, "cpu_seconds": time.process_time()}
    # Unlike getrusage, this does not begin at the peak of the parent.
    with suppress(OSError, IndexError):
        cost["peak_mb"] = int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) / 1024
    return {name: round(value, 2) for name, value in cost.items()}


def sources_named(config: Config, keys: Iterable[str]) -> Credits:
    sources = {}
    for key in keys:
        if key.startswith(("sources.", "scenarios.")) and not key.endswith(".map"):
            for source in usage.walk(usage.value_of(config, key)):
                if isinstance(source, Source):
                    name = key.removeprefix("sources.").replace("scenarios.", "deposition of ")
                    sources[name] = source.model_dump(include={"credit", "licence", "stand_in"}) | {"key": key}
                    sources[name] |= source.model_dump(include={"product", "terms"}, exclude_none=True)
    return sources


def execute(stage: Callable[[Job], object], snakemake: Any) -> int:
    """Gives the job's exit status."""
    os.chdir(snakemake.config.get(PREFIX, "."))
    try:
        with collected_notes() as notes:
            job = Job(snakemake)
            stage(job)
        write_text("".join(f"{line}\n" for line in notes), job.log)
        if snakemake.config.get("strict"):
            refuse_warnings([*notes, *job.record.notes_on_chunk, *stand_in_warning(job.sources)])
        job.finish(notes)
    except InputError as error:
        say(str(error), ERROR_PREFIX)
        return 2
    return 0
