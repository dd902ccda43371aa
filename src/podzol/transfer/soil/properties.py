"""Physical and exchange properties of soils. Contents are in % of dry mass."""

import numpy as np
import pandas as pd

from podzol.core.quantities import Array

STANDARD_PH = 6.5
PEAT_CARBON, SAND_CLAY, LOESS_SILT = 15, 18, 50  # % (Posch et al. 2003, §5.1)
_LOWEST_PH = 3.0


def mineral_soil_group(clay: Array, silt: Array) -> Array:
    """Loess above 50 % silt, else sand below 18 % clay, else clay (Posch et al. 2003, §5.1).

    >>> mineral_soil_group(np.array([8, 18, 8]), np.array([40, 40, 51])).tolist()
    ['sand', 'clay', 'loess']
    """
    return np.select([silt > LOESS_SILT, clay < SAND_CLAY], ["loess", "sand"], "clay")


def bulk_density(organic_carbon: Array, clay: Array) -> Array:
    """Bulk density in g/cm³ (Reinds et al. 2001, eq. 15).

    >>> bulk_density(np.array([2.0, 10.0, 40.0]), np.array([20.0, 20.0, 5.0])).round(3)
    array([1.325, 0.736, 0.185])
    """
    mineral = 1 / (0.625 + 0.05 * organic_carbon + 0.0015 * clay)
    humic = 1.55 - 0.0814 * organic_carbon
    peat = 0.725 - 0.337 * np.log10(np.maximum(organic_carbon, 15))
    return np.select([organic_carbon < 5, organic_carbon <= 15], [mineral, humic], peat)


def cec(organic_carbon: Array, clay: Array) -> Array:
    """Cation exchange capacity in meq/kg: 5·clay + 27.25·C (Reinds et al. 2001, eq. 16)."""
    return 5 * clay + 27.25 * organic_carbon


def cec_at_ph(organic_carbon: Array, clay: Array, ph: Array | float) -> Array:
    """Cation exchange capacity in meq/kg at a pH (Posch et al. 2003, eq. 5.2)."""
    return (0.44 * ph + 3.0) * clay + (5.1 * ph - 5.9) * organic_carbon


def standard_cec(measured: Array, organic_carbon: Array, clay: Array, ph: Array) -> Array:
    """A capacity measured at some pH, scaled to pH 6.5 (Posch et al. 2003, eq. 5.3)."""
    return measured * cec_at_ph(organic_carbon, clay, STANDARD_PH) / cec_at_ph(organic_carbon, clay, ph)


def ph_at_saturation(base_saturation: Array) -> Array:
    """pH = 4.96 + 0.797·log₁₀(b / (1 − b)), after Bloom and Grigal (Reinds et al. 2001, eq. 10).

    >>> ph_at_saturation(np.array([0.5, 1 / 11])).round(3)
    array([4.96 , 4.163])
    """
    inner = np.minimum(np.maximum(base_saturation, 1e-4), 1 - 1e-4)  # off its poles
    return 4.96 + 0.797 * np.log10(inner / (1 - inner))


def standard_saturation(at_own_ph: Array, organic_carbon: Array, clay: Array, ph: Array) -> Array:
    """The same base cations as a share of the capacity at pH 6.5 (Posch et al. 2003, eqs. 5.2 and 5.3).

    >>> standard_saturation(np.array([0.2]), np.array([2.0]), np.array([0.0]), np.array([4.0])).round(3)
    array([0.106])
    """
    own, standard = (cec_at_ph(organic_carbon, clay, at) for at in (np.clip(ph, _LOWEST_PH, STANDARD_PH), STANDARD_PH))
    return at_own_ph * np.divide(own, standard, np.ones(len(at_own_ph)), where=standard > 0)


def at_standard_ph(soils: pd.DataFrame) -> pd.DataFrame:
    """Scale each capacity that has a `cec_ph`. The base cations stay what they were, so base saturation changes."""
    if "cec_ph" not in soils or soils["cec_ph"].isna().all():
        return soils
    scaled = standard_cec(soils["cec"], soils["organic_carbon"], soils["clay"], soils["cec_ph"])
    gain = (scaled / soils["cec"]).fillna(1)
    soils = soils.assign(cec=soils["cec"] * gain)
    if "base_saturation" in soils:
        soils["base_saturation"] = np.minimum(soils["base_saturation"] / gain, 1)
    return soils.drop(columns="cec_ph")


def water_content(clay: Array) -> Array:
    """Mean water content in m³/m³: 0.04 + 0.0077·clay, at most 0.27 (Posch et al. 2003, eq. 5.8)."""
    return np.minimum(0.04 + 0.0077 * clay, 0.27)


def sulphate_capacity(al_ox: Array) -> Array:
    """Sulphate sorption capacity in meq/kg: 0.02·Al_ox (Posch et al. 2003, eq. 5.7)."""
    return 0.02 * al_ox


def exchangeable_aluminium(base_saturation: Array, coefficients: pd.DataFrame) -> Array:
    """E_Al = A + C / (1 + exp(−B·(E_Bc − M))) (Posch et al. 2003, eq. 5.5).

    The fit leaves the possible range at its ends, so Al is held to 1–99 % of the acid cations.
    """
    a, c, b, m = (coefficients[name].to_numpy() for name in "acbm")
    acid = 1 - base_saturation
    return np.clip(a + c / (1 + np.exp(-b * (base_saturation - m))), 0.01 * acid, 0.99 * acid)


def carbon_pool(organic_carbon: Array, density: Array, depth: Array) -> Array:
    """Carbon in g/m² in a layer whose depth is in metres."""
    return organic_carbon / 100 * density * 1e6 * depth


def profile_means(horizons: pd.DataFrame) -> pd.DataFrame:
    """One row per site, with the same soil mass, exchange sites and base cations (Posch et al. 2003, annex D).

    Contents are weighted by mass, and water by volume.
    """
    volume = horizons["thickness"]
    mass = volume * horizons["bulk_density"]
    weights = {
        "bulk_density": volume,
        "theta": volume,
        **dict.fromkeys(["cec", "clay", "silt", "organic_carbon", "al_ox", "carbonate"], mass),
        "base_saturation": mass * horizons["cec"],
    }

    def total(values: pd.Series) -> pd.Series:
        return values.groupby(horizons["site"], sort=False).sum()

    means = {
        name: total(horizons[name] * weight) / total(weight) for name, weight in weights.items() if name in horizons
    }
    return pd.DataFrame({"depth": total(volume), **means}).reset_index()
