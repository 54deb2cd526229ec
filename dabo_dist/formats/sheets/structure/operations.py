"""Recognises a sheet with a row for each operation.

In such a list, job names repeat beside a column whose values repeat with them: nearly every job
meets nearly every machine, and does so once. That holds in any language. Headings only help to
tell the jobs from the machines, and a short list from a coincidence.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate, combinations, groupby, pairwise
from operator import sub
from typing import NamedTuple

from dabo_dist.errors import InputError
from dabo_dist.formats.sheets.column_choice import choose_columns, items_of
from dabo_dist.formats.sheets.sheet import Column, Sheet
from dabo_dist.formats.values.cells import as_label, parse
from dabo_dist.formats.words.headings import Role, read_heading, role_of

_MOST_CANDIDATES = 8
_AS_ABOVE = ("", '"', "''", "〃", "″", "同上", "ditto", "idem")


@dataclass(frozen=True)
class Crossing:
    """The columns of a list of operations. An order and its line may name a job together."""

    job: tuple[int, ...]
    machine: int
    timed: list[int]  # All that may hold times.


class _Pair(NamedTuple):
    job: tuple[Column, ...]
    machine: Column
    once: float  # The share of rows that are the only one for their job and machine.


def find_crossing(sheet: Sheet) -> Crossing | None:
    options = sheet.options
    forced = options.layout == "operations"
    if not forced and (options.layout == "jobs" or options.row_is_machine):
        return None
    numeric = [c for c in sheet.columns if c.role.may_be_time and c.is_numeric]
    machines = _named_machines(numeric)
    found = list(_crossings(sheet, machines, forced))
    if not found:
        if forced:
            raise InputError("--layout operations needs a column of jobs and a column of machines")
        if len(machines) < 2 and not options.columns:
            _check_not_operations(sheet)
        return None
    job = max(found, key=_as_job).job
    machine = max((each for each in found if each.job == job), key=_as_machine).machine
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


def may_list_operations(sheet: Sheet) -> bool:
    """For the start of a long sheet, whose other rows could still fill in the pattern."""
    machines = _named_machines([column for column in sheet.columns if column.is_numeric])
    pairs = _crossings(sheet, machines, forced=True)
    return any(p.once > 0.4 and (len(machines) < 2 or _is_worded(p.machine)) for p in pairs)


def _named_machines(columns: list[Column]) -> list[Column]:
    return [c for c in columns if c.role is Role.MACHINE and not _is_general(c)]


def _check_not_operations(sheet: Sheet) -> None:
    """A list in which no two jobs share a machine's name would pass for a job in each row."""
    general = next((c for c in sheet.columns if c.says.lists_machines and _is_worded(c)), None)
    job = next((c for c in sheet.columns if c.says.has("job") and c.distinct), None)
    if general and job and len(job.distinct) <= len(job.cells) / 2 < len(general.distinct):
        raise InputError(
            f"the names in {sheet.name(job)} repeat as in a list of operations, but the jobs do "
            f"not share the values of {sheet.name(general)}: name the machine in each row"
        )


def route_and_columns(sheet: Sheet, machine: Column) -> tuple[list[str], list[str]]:
    """In a list of operations, `--columns` takes the machines in order, and columns of times."""
    items = items_of(sheet.options.columns or [])
    names = {as_label(name): name for name in reversed(machine.distinct)}
    route = [names[as_label(item)] for item in items if as_label(item) in names]
    if len(route) < 2:
        return [], items
    return route, [item for item in items if as_label(item) not in names]


def in_one_spelling(names: list[str]) -> list[str]:
    first: dict[str, str] = {}
    spelling = {name: first.setdefault(as_label(name), name) for name in dict.fromkeys(names)}
    return [spelling[name] for name in names]


def job_names(columns: Sequence[Column]) -> list[str]:
    """For each row. A name that is written once holds for the rows below it."""
    filled: list[Iterator[str]] = [
        accumulate(column.cells, lambda above, own: above if own in _AS_ABOVE else own)
        for column in columns
    ]
    return [" ".join(parts).strip() for parts in zip(*filled, strict=True)]


def _is_general(column: Column) -> bool:
    return column.says.lists_machines or column.says.is_plain_time


def _names_machines(column: Column) -> bool:
    sample = column.distinct[:30]
    return 2 * sum(role_of(name) is Role.MACHINE for name in sample) > len(sample)


def _is_worded(machine: Column) -> bool:
    if machine.is_numeric and machine.says.is_plain_time:
        return False
    return machine.says.lists_machines or (machine.role is not Role.ID and _names_machines(machine))


def _repeats_names(column: Column) -> bool:
    """Whether it holds words or whole numbers, some of them more than once."""
    says = column.says
    if column.role in (Role.DATE, Role.DUE, Role.RELEASE) or not column.distinct:
        return False
    if column.is_numeric:
        whole = all(as_label(cell).isdigit() or not parse(cell) for cell in column.distinct[:50])
        if not whole or not (column.role.may_be_time or column.role in (Role.ID, Role.DETAIL)):
            return False
    repeats = len(column.distinct) < len(column.cells)
    return says.lists_machines or (repeats and not says.is_plain_time)


def _may_name_jobs(column: Column) -> bool:
    """Numbers under an unknown heading are times, unless they lead the row or count up."""
    if column.says.has("station") or not column.cells[0]:
        return False
    may_be_times = column.at > 0 and column.role.may_be_time and column.is_numeric
    return not may_be_times or column.says.has("job") or _is_numbering(column)


def _crossings(sheet: Sheet, machines: list[Column], forced: bool) -> Iterator[_Pair]:
    """Each choice of job and machine that the rows bear out."""
    taken = {*machines, sheet.part_column}
    free = (c for c in sheet.columns if c.at not in (*sheet.uses, *sheet.named.values()))
    labels = [column for column in free if column not in taken and _repeats_names(column)]
    labels = labels[:_MOST_CANDIDATES]
    jobs = list(filter(_may_name_jobs, labels))
    # Where each row has a job's name of its own, it takes words to show a list of operations.
    named_once = any(
        c.says.has("job") and c.role is Role.ID and len(c.distinct) == len(c.cells)
        for c in sheet.columns
    )
    ids = [column for column in jobs if column.role in (Role.ID, Role.DOUBTFUL)][:3]
    for job in [*((column,) for column in jobs), *combinations(ids, 2)]:
        names = job_names(job)
        for machine in labels:
            worded = machine.says.lists_machines and _is_worded(machine) and job[0].says.has("job")
            may_be = forced or worded or (not named_once and len(machines) < 2)
            if may_be and machine not in job and (once := _cross(job, names, machine, forced)):
                yield _Pair(job, machine, round(once, 2))


def _cross(job: tuple[Column, ...], names: list[str], machine: Column, forced: bool) -> float:
    """`_Pair.once`, or 0 if the two do not cross."""
    rows = [pair for pair in zip(names, machine.cells, strict=True) if pair[1]]
    pairs, jobs, machines = len(set(rows)), len({name for name, _ in rows}), len(machine.distinct)
    once, density = pairs / len(rows), pairs / (jobs * machines)
    worded, is_id = _is_worded(machine), job[0].role is Role.ID or job[0].says.has("job")
    if machines < 2 or pairs == jobs or 2 * len(rows) < len(names):
        return 0
    if worded and (is_id or not job[0].is_numeric):
        fits = pairs >= 1.3 * jobs and (pairs > machines if jobs > 1 else is_id)
    elif worded or not machine.is_numeric:
        fits = jobs > 1 and density >= 0.6 and once >= 0.8 and pairs >= 1.5 * max(jobs, machines)
    else:
        # All is numbers, as in a plain matrix of times, so the pattern must be plain too.
        in_blocks = len(list(groupby(names))) == jobs and len(rows) > 6
        numbered = _is_numbering(machine) and (_is_numbering(job[0]) or len(min(names)) > 2)
        fits = jobs > 1 and once == 1 and (density == 1 or (in_blocks and density > 0.7))
        fits &= is_id or numbered
    return once if fits or forced else 0


def _as_job(pair: _Pair) -> tuple[float, ...]:
    """The rows alone cannot tell jobs from machines: words decide, or else the left one is."""
    first = pair.job[0]
    name = first.cells[0]
    is_named_so = bool(re.match(r"[jJ]\d", name)) or read_heading(name).has("job")  # J1, WO-1
    return (
        # "OP1" is an order where the headings say so, though it reads like an operation.
        first.says.has("job") and pair.machine.says.has("station") and pair.once == 1,
        not _names_machines(first),
        pair.once,
        -len(pair.job),
        first.says.has("job"),
        is_named_so,
        not first.says.has("task"),
        not first.says.lists_machines or _is_worded(pair.machine),
        -first.at,
    )


def _as_machine(pair: _Pair) -> tuple[float, ...]:
    """The numbers of operations cross with the jobs too, and would hide a job shop."""
    machine, worded = pair.machine, _is_worded(pair.machine)
    return (
        machine.says.has("station"),
        _names_machines(machine),
        worded and not machine.is_numeric,
        machine.role.may_be_time,
        pair.once * worded,
        not machine.is_numeric,
        worded,
        machine.at,
    )


def _is_numbering(column: Column) -> bool:
    """Whether its values are words, or count evenly from 0, 1 or 10."""
    numbers = sorted(set(column.numbers)) if column.is_numeric else []
    return not numbers or (numbers[0] in (0, 1, 10) and len({*map(sub, numbers[1:], numbers)}) == 1)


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
    named = _named_machines(columns)
    # The number of an operation depends on the machine alone, and a quantity on the job alone.
    sides = (machine.cells, job_names([job]))
    timed = [c for c in columns if not counts_rows(c) and not any(depends_on(c, s) for s in sides)]
    unknown = [column for column in timed if not _is_general(column)]
    is_listed = machine.says.lists_machines
    if len(named) < 2 and (len(columns) < 2 or (is_listed and len(unknown) < 4)):
        return True
    if not machine.role.may_be_time and not is_listed:
        return all(map(_is_general, timed)) and any(map(_is_general, columns))
    if len(named) < 2 and len(unknown) < 2 and (len(timed) < 2 or any(c.is_setup for c in timed)):
        return True
    named_once = any(
        len(column.distinct) == len(column.cells) and not column.is_numeric
        for column in sheet.columns
    )
    is_wide = sum(not _is_general(column) for column in columns) > 3
    if is_wide or sheet.options.columns or (named_once and not _names_machines(machine)):
        return False
    if machine.is_numeric and len(sheet.rows) < 6:
        return False
    raise InputError(
        f"the names in {sheet.name(job)} repeat, each with the same values in "
        f"{sheet.name(machine)}: give --layout operations if a row is one operation of a job, "
        "or --layout jobs if each row is a job"
    )
