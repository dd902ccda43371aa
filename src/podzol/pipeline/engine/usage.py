"""What a step uses of the config: a digest of each key, which decides reruns, and a view that holds nothing else.

A key is a top-level name, or that and one below it, as in `sources.soil`. `sources.soil.map` is the part
of a source that decides its values on the lattice, and `reference.drainage` a reference table.
Each mapped property has a key of its own, as in `sources.properties.clay`.
"""

import hashlib
import json
from collections.abc import Iterable, Iterator
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

from pydantic import BaseModel

from podzol.core.errors import InputError, collected_notes
from podzol.core.project_files import PACKAGE, TABLE_FILES
from podzol.core.settings.config import Config
from podzol.core.settings.sources import Map
from podzol.pipeline.engine.digests import Digests

LIBRARY = "podzol"
_NOT_OF_THE_MAP = ("credit", "licence", "terms", "product", "stand_in", "associations", "columns", "not_soil")
_FOREST = "sources.forest.map"  # whose gaps are never filled
_NO_EFFECT = ("url", "sha256")


def value_of(config: Config, key: str) -> Any:
    top, _, below = key.partition(".")
    section = getattr(config, top)
    if top == "reference":
        return section.get(below, TABLE_FILES[below])
    if not below:
        return section
    if isinstance(section, dict):
        return section[below]
    name, _, inner = below.removesuffix(".map").partition(".")
    return getattr(section, name)[inner] if inner else getattr(section, name)


def walk(value: Any) -> Iterator[Any]:
    """A part of the config and all that it holds."""
    yield value
    below = dict(value) if isinstance(value, BaseModel) else value
    for inner in below.values() if isinstance(below, dict) else below if isinstance(below, list | tuple) else ():
        yield from walk(inner)


def _plain(value: Any, digests: Digests, ignored: tuple[str, ...] = ()) -> Any:
    """With each path replaced by its content's digest, so that moving or touching a file changes nothing."""
    if isinstance(value, Path):
        return digests.of_path(value)
    if isinstance(value, BaseModel):
        return {name: _plain(inner, digests) for name, inner in value if name not in (*ignored, *_NO_EFFECT)}
    if isinstance(value, dict):
        return {name: _plain(inner, digests) for name, inner in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(inner, digests) for inner in value]
    return float(value) if type(value) is int else value


@cache
def library_digest() -> str:
    code = hashlib.sha256(version("podzol").encode())
    for path in sorted(PACKAGE.rglob("*")):
        if path.suffix in (".py", ".js", ".css", ".html") and "_project" not in path.relative_to(PACKAGE).parts:
            code.update(path.read_bytes())
    return code.hexdigest()[:16]


def digest_of(config: Config, key: str, digests: Digests) -> str:
    if key == LIBRARY:
        return library_digest()
    return _digest(_plain(value_of(config, key), digests, _NOT_OF_THE_MAP if key.endswith(".map") else ()))


def digests_by_tile(config: Config, key: str, digests: Digests) -> dict[str, str]:
    """For a map whose tiles each depend on its nearby parts alone. For any other key, nothing."""
    source = value_of(config, key) if key.endswith(".map") else None
    if source is None:
        return {}

    def find() -> dict[str, str]:
        from rasterio.errors import RasterioError

        from podzol.io.maps.map_layers import fill_distance
        from podzol.pipeline.engine import windows
        from podzol.spatial.lattice import tiles

        places, maps = tiles(config.domain), [one for one in walk(source) if isinstance(one, Map)]
        if len(places) == 1:
            return {}
        # A forest's fractions are maps within the source.
        settings = [_plain(one, digests, ("path", "fractions", *_NOT_OF_THE_MAP)) for one in (source, *maps)]
        settings.append(list(getattr(source, "fractions", ())))
        reaches = (
            0 if key == _FOREST else fill_distance(one.fill_distance_km, config.fill_distance_km) for one in maps
        )
        try:
            with collected_notes():
                found = [windows.of_map(one, places, reach, digests) for one, reach in zip(maps, reaches, strict=True)]
        except (InputError, OSError, RasterioError):  # the checks before the run report it
            return {}
        return {name: _digest([settings, [own[name] for own in found]]) for name in places} if all(found) else {}

    stamp = _digest([digest_of(config, one, digests) for one in (key, LIBRARY, "domain", "fill_distance_km")])
    return digests.remembered(key, stamp, find)


def _digest(content: Any) -> str:
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()[:16]


def restricted(config: Config, keys: Iterable[str]) -> Config:
    """A config that lacks all other keys, so that a step cannot use what would not make it rerun."""
    wanted: dict[str, set[str]] = {}
    for top, _, below in (key.partition(".") for key in keys if key != LIBRARY):
        wanted.setdefault(top, set()).add(below.partition(".")[0] if top == "sources" else below)

    def only(section: Any, names: set[str]) -> Any:
        if "" in names:
            return section
        if isinstance(section, dict):
            return {name: inner for name, inner in section.items() if name in names}
        view = section.model_copy()
        for name in set(view.__dict__) - names:
            del view.__dict__[name]
        return view

    view = only(config, set(wanted))
    view.__dict__.update({top: only(getattr(config, top), names) for top, names in wanted.items()})
    return view
