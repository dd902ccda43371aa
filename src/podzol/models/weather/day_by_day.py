"""The stores that carry water from one day to the next. Arrays are in mm, by site and day."""

import math
from functools import partial

import numpy as np

from podzol.core.kernel_cache import cached
from podzol.core.quantities import Array

_BLACK = 0.33  # eq. 13's w, in 1/√day

_compiled = partial(cached, nogil=True, error_model="numpy")


@_compiled
def canopy(
    rain: Array, drying: Array, storage: Array, free_throughfall: Array, wet_evaporation: Array, rain_rate: Array
) -> Array:
    """Interception, and the day's change in the water C on the canopy: Gash's storm, from the C of the day before.

    In rain P, dC/dP = (1 − p) − E/R·C/S until C reaches S; from then on E/R of the rain evaporates, and the rest
    drips. In the hours without rain, C dries at the daily rate `drying`. A canopy that starts dry and dries
    fully gives Klap et al.'s eqs. 10 and 11, with P′ = −S·R/E·ln(1 − E/R/(1 − p)).
    """
    flows = np.full((2, *rain.shape), np.nan)
    for site in range(len(rain)):
        held, ratio = 0.0, wet_evaporation[site]
        for day in range(rain.shape[1]):
            fallen, full, caught = rain[site, day], storage[site, day], 1 - free_throughfall[site, day]
            if math.isnan(fallen + drying[site, day] + full):
                continue
            before, held = held, min(held, full)  # falling leaves shed their water
            evaporated = 0.0
            if fallen > 0:
                level = caught / ratio * full  # which C nears, unless the canopy fills first
                filling = math.inf
                if caught > ratio:
                    filling = full / ratio * math.log((level - held) / (level - full)) if held < full else 0.0
                wetted = full if fallen >= filling else level + (held - level) * math.exp(-ratio * fallen / full)
                evaporated = held + caught * min(fallen, filling) - wetted + ratio * max(fallen - filling, 0.0)
                held = wetted
            dried = min(held, drying[site, day] * max(1 - fallen / rain_rate[site] / 24, 0.0))
            held -= dried
            flows[0, site, day], flows[1, site, day] = evaporated + dried, held - before
    return flows


@_compiled
def root_zone(inflow: Array, soil_demand: Array, demand: Array, capacity: Array, depletion: Array) -> Array:
    """Soil evaporation, transpiration, drainage and the day's change in store (Klap et al. 2000, eqs. 13 to 16).

    The root zone is full at the start, and on a day of NaN stays as it is.
    """
    flows = np.full((4, *inflow.shape), np.nan)
    for site in range(len(inflow)):
        store, dry_days = capacity[site], 0
        for day in range(inflow.shape[1]):
            if math.isnan(inflow[site, day] + soil_demand[site, day] + demand[site, day] + store):
                continue
            dry_days = 0 if inflow[site, day] > 0 else dry_days + 1
            before, store = store, store + inflow[site, day]
            evaporated = min(_BLACK * (math.sqrt(dry_days + 1) - math.sqrt(dry_days)) * soil_demand[site, day], store)
            store -= evaporated
            fraction = depletion[site] * (1 - 0.67 / 8 * (min(max(demand[site, day], 2.0), 10.0) - 2))
            transpired = min(demand[site, day] * min(store / ((1 - fraction) * capacity[site]), 1.0), store)
            drained = max(store - transpired - capacity[site], 0.0)
            store -= transpired + drained
            flows[0, site, day], flows[1, site, day] = evaporated, transpired
            flows[2, site, day], flows[3, site, day] = drained, store - before
    return flows


@_compiled
def melt(snowfall: Array, warmth: Array) -> Array:
    """What melts of the snow, which is at most the day's `warmth`."""
    melted = np.empty_like(snowfall)
    for site in range(len(snowfall)):
        pack = 0.0
        for day in range(snowfall.shape[1]):
            if not math.isnan(snowfall[site, day] + warmth[site, day]):
                pack += snowfall[site, day]
                melted[site, day] = min(pack, warmth[site, day])
                pack -= melted[site, day]
            else:
                melted[site, day] = np.nan
    return melted
