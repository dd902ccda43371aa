"""The command line in a process of its own, but forked from one that has done the imports."""

import gc
import multiprocessing.forkserver
import os
import subprocess
import sys
import tempfile
from functools import cache
from importlib import import_module
from pathlib import Path
from unittest import mock

_IS_SERVER = "PODZOL_TEST_SERVER"
_ON_FIRST_USE = ("snakemake.api", "nbformat", "smart_open", "geopandas", "xarray", "scipy.stats", "pycountry")
_CONTEXT = multiprocessing.get_context("forkserver")


def _load():
    from podzol.core.project_files import PACKAGE
    from podzol.pipeline.engine import preloads

    for name in ("podzol.models.registry", *_ON_FIRST_USE):
        import_module(name)
    import_module("snakemake.cli").get_argument_parser()  # which loads its plugins
    for path in sorted(PACKAGE.rglob("[!_]*.py")):
        import_module(".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts))
    preloads.for_sources()
    preloads.before_job(is_of_a_tile=True)
    gc.freeze()


@cache
def _start_server():
    own = {_IS_SERVER: "1", "PYTHONPATH": str(Path(__file__).parents[1]), "OPENBLAS_NUM_THREADS": "1"}
    _CONTEXT.set_forkserver_preload([__name__])
    with mock.patch.dict(os.environ, own):
        multiprocessing.forkserver.ensure_running()


def _main(arguments, folder, environment, outputs):
    from podzol import cli

    os.chdir(folder)
    os.environ.clear()
    os.environ.update(environment)
    for descriptor, path in enumerate(outputs, 1):
        os.dup2(os.open(path, os.O_WRONLY), descriptor)
    sys.argv = ["podzol", *arguments]
    cli.main()


def run(arguments, cwd, environment):
    _start_server()
    with (
        tempfile.NamedTemporaryFile("r", encoding="utf-8") as out,
        tempfile.NamedTemporaryFile("r", encoding="utf-8") as err,
    ):
        arguments = list(map(str, arguments))
        process = _CONTEXT.Process(target=_main, args=(arguments, cwd or Path.cwd(), environment, (out.name, err.name)))
        process.start()
        process.join()
        return subprocess.CompletedProcess(arguments, process.exitcode, out.read(), err.read())


if _IS_SERVER in os.environ:
    _load()
