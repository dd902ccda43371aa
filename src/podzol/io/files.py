"""Finding files, and writing them so that no half-written one ever bears its final name."""

import glob
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from podzol.core.errors import InputError

FORMAT_VERSION = "1"
PARTIAL_PREFIX = ".partial-"


def existing(path: Path) -> Path:
    if not path.exists():
        raise InputError(f"{path}: the file does not exist. Check the path.")
    return path


def is_netcdf(path: Path) -> bool:
    return path.suffix.lower() in (".nc", ".nc4", ".cdf", ".netcdf")


def matching(path: Path) -> list[Path]:
    """The file itself, or all that match a `*` in its name."""
    if path.exists() or "*" not in path.name:
        return [existing(path)]
    found = sorted(path.parent.glob("*".join(map(glob.escape, path.name.split("*")))))
    if not found:
        raise InputError(f"{path}: no file matches. Check the path.")
    return found


@contextmanager
def replacing(path: Path, *failures: type[Exception]) -> Iterator[Path]:
    """Yield a temporary path, which takes the final name once the block has succeeded.

    `failures` are what the writing library raises in place of an OSError.
    """
    partial = path.with_name(f"{PARTIAL_PREFIX}{os.getpid()}-{path.name}")
    refusals: tuple[type[Exception], ...] = (OSError, *failures)
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            yield partial
            partial.replace(path)
        finally:
            partial.unlink(missing_ok=True)
    except refusals as error:
        cause = str(getattr(error, "strerror", None) or error).rstrip(".")
        raise InputError(f"{path}: cannot be written: {cause}. Check the folder and the free space.") from error
