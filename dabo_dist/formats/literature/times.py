"""Turns a block of rows into processing times, and says how it was read."""

from dataclasses import dataclass, replace

from dabo_dist.benchmarks import recognise
from dabo_dist.errors import InputError
from dabo_dist.formats.literature.blocks import Block, Row, is_numbering, line_numbers
from dabo_dist.formats.literature.labels import Role, row_layout
from dabo_dist.formats.literature.layouts import (
    Fit,
    complete_sizes,
    find_fits,
    looks_paired,
)
from dabo_dist.formats.literature.numbers import Cell, Numbers, cells_of, read_numbers
from dabo_dist.formats.literature.sizes import Sizes
from dabo_dist.formats.reading import JOB_SHOP, SQUARE, ReadOptions
from dabo_dist.formats.sheets.guesses.orientation import turned_benchmark
from dabo_dist.problem import Instance
from dabo_dist.problem.limits import check_size

_NOTES = {
    "jobs": "read each line as a job",
    "machines": "read each line as a machine",
    "pairs": "read each line as a job's pairs of machine and time",
}
_SWAPPED = "the sizes are given as machines, then jobs"


@dataclass(frozen=True)
class Times:
    fit: Fit
    numbers: Numbers
    """A row for each job."""
    job_names: list[str] | None
    machine_names: list[str] | None
    notes: list[str]

    def instance(self, options: ReadOptions) -> Instance:
        """Only what it takes to tell whether this reading is a known benchmark."""
        due = read_numbers([cells_of(self.fit.due)], options).rows[0] if self.fit.due else None
        return Instance(self.numbers.rows, due=due)


def read_block(block: Block, stated: Sizes, options: ReadOptions) -> Times:
    given = "machines" if options.row_is_machine and options.layout != "due" else options.layout
    by_names = _layout_by_names(block)
    told = given or (None if by_names == "jobs" and looks_paired(block.rows) else by_names)
    sizes, layout = complete_sizes(block, stated, told)
    check_size(sizes.jobs or 0, sizes.machines or 0)
    fits = find_fits(block, sizes, layout)
    readings = [_read(fit, sizes, options) for fit in fits]
    times = readings[0]
    if len(fits) > 1 or (told != "due" and _has_doubtful_due_dates(times.fit)):
        times = _choose(readings, stated, options)
    fit, notes = times.fit, [_NOTES[times.fit.layout], *times.notes]
    if not told and not stated.named and not (fit.due or recognise(times.instance(options))):
        if turned := turned_benchmark(times.instance(options)):
            numbers = replace(times.numbers, rows=turned.times.tolist())
            fit = replace(fit, jobs=turned.jobs, machines=turned.machines)
            note = _SWAPPED if stated.machines else _NOTES["machines"]
            return Times(fit, numbers, None, None, [note])
        if fit.layout == "jobs" and 1 < fit.jobs < fit.machines:
            notes[0] += " (--transpose reads it as a machine)"
        elif fit.layout == "machines" and 1 < fit.jobs < fit.machines:
            notes[0] += " (--layout jobs reads it as a job)"
    if (fit.jobs, fit.machines) != (sizes.jobs, sizes.machines):
        notes.append(_SWAPPED)
    if block.turned:
        notes[0] = f"transposed the matrix as the file does, and then {notes[0]}"
    return replace(times, notes=notes)


def _has_doubtful_due_dates(fit: Fit) -> bool:
    """An unlabelled row could also hold more times, count machines, or number the jobs."""
    is_alike = fit.wrapped or fit.jobs in (fit.shape[1], fit.machines)
    return bool(fit.due) and (is_alike or is_numbering(fit.due[0].cells))


def _layout_by_names(block: Block) -> str | None:
    """`M1`, `M2` before the rows make them machines, and above the columns make them jobs."""
    if len(by_rows := {row_layout(row.name) for row in block.rows[:50]}) == 1 != (None in by_rows):
        return by_rows.pop()
    headings = block.captions[-1].text.split()[1:] if block.captions else []
    if len(headings) > 1 and len(by_columns := set(map(row_layout, headings))) == 1:
        return {"jobs": "machines", "machines": "jobs", None: None}[by_columns.pop()]
    if block.role in (Role.JOBS, Role.MACHINES) and len(block.rows) > 1:
        return "jobs" if block.role is Role.JOBS else "machines"
    return None


def _choose(readings: list[Times], sizes: Sizes, options: ReadOptions) -> Times:
    instances = [each.instance(options) for each in readings]
    fit = readings[0].fit
    for times, instance in zip(readings, instances, strict=True):
        if recognise(instance):
            return times
    # Only Taillard's files give a seed and bounds, and their lines are machines.
    if len(sizes.head) == 5:
        for times in readings:
            if times.fit.layout == "machines":
                return times
    if fit.due:
        raise InputError(
            f"{sizes}, but {fit.jobs:,} more numbers follow. Correct the sizes, or give --layout "
            f"due if line {fit.due[0].line} starts with the due dates. If it counts parallel "
            "machines, the shop is not supported"
        )
    if len({instance.digest for instance in instances}) == 1:
        return readings[0]
    wrapped = "the lines fit neither jobs nor machines: give --layout jobs if the times come job "
    wrapped += "by job, or --layout machines"
    raise InputError(f"{sizes}; " * bool(sizes.lines) + (wrapped if fit.wrapped else SQUARE))


def _read(fit: Fit, sizes: Sizes, options: ReadOptions) -> Times:
    _, width = fit.shape
    notes = []
    if fit.wrapped:
        cells = cells_of(fit.rows)
        table = [cells[at : at + width] for at in range(0, len(cells), width)]
    else:
        table = [cells_of([row])[fit.indexed :] for row in fit.rows]
    if fit.indexed:
        lines = line_numbers(row.line for row in fit.rows)
        notes.append(f"the first number on {lines} counts the rows, and is no time")
    names = _names(fit.rows)
    if names and len(set(names)) == 1 < len(names):
        names = None
    elif names and len(set(names)) < len(names):
        notes.append("lines that share a name are kept apart")
    job_names, machine_names = (None, names) if fit.layout == "machines" else (names, None)
    if fit.layout == "pairs":
        machine_names = _common_route(sizes, [row[::2] for row in table])
        table = [row[1::2] for row in table]
    elif fit.layout == "machines":
        table = [list(column) for column in zip(*table, strict=True)]
        if names and sorted(names, key=lambda name: (len(name), name)) != names:
            notes.append("jobs visit the machines in the order of the lines")
    numbers = read_numbers(table, options)
    return Times(fit, numbers, job_names, machine_names, notes + numbers.notes)


def _names(rows: list[Row]) -> list[str] | None:
    return [row.name for row in rows] if all(row.name for row in rows) else None


def _common_route(sizes: Sizes, rows: list[list[Cell]]) -> list[str] | None:
    """The machines' names, if all jobs visit them in an order other than by number."""
    routes = [[text for text, _, _ in row] for row in rows]
    for row, route in zip(rows, routes, strict=True):
        where = f"line {row[0][1]}"
        if not all(word.isascii() and word.isdigit() and len(word) < 6 for word in route) or (
            max(map(int, route)) > len(route)
        ):
            raise InputError(
                f"{sizes}, but {where} has twice as many numbers as machines, and they are not "
                "pairs of a machine's number and a time"
            )
        if route != routes[0] or not is_numbering(route):
            raise InputError(
                f"the job on {where} visits the machines in an order of its own: {JOB_SHOP}"
            )
    numbers = list(map(int, routes[0]))
    return None if numbers == sorted(numbers) else [f"M{n + 1 - min(numbers)}" for n in numbers]
