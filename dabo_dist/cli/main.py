"""Finds the command, runs it, and turns errors into exit codes."""

import atexit
import codecs
import gc
import io
import os
import sys
from importlib import import_module
from typing import Annotated

import typer

from dabo_dist import __version__
from dabo_dist.cli.repeats import CommandThatNamesRepeats
from dabo_dist.errors import InputError, SolverError

COMMANDS = (
    "solve",
    "check",
    "sweep",
    "tune",
    "status",
    "report",
    "query",
    "retire",
    "verify",
    "ui",
    "sync",
    "merge",
    "instances",
    "algorithms",
)


def _print_version(asked: bool) -> None:
    if asked:
        print(f"dabo-dist {__version__}")
        raise typer.Exit


def _root(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Solve permutation flow shops, and compare algorithms over benchmarks."""


def _application(arguments: list[str]) -> typer.Typer:
    app = typer.Typer(
        add_completion=False,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    app.callback()(_root)
    # Loading only the command asked for keeps `dabo solve` quick to start.
    for name in arguments[:1] if arguments and arguments[0] in COMMANDS else COMMANDS:
        command = import_module(f"dabo_dist.cli.{name}").command
        if isinstance(command, typer.Typer):
            app.add_typer(command, name=name)
        else:
            app.command(name, cls=CommandThatNamesRepeats)(command)
    return app


def _collect_seldom() -> None:
    """Imports make many objects and little garbage. Searching them slows both start and exit."""
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)


def _print_any_name() -> None:
    """A letter that the output's encoding lacks is escaped. A pipe on Windows gets UTF-8."""
    in_code_page = sys.platform == "win32" and "PYTHONIOENCODING" not in os.environ
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper) and codecs.lookup(stream.encoding).name != "utf-8":
            stream.reconfigure(
                encoding="utf-8" if in_code_page else None, errors="backslashreplace"
            )


def main(argv: list[str] | None = None) -> None:
    if argv is None:
        _collect_seldom()
        _print_any_name()
    arguments = sys.argv[1:] if argv is None else argv
    try:
        _application(arguments)(arguments, prog_name="dabo")
    except (InputError, SolverError) as error:
        print(f"dabo: {error}", file=sys.stderr)
        sys.exit(2 if isinstance(error, InputError) else 1)
    except KeyboardInterrupt:
        sys.exit(130)
    except BrokenPipeError:
        # The reader has gone (`| head`); Python would complain again when it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(1)
