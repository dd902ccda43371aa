"""Yearly wet deposition at stations, from EBAS's files of precipitation chemistry (NASA Ames 1001)."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import lru_cache
from pathlib import Path

import numpy as np
import pandas as pd

from podzol.core.errors import InputError, note, some_of
from podzol.core.quantities import M2_PER_HA, Quantity
from podzol.core.units import convert

COMPONENTS = {
    "ca_dep": "calcium",
    "mg_dep": "magnesium",
    "k_dep": "potassium",
    "na_dep": "sodium",
    "cl_dep": "chloride",
    "s_dep": "sulphate_corrected",
    "nox_dep": "nitrate",
    "nh3_dep": "ammonium",
}
LEAST_COVERAGE = 0.75
_AMOUNTS = ("precipitation_amount", "precipitation_amount_off")
# EBAS's flags of the categories invalid, missing and hidden, as of August 2019.
_NOT_VALID = frozenset(
    re.findall(
        r"\d{3}",
        "999 990 980 900 899 890 799 784 783 750 701 699 685 684 683 682 681 677 670 669 666 664 663 659 658 646 641 "
        "635 620 599 593 591 578 568 567 566 565 549 541 540 534 533 530 478 477 471 460 459 456 452 451 395 393 391 "
        "389 278 277 260 259 256 251",
    )
)
_CHECKED, _DETECTION_LIMIT, _NO_RAIN = "100", "781", "890"


@dataclass(frozen=True)
class _Samples:
    """One variable of a file, by the start and end of its samples."""

    path: Path
    station: tuple[str, float, float]
    sampler: tuple[str, str]
    component: str
    unit: str
    values: pd.Series


def yearly_deposition(paths: Sequence[Path], quantity: Quantity, origin: object) -> pd.DataFrame:
    """`site, lon, lat, year` and the quantity: the mean concentration, weighted by volume, times the year's rain."""
    if quantity.name not in COMPONENTS:
        raise InputError(f"{origin}: EBAS's files give no {quantity.name}.")
    component, every = (
        COMPONENTS[quantity.name],
        [one for path in paths for one in _read(path, path.stat().st_mtime_ns)],
    )
    amounts = _joined([one for name in _AMOUNTS for one in every if one.component == name], "mm", None)
    concentrations = _joined([one for one in every if one.component == component], "eq/m3", quantity.element)
    if not concentrations:
        held = some_of(sorted({one.component for one in every})) or "nothing of the matrix precip"
        raise InputError(f"{origin}: has no {component} in precipitation. Its files hold {held}.")
    rows, without_rain = [], []
    for (station, sampler, _), values in concentrations.items():
        # The sampler's own amounts, or else those that were taken over the same periods.
        fits = {
            key: (key[1] == sampler, key[2] == _AMOUNTS[0], shared)
            for key, rain in amounts.items()
            if key[0][0] == station[0] and (shared := len(rain.index.intersection(values.index)))
        }
        if not fits:
            without_rain.append(station[0])
            continue
        rows += [(*station, *year) for year in _years(values, amounts[max(fits, key=lambda key: fits[key])])]
    table = pd.DataFrame(rows, columns=["site", "lon", "lat", "year", quantity.name]).astype({quantity.name: float})
    short = table[table[quantity.name].isna()]
    if len(short) == len(table):
        raise InputError(
            f"{origin}: no station has {component} and precipitation_amount for {LEAST_COVERAGE:.0%} of a year. "
            "Download both components, for whole years."
        )
    if without_rain:
        note(f"{origin}: {some_of(dict.fromkeys(without_rain))} has no precipitation_amount, and is left out.")
    if len(short):
        note(
            f"{origin}: {len(short):,} of {len(table):,} station years of {component} cover under "
            f"{LEAST_COVERAGE:.0%} of the year or of its rain, and are left out: "
            f"{some_of(short['site'] + ' ' + short['year'].astype('str'), 5)}."
        )
    if any("wet" in sampler[0].lower() for _, sampler, _ in concentrations):
        note(f"{origin}: wet-only samplers count as bulk samplers, though they catch less dust.")
    return table.dropna()


def _joined(
    samples: Sequence[_Samples], unit: str, element: str | None
) -> dict[tuple[tuple[str, float, float], tuple[str, str], str], pd.Series]:
    """By station, sampler and component, over all files."""
    parts = defaultdict(list)
    for one in samples:
        try:
            values = convert(one.values.to_numpy(), one.unit, unit, element)
        except InputError as error:
            raise InputError(f"{one.path}: {one.component}: {error}.") from None
        parts[one.station, one.sampler, one.component].append(pd.Series(values, one.values.index))
    return {key: pd.concat(own).groupby(level=[0, 1]).first() for key, own in parts.items()}


def _years(concentration: pd.Series, rain: pd.Series) -> Iterator[tuple[int, float]]:
    """In eq/ha/yr; NaN for a year with too few samples. A sample belongs to the year of its middle."""
    start, end = (rain.index.get_level_values(level) for level in (0, 1))
    samples = pd.DataFrame(
        {"rain": rain, "concentration": concentration.reindex(rain.index), "days": (end - start) / pd.Timedelta(days=1)}
    ).set_axis((start + (end - start) / 2).year)
    sampled = samples.index[rain.index.isin(concentration.index)]
    for year, own in samples[samples.index.isin(sampled)].groupby(level=0):
        measured, analysed = own.dropna(subset="rain"), own.dropna()
        of_year = measured["days"].sum() / pd.Timestamp(year, 12, 31).day_of_year
        if of_year < LEAST_COVERAGE or not analysed["rain"].sum() >= LEAST_COVERAGE * measured["rain"].sum() > 0:
            yield year, np.nan
        else:
            mean = np.average(analysed["concentration"], weights=analysed["rain"])
            yield year, mean * measured["rain"].sum() / of_year / 1000 * M2_PER_HA


@lru_cache(maxsize=4096)
def _read(path: Path, changed: int) -> list[_Samples]:
    """Each ion would read all files again."""
    try:
        return list(_variables(path, path.read_text(encoding="utf-8-sig", errors="replace").splitlines()))
    except KeyError as error:
        raise InputError(f"{path}: its header lacks the line '{error.args[0].capitalize()}:'.") from error
    except (ValueError, IndexError, OverflowError) as error:
        raise InputError(f"{path}: is no EBAS file in the NASA Ames 1001 format ({error}).") from error


def _variables(path: Path, lines: Sequence[str]) -> Iterator[_Samples]:
    length, kind = map(int, lines[0].split())
    if kind != 1001:
        raise ValueError(f"it is of the format {kind}")
    count, (year, month, day) = int(lines[9]), map(int, lines[6].split()[:3])
    scales, blanks = (np.array(lines[at].split(), dtype=float) for at in (10, 11))
    names = [[part.strip() for part in line.split(",")] for line in lines[12 : 12 + count]]
    header = {
        key.strip().lower(): text.strip() for key, _, text in (one.partition(":") for one in lines[12 + count : length])
    }
    rows = [line.split() for line in lines[length:] if line.strip()]
    if odd := [number for number, row in enumerate(rows, length + 1) if len(row) != count + 1]:
        raise ValueError(f"line {odd[0]} does not hold {count + 1} values")
    cells = np.array(rows, dtype=str).reshape(-1, count + 1)
    since = pd.Timestamp(datetime(year, month, day))
    periods = pd.MultiIndex.from_arrays(
        [(since + pd.to_timedelta(cells[:, at].astype(float), "D")).round("min") for at in (0, 1)]
    )
    for at, (component, *rest) in enumerate(names):
        own = header | {key.lower(): text for key, _, text in (one.partition("=") for one in rest[1:])}
        is_mean = own.get("statistics", "") in ("", "arithmetic mean")
        if component not in (*COMPONENTS.values(), *_AMOUNTS) or own.get("matrix") != "precip" or not is_mean:
            continue
        values = cells[:, at + 1].astype(float)
        values = np.where((values == blanks[at]) | (values < 0), np.nan, values * scales[at])
        # A column of flags holds for the variables before it.
        if flagged := next((one for one in range(at, count) if names[one][0].startswith("numflag")), None):
            values = _as_flagged(values, cells[:, flagged + 1], component in _AMOUNTS)
        station = own["station code"], float(own["station longitude"]), float(own["station latitude"])
        sampler = own.get("instrument type", ""), own.get("instrument name", "")
        yield _Samples(path, station, sampler, component, rest[0] if rest else own["unit"], pd.Series(values, periods))


def _as_flagged(values: np.ndarray, numflags: np.ndarray, is_amount: bool) -> np.ndarray:
    """0.781456 holds the flags 781 and 456. A value that is the detection limit counts half."""
    kinds, kind = np.unique(numflags, return_inverse=True)
    factors = []
    for numflag in kinds:
        flags = set(re.findall(r"\d{3}", numflag.partition(".")[2] + "00"))
        is_valid = _CHECKED in flags or not (flags - {_NO_RAIN, "783"} if is_amount else flags) & _NOT_VALID
        factors.append(np.nan if not is_valid else 0.5 if _DETECTION_LIMIT in flags and not is_amount else 1)
    return values * np.array(factors)[kind]
