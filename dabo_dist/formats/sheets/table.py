"""A planner's sheet: from its cells to an instance, with a word on everything left out."""

import re
from collections import Counter

from dabo_dist.benchmarks import recognise
from dabo_dist.errors import InputError
from dabo_dist.formats.reading import SQUARE, Reading, ReadOptions
from dabo_dist.formats.sheets.cells import likely_mark, parse, shape, unit_in
from dabo_dist.formats.sheets.column_choice import choose_columns
from dabo_dist.formats.sheets.columns import NOT_TIMES, Column, find_machines
from dabo_dist.formats.sheets.grid import TOO_BIG, Grid, Row, shorten
from dabo_dist.formats.sheets.orientation import (
    check_not_operations,
    check_row_is_job,
    turned_benchmark,
)
from dabo_dist.formats.sheets.outline import Outline, find_outline
from dabo_dist.formats.sheets.times import read_times
from dabo_dist.formats.sheets.totals import split_totals
from dabo_dist.problem import Instance
from dabo_dist.problem.headings import Role, role_of
from dabo_dist.problem.limits import MAX_MACHINES, check_size

_MOST_ROWS_LISTED = 12


def read_table(grid: Grid, name: str, options: ReadOptions) -> Reading:
    if options.layout == "pairs":
        raise InputError("--layout pairs needs a first line with the numbers of jobs and machines")
    notes: list[str] = []
    if options.row_is_machine:
        around = find_outline(grid, None, ask=False)
        notes += _row_notes(grid, around.left_out)
        grid = grid.keeping([around.header, *around.body] if around.header else around.body)
        grid = grid.transpose()
    outline = find_outline(grid, options.header)
    if options.columns is None and len(outline.numeric) > MAX_MACHINES + 20:
        raise InputError(TOO_BIG)
    _check_form(grid, outline, options)
    chosen = None
    if options.columns is not None:
        chosen = choose_columns(grid, outline.headings, options.columns)
    timed = chosen or [
        at for at in outline.numeric if role_of(outline.headings[at]) not in NOT_TIMES
    ]
    sample = (row.cells[at] for row in outline.body[:200] for at in timed)
    mark = options.decimal or likely_mark(sample, grid.delimiter)
    jobs, totals = split_totals(grid, outline.body, timed, mark)
    columns = [
        Column(at, outline.headings[at], [row.cells[at] for row in jobs], mark)
        for at in grid.columns
    ]
    if chosen:
        machines = [columns[at] for at in chosen]
        reasons = {at: "not in --columns" for at in grid.columns if at not in chosen}
    else:
        machines, reasons = find_machines(grid, columns)
        notes += _route_notes(machines)
    check_size(len(jobs), len(machines))
    _check_one_unit(grid, outline, machines)

    def place(job: int, machine: int) -> str:
        column = machines[machine]
        return f"{grid.row_name(jobs[job])}, {grid.column_name(column.at, column.heading)}"

    cells = [[row.cells[column.at] for column in machines] for row in jobs]
    times = read_times(cells, place, grid.delimiter, options.decimal)
    names = _names_column([columns[at] for at in reasons])
    instance = Instance(
        times.rows,
        name,
        job_names=[cell or str(n) for n, cell in enumerate(names.cells, 1)] if names else None,
        machine_names=_machine_names(machines),
        clock=times.clock,
    )
    notes += _column_notes(grid, columns, reasons, names)
    notes += _row_notes(grid, [*outline.left_out, *totals]) + times.notes
    if not outline.header and not names and not options.layout and not options.transpose:
        return _orient_bare(Reading(instance, tuple(notes)), grid)
    return Reading(instance, tuple(notes))


def _check_form(grid: Grid, outline: Outline, options: ReadOptions) -> None:
    if options.columns is None:
        check_not_operations(outline)
    if not options.row_is_machine and options.layout != "jobs":
        check_row_is_job(outline)
    if grid.delimiter == " " and outline.header and not grid.transposed:
        headings = sum(map(bool, outline.headings))
        if headings > max(sum(map(bool, row.cells)) for row in outline.body):
            raise InputError(
                f"{grid.row_name(outline.header)} has more words than the jobs have cells: "
                "separate the columns with tabs or commas, or give --header 0 if it is a title"
            )


def _check_one_unit(grid: Grid, outline: Outline, machines: list[Column]) -> None:
    units: dict[str, str] = {}
    for column in machines:
        if unit := outline.units[column.at] or unit_in(column.heading):
            units.setdefault(unit, f"{grid.column_name(column.at, column.heading)} is in {unit}")
    if len(units) > 1:
        raise InputError(f"{' but '.join(list(units.values())[:2])}: use one unit for all times")


def _route_notes(machines: list[Column]) -> list[str]:
    """Numbered machines may be out of order by intent, or because a tool sorted them as text."""
    headings = [column.heading for column in machines]
    numbers = [int(n) for heading in headings for n in re.findall(r"[0-9]{1,9}", heading)]
    if len(set(map(shape, headings))) > 1 or len(numbers) != len(headings):
        return []
    if numbers == sorted(numbers):
        return []
    if headings == sorted(headings):
        raise InputError(
            f"the machines are sorted as text ({', '.join(headings[:3])}, ...): "
            "list them with --columns in the order in which jobs visit them"
        )
    return ["jobs visit the machines from left to right, not by number (--columns reorders them)"]


def _names_column(others: list[Column]) -> Column | None:
    """The column that best tells jobs apart: distinct values, headed as an id, and words."""

    def merit(column: Column) -> tuple[bool, ...]:
        distinct = len(set(column.cells)) == len(column.cells) and all(column.cells)
        return distinct, column.role is Role.ID, not column.is_complete

    candidates = [
        column
        for column in others
        if 2 * sum(map(bool, column.cells)) >= len(column.cells)
        and (
            column.role is Role.ID
            or (column.role not in (Role.DATE, Role.TOTAL) and not column.numbers and column.at < 3)
            or (column.at == 0 and column.role in (Role.UNKNOWN, Role.DOUBTFUL))
        )
    ]
    return max(candidates, key=merit, default=None)


def _machine_names(machines: list[Column]) -> list[str]:
    """The headings; a number that heads two columns is a name that got lost."""
    counts = Counter(column.heading for column in machines)
    return [
        f"M{number}" if not c.heading or (counts[c.heading] > 1 and parse(c.heading)) else c.heading
        for number, c in enumerate(machines, 1)
    ]


def _column_notes(
    grid: Grid, columns: list[Column], reasons: dict[int, str], names: Column | None
) -> list[str]:
    notes = []
    if names:
        notes.append(f"job names are from {grid.column_name(names.at, names.heading)}")
        repeated = [name for name, count in Counter(names.cells).items() if name and count > 1]
        if repeated:
            notes.append(
                f"rows that share a name are separate jobs: {shorten(', '.join(repeated))}"
            )
        if unnamed := names.cells.count(""):
            notes.append(f"rows with no name are jobs too, and go by their number: {unnamed}")
    for at, reason in reasons.items():
        column = columns[at]
        if column is not names and (column.heading or any(column.cells)):
            remark = " (times are not multiplied by it)" if column.role is Role.QUANTITY else ""
            notes.append(f"left out {grid.column_name(at, column.heading)}: {reason}{remark}")
    return notes


def _row_notes(grid: Grid, left_out: list[tuple[Row, str]]) -> list[str]:
    ordered = sorted(left_out, key=lambda entry: entry[0].number)
    notes = [
        f"left out {grid.describe_row(row)}: {why}" for row, why in ordered[:_MOST_ROWS_LISTED]
    ]
    if rest := ordered[_MOST_ROWS_LISTED:]:
        notes.append(f"also left out {', '.join(grid.row_name(row) for row, _ in rest)}")
    return notes


def _orient_bare(reading: Reading, grid: Grid) -> Reading:
    """Numbers with no names: a sheet has a row for each job, but a matrix can be either way."""
    instance = reading.instance
    if recognise(instance):
        return reading
    if instance.jobs < instance.machines or instance.jobs == instance.machines > 1:
        if turned := turned_benchmark(instance):
            return Reading(turned, (*reading.notes, "read each row as a machine"))
        if instance.jobs == instance.machines and grid.delimiter == " ":
            raise InputError(SQUARE)
        note = "read each row as a job (--transpose reads it as a machine)"
        return Reading(instance, (*reading.notes, note))
    return reading
