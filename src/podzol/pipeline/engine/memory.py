"""Settings for the whole process, which a command may make and a library must not."""

import ctypes
import gc
import platform
from collections.abc import Iterator
from contextlib import contextmanager

_MIB = 2**20
_TRIM_THRESHOLD, _TOP_PAD, _MMAP_THRESHOLD = -1, -2, -3  # of glibc's mallopt


def keep_freed_memory() -> None:
    """Jobs and sampling free and retake their arrays for each batch. Mapping them anew takes a tenth of the time."""
    if platform.libc_ver()[0] == "glibc":
        for option, size in {_TRIM_THRESHOLD: 256, _TOP_PAD: 128, _MMAP_THRESHOLD: 32}.items():
            ctypes.CDLL(None).mallopt(option, size * _MIB)


@contextmanager
def importing() -> Iterator[None]:
    """Collecting garbage takes a fifth of the time of imports, and what they make is never freed."""
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()
