"""Parquet tables that are read and written in parts, so that their size does not decide the memory needed."""

import tempfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.dataset as ds
import pyarrow.parquet as pq
from pyarrow.fs import LocalFileSystem

from podzol.core.errors import InputError
from podzol.core.quantities import QUANTITIES, Array
from podzol.io.files import FORMAT_VERSION, replacing
from podzol.io.output.table_output import ROW_GROUP, column_names, parquet_options
from podzol.spatial.statistics import Groups

_BYTES_AT_ONCE = 400_000_000
_LABELS = pa.dictionary(pa.int32(), pa.string())


def row_count(path: Path) -> int:
    return pq.read_metadata(path).num_rows


def in_parts(path: Path, columns: list[str] | None = None, rows: range | None = None) -> Iterator[pa.Table]:
    """The row groups that hold some rows, cut to these. One scan of them all would hold all that it has read."""
    file = ds.ParquetFileFormat().make_fragment(str(path), LocalFileSystem())  # ds.dataset would read the footer twice
    rows, start = rows or range(file.metadata.num_rows), 0
    for group in file.row_groups:
        first, last = max(rows.start, start), min(rows.stop, start + group.num_rows)
        if first < last:
            yield file.subset(row_group_ids=[group.id]).to_table(columns=columns).slice(first - start, last - first)
        start += group.num_rows


def read_rows(path: Path, rows: range, columns: list[str] | None = None) -> pd.DataFrame:
    return pa.concat_tables(in_parts(path, columns, rows)).to_pandas()


def groups_of(path: Path, sites: pd.DataFrame, by: list[str]) -> Groups:
    """The sites, of which only the areas are at hand, grouped by some columns of their table."""
    return Groups(sites, by, (part.to_pandas() for part in in_parts(path, by)))


def years_of(path: Path, site_count: int) -> list[int]:
    """Result tables hold every site in every year, site by site."""
    dated_by: list[str] = [name for name in ("year", "target_year") if name in column_names(path)]
    return read_rows(path, range(row_count(path) // site_count), dated_by[:1]).iloc[:, 0].tolist() if dated_by else []


class Rows:
    """Rows of a value per site, which are filled some sites at a time. Many wait in a temporary file."""

    def __init__(self, count: int, site_count: int, dtype: type = float) -> None:
        self._count, self._site_count, self._dtype = count, site_count, np.dtype(dtype)
        fits = count == 1 or count * site_count * self._dtype.itemsize <= _BYTES_AT_ONCE
        self._held: Array = np.empty((count if fits else 0, site_count), dtype)
        self._file = None if fits else tempfile.TemporaryFile()  # noqa: SIM115 (reading closes it)

    def put(self, row: int, first_site: int, values: Array) -> None:
        if self._file is None:
            self._held[row, first_site : first_site + len(values)] = values
            return
        try:
            self._file.seek((row * self._site_count + first_site) * self._dtype.itemsize)
            self._file.write(values.astype(self._dtype).data)
        except OSError as error:
            raise InputError(
                f"{tempfile.gettempdir()}: cannot be written: {error.strerror}. Set TMPDIR to another folder."
            ) from error

    def __iter__(self) -> Iterator[Array]:
        """Once."""
        if self._file is None:
            yield from self._held
            return
        with self._file as file:
            file.seek(0)
            for _ in range(self._count):
                yield np.fromfile(file, self._dtype, self._site_count)


def year_by_year(path: Path, key: str, site_count: int, year_count: int, wanted: Sequence[int] = ()) -> Iterator[Array]:
    """A column by site, in each year or in those at some positions. The key `case=safe` is 1 where `case` is safe.

    `flag=calcareous` is 1 where that is among the flags. Classes are numbered from 1.
    """
    name, _, category = key.partition("=")
    wanted = wanted or range(year_count)
    rows, start = Rows(len(wanted), site_count, bool if category else float), 0
    for part in in_parts(path, [name]):
        values = _numbers(part[name].combine_chunks(), name, category)
        for row, position in enumerate(wanted):
            skipped = (position - start) % year_count
            rows.put(row, (start + skipped) // year_count, values[skipped::year_count])
        start += len(values)
    return (row.astype(float, copy=False) for row in rows)


def _numbers(column: pa.Array, name: str, category: str) -> Array:
    is_class = name in QUANTITIES and QUANTITIES[name].kind == "class"
    if not (category or is_class):
        return column.cast(pa.float64(), safe=False).to_numpy(zero_copy_only=False)
    codes, labels = coded(column)
    if name == "flag":
        by_label = [category in str(label).split() for label in labels]
    elif category:
        by_label = [label == (int(category) if isinstance(label, int) else category) for label in labels]
    else:
        numbers = {choice: code for code, choice in enumerate(QUANTITIES[name].choices, 1)}
        return np.array([numbers.get(label, np.nan) for label in labels]).take(codes)
    return np.array(by_label).take(codes)


def coded(column: pa.Array) -> tuple[Array, list[Any]]:
    """The position of each value among the distinct ones, of which the last is None."""
    column = column.dictionary_encode()
    return column.indices.fill_null(len(column.dictionary)).to_numpy(), [*column.dictionary.to_pylist(), None]


def _writer(path: Path, schema: pa.Schema, metadata: Mapping[str, str]) -> pq.ParquetWriter:
    described = schema.with_metadata({"podzol_format": FORMAT_VERSION, **metadata})
    return pq.ParquetWriter(path, described, **parquet_options(schema))


def join_files(parts: Sequence[Path], path: Path, metadata: Mapping[str, str]) -> None:
    """One below the other. A column that some parts lack, or have no value in, is blank there."""
    schemas = [pq.read_schema(part) for part in parts]
    fields: dict[str, pa.Field] = {}
    for field in (field for schema in schemas for field in schema):
        known = fields.setdefault(field.name, field)
        if known.type != field.type:  # a column of blanks passes for numbers
            fields[field.name] = max(
                known,
                field,
                key=lambda one: (not pa.types.is_null(one.type), _is_text(one), pa.types.is_floating(one.type)),
            )
    schema = pa.schema(fields.values())
    with replacing(path) as partial, _writer(partial, schema, metadata) as writer:
        for piece in (piece for part in parts for piece in in_parts(part)):
            blank = pa.nulls(len(piece))
            columns = [piece[name] if name in piece.column_names else blank for name in schema.names]
            writer.write_table(pa.table(columns, schema.names).cast(schema))


def _is_text(field: pa.Field) -> bool:
    return pa.types.is_string(field.type) or pa.types.is_large_string(field.type)


def _in_arrow(column: pd.Series) -> pa.Array:
    """Arrow itself takes five times as long to mark NaN as blank."""
    if column.dtype != "float64":
        return pa.array(column, from_pandas=True)
    values = np.ascontiguousarray(column.to_numpy())
    is_known = np.packbits(~np.isnan(values), bitorder="little")
    return pa.Array.from_buffers(pa.float64(), len(values), [pa.py_buffer(is_known), pa.py_buffer(values)])


class Appender:
    """Takes a table part by part. A part whose columns differ from the last one's begins another file."""

    def __init__(self, path: Path, metadata: Mapping[str, str], stack: ExitStack) -> None:
        self.files: list[Path] = []
        self._path, self._metadata, self._stack = path, metadata, stack
        self._writer: pq.ParquetWriter | None = None

    def append(self, table: pd.DataFrame) -> None:
        part = pa.table({str(name): _in_arrow(column) for name, column in table.items()})
        fields = [field.with_type(_LABELS) if pa.types.is_dictionary(field.type) else field for field in part.schema]
        # Without its own note on the types, pandas reads whole numbers with blanks as floats.
        has_blank_integers = any(isinstance(dtype, pd.Int64Dtype) for dtype in table.dtypes)
        noted = pa.Schema.from_pandas(table, preserve_index=False).metadata if has_blank_integers else {}
        types = {key.decode(): text.decode() for key, text in noted.items()}
        part = part.cast(pa.schema(fields))
        if self._writer is None or self._writer.schema != part.schema:
            self.close()
            self.files.append(self._path.with_suffix(f".{len(self.files)}"))
            self._stack.callback(self.files[-1].unlink, missing_ok=True)
            self._writer = _writer(self.files[-1], part.schema, {**types, **self._metadata})
        self._writer.write_table(part, ROW_GROUP)

    def close(self) -> None:
        if self._writer:
            self._writer.close()


@contextmanager
def appending(path: Path, metadata: Mapping[str, str]) -> Iterator[Appender]:
    """The table takes its name once it is whole."""
    with replacing(path) as partial, ExitStack() as stack:
        appender = Appender(partial, metadata, stack)
        yield appender
        appender.close()
        if len(appender.files) == 1:
            appender.files[0].replace(partial)
        else:
            join_files(appender.files, partial, metadata)
