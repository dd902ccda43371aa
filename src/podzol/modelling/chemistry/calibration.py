"""Finding the start, or the exchange constants, from which a soil reaches what was observed in a later year."""

from collections.abc import Callable
from typing import Literal

import numpy as np
from scipy.optimize.elementwise import find_root
from scipy.special import expit, logit

from podzol.core.quantities import QUANTITIES, Array, Index, Mask
from podzol.modelling.chemistry.soils import MOST_START, NitrogenPools, Soils, carbon_in_nitrogen_units
from podzol.modelling.dynamics.engine import Running, subset
from podzol.transfer.equilibria import Columns
from podzol.transfer.series import Drivers, Series

Target = Literal["start", "exchange"]
SATURATION_TOLERANCE = 1e-4
AL_SATURATION_TOLERANCE = 0.01
CN_TOLERANCE = 1e-3
FLAGS = ("cn_ratio_not_matched", "base_saturation_not_matched", "al_saturation_not_matched")
_MOST_SHIFT = 3.0  # of the Gapon constants' log₁₀
_SPLIT_ROUNDS = 5
_CLOSE_ENOUGH = 1e-6


def calibrate(
    sites: Columns, drivers: Drivers, first_year: int, target: Target, start: Callable[[Columns], Running] = Soils
) -> tuple[dict[str, Array], dict[str, Mask]]:
    """The sites with fitted values, and flags for those that cannot be matched and keep the nearest fit."""
    # The search runs these years some twenty times, so their drivers are worked out once.
    years = np.arange(first_year, np.nanmax(sites["observed_year"], initial=first_year) + 1, dtype=float)
    fit = Fit(sites, {name: Series(years, *one.window(years)) for name, one in drivers.items()}, first_year, start)
    has_cn = ~np.isnan(sites["observed_cn_ratio"])
    # Over calcite, neither the start nor the constants set the base saturation.
    has_saturation = ~np.isnan(sites["observed_base_saturation"]) & (sites["carbonate"] == 0)
    has_al = has_saturation & ~np.isnan(sites["observed_al_saturation"]) & (target == "exchange")
    fit.cn_ratio(np.flatnonzero(has_cn))
    reached = {name: np.full(len(has_cn), np.nan) for name in ("cn_ratio", "base_saturation", "al_saturation")}
    if target == "start":
        fit.initial_saturation(np.flatnonzero(has_saturation), reached)
    else:
        fit.exchange_constants(np.flatnonzero(has_saturation))

    def missed(name: str, observed: Mask, tolerance: float) -> Mask:
        return observed & ~(np.abs(reached[name] - sites[f"observed_{name}"]) <= tolerance)

    if len(untried := np.flatnonzero(np.isnan(reached["base_saturation"]))):
        _note(reached, untried, fit.reached(untried, {}))
    misses = (
        missed("cn_ratio", has_cn, CN_TOLERANCE),
        missed("base_saturation", has_saturation, SATURATION_TOLERANCE),
        missed("al_saturation", has_al, AL_SATURATION_TOLERANCE),
    )
    return fit.sites, dict(zip(FLAGS, misses, strict=True))


class Fit:
    """Sites whose inputs are being fitted."""

    def __init__(
        self, sites: Columns, drivers: Drivers, first_year: int, start: Callable[[Columns], Running] = Soils
    ) -> None:
        self.sites = {name: column.copy() for name, column in sites.items()}
        self._drivers, self._first_year, self._start = drivers, first_year, start

    def reached(self, rows: Index, trial: Columns) -> dict[str, Array]:
        """The state of some sites in their observed year, with some inputs replaced."""
        return self._reached(self._start, rows, trial)

    def _reached(self, start: Callable[[Columns], Running], rows: Index, trial: Columns) -> dict[str, Array]:
        sites, drivers = subset(self.sites, self._drivers, rows)
        observed = np.nan_to_num(sites["observed_year"], nan=self._first_year).astype(int)
        years, own_year = np.unique(observed, return_inverse=True)
        names = ("base_saturation", "al_saturation", "nitrogen")
        results = start(sites | dict(trial)).advance(
            drivers, range(self._first_year, years[-1] + 1), years.tolist(), names
        )
        state = dict(zip(names, results[:, own_year, np.arange(len(rows))], strict=True))
        return state | {"cn_ratio": carbon_in_nitrogen_units(sites) / state["nitrogen"]}

    def cn_ratio(self, rows: Index) -> None:
        """C/N only falls, so it started at or above the observed value. The search is on N/C."""
        observed, start = self.sites["observed_cn_ratio"], NitrogenPools if self._start is Soils else self._start

        def miss(n_per_c: Array, rows: Index) -> Array:
            return observed[rows] / self._reached(start, rows, {"cn_ratio": 1 / n_per_c})["cn_ratio"] - 1

        lowest = np.full(len(rows), 1 / QUANTITIES["cn_ratio"].maximum)
        self.sites["cn_ratio"][rows] = 1 / nearest_root(miss, lowest, 1 / observed[rows], rows)

    def initial_saturation(self, rows: Index, matched: dict[str, Array]) -> None:
        """The states of the trials that match go into `matched`, which spares running them again."""

        def miss(start: Array, rows: Index) -> Array:
            reached = self.reached(rows, {"base_saturation": start})
            missed = reached["base_saturation"] - self.sites["observed_base_saturation"][rows]
            is_met = np.abs(missed) <= _CLOSE_ENOUGH
            _note(matched, rows[is_met], {name: one[is_met] for name, one in reached.items()})
            return missed

        limits = np.full(len(rows), 1e-4), np.full(len(rows), MOST_START)
        self.sites["base_saturation"][rows] = nearest_root(miss, *limits, rows)

    def exchange_constants(self, rows: Index) -> None:
        """Shift both constants against Bc; where E_Al was observed too, also shift Al against H."""
        self.sites["base_saturation"][rows] = np.nan
        start = {name: self.sites[name].copy() for name in ("lg_k_al_bc", "lg_k_h_bc")}
        gapon = self.sites["exchange"] == "gapon"
        al_order, h_order = np.where(gapon, 1, 3), np.where(gapon, 1, 2)
        observed, observed_al = self.sites["observed_base_saturation"], self.sites["observed_al_saturation"]

        def shifted(shift: Array, rows: Index) -> dict[str, Array]:
            return {
                "lg_k_al_bc": start["lg_k_al_bc"][rows] + shift * (al_order * h_order)[rows],
                "lg_k_h_bc": start["lg_k_h_bc"][rows] + shift * h_order[rows],
            }

        def miss(shift: Array, rows: Index) -> Array:
            reached = self.reached(rows, shifted(shift, rows))["base_saturation"]
            return _odds(reached) - _odds(observed[rows])

        for attempt in range(_SPLIT_ROUNDS):
            limit = np.full(len(rows), _MOST_SHIFT)
            for name, values in shifted(nearest_root(miss, -limit, limit, rows), rows).items():
                self.sites[name][rows] = np.clip(values, QUANTITIES[name].minimum, QUANTITIES[name].maximum)
            rows = rows[~np.isnan(observed_al[rows])]
            if not len(rows) or attempt == _SPLIT_ROUNDS - 1:
                return
            state = self.reached(rows, {})
            share = state["al_saturation"] / np.maximum(1 - state["base_saturation"], 1e-12)
            wanted = observed_al[rows] / np.maximum(1 - observed[rows], 1e-12)
            is_off = np.abs(state["al_saturation"] - observed_al[rows]) > AL_SATURATION_TOLERANCE / 2
            rows, share, wanted = rows[is_off], expit(_odds(share[is_off])), expit(_odds(wanted[is_off]))
            start["lg_k_al_bc"][rows] += h_order[rows] * np.log10(wanted / share)
            start["lg_k_h_bc"][rows] += h_order[rows] * np.log10((1 - wanted) / (1 - share))


def _note(states: dict[str, Array], rows: Index, found: Columns) -> None:
    for name, values in states.items():
        values[rows] = found[name]


def _odds(fraction: Array) -> Array:
    return logit(np.clip(fraction, 1e-12, 1 - 1e-12))


def nearest_root(miss: Callable[[Array, Index], Array], low: Array, high: Array, rows: Index) -> Array:
    """Each site's root of a monotonic function; without one, the limit that comes nearest."""
    if not len(rows):
        return np.empty(0)
    root = find_root(
        lambda x, rows: miss(x, rows.astype(np.int64)),
        (low, high),
        args=(rows,),
        tolerances={"fatol": _CLOSE_ENOUGH, "xatol": 1e-10},
    )
    nearest = np.where(np.abs(root.f_bracket[0]) <= np.abs(root.f_bracket[1]), *root.bracket)
    return np.where(root.success, root.x, nearest)
