"""The release that the speed is held against. It has the same import names, so it runs in processes of its own."""

import compileall
import json
import os
import subprocess
import sys
import tempfile
from contextlib import contextmanager
from functools import cache
from pathlib import Path

RELEASE = "d1999b8"
_REPOSITORY = Path(__file__).parents[2]
_SERVER = """
import json, sys
answers, sys.stdout, names = sys.stdout, sys.stderr, {}
exec(sys.argv[1], names)
for line in sys.stdin:
    print(json.dumps(eval(json.loads(line), names)), file=answers, flush=True)
"""


@cache
def _unpacked():
    archive = subprocess.run(["git", "archive", RELEASE], cwd=_REPOSITORY, capture_output=True, check=False)
    if archive.returncode:
        sys.exit(f"The benchmarks need a git clone that holds {RELEASE}: {archive.stderr.decode().strip()}")
    temporary = tempfile.TemporaryDirectory()  # lasts as long as the cache holds it
    subprocess.run(["tar", "-x", "-C", temporary.name], input=archive.stdout, check=True)
    compileall.compile_dir(Path(temporary.name, "src"), quiet=1)  # as an install does
    return temporary


def folder():
    """The release's whole tree, with its config and data."""
    return Path(_unpacked().name)


def environment():
    """The variables with which Python imports the release's podzol, and the release's own benchmarks.

    `run_workflow(place, **environment())` times its `podzol run`.
    """
    return {"PYTHONPATH": os.pathsep.join(str(folder() / part) for part in ("src", "tests"))}


@contextmanager
def interpreter(set_up):
    """Run some code on the release, and give a function that evaluates an expression there, to what JSON can hold.

    The process waits in between, so the release can take turns with today's code.
    """
    command, pipe = [sys.executable, "-c", _SERVER, set_up], subprocess.PIPE
    with subprocess.Popen(command, cwd=folder(), env=os.environ | environment(), stdin=pipe, stdout=pipe) as process:

        def evaluate(expression):
            process.stdin.write(json.dumps(expression).encode() + b"\n")
            process.stdin.flush()
            if not (answer := process.stdout.readline()):
                raise RuntimeError(f"{RELEASE} failed on {expression}")
            return json.loads(answer)

        yield evaluate
