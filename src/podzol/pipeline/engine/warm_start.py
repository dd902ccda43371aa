"""Starting local jobs as forks of a process that has imported their libraries, which saves each a second or two.

Snakemake still orders and awaits every job, but hands it to that process in place of starting its script.
"""

import gc
import os
import pickle
import socket
import sys
import threading
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from importlib import import_module
from pathlib import Path
from select import select
from types import SimpleNamespace
from typing import Any, NoReturn

from podzol.core import layout
from podzol.core.user_cache import ensure_user_cache
from podzol.pipeline.engine import preloads
from podzol.pipeline.engine.memory import importing

_THREAD_LIMITS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")  # as Snakemake sets them
_servers: list[socket.socket] = []


@contextmanager
def offered() -> Iterator[None]:
    """Within this block, jobs start warm where the system allows it. Only Linux forks these libraries safely."""
    if sys.platform != "linux":
        yield
        return
    is_unfinished = not Path(layout.PROVENANCE).exists()
    if is_unfinished:  # there is work to do, and its checks need most of the jobs' libraries
        with importing():
            preloads.for_sources()
    ours, theirs = socket.socketpair()
    sys.stdout.flush()
    if not (server := os.fork()):
        try:
            ours.close()
            _serve(theirs, preloads.while_idle() if is_unfinished else [])
        except Exception:
            traceback.print_exc()
        finally:
            _exit(0)
    theirs.close()
    _servers.append(ours)
    try:
        yield
    finally:
        _servers.pop().close()
        os.waitpid(server, 0)


def lift_rate_limit(workflow: Any) -> None:
    """Snakemake's default, 100 jobs a second, is never reached. Its timers cost a second or two in every run."""
    limit = workflow.scheduling_settings.max_jobs_per_timespan
    if _servers and limit and (limit.max_jobs, limit.timespan) == (100, 1):
        workflow.scheduler.job_rate_limiter = None


def take_over(rule: Any, config: dict[str, Any]) -> None:
    """If a warm start is offered, let it do a rule's jobs."""

    def hand_over(
        inputs: Any, outputs: Any, params: Any, wildcards: Any, threads: int, _: Any, log: Any, *__: Any
    ) -> None:
        from snakemake.exceptions import SpawnedJobError  # for which Snakemake prints no traceback

        files = {"input": inputs, "output": outputs, "log": log}
        job = SimpleNamespace(
            **files, params=params, wildcards=wildcards, threads=threads, config=config, rule=rule.name
        )
        if _status_of(job):
            raise SpawnedJobError

    if _servers:
        rule.run_func = hand_over


def _status_of(job: SimpleNamespace) -> int:
    ours, theirs = socket.socketpair()
    with ours, suppress(ConnectionError):
        with theirs:
            socket.send_fds(_servers[-1], [b"."], [theirs.fileno()])
        ours.sendall(pickle.dumps((job, Path.cwd())))
        if status := ours.recv(1):
            return status[0]
    print("The job ended without a result. It may have been killed for lack of memory.", file=sys.stderr)
    return 1


def run(snakemake: Any) -> NoReturn:
    """Do a job in this process, and exit with its status."""
    _exit(_loaded(snakemake)())


def _exit(status: int) -> NoReturn:
    """Snakemake would add a traceback to a SystemExit, and tidying up the libraries takes longer than many a job."""
    sys.stdout.flush()
    os._exit(status)


def _loaded(snakemake: Any) -> Callable[[], int]:
    """The job of running the function that the rule's `stage` names, with its module."""
    ensure_user_cache()
    module, _, function = snakemake.params.stage.rpartition(".")
    with importing():
        from podzol.pipeline.engine.batches import by_site
        from podzol.pipeline.engine.job import execute

        stage = getattr(import_module(module), function)
    return partial(execute, by_site(stage) if "chunks" in snakemake.params.keys() else stage, snakemake)  # noqa: SIM118


def _next_request(requests: socket.socket, chores: list[Callable[[], object]]) -> list[int]:
    while chores and not select([requests], [], [], 0)[0]:
        with importing():
            chores.pop(0)()
    return socket.recv_fds(requests, 1, 1)[1]


def _serve(requests: socket.socket, chores: list[Callable[[], object]]) -> None:
    """Until the run closes its end, which it does however it ends."""
    while descriptors := _next_request(requests, chores):
        with socket.socket(fileno=descriptors[0]) as connection, connection.makefile("rb") as request:
            snakemake, folder = pickle.load(request)
            os.chdir(folder)
            os.environ.update(dict.fromkeys(_THREAD_LIMITS, str(snakemake.threads)))
            job = _loaded(snakemake)
            with importing():
                preloads.before_job(bool(snakemake.wildcards.get("tile")))
            if not os.fork():
                requests.close()
                _do(job, connection)
        with suppress(ChildProcessError):
            while os.waitpid(-1, os.WNOHANG)[0]:
                pass
    with suppress(ChildProcessError):
        while True:
            os.wait()


def _do(job: Callable[[], int], connection: socket.socket) -> NoReturn:
    """The work stops if the run that waits for it is stopped."""
    threading.Thread(target=lambda: (connection.recv(1), os._exit(1)), daemon=True).start()
    gc.set_threshold(50_000)  # figures make many small objects
    status = 1
    try:
        status = job()
    except Exception:
        traceback.print_exc()
    finally:
        with suppress(OSError):
            connection.sendall(bytes([status]))
        _exit(status)
