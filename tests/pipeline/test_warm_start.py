"""A run and the fork that does its job stand and fall together."""

import contextlib
import signal
import subprocess
import sys
import time

import psutil
import pytest

from support import maps

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="jobs start warm on Linux only")


def first_fork(running):
    while running.poll() is None:
        with contextlib.suppress(psutil.NoSuchProcess, StopIteration):
            family = psutil.Process(running.pid).children(recursive=True)
            return next(one for one in family if one.ppid() != running.pid and "run" in one.cmdline())
        time.sleep(0.005)
    raise AssertionError("No job started warm.")


@pytest.mark.parametrize("victim", ["run", "fork"])
def test_killing_either_fails_the_run_and_leaves_no_result(tmp_path, victim):
    maps.make_project(tmp_path)
    command = maps.command("run", "receptors", "--config", "config.yaml")
    with subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True) as run:
        fork = first_fork(run)
        (run if victim == "run" else fork).send_signal(signal.SIGKILL)
        message = run.communicate()[1]
    assert run.returncode == (1 if victim == "fork" else -signal.SIGKILL)
    assert ("lack of memory" in message) == (victim == "fork") and "Traceback" not in message
    assert not fork.is_running() and not list((tmp_path / "results/work").rglob("*.npz"))


def test_the_preloads_leave_no_file_open_whose_position_the_jobs_would_share():
    code = """
import psutil
from podzol.pipeline.engine import preloads
for chore in preloads.while_idle():
    chore()
preloads.before_job(is_of_a_tile=True)
print([one.path for one in psutil.Process().open_files() if not one.path.endswith("proj.db")])  # PROJ reopens it
"""
    assert subprocess.check_output([sys.executable, "-c", code], text=True, stderr=subprocess.DEVNULL) == "[]\n"
