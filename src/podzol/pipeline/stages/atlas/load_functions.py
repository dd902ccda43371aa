"""The critical-load function of each unit, against which the atlas draws the path of deposition."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from podzol.core.quantities import Array
from podzol.io.output.large_tables import Rows, in_parts, row_count
from podzol.io.output.table_output import read_own_table
from podzol.modelling.dynamics.load_functions import RAYS, nodes_of, reach_along
from podzol.modelling.topics import Topic
from podzol.models.registry import MODELS
from podzol.pipeline.engine.job import Job
from podzol.pipeline.stages.atlas.levels import Level
from podzol.report.atlas import packed, shortened
from podzol.spatial.statistics import Groups

_CORNERS = ["cl_max_s", "cl_min_n", "cl_max_n"]
_PROTECTED = {95: "Critical load that protects 95 % of the forest", 50: "… that protects half of it"}


def _reaches(table: Path) -> Rows:
    """By ray and site, the deposition at which the site's critical loads are reached."""
    rays, start = Rows(len(RAYS), row_count(table)), 0
    for part in in_parts(table, _CORNERS):
        n, s = nodes_of(part.to_pandas())
        for row, angle in enumerate(RAYS):
            rays.put(row, start, reach_along(angle, n, s))
        start += len(part)
    return rays


def _of_plots(level: Level, table: Path) -> dict[str, Any]:
    max_s, min_n, max_n = read_own_table(table, _CORNERS).to_numpy()[np.argsort(level.groups.of_site)].T
    points = np.column_stack([0 * max_s, max_s, min_n, max_s, max_n, 0 * max_s])
    return {"loads": {"names": ["Critical load"], "nodes": 3, "points": packed(points)}}


class LoadFunctions:
    def __init__(self, job: Job, topics: Sequence[Topic], whole: Groups) -> None:
        tables = [one.table for one in topics if {own.column for own in one.statistics} >= set(_CORNERS)]
        self.table = Path(tables[0]) if tables else None
        self._whole = whole
        self._further = [
            (model.part("figures").atlas_cells, read_own_table(Path(model.atlas_cells)))
            for model in MODELS
            if model.atlas_cells and model.is_run(job.whole_config)
        ]

    def of(self, levels: Sequence[Level]) -> Iterator[tuple[Level, dict[str, Any]]]:
        """Sets of lines, each with its `names`, and its `points` by line, unit, node and N or S."""
        if self.table is None:
            return
        shares = [100 - share for share in _PROTECTED]
        found: dict[str, list[Array]] = {level.name: [] for level in levels}
        for ray in _reaches(self.table):
            order = self._whole.ascending(ray)
            for level in (level for level in levels if level.kind != "plots"):
                groups = [*[self._whole] * (level.kind == "countries"), level.groups]
                found[level.name].append(np.hstack([one.percentiles(ray, shares, order) for one in groups]))
        for level in levels:
            by_ray = found.pop(level.name)
            yield level, self._of_groups(level, by_ray) if by_ray else _of_plots(level, self.table)

    def _of_groups(self, level: Level, by_ray: Sequence[Array]) -> dict[str, Any]:
        points = np.empty((*by_ray[0].shape, len(RAYS), 2), dtype=np.float32)
        for node, (reach, cos, sin) in enumerate(zip(by_ray, np.cos(RAYS), np.sin(RAYS), strict=True)):
            points[:, :, node] = shortened(np.stack([reach * cos, reach * sin], axis=-1).round(1))
        found = {"loads": {"names": list(_PROTECTED.values()), "nodes": len(RAYS), "points": packed(points)}}
        for add, table in self._further if level.grid else ():
            found |= add(level.grid, level.groups, table)
        return found
