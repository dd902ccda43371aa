"""The semi-empirical acidification model of Reinds et al. 2001, chapter 2. Inside, fluxes are in eq/m²/yr."""

from collections.abc import Sequence
from functools import partial

import numpy as np
import pandas as pd

from podzol.core.quantities import M2_PER_HA, Array
from podzol.core.reference import Reference
from podzol.modelling.results import by_site_and_year, columns_of
from podzol.models.semi_empirical import kaitala
from podzol.models.semi_empirical.settings import PhCurve
from podzol.transfer import equilibria
from podzol.transfer.equilibria import Columns
from podzol.transfer.series import Drivers, values_of

FITTED_ACIDITY = 5  # eq/m³: eq. 13 was fitted between minus and plus this
COEFFICIENTS = ("a1", "a2", "a3", "a4")
_SITES_AT_ONCE = 512  # their years then stay in the processor's cache


def polynomial_terms(saturation: Array, net_acidity: Array) -> tuple[Array, ...]:
    """What a1 to a4 multiply in pH = a1 + a2·(b − ½) + a3·(b − ½)⁹ − a4·[Ac]net (eq. 13)."""
    centred = saturation - 0.5
    cube = centred * centred * centred
    acidity = np.minimum(np.maximum(net_acidity, -FITTED_ACIDITY), FITTED_ACIDITY)
    return 0 * cube + 1, centred, cube * cube * cube, -acidity


def net_acid_input(sites: Columns) -> Array:
    """Ac_net of eq. A, in eq/ha/yr. N leaching is never negative, and uptake never exceeds supply."""
    nitrate = np.maximum(sites["f_net"] * (sites["nox_dep"] + sites["nh3_dep"]) - sites["n_uptake"], 0)
    bc = np.maximum(sites["bc_dep"] + sites["bc_weathering"] - sites["bc_uptake"], 0)
    steady = sites["so4_marine_dep"] + sites["cl_dep"] - bc - sites["na_dep"] - sites["na_weathering"]
    return sites["s_dep"] + nitrate + steady


def simulate(
    table: pd.DataFrame,
    drivers: Drivers,
    years: range,
    report_years: Sequence[int],
    reference: Reference,
    ph_curve: PhCurve = "polynomial",
) -> pd.DataFrame:
    """The state at the start of each reported year. A blank base saturation starts in equilibrium.

    If the table has Kaitala's constants, his equation takes the place of the balance.
    """
    from podzol.models.semi_empirical import exchanger  # Numba is slow to import

    calcareous, stepped = table["calcareous"].to_numpy(), range(years.start, max(report_years) + 1)
    modelled, rows = np.flatnonzero(~calcareous), np.array(report_years) - years.start
    results = np.full((3, len(table), len(report_years)), np.nan).swapaxes(1, 2)  # in memory as in the table
    if len(modelled):
        columns = columns_of(table.iloc[modelled].select_dtypes("number"))
        fitted = reference.rows("ph_curves", texture=table["texture"].to_numpy()[modelled])
        constants = np.column_stack(
            [
                equilibria.aluminium_constant(columns["lg_k_al_ox"], columns["al_exponent"]),
                columns["al_exponent"],
                equilibria.SEMI_EMPIRICAL_BICARBONATE * columns["pco2"],
                *(fitted[name] for name in COEFFICIENTS),
            ]
        )
        for part in (slice(first, first + _SITES_AT_ONCE) for first in range(0, len(modelled), _SITES_AT_ONCE)):
            sites = {name: column[part] for name, column in columns.items()}
            sites |= {name: values_of(driver.take(modelled[part]), stepped) for name, driver in drivers.items()}
            shape = len(stepped), len(modelled[part])
            net_acid = np.broadcast_to(net_acid_input(sites) / M2_PER_HA, shape)
            percolation = np.broadcast_to(sites["percolation"] / 1000, shape)
            run = partial(exchanger.run, ph_curve, constants[part], net_acid, percolation)
            if kaitala.CONSTANTS[0] in sites:
                start = run(sites["base_saturation"], np.zeros(1, dtype=int))[2, 0]
                by_year = kaitala.course(start, sites, len(stepped))
                found = np.hstack([run(by_year[row], row[None], row) for row in rows])
            else:
                found = run(sites["base_saturation"], rows, capacity=sites["cec_areal"])
            results[:, :, modelled[part]] = found
    named = dict(zip(("ph", "al", "base_saturation"), results, strict=True))
    return by_site_and_year(table["site"], report_years, named, {"calcareous": calcareous})
