"""The soil's store of water from day to day (Reinds et al. 2001, annex 4)."""

import numpy as np
from numba.extending import register_jitable

from podzol.core.kernel_cache import kernel
from podzol.core.quantities import Array, Index

_MOST_SUPPLY = 1.0  # mm/h
_SETTLED = 2  # mm
_MOST_YEARS = 3


@register_jitable
def daily_demand(offset: Array, amplitude: Array) -> Array:
    """The day's integral of max(U + V·cos ωt, 0), in mm from mm/h (eqs. 7 and 8)."""
    x = np.minimum(np.maximum(offset / np.maximum(amplitude, 1e-12), -1.0), 1.0)
    return 24 / np.pi * (offset * np.arccos(-x) + amplitude * np.sqrt(1 - x * x))


@kernel
def settled_year(
    offset: Array,
    amplitude: Array,
    demand: Array,
    left: Array,
    throughfall: Array,
    capacity: Array,
    start: Array,
    weather: Index,
    month_of_day: Index,
    rain_spell: float,
) -> Array:
    """Evaporation, drainage and the store's gain, in the first year that ends as it began, or in the last.

    The first three are by day and `weather`. Each site meets the share `left` of them.
    """
    sums, stores, sites, count = np.zeros((3, len(start))), start.copy(), np.arange(len(start)), len(start)
    for _ in range(_MOST_YEARS):
        for day in range(len(month_of_day)):
            for site in sites[:count]:
                store, share, own = stores[site], left[day, site], weather[site]
                unmet, swing = (
                    share * offset[day, own] - _MOST_SUPPLY * store / capacity[site],
                    share * amplitude[day, own],
                )
                actual = share * demand[day, own] - (daily_demand(unmet, swing) if unmet > -swing else 0.0)  # eq. 9
                rain = throughfall[month_of_day[day], site]
                passed = rain * np.exp((store - capacity[site]) / rain_spell) if rain_spell else 0.0
                store = store + rain - passed
                actual = min(actual, store)
                overflow = max(store - actual - capacity[site], 0.0)
                stores[site] = store - actual - overflow
                sums[0, site] = (sums[0, site] if day else 0.0) + actual
                sums[1, site] = (sums[1, site] if day else 0.0) + overflow + passed
        unsettled = 0
        for site in sites[:count]:
            sums[2, site], start[site] = stores[site] - start[site], stores[site]
            sites[unsettled] = site
            unsettled += abs(sums[2, site]) > _SETTLED
        count = unsettled
    return sums
