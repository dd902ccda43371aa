"""SMART2: the litter layer coupled to the chemistry core, and its calibration (Mol-Dijkstra et al. 2009, §4)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from podzol.core.quantities import Array, Index, Mask
from podzol.modelling.chemistry import calibration
from podzol.modelling.chemistry.soils import Soils
from podzol.modelling.dynamics.engine import subset
from podzol.modelling.solution import ph_of
from podzol.models.carbon.settings import Smart2Settings
from podzol.models.carbon.smart2.litter import Litter
from podzol.transfer.equilibria import Columns
from podzol.transfer.series import Drivers, Series, year_by_year

FITTED = ("litter_pool", "mineralisation_rate", "dissimilation_ratio", "lg_k_al_bc", "lg_k_h_bc")
_RATES, _RATIOS = (0.0005, 0.5), (1.5, 10)
_TOLERANCE = 0.01  # relative
_ROUNDS = 3


@dataclass(frozen=True)
class Smart2:
    """The model, on sites that share a kernel."""

    settings: Smart2Settings
    ph_factors: pd.DataFrame

    def run(
        self,
        sites: Columns,
        drivers: Drivers,
        years: range,
        kept: Sequence[int],
        names: Sequence[str],
        fields: Sequence[str] = (),
    ) -> dict[str, Array]:
        """Some of the litter's values and of the core's `fields`, by kept year and site."""
        fields = ["h", *fields]
        soils = Soils(sites)
        ph = ph_of(Soils(sites).advance(drivers, years[:1], years[:1], ["h"])[0, 0])
        litter = Litter(sites, years.start, ph, self.settings, self.ph_factors)
        results = {name: np.empty((len(kept), len(ph))) for name in (*names, *fields)}
        rows = {year: row for row, year in enumerate(kept)}
        for year, now in zip(years, year_by_year(drivers, years), strict=True):
            state = litter.step(year, ph, now["nox_dep"] + now["nh3_dep"])
            now["n_uptake"] = state["n_uptake"] + state["n_litterfall"] - state["n_mineralised"]
            now["bc_uptake"] = now.get("bc_uptake", sites["bc_uptake"]) * state["relative_growth"]
            level = {name: Series.shared([0], [1.0], values) for name, values in now.items()}
            state.update(zip(fields, soils.advance(level, range(year, year + 1), [year], fields)[:, 0], strict=True))
            ph = ph_of(state["h"])
            for name in results if year in rows else ():
                results[name][rows[year]] = state[name]
        return results

    def in_observed_year(self, sites: Columns, drivers: Drivers, first_year: int) -> dict[str, Array]:
        """The litter and the soil of each site in its own `observed_year`."""
        years, own_year = np.unique(sites["observed_year"].astype(int), return_inverse=True)
        names, fields = ["litter_pool", "litter_cn"], ["base_saturation", "al_saturation", "unsolved_years"]
        results = self.run(sites, drivers, range(first_year, years[-1] + 1), years.tolist(), names, fields)
        return {name: values[own_year, np.arange(len(own_year))] for name, values in results.items()}

    def calibrate(self, sites: Columns, drivers: Drivers, first_year: int) -> tuple[dict[str, Array], dict[str, Mask]]:
        """The paper's four steps. The last changes pH, and so the litter; sites that it throws off go round again."""
        fit = _Fit(sites, drivers, first_year, self)
        observed = {
            name: ~np.isnan(sites[f"observed_{name}"]) for name in ("litter_pool", "litter_cn", "base_saturation")
        }
        observed["base_saturation"] &= sites["carbonate"] == 0
        missed = {name: rows.copy() for name, rows in observed.items()}
        waiting = np.any(list(observed.values()), axis=0)
        for _ in range(_ROUNDS):
            if not waiting.any():
                break
            fit.litter_pool(np.flatnonzero(waiting & observed["litter_pool"]))
            fit.solve("dissimilation_ratio", _RATIOS, "litter_cn", np.flatnonzero(waiting & observed["litter_cn"]))
            fit.exchange_constants(np.flatnonzero(waiting & observed["base_saturation"]))
            rows = np.flatnonzero(waiting)
            reached = fit.reached(rows, {})
            for name, is_observed in observed.items():
                wanted = sites[f"observed_{name}"][rows]
                missed[name][rows] = is_observed[rows] & ~(np.abs(reached[name] - wanted) <= _TOLERANCE * wanted)
            waiting &= np.any(list(missed.values()), axis=0)
        return fit.sites, {f"{name}_not_matched": rows for name, rows in missed.items()}


class _Fit(calibration.Fit):
    def __init__(self, sites: Columns, drivers: Drivers, first_year: int, model: Smart2) -> None:
        super().__init__(sites, drivers, first_year)
        self._model = model

    def reached(self, rows: Index, trial: Mapping[str, Array]) -> dict[str, Array]:
        sites, drivers = subset(self.sites, self._drivers, rows)
        return self._model.in_observed_year(sites | dict(trial), drivers, self._first_year)

    def litter_pool(self, rows: Index) -> None:
        """First the initial pool, from nothing to twice the observed one; where that fails, the rate."""
        if not len(rows):
            return
        observed = self.sites["observed_litter_pool"]
        old_forest = rows[~self.sites["afforested"][rows]]
        self.solve("litter_pool", (0, 2 * observed[old_forest]), "litter_pool", old_forest)
        is_off = np.abs(self.reached(rows, {})["litter_pool"] / observed[rows] - 1) > _TOLERANCE / 10
        self.solve("mineralisation_rate", _RATES, "litter_pool", rows[is_off])

    def solve(self, name: str, limits: tuple[float, float | Array], aim: str, rows: Index) -> None:
        def miss(values: Array, rows: Index) -> Array:
            return self.reached(rows, {name: values})[aim] / self.sites[f"observed_{aim}"][rows] - 1

        low, high = (np.full(len(rows), limit, dtype=float) for limit in limits)
        self.sites[name][rows] = calibration.nearest_root(miss, low, high, rows)
