"""Where podzol may be installed, and what it needs there."""

import ast
import nturl2path
import os
import re
import shutil
import sys
import tempfile
import tomllib
from importlib.metadata import packages_distributions
from pathlib import Path

import numba
import numpy as np
import pandas as pd
import pytest

from podzol.core.errors import InputError
from podzol.core.kernel_cache import cached
from podzol.core.project_files import PACKAGE, PROJECT
from podzol.core.user_cache import ensure_user_cache
from podzol.pipeline.engine import locations
from support import maps


def test_all_that_is_imported_is_declared_and_pinned():
    def names(lines):
        return {re.match(r"[\w-]+", line)[0].lower().replace("_", "-") for line in lines if line[:1].isalpha()}

    imported = set()
    for node in (node for path in PACKAGE.rglob("*.py") for node in ast.walk(ast.parse(path.read_bytes()))):
        if isinstance(node, ast.Import | ast.ImportFrom):
            modules = [node.module] if isinstance(node, ast.ImportFrom) else [one.name for one in node.names]
            imported |= {module.partition(".")[0] for module in modules}
    providers = packages_distributions()
    needed = names(providers[module][0] for module in imported - {"podzol", *sys.stdlib_module_names})
    declared = names(tomllib.loads((PROJECT / "pyproject.toml").read_text())["project"]["dependencies"])
    assert needed <= declared <= names((PROJECT / "constraints.txt").read_text().splitlines())


def test_each_variant_of_a_kernel_has_an_index_of_its_own(tmp_path, monkeypatch):
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))

    def times(factor):
        return cached(lambda values: values[0] * factor, factor)

    for _ in range(2):
        assert [times(factor)(np.ones(1, kind)) for factor in (2, 3) for kind in ("f4", "f8")] == [2, 2, 3, 3]
        assert len(list(tmp_path.rglob("*.nbi"))) == len(list(tmp_path.rglob("*.nbc"))) == 4


def test_a_read_only_install_without_a_home_simulates_and_overlays(tmp_path):
    """Files stand where the folders would be made, since permissions do not bind root."""
    copy = shutil.copytree(PACKAGE, tmp_path / "install/src/podzol", ignore=shutil.ignore_patterns("__pycache__"))
    for folder in {path.parent for path in copy.rglob("*.py")}:
        (folder / "__pycache__").touch()
    for name in ("Snakefile", "workflow", "config", "data"):
        (tmp_path / "install" / name).symlink_to(PROJECT / name)
    (tmp_path / "home").touch()
    (tmp_path / "tmp").mkdir()
    environment = {name: value for name, value in os.environ.items() if not name.startswith(("XDG", "NUMBA", "PYTEST"))}
    environment |= {"PYTHONPATH": str(copy.parent), "HOME": str(tmp_path / "home"), "TMPDIR": str(tmp_path / "tmp")}
    maps.podzol("init", "tables", cwd=tmp_path, env=environment)
    command = "simulate sites.csv --deposition deposition.csv --model vsd --years 1880:1900 -o vsd.csv"
    maps.podzol(*command.split(), cwd=tmp_path / "tables", env=environment)
    assert pd.read_csv(tmp_path / "tables/vsd.csv").filter(regex="^ph").stack().dropna().between(2, 9).all()
    maps.run(tmp_path / "maps", maps.make_project(tmp_path / "maps"), "receptors", env=environment)


def test_a_cache_folder_that_others_can_write_to_is_not_used(tmp_path, monkeypatch):
    (tmp_path / "home").touch()
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "home/cache"))
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    shared = tmp_path / f"podzol-cache-{os.getuid()}"
    shared.mkdir()
    shared.chmod(0o777)
    ensure_user_cache()
    assert Path(os.environ["XDG_CACHE_HOME"]) in set(tmp_path.glob("podzol-cache-*")) - {shared}


@pytest.mark.parametrize(
    ("uri", "path"),
    [
        ("file://server/share/W%C3%A4lder/config.yaml", r"\\server\share\Wälder\config.yaml"),
        ("file:////server/share/config.yaml", r"\\server\share\config.yaml"),
        ("file:///C:/my%20maps", r"C:\my maps"),
        ("file://localhost/C:/maps", r"C:\maps"),
    ],
)
def test_a_file_uri_on_windows(monkeypatch, uri, path):
    monkeypatch.setattr(locations, "url2pathname", nturl2path.url2pathname)
    monkeypatch.setattr(locations, "_HAS_SHARES", True)
    assert locations.path_text(uri) == path


def test_elsewhere_a_share_must_be_mounted(monkeypatch):
    monkeypatch.setattr(locations, "_HAS_SHARES", False)
    with pytest.raises(InputError, match="Mount the share"):
        locations.path_text("file://server/share/config.yaml")
