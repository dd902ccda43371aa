import math

import numpy as np
import pandas as pd
import pytest
from scipy.integrate import quad

from podzol.transfer.water import daily_balance
from podzol.transfer.water.bucket import daily_demand

BROADLEAVES = daily_balance.Canopy(active=0.8, dormant=0.3, wakes_at=5, active_at=10, wet_rate=0.2)


def climates(count=300):
    uniform = np.random.default_rng(0).uniform
    season = -np.cos(2 * np.pi * (np.arange(12)[:, None] + 0.5) / 12)
    return {
        "temperature": uniform(-8, 20, count) + uniform(3, 16, count) * season,
        "precipitation": uniform(0, 1, (12, count)) * uniform(0, 1, count) ** 2 * 600,
        "sunshine": uniform(0.05, 0.9, (12, count)),
        "latitude": uniform(34, 80, count),
        "capacity": 10 ** uniform(0, 2.8, count),
        "canopy_factor": uniform(1, 1.75, count),
    }


@pytest.mark.parametrize("canopy", [None, BROADLEAVES])
@pytest.mark.parametrize("rain_spell", [0, 12, 100])
def test_the_balance_closes(canopy, rain_spell):
    result = daily_balance.water_balance(**climates(), canopy=canopy, rain_spell=rain_spell)
    losses = [result.interception, result.evapotranspiration, result.drainage]
    assert np.min(losses) >= -1e-9
    np.testing.assert_allclose(sum(losses) + result.storage_change, result.precipitation, rtol=1e-10)


def test_a_soil_that_stays_wet_evaporates_its_whole_demand():
    wet = climates(20) | {
        "precipitation": np.full((12, 20), 900.0),
        "capacity": np.full(20, 150.0),
        "canopy_factor": np.zeros(20),
    }
    wet |= {"temperature": np.full((12, 20), 10.0), "sunshine": np.full((12, 20), 0.4)}
    demand = daily_demand(
        *daily_balance.demand_terms(np.full((365, 20), 10.0), np.full((365, 20), 0.4), wet["latitude"])
    )
    np.testing.assert_allclose(daily_balance.water_balance(**wet).evapotranspiration, demand.sum(axis=0))


@pytest.mark.parametrize("offset", [-0.9, -0.2, 0, 0.3, 0.9])
def test_daily_demand_is_the_integral_of_eq_5(offset):
    integral, _ = quad(lambda hour: max(offset + 0.5 * np.cos(2 * np.pi * hour / 24), 0), -12, 12, limit=200)
    assert daily_demand(np.array(offset), np.array(0.5)) == pytest.approx(integral, abs=1e-6)


def test_noon_demand_at_midsummer_worked_from_annex_4():
    # At 20 °C: s = 144.7 Pa/K, γ = 66.2 Pa/K and L = 2.4535 MJ/kg. The sun stands 26.6° from the zenith.
    radiation = 0.5 * 0.83 * 1360 * (1 - 0.0335 * 0.9839) * np.cos(np.radians(26.6)) - 0.6 * 87
    offset, amplitude = daily_balance.demand_terms(np.full((365, 1), 20.0), np.full((365, 1), 0.5), np.array([50.0]))
    assert (offset + amplitude)[171, 0] == pytest.approx(3600 / 2.4535e6 * 144.7 / 210.9 * radiation, rel=1e-3)


def test_a_site_does_not_depend_on_the_others():
    together = daily_balance.water_balance(**climates())
    alone = daily_balance.water_balance(**{name: values[..., 7:8] for name, values in climates().items()})
    assert alone.surplus[0] == pytest.approx(together.surplus[7], rel=1e-12)


def test_interception_is_eq_27_but_never_more_than_the_rain():
    assert daily_balance.interception(np.array([0, 1, 625.0]), 1.75) == pytest.approx([0, 1, 1.75 * 125])


def test_the_annual_mean_weighs_months_by_their_days():
    days = pd.date_range("2001", periods=12, freq="MS").days_in_month
    assert daily_balance.annual_mean(365 * np.eye(12)) == pytest.approx(list(days))


def test_a_canopy_wakes_with_warmth_and_does_not_transpire_while_it_is_wet():
    """At 0.2 mm/h, 438 mm take a quarter of the year's 8,760 hours."""
    temperature = np.array([-5, 5, 6, 10, 30])
    assert BROADLEAVES.share_of_demand(temperature, 0) == pytest.approx([0.3, 0.3, 0.4, 0.8, 0.8])
    assert BROADLEAVES.share_of_demand(20, np.array([438, 1752, 3000])) == pytest.approx([0.6, 0, 0])


def test_a_canopy_may_wake_at_once():
    sudden = daily_balance.Canopy(active=0.8, dormant=0.3, wakes_at=5, active_at=5, wet_rate=0.2)
    assert sudden.share_of_demand(np.array([4.9, 5.1]), 0) == pytest.approx([0.3, 0.8])


def hourly_demand(day, temperature, sunshine, latitude):
    """Annex 4, eqs. 10 to 15, in mm/h at the middle of each three minutes of a day."""
    slope = 610.78 * 17.269 * 237.3 * math.exp(17.269 * temperature / (237.3 + temperature))
    slope /= (237.3 + temperature) ** 2
    heat, gamma = (np.interp(temperature, [-5, 45], ends) for ends in ([2.513e6, 2.394e6], [64.6, 67.8]))
    delta, phi = math.radians(-23.4 * math.cos(math.tau * (day + 10) / 365)), math.radians(latitude)
    turn = math.tau * (np.arange(480) + 0.5) / 480
    height = math.sin(phi) * math.sin(delta) + math.cos(phi) * math.cos(delta) * np.cos(turn)
    short = (0.25 + 0.5 * sunshine) * 0.83 * 1360 * (1 + 0.0335 * math.cos(math.tau * day / 365)) * height
    return np.maximum(3600 / heat * slope / (slope + gamma) * (short - (0.2 + 0.8 * sunshine) * (107 - temperature)), 0)


def plain_balance(temperature, rain, sunshine, latitude, capacity, gamma, has_canopy, spell):
    """Annex 4, eqs. 1 to 4, day by day. Returns evapotranspiration, drainage and the deficit."""
    dates = pd.date_range("2001-01-01", "2001-12-31")
    middles = pd.Series(dates.day_of_year).groupby(dates.month).mean()
    warmth, sun = (np.interp(dates.day_of_year, middles, monthly, period=365) for monthly in (temperature, sunshine))
    demands = np.array([hourly_demand(day + 1, warmth[day], sun[day], latitude) for day in range(365)])
    by_month = pd.Series(24 * demands.mean(axis=1)).groupby(dates.month).sum()
    caught = gamma * sum(rain) ** 0.75
    shares = np.full(365, 1 - caught / by_month.sum())
    if has_canopy:
        shares = np.interp(warmth, [5, 10], [0.3, 0.8]) * (1 - caught / 0.2 / 8760)
    store = min(sum(rain) / 3, capacity)
    for _ in range(3):
        start, evaporated, drained = store, 0, 0
        for date, demand, share in zip(dates, demands, shares, strict=True):
            fallen = rain[date.month - 1] / date.days_in_month * (1 - caught / sum(rain))
            spilt = fallen * math.exp(-(capacity - store) / spell) if spell else 0
            used = min(24 * np.minimum(store / capacity, share * demand).mean(), store + fallen - spilt)
            kept = min(store + fallen - spilt - used, capacity)
            store, evaporated, drained = kept, evaporated + used, drained + store + fallen - used - kept
        if abs(store - start) <= 2:
            break
    return evaporated, drained, (by_month - rain).clip(lower=0).sum()


@pytest.mark.parametrize(("wetness", "capacity"), [(1, 80), (0.5, 600), (1, 2), (3, 40)])
@pytest.mark.parametrize(("canopy", "spell"), [(None, 0), (BROADLEAVES, 0), (BROADLEAVES, 12)])
def test_the_balance_agrees_with_a_plain_calculation_day_by_day(wetness, capacity, canopy, spell):
    temperature = np.array([-3.0, -1, 3, 8, 13, 17, 19, 18, 14, 9, 4, 0])
    rain = wetness * np.array([60.0, 45, 50, 40, 35, 20, 10, 25, 45, 70, 80, 75])
    sunshine = np.array([0.2, 0.25, 0.35, 0.4, 0.5, 0.55, 0.6, 0.55, 0.45, 0.35, 0.2, 0.15])
    monthly = (one[:, None] for one in (temperature, rain, sunshine))
    found = daily_balance.water_balance(*monthly, *np.array([[48.0], [capacity], [1.2]]), canopy, spell)
    expected = plain_balance(temperature, rain, sunshine, 48, capacity, 1.2, canopy is not None, spell)
    assert np.ravel([found.evapotranspiration, found.drainage, found.deficit]) == pytest.approx(expected, 2e-4, 0.01)
    assert found.surplus == pytest.approx(found.drainage + found.storage_change)


def test_longer_spells_of_rain_leave_less_to_the_trees():
    used = [daily_balance.water_balance(**climates(50), rain_spell=spell).evapotranspiration for spell in (0, 12, 50)]
    assert (np.diff(np.mean(used, axis=1)) < -1).all()
