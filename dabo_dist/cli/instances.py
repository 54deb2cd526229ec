"""`dabo instances`."""

import json
from collections import Counter
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Annotated, Any

import typer

from dabo_dist.errors import InputError

command = typer.Typer(help="List, fetch or export the benchmark instances, and show our records.")


def _flag(help: str) -> Any:
    return typer.Option(metavar="NAME", help=help, show_default=False)


@command.callback(invoke_without_command=True)
def _default(context: typer.Context) -> None:
    if context.invoked_subcommand is None:
        _print_suites()


@command.command("list")
def list_instances(
    suites: Annotated[
        list[str] | None,
        typer.Argument(help="Suites, names, sizes, ranges or globs. Default: all that can be had."),
    ] = None,
    flow: Annotated[str | None, _flag("Only this flow's values: free, blocking, no-wait.")] = None,
    objective: Annotated[str | None, _flag("Only this objective's values.")] = None,
) -> None:
    """List instances with their sizes and best-known values."""
    from dabo_dist.benchmarks import OWN_CLAIM, OWN_SOURCE, sources
    from dabo_dist.benchmarks.catalogue import entries, suite_named
    from dabo_dist.benchmarks.generators import random_size

    values = _values(flow, objective)
    names = _expand(suites) if suites else list(entries())
    present = _present(names)
    rows: list[tuple[str, ...]] = []
    for name in names:
        if suites or name in present or suite_named(name) not in sources.OWN_COPIES:
            entry = entries().get(name)
            size = "{}x{}".format(*((entry.jobs, entry.machines) if entry else random_size(name)))
            about = (name, suite_named(name), size, "yes" if name in present else "no")
            rows += [(*about, *cells) for cells in values.get(name, [("-",) * 4])]
    headings = ("instance", "suite", "size", "here", "flow", "objective", "best known", "source")
    _print_table([headings, *rows])
    print("\n* proven optimal, according to the source")
    if any(row[-1] == OWN_SOURCE for row in rows):
        print(f"{OWN_SOURCE}: {OWN_CLAIM}; `dabo instances records NAME` shows the sequence")


def _values(flow: str | None, objective: str | None) -> dict[str, list[tuple[str, ...]]]:
    """For each instance, the cells that show each of its best-known values."""
    from dabo_dist.benchmarks import best_known_table
    from dabo_dist.problem import Flow, Objective

    flows = [Flow.parse(flow)] if flow else list(Flow)
    objectives = [Objective.parse(objective)] if objective else list(Objective)
    values: dict[str, list[tuple[str, ...]]] = {}
    for row in best_known_table():
        if row.flow in flows and row.objective in objectives:
            value = f"{row.value}{'*' * row.proven_optimal}"
            values.setdefault(row.instance, []).append((row.flow, row.objective, value, row.source))
    return values


@command.command()
def records(
    suites: Annotated[
        list[str] | None,
        typer.Argument(help="Suites, names, sizes, ranges or globs, to see their sequences too."),
    ] = None,
) -> None:
    """Show the values that dabo-dist holds, with their sequences."""
    from dabo_dist.benchmarks import OWN_CLAIM, best_known_table

    names = set(_expand(suites or []))
    held = [
        (row, row.own)
        for row in best_known_table()
        if row.own and (not suites or row.instance in names)
    ]
    if not held:
        print("dabo-dist holds no value of its own for these instances.")
        return
    rows = [("instance", "flow", "objective", "ours", "published", "source")]
    for row, own in held:
        values = str(row.value), str(own.published)
        rows.append((row.instance, row.flow, row.objective, *values, own.source))
    _print_table(rows)
    print(f"\nEach is {OWN_CLAIM}. A source of peer-run means that we found none.")
    if not suites:
        print("`dabo instances records NAME` shows a sequence, and the command that found it.")
    for row, own in held if suites else []:
        print(f"\n{row.instance}, {row.flow} flow, {row.objective} {row.value}")
        print(f"Found by: {own.command}\nSequence: {' '.join(map(str, own.sequence))}")
        if own.queues:
            print(f"Queues: {json.dumps(own.queues)}")


@command.command()
def export(
    name: Annotated[str, typer.Argument(help="A benchmark's name, or an instance's file.")],
    file: Annotated[Path, typer.Argument(help="The file to write: .json, .txt or .fsp.")],
    layout: Annotated[
        str | None,
        _flag("Of a text file: pairs (OR-Library's), jobs, machines, hybrid or lines."),
    ] = None,
    flow: Annotated[str | None, _flag("The flow to write: free, blocking or no-wait.")] = None,
) -> None:
    """Write an instance as JSON, which holds everything, or as text."""
    from dabo_dist.formats.literature.writers import instance_text
    from dabo_dist.formats.loading import read, resolve_path
    from dabo_dist.formats.reading import ReadOptions
    from dabo_dist.formats.writing import check_output, write_whole
    from dabo_dist.wording import one_line

    file = file.expanduser()
    inputs = [resolve_path(each) for each in (name, name.rpartition("#")[0])]
    check_output(file, (".json", ".txt", ".fsp"), inputs)
    is_json = file.suffix.lower() == ".json"
    if layout and is_json != (layout == "json"):
        wanted = ".txt" if is_json else ".json"
        raise InputError(f"--layout {layout} needs a file whose name ends in {wanted}")
    reading = read(name, ReadOptions())
    instance = reading.instance.with_flow(flow) if flow else reading.instance
    usual = "hybrid" if instance.parallel else "lines" if instance.lines > 1 else "pairs"
    try:
        text = instance_text(instance, "json" if is_json else layout or usual)
    except InputError as error:
        raise InputError(str(error).replace("use the layout json", "write a .json file")) from None
    write_whole(file, text.encode())
    for note in reading.notes:
        print(one_line(f"{instance.name}: {note}"))
    print(f"Wrote {file}" + ("" if is_json else " (numbers only: .json also keeps names)"))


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
    from dabo_dist.benchmarks import SUITES, best_known_table
    from dabo_dist.benchmarks.catalogue import entries, suite_members

    present = _present(entries())
    spans = {"paper": "carlier, reeves, ta001 to ta040"}
    rows = [("suite", "instances", "here", "names", "best-known values")]
    for suite in SUITES:
        names = suite_members(suite)
        members = set(names)
        kinds = Counter(
            f"{row.flow} {row.objective}".removeprefix("free ")
            for row in best_known_table()
            if row.instance in members
        )
        values = [kind + f" ({count})" * (count < len(names)) for kind, count in kinds.items()]
        span = spans.get(suite) or " to ".join(dict.fromkeys((names[0], names[-1])))
        here = len(present & members)
        rows.append((suite, str(len(names)), str(here), span, ", ".join(values[:2]) or "-"))
        if values[2:]:
            rows.append(("", "", "", "", ", ".join(values[2:])))
    _print_table([*rows, ("random", "any", "all", "random50x20_7, random50x5x3_7", "-")])
    print("\n`dabo instances list [SUITE]` shows sizes and best-known values.")
    print("`dabo instances records [NAME]` shows those that dabo-dist found, with their sequences.")
    if "car1" not in present:
        print("`dabo instances fetch` gets Carlier, Reeves and Heller; so does their first use.")


def _expand(specs: list[str]) -> list[str]:
    from dabo_dist.benchmarks import SUITES
    from dabo_dist.benchmarks.groups import benchmark_names, matching_names

    names = []
    for spec in specs:
        if not (found := benchmark_names(spec) or matching_names(spec)):
            raise InputError(
                f"unknown suite or name {spec!r}: the suites are {', '.join(SUITES)}, "
                "and random instances are named like random50x20_7"
            )
        names += found
    return names


def _present(names: Iterable[str]) -> set[str]:
    """Those that load with no download."""
    from dabo_dist.benchmarks import sources
    from dabo_dist.benchmarks.catalogue import suite_named
    from dabo_dist.formats.named import BUILT_IN

    suites = [*BUILT_IN, *(sources.ORLIB_SUITES if sources.find_orlib() else ())]
    return {*sources.find_own_copies(), *(name for name in names if suite_named(name) in suites)}


def _print_table(rows: Sequence[Sequence[str]]) -> None:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        print("  ".join(map(str.ljust, row, widths)).rstrip())
