"""A setting for the whole process, which a command may make and a library must not."""

import ctypes
import platform

_MIB = 2**20
_TRIM_THRESHOLD, _TOP_PAD, _MMAP_THRESHOLD = -1, -2, -3  # of glibc's mallopt


def keep_freed_memory() -> None:
    """Jobs and sampling free and retake their arrays for each batch. Mapping them anew takes a tenth of the time."""
    if platform.libc_ver()[0] == "glibc":
        for option, size in {_TRIM_THRESHOLD: 256, _TOP_PAD: 128, _MMAP_THRESHOLD: 32}.items():
            ctypes.CDLL(None).mallopt(option, size * _MIB)
