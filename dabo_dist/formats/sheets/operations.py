"""Recognises a sheet with a row for each operation.

In such a list, job names repeat beside a column whose values repeat with them: nearly every job
meets nearly every machine, and does so once. That holds in any language. Headings only help to
tell the jobs from the machines, and a short list from a coincidence.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate, combinations, pairwise
from operator import sub

from dabo_dist.errors import InputError
from dabo_dist.formats.sheets.cells import in_one_series, parse
from dabo_dist.formats.sheets.column_choice import choose_columns, items_of
from dabo_dist.formats.sheets.headings import Role, role_of
from dabo_dist.formats.sheets.sheet import Column, Sheet

_MOST_CANDIDATES = 8


@dataclass(frozen=True)
class Crossing:
    """The columns of a list of operations. An order and its line may name a job together."""

    job: tuple[int, ...]
    machine: int
    timed: list[int]  # All that may hold times.


def find_crossing(sheet: Sheet) -> Crossing | None:
    options = sheet.options
    forced = options.layout == "operations"
    if not forced and (options.layout == "jobs" or options.row_is_machine):
        return None
    numeric = [c for c in sheet.columns if c.role.may_be_time and c.is_numeric]
    machines = [c for c in numeric if c.role is Role.MACHINE and not _is_general(c)]
    found = list(_crossings(sheet, machines, forced))
    if not found:
        if forced:
            raise InputError("--layout operations needs a column of jobs and a column of machines")
        if len(machines) < 2 and not options.columns:
            _check_not_operations(sheet)
        return None
    _, job, machine = max(found, key=lambda each: each[0])
    if forced and options.transpose:
        job, machine = (machine,), job[0]
    keys = [column.at for column in (*job, machine)]
    if wanted := route_and_columns(sheet, machine)[1]:
        timed = [at for group in choose_columns(sheet.grid, sheet.headings, wanted) for at in group]
        if set(timed) & set(keys):
            return None
    else:
        timed = [column.at for column in numeric if column.at not in keys]
    crossing = Crossing(tuple(keys[:-1]), machine.at, timed)
    return crossing if forced or _is_sure(sheet, crossing) else None


def _check_not_operations(sheet: Sheet) -> None:
    """A list in which no two jobs share a machine's name would pass for a job in each row."""
    general = next((c for c in sheet.columns if c.says.lists_machines and c.distinct), None)
    job = next((c for c in sheet.columns if c.says.has("job") and c.distinct), None)
    if general and job and len(job.distinct) <= len(job.cells) / 2 < len(general.distinct):
        raise InputError(
            f"the names in {sheet.name(job)} repeat as in a list of operations, but the jobs do "
            f"not share the values of {sheet.name(general)}: name the machine in each row"
        )


def route_and_columns(sheet: Sheet, machine: Column) -> tuple[list[str], list[str]]:
    """In a list of operations, `--columns` takes the machines in order, and columns of times."""
    items = items_of(sheet.options.columns or [])
    names = {name.casefold(): name for name in machine.distinct}
    route = [names[item.casefold()] for item in items if item.casefold() in names]
    if len(route) < 2:
        return [], items
    return route, [item for item in items if item.casefold() not in names]


def job_names(columns: Sequence[Column]) -> list[str]:
    """For each row. A name that is written once holds for the rows below it."""
    filled: list[Iterator[str]] = [
        accumulate(column.cells, lambda above, own: own or above) for column in columns
    ]
    return [" ".join(parts).strip() for parts in zip(*filled, strict=True)]


def _is_general(column: Column) -> bool:
    return column.says.lists_machines or column.says.is_plain_time


def _names_machines(column: Column) -> bool:
    sample = column.distinct[:30]
    return 2 * sum(role_of(name) is Role.MACHINE for name in sample) > len(sample)


def _is_worded(machine: Column) -> bool:
    return machine.says.lists_machines or (machine.role is not Role.ID and _names_machines(machine))


def _crossings(
    sheet: Sheet, machines: list[Column], forced: bool
) -> Iterator[tuple[tuple[float, ...], tuple[Column, ...], Column]]:
    """Each choice of job and machine that the rows bear out, with its merit."""
    parts = sheet.part_column
    labels = [
        column
        for column in sheet.columns
        if column.role.may_be_time or column.role in (Role.ID, Role.DETAIL) or not column.is_numeric
        if column.role not in (Role.DATE, Role.DUE, Role.RELEASE)
        and column not in (*machines, parts)
        and column.at not in (*sheet.uses, *sheet.named.values())
        and (column.says.lists_machines or not column.says.is_plain_time)
        and 0 < len(column.distinct) < len(column.cells) + column.says.lists_machines
        and all(
            cell.isdigit() or not parse(cell) or not column.is_numeric
            for cell in column.distinct[:50]
        )
    ][:_MOST_CANDIDATES]
    jobs = [column for column in labels if not column.says.has("station") and column.cells[0]]
    ids = [column for column in jobs if column.role is Role.ID][:3]
    for job in [*((column,) for column in jobs), *combinations(ids, 2)]:
        names = job_names(job)
        for machine in labels:
            may_be = len(machines) < 2 or machine.says.lists_machines or forced
            if may_be and machine not in job and (merit := _merit(job, names, machine, forced)):
                yield merit, job, machine


def _merit(
    job: tuple[Column, ...], names: list[str], machine: Column, forced: bool
) -> tuple[float, ...] | None:
    rows = [pair for pair in zip(names, machine.cells, strict=True) if pair[1]]
    pairs, jobs, machines = len(set(rows)), len({name for name, _ in rows}), len(machine.distinct)
    once, density = pairs / len(rows), pairs / (jobs * machines)
    worded, is_id = _is_worded(machine), job[0].role is Role.ID or job[0].says.has("job")
    if machines < 2 or pairs == jobs or 2 * len(rows) < len(names):
        return None
    if worded and (is_id or not job[0].is_numeric):
        fits = pairs >= 1.3 * jobs and (jobs > 1 or is_id)
    elif worded or not machine.is_numeric:
        fits = jobs > 1 and density >= 0.6 and once >= 0.8 and pairs >= 1.5 * max(jobs, machines)
    else:
        fits = jobs > 1 and density == once == 1 and (is_id or _is_numbering(job[0], machine))
    if not fits and not forced:
        return None
    return (
        not job[0].says.lists_machines,
        worded,
        machine.says.has("station"),
        not _names_machines(job[0]),
        machine.role.may_be_time,
        round(once, 2),
        -len(job),
        job[0].says.has("job"),
        is_id,
        not machine.is_numeric,
        _is_series(job[0]) - _is_series(machine) if not machine.is_numeric else 0,
        -job[0].at,
        -machine.at,
    )


def _is_numbering(*columns: Column) -> bool:
    """Whether they count from 0 or 1, as a plain matrix of times would only by chance."""
    numbered = (sorted(set(column.numbers)) for column in columns if column.is_numeric)
    return all(each[0] in (0, 1, 10) and len({*map(sub, each[1:], each)}) == 1 for each in numbered)


def _is_series(column: Column) -> bool:
    first, *others = column.distinct[:5]
    return all(in_one_series(first, other) for other in others)


def depends_on(column: Column, names: list[str]) -> bool:
    """Whether rows with the same name have the same value."""
    pairs = {pair for pair in zip(names, column.cells, strict=True) if pair[1]}
    return len(pairs) == len(dict(pairs))


def counts_rows(column: Column) -> bool:
    steps = {second - first for first, second in pairwise(column.numbers)}
    return steps == {1} and len(column.numbers) > 3 and not column.says.is_plain_time


def _is_sure(sheet: Sheet, crossing: Crossing) -> bool:
    """Products that come in the same colours cross too, but have a column for each machine."""
    job, machine = sheet.columns[crossing.job[0]], sheet.columns[crossing.machine]
    columns = [sheet.columns[at] for at in crossing.timed]
    named = [c for c in columns if c.role is Role.MACHINE and not _is_general(c)]
    # The number of an operation depends on the machine alone, and a quantity on the job alone.
    sides = (machine.cells, job_names([job]))
    timed = [c for c in columns if not counts_rows(c) and not any(depends_on(c, s) for s in sides)]
    unknown = [column for column in timed if not _is_general(column)]
    is_listed = machine.says.lists_machines
    if len(named) < 2 and (len(columns) < 2 or (is_listed and len(unknown) < 4)):
        return True
    if not machine.role.may_be_time and not is_listed:
        return all(map(_is_general, columns))
    if len(named) < 2 and len(unknown) < 2 and (len(timed) < 2 or any(c.is_setup for c in timed)):
        return True
    named_once = any(
        len(column.distinct) == len(column.cells) and not column.is_numeric
        for column in sheet.columns
    )
    if len(unknown) > 3 or sheet.options.columns or (named_once and not _names_machines(machine)):
        return False
    if machine.is_numeric and len(sheet.rows) < 6:
        return False
    raise InputError(
        f"the names in {sheet.name(job)} repeat, each with the same values in "
        f"{sheet.name(machine)}: give --layout operations if a row is one operation of a job, "
        "or --layout jobs if each row is a job"
    )
