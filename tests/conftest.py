import gc
import os
import tempfile

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # each core has a worker, and idle threads spin

import podzol.models.registry  # noqa: F401 (the tests of the shared parts use the models' quantities too)
from podzol.pipeline.engine.memory import keep_freed_memory

keep_freed_memory()  # as the commands do

# No test reaches a producer, or the user's cache.
_CACHE = tempfile.TemporaryDirectory(prefix="podzol-cache-")
os.environ.update(PODZOL_MIRROR="none", PODZOL_CACHE=_CACHE.name)


def pytest_collection_finish():
    """The collector would otherwise search all imported libraries again and again."""
    gc.freeze()
    gc.set_threshold(50_000)
