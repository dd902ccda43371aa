"""Soils in the middle of a simulation: packed for a kernel, advanced by years, copied and read."""

import copy
from collections.abc import Callable, Sequence
from typing import Self

import numpy as np

from podzol.core.quantities import ELEMENTS, Array, Index, Mask
from podzol.modelling.chemistry.block import BLOCK, DRIVERS, LANES, POSITION
from podzol.modelling.chemistry.kernel import kernel
from podzol.modelling.dynamics import engine
from podzol.modelling.dynamics.engine import SITES_AT_ONCE, Result
from podzol.modelling.solution import MOLAR_TO_EQUIVALENT_RATIO, h_of
from podzol.transfer import equilibria
from podzol.transfer.equilibria import Columns
from podzol.transfer.series import Drivers

_YEARS_AT_ONCE = 256
# A full exchanger would need an endless concentration of base cations, and an empty one has no logarithm.
LEAST_START, MOST_START = 1e-9, 0.999


def soil_mass(sites: Columns) -> Array:
    """ρ·z, which turns meq/kg into eq/m²."""
    return sites["bulk_density"] * sites["depth"]


def _needs_full_kernel(sites: Columns) -> Mask:
    plain = (sites["h_exponent"] == 2) & (sites["f_nitrification"] == 1)
    plain &= (sites["s_max"] == 0) & (sites["carbonate"] == 0) & (sites["organic_acids"] == 0)
    return ~(plain & np.isnan(sites["al_ox"]))


def kernel_kinds(sites: Columns) -> Index:
    """Gibbsite shares the kernel of the other Al exponents, but has a faster way through it in blocks of its own."""
    return 3 * (sites["exchange"] == "gapon") + np.where(_needs_full_kernel(sites), 2, sites["al_exponent"] != 3)


def in_batches(
    work: Callable[[Columns, Drivers], Result],
    sites: Columns,
    drivers: Drivers,
    chosen: Mask,
    threads: int | None,
    size: int = SITES_AT_ONCE,
) -> list[tuple[Index, Result]]:
    """Do some work on the chosen sites, in batches that share a kernel."""
    return engine.in_batches(work, sites, drivers, chosen, kernel_kinds(sites), threads, size)


class Soils:
    """Sites that share a kernel."""

    _record, _positions = BLOCK, POSITION  # a subclass may hold other fields, and several records per block

    def __init__(self, sites: Columns) -> None:
        gapon, full = sites["exchange"][0] == "gapon", bool(_needs_full_kernel(sites).any())
        self._begin(kernel(bool(gapon), full), len(sites["exchange"]), initial_fields(sites, gapon, full))

    def _begin(self, loop: Callable[..., None], count: int, fields: Columns) -> None:
        self._kernel, self._started = loop, False
        self._allocate(count)
        for name, values in fields.items():
            self._fields[:, self._positions[name]] = self._in_lanes(values)

    def take(self, rows: Index) -> Self:
        """An independent copy of some sites, to go on from the same state."""
        taken = copy.copy(self)
        taken._allocate(len(rows))
        block, lane = np.divmod(taken._in_lanes(rows), LANES)
        taken._fields[:] = self._fields[block, :, lane].transpose(0, 2, 1)
        return taken

    def stop_immobilising(self) -> None:
        """From now on, no nitrogen is immobilised beyond the long-term rate."""
        self._fields[:, self._positions["cn_slope"]] = 0

    def advance(self, drivers: Drivers, years: range, report_years: Sequence[int], names: Sequence[str]) -> Array:
        """Step through the years, and return fields by name, reported year and site.

        `worst_strain` counts from the first of these years.
        """
        # With an even number of blocks, the years of a site would crowd each other out of the processor's cache.
        block_count = len(self._blocks) | 1
        results = np.empty((len(names), len(report_years), block_count, LANES))
        self._fields[:, self._positions["worst_strain"]] = 0
        rows = {year: row for row, year in enumerate(report_years)}
        driven, wanted = (np.array([self._positions[name] for name in group], np.uint64) for group in (drivers, names))
        for start in range(0, len(years), _YEARS_AT_ONCE):
            window = years[start : start + _YEARS_AT_ONCE]
            tables, curves, scales = zip(*(driver.window(window) for driver in drivers.values()), strict=True)
            offsets = np.cumsum([0, *(table.shape[1] for table in tables[:-1])])
            curve = np.array([self._in_lanes(one + at) for one, at in zip(curves, offsets, strict=True)], np.uint64)
            self._kernel(
                self._blocks,
                self._fields,
                driven,
                np.ascontiguousarray(np.hstack(tables)),
                curve,
                (curve == curve[:, :, :1]).all(axis=2),
                np.array([self._in_lanes(scale) for scale in scales], np.float64),
                not self._started,
                "strain" in names or "worst_strain" in names,
                wanted,
                np.array([rows.get(year, -1) for year in window]),
                results,
            )
            self._started = True
        return results.reshape(len(names), len(report_years), block_count * LANES)[:, :, : self._count]

    def _allocate(self, count: int) -> None:
        self._count = count
        self._lanes = np.minimum(np.arange(-(-count // LANES) * LANES), count - 1)  # the last site pads the last block
        # Vector loads are fastest from a whole cache line.
        memory = np.zeros(len(self._lanes) * len(self._positions) + 8)
        memory = memory[-memory.ctypes.data % 64 // 8 :][: len(self._lanes) * len(self._positions)]
        self._blocks: Array = memory.view(self._record)
        self._fields = memory.reshape(-1, len(self._positions), LANES)

    def _in_lanes(self, values: Array | Index | Mask) -> Array:
        return (values if len(self._lanes) == self._count else values[self._lanes]).reshape(-1, LANES)


class NitrogenPools(Soils):
    """Of whose fields only `nitrogen` moves. It does not depend on the solution, so fitting C/N needs no more."""

    def __init__(self, sites: Columns) -> None:
        fluxes = {name: sites[name] for name in ("nox_dep", "nh3_dep", "n_uptake", "n_immobilisation") if name in sites}
        self._begin(kernel(False, False, solves=False), len(sites["exchange"]), fluxes | nitrogen_fields(sites))


def carbon_in_nitrogen_units(sites: Columns) -> Array:
    """The carbon pool, scaled so that dividing it by the N pool in eq/m² gives C/N in g/g."""
    return sites["c_pool"] / ELEMENTS["N"][0]


def nitrogen_fields(sites: Columns) -> dict[str, Array]:
    # Without a C/N ratio the soil counts as saturated, and immobilises no more than the long-term rate.
    has_pool = ~np.isnan(sites["cn_ratio"])
    carbon = np.where(has_pool, carbon_in_nitrogen_units(sites), 1)
    cn_ratio, cn_min = (np.where(has_pool, sites[name], 1) for name in ("cn_ratio", "cn_min"))
    return {
        "carbon": carbon,
        "nitrogen": carbon / cn_ratio,
        "most_nitrogen": carbon / cn_min,
        "cn_min": cn_min,
        "cn_slope": np.where(has_pool, 1 / (sites["cn_max"] - sites["cn_min"]), 0),
    }


def criteria_fields(sites: Columns) -> dict[str, Array]:
    return {
        "per_al_bc": np.nan_to_num(1 / (MOLAR_TO_EQUIVALENT_RATIO * sites["critical_al_bc"])),
        "per_al": np.nan_to_num(1 / sites["critical_al"]),
        "per_h": np.nan_to_num(1 / h_of(sites["critical_ph"])),
        "least_saturation": np.nan_to_num(sites["critical_base_saturation"]),
        "least_anc": np.nan_to_num(sites["critical_anc"], nan=-1e30),
    }


def initial_fields(sites: Columns, gapon: bool, full: bool) -> dict[str, Array]:
    mass = soil_mass(sites)
    k_al, k_h = equilibria.exchange_coefficients(sites, np.array(gapon))
    fields = {
        **{name: sites[name] for name in (*DRIVERS, "f_denitrification", "f_nitrification", "s_half") if name in sites},
        "soil_water": sites["theta"] * sites["depth"],
        "capacity": mass * sites["cec"],
        "k_bicarbonate": equilibria.BICARBONATE * sites["pco2"],
        "k_al_root": np.cbrt(equilibria.aluminium_constant(sites["lg_k_al_ox"], sites["al_exponent"])),
        "al_power": sites["al_exponent"] / 3,
        "k_al": k_al,
        "k_h": k_h,
        "h_power": sites["h_exponent"] / 2,
        **nitrogen_fields(sites),
        "base_saturation": np.nan_to_num(np.clip(sites["base_saturation"], LEAST_START, MOST_START)),
        "over_hydroxide": np.ones(len(mass)),
    }
    if "critical_al_bc" in sites:
        fields |= criteria_fields(sites)
    if not full:
        return fields
    has_calcite = sites["carbonate"] > 0
    calcite = equilibria.calcite_constant(sites["temperature"], np.where(has_calcite, sites["pco2"], 1))
    return fields | {
        **equilibria.organic_constants(sites),
        "organic_acids": sites["organic_acids"],
        "sorption_capacity": mass * sites["s_max"],
        "carbonate": mass * sites["carbonate"],
        "over_calcite": has_calcite,
        "k_calcite_root": np.sqrt(calcite),
        "al_ox": mass * np.nan_to_num(sites["al_ox"]),
        "al_is_finite": ~np.isnan(sites["al_ox"]),
    }
