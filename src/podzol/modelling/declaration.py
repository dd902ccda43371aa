"""What a model declares. Its config section, functions, commands, rules, maps, tables and reference docs follow.

A declaration is read before every command, so it imports no pandas, and names its code instead of importing it.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from importlib import import_module
from types import ModuleType

from podzol.core.quantities import Group, declare
from podzol.core.quantities.map_classes import MAP_CLASSES, Classes
from podzol.core.settings.base import Section
from podzol.core.settings.config import Config
from podzol.modelling.topics import Chapter, Topic


@dataclass(frozen=True)
class Step:
    """A rule of the workflow. One whose files have `{scenario}` runs for each scenario."""

    rule: str
    function: str  # in the model's steps.py
    needs: Mapping[str, str | Sequence[str]]  # files, by the names that the function reads them with
    gives: Mapping[str, str | Sequence[str]]
    uses: Sequence[str] = ()  # config keys; the function sees no others, and a change reruns it
    tables: Sequence[str] = ()  # reference tables, likewise
    by_site: bool = False  # the function takes a Batch, and the sites are shared among chunks
    threaded: bool = False
    beside: int = 0  # further jobs with which a threaded step shares the cores; it would else wait for all of them
    is_wanted: bool | None = None  # by the target `all`. Default: if the model is run

    @property
    def is_by_scenario(self) -> bool:
        return any("{scenario}" in path for path in self.gives.values())


@dataclass(frozen=True)
class Command:
    """A command on tables. Its options are those parameters of the function that are usual, or have a help here."""

    name: str
    function: str  # as module.function in the model's folder
    summary: str
    example: str  # it runs in the folder that `podzol init` writes
    helps: Mapping[str, str] = field(default_factory=dict)
    flags: Mapping[str, str] = field(default_factory=dict)  # those that are not the parameter's name


@dataclass(frozen=True)
class InputRules:
    """Another way to derive some model inputs. `rules(config)` in the model's rules.py replaces the usual rules."""

    is_chosen: Callable[[Config], bool]
    uses: Sequence[str] = ()  # as those of a Step
    tables: Sequence[str] = ()


@dataclass(frozen=True)
class Model:
    name: str  # in `models`, and as a target
    package: str
    settings: type[Section]
    steps: Callable[[Config], Iterable[Step]]
    results: Callable[[Config], Iterable[Topic | Chapter]]  # what is mapped and shown, if the model is run
    check: Callable[[Config], None] = lambda _: None  # raises ValueError if other sections do not suit it
    quantities: Sequence[Group] = ()
    classes: Mapping[str, Classes] = field(default_factory=dict)
    sources: Mapping[str, type[Section]] = field(default_factory=dict)  # which `check_source` in steps.py opens
    functions: Sequence[str] = ()  # in functions.py; they become public
    commands: Sequence[Command] = ()
    figures: Sequence[str] = ()  # in figures.py; they become kinds of `podzol plot`
    atlas_cells: str = ""  # a table from which `atlas_cells` in figures.py adds to each cell of the atlas
    simulates: bool = False  # `simulate` in functions.py serves `podzol simulate`
    limits: Callable[[Config], Iterable[tuple[str, str, float]]] = lambda _: ()  # for charts: quantity, name, value
    input_rules: InputRules | None = None
    is_default: bool = False
    runs_with: str = ""  # a source whose presence runs the model, which is then not named in `models`

    def __post_init__(self) -> None:
        declare(self.quantities)
        MAP_CLASSES.update(self.classes)

    def is_run(self, config: Config) -> bool:
        return bool(getattr(config.sources, self.runs_with)) if self.runs_with else self.name in config.models

    def chosen_rules(self, config: Config) -> InputRules | None:
        return self.input_rules if self.input_rules and self.input_rules.is_chosen(config) else None

    def part(self, module: str) -> ModuleType:
        return import_module(f"{self.package}.{module}")
