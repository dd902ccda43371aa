"""The compiled loops: over the rows of a table, and over the hours of each site's days."""

import inspect
import math
from functools import partial

import numpy as np
from numba.extending import register_jitable

from podzol.core.kernel_cache import cached
from podzol.core.quantities import Array
from podzol.models.edacs import canopy, particles, turbulence
from podzol.models.edacs.canopy import (
    DRY,
    SNOW,
    WET,
    canopy_resistance,
    leaf_conductance,
    stomatal_conductance,
    within_canopy,
)
from podzol.models.edacs.particles import particle_velocity
from podzol.models.edacs.turbulence import transfer
from podzol.transfer.water import evaporation

_WARMEST_HOUR = 15
_LAMINAR = tuple(map(turbulence.laminar_factor, canopy.DIFFUSIVITY))
_GASES = len(_LAMINAR)
_saturated = register_jitable(evaporation.saturated_pressure)  # in mbar

# Numba's cache sees only this file change.
_SOURCES = [inspect.getsource(module) for module in (canopy, particles, turbulence, evaporation)]
_compiled = partial(cached, variant=_SOURCES, nogil=True, error_model="numpy")


@_compiled
def resistances(cases: Array, leaves: Array) -> Array:
    """Rc of each record."""
    found = np.empty(len(cases))
    for row in range(len(cases)):
        case = cases[row]
        warmth, humidity, gas, surface = case.t_mean, min(case.relative_humidity, 100.0), case.gas, case.surface
        deficit = float(_saturated(warmth)) * (100 - humidity) / 1000
        ozone = stomatal_conductance(leaves[row], warmth, deficit, case.irradiance, case.sun_sine, case.lai)
        leaf = leaf_conductance(gas, surface, warmth, humidity, case.sai, case.nh3_so2_class)
        descent = within_canopy(case.stand_height, case.sai, case.friction_velocity)
        found[row] = canopy_resistance(gas, surface, warmth, leaf, ozone, descent)
    return found


@_compiled
def snow_cover(rain: Array, temperature: Array, melt_rate: float) -> Array:
    """The water in the snow, in mm. It falls on days of frost, and melts by degree days."""
    cover = np.empty_like(rain)
    for site in range(len(rain)):
        pack = 0.0
        for day in range(rain.shape[1]):
            warmth = temperature[site, day]
            if not math.isnan(rain[site, day] + warmth):
                pack = pack + rain[site, day] if warmth < 0 else max(pack - melt_rate * warmth, 0.0)
            cover[site, day] = pack
    return cover


@_compiled
def daily_velocities(
    days: Array, stands: Array, leaves: Array, sizes: Array, steps: int, choices: tuple[float, float, float]
) -> Array:
    """The day's mean in m/s, by gas and then by size of particles, site and day. NaN where the weather has a gap.

    Temperature follows a cosine that peaks at 15 h. Vapour pressure and wind stay as they are, and radiation follows
    the sun's height. So the steps keep the day's mean temperature, humidity (unless dew falls) and radiation.
    """
    dew_humidity, sensible_share, night_scale = choices
    hours = (np.arange(steps) + 0.5) * 24 / steps
    swing, sun = np.cos((hours - _WARMEST_HOUR) * np.pi / 12), np.cos((hours - 12) * np.pi / 12)
    saturated, sines = np.empty(steps), np.empty(steps)
    velocities = np.zeros((_GASES + len(sizes), *days.shape))
    for site in range(days.shape[0]):
        stand, own = stands[site], leaves[site]
        for at in range(days.shape[1]):
            day = days[site, at]
            if math.isnan(day.t_mean + day.amplitude + day.humidity + day.irradiance + day.wind + day.wet_share):
                velocities[:, site, at] = np.nan
                continue
            dryness = daylight = 0.0
            for step in range(steps):
                saturated[step] = _saturated(day.t_mean + day.amplitude * swing[step])
                sines[step] = max(day.sun_middle + day.sun_range * sun[step], 0.0)
                dryness += 1 / saturated[step] / steps
                daylight += sines[step] / steps
            per_radius, sai = day.collector**-0.8, day.lai + stand.bark_area
            for step in range(steps):
                warmth = day.t_mean + day.amplitude * swing[step]
                humidity = min(day.humidity / dryness / saturated[step], 100.0)
                light = day.irradiance * sines[step] / daylight if daylight > 0 else 0.0
                friction, aerodynamic = transfer(
                    day.wind, stand.above, stand.roughness, warmth, sensible_share * light, night_scale
                )
                deficit = saturated[step] * (100 - humidity) / 1000
                ozone = stomatal_conductance(own, warmth, deficit, light, sines[step], day.lai)
                descent = within_canopy(stand.height, sai, friction)
                wet = 1.0 if day.is_snowy or humidity >= dew_humidity else day.wet_share
                for surface, share in ((SNOW if day.is_snowy else WET, wet), (DRY, 1 - wet)):
                    for gas in range(_GASES if share > 0 else 0):
                        leaf = leaf_conductance(gas, surface, warmth, humidity, sai, stand.ammonia)
                        resistance = canopy_resistance(gas, surface, warmth, leaf, ozone, descent)
                        resistance += aerodynamic + _LAMINAR[gas] / friction
                        velocities[gas, site, at] += share / (steps * resistance)
                for size in range(len(sizes)):
                    particle = sizes[size, int(humidity + 0.5)]
                    velocity = particle_velocity(
                        particle, day.collector, per_radius, stand.alpha, friction, aerodynamic, 1 - wet
                    )
                    velocities[_GASES + size, site, at] += velocity / steps
    return velocities
