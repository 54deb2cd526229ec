"""In a list of operations: the column that numbers each job's operations, and those of times."""

import re
from collections import Counter

from dabo_dist.errors import InputError
from dabo_dist.formats.reading import Question
from dabo_dist.formats.sheets.building.routing import step_number, visits_by_job
from dabo_dist.formats.sheets.column_choice import spell_columns, spell_more_columns
from dabo_dist.formats.sheets.guesses.operations import counts_rows
from dabo_dist.formats.sheets.guesses.rows import possible_times
from dabo_dist.formats.sheets.sheet import Column, Sheet, places_of
from dabo_dist.formats.sheets.table_reading import Proposal
from dabo_dist.formats.values.cells import as_label
from dabo_dist.formats.values.series import shape
from dabo_dist.formats.words.headings import Role, read_heading

_STEP = re.compile(r"^9([.,/-]9)*[a-z°]{0,2}( .+)?$|(?<=\D)9 \D+$|^[a-z]$")

_Visits = list[list[int]]  # Each job's rows.


def guess_step(sheet: Sheet) -> Proposal:
    """By its heading, or as 10, 20, 30 in each job."""
    visits, timed, merits = list(visits_by_job(sheet).values()), possible_times(sheet), {}
    for column in sheet.columns:
        is_machine, is_only_time = column is sheet.machine_column, timed == [column.at]
        if column.at not in sheet.reading.job and _may_number_steps(column, is_only_time):
            merits[column.at] = _merit(column, visits, is_machine, is_only_time)
    best = max(merits, key=merits.__getitem__, default=0)
    return Proposal(step=(best,) if merits.get(best) else ())


def are_even(numbers: list[int]) -> bool:
    return numbers == [numbers[0] + n * max(1, numbers[0]) for n in range(len(numbers))]


def forms_of(column: Column, visits: _Visits) -> tuple[dict[int, str], str]:
    """For each row, "9" for a plain number of a step and "op9" for "OP10"; and the usual form."""
    known = {cell: _STEP.sub("9", shape(as_label(cell))) for cell in {*column.cells}}
    forms = {row: known[column.cells[row]] for rows in visits for row in rows}
    return forms, Counter(forms.values()).most_common(1)[0][0]


def _is_headed(column: Column) -> bool:
    return column.says.has("step") and column.role is not Role.QUANTITY


def _may_number_steps(column: Column, is_only_time: bool) -> bool:
    is_time = column.says.says_time or (column.says.has("run") and is_only_time)
    return not is_time and (_is_headed(column) or column.role in (Role.UNKNOWN, Role.ID))


def _merit(column: Column, visits: _Visits, is_machine: bool, is_only_time: bool) -> int:
    """How surely it numbers the operations, a few faulty cells aside; 0 if it does not."""
    steps, usual = _numbered_alike(column, visits, is_machine)
    if not steps:
        return 0
    # Machines M1 and M2, or A and B, may be visited in any order, but not OP10 and OP20.
    are_digits = usual == "9" and all(cell[0].isdigit() for cell in set().union(*steps))
    if _is_headed(column) and (are_digits or read_heading(usual).has("step") or not is_machine):
        return 2 + _are_in_turn(steps)
    is_else = is_machine or is_only_time or column.says.has("station")
    return are_digits and not is_else and _count_like_steps(steps)


def _numbered_alike(
    column: Column, visits: _Visits, is_machine: bool
) -> tuple[list[list[str]], str]:
    """Each job's cells of the usual form, if that has one number and nearly all cells have it."""
    forms, usual = forms_of(column, visits)
    steps = [[column.cells[row] for row in rows if forms[row] == usual] for rows in visits]
    enough = 0.75 if usual == "9" and not is_machine else 1
    fits = usual.count("9") == 1 and sum(map(len, steps)) >= enough * len(forms)
    return steps if fits else [], usual


def _are_in_turn(steps: list[list[str]]) -> bool:
    return all(len(set(each)) == len(each) for each in steps)


def _count_like_steps(steps: list[list[str]]) -> bool:
    numbers = sorted({step_number(cell)[-1] for each in steps for cell in each})
    even = are_even(numbers) or (numbers[0] == 10 and all(n % 10 == 0 for n in numbers))
    repeat = len(numbers) < sum(map(len, steps))
    return even and numbers[0] in (0, 1, 10) and repeat and _are_in_turn(steps)


def guess_operation_times(sheet: Sheet) -> Proposal:
    """The one column of run times, and any of setup times."""
    numeric = [c for c in sheet.pick(possible_times(sheet)) if c.at not in sheet.reading.filters]
    jobs = sheet.job_cells
    setups = [column for column in numeric if column.is_setup]
    runs, reasons = _runs([column for column in numeric if column not in setups], jobs)
    runs = runs or _vague_times(sheet.free(), jobs)
    if len(runs) > 1:
        raise _which_is_the_time(sheet, setups, runs)
    if not runs and (not setups or setups != numeric):
        raise InputError(
            "each row is an operation, but no column has its time: name it with --columns"
        )
    timed = runs if any(run.role is Role.TOTAL for run in runs) else setups + runs
    return Proposal(reasons=reasons, times=(tuple(sorted(places_of(timed))),))


def _which_is_the_time(sheet: Sheet, setups: list[Column], runs: list[Column]) -> Question:
    names = sheet.outline.headings + sheet.machine_column.distinct[:1000]

    def option(timed: list[Column]) -> str:
        spelled = spell_columns(sheet.grid, [places_of(timed)], names)
        return spell_more_columns(sheet.options, [spelled])

    return Question(
        f"each row is an operation, but {' or '.join(map(str, runs))} could be its time",
        {option([*setups, run]): "" for run in runs} | {option(setups + runs): "to add them"},
    )


def _runs(columns: list[Column], jobs: list[str]) -> tuple[list[Column], dict[int, str]]:
    """Those that may be the run time, and the reasons against others."""
    runs, reasons = list(columns), {}
    for column in columns:
        is_worded = column.says.says_time or column.says.has("run")
        if not is_worded and (column.depends_on(jobs) or (counts_rows(column) and len(runs) > 1)):
            reasons[column.at] = "a count of rows, or the same in all rows of a job"
            runs.remove(column)
    runs = [c for c in runs if c.says.says_time or not c.says.has("step", "station")] or runs
    busy = [column for column in runs if not column.says.has("idle")] or runs
    return busy, reasons | {c.at: "a time that needs no machine" for c in runs if c not in busy}


def _vague_times(free: list[Column], jobs: list[str]) -> list[Column]:
    """Where no column is a run time, "Total", "Value" or "Task duration" is the time."""

    def is_vague(column: Column) -> bool:
        fits = column.role is Role.DETAIL or (column.role is Role.ID and column.says.says_time)
        return fits and not (column.says.is_firm or column.says.has("capacity"))

    numeric = [column for column in free if column.is_numeric]
    found = [c for c in numeric if c.role is Role.TOTAL][:1] or filter(is_vague, numeric)
    return [column for column in found if not column.depends_on(jobs)]
