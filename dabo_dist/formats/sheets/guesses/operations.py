"""Whether each row is an operation, and which columns then name its job and its machine.

In such a list, job names repeat beside a column whose values repeat with them: nearly every job
meets nearly every machine, and does so once. That holds in any language. Headings only help to
tell the jobs from the machines, and a short list from a coincidence.
"""

import re
from collections.abc import Iterator
from itertools import combinations, groupby, product
from typing import NamedTuple

from dabo_dist.errors import InputError
from dabo_dist.formats.reading import Question
from dabo_dist.formats.sheets.given import chosen_machine_column, route_and_times
from dabo_dist.formats.sheets.sheet import Column, Sheet, joined_names, places_of
from dabo_dist.formats.sheets.table_reading import Proposal
from dabo_dist.formats.values.cells import as_label, parse
from dabo_dist.formats.values.series import are_most, steps_in
from dabo_dist.formats.words.headings import Role, names_machine, read_heading

_MOST_CANDIDATES = 8
OPERATIONS_OR_JOBS = {
    "--layout operations": "if a row is one operation of a job",
    "--layout jobs": "if each row is a job",
}


class _Pair(NamedTuple):
    """A choice of the columns of jobs and machines, with what it counts in the rows."""

    job: tuple[Column, ...]  # An order and its line may name a job together.
    machine: Column
    jobs: int
    visits: int  # The different pairs of a job and a machine.
    rows: int  # Those that name a machine.

    @classmethod
    def of(cls, job: tuple[Column, ...], machine: Column) -> "_Pair":
        rows = [pair for pair in zip(joined_names(job), machine.cells, strict=True) if pair[1]]
        return cls(job, machine, len(dict(rows)), len(set(rows)), len(rows))

    @property
    def crosses(self) -> bool:
        """Whether some job has several machines, and most rows have one."""
        return self.visits > self.jobs and 2 * self.rows >= len(self.machine.cells)

    @property
    def once(self) -> float:
        """The share of rows that are the only one for their job and machine."""
        return round(self.visits / self.rows, 2)

    @property
    def density(self) -> float:
        return self.visits / (self.jobs * len(self.machine.distinct))


def guess_operations(sheet: Sheet) -> Proposal | None:
    """None if the rows are no operations."""
    forced = sheet.reading.lists_operations
    numeric = [c for c in sheet.columns if c.role.may_be_time and c.is_numeric]
    found = list(_crossings(sheet, named_machines(numeric)))
    if not found:
        if forced:
            raise InputError("--layout operations needs a column of jobs and a column of machines")
        return None
    job = max(found, key=_as_job).job
    machine = max((each for each in found if each.job == job), key=_as_machine).machine
    if forced and sheet.options.transpose:
        job, machine = (machine,), job[0]
    machine = chosen_machine_column(sheet, machine)
    keys = {*job, machine}
    timed = sheet.pick(route_and_times(sheet, machine)[1]) or [c for c in numeric if c not in keys]
    if not forced and (keys & {*timed} or not _is_sure(sheet, job[0], machine, timed)):
        return None
    return Proposal(rows="operations", job=places_of(job), machine=(machine.at,))


def named_machines(columns: list[Column]) -> list[Column]:
    """Those whose heading names one machine."""
    return [c for c in columns if c.role is Role.MACHINE and not _is_general(c)]


def counts_rows(column: Column) -> bool:
    counts_up = steps_in(column.numbers) == {1} and len(column.numbers) > 3
    return counts_up and not column.says.is_plain_time


def _is_general(column: Column) -> bool:
    return column.says.lists_machines or column.says.is_plain_time


def _holds_machines(column: Column) -> bool:
    return are_most(names_machine, column.distinct[:30])


def is_worded(machine: Column) -> bool:
    """Whether its heading or its values say that it lists machines."""
    if machine.is_numeric and machine.says.is_plain_time:
        return False
    return machine.says.lists_machines or (machine.role is not Role.ID and _holds_machines(machine))


def _is_numbering(column: Column) -> bool:
    """Whether its values are words, or count evenly from 0, 1 or 10."""
    numbers = sorted(set(column.numbers)) if column.is_numeric else []
    return not numbers or (numbers[0] in (0, 1, 10) and len(steps_in(numbers)) == 1)


def _repeats_names(column: Column) -> bool:
    """Whether it holds words or whole numbers, some of them more than once."""
    if column.role in (Role.DATE, Role.DUE, Role.RELEASE) or not column.distinct:
        return False
    if column.is_numeric:
        whole = all(as_label(cell).isdigit() or not parse(cell) for cell in column.distinct[:50])
        if not whole or not (column.role.may_be_time or column.role in (Role.ID, Role.DETAIL)):
            return False
    return column.says.lists_machines or not (column.is_unique or column.says.is_plain_time)


def _may_name_jobs(column: Column) -> bool:
    """Numbers under an unknown heading are times, unless they lead the row or count up."""
    if column.says.has("station") or not column.cells[0]:
        return False
    may_be_times = column.at > 0 and column.role.may_be_time and column.is_numeric
    return not may_be_times or column.says.has("job") or _is_numbering(column)


def _possible_jobs(labels: list[Column]) -> list[tuple[Column, ...]]:
    jobs = list(filter(_may_name_jobs, labels))
    ids = [column for column in jobs if column.role in (Role.ID, Role.DOUBTFUL)][:3]
    return [*combinations(jobs, 1), *combinations(ids, 2)]


def _crossings(sheet: Sheet, machines: list[Column]) -> Iterator[_Pair]:
    """Each choice of job and machine that the rows bear out."""
    forced = sheet.reading.lists_operations
    free = sheet.free(*places_of(machines))
    labels = list(filter(_repeats_names, free))[:_MOST_CANDIDATES]
    # Where each row has a job's name of its own, it takes words to show a list of operations.
    named_once = any(c.says.has("job") and c.role is Role.ID and c.is_unique for c in sheet.columns)
    needs_words = not forced and (named_once or len(machines) > 1)
    for job, machine in product(_possible_jobs(labels), labels):
        worded = machine.says.lists_machines and is_worded(machine) and job[0].says.has("job")
        if machine not in job and (worded or not needs_words):
            pair = _Pair.of(job, machine)
            if pair.crosses and (forced or _fits(pair)):
                yield pair


def _fits(pair: _Pair) -> bool:
    """The fewer words say that these are jobs and machines, the plainer the pattern must be."""
    (job, *_), machine, jobs, visits, rows = pair
    worded, is_id = is_worded(machine), job.role is Role.ID or job.says.has("job")
    if worded and (is_id or not job.is_numeric):
        return visits >= 1.3 * jobs and (visits > len(machine.distinct) if jobs > 1 else is_id)
    if worded or not machine.is_numeric:
        is_dense = pair.density >= 0.6 and visits >= 1.5 * max(jobs, len(machine.distinct))
        return is_dense and visits >= 0.8 * rows
    has_long_names = len(min(joined_names(pair.job))) > 2
    numbered = _is_numbering(machine) and (_is_numbering(job) or has_long_names)
    return (is_id or numbered) and _is_plain(pair)


def _is_plain(pair: _Pair) -> bool:
    in_blocks = len(list(groupby(joined_names(pair.job)))) == pair.jobs and pair.rows > 6
    is_full = pair.density == 1 or (in_blocks and pair.density > 0.7)
    return pair.jobs > 1 and pair.visits == pair.rows and is_full


def _as_job(pair: _Pair) -> tuple[float, ...]:
    """The rows alone cannot tell jobs from machines: words decide, or else the left one is."""
    first = pair.job[0]
    name = first.cells[0]
    is_named_so = bool(re.match(r"[jJ]\d", name)) or read_heading(name).has("job")  # J1, WO-1
    return (
        # "OP1" is an order where the headings say so, though it reads like an operation.
        first.says.has("job") and pair.machine.says.has("station") and pair.once == 1,
        not _holds_machines(first),
        pair.once,
        -len(pair.job),
        first.says.has("job"),
        is_named_so,
        not first.says.has("task"),
        not first.says.lists_machines or is_worded(pair.machine),
        -first.at,
    )


def _as_machine(pair: _Pair) -> tuple[float, ...]:
    """The numbers of operations cross with the jobs too, and would hide a job shop."""
    machine, worded = pair.machine, is_worded(pair.machine)
    return (
        machine.says.has("station"),
        _holds_machines(machine),
        worded and not machine.is_numeric,
        machine.role.may_be_time,
        pair.once * worded,
        not machine.is_numeric,
        worded,
        machine.at,
    )


def _is_sure(sheet: Sheet, job: Column, machine: Column, columns: list[Column]) -> bool:
    """Products that come in the same colours cross too, but have a column for each machine."""
    has_machines, is_listed = len(named_machines(columns)) > 1, machine.says.lists_machines
    timed = _varying(columns, [machine.cells, job.filled_down])
    unknown = len(timed) - sum(map(_is_general, timed))
    if not has_machines and (len(columns) < 2 or (is_listed and unknown < 4)):
        return True
    if not machine.role.may_be_time and not is_listed:
        return not unknown and any(map(_is_general, columns))
    if not has_machines and unknown < 2 and (len(timed) < 2 or any(c.is_setup for c in timed)):
        return True
    if _may_be_by_chance(sheet, machine, columns):
        return False
    raise Question(
        f"the names in {job} repeat, each with the same values in {machine}",
        OPERATIONS_OR_JOBS,
    )


def _varying(columns: list[Column], sides: list[list[str]]) -> list[Column]:
    """The number of an operation depends on the machine alone, and a quantity on the job alone."""
    return [c for c in columns if not counts_rows(c) and not any(map(c.depends_on, sides))]


def _may_be_by_chance(sheet: Sheet, machine: Column, columns: list[Column]) -> bool:
    named_once = any(column.is_unique and not column.is_numeric for column in sheet.columns)
    is_wide = len(columns) - sum(map(_is_general, columns)) > 3
    is_short = machine.is_numeric and len(sheet.rows) < 6
    is_given = sheet.options.columns is not None
    return is_wide or is_short or is_given or (named_once and not _holds_machines(machine))
