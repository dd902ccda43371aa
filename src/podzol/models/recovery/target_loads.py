"""Target loads by the procedure of Posch et al. 2003, §6.1. Fluxes are in eq/ha/yr."""

from collections.abc import Callable

import numpy as np
import pandas as pd
from scipy.optimize.elementwise import find_root

from podzol.core.quantities import QUANTITIES, Array, Index, Mask
from podzol.modelling.dynamics.engine import Engine, Start, in_batches
from podzol.modelling.dynamics.load_functions import node_columns, polyline_exceedance
from podzol.modelling.results import by_site_and_year
from podzol.models.recovery.futures import TOLERATED_STRAIN, Futures
from podzol.models.recovery.settings import TargetSearch
from podzol.models.recovery.steady_state import is_exceeded, with_critical_loads
from podzol.transfer.equilibria import Columns
from podzol.transfer.series import Drivers

SAFE, TARGET_LOAD, INFEASIBLE = range(3)
_TOLERANCES = {"xrtol": 1e-4, "xatol": 1e-4}
_CLEARLY_BELOW = 0.999  # of the critical load: ten times the search's tolerance


def target_loads(start: Start, first_year: int, search: TargetSearch, threads: int | None = None) -> pd.DataFrame:
    """A row per site and target year, with the function's nodes and its exceedance in the reference year."""
    table, engine = start.sites, start.engine
    sites, modelled = with_critical_loads(start, search.reference_year, threads)
    history, count = range(first_year, search.reference_year + 1), len(search.target_years)
    along = np.linspace(0, 1, search.nodes)[:, None, None]
    n = np.repeat(sites["cl_min_n"] + along * (sites["cl_max_n"] - sites["cl_min_n"]), count, axis=1)
    s = np.repeat((1 - along) * sites["cl_max_s"], count, axis=1)
    case, unsolved = np.full((count, len(table)), SAFE), np.zeros(len(table), dtype=bool)
    for rows, found in in_batches(
        lambda batch, own: _Search(engine, batch, own, history, search).run(),
        sites,
        start.drivers,
        modelled,
        engine.kinds(sites),
        threads,
    ):
        case[:, rows], n[:, :, rows], s[:, :, rows], unsolved[rows] = found
    values = {
        "case": case,
        "below_critical_load": (case == TARGET_LOAD) & _is_below_critical(sites, n, s),
        "tl_max_s": s[0],
        "tl_max_n": n[-1],
        "ex_target": polyline_exceedance(sites["nox_dep"] + sites["nh3_dep"], sites["s_dep"], n, s) * (case != SAFE),
        **{name: np.broadcast_to(sites[name], case.shape) for name in ("cl_max_s", "cl_min_n", "cl_max_n")},
        **dict(zip(node_columns(search.nodes), [*n, *s], strict=True)),
    }
    flags = {"calcareous": ~modelled, "no_solution_earlier": unsolved, **start.flags}
    results = by_site_and_year(table["site"], search.target_years, values, flags).rename(
        columns={"year": "target_year"}
    )
    return results.assign(case=pd.Categorical.from_codes(results["case"], list(QUANTITIES["case"].choices)))


def _critical_sulphur(sites: Columns, n: Array) -> Array:
    """The critical-load function at a deposition of N."""
    min_n, max_n = sites["cl_min_n"], sites["cl_max_n"]
    return sites["cl_max_s"] * np.clip((max_n - n) / np.maximum(max_n - min_n, 1e-300), 0, 1)


def _is_below_critical(sites: Columns, n: Array, s: Array) -> Mask:
    """Whether any node lies inside the critical-load function."""
    less_sulphur = (s[:-1] < _CLEARLY_BELOW * _critical_sulphur(sites, n[:-1])).any(axis=0)
    return less_sulphur | (n[-1] < _CLEARLY_BELOW * sites["cl_max_n"])


class _Search:
    def __init__(
        self, engine: Engine, sites: Columns, drivers: Drivers, history: range, settings: TargetSearch
    ) -> None:
        self._sites, self._settings = sites, settings
        self._futures = Futures(engine, sites, drivers, history, settings.n_buffer == "counted")
        self._end = settings.target_years[-1] + settings.horizon

    def run(self) -> tuple[Index, Array, Array, Mask]:
        """Cases by target year and site; N and S by node, target year and site; and the sites with unsolved years."""
        sites, futures, nodes = self._sites, self._futures, self._settings.nodes
        min_n, max_n, max_s = sites["cl_min_n"], sites["cl_max_n"], sites["cl_max_s"]
        nothing = np.zeros(len(min_n))
        shape = (len(self._settings.target_years), len(min_n))
        case, n, s = np.empty(shape, dtype=np.int64), np.zeros((nodes, *shape)), np.zeros((nodes, *shape))
        # What meets the criterion from one target year on also meets it from a later one, so it is not tried again.
        safe, feasible = np.zeros((2, len(min_n)), dtype=bool)
        for at, year in enumerate(self._settings.target_years):
            safe |= self._holds(~safe & ~is_exceeded(sites, futures.n, futures.s), futures.n, futures.s, year)
            feasible |= self._holds(~feasible & ~sites["never_protected"], min_n, nothing, year)
            case[at] = np.select([safe, feasible], [SAFE, TARGET_LOAD], INFEASIBLE)
            earlier = max(at - 1, 0)
            s[0, at] = self._most(feasible, s[0, earlier], max_s, lambda load, rows: (min_n[rows], load), year)
            top = self._most(
                feasible,
                np.maximum(n[-1, earlier], min_n),
                max_n,
                lambda load, rows: (load, nothing[rows]),
                year,
            )
            n[:, at] = np.where(feasible, min_n + np.linspace(0, 1, nodes)[:, None] * (top - min_n), 0)
            n[-1, at] = top
            for node in range(1, nodes - 1):
                own = n[node, at]
                critical = _critical_sulphur(sites, own)
                was_critical = (at > 0) & (own == n[node, earlier])
                least = np.where(was_critical, s[node, earlier], 0)
                s[node, at] = self._most(feasible, least, critical, lambda load, rows, own=own: (own[rows], load), year)
        return case, n, s, futures.unsolved

    def _miss(self, rows: Index, n: Array, s: Array, years: range) -> Array:
        """Positive where the criterion is violated."""
        if not len(rows):
            return np.empty(0)
        strain = self._futures.worst_strain(rows, n, s, self._settings.implemented, years)
        return np.log(np.maximum(strain, 1e-12) / TOLERATED_STRAIN)

    def _holds(self, chosen: Mask, n: Array, s: Array, year: int) -> Mask:
        rows, holds = np.flatnonzero(chosen), np.zeros(len(chosen), dtype=bool)
        holds[rows] = self._miss(rows, n[rows], s[rows], range(year, self._end + 1)) <= 0
        return holds

    def _most(
        self,
        chosen: Mask,
        least: Array,
        most: Array,
        deposition: Callable[..., tuple[Array, Array]],
        year: int,
    ) -> Array:
        """The highest load between two limits, of which the lower is known to hold, that meets the criterion.

        The target year alone mostly decides, so the long run to the horizon is searched only where it does not.
        """
        loads = np.where(chosen, most, 0)
        open_rows = np.flatnonzero(chosen & (least < most))
        for years in (range(year, year + 1), range(year, self._end + 1)):

            def miss(load: Array, rows: Index, years: range = years) -> Array:
                return self._miss(rows.astype(np.int64), *deposition(load, rows.astype(np.int64)), years)

            rows = open_rows[miss(loads[open_rows], open_rows) > 0]
            if len(rows):
                root = find_root(miss, (least[rows], loads[rows]), args=(rows,), tolerances=_TOLERANCES)
                holding = np.where(root.f_bracket[1] <= 0, root.bracket[1], root.bracket[0])
                loads[rows] = np.where(root.success, holding, least[rows])
        return loads
