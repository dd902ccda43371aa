"""Running Snakemake for `podzol run`, with a progress display and a summary in place of its own output."""

import os
import re
import sys
import threading
import time
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import chdir, contextmanager, nullcontext, suppress
from functools import partial
from importlib.util import find_spec
from pathlib import Path

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeElapsedColumn

from podzol.core import layout
from podzol.core.credits import stand_in_warning
from podzol.core.errors import InputError, labelled, refuse_warnings
from podzol.core.project_files import PROFILES, SNAKEFILE
from podzol.core.user_cache import ensure_user_cache
from podzol.pipeline.config_file import read_config
from podzol.pipeline.engine import records, warm_start
from podzol.pipeline.engine.job import ERROR_PREFIX, MESSAGE_PREFIX
from podzol.pipeline.engine.memory import importing

_CLUSTER_CORES = 400  # over all jobs at once
_UP_TO_DATE = "Nothing to be done"
_STARTED = re.compile(r"(?:local)?rule ([^\s:]+?)(?:__.*)?:$")
_FINISHED = re.compile(r"(\d+) of (\d+) steps")
_UNKNOWN_TARGET = re.compile(r"No rule to produce (.*?)(?: \(if you.*)?$")


def launch(
    targets: list[str],
    config: Path,
    data_dir: Path | None,
    out: Path,
    cores: int | None,
    profile: str | None,
    passed_on: list[str],
    strict: bool,
) -> None:
    ensure_user_cache()
    with importing():
        from snakemake.cli import main as snakemake

    read_config(config, data_dir)
    started, results = time.monotonic(), out.absolute()
    try:
        (results / layout.LOG).parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{out}: cannot be the results folder: {error.strerror}.") from error
    paths = {"config_file": config, "data_dir": data_dir, "out": out}
    targets = [
        os.path.relpath(name, out) if Path(name).absolute().is_relative_to(results) and "/" in name else name
        for name in targets
    ]
    arguments = [
        *targets,
        layout.BEGUN,
        *("--snakefile", str(SNAKEFILE), "--config"),
        *(f"{key}={path.absolute().as_uri()}" for key, path in paths.items() if path),
        *["strict=True"] * strict,
        *(("--profile", str(_profile(profile))) if profile else ()),
        *(
            "--cores",
            str(cores or (_CLUSTER_CORES if profile else "all")),
            "--nolock",
            "--rerun-incomplete",
            "--scheduler",
            "greedy",
            "--max-checksum-file-size",
            "0",
        ),
        *passed_on,
    ]
    status: object = 0
    with (
        _Display(results / layout.LOG, verbose=bool(passed_on)) as display,
        _output_to(display.show, (2,) if passed_on else (1, 2)),
        _output_to(partial(display.show, is_output=True), (1,)) if passed_on else nullcontext(),
        chdir(results),
        nullcontext() if profile else warm_start.offered(),
    ):
        try:
            snakemake(arguments)
        except SystemExit as stop:
            status = stop.code
    if display.errors:
        raise InputError("\n".join(display.errors))
    if status:
        print("\n".join([] if passed_on else display.lines[-40:]), file=sys.stderr)
        print(
            f"The run stopped; {out / layout.LOG} has the details. The same command carries on from here.",
            file=sys.stderr,
        )
        raise SystemExit(1)
    if display.steps or not passed_on or any(line.startswith(_UP_TO_DATE) for line in display.lines):
        made = [record for record in records.read_records(out) if (out / record.outputs[0]).exists()]
        notes = [line for record in made for line in record.notes]
        notes += stand_in_warning({name: about for record in made for name, about in record.sources.items()})
        if strict:  # also those of results that were up to date
            refuse_warnings(notes)
        print(_summary(out, made, display.steps, time.monotonic() - started), *labelled(notes), sep="\n")


def _profile(name: str) -> Path:
    if name == "slurm" and not find_spec("snakemake_executor_plugin_slurm"):
        raise InputError("--profile slurm needs Snakemake's Slurm plugin. Install podzol with the extra [slurm].")
    folder = PROFILES / name if name == "slurm" else Path(name).absolute()
    if not folder.is_dir():
        raise InputError(f"--profile: {name} is neither slurm nor a folder.")
    return folder


@contextmanager
def _output_to(show: Callable[[str], None], descriptors: tuple[int, ...]) -> Iterator[None]:
    """Hand on each line that this process and its jobs print. Snakemake runs in it, so both end together."""
    reading, writing = os.pipe()
    originals = {descriptor: os.dup(descriptor) for descriptor in descriptors}

    def pump() -> None:
        with os.fdopen(reading, errors="replace") as lines:
            for line in lines:
                show(line.rstrip("\n"))

    thread = threading.Thread(target=pump, daemon=True)
    thread.start()
    for descriptor in originals:
        os.dup2(writing, descriptor)
    os.close(writing)
    try:
        yield
    finally:
        sys.stdout.flush()
        sys.stderr.flush()
        for descriptor, original in originals.items():
            os.dup2(original, descriptor)
        thread.join(timeout=10)


class _Console(Console):
    def on_broken_pipe(self) -> None:
        """The run goes on when nobody reads its messages any more."""
        self.quiet = True


def _console_on(descriptor: int) -> _Console:
    return _Console(file=os.fdopen(os.dup(descriptor), "w"), markup=False, highlight=False, emoji=False, soft_wrap=True)


class _Display:
    """If `verbose`, all is shown, and the standard output holds only Snakemake's own, such as a graph."""

    def __init__(self, log: Path, verbose: bool) -> None:
        self.lines: list[str] = []
        self.errors: list[str] = []
        self.steps = 0
        self._log, self._verbose = log, verbose
        self._console, self._output = _console_on(2 if verbose else 1), _console_on(1)
        columns = (
            BarColumn(),
            MofNCompleteColumn(),
            TimeElapsedColumn(),
            TextColumn("{task.description}", markup=False),
        )
        self._progress = Progress(
            *columns,
            console=self._console,
            transient=True,
            redirect_stdout=False,
            redirect_stderr=False,
            disable=verbose or not self._console.is_terminal,
        )
        self._task = self._progress.add_task("checking", total=None)

    def __enter__(self) -> "_Display":
        self._progress.start()
        return self

    def __exit__(self, *_: object) -> None:
        if not self._progress.disable:
            self._progress.stop()

    def show(self, line: str, is_output: bool = False) -> None:
        self.lines.append(line)
        with (
            suppress(OSError),
            self._log.open("a", encoding="utf-8") as log,
        ):  # a full disk has its own message
            print(line, file=log)
        if line.startswith(ERROR_PREFIX):
            if line.removeprefix(ERROR_PREFIX) not in self.errors:  # tiles repeat each other
                self.errors.append(line.removeprefix(ERROR_PREFIX))
        elif unknown := _UNKNOWN_TARGET.match(line):
            self.errors.append(
                f"'{unknown[1]}' is no target. Give receptors, inputs, deposition, all, a model in `models`, "
                "or a result file."
            )
        elif is_output:
            with suppress(OSError):  # as after `| head`
                print(line, file=self._output.file, flush=True)
        elif line.startswith(MESSAGE_PREFIX) or self._verbose:
            self._console.print(line.removeprefix(MESSAGE_PREFIX))
        if started := _STARTED.match(line):
            self._progress.update(self._task, description=started[1].replace("_", " "))
        elif finished := _FINISHED.match(line):
            self.steps, total = int(finished[1]), int(finished[2])
            self._progress.update(self._task, completed=self.steps, total=total)
            if (
                self._progress.disable
                and not self._verbose
                and self.steps * 10 // total > (self.steps - 1) * 10 // total
            ):
                self._console.print(f"{self.steps} of {total} steps done")


def _summary(out: Path, made: list[records.Record], steps: int, seconds: float) -> str:
    paths = sorted(Path(path) for record in made for path in record.outputs if not path.startswith("work/"))
    counts = Counter(f"{path.parts[0]}/" for path in paths if len(path.parts) > 1)
    lines = [
        f"Finished in {seconds:.0f} s." if steps else "Nothing to do: the results are up to date.",
        f"In {out}:",
    ]
    lines += [f"  {', '.join(str(path) for path in paths if len(path.parts) == 1)}"]
    lines += [f"  {folder:<18}{count} file{'s' * (count > 1)}" for folder, count in counts.items()]
    lines += [f"Open {out / layout.ATLAS} in a browser."] if Path(layout.ATLAS) in paths else []
    return "\n".join(filter(None, lines))
