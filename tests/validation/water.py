"""The water balance on monthly means, beside the same bucket under each day's measured rain."""

from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
import pyet

from podzol.io.tables.reference_tables import load_reference
from podzol.transfer.water import daily_balance
from podzol.transfer.water.bucket import daily_demand

SPELLS = (0, 6, 12, 18, 24)
CAPACITIES, RAIN_SHARES, CANOPY_FACTORS = (50, 80, 150), (0.5, 0.7, 1), {"conifer": 1.75, "deciduous": 1.0}


def _weather(data: Path) -> dict[str, tuple[float, pd.DataFrame]]:
    """Each place's latitude, and its daily °C, mm and sunshine fraction."""
    solling = pd.read_csv(data / "solling_slb1_meteo.csv", index_col="dates", parse_dates=True)
    clearness = solling["globrad"] / np.asarray(pyet.extraterrestrial_r(solling.index, np.radians(51.76))).ravel()
    knmi = pd.read_csv(data / "knmi_debilt_etmgeg_260.txt", skiprows=47, skipinitialspace=True, encoding="latin-1")
    knmi.index = pd.to_datetime(knmi["YYYYMMDD"], format="%Y%m%d")
    columns = {
        "Solling": (51.76, solling["tmean"], solling["prec"], (2 * clearness - 0.5).clip(0, 1)),
        "De Bilt": (52.10, knmi["TG"] / 10, knmi["RH"].clip(lower=0) / 10, knmi["SP"] / 100),
    }
    return {
        place: (lat, pd.concat(series, axis=1, keys=["t", "rain", "sun"])["1980":"2013"])
        for place, (lat, *series) in columns.items()
    }


def _errors(latitude: float, days: pd.DataFrame) -> dict[int, np.ndarray]:
    days = days[(days.index.month != 2) | (days.index.day != 29)]
    capacity, rain_share, leaf_type = map(np.array, zip(*product(CAPACITIES, RAIN_SHARES, CANOPY_FACTORS), strict=True))
    factor, latitudes = pd.Series(CANOPY_FACTORS)[leaf_type].to_numpy(), np.full(len(capacity), latitude)
    traits = load_reference(None).rows("canopy_water", leaf_type=leaf_type).drop(columns="leaf_type")
    canopy = daily_balance.Canopy(**{name: column.to_numpy() for name, column in traits.items()}, wet_rate=0.2)
    t, rain, sun = (np.outer(one, np.ones(len(capacity))) for _, one in days.groupby(days.index.month).mean().items())
    monthly_rain = rain * daily_balance.DAYS_IN_MONTH[:, None] * rain_share

    annual_rain = monthly_rain.sum(axis=0)
    intercepted = daily_balance.interception(annual_rain, factor)
    daily_t, daily_sun = days["t"].to_numpy().reshape(-1, 365), days["sun"].to_numpy().reshape(-1, 365)
    store, drained = capacity / 2, 0
    for year, rains in enumerate(days["rain"].to_numpy().reshape(-1, 365)):
        terms = daily_balance.demand_terms(daily_t[year, :, None], daily_sun[year, :, None], latitudes)
        offset, amplitude = (one * canopy.share_of_demand(daily_t[year, :, None], intercepted) for one in terms)
        for day, fallen in enumerate(rains):
            unmet = daily_demand(offset[day] - store / capacity, amplitude[day])
            used = daily_demand(offset[day], amplitude[day]) - unmet
            store = np.maximum(store + fallen * rain_share * (1 - intercepted / annual_rain) - used, 0)
            drained, store = drained + np.maximum(store - capacity, 0), np.minimum(store, capacity)
    return {
        spell: daily_balance.water_balance(t, monthly_rain, sun, latitudes, capacity, factor, canopy, spell).surplus
        - drained / len(daily_t)
        for spell in SPELLS
    }


def tables(results: Path, data: Path) -> dict[str, pd.DataFrame]:
    rows = [
        {"RMSE of the surplus in mm/yr, with a `rain_spell` of": place}
        | {str(spell): f"{np.sqrt(np.mean(miss**2)):.0f}" for spell, miss in _errors(*weather).items()}
        for place, weather in _weather(data).items()
    ]
    return {"rain_spells": pd.DataFrame(rows)}
