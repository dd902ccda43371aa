"""A command on tables, made from its declaration and its function's signature."""

import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from importlib import import_module
from inspect import Parameter, Signature
from pathlib import Path
from typing import Any

import pandas as pd
import typer

import podzol
from podzol.cli import options
from podzol.cli.own_columns import with_own_columns, with_places
from podzol.cli.workflow import STRICT, example_of
from podzol.core.errors import InputError, collected_notes, labelled, note, refuse_warnings
from podzol.io.output.table_output import (
    STANDARD_OUTPUT,
    check_destination,
    check_figure_destination,
    is_layer,
    write_table,
)
from podzol.io.tables.bad_rows import BadRows, skip_bad_rows
from podzol.io.tables.formats import read_cells
from podzol.modelling.declaration import Command
from podzol.modelling.flags import flag_counts
from podzol.modelling.sampling import options as sampling
from podzol.modelling.table_functions import TableFunction, WithFiles
from podzol.pipeline.engine.memory import keep_freed_memory

_PRINTED_DIGITS = 7  # a metre, in degrees
_OF_ALL = {
    "output": (
        Path,
        typer.Option(..., "--output", "-o", help="A .csv, .parquet, .xlsx, .gpkg or .geoparquet file; - prints CSV."),
    ),
    "keep": (
        list[str] | None,
        typer.Option(
            None, metavar="[COLUMNS]", help="Columns of the site table to pass through, as owner,stand. Alone: all."
        ),
    ),
    "sheet": (
        list[str] | None,
        typer.Option(
            None,
            metavar="[TABLE=]NAME",
            help="Sheet of a workbook, if several would do: NAME for the first table, or as deposition=NAME.",
        ),
    ),
    "skip": (
        bool,
        typer.Option(False, "--skip-bad-rows", help="Leave out rows with faults, and list them in OUTPUT_skipped.csv."),
    ),
    "strict": (bool, typer.Option(False, "--strict", help=STRICT)),
    "digits": (
        int | None,
        typer.Option(
            None,
            min=1,
            max=17,
            help=f"Significant digits in CSV. Default: {_PRINTED_DIGITS} when printed, all in a file.",
        ),
    ),
}


def add_command(app: typer.Typer, package: str, command: Command) -> None:
    module, _, name = command.function.rpartition(".")
    function = getattr(import_module(f"{package}.{module}"), name)
    declared: TableFunction = getattr(podzol, name).declared
    helps, flags = sampling.HELPS | options.HELPS | dict(command.helps), options.FLAGS | dict(command.flags)
    parameters = declared.signature_of(function).parameters
    kinds = {name: options.kind_of(one.annotation) for name, one in parameters.items() if name in helps}

    def flag(name: str) -> str:
        usual = name.replace("_", "-")
        return flags.get(name) or f"--{usual}" + f"/--no-{usual}" * (kinds[name].typed_as in (bool, bool | None))

    def offered(name: str) -> tuple[Any, Any]:
        kind, default = kinds[name], parameters[name].default
        if name == next(iter(kinds)):
            return kind.typed_as, typer.Argument(..., help=helps[name], show_default=False)
        if isinstance(default, tuple):  # a period, or no criteria
            default = ":".join(map(str, default)) or None
        least = 1 if name == "threads" else None
        default = ... if default is Parameter.empty else default
        return kind.typed_as, typer.Option(default, flag(name), help=helps[name], metavar=kind.metavar, min=least)

    def callback(
        output: Path,
        keep: list[str] | None,
        sheet: list[str] | None,
        skip: bool,
        strict: bool,
        digits: int | None,
        **typed: Any,
    ) -> None:
        given = {
            name: kind.read(typed[name], flag(name)) for name, kind in kinds.items() if typed[name] not in (None, [])
        }
        files = [value if isinstance(value, list) else [value] for name, value in given.items() if kinds[name].is_read]
        read = [path for paths in files for path in paths]
        written = [
            output,
            *(path for name, path in given.items() if isinstance(path, Path) and not kinds[name].is_read),
        ]
        for path in written:
            if path is given.get("chart"):
                check_figure_destination(path)
            else:
                check_destination(path, may_be_layer=path == output)
        _refuse_losses(written, read)
        if "samples" in given:
            keep_freed_memory()

        def compute() -> WithFiles:
            found = declared.call(function, given | ({"output": output} if "output" in parameters else {}))
            table, further = found if isinstance(found, tuple) else (found, {})
            if counts := flag_counts(table["flag"]) if "flag" in table else {}:
                note("; ".join(f"{count:,} rows are flagged {name}" for name, count in counts.items()) + ".")
            if keep:
                if "site" not in table:
                    raise InputError("--keep: the result has no column site, by which to pass columns through.")
                table = with_own_columns(table, *declared.site_table(given), ",".join(keep).split(","))
            if is_layer(output):
                table = with_places(table, *declared.site_table(given))
            return table, further

        with collected_notes() as notes:
            given |= _sheets(sheet or [], {name: path for name, path in given.items() if kinds[name].is_read})
            table, further = _results(compute, skip, output)
        _refuse_losses([output, *further], read)
        if strict:
            refuse_warnings(notes)
        done = [_write(content, path, digits) for path, content in {output: table, **further}.items()]
        print(*done, *(f"{line}\n" for line in labelled(notes)), sep="", end="", file=sys.stderr)

    offers = {name: offered(name) for name in kinds} | _OF_ALL
    vars(callback)["__signature__"] = Signature(
        [Parameter(name, Parameter.KEYWORD_ONLY, default=how, annotation=kind) for name, (kind, how) in offers.items()]
    )
    callback.__annotations__ = {name: kind for name, (kind, _) in offers.items()}
    epilog = "\n\n".join([*declared.described(), example_of(command.example)])
    app.command(command.name, help=command.summary, short_help=command.summary, epilog=epilog)(callback)


def _sheets(choices: Sequence[str], tables: Mapping[str, Any]) -> dict[str, Any]:
    read = {}
    for choice in choices:
        name, _, sheet = choice.partition("=")
        if (name := name.replace("-", "_")) not in tables or not sheet:
            name, sheet = next(iter(tables)), choice
        paths = tables[name]
        read[name] = (
            [read_cells(path, sheet) for path in paths] if isinstance(paths, list) else read_cells(paths, sheet)
        )
    return read


def _results(compute: Callable[[], WithFiles], skip: bool, output: Path) -> WithFiles:
    try:
        (table, further), skipped = skip_bad_rows(compute) if skip else (compute(), None)
    except BadRows as error:
        raise InputError(f"{error}\n  --skip-bad-rows leaves such rows out, and lists them in a file.") from None
    listing = (
        Path("podzol_skipped.csv") if output == STANDARD_OUTPUT else output.with_name(f"{output.stem}_skipped.csv")
    )
    return table, further if skipped is None else {**further, listing: skipped}


def _refuse_losses(outputs: Sequence[Path], inputs: Sequence[Path]) -> None:
    for output in outputs:
        if output.exists() and any(path.exists() and output.samefile(path) for path in inputs):
            raise InputError(f"{output}: is one of the inputs, and would be lost. Choose another name.")
        if [path.resolve() for path in outputs].count(output.resolve()) > 1:
            raise InputError(f"{output}: is named for two results. Choose another name for one.")


def _write(content: Any, path: Path, digits: int | None) -> str:
    """A table, a figure or pages of figures. Gives the line that tells of it."""
    if isinstance(content, pd.DataFrame):
        is_printed = path == STANDARD_OUTPUT
        notice = {"stand_in": content.attrs["stand_in"]} if "stand_in" in content.attrs else {}
        metadata = {"podzol_version": podzol.__version__, **notice}
        if is_layer(path):
            from podzol.report.site_styles import write_layer  # it brings matplotlib

            write_layer(content, path, metadata)
        else:
            write_table(content, path, metadata, digits or (_PRINTED_DIGITS if is_printed else None))
        return "" if is_printed else f"Wrote {len(content):,} rows to {path}\n"
    from podzol.report.figures.saving import save, save_pages  # matplotlib is slow to import

    if isinstance(content, Iterator):
        save_pages(content, path)
    else:
        save(content, [path])
    return f"Drew {path}\n"
