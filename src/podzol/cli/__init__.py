"""The commands. Each imports what it needs only when it runs, so that all start quickly."""

import io
import os
import sys
from typing import Annotated

import typer

import podzol
from podzol.cli import carbon, monitoring, recovery, tables, weather, workflow
from podzol.errors import InputError

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)
app.command()(workflow.run)
app.command()(workflow.init)
app.command()(workflow.check)
app.command()(workflow.plot)
app.command()(tables.critical_loads)
app.command()(tables.exceedance)
app.command()(tables.simulate)
app.command()(recovery.target_loads)
app.command()(recovery.delay_times)
app.command()(recovery.isochrones)
app.command()(carbon.carbon)
app.command()(carbon.smart2)
app.command()(weather.stress)
app.command()(monitoring.budgets)
app.command()(monitoring.calibrate)
app.command()(tables.profiles)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"podzol {podzol.__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[bool, typer.Option("--version", callback=_show_version, help="Show the version.")] = False,
) -> None:
    """From maps of Europe's forest soils to maps of acidification and critical loads."""


def main() -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):  # a printed table equals a written one, whatever the locale
        sys.stdout.reconfigure(encoding="utf-8", errors="surrogateescape")
    arguments = sys.argv[1:]
    passed_on: list[str] = []
    if arguments[:1] == ["run"] and "--" in arguments:
        split = arguments.index("--")
        arguments, passed_on = arguments[:split], arguments[split + 1 :]
    try:
        app(arguments, prog_name="podzol", obj=passed_on)
    except InputError as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2)
    except BrokenPipeError:  # as after `-o - | head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
