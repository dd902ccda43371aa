import os
import subprocess
import sys
import time

from support import maps

# Linux starts a child's peak memory at its parent's, so a small process stands between a benchmark and its command.
LAUNCHER = """
import resource, subprocess, sys
subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, check=True)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""


def podzol(*arguments, **options):
    """With its imports, which the tests spare it."""
    return maps.podzol(*arguments, env=os.environ, **options)


def seconds(work, repeats=1):
    """The shortest of some runs."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def report(what, figure, goal, met):
    print(f"{what:<64}{figure:>22}   goal {goal:<10}{'' if met else 'MISSED'}", flush=True)


def run_workflow(folder, *arguments, **environment):
    """The seconds that `podzol run` takes on two cores, and the GB of its largest job."""
    start = time.perf_counter()
    launch = [sys.executable, "-c", LAUNCHER, *maps.command("run", *arguments, "--cores", 2)]
    peak_kb = subprocess.check_output(launch, cwd=folder, env=os.environ | environment)
    return time.perf_counter() - start, int(peak_kb) / 2**20
