"""MAGIC on checked sites: their start, their course, and their steady state."""

from collections.abc import Collection, Sequence

import numpy as np
import pandas as pd

from podzol.core.quantities import POLLUTANTS, Array, Index, Mask
from podzol.core.reference import Reference
from podzol.modelling.chemistry.soils import carbon_in_nitrogen_units, soil_mass
from podzol.modelling.dynamics.engine import in_batches
from podzol.modelling.dynamics.steady_loads import searched_loads
from podzol.modelling.results import by_site_and_year, columns_of, with_defaults
from podzol.modelling.solution import MOLAR_TO_EQUIVALENT_RATIO, ph_of
from podzol.models.magic import calibration, columns
from podzol.models.magic.chemistry.catchments import Catchments, compartments_of, kinds_of, view_of
from podzol.models.magic.chemistry.equilibria import MOST_IONIC_STRENGTH
from podzol.models.magic.quantities import (
    BY_ION,
    CATIONS,
    FLUXES,
    IN_SOIL,
    IN_SOLUTION,
    NUTRIENTS,
    SATURATIONS,
    SECOND,
    SELECTIVITIES,
    WATER,
    WEATHERING,
)
from podzol.models.magic.selectivities import settled, without_fractions
from podzol.models.magic.settings import MagicOptions
from podzol.transfer.equilibria import Columns
from podzol.transfer.series import Drivers, Series
from podzol.transfer.soil.weathering import over_calcite

_OPTIONAL = (
    *("base_saturation", "cn_ratio", "s_max", "s_half", "sea_salt_factor", "fluoride_dep", "soil2_depth"),
    *(*BY_ION, *SATURATIONS, *columns.ACID_CONSTANTS, *columns.SECOND_SOIL, *columns.SURFACE_WATER),
    *("observed_year", "observed_until", *columns.OBSERVATIONS),
)
FITTED = (
    *("sea_salt_factor", "f_denitrification", "s_max", "bc_weathering", *WEATHERING),
    *(prefix + name for prefix in ("", WATER) for name in ("lg_k_al_ox", "organic_acids")),
    *(prefix + name for prefix in ("", SECOND) for name in SELECTIVITIES),
)
_OF_THE_START = ("cn_ratio", *(prefix + name for prefix in ("", SECOND) for name in ("base_saturation", *SATURATIONS)))
_FROM_FIELDS = {"ph": "h", "anc": "strong_anions", "al_bc": "al"}
_SITES_IN_A_FIT, _SITE_YEARS_AT_ONCE = 1024, 250_000


class Engine:
    """`varying` are the inputs that are given by year."""

    def __init__(self, options: MagicOptions, reference: Reference, varying: Collection[str]) -> None:
        self._water_anc, self._shared = options.water_anc, {"steps": float(options.steps_per_year)}
        for flux, shares in {"dep": options.deposition_shares, "weathering": options.weathering_shares}.items():
            self._shared |= {
                f"{ion}_{flux}_share": one / sum(shares) for ion, one in zip(NUTRIENTS, shares, strict=True)
            }
        ions = [*CATIONS, "so4"]
        for ion, ratio in zip(ions, reference.lookup("sea_salt", "per_chloride", ion=ions), strict=True):
            self._shared[f"marine_{ion}"] = ratio
        for flux in FLUXES:
            by_ion = any(f"{ion}_{flux}" in varying for ion in NUTRIENTS)
            self._shared[f"{flux}_follows_total"] = float(f"bc_{flux}" in varying or not by_ion)

    def columns(self, sites: pd.DataFrame) -> tuple[dict[str, Array], Mask]:
        found = with_defaults(columns_of(sites.select_dtypes(["number", "bool"])), _OPTIONAL)
        found |= {name: np.broadcast_to(value, len(sites)) for name, value in self._shared.items()}
        found["has_s_max"] = sites.get("s_max", pd.Series(np.nan, sites.index)).notna().to_numpy()
        for name, default in {"sea_salt_factor": 1, "lake_share": 0, "s_max": 0}.items():
            found[name] = np.nan_to_num(found[name], nan=default)
        kind = sites.get("surface_water", pd.Series("", sites.index))
        found |= {"has_water": kind.isin(["stream", "lake"]).to_numpy(), "is_lake": (kind == "lake").to_numpy()}
        if "critical_anc" in found:
            unjudged = np.isnan([found[f"critical_{name}"] for name in ("anc", "ph", "al")]).all(axis=0)
            found["critical_anc"] = np.where(unjudged & found["has_water"], self._water_anc, found["critical_anc"])
        return found, ~found["calcareous"]

    def kinds(self, sites: Columns) -> Index:
        return kinds_of(sites)

    def start(self, sites: Columns) -> Catchments:
        return Catchments(sites)

    def critical_loads(self, sites: Columns, threads: int | None) -> Columns:
        """Those of its own steady state, which has activities and complexes, and may have a lake.

        Calcareous soils weather as fast as in the Simple Mass Balance.
        """
        sites = {
            **sites,
            "bc_weathering": over_calcite(sites["bc_weathering"], sites["na_weathering"], sites["calcareous"]),
            "weathering_follows_total": np.maximum(sites["weathering_follows_total"], sites["calcareous"]),
        }
        cl_min_n = sites["n_uptake"] + sites["n_immobilisation"]
        loads = {"cl_min_n": cl_min_n, "cl_max_n": np.full(len(cl_min_n), np.nan)}
        loads |= {"cl_max_s": loads["cl_max_n"].copy(), "never_protected": np.zeros(len(cl_min_n), dtype=bool)}
        everywhere = np.ones(len(cl_min_n), dtype=bool)
        for rows, found in in_batches(_steady_loads, sites, {}, everywhere, kinds_of(sites), threads):
            for name, values in found.items():
                loads[name][rows] = values
        return loads

    def started(
        self, table: pd.DataFrame, drivers: Drivers, first_year: int, calibrated: bool, threads: int | None
    ) -> tuple[pd.DataFrame, dict[str, Mask]]:
        """The table with the selectivities and fractions of the start, and with all that is fitted; and its flags."""
        sites, modelled = self.columns(table)

        def of_batch(batch: Columns, own: Drivers) -> tuple[Columns, dict[str, Mask]]:
            batch, missed = calibration.calibrate(batch, own, first_year) if calibrated else (batch, {})
            start, flags = settled(batch, own, first_year)
            return {name: start.get(name, batch[name]) for name in (*FITTED, *_OF_THE_START)}, missed | flags

        found = {name: np.array(sites[name]) for name in (*FITTED, *_OF_THE_START)}
        flags: dict[str, Mask] = {}
        for rows, (values, own) in in_batches(
            of_batch, sites, drivers, modelled, kinds_of(sites), threads, _SITES_IN_A_FIT
        ):
            for name in found:
                found[name][rows] = values[name]
            for name, mask in own.items():
                flags.setdefault(name, np.zeros(len(table), dtype=bool))[rows] = mask
        return table.assign(**{name: values for name, values in found.items() if not np.isnan(values).all()}), flags

    def simulate(
        self,
        table: pd.DataFrame,
        drivers: Drivers,
        years: range,
        report_years: Sequence[int],
        threads: int | None,
        flags: dict[str, Mask],
    ) -> pd.DataFrame:
        """The state in each reported year. The first year is the initial state."""
        sites, modelled = self.columns(table)
        kinds, stepped = kinds_of(sites), range(years.start, max(report_years) + 1)
        names = [*IN_SOIL, *["cn_ratio"] * bool((~np.isnan(sites["cn_ratio"])).any())]
        names += [SECOND + name for name in IN_SOIL if (kinds % 2).any()]
        names += [WATER + name for name in IN_SOLUTION if sites["has_water"].any()]
        if "fluoride_dep" not in drivers and not (sites["fluoride_dep"] > 0).any():
            names = [name for name in names if not name.endswith("fluoride")]
        # By site and year, as the table has them, so that it needs no copy.
        shape = (len(table), len(report_years))
        results = {name: np.full(shape, np.nan) for name in names}
        marks = {
            name: np.zeros(shape, dtype=bool)
            for name in ("no_solution", "no_solution_earlier", "uptake_exceeds_supply", "too_saline")
        }

        def run(batch: Columns, own: Drivers) -> None:
            values, found = _course(batch, own, stepped, report_years, names)
            for into, by_year in ((results, values), (marks, found)):
                for name, one in by_year.items():
                    into[name][batch["row"]] = one.T

        size = max(256, min(4096, _SITE_YEARS_AT_ONCE // len(report_years) // 64 * 64))
        in_batches(run, sites | {"row": np.arange(len(table))}, drivers, modelled, kinds, threads, size)
        flags = {"calcareous": ~modelled, **{name: one.T for name, one in marks.items() if one.any()}, **flags}
        if "cn_ratio" in names:
            flags["no_cn_ratio"] = np.isnan(sites["cn_ratio"])
        flags = {name: rows for name, rows in flags.items() if rows.any()}
        return by_site_and_year(table["site"], report_years, {name: one.T for name, one in results.items()}, flags)


def _course(
    sites: Columns, drivers: Drivers, years: range, report_years: Sequence[int], names: Sequence[str]
) -> tuple[dict[str, Array], dict[str, Mask]]:
    """Results and flags of sites of one kind, by year and site."""
    parts = {prefix: IN_SOLUTION if prefix == WATER else IN_SOIL for prefix in compartments_of(sites)}
    fields = [prefix + _FROM_FIELDS.get(name, name) for prefix, own in parts.items() for name in own]
    fields = [*dict.fromkeys(fields), "nitrogen", "unsolved", "unsolved_years", "short_years"]
    raw = Catchments(sites).advance(drivers, years, report_years, fields)
    state = dict(zip(fields, raw, strict=True))
    unsolved = state["unsolved"] > 0
    flags = {
        "no_solution": unsolved,
        "no_solution_earlier": (state["unsolved_years"] > 0) & ~unsolved,
        "uptake_exceeds_supply": state["short_years"] > 0,
    }
    raw[:, unsolved] = np.nan
    flags["too_saline"] = np.any([state[prefix + "ionic_strength"] > MOST_IONIC_STRENGTH for prefix in parts], axis=0)
    state["cn_ratio"] = np.where(
        np.isnan(sites["cn_ratio"]), np.nan, carbon_in_nitrogen_units(sites) / state["nitrogen"]
    )
    for prefix in parts:
        state[prefix + "ph"] = ph_of(state[prefix + "h"])
        state[prefix + "anc"] = state[prefix + "bc"] - state[prefix + "strong_anions"]
        if prefix != WATER:
            state[prefix + "al_bc"] = state[prefix + "al"] / state[prefix + "bc"] / MOLAR_TO_EQUIVALENT_RATIO
            state[prefix + "so4_sorbed"] /= sites["steps"] * soil_mass(view_of(sites, prefix))
    return {name: state[name] for name in names if name in state}, flags


def _steady_loads(sites: Columns, _: Drivers) -> Columns:
    """Nitrogen keeps the sites' own proportions of NOx and NH₃."""
    fresh = Catchments(without_fractions(sites))
    fresh.stop_immobilising()
    nitrogen = sites["nox_dep"] + sites["nh3_dep"]
    oxidised = np.divide(sites["nox_dep"], nitrogen, np.ones(len(nitrogen)), where=nitrogen > 0)

    def strain(rows: Index, n: Array, s: Array) -> Array:
        loads = (s, n * oxidised[rows], n * (1 - oxidised[rows]))
        drivers = {name: Series.shared([0], [1.0], load) for name, load in zip(POLLUTANTS, loads, strict=True)}
        return fresh.take(rows).advance(drivers, range(1), [0], ["strain"])[0, 0]

    return searched_loads(strain, sites["n_uptake"] + sites["n_immobilisation"])
