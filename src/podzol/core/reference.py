"""The papers' lookup tables. Each is a CSV file in a folder `tables`, and a user can replace any of them."""

from collections.abc import Collection, Iterable, Mapping
from functools import cache
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from podzol.core.errors import InputError, some_of
from podzol.core.project_files import TABLE_FILES

_NO_SOILS = ("GL", "ND")  # FAO's glaciers and no data
_GROUPS_OF_1990 = ("CH", "CL", "LP", "LV", "PH", "PL")  # other soils than Ch, Cl, Lp, Lv, Ph and Pl


@cache
def built_in(name: str) -> pd.DataFrame:
    return pd.read_csv(TABLE_FILES[name], keep_default_na=False, na_values=[""])


class Reference:
    """The tables of one run: the user's where given, else the built-in ones.

    A workflow step sees only the tables that it `declared`, since only those make it rerun.
    """

    def __init__(
        self, replaced: Mapping[str, pd.DataFrame] | None = None, declared: Collection[str] = tuple(TABLE_FILES)
    ) -> None:
        self._replaced = replaced or {}
        self._declared = declared

    def __getitem__(self, name: str) -> pd.DataFrame:
        if name not in self._declared:
            raise KeyError(f"reference.{name} is used but not declared")
        return self._replaced[name] if name in self._replaced else built_in(name)

    def is_replaced(self, name: str) -> bool:
        return name in self._replaced

    def rows(self, name: str, **keys: ArrayLike) -> pd.DataFrame:
        """The row of a table for each element of the keys.

        >>> Reference().rows("drainage", drainage=["poor", "well"])["f_denitrification"].tolist()
        [0.7, 0.1]
        """
        return self[name].iloc[self._positions(name, keys)].reset_index(drop=True)

    def lookup(self, name: str, column: str, **keys: ArrayLike) -> NDArray[Any]:
        return self[name][column].to_numpy()[self._positions(name, keys)]

    def _positions(self, name: str, keys: Mapping[str, ArrayLike]) -> NDArray[np.intp]:
        """Each distinct combination is looked up once."""
        listed = _combinations(self[name][key].to_numpy() for key in keys)
        known = {combination: position for position, combination in enumerate(listed)}
        if len(known) < len(listed):
            repeated = [one for position, one in enumerate(listed) if known[one] != position]
            raise InputError(f"The reference table {name} repeats {_keys(keys, repeated)}.")
        columns = np.broadcast_arrays(*keys.values())
        case = np.zeros(len(columns[0]), dtype=np.intp)
        for column in (column for column in columns if column.strides[0]):  # the others hold one value
            codes, distinct = pd.factorize(column)
            case = pd.factorize(case * (len(distinct) + 1) + codes + 1)[0]
        example = np.empty(case.max(initial=-1) + 1, dtype=np.intp)
        example[case] = np.arange(len(case))
        wanted = _combinations(column[example] for column in columns)
        if lacking := [one for one in wanted if one not in known]:
            raise InputError(
                f"The reference table {name} has no row for {_keys(keys, lacking)}. "
                f"Correct the input, or give your own table under reference.{name} in the config."
            )
        return np.array([known[one] for one in wanted], dtype=np.intp)[case]

    def soil_types_as_listed(self, soil_types: pd.Series) -> pd.Series:
        """Symbols in capitals or small letters as FAO 1974 writes them, unless they may be another legend's.

        >>> Reference().soil_types_as_listed(pd.Series(["PO", "bd", "GL"])).tolist()
        ['Po', 'Bd', 'GL']
        """
        listed = set(self["soil_types"]["soil_type"])
        codes = set(soil_types.dropna()) - listed - set(_NO_SOILS)
        meant = {code for code in codes if (code.isupper() or code.islower()) and code.capitalize() in listed}
        if meant <= set(_GROUPS_OF_1990):
            return soil_types
        return soil_types.replace({code: code.capitalize() for code in meant})

    def check_soil_types(self, soil_types: ArrayLike, origin: str) -> None:
        listed = set(self["soil_types"]["soil_type"])
        if unknown := [code for code in pd.Series(soil_types).dropna().unique() if code not in listed]:
            raise InputError(
                f"{origin}: the soil type {some_of(unknown)} is not known. Use an FAO 1974 code such as Po or Bd, "
                "list it under sources.soil.not_soil, or add it to reference.soil_types."
            )

    def by_soil_type(self, name: str, column: str, soil_types: ArrayLike) -> NDArray[Any]:
        """Look up soil types; a subtype that this table lacks takes its longest prefix there.

        >>> Reference().by_soil_type("parent_materials", "parent_material", ["Bds"]).tolist()
        ['acidic']
        """
        listed = set(self[name]["soil_type"])
        positions, codes = pd.factorize(np.asarray(soil_types, dtype=object))
        if "soil_types" in self._declared:
            self.check_soil_types([code for code in codes if code not in listed], "A site")
        prefixes = [
            next((code[:end] for end in range(len(code), 0, -1) if code[:end] in listed), code) for code in codes
        ]
        return self.lookup(name, column, soil_type=np.array(prefixes, dtype=object))[positions]


def _combinations(columns: Iterable[NDArray[Any]]) -> list[tuple[Any, ...]]:
    """All blanks become the same NaN, which a dictionary finds."""
    return list(zip(*([np.nan if pd.isna(one) else one for one in column.tolist()] for column in columns), strict=True))


def _keys(names: Iterable[str], combinations: Iterable[tuple[Any, ...]]) -> str:
    return f"{'/'.join(names)} {some_of('/'.join(map(str, key)) for key in dict.fromkeys(combinations))}"
