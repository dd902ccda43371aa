"""Results by year and site, laid out as a table."""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np
import pandas as pd

from podzol.core.quantities import QUANTITIES, Array, Mask
from podzol.modelling.flags import flag_column

_TURNED_AT_ONCE = 1000  # sites, whose years then stay in the processor's cache


def by_site_and_year(
    sites: pd.Series,
    years: Sequence[int],
    values: Mapping[str, Array],
    flags: Mapping[str, Mask] | None = None,
) -> pd.DataFrame:
    """A row per site and year, from arrays by year and site. A flag may also be by site alone."""
    shape = (len(years), len(sites))
    table = {
        "site": sites.array.take(np.repeat(np.arange(len(sites)), len(years))),
        "year": np.tile(np.asarray(years, dtype=np.int64), len(sites)),
        **{name: _site_by_site(by_year) for name, by_year in values.items()},
    }
    if flags is not None:
        spread = {name: np.broadcast_to(rows, shape).T for name, rows in flags.items() if rows.any()}
        table["flag"] = flag_column(spread, len(years) * len(sites))
    return pd.DataFrame(table, copy=False)


def _site_by_site(by_year: Array) -> Array:
    if by_year.T.flags.c_contiguous:
        return by_year.T.ravel()
    turned = np.empty(by_year.shape[::-1], by_year.dtype)
    for first in range(0, len(turned), _TURNED_AT_ONCE):
        turned[first : first + _TURNED_AT_ONCE] = by_year[:, first : first + _TURNED_AT_ONCE].copy(order="K").T
    return turned.ravel()


def columns_of(sites: pd.DataFrame) -> dict[str, Array]:
    return {str(name): column.to_numpy() for name, column in sites.items() if name != "site"}


def with_defaults(sites: dict[str, Array], names: Iterable[str]) -> dict[str, Array]:
    """The columns, with the default or NaN for each of the named ones that is missing."""
    count = len(next(iter(sites.values())))
    defaults = {name: QUANTITIES[name].default for name in names if name not in sites}
    return sites | {
        name: np.broadcast_to(np.nan if value is None else float(value), count) for name, value in defaults.items()
    }
