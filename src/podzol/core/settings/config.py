"""The config of a run, without the sections that the models add."""

from typing import TYPE_CHECKING, Any, Literal, Self, get_args

from pydantic import Field, model_validator

from podzol.core.errors import some_of
from podzol.core.project_files import TABLE_FILES
from podzol.core.settings.all_sources import Sources
from podzol.core.settings.base import File, Name, Section
from podzol.core.settings.domain import Domain, OwnGrid
from podzol.core.settings.inputs import InputSettings
from podzol.core.settings.maps import MapSettings
from podzol.core.settings.scenarios import Scenario
from podzol.core.settings.sources import FillDistance
from podzol.core.settings.years import Years

GridName = Literal["emep150", "emep50", "half_degree", "tenth_degree"]


class Config(Section):
    """A run. Unknown keys are errors, and paths are relative to the config file."""

    domain: Domain = Domain()
    """Area and lattice."""
    grids: list[GridName | OwnGrid] = Field(["emep150", "half_degree"], min_length=1)
    """Grids to report on."""
    min_area_km2: float = Field(1, ge=0)
    """Smaller patches are left out, and counted in the area balance."""
    fill_distance_km: FillDistance = 50
    """Where a source has no value, the nearest within this distance is taken."""
    chunks: int | None = Field(None, ge=1, le=10_000)
    """Jobs among which each model shares the sites. It changes no result. Default: one per 2.5 billion pixels."""
    sources: Sources = Sources()
    """Maps and tables."""
    scenarios: dict[Name, Scenario] = Field({"baseline": Scenario()}, min_length=1)
    """Deposition scenarios, by name."""
    models: list[str] = []
    """Models to run."""
    years: Years = Years()
    """Period and reporting years."""
    inputs: InputSettings = InputSettings()
    """Transfer functions."""
    maps: MapSettings = MapSettings()
    """Statistics."""
    reference: dict[str, File] = {}
    """Tables that replace built-in ones, by name."""

    if TYPE_CHECKING:

        def __getattr__(self, section: str) -> Any:
            """Each model adds its own."""

    @property
    def first_scenario(self) -> str:
        return next(iter(self.scenarios))

    @property
    def grid_names(self) -> list[str]:
        return [grid if isinstance(grid, str) else grid.name for grid in self.grids]

    @model_validator(mode="before")
    @classmethod
    def _regions_among_the_sources(cls, given: Any) -> Any:
        """They may also stand beside `grids`, whose kin they are."""
        if not (isinstance(given, dict) and "regions" in given and isinstance(given.get("sources"), dict)):
            return given
        if "regions" in given["sources"]:
            raise ValueError("regions stands both here and under sources; keep one")
        sources = given["sources"] | {"regions": given["regions"]}
        return {key: value for key, value in given.items() if key != "regions"} | {"sources": sources}

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if unknown := set(self.reference) - set(TABLE_FILES):
            raise ValueError(f"reference: there is no table {some_of(unknown)}; there are {some_of(TABLE_FILES, 99)}")
        for key, names in {"grids": self.grid_names, "scenarios": list(self.scenarios)}.items():
            if len({name.casefold() for name in names}) < len(names):
                raise ValueError(f"{key}: a name stands twice in {some_of(names)}")
        if taken := {grid.name for grid in self.grids if isinstance(grid, OwnGrid)} & {
            *get_args(GridName),
            "lattice",
            "countries",
        }:
            raise ValueError(f"grids: {some_of(taken)} is a name that podzol uses; give your grid another")
        return self
