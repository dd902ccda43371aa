"""The Simple Mass Balance: Posch et al. 2003, eqs. 3.1 to 3.10, at steady state. Fluxes are in eq/ha/yr."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from podzol.core.quantities import CRITERIA, Array
from podzol.modelling import solution
from podzol.modelling.flags import flag_column
from podzol.modelling.results import columns_of
from podzol.modelling.solution import M3_PER_HA_AND_MM, MOLAR_TO_EQUIVALENT_RATIO
from podzol.transfer.equilibria import Columns
from podzol.transfer.soil.weathering import over_calcite

_SITES_AT_ONCE = 131_072
# From the critical value and [Bc] to the critical [H].
_CRITICAL_H: dict[str, Callable[[Array, Array, Columns], Array]] = {
    "al_bc": lambda ratio, bc, sites: solution.h_at_aluminium(MOLAR_TO_EQUIVALENT_RATIO * ratio * bc, sites),
    "al": lambda al, _, sites: solution.h_at_aluminium(al, sites),
    "ph": lambda ph, _, __: solution.h_of(ph),
    "base_saturation": solution.h_at_base_saturation,
}


def critical_loads(table: pd.DataFrame) -> pd.DataFrame:
    """The critical-load function and CLnutN. Of the `critical_<criterion>` columns, the strictest wins.

    CLmaxS = Bc_dep + Na_dep − Cl_dep − SO4_marine + Bc_w + Na_w − Bc_u − ANC_le, not below 0
    CLminN = N_u + N_i
    CLmaxN = CLminN + CLmaxS / (1 − f_de)
    CLnutN = CLminN + Q·[N]acc / (1 − f_de)
    """
    sites = columns_of(table)
    water = M3_PER_HA_AND_MM * sites["percolation"]
    weathering = over_calcite(sites["bc_weathering"], sites["na_weathering"], sites["calcareous"])
    net_bc = sites["bc_dep"] + weathering - sites["bc_uptake"]
    strictest, anc = _strictest(sites, np.maximum(net_bc, 0) / water)
    other_ions = sites["na_dep"] + sites["na_weathering"] - sites["cl_dep"] - sites["so4_marine_dep"]
    sulphur = net_bc + other_ions - water * anc
    cl_max_s = np.maximum(sulphur, 0)
    cl_min_n = sites["n_uptake"] + sites["n_immobilisation"]
    leached = 1 - sites["f_denitrification"]
    flags = {
        "calcareous": sites["calcareous"],
        "uptake_exceeds_supply": net_bc < 0,
        "never_protected": sulphur < 0,
    }
    return pd.DataFrame(
        {
            "site": table["site"],
            "cl_max_s": cl_max_s,
            "cl_min_n": cl_min_n,
            "cl_max_n": cl_min_n + cl_max_s / leached,
            "cl_nut_n": cl_min_n + water * sites["n_acceptable"] / leached,
            "criterion": pd.Categorical.from_codes(strictest, CRITERIA),
            "critical_value": _value_of(strictest, sites),
            "flag": flag_column(flags, len(table)),
        },
        copy=False,
    )


def _value_of(criterion: Array, sites: Columns) -> Array:
    values = np.empty(len(criterion))
    for position, name in enumerate(CRITERIA):
        np.copyto(values, sites[f"critical_{name}"], where=criterion == position)
    return values


def _strictest(sites: Columns, bc: Array) -> tuple[Array, Array]:
    """Each site's criterion, and its [ANC]. Some sites at a time, to save memory."""
    strictest, anc = np.zeros(len(bc), dtype=np.int8), np.full(len(bc), -np.inf)
    for position, criterion in enumerate(CRITERIA):
        for start in () if np.isnan(sites[f"critical_{criterion}"]).all() else range(0, len(bc), _SITES_AT_ONCE):
            part = slice(start, start + _SITES_AT_ONCE)
            own = _critical_anc(criterion, {name: column[part] for name, column in sites.items()}, bc[part])
            np.copyto(strictest[part], position, where=own > anc[part])
            np.maximum(anc[part], own, out=anc[part])
    return strictest, anc


def _critical_anc(criterion: str, sites: Columns, bc: Array) -> Array:
    """The lowest allowed [ANC]; −∞ where the criterion is not set."""
    value = sites[f"critical_{criterion}"]
    is_set = ~np.isnan(value)
    if criterion == "anc":
        return np.where(is_set, value, -np.inf)
    if is_set.all():
        return solution.acid_neutralising_capacity(_CRITICAL_H[criterion](value, bc, sites), sites)
    anc = np.full(len(bc), -np.inf)
    if is_set.any():
        anc[is_set] = _critical_anc(criterion, {name: column[is_set] for name, column in sites.items()}, bc[is_set])
    return anc
