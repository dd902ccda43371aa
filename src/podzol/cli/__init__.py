"""The commands. Each imports what it needs only when it runs, so that all start quickly."""

import io
import os
import sys
from typing import TYPE_CHECKING, Annotated

import typer

import podzol
from podzol.cli import data, workflow
from podzol.core.errors import InputError
from podzol.core.user_cache import ensure_user_cache

if TYPE_CHECKING:
    from podzol.modelling.declaration import Command


def commands() -> dict[str, tuple[str, "Command"]]:
    """Those on tables, each with the package that holds its function."""
    from podzol.api import COMMANDS
    from podzol.models.registry import MODELS

    declared = [("podzol.api", one) for one in COMMANDS]
    declared += [(model.package, one) for model in MODELS for one in model.commands]
    return {command.name: (package, command) for package, command in declared}


def app_for(name: str) -> typer.Typer:
    """Only the command that is asked for gets its options, since that imports its function."""
    app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)
    app.callback()(_options)
    for own, example in workflow.EXAMPLES.items():
        function = getattr(workflow, own)
        app.command(short_help=function.__doc__, epilog=workflow.example_of(example))(function)
    app.add_typer(data.app, name="data")
    for package, command in () if name in (*workflow.EXAMPLES, "data", "--version") else commands().values():
        if command.name == name:
            from podzol.cli.table_commands import add_command

            add_command(app, package, command)
        else:
            app.command(command.name, short_help=command.summary)(lambda: None)
    return app


def _show_version(asked: bool) -> None:
    if asked:
        print(f"podzol {podzol.__version__}")
        raise typer.Exit


def _options(
    version: Annotated[bool, typer.Option("--version", callback=_show_version, help="Show the version.")] = False,
) -> None:
    """From maps of Europe's forest soils to maps of acidification and critical loads."""


def main() -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):  # a printed table equals a written one, whatever the locale
        sys.stdout.reconfigure(encoding="utf-8", errors="surrogateescape")
    ensure_user_cache()
    arguments = sys.argv[1:]
    passed_on: list[str] = []
    if arguments[:1] == ["run"] and "--" in arguments:
        split = arguments.index("--")
        arguments, passed_on = arguments[:split], arguments[split + 1 :]
    for at, argument in enumerate(arguments):  # typer has no option whose value may be left out
        if argument == "--keep" and "".join(arguments[at + 1 : at + 2] or "-").startswith("-"):
            arguments[at] = "--keep=*"
    try:
        app_for("".join(arguments[:1]))(arguments, prog_name="podzol", obj=passed_on)
    except InputError as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2)
    except BrokenPipeError:  # as after `-o - | head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
