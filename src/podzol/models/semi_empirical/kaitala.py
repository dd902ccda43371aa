"""Kaitala's model: db/dt = α·b − β·b·ln b − γ·D·b (Reinds et al. 2001, eq. 12).

D is the deposition of S and N in eq/m²/yr. In y = ln b the equation is linear: dy/dt = α − β·y − γ·D.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from podzol.core.quantities import M2_PER_HA, POLLUTANTS, Array
from podzol.transfer.equilibria import Columns
from podzol.transfer.series import Drivers, values_of

CONSTANTS = ("kaitala_alpha", "kaitala_beta", "kaitala_gamma")
_RATES = np.geomspace(1e-4, 3, 150)  # the β that a fit tries, per year
_LEAST_SATURATION = 1e-6


def course(start: Array, sites: Columns, year_count: int) -> Array:
    """The base saturation by year and site: exact for each year's deposition, and at most 1."""
    alpha, beta, gamma = (sites[name] for name in CONSTANTS)
    by_year = [start]
    for deposition in np.broadcast_to(sum(sites[name] for name in POLLUTANTS) / M2_PER_HA, (year_count, len(start))):
        ln = np.log(np.maximum(by_year[-1], _LEAST_SATURATION))
        by_year.append(
            np.exp(np.minimum(ln * np.exp(-beta) - (alpha - gamma * deposition) * np.expm1(-beta) / beta, 0))
        )
    return np.array(by_year)


def fitted(saturation: Array, years: Sequence[int], drivers: Drivers) -> pd.DataFrame:
    """The start and the constants with which ln b best follows `saturation`, which is by year and site.

    For each β, α and γ follow by least squares. γ is never negative, but α may be: no soil that is poor in bases
    without any deposition has a positive one.
    """
    ln, elapsed = np.log(np.maximum(saturation, _LEAST_SATURATION)), np.array(years)[:, None] - years[0]
    since = elapsed - np.arange(1, elapsed.max() + 1)  # the end of each year of deposition
    deposition = sum(values_of(drivers[name], range(years[0], years[-1])) for name in POLLUTANTS) / M2_PER_HA
    least, best = np.full(ln.shape[1], np.inf), np.full((3, ln.shape[1]), np.nan)
    for beta in _RATES:
        weights = (since >= 0) * np.exp(-beta * np.maximum(since, 0)) * -np.expm1(-beta) / beta
        of_alpha, of_gamma, change = weights.sum(axis=1), -weights @ deposition, ln - ln[0] * np.exp(-beta * elapsed)
        along = of_alpha / (of_alpha @ of_alpha)
        across = of_gamma - np.outer(of_alpha, along @ of_gamma)  # nothing, if deposition never changes
        gamma = np.maximum((across * change).sum(axis=0) / (np.square(across).sum(axis=0) + 1e-12), 0)
        alpha = along @ (change - gamma * of_gamma)
        misfit = np.square(change - gamma * of_gamma - np.outer(of_alpha, alpha)).sum(axis=0)
        better = misfit < least
        least[better], best[:, better] = misfit[better], np.array([alpha, np.full_like(alpha, beta), gamma])[:, better]
    return pd.DataFrame(dict(zip(CONSTANTS, best, strict=True))).assign(base_saturation=saturation[0])
