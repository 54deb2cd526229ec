"""`dabo solve`."""

from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Argument, Option

from dabo_dist.errors import InputError


def _flag(metavar: str, help: str) -> Any:
    return Option(metavar=metavar, help=help, show_default=False)


def command(
    instance: Annotated[
        str,
        Argument(
            help="A benchmark (ta001, extrusion), a CSV, xlsx, xls, ods, JSON or text file, "
            "or - for standard input."
        ),
    ],
    objective: Annotated[
        str,
        _flag(
            "NAME",
            "makespan (default), flowtime, tardiness, weighted_flowtime or weighted_tardiness.",
        ),
    ] = "makespan",
    flow: Annotated[
        str | None, _flag("KIND", "Between machines: free (default), blocking or no-wait.")
    ] = None,
    algorithm: Annotated[
        str | None, _flag("NAME", "One of `dabo algorithms`, or a .py file. Default: auto.")
    ] = None,
    seed: Annotated[int | None, _flag("N", "Default: 1.")] = None,
    time_limit: Annotated[
        float | None, _flag("SECONDS", "CPU seconds a thread. Default: 2 to 10, by size.")
    ] = None,
    time_factor: Annotated[
        float | None, _flag("FACTOR", "In place of a time limit: FACTOR x jobs x machines seconds.")
    ] = None,
    iterations: Annotated[
        int | None, _flag("N", "In place of a time limit: the same result on any machine.")
    ] = None,
    param: Annotated[
        list[str] | None, _flag("KEY=VALUE", "A parameter of the algorithm; may be repeated.")
    ] = None,
    threads: Annotated[int | None, _flag("N", "Cores to use. Default: 1.")] = None,
    sequence: Annotated[
        str | None, _flag("JOBS", "Score this order instead: names, numbers, or a file of them.")
    ] = None,
    as_json: Annotated[bool, Option("--json", help="Print the result as one object.")] = False,
    gantt: Annotated[Path | None, _flag("FILE", "Draw a chart: .png, .svg or .pdf.")] = None,
    schedule: Annotated[
        Path | None, _flag("FILE", "Write each start and end: .csv, .xlsx or .json.")
    ] = None,
    sheet: Annotated[str | None, _flag("NAME", "The workbook's sheet, by name or number.")] = None,
    columns: Annotated[
        str | None, _flag("LIST", "The machines, in order: Saw,Oven or C-H; C+D adds two columns.")
    ] = None,
    transpose: Annotated[bool, Option("--transpose", help="Each row is a machine.")] = False,
    layout: Annotated[
        str | None,
        _flag(
            "KIND",
            "What a row holds: jobs, machines, operations, pairs, due; table: no `n m` line.",
        ),
    ] = None,
    header: Annotated[int | None, _flag("ROW", "The header's row; 0 if there is none.")] = None,
    decimal: Annotated[str | None, _flag("MARK", "The decimal mark: point or comma.")] = None,
    encoding: Annotated[str | None, _flag("NAME", "A text file's code page: cp1251, gbk.")] = None,
    skip: Annotated[str | None, _flag("ROWS", "Rows that are no jobs: 2,9-11; 0 if none.")] = None,
    blanks: Annotated[str | None, _flag("zero", "An empty cell means no time.")] = None,
    unit: Annotated[
        str | None, _flag("NAME", "Of times that state none: seconds, minutes, hours or days.")
    ] = None,
    quantity: Annotated[str | None, _flag("COLUMN", "Multiply the times per piece by it.")] = None,
    due: Annotated[str | None, _flag("COLUMN", "When each job should be finished.")] = None,
    release: Annotated[
        str | None, _flag("COLUMN", "When each job can start at the earliest.")
    ] = None,
    weight: Annotated[
        str | None, _flag("COLUMN", "How much each job counts in a weighted objective.")
    ] = None,
    start: Annotated[
        str | None, _flag("MOMENT", 'When the plan begins: "2027-01-04 06:00".')
    ] = None,
    dates: Annotated[
        str | None, _flag("ORDER", "How 03/04/2027 is meant: day-first or month-first.")
    ] = None,
    setups: Annotated[
        str | None, _flag("TABLE", "The sheet or file with the time from each job to each other.")
    ] = None,
    family: Annotated[
        str | None, _flag("COLUMN", "The setups go by this column, such as a colour.")
    ] = None,
) -> None:
    """Find a good job order for one instance, or score an order that you give."""
    from dabo_dist.cli import solve_output as output
    from dabo_dist.cli.solve_reading import print_reading
    from dabo_dist.cli.solve_search import search
    from dabo_dist.formats.loading import read, resolve_path
    from dabo_dist.formats.reading import ReadOptions
    from dabo_dist.formats.sequences import parse_sequence
    from dabo_dist.formats.writing import GANTT_SUFFIXES, SCHEDULE_SUFFIXES, check_output
    from dabo_dist.problem import Objective

    goal = Objective.parse(objective)
    given = {
        "algorithm": algorithm,
        "seed": seed,
        "time_limit": time_limit,
        "time_factor": time_factor,
        "iterations": iterations,
        "params": _parameters(param) if param else None,
        "threads": threads,
    }
    settings = {name: value for name, value in given.items() if value is not None}
    if sequence is not None and settings:
        flag = next(iter(settings)).replace("_", "-").replace("params", "param")
        raise InputError(f"--sequence scores your order and searches for none: drop --{flag}")
    gantt, schedule = (path and resolve_path(str(path)) for path in (gantt, schedule))
    names = (instance, sequence or "", setups or "")
    inputs = [resolve_path(each) for name in names for each in (name, name.rpartition("#")[0])]
    for path, suffixes in ((gantt, GANTT_SUFFIXES), (schedule, SCHEDULE_SUFFIXES)):
        if path:
            check_output(path, suffixes, inputs)

    reading = read(instance, ReadOptions.picked_from(locals()), flow)
    print_reading(reading, to_stderr=as_json)
    if goal.needs_due_dates and reading.instance.due is None:
        raise InputError(
            f"{goal} needs due dates, and none were read: name their column with --due, "
            "and give --start if they are real dates"
        )
    if sequence is None:
        answer = search(reading.instance, goal, settings)
    else:
        answer = output.Answer(parse_sequence(sequence, reading.instance), goal)
    try:
        output.print_json(answer, reading) if as_json else output.print_text(answer, reading)
    finally:
        # A reader that has gone (`| head`) must not cost the files.
        output.write_files(answer, schedule, gantt, reading)
    if answer.interrupted:
        raise typer.Exit(130)


def _parameters(pairs: list[str]) -> dict[str, str]:
    parameters: dict[str, str] = {}
    for pair in pairs:
        key, equals, value = (part.strip() for part in pair.partition("="))
        if not key or not equals:
            raise InputError(f"--param takes KEY=VALUE, not {pair!r}")
        if parameters.setdefault(key, value) != value:
            raise InputError(f"--param gives {key} two values")
    return parameters
