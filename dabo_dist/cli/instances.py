"""`dabo instances`."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from dabo_dist.errors import InputError

if TYPE_CHECKING:
    from dabo_dist.benchmarks.catalogue import Entry

command = typer.Typer(help="List the benchmark instances, or fetch those that are not built in.")


@command.callback(invoke_without_command=True)
def _default(context: typer.Context) -> None:
    if context.invoked_subcommand is None:
        _print_suites()


@command.command("list")
def list_instances(
    suites: Annotated[
        list[str] | None, typer.Argument(help="Suites or names. Default: all but absent VRF.")
    ] = None,
) -> None:
    """List instances with their sizes and best-known values."""
    from dabo_dist.benchmarks import SUITES, canonical_name
    from dabo_dist.benchmarks.catalogue import entries, suite_members

    present = _present()
    names = [] if suites else [n for n, e in entries().items() if e.suite != "vrf" or n in present]
    for wanted in suites or []:
        if name := canonical_name(wanted):
            names.append(name)
        elif wanted.lower() in SUITES:
            names += suite_members(wanted.lower())
        else:
            raise InputError(
                f"unknown suite or name {wanted!r}: the suites are {', '.join(SUITES)}"
            )
    rows = [_instance_row(entries()[name], name in present) for name in names]
    headings = ("instance", "suite", "size", "makespan", "source", "flowtime", "source", "here")
    _print_table([headings, *rows])
    print("\n* proven optimal, according to the source")


@command.command()
def fetch(
    source: Annotated[
        Path | None,
        typer.Option("--from", metavar="FILE", help="Install this copy instead of downloading."),
    ] = None,
) -> None:
    """Get OR-Library's flowshop1.txt: the Carlier, Reeves and Heller instances."""
    from dabo_dist.benchmarks import sources
    from dabo_dist.formats.named import check_orlib, install_orlib

    if source is not None:
        path = install_orlib(source.expanduser())
    else:
        path = sources.find_orlib() or sources.download_orlib()
        check_orlib(path)
    print(f"The Carlier, Reeves and Heller instances are in {path}")


def _print_suites() -> None:
    from dabo_dist.benchmarks import SUITES
    from dabo_dist.benchmarks.catalogue import suite_members

    present = _present()
    rows = [("suite", "instances", "here", "names")]
    for suite in SUITES:
        names = suite_members(suite)
        span = " to ".join(dict.fromkeys((names[0], names[-1])))
        span = "carlier, reeves, ta001 to ta040" if suite == "paper" else span
        rows.append((suite, str(len(names)), str(len(present.intersection(names))), span))
    _print_table(rows)
    print("\n`dabo instances list [SUITE]` shows sizes and best-known values.")
    if "car1" not in present:
        print("`dabo instances fetch` gets Carlier, Reeves and Heller; so does their first use.")


def _present() -> set[str]:
    """The instances that load with no download."""
    from dabo_dist.benchmarks import sources
    from dabo_dist.benchmarks.catalogue import entries

    suites = ["taillard", "extrusion", *(sources.ORLIB_SUITES if sources.find_orlib() else ())]
    return {*sources.find_vrf(), *(name for name, e in entries().items() if e.suite in suites)}


def _instance_row(entry: "Entry", present: bool) -> tuple[str, ...]:
    from dabo_dist.benchmarks import best_known
    from dabo_dist.problem import Objective

    cells = [entry.name, entry.suite, f"{entry.jobs}x{entry.machines}"]
    for objective in (Objective.MAKESPAN, Objective.FLOWTIME):
        if record := best_known(entry.digest, objective):
            cells += [f"{record.value}{'*' if record.proven_optimal else ''}", record.source]
        else:
            cells += ["-", "-"]
    return (*cells, "yes" if present else "no")


def _print_table(rows: Sequence[Sequence[str]]) -> None:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        print("  ".join(map(str.ljust, row, widths)).rstrip())
