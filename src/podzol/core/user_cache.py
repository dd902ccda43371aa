"""A writable folder for what Numba and Snakemake keep between runs."""

import os
import sys
import tempfile
from contextlib import suppress
from pathlib import Path


def ensure_user_cache() -> None:
    """Without a writable home, point Numba and Snakemake to a folder of this user's among the temporary files."""
    if sys.platform == "win32":
        return
    usual = Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"))  # noqa: PTH111 (it never raises)
    if usual.is_absolute() and _is_writable(usual):
        return
    with suppress(OSError):
        own = Path(tempfile.gettempdir(), f"podzol-cache-{os.getuid()}")
        with suppress(FileExistsError):
            own.mkdir(mode=0o700)
        status = own.lstat()
        # Cached kernels are code, so nobody else may have had a hand in them.
        is_private = status.st_uid == os.getuid() and not status.st_mode & 0o077 and _is_writable(own)
        os.environ["XDG_CACHE_HOME"] = str(own) if is_private else tempfile.mkdtemp(prefix="podzol-cache-")


def _is_writable(folder: Path) -> bool:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return False
    return True
