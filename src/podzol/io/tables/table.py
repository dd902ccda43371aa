"""From cells to checked columns in podzol's names and units, with every fault reported at once."""

import difflib
import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.typing import ArrayLike

from podzol.core import copies
from podzol.core.errors import InputError, note, some_of
from podzol.core.plausibility import check_reading, likely_units
from podzol.core.quantities import QUANTITIES, Array, Mask, Quantity
from podzol.core.quantities.base import ELEMENT_OF_ION
from podzol.core.settings.sources import TableFile
from podzol.core.units import convert, is_unnamed_mass
from podzol.io.tables.bad_rows import skipped_in
from podzol.io.tables.cells import (
    NO_COMPLAINTS,
    NumberReader,
    as_text,
    class_meanings,
    code_text,
    in_degrees,
    is_blank,
    squashed,
)
from podzol.io.tables.dates import read_dates
from podzol.io.tables.faults import MAX_LISTED, Faults
from podzol.io.tables.formats import Cells, read_cells
from podzol.io.tables.headers import in_full, name_and_unit, spellings
from podzol.io.tables.unread import Reading

TableLike: TypeAlias = pd.DataFrame | str | os.PathLike[str] | Cells
_SENTINELS = (-99, -999, -9999, -99999, -32768, -999.9, -9999.9, 999, 9999, 99999)
_SUMMARIES = (
    *("total", "totals", "grandtotal", "sum", "mean", "average", "median"),
    *("summe", "gesamt", "mittelwert", "somme", "moyenne", "totaal", "totale", "suma", "summa"),
)
_TELLING_COLUMNS = {"deposition table": "year"}  # by which its sheet is found in a workbook
_AS_CHECKED = {"text": "str", "number": "float64", "integer": "float64"}  # copies of these need no second check
_SIDES = {"lon": "EW", "lat": "NS"}


class Table:
    """A table under inspection. `take` the columns that are needed, `refuse` rows, then `finish`."""

    def __init__(self, source: TableLike, name: str = "", renamed: Mapping[str, str] | None = None) -> None:
        """`renamed` maps podzol's names to the table's own headers. A table with a `name` tells what is not read."""
        copies.record(source, self)
        if isinstance(source, pd.DataFrame):
            source = Cells.of(source, name or "table")
        elif not isinstance(source, Cells):
            source = read_cells(Path(source), None, _TELLING_COLUMNS.get(name, ""))
        self.origin = source.origin
        self._cells, self.has_semicolons = source.frame, source.has_semicolons
        self._renamed = renamed or {}
        self._names = [squashed(in_full(header)) for header in self._cells]
        self._faults = Faults(self.origin)
        self._defaults: list[str] = []
        self.is_users = True
        self._refused: dict[str, pd.Series] = {}
        self._reading = Reading(self.origin, [str(header) for header in self._cells])
        self._missing: list[str] = []
        self._made: set[str] = set()
        self.derivable: Sequence[str] = ()  # columns that `podzol inputs` would give
        self.is_read_only = False  # whether nothing will write into its columns, so that a constant one takes no room
        self.has_whole_sites = False  # whether a bad row spoils the others of its site
        if skipped := skipped_in(self.origin):
            self._cells = self._cells[~self._cells.index.isin(list(skipped))]
        if not source.is_plain:
            self._leave_out_totals()
        self._numbers = NumberReader(self._cells, source.has_semicolons)
        self.columns = pd.DataFrame(index=self._cells.index)
        if self._cells.empty:
            raise InputError(f"{self.origin}: has no rows below its header.")
        if name:
            self._reading.watch()

    @classmethod
    def of(cls, source: TableFile, renamed: Mapping[str, str] | None = None) -> "Table":
        """A table in the config, with its column mapping and selection."""
        if (sampled := copies.current()) and (cells := sampled.cells_of(source)):
            return cls(cells)
        table = cls(read_cells(source.path, source.sheet), renamed={**source.columns, **(renamed or {})})
        table.keep_rows(source.select)
        copies.record(source, table)
        return table

    @classmethod
    def own(cls, frame: pd.DataFrame, origin: object) -> "Table":
        """A table that podzol made itself, whose defaults and ranges are no news to its user."""
        table = cls(replace(Cells.of(frame, str(origin)), is_plain=True))
        table.is_users = False
        return table

    def _leave_out_totals(self) -> None:
        at = next(iter(self._positions(QUANTITIES["site"])), 0)
        while len(self._cells) > 1 and self._names and squashed(last := self._cells.iloc[-1, at]) in _SUMMARIES:
            note(f"{self.origin}, row {self._cells.index[-1]}: '{last}' is taken to sum up the others, and left out.")
            self._cells = self._cells.iloc[:-1]

    @property
    def headers(self) -> list[str]:
        return [name_and_unit(header)[0] for header in self._cells]

    def only(self, rows: ArrayLike) -> "Table":
        """A fresh inspection of some rows, which keep their numbers."""
        table = Table(
            Cells(self._cells[np.asarray(rows, dtype=bool)], self.origin, is_plain=True), renamed=self._renamed
        )
        table._numbers, table.is_users, table._reading = self._numbers, self.is_users, self._reading
        copies.record(self, table)
        return table

    def has(self, wanted: str | Quantity) -> bool:
        quantity = QUANTITIES.get(wanted) or Quantity(wanted, wanted) if isinstance(wanted, str) else wanted
        return quantity.name in (*self._renamed, *self._made) or bool(self._positions(quantity))

    def keep_rows(self, selection: Mapping[str, Any]) -> None:
        """Keep the rows where each column has a value, one of a list, or lies between `min` and `max`."""
        for name, wanted in selection.items():
            positions = self._positions(Quantity(name, name))
            if not positions:
                raise InputError(f"{self.origin}: has no column '{name}' to select rows by.")
            self._reading.taken.update(positions)
            column = self._cells.iloc[:, positions[0]]
            if isinstance(wanted, Mapping):
                values, _ = self._numbers.read(column)
                kept = (values >= wanted.get("min", -np.inf)) & (values <= wanted.get("max", np.inf))
            else:
                choices = [code_text(one) for one in (wanted if isinstance(wanted, list) else [wanted])]
                kept = as_text(column).map(code_text).isin(choices).to_numpy()
            self._cells, self.columns = self._cells[kept], self.columns[kept]
            if self._cells.empty:
                raise InputError(f"{self.origin}: no row is left with {name} = {wanted}. Check `select`.")

    def take(self, required: Iterable[str | Quantity] = (), optional: Iterable[str | Quantity] = ()) -> None:
        """Read columns. A blank in an optional one takes its default, or stays missing."""
        for is_required, wanted in ((True, required), (False, optional)):
            for quantity in (QUANTITIES[one] if isinstance(one, str) else one for one in wanted):
                if quantity.name not in self.columns:
                    self.columns[quantity.name] = self._read(quantity, is_optional=not is_required)
                if is_required:
                    self.require(quantity, True)
                elif quantity.default is not None:
                    self.fill(quantity.name, quantity.default)

    def take_as_given(self, wanted: Iterable[str | Quantity]) -> None:
        """Read those of the columns that the table has, and leave their blanks missing."""
        for quantity in (QUANTITIES[one] if isinstance(one, str) else one for one in wanted):
            if quantity.name not in self.columns and self.has(quantity):
                self.columns[quantity.name] = self._read(quantity)

    def unread(self) -> list[str]:
        """The headers of the columns that have not been taken."""
        return self._reading.unread

    def tell_unread(self) -> None:
        self._reading.tell()

    def pass_over(self, names: Iterable[str]) -> None:
        """Columns that are expected, and of no use."""
        self._reading.taken.update(at for name in names for at in self._positions(Quantity(name, name)))

    def take_sum(self, total: str, parts: Sequence[Quantity]) -> None:
        """Where a total is not given, it is the sum of its parts, if the table has them all."""
        self.take_as_given([total])
        if all(map(self.has, parts)):
            self.take_as_given(parts)
            summed = self.columns[[part.name for part in parts]].sum(axis=1, skipna=False)
            self.put(total, self.columns[total].fillna(summed) if total in self.columns else summed)

    def put(self, name: str, values: ArrayLike) -> None:
        """A column that follows from others, and counts as given."""
        self.columns[name] = values
        self._made.add(name)

    def as_typed(self) -> pd.DataFrame:
        """All cells, under the table's own headers."""
        return self._cells

    def take_with_gaps(self, quantity: Quantity) -> None:
        """Read a column that must be there, but may have blanks."""
        self.require(quantity, not self._positions(quantity))

    def fill(self, name: str, default: Any, rows: ArrayLike = True) -> None:
        """Give blanks a default. The user is told, unless a column that is not there simply counts as nothing."""
        blank = self.columns[name].isna().to_numpy() & np.asarray(rows, dtype=bool)
        if blank.all() and self.columns[name].dtype.kind == "f":
            self.columns[name] = self._constant(default)
        elif blank.any():
            self.columns[name] = self.columns[name].mask(blank, default)
        if isinstance(default, bool):
            self.columns[name] = self.columns[name].astype(bool)
        if blank.any() and (default or self.has(name)):
            self._defaults.append(f"{name} = {default}" + ("" if blank.all() else f" in {blank.sum():,} rows"))

    def require(self, wanted: str | Quantity, rows: ArrayLike, why: str = "") -> None:
        """Insist on a value in some rows."""
        quantity = QUANTITIES[wanted] if isinstance(wanted, str) else wanted
        name = quantity.name
        if name not in self.columns:
            self.columns[name] = self._read(quantity)
        if not np.any(rows) or (not self.columns[name].hasnans and (copies.current() or self._positions(quantity))):
            return
        blank = self.columns[name].isna() & ~self._refused.get(name, np.False_)
        self._missing += [name] * bool((blank & rows).any())
        if self._positions(quantity) or name in self._made:
            self.refuse(blank & rows, name, f"is blank{why}; allowed: {quantity.allowed}")
            return
        if name in self._renamed:  # reading it has reported it
            return
        close = difflib.get_close_matches(name, [str(one) for one in self._cells], 3, 0.75)
        hint = "".join(f" Is it '{one}'?" for one in [one for one in close if one not in QUANTITIES][:1])
        self._faults.add(f"column {name}: is missing{why} ({quantity.description}; {quantity.allowed}).{hint}")

    def refuse(self, rows: ArrayLike, column: str, cause: str | pd.Series) -> None:
        """Note a fault in some rows; a Series gives each row's own cause."""
        self._faults.add_rows(self._cells.index[np.asarray(rows, dtype=bool)], column, cause)

    def refuse_repeats(self, *key: str) -> None:
        keys = self.columns[list(key)]
        if copies.current() or (len(key) == 1 and _are_distinct(keys[key[0]])):
            return
        repeated = keys.duplicated() & keys[key[-1]].notna()
        if repeated.any():
            rows = pd.Series(keys.index, keys.index)
            first = rows.groupby([keys[name] for name in key], dropna=False).transform("first")
            shown = keys[repeated].head(MAX_LISTED).astype("str").map(code_text).agg(", ".join, axis=1)
            cause = "'" + shown + "' is a duplicate of row " + first[shown.index].astype("str")
            self.refuse(
                repeated,
                " and ".join(key),
                cause.reindex(keys.index[repeated]).fillna("is a duplicate") + "; each may stand once",
            )

    def finish(self) -> pd.DataFrame:
        """The checked columns, or one error with all that is wrong."""
        if self._faults:
            advice = [f"The table's columns are: {some_of(self._cells.columns, 40)}"] * self._faults.misses_columns
            if derivable := [name for name in self.derivable if name in self._missing]:
                advice.append(f"`podzol inputs` derives {some_of(derivable)} for sites that have a lon and a lat.")
            sites = self.columns.get("site", pd.Series(np.nan, self.columns.index, "str"))
            raise self._faults.error(sites, advice, self.has_whole_sites)
        if self._defaults and self.is_users:
            note(f"{self.origin}: defaults taken: {', '.join(self._defaults)}.")
        return self.columns.reset_index(drop=True)

    def _positions(self, quantity: Quantity) -> list[int]:
        if own := self._renamed.get(quantity.name):
            wanted = squashed(name_and_unit(own)[0])
            return [at for at, header in enumerate(self._cells) if squashed(name_and_unit(header)[0]) == wanted]
        names = spellings(quantity)
        if not (found := [at for at, name in enumerate(self._names) if name in names]):
            self._reading.absent[quantity.name] = quantity
        return [at for at in found if self._names[at] == squashed(quantity.name)] or found

    def _constant(self, value: float) -> pd.Series:
        values = np.broadcast_to(float(value), len(self._cells))
        return pd.Series(values, self._cells.index, copy=not self.is_read_only)

    def _absent(self, quantity: Quantity, is_optional: bool) -> pd.Series:
        """Blanks, made without a Python object for each row. A switch that is off by default needs no filling."""
        index = self._cells.index
        if quantity.kind in ("text", "class"):
            return pd.Series(pd.array(pa.nulls(len(index), pa.large_string()), dtype="str"), index)
        if quantity.kind == "switch":
            is_off = is_optional and quantity.default is False
            return pd.Series(False, index) if is_off else pd.Series(np.nan, index, dtype=object)
        return pd.Series(np.nan, index, dtype="datetime64[s]") if quantity.kind == "date" else self._constant(np.nan)

    def _read(self, quantity: Quantity, is_optional: bool = False) -> pd.Series:
        positions = self._positions(quantity)
        self._reading.taken.update(positions)
        if len(positions) > 1:
            headers = some_of(f"'{self._cells.columns[at]}'" for at in positions)
            self._faults.add(f"column {quantity.name}: stands twice, as {headers}; keep one")
        if not positions:
            if quantity.name in self._renamed:
                self._faults.add(f"column {self._renamed[quantity.name]}: is missing, but is named as {quantity.name}")
            return self._absent(quantity, is_optional)
        column = self._cells.iloc[:, positions[0]]
        if copies.current() and column.name == quantity.name and column.dtype == _AS_CHECKED.get(quantity.kind, "?"):
            return column
        if quantity.kind == "text":
            text = as_text(column)
            return text.mask(text == "")
        if quantity.kind in ("class", "switch"):
            values, complaints = _classes(column, quantity)
        elif quantity.kind == "date":
            values, complaints = read_dates(column)
        else:
            values, complaints = self._numbers_of(column, quantity)
        if complaints.empty:
            return values
        refused = self._refused[quantity.name] = pd.Series(self._cells.index.isin(complaints.index), self._cells.index)
        self.refuse(refused, quantity.name, complaints + f"; allowed: {quantity.allowed}")
        return values.mask(refused)

    def _numbers_of(self, column: pd.Series, quantity: Quantity) -> tuple[pd.Series, pd.Series]:
        header, own_unit = name_and_unit(column.name)
        below = np.zeros(len(column), dtype=bool)
        if quantity.has_detection_limit and column.dtype.kind == "O":
            below = as_text(column).str.startswith("<").to_numpy() & ~is_blank(as_text(column)).to_numpy()
            column = column.mask(below, as_text(column).str.lstrip("<= "))
        if quantity.name in _SIDES and column.dtype.kind == "O":
            column = in_degrees(column, _SIDES[quantity.name]).rename(column.name)
        typed, complaints = self._numbers.read(column)
        if below.any():
            typed = np.where(below, typed / 2, typed)
            note(f"{self.origin}: {below.sum():,} values of {header} are below a limit, and count as half of it.")
        values = typed
        if unit := name_and_unit(self._renamed.get(quantity.name, ""))[1] or own_unit:
            element = quantity.element
            try:
                if element in ELEMENT_OF_ION and squashed(header) in map(squashed, quantity.aliases):
                    element = ELEMENT_OF_ION[element]
                elif element in ELEMENT_OF_ION and is_unnamed_mass(unit):
                    note(
                        f"{self.origin}: {column.name} is read as the mass of {element}. "
                        f"If it is that of the element, say so in the unit, as mg {ELEMENT_OF_ION[element]}/L."
                    )
                values = convert(typed, unit, quantity.unit, element)
            except InputError as error:
                self._faults.add(f"column {column.name}: {error}")
                return pd.Series(typed, column.index), complaints
        wrong = (values < quantity.minimum) | (values > quantity.maximum) | np.isinf(values)
        if quantity.choices:
            wrong |= ~np.isin(values, quantity.choices) & ~np.isnan(values)
        if self.is_users or wrong.any():
            self._doubt_unit(header, quantity, unit, values, wrong, np.isfinite(values) & ~np.isin(typed, _SENTINELS))
        found = [complaints]
        if wrong.any():
            causes = pd.Series("is out of range", column.index[wrong], dtype="str")
            causes[np.isin(typed[wrong], _SENTINELS)] = "looks like a code for missing: leave the cell empty"
            found.append(pd.Series(typed[wrong], causes.index).map("{:.10g} ".format).astype("str") + causes)
        if quantity.kind == "integer" and (fractional := (np.floor(values) < values) & ~wrong).any():
            found.append("'" + as_text(column[fractional]) + "' is not a whole number")
        return pd.Series(values, column.index), pd.concat(found) if len(found) > 1 else complaints

    def _doubt_unit(
        self, header: str, quantity: Quantity, unit: str | None, values: Array, wrong: Mask, is_value: Mask
    ) -> None:
        to_state = f"write the header as '{header} [{{unit}}]'"
        if not wrong[is_value].any() and self.is_users:
            check_reading(self.origin, quantity, values[is_value], unit, to_state, is_described=False)
        elif (
            not unit
            and 2 * wrong[is_value].sum() > is_value.sum()
            and (likely := likely_units(values[is_value], quantity))
        ):
            self._faults.add(f"column {header}: Is it in {likely[0]}? Then {to_state.replace('{unit}', likely[0])}.")


def _are_distinct(column: pd.Series) -> bool:
    """By sorting, which takes a fifth of the memory that hashing does."""
    ordered = column.dropna().sort_values().array
    return not (ordered[1:] == ordered[:-1]).any()


def rename_where_present(tables: Sequence[Table], renamed: Mapping[str, str]) -> None:
    """Give each of several tables those of the names whose header it has."""
    for name, header in renamed.items():
        holders = [table for table in tables if squashed(name_and_unit(header)[0]) in map(squashed, table.headers)]
        if not holders:
            raise InputError(
                f"{some_of(table.origin for table in tables)}: has no column '{header}', which is named as {name}."
            )
        for table in holders:
            table._renamed = {**table._renamed, name: header}


def _classes(column: pd.Series, quantity: Quantity) -> tuple[pd.Series, pd.Series]:
    meanings = class_meanings(quantity)
    codes, spellings = pd.factorize(column, use_na_sentinel=False)
    meant = [meanings.get(squashed(spelling)) for spelling in as_text(pd.Series(spellings))]
    values = pd.Series(meant, dtype=object if quantity.kind == "switch" else "str").iloc[codes].set_axis(column.index)
    if None not in meant:
        return values, NO_COMPLAINTS
    unread = as_text(column[values.isna()])
    return values, "'" + unread[~is_blank(unread)] + "' is not known"
