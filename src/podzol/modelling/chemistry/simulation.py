"""VSD and SMART on a table of sites."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Literal

import numpy as np
import pandas as pd

from podzol.core.quantities import Array, Mask
from podzol.modelling import solution
from podzol.modelling.chemistry.soils import MOST_START, Soils, carbon_in_nitrogen_units, in_batches, soil_mass
from podzol.modelling.results import by_site_and_year, columns_of, with_defaults
from podzol.modelling.solution import MOLAR_TO_EQUIVALENT_RATIO
from podzol.transfer.equilibria import ORGANIC_CONSTANTS, Columns
from podzol.transfer.series import Drivers

if TYPE_CHECKING:
    from podzol.modelling.chemistry.calibration import Target

Model = Literal["vsd", "smart"]
SMART_INPUTS = (
    *("s_max", "s_half", "carbonate", "temperature", "al_ox", "al_weathering", "f_nitrification", "h_exponent"),
    *("organic_acids", *ORGANIC_CONSTANTS),
)
CALIBRATED = ("base_saturation", "cn_ratio", "lg_k_al_bc", "lg_k_h_bc")
_IONS = ("al", "base_saturation", "bc", "so4", "no3", "na", "cl", "al_saturation")
_SMART_POOLS = ("so4_sorbed", "carbonate", "al_ox")


def core_inputs(table: pd.DataFrame) -> tuple[dict[str, Array], Mask]:
    """The columns that the core reads, and the sites that it can run.

    SMART's extras are off where their columns are missing, as they are in a table checked for VSD.
    """
    sites = with_defaults(columns_of(table), SMART_INPUTS)
    return sites, ~sites["calcareous"] | (sites["carbonate"] > 0)


def calibrate(
    table: pd.DataFrame, drivers: Drivers, first_year: int, target: "Target", threads: int | None
) -> tuple[pd.DataFrame, dict[str, Mask]]:
    """The table with calibrated values, and flags for the sites that could not be matched."""
    from podzol.modelling.chemistry import calibration  # SciPy's solvers are slow to import

    sites, modelled = core_inputs(table)
    fitted = {name: sites[name].copy() for name in CALIBRATED}
    flags = {name: np.zeros(len(table), dtype=bool) for name in calibration.FLAGS}
    for rows, (values, missed) in in_batches(
        lambda batch, own: calibration.calibrate(batch, own, first_year, target),
        sites,
        drivers,
        modelled,
        threads,
    ):
        for name in CALIBRATED:
            fitted[name][rows] = values[name]
        for name, mask in missed.items():
            flags[name][rows] = mask
    return table.assign(**fitted), flags


def simulate(
    table: pd.DataFrame,
    drivers: Drivers,
    years: range,
    report_years: Sequence[int],
    model: Model,
    threads: int | None = None,
    flags: dict[str, Mask] | None = None,
) -> pd.DataFrame:
    """The state in each reported year. The first year is the initial state."""
    sites, modelled = core_inputs(table)
    names = ("h", *_IONS, "strong_anions", "nitrogen", "unsolved", "unsolved_years")
    extras = ("nh4", "al_organic", *_SMART_POOLS) if model == "smart" else ()
    stepped = range(years.start, max(report_years) + 1)

    def run(batch: Columns, own: Drivers) -> None:
        raw[:, :, batch["row"]] = Soils(batch).advance(own, stepped, report_years, names + extras)

    # In memory the years of a site follow each other, as in the table.
    raw = np.empty((len(names + extras), len(table), len(report_years))).swapaxes(1, 2)
    raw[:, :, ~modelled] = np.nan
    in_batches(run, sites | {"row": np.arange(len(table))}, drivers, modelled, threads)
    state = dict(zip(names + extras, raw, strict=True))
    unsolved, ever_unsolved = state["unsolved"] > 0, state["unsolved_years"] > 0
    if unsolved.any():
        raw[:, unsolved] = np.nan

    flags = {
        "calcareous": ~modelled,
        "no_solution": unsolved,
        "no_solution_earlier": ever_unsolved & ~unsolved,
        **(flags or {}),
    }
    flags["start_capped"] = (sites["base_saturation"] > MOST_START) & (sites["carbonate"] == 0) & modelled
    results = {"ph": solution.ph_of(state["h"]), **{name: state[name] for name in (*_IONS, *extras)}}
    results["anc"] = state["bc"] - state["strong_anions"]
    results["al_bc"] = state["al"] / state["bc"] / MOLAR_TO_EQUIVALENT_RATIO
    if not (no_cn_ratio := np.isnan(sites["cn_ratio"])).all():
        results["cn_ratio"] = np.where(no_cn_ratio, np.nan, carbon_in_nitrogen_units(sites) / state["nitrogen"])
        flags["no_cn_ratio"] = no_cn_ratio
    if model == "smart":
        results |= {name: state[name] / soil_mass(sites) for name in _SMART_POOLS}
        if (endless := np.isnan(sites["al_ox"])).all():
            del results["al_ox"]
        else:
            results["al_ox"][:, endless] = np.nan
            flags["endless_al_ox"] = endless
    return by_site_and_year(table["site"], report_years, results, flags)
