"""From the values of a class map to their names: through a legend or attribute table, then through `classes`."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from functools import cache
from itertools import chain
from pathlib import Path
from xml.etree import ElementTree

import pandas as pd

from podzol.core.errors import InputError, note
from podzol.core.quantities import Quantity
from podzol.core.settings.sources import ClassMap
from podzol.core.spelling import plain_spelling, spelt_as
from podzol.io.tables.cells import code_text, squashed
from podzol.io.tables.table import Table

_NO_LABELS = ("value", "count", "histogram", "oid", "objectid", "rowid", "red", "green", "blue", "alpha", "opacity")


def nodata_of(nodata: list[str] | str) -> list[str]:
    return [code_text(code) for code in ([nodata] if isinstance(nodata, str) else nodata)]


class Labels(Collection[str]):
    """Gathered only when they are asked for, since a large map is slow to go through."""

    def __init__(self, *sources: Iterable[str]) -> None:
        self._all = cache(lambda: set(chain(*sources)))

    def __contains__(self, label: object) -> bool:
        return label in self._all()

    def __iter__(self) -> Iterator[str]:
        return iter(self._all())

    def __len__(self) -> int:
        return len(self._all())


class ClassNames:
    """`matched` gathers the keys of `classes` that have named a value. `held` are the labels that the map can have."""

    def __init__(self, source: ClassMap, origin: str, rasters: Sequence[Path]) -> None:
        self._origin, self._is_strict = origin, source.legend is not None
        self._renamed = {code_text(code): name for code, name in source.classes.items()}
        self._nodata = nodata_of(source.nodata)
        self._legend = _legend(source)
        self.held: Collection[str] = {*self._legend, *self._legend.values()}
        self.matched: set[str] = set()
        self.any_case = False
        if self._renamed and not self._legend:
            self._use_attributes(rasters)

    def _use_attributes(self, rasters: Sequence[Path]) -> None:
        """If `classes` names none of a raster's values, it may mean a column of its attribute table."""
        tables = [_attribute_table(path) for path in rasters]
        if not tables or any("value" not in table for table in tables):
            return
        table = pd.concat(tables).dropna(axis=1)
        self.held = set(table["value"])
        if spelt_as(self.held, self._renamed):
            return
        hits = {name: len(spelt_as(table[name], self._renamed)) for name in table if squashed(name) not in _NO_LABELS}
        if not any(hits.values()):
            return
        column = max(hits, key=lambda name: hits[name])
        if (table.groupby("value")[column].nunique() > 1).any():
            raise InputError(f"{self._origin}: its parts give one value several {column}. Recode them alike.")
        note(f"{self._origin}: `classes` names the column {column} of its attribute table, which is used.")
        self._legend = dict(zip(table["value"], table[column], strict=True))
        self.held = {*self.held, *table[column]}

    @property
    def unmapped(self) -> set[str]:
        """A raster's values that mean no data."""
        return {*self._nodata, *(code for code in self._legend if not self.is_mapped(code))}

    def is_mapped(self, code: str) -> bool:
        return not self._nodata or not any(self._key(one, self._nodata) for one in (code, self.label(code)))

    def label(self, code: str) -> str:
        return self._legend.get(code, code)

    def name(self, code: str) -> str:
        key = self._key(self.label(code), self._renamed) or self._key(code, self._renamed)
        if key is not None:
            self.matched.add(key)
            return self._renamed[key]
        if self._is_strict and code not in self._legend:
            raise InputError(f"{self._origin}: the value {code} is not in its legend. Add it, or give it as `nodata:`.")
        return self.label(code)

    def _key(self, label: str, keys: Collection[str]) -> str | None:
        """A key that the map holds as it is stands for no other spelling, unless `any_case`."""
        if label in keys:
            return label
        alike = {key for key in keys if plain_spelling(key) == plain_spelling(label)}
        open_keys = [key for key in alike if self.any_case or key not in self.held]
        return open_keys[0] if len(open_keys) == 1 else None


def _legend(source: ClassMap) -> dict[str, str]:
    if source.legend is None:
        return {}
    if isinstance(source.legend, dict):
        return {code_text(value): code_text(label) for value, label in source.legend.items()}
    table = Table(source.legend.path)
    value, label = source.legend.value, source.legend.label
    table.take([Quantity(name, "named in the config", kind="text") for name in (value, label)])
    table.refuse_repeats(value)
    rows = table.finish()
    return dict(zip(map(code_text, rows[value]), map(code_text, rows[label]), strict=True))


def _attribute_table(raster: Path) -> pd.DataFrame:
    """ArcGIS's or GDAL's, as text, with the pixels' own in the column `value`. Empty if there is none."""
    table = pd.DataFrame()
    if (path := _beside(raster, [".vat.dbf", ".VAT.DBF"])) is not None:
        from podzol.io.maps.vector_files import read_attributes  # geopandas is slow to import

        table = read_attributes(path)
    elif (path := _beside(raster, [".aux.xml"])) is not None:
        try:
            stored = ElementTree.parse(path).find(".//GDALRasterAttributeTable")
        except ElementTree.ParseError:
            stored = None
        if stored is not None:
            names = [field.findtext("Name") for field in stored.iter("FieldDefn")]
            rows = [dict(zip(names, (cell.text for cell in row), strict=False)) for row in stored.iter("Row")]
            table = pd.DataFrame(rows)
    return table.map(code_text).rename(columns=lambda name: "value" if squashed(name) == "value" else name)


def _beside(raster: Path, endings: Iterable[str]) -> Path | None:
    paths = (raster.with_name(start + ending) for ending in endings for start in (raster.name, raster.stem))
    return next((path for path in paths if path.is_file()), None)
