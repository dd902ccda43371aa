"""The base saturation from year to year (Reinds et al. 2001, eqs. A to C). Fluxes are in eq/m²/yr."""

import inspect
import math
from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np

from podzol.core.kernel_cache import OPTIONS, cached
from podzol.core.quantities import Array, Index
from podzol.models.semi_empirical import balance
from podzol.models.semi_empirical.settings import PhCurve
from podzol.transfer import vector_math
from podzol.transfer.soil import properties
from podzol.transfer.vector_math import exp, inlined

_NO_CHANGE = 1e-12
_HALVINGS = 52
_POLYNOMIAL, _BLOOM_GRIGAL, _KAUPPI = range(3)
_CURVES = {"polynomial": _POLYNOMIAL, "bloom_grigal": _BLOOM_GRIGAL, "kauppi": _KAUPPI}
_polynomial_terms, _ph_at_saturation = map(inlined, (balance.polynomial_terms, properties.ph_at_saturation))


class _Year(NamedTuple):
    """What the base saturation of a site answers to in one year."""

    curve: int
    net_acid: float
    percolation: float
    k_al: float
    al_exponent: float
    k_bicarbonate: float
    a1: float
    a2: float
    a3: float
    a4: float


@inlined
def _ph(saturation: float, year: _Year) -> float:
    if year.curve == _KAUPPI:
        return 4 + 1.6 * saturation**0.75  # eq. 11
    if year.curve == _BLOOM_GRIGAL:
        return _ph_at_saturation(saturation)
    _, linear, ninth, acidity = _polynomial_terms(saturation, year.net_acid / year.percolation)
    return year.a1 + year.a2 * linear + year.a3 * ninth + year.a4 * acidity


@inlined
def _solution(ph: float, year: _Year) -> tuple[float, float, float]:
    """H, Al and HCO₃ in eq/m³."""
    ln_h = math.log(10) * (3 - ph)
    h = exp(ln_h)
    return h, year.k_al * exp(year.al_exponent * ln_h), year.k_bicarbonate / h


@inlined
def _balance(h: float, al: float, bicarbonate: float, year: _Year) -> float:
    return year.percolation * (h + al - bicarbonate) - year.net_acid


@inlined
def _gain(saturation: float, year: _Year) -> float:
    """CEC_a·db/dt = Ac_le − Ac_net. It falls as base saturation rises."""
    h, al, bicarbonate = _solution(_ph(saturation, year), year)
    return _balance(h, al, bicarbonate, year)


@inlined
def _settled(year: _Year, last: float, capacity: float) -> float:
    """Solve CEC_a·(b − b_last) = gain(b) within 0 to 1. Without capacity this is the equilibrium."""
    low, high = 0.0, 1.0
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        if _gain(middle, year) > capacity * (middle - last):
            low = middle
        else:
            high = middle
    return 1.0 if high == 1 else low


@inlined
def _explicit(year: _Year, saturation: float, capacity: float) -> tuple[float, float]:
    """The report's step; and the gain, or 0 if the step surely stops short of the equilibrium."""
    ph = _ph(saturation, year)
    h, al, bicarbonate = _solution(ph, year)
    gain = _balance(h, al, bicarbonate, year)
    stepped = min(max(saturation + gain / capacity, 0.0), 1.0)
    # No ion changes by a larger factor than exp(most), which mostly rules out a jump without further exps.
    most = math.log(10) * abs(_ph(stepped, year) - ph) * max(year.al_exponent, 1.0)
    return stepped, 0.0 if year.percolation * (h + al + bicarbonate) * most < abs(gain) * (1 - most) else gain


@inlined
def _checked(year: _Year, saturation: float, capacity: float, stepped: float, gain: float) -> float:
    """An implicit step in place of one that jumps past the equilibrium."""
    if not gain * _gain(stepped, year) < 0:
        return stepped
    return saturation if abs(stepped - saturation) < _NO_CHANGE else _settled(year, saturation, capacity)


def _advance(
    curve: int, k: Array, net_acid: Array, percolation: Array, capacity: Array, state: Array, rows: Index
) -> Array:
    def year_of(curve: int, when: int, site: int) -> _Year:
        fluxes = net_acid[when, site], percolation[when, site]
        return _Year(
            curve,
            fluxes[0],
            fluxes[1],
            k[0, site],
            k[1, site],
            k[2, site],
            k[3, site],
            k[4, site],
            k[5, site],
            k[6, site],
        )

    count = len(state)
    results, stepped, gains = np.empty((3, rows.max() + 1, count)), np.empty(count), np.empty(count)
    for site in range(count):
        if np.isnan(state[site]):
            state[site] = _settled(year_of(curve, 0, site), 0.0, 0.0)
    for when in range(len(rows)):
        for site in range(count if rows[when] >= 0 else 0):
            year = year_of(curve, when, site)
            ph = results[0, rows[when], site] = _ph(state[site], year)
            results[1, rows[when], site], results[2, rows[when], site] = _solution(ph, year)[1], state[site]
        if when == len(rows) - 1:
            break
        if curve == _POLYNOMIAL:  # which alone becomes vector instructions
            for site in range(count):
                stepped[site], gains[site] = _explicit(year_of(_POLYNOMIAL, when, site), state[site], capacity[site])
        else:
            for site in range(count):
                stepped[site], gains[site] = _explicit(year_of(curve, when, site), state[site], capacity[site])
        for site in range(count):
            if gains[site]:
                year = year_of(curve, when, site)
                stepped[site] = _checked(year, state[site], capacity[site], stepped[site], gains[site])
            state[site] = stepped[site]
    return results


@cache
def _kernel() -> Callable[..., Array]:
    borrowed = balance.FITTED_ACIDITY, *map(inspect.getsource, (_polynomial_terms, _ph_at_saturation, vector_math))
    return cached(_advance, borrowed, **OPTIONS)


def run(
    curve: PhCurve,
    constants: Array,
    net_acid: Array,
    percolation: Array,
    saturation: Array,
    reported: Index,
    first: int = 0,
    capacity: Array | None = None,
) -> Array:
    """pH, Al and base saturation at the start of some years, by year and site. A blank starts in equilibrium.

    Years are positions in the fluxes. `constants` are by site, and in the order of `_Year`.
    """
    rows = np.full(reported.max() + 1 - first, -1)
    rows[reported - first] = np.arange(len(reported))
    arrays = constants.T, net_acid[first:], percolation[first:], saturation if capacity is None else capacity
    plain = (np.require(one, float, ["C", "W"]) for one in arrays)
    return _kernel()(_CURVES[curve], *plain, saturation.astype(float), rows)
