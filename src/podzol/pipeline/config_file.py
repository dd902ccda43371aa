"""Reading a config file."""

import difflib
import re
from collections.abc import Hashable
from copy import deepcopy
from functools import cache, lru_cache, partial, reduce
from pathlib import Path
from typing import Any, ClassVar

import yaml
from pydantic import ValidationError
from pydantic_core import ErrorDetails

from podzol.core.errors import InputError
from podzol.core.settings.base import located
from podzol.core.settings.config import Config
from podzol.io.files import existing
from podzol.io.places.bounds import with_bounds
from podzol.io.products.expansion import Expansion, expand
from podzol.pipeline.config import WholeConfig


class _Loader(yaml.SafeLoader):
    """YAML in which NO is Norway, 010 is not eight, and no key silently replaces another."""

    yaml_implicit_resolvers: ClassVar[dict[str, list[tuple[str, re.Pattern[str]]]]] = {
        first: [(tag, pattern) for tag, pattern in resolvers if not tag.endswith((":bool", ":int"))]
        for first, resolvers in yaml.SafeLoader.yaml_implicit_resolvers.items()
    }

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Hashable, Any]:
        keys = [key.value for key, _ in node.value]
        for position, (key, _) in enumerate(node.value):
            if key.value in keys[:position]:
                raise yaml.MarkedYAMLError(None, None, f"the key '{key.value}' stands twice", key.start_mark)
        return super().construct_mapping(node, deep)


_Loader.add_implicit_resolver("tag:yaml.org,2002:bool", re.compile(r"^(true|false)$", re.I), list("tTfF"))
_Loader.add_implicit_resolver("tag:yaml.org,2002:int", re.compile(r"^[-+]?(0|[1-9][\d_]*)$"), list("-+0123456789"))


@lru_cache(4)
def _parsed(text: bytes) -> Any:
    return yaml.load(text, _Loader)


def read_config(path: Path, data_dir: Path | None = None) -> Config:
    try:
        content = deepcopy(_parsed(existing(path).read_bytes()))
    except yaml.MarkedYAMLError as error:
        line = f", line {error.problem_mark.line + 1}" if error.problem_mark else ""
        raise InputError(f"{path}{line}: is not valid YAML: {error.problem}.") from error
    except (yaml.YAMLError, OSError) as error:
        raise InputError(f"{path}: cannot be read as YAML in UTF-8: {error}") from error
    if not content:
        raise InputError(f"{path}: is empty. `podzol init` writes an example.")
    if not isinstance(content, dict):
        raise InputError(f"{path}: must hold keys such as `sources:`. `podzol init` writes an example.")
    context = {"folder": path.absolute().parent, "data_dir": data_dir.absolute() if data_dir else None}
    expansions, faults = _expand_products(content, context)
    try:
        config = None if faults else WholeConfig.model_validate(content, context=context)
    except ValidationError as error:
        config, faults = None, [_explain(detail) for detail in _of_closest_alternatives(error.errors())]
    if config is None:
        raise InputError("\n  ".join([f"{path}: the config is not valid", *dict.fromkeys(faults)]))
    for keys, expansion in expansions.items():
        source = reduce(lambda part, key: dict(part)[key], keys, config)
        source.supplied_by(expansion.supplies, expansion.lacking)
    return with_bounds(config)


def _expand_products(
    content: dict[str, Any], context: dict[str, Any]
) -> tuple[dict[tuple[str, ...], Expansion], list[str]]:
    """Put in the keys that each `product` stands for."""

    def below(*keys: Any) -> dict[Any, Any]:
        return reduce(lambda part, key: part[key] if isinstance(part.get(key), dict) else {}, keys, content)

    places: list[tuple[Any, ...]] = [("sources", name) for name in below("sources") if name != "properties"]
    places += [("sources", "properties", name) for name in below("sources", "properties")]
    places += [("scenarios", name, "deposition") for name in below("scenarios")]
    expansions, faults = {}, []
    given = {keys: below(*keys) for keys in places if below(*keys).get("product")}
    for keys, source in given.items():
        named = tuple(map(str, keys))
        kind = ".".join(named[1:]) if keys[0] == "sources" else keys[-1]
        try:
            expansions[named] = expand(kind, source, partial(located, context=context))
            below(*keys[:-1])[keys[-1]] = expansions[named].keys
        except ValueError as error:
            faults.append(f"{'.'.join(named)}: {str(error).rstrip('.')}.")
    return expansions, faults


def _is_alternative(part: int | str) -> bool:
    """Whether a part of pydantic's location names a member of a union, and no key."""
    return bool(re.search(r"\[|^constrained-|^(float|int|str)$", str(part))) or part in _schema()["$defs"]


@cache
def _schema() -> dict[str, Any]:
    return WholeConfig.model_json_schema()


def _of_closest_alternatives(details: list[ErrorDetails], depth: int = 0) -> list[ErrorDetails]:
    """Where a key takes several forms, keep the complaints about the form that was most likely meant."""
    kept = [detail for detail in details if len(detail["loc"]) <= depth]
    branches: dict[int | str, list[ErrorDetails]] = {}
    for detail in details:
        if len(detail["loc"]) > depth:
            branches.setdefault(detail["loc"][depth], []).append(detail)
    alternatives = []
    for part, branch in branches.items():
        closest = _of_closest_alternatives(branch, depth + 1)
        if part != "[key]" and _is_alternative(part):
            alternatives.append(closest)
        else:
            kept += closest

    def distance(branch: list[ErrorDetails]) -> tuple[bool, bool, int]:
        wrong_type = branch[0]["type"].endswith("_type") and len(branch[0]["loc"]) == depth + 1
        return wrong_type, branch[0]["type"] == "literal_error", len(branch)

    return kept + min(alternatives, key=distance, default=[])


def _explain(detail: ErrorDetails) -> str:
    key = ".".join(str(part) for part in detail["loc"] if not _is_alternative(part))
    if detail["type"] == "extra_forbidden":
        sections = [_schema(), *_schema()["$defs"].values()]
        known = {name for section in sections for name in section.get("properties", {})}
        close = difflib.get_close_matches(str(detail["loc"][-1]), known - {detail["loc"][-1]}, 1)
        return f"{key}: is not a known key." + (f" Is it {close[0]}?" if close else "")
    if detail["type"] == "missing":
        return f"{key}: is missing."
    if detail["type"] == "value_error":
        return f"{key + ': ' if key else ''}{detail['ctx']['error']}."
    return f"{key}: {detail['msg']}, not {detail['input']!r}."
