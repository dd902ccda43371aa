"""The soil's store of water from day to day (Reinds et al. 2001, annex 4)."""

import inspect

import numpy as np
from numba.extending import register_jitable

from podzol.core.kernel_cache import OPTIONS, cached
from podzol.core.quantities import Array, Index
from podzol.transfer import vector_math
from podzol.transfer.vector_math import exp

_MOST_SUPPLY = 1.0  # mm/h
_SETTLED = 2  # mm
_MOST_YEARS = 3


@register_jitable
def daily_demand(offset: Array, amplitude: Array) -> Array:
    """The day's integral of max(U + V·cos ωt, 0), in mm from mm/h (eqs. 7 and 8)."""
    x = np.minimum(np.maximum(offset / np.maximum(amplitude, 1e-12), -1.0), 1.0)
    return 24 / np.pi * (offset * np.arccos(-x) + amplitude * np.sqrt(1 - x * x))


def _settled_year(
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
    sums, sites = np.zeros((3, len(start))), np.arange(len(start))
    for _ in range(_MOST_YEARS):
        count = len(sites)
        stores, room, supply, wanted = np.empty(count), np.empty(count), np.empty(count), np.empty(count)
        rain, evaporated, drained = np.empty((len(throughfall), count)), np.zeros(count), np.zeros(count)
        for i in range(count):
            stores[i], room[i], supply[i] = start[sites[i]], capacity[sites[i]], _MOST_SUPPLY / capacity[sites[i]]
            for month in range(len(rain)):
                rain[month, i] = throughfall[month, sites[i]]
        for day in range(len(month_of_day)):
            for i in range(count):
                share, own = left[day, np.uint64(sites[i])], np.uint64(weather[np.uint64(sites[i])])
                unmet, swing = share * offset[day, own] - supply[i] * stores[i], share * amplitude[day, own]
                wanted[i] = share * demand[day, own] - (daily_demand(unmet, swing) if unmet > -swing else 0.0)  # eq. 9
            month, per_spell = month_of_day[day], 1 / rain_spell
            for i in range(count):  # apart, so that it becomes vector instructions
                passed = rain[month, i] * exp((stores[i] - room[i]) * per_spell) if rain_spell else 0.0
                store = stores[i] + rain[month, i] - passed
                actual = min(wanted[i], store)
                overflow = max(store - actual - room[i], 0.0)
                stores[i] = store - actual - overflow
                evaporated[i] += actual
                drained[i] += overflow + passed
        unsettled = 0
        for i in range(count):
            site = sites[i]
            sums[0, site], sums[1, site], sums[2, site] = evaporated[i], drained[i], stores[i] - start[site]
            start[site], sites[unsettled] = stores[i], site
            unsettled += abs(sums[2, site]) > _SETTLED
        sites = sites[:unsettled]
    return sums


settled_year = cached(_settled_year, inspect.getsource(vector_math), **OPTIONS)
