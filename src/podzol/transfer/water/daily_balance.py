"""The daily water balance of Reinds et al. 2001, annex 4, with interception."""

from dataclasses import dataclass

import numpy as np

from podzol.core.quantities import Array, Index

DAYS_IN_MONTH = np.array([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
_DAYS = np.arange(1, 366)
_MONTH_OF_DAY = np.repeat(np.arange(12), DAYS_IN_MONTH)
_MID_MONTHS = DAYS_IN_MONTH.cumsum() - (DAYS_IN_MONTH - 1) / 2
_FROM_MID_MONTHS = np.array([np.interp(_DAYS, _MID_MONTHS, month, period=365) for month in np.eye(12)]).T
_SOLAR_CONSTANT = 1360  # W/m²
_ALBEDO = 0.17
_ECCENTRICITY = 0.01675
_HOURS_PER_YEAR = 365 * 24


@dataclass(frozen=True)
class WaterBalance:
    """Yearly sums in mm. Precipitation equals interception + evapotranspiration + drainage + storage_change."""

    precipitation: Array
    interception: Array
    evapotranspiration: Array
    drainage: Array
    storage_change: Array
    deficit: Array

    @property
    def surplus(self) -> Array:
        return self.precipitation - self.interception - self.evapotranspiration


@dataclass(frozen=True)
class Canopy:
    """How a forest uses water, by site.

    With a dry canopy it evaporates a share of the equilibrium rate, which rises from `dormant` at the temperature
    `wakes_at` to `active` at `active_at`. It does not while it is wet, which lasts until the intercepted rain has
    evaporated at `wet_rate` in mm/h.
    """

    active: Array
    dormant: Array
    wakes_at: Array
    active_at: Array
    wet_rate: float

    def share_of_demand(self, temperature: Array, intercepted: Array) -> Array:
        awake = np.clip((temperature - self.wakes_at) / np.maximum(self.active_at - self.wakes_at, 1e-9), 0, 1)
        dry_time = np.maximum(1 - intercepted / self.wet_rate / _HOURS_PER_YEAR, 0)
        return dry_time * (self.dormant + awake * (self.active - self.dormant))


def annual_mean(monthly: Array) -> Array:
    return (monthly * DAYS_IN_MONTH[:, None]).sum(axis=0) / 365


def interception(precipitation: Array, canopy_factor: Array) -> Array:
    """Rain that evaporates from the canopy, in mm/yr: γ·P^0.75 (eq. 27), and never more than P.

    >>> interception(np.array([800.0]), np.array([1.75])).round()
    array([263.])
    """
    return np.minimum(canopy_factor * precipitation**0.75, precipitation)


def demand_terms(temperature: Array, sunshine: Array, latitude: Array) -> tuple[Array, Array]:
    """U and V of the equilibrium evaporation in mm/h, by day and site (annex 4, eqs. 10 to 15)."""
    day = _DAYS[:, None]
    slope = 610.78 * 17.269 * 237.3 * np.exp(17.269 * temperature / (237.3 + temperature))
    slope /= (237.3 + temperature) ** 2
    latent_heat = 2.513e6 + (2.394e6 - 2.513e6) * (temperature + 5) / 50
    psychrometer = 64.6 + (67.8 - 64.6) * (temperature + 5) / 50
    per_watt = 3600 / latent_heat * slope / (slope + psychrometer)
    short_wave = (0.25 + 0.5 * sunshine) * (1 - _ALBEDO) * _SOLAR_CONSTANT
    short_wave *= 1 + 2 * _ECCENTRICITY * np.cos(2 * np.pi * day / 365)
    long_wave = (0.2 + 0.8 * sunshine) * (107 - temperature)
    declination = np.radians(-23.4) * np.cos(2 * np.pi * (day + 10) / 365)
    phi = np.radians(latitude)
    offset = per_watt * (short_wave * np.sin(phi) * np.sin(declination) - long_wave)
    return offset, per_watt * short_wave * np.cos(phi) * np.cos(declination)


def water_balance(
    temperature: Array,
    precipitation: Array,
    sunshine: Array,
    latitude: Array,
    capacity: Array,
    canopy_factor: Array,
    canopy: Canopy | None = None,
    rain_spell: float = 0,
) -> WaterBalance:
    """A year's balance from monthly °C, mm and sunshine fraction, each by month and site.

    The soil receives the throughfall, and meets the `canopy`'s share of the demand. Without a canopy that is
    1 − interception / annual demand, as if both used the same energy. Rain falls in spells whose depths are
    exponential with the mean `rain_spell`, so the share exp(−room in the soil / rain_spell) of it overflows.
    """
    from podzol.transfer.water.bucket import daily_demand, settled_year  # Numba is slow to import

    first, weather = _distinct(np.vstack([temperature, sunshine, latitude]))
    daily_temperature = _daily(temperature[:, first])
    offset, amplitude = demand_terms(daily_temperature, _daily(sunshine[:, first]), latitude[first])
    demand = daily_demand(offset, amplitude)
    monthly_demand = np.add.reduceat(demand, DAYS_IN_MONTH.cumsum() - DAYS_IN_MONTH)[:, weather]
    annual_rain = precipitation.sum(axis=0)
    intercepted = interception(annual_rain, canopy_factor)
    if canopy:
        left = canopy.share_of_demand(daily_temperature.take(weather, axis=1), intercepted)
    else:
        left = np.clip(1 - intercepted / np.maximum(monthly_demand.sum(axis=0), 1e-9), 0, 1)
    throughfall = precipitation / DAYS_IN_MONTH[:, None] * (1 - intercepted / np.maximum(annual_rain, 1e-9))
    left = np.broadcast_to(left, (len(_DAYS), len(weather)))
    by_day = (np.require(one, float, ["C", "W"]) for one in (offset, amplitude, demand, left, throughfall, capacity))
    start = np.minimum(annual_rain / 3, capacity).astype(float)
    evaporated, drained, gained = settled_year(*by_day, start, weather, _MONTH_OF_DAY, float(rain_spell))
    deficit = np.maximum(monthly_demand - precipitation, 0).sum(axis=0)
    return WaterBalance(annual_rain, intercepted, evaporated, drained, gained, deficit)


def _distinct(columns: Array) -> tuple[Index, Index]:
    """The first of each kind of column, and each one's kind. The soils and trees of a place share its weather."""
    as_bytes = np.ascontiguousarray(columns.T, float).view(f"V{8 * len(columns)}").ravel()
    return np.unique(as_bytes, return_index=True, return_inverse=True)[1:]


def _daily(monthly: Array) -> Array:
    # einsum, unlike a BLAS product, rounds alike for any number of sites and cores.
    return np.einsum("dm,ms->ds", _FROM_MID_MONTHS, np.ascontiguousarray(monthly))
