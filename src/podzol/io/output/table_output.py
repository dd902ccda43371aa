"""Writing tables as CSV, Parquet or xlsx."""

import re
import sys
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, TextIO

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from podzol.core.errors import InputError
from podzol.core.quantities import Array
from podzol.io.files import FORMAT_VERSION, replacing

STANDARD_OUTPUT = Path("-")
ROW_GROUP = 131_072
_MOST_SPELT = 2_000_000  # cells, which are all held as text
_XLSX_ROWS = 1_048_575
_FORMULA = r"[=+\-@]"
_NUMBER = r"[-+]?[\d.]*"


def is_layer(path: Path) -> bool:
    return path.suffix.lower() in (".gpkg", ".geoparquet")


def check_destination(path: Path, may_be_layer: bool = False) -> None:
    if (
        path != STANDARD_OUTPUT
        and path.suffix.lower() not in (".csv", ".parquet", ".xlsx")
        and not (may_be_layer and is_layer(path))
    ):
        layers = "; for points, .gpkg or .geoparquet" * may_be_layer
        raise InputError(f"{path}: the ending must be .csv, .parquet or .xlsx{layers}; or give - to print CSV.")


def check_figure_destination(path: Path) -> None:
    if path.suffix.lower() not in (".png", ".pdf", ".svg"):
        raise InputError(f"{path}: the ending must be .png, .pdf or .svg.")


def write_table(
    table: pd.DataFrame, path: Path, metadata: Mapping[str, str] | None = None, digits: int | None = None
) -> None:
    """Write by the path's ending. Parquet and xlsx keep the metadata and the format version; CSV takes `digits`."""
    check_destination(path)
    if path == STANDARD_OUTPUT:
        _write_csv(table, sys.stdout, digits)
        return
    ending = path.suffix.lower()
    if ending == ".parquet":
        write_parquet(table, path, metadata or {})
        return
    if ending == ".xlsx" and len(table) > _XLSX_ROWS:
        raise InputError(f"{path}: {len(table):,} rows do not fit on a sheet. Write .parquet or .csv.")
    # What openpyxl raises depends on the XML library that it finds.
    with replacing(path, Exception if ending == ".xlsx" else OSError) as partial:
        if ending == ".csv":
            _write_csv(table, partial, digits)
        else:
            _write_sheet(table, partial, {"podzol_format": FORMAT_VERSION, **(metadata or {})})


def _write_csv(table: pd.DataFrame, to: Path | TextIO, digits: int | None) -> None:
    table = _without_formulas(table)
    if not digits and table.size <= _MOST_SPELT:
        for at in np.flatnonzero(table.dtypes == np.float64):
            table.isetitem(at, pd.Series(_spelt(table.iloc[:, at].to_numpy()), table.index, object))
    table.to_csv(to, index=False, float_format=f"%.{digits}g" if digits else None, lineterminator="\n")


def _spelt(values: Array) -> Any:
    """As Python spells them, but six times as fast. Arrow differs only in exponents, and in whole numbers.

    >>> _spelt(np.array([0.1, 2.0, 1e-7, np.nan])).tolist()
    ['0.1', '2.0', '1e-07', '']
    """
    text = pa.array(values, from_pandas=True).cast(pa.string()).fill_null("").to_numpy(zero_copy_only=False)
    size = np.abs(values)
    is_other = (size < 1e-4) | (size >= 1e10) | (np.floor(size) == size)
    text[is_other] = list(map(repr, values[is_other].tolist()))
    return text


def write_parquet(table: pd.DataFrame, path: Path, metadata: Mapping[str, str]) -> None:
    arrow = pa.Table.from_pandas(table, preserve_index=False)
    arrow = arrow.replace_schema_metadata({**arrow.schema.metadata, "podzol_format": FORMAT_VERSION, **metadata})
    with replacing(path) as partial:
        pq.write_table(arrow, partial, ROW_GROUP, **parquet_options(arrow.schema))


def parquet_options(schema: pa.Schema) -> dict[str, Any]:
    """Floats gain nothing from a dictionary. Statistics take a third of the time, and help only to find a site."""
    others = [field.name for field in schema if not pa.types.is_floating(field.type)]
    return {"use_dictionary": others, "write_statistics": ["site"], "write_batch_size": 16_384}


def read_own_table(path: Path, columns: list[str] | None = None, site: str | None = None) -> pd.DataFrame:
    """A Parquet table that an earlier step wrote, and so needs no checks."""
    return pd.read_parquet(path, columns=columns, filters=None if site is None else [("site", "==", site)])


def _without_formulas(table: pd.DataFrame) -> pd.DataFrame:
    """Put an apostrophe before text that a spreadsheet would run. podzol's reader takes it off again."""
    guarded = {}
    for name in table.columns[[dtype.kind == "O" for dtype in table.dtypes]]:
        text = table[name].astype("str")
        risky = text.str.match(_FORMULA) & ~text.str.fullmatch(_NUMBER)
        if risky.any():
            guarded[name] = text.mask(risky, "'" + text)
    return table.assign(**guarded)


def _write_sheet(table: pd.DataFrame, path: Path, metadata: Mapping[str, str]) -> None:
    import openpyxl
    from openpyxl.cell import WriteOnlyCell

    book = openpyxl.Workbook(write_only=True)
    book.properties.description = "; ".join(f"{key}: {value}" for key, value in metadata.items())
    sheet = book.create_sheet("podzol")

    def cell(value: object) -> object:
        if pd.isna(value):
            return None
        if isinstance(value, str) or value in (float("inf"), float("-inf")):
            text = WriteOnlyCell(sheet, re.sub(r"[\x00-\x08\x0b\x0c\x0e-\x1f]", " ", str(value)))
            text.data_type = "s"
            return text
        return value

    try:
        sheet.append(list(table.columns))
        for row in table.itertuples(index=False):
            sheet.append([cell(value) for value in row])
        book.save(path)
    finally:
        with suppress(Exception):  # on a full disk, a sheet left open would print a traceback when it is collected
            sheet.close()


def column_names(path: Path) -> list[str]:
    return pq.read_schema(path).names
