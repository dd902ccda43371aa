"""Base saturation and C/N from site, climate and deposition (Posch et al. 2003, eqs. 5.4 and 5.6, table 6)."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np
import pandas as pd

from podzol.core.errors import InputError
from podzol.core.quantities import QUANTITIES, Array, Mask

Lookup = Callable[[str], Array]
LEAST_DEPOSITION = 0.1  # eq/ha/yr, the table's footnote
_LEAST_FRACTION = 0.001


@dataclass(frozen=True)
class Estimate:
    """`outside` marks the sites where a predictor was held at the end of its range."""

    values: Array
    outside: Mask


def _floored(deposition: Array) -> Array:
    return np.maximum(deposition, LEAST_DEPOSITION)


def _fraction(part: Array, whole: Array) -> Array:
    return np.clip(_floored(part) / _floored(whole), _LEAST_FRACTION, 1 - _LEAST_FRACTION)


def _nitrogen(site: Lookup) -> Array:
    return site("nox_dep") + site("nh3_dep")


def _acid(site: Lookup) -> Array:
    return site("s_dep") + _nitrogen(site)


def _bc(site: Lookup) -> Array:
    return site("ca_corrected") + site("mg_corrected") + site("k_corrected")


# Each as it is before the logarithm or logit that its name begins with.
_PREDICTORS: dict[str, Callable[[Lookup], Array]] = {
    "constant": lambda _: np.ones(1),
    "altitude": lambda site: site("altitude"),
    "ln_age": lambda site: site("age"),
    "temperature": lambda site: site("temperature"),
    "temperature_squared": lambda site: site("temperature") ** 2,
    "ln_precipitation": lambda site: np.maximum(site("precipitation"), 1),
    "ln_na": lambda site: _floored(site("na_dep")),
    "ln_n": lambda site: _floored(_nitrogen(site)),
    "ln_acid": lambda site: _floored(_acid(site)),
    "ln_bc": lambda site: _floored(_bc(site)),
    "logit_nh3_of_acid": lambda site: _fraction(site("nh3_dep"), _acid(site)),
    "logit_nh3_of_n": lambda site: _fraction(site("nh3_dep"), _nitrogen(site)),
    "logit_ca_of_bc": lambda site: _fraction(site("ca_corrected"), _bc(site)),
    "logit_mg_of_bc": lambda site: _fraction(site("mg_corrected"), _bc(site)),
}
_TRANSFORMS: dict[str, Callable[[Array], Array]] = {"ln": np.log, "logit": lambda share: np.log(share / (1 - share))}


def base_saturation(site: Lookup, coefficients: pd.DataFrame, ranges: pd.DataFrame) -> Estimate:
    """Of the mineral topsoil, at its own pH; the regression gives the logit."""
    logit = _linear_sum(site, coefficients, ranges, "base_saturation")
    return Estimate(1 / (1 + np.exp(-logit.values)), logit.outside)


def cn_ratio(site: Lookup, coefficients: pd.DataFrame, ranges: pd.DataFrame, layer: str = "cn_ratio") -> Estimate:
    """Of the mineral topsoil, or of the `cn_forest_floor`; the regression gives its logarithm."""
    ln = _linear_sum(site, coefficients, ranges, layer)
    return Estimate(np.clip(np.exp(ln.values), QUANTITIES[layer].minimum, QUANTITIES[layer].maximum), ln.outside)


def _linear_sum(site: Lookup, coefficients: pd.DataFrame, ranges: pd.DataFrame, response: str) -> Estimate:
    """Predictors are held within their `ranges`: where sea salt takes nearly all of an ion, its logit has a pole."""
    site = cache(site)
    soil, kinds = site("regression_soil"), cache(lambda name: pd.Categorical(site(name)))
    limits = {name: (low, high) for name, low, high in ranges[["predictor", "minimum", "maximum"]].to_numpy()}
    total, outside = np.zeros(len(soil)), np.zeros(len(soil), dtype=bool)
    for predictor, only_for, coefficient in coefficients[["predictor", "only_for", response]].to_numpy():
        if predictor not in _PREDICTORS:
            raise InputError(f"The reference table soil_regressions has the unknown predictor {predictor}.")
        if coefficient:
            applies = pd.isna(only_for) or (kinds("regression_soil") == only_for) | (kinds("main_species") == only_for)
            raw = _PREDICTORS[predictor](site)
            held = np.clip(raw, *limits.get(predictor, (-np.inf, np.inf)))
            total += coefficient * applies * _TRANSFORMS.get(predictor.partition("_")[0], np.asarray)(held)
            outside |= applies & (held != raw)
    return Estimate(total, outside)
