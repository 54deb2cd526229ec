"""`dabo solve`."""

from functools import partial
from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Argument, Option


def _flag(panel: str, metavar: str, help: str, *names: str) -> Any:
    return Option(
        *names, metavar=metavar or None, help=help, show_default=False, rich_help_panel=panel
    )


_aim = partial(_flag, "What to look for")
_shop = partial(_flag, "The shop")
_out = partial(_flag, "What to write")
_sheet = partial(_flag, "Reading the file")
_search = partial(_flag, "The search")

_Text = str | None
_Texts = list[str] | None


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
        _aim(
            "NAME",
            "makespan (default), flowtime, tardiness, weighted_flowtime or weighted_tardiness. "
            "Two, as in makespan+flowtime, give a front.",
        ),
    ] = "makespan",
    then: Annotated[_Text, _aim("NAME", "The objective that decides between equal orders.")] = None,
    first: Annotated[
        _Text, _aim("JOBS", "Jobs that lead the order: names, numbers or a file.")
    ] = None,
    initial: Annotated[_Text, _aim("JOBS", "An order or a written schedule to start from.")] = None,
    sequence: Annotated[
        _Text, _aim("JOBS", "Score this order, written schedule or front.json#N instead.")
    ] = None,
    start: Annotated[_Text, _shop("MOMENT", 'When the plan begins: "2027-01-04 06:00".')] = None,
    shifts: Annotated[
        _Texts, _shop("HOURS", '"Mon-Fri 06:00-14:00", or "Paint=Mon-Sat 6-22"; may be repeated.')
    ] = None,
    closed: Annotated[
        _Texts,
        _shop("WHEN", '2027-01-06, or "Bend=2027-01-04 06:00..12:00"; may be repeated.'),
    ] = None,
    parallel: Annotated[
        _Texts, _shop("COUNTS", 'Identical machines: "CNC=2,Drying=any", or 3 at every step.')
    ] = None,
    lines: Annotated[int | None, _shop("N", "Identical copies of the whole shop.")] = None,
    flow: Annotated[
        _Text, _shop("KIND", "Between machines: free (default), blocking or no-wait.")
    ] = None,
    setups: Annotated[
        _Text, _shop("TABLE", "The sheet or file with the time from each job to each other.")
    ] = None,
    family: Annotated[
        _Text, _shop("COLUMN", "The setups go by this column, such as a colour.")
    ] = None,
    schedule: Annotated[
        Path | None, _out("FILE", "Each start and end: .csv, .xlsx or .json.")
    ] = None,
    gantt: Annotated[Path | None, _out("FILE", "A chart: .png, .svg or .pdf.")] = None,
    front: Annotated[
        list[Path] | None, _out("FILE", "The front as .json, .png, .svg or .pdf; may be repeated.")
    ] = None,
    as_json: Annotated[bool, _out("", "Print the result as one object.", "--json")] = False,
    save_reading: Annotated[Path | None, _out("FILE", "How the file was read, as .toml.")] = None,
    reading: Annotated[_Text, _sheet("FILE", "Read the file as this saved reading says.")] = None,
    where: Annotated[
        _Texts,
        _sheet("TEST", 'Only rows with "Status=Released,Open" or "Status!=Done"; may be repeated.'),
    ] = None,
    sheet: Annotated[_Text, _sheet("NAME", "The workbook's sheet, by name or number.")] = None,
    columns: Annotated[
        _Text, _sheet("LIST", "The machines, in order: Saw,Oven or C-H; C+D adds two columns.")
    ] = None,
    due: Annotated[_Text, _sheet("COLUMN", "When each job should be finished.")] = None,
    release: Annotated[_Text, _sheet("COLUMN", "When each job can start at the earliest.")] = None,
    weight: Annotated[
        _Text, _sheet("COLUMN", "How much each job counts in a weighted objective.")
    ] = None,
    quantity: Annotated[_Text, _sheet("COLUMN", "Multiply the times per piece by it.")] = None,
    unit: Annotated[
        _Text, _sheet("NAME", "Of times that state none: seconds, minutes, hours or days.")
    ] = None,
    blanks: Annotated[
        _Text, _sheet("KIND", "An empty cell is a time of 0 (zero), or a step left out (skip).")
    ] = None,
    skip: Annotated[_Text, _sheet("ROWS", "Rows that are no jobs: 2,9-11; 0 if none.")] = None,
    header: Annotated[int | None, _sheet("ROW", "The header's row; 0 if there is none.")] = None,
    transpose: Annotated[bool, _sheet("", "Each row is a machine.", "--transpose")] = False,
    layout: Annotated[
        _Text,
        _sheet(
            "KIND",
            "What a row holds: jobs, machines, operations, pairs, due; or the file: hybrid, "
            "lines, table (no `n m` line).",
        ),
    ] = None,
    decimal: Annotated[_Text, _sheet("MARK", "The decimal mark: point or comma.")] = None,
    dates: Annotated[
        _Text, _sheet("ORDER", "How 03/04/2027 is meant: day-first or month-first.")
    ] = None,
    encoding: Annotated[_Text, _sheet("NAME", "A text file's code page: cp1251, gbk.")] = None,
    algorithm: Annotated[
        _Text, _search("NAME", "One of `dabo algorithms`, or a .py file. Default: auto.")
    ] = None,
    seed: Annotated[int | None, _search("N", "Default: 1.")] = None,
    time_limit: Annotated[
        float | None, _search("SECONDS", "CPU seconds a thread. Default: 2 to 10, by size.")
    ] = None,
    time_factor: Annotated[
        float | None,
        _search("FACTOR", "In place of a time limit: FACTOR x jobs x machines seconds."),
    ] = None,
    iterations: Annotated[
        int | None, _search("N", "In place of a time limit: the same result on any machine.")
    ] = None,
    param: Annotated[
        _Texts, _search("KEY=VALUE", "A parameter of the algorithm; may be repeated.")
    ] = None,
    threads: Annotated[int | None, _search("N", "Cores to use. Default: 1.")] = None,
) -> None:
    """Find a good job order for one instance, or score an order that you give."""
    flags = dict(locals())

    from dabo_dist.cli.solve_run import run

    if run(flags).interrupted:
        raise typer.Exit(130)
