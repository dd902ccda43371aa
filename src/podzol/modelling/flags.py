"""The `flag` column: what is special about a row, in words."""

from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd

from podzol.core.quantities import Mask


def flag_column(flags: Mapping[str, Mask], count: int) -> pd.Categorical:
    """The names of the flags that are set in each row, separated by spaces.

    >>> list(flag_column({"dry": np.array([True, False]), "cold": np.array([True, False])}, 2))
    ['dry cold', '']
    """
    masks = {name: np.asarray(rows, dtype=bool) for name, rows in flags.items() if np.any(rows)}
    bits = np.zeros(count, np.min_scalar_type(2 ** len(masks) - 1))
    for bit, mask in enumerate(masks.values()):
        own = bits.reshape(mask.shape)
        own |= mask * np.array(1 << bit, bits.dtype)
    codes, cases = pd.factorize(bits)
    labels = [" ".join(name for bit, name in enumerate(masks) if case >> bit & 1) for case in cases.tolist()]
    return pd.Categorical.from_codes(codes, labels or [""], validate=False)


def has_flag(column: pd.Series, name: str) -> Mask:
    codes, labels = pd.factorize(column.astype("str").fillna(""))
    return np.array([name in label.split() for label in labels])[codes]


def flag_counts(column: pd.Series, weights: pd.Series | None = None) -> dict[str, float]:
    """How many rows, or how much of their weight, each flag is set in."""
    by_label = column.value_counts() if weights is None else weights.groupby(column.to_numpy()).sum()
    totals: dict[str, float] = {}
    for label, amount in by_label.items():
        for name in str(label).split():
            totals[name] = totals.get(name, 0) + amount
    return {name: total for name, total in sorted(totals.items()) if total}


def only_if_measured(sites: pd.DataFrame, names: Iterable[str]) -> pd.DataFrame:
    """Blank the derived values of some inputs, for a method that derives them in its own way."""
    origins = [sites[column] for column in ("measured", "mapped") if column in sites]
    return sites.assign(
        **{
            name: sites[name].where(np.any([has_flag(origin, name) for origin in origins], axis=0))
            for name in names
            if name in sites
        }
    )
