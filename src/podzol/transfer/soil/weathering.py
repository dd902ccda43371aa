"""Weathering of base cations from silicates."""

import numpy as np

from podzol.core.quantities import Array

ARRHENIUS_FACTOR = 3600  # K
CALCAREOUS_WEATHERING = 10_000  # eq/ha/yr in critical loads (Klap et al. 2000, §2.2.4)


def temperature_factor(temperature: Array, reference: Array | float) -> Array:
    """exp(A/(273 + T_ref) − A/(273 + T)), with both in °C (Reinds et al. 2001, eq. 17)."""
    return np.exp(ARRHENIUS_FACTOR / (273 + reference) - ARRHENIUS_FACTOR / (273 + temperature))


def rate_of_class(weathering_class: Array, depth: Array) -> Array:
    """Weathering in eq/ha/yr at the reference temperature: 500·(class − ½)·depth (Reinds et al. 2001, eq. 17).

    >>> rate_of_class(np.array([1, 6]), np.array([1.0, 1.0]))
    array([ 250., 2750.])
    """
    return 500 * (weathering_class - 0.5) * depth


def cation_fractions(texture: Array, clay: Array, silt: Array) -> dict[str, Array]:
    """Shares of Ca, Mg, K and Na in weathering (Reinds et al. 2001, eq. 18).

    Terms are clipped at 0. Organic soils, and silts for which no term is left, take the shares of sand.
    """
    sandy = np.array([[0.3], [0.3], [0.2], [0.2]])
    clayey = np.array([1.6 * clay - 19.5, 0.70 * clay - 7.0, 0.06 * clay - 0.43, 0.05 * clay + 0.2])
    silty = np.array(
        [
            0.34 * clay + 0.07 * silt - 6.19,
            0.08 * clay - 0.17,
            0.032 * clay + 0.037 * silt - 2.18,
            0.036 * silt - 1.55,
        ]
    )
    terms = np.maximum(np.select([np.isin(texture, (2, 4, 5)), texture == 3], [clayey, silty], sandy), 0)
    terms = np.where(terms.sum(axis=0) > 0, terms, sandy)
    return dict(zip(("ca", "mg", "k", "na"), terms / terms.sum(axis=0), strict=True))


def over_calcite(bc_weathering: Array, na_weathering: Array, calcareous: Array) -> Array:
    """Bc weathering in critical loads: in a calcareous soil, with Na at least `CALCAREOUS_WEATHERING`."""
    return np.where(calcareous, np.fmax(bc_weathering, CALCAREOUS_WEATHERING - na_weathering), bc_weathering)
