"""Finds the column that numbers the operations of each job, in a list of operations."""

import re
from collections import Counter
from functools import lru_cache

from dabo_dist.errors import InputError
from dabo_dist.formats.sheets.column_choice import spell_items
from dabo_dist.formats.sheets.sheet import Column, Sheet
from dabo_dist.formats.sheets.structure.operations import (
    Crossing,
)
from dabo_dist.formats.values.cells import as_label, shape
from dabo_dist.formats.words.headings import Role, read_heading

_STEP = re.compile(r"^9([.,/-]9)*[a-z°]{0,2}( .+)?$|(?<=\D)9 \D+$|^[a-z]$")
_STEP_PART = re.compile(r"\d{1,18}|(?<![^\d])[a-z]$")

Jobs = dict[str, list[int]]  # Each job's name, and the indexes of its rows.


@lru_cache(maxsize=2**12)
def step_number(cell: str) -> tuple[int, ...]:
    """Of "10", "OP10", "10A", "2nd", "1.3", "B" and "10 Saw 2", for sorting."""
    cell = as_label(cell)
    cell = cell.split()[0] if cell[:1].isdigit() else cell
    return tuple(int(part, 10 if part.isdigit() else 36) for part in _STEP_PART.findall(cell))


def _are_even(numbers: list[int]) -> bool:
    return numbers == [numbers[0] + n * max(1, numbers[0]) for n in range(len(numbers))]


def check_steps_are_no_codes(sheet: Sheet, step: Column, route: list[str], rows: list[str]) -> None:
    """Under an unknown heading, 10, 30, 70 may number the machines as well as the operations."""
    numbers = sorted({number for cell in step.distinct for number in step_number(cell)})
    as_listed = list(filter(None, dict.fromkeys(rows)))
    if not step.says.has("step") and not _are_even(numbers) and route != as_listed:
        raise InputError(
            f"{sheet.name(step)} may number the operations: give --columns {spell_items(route)} "
            f"if it does, or --columns {spell_items(as_listed)} for the order of the rows"
        )


def step_column(sheet: Sheet, crossing: Crossing, visits: Jobs) -> Column | None:
    """The column that numbers each job's operations: by its heading, or as 10, 20, 30 in each."""
    merits = {column: _merit(column, crossing, visits) for column in sheet.columns}
    step = max(merits, key=merits.__getitem__)
    if not merits[step]:
        return None
    forms = _forms(step, visits)
    usual = Counter(forms.values()).most_common(1)[0][0]
    if (row := next((row for row in forms if forms[row] != usual), None)) is not None:
        raise InputError(f"{sheet.place(row, step)} has no number: give each operation one")
    return step


def _forms(column: Column, visits: Jobs) -> dict[int, str]:
    """For each row: "9" for a plain number of a step, and "op9" for "OP10"."""
    forms = {cell: _STEP.sub("9", shape(as_label(cell))) for cell in {*column.cells}}
    return {row: forms[column.cells[row]] for rows in visits.values() for row in rows}


def _merit(column: Column, crossing: Crossing, visits: Jobs) -> int:
    """How surely it numbers the operations, a few faulty cells aside; 0 if it does not."""
    says, is_machine = column.says, column.at == crossing.machine
    is_only_time = crossing.timed == [column.at]
    headed = says.has("step") and column.role is not Role.QUANTITY
    if not (headed or column.role in (Role.UNKNOWN, Role.ID)) or column.at in crossing.job:
        return 0
    if says.says_time or (says.has("run") and is_only_time):
        return 0
    forms = _forms(column, visits)
    usual, count = Counter(forms.values()).most_common(1)[0]
    enough = 0.75 * len(forms) if usual == "9" and not is_machine else len(forms)
    if usual.count("9") != 1 or count < enough:
        return 0
    steps = [[column.cells[row] for row in rows if forms[row] == usual] for rows in visits.values()]
    in_turn = all(len(set(each)) == len(each) for each in steps)
    cells = {cell for each in steps for cell in each}
    # Machines M1 and M2, or A and B, may be visited in any order, but not OP10 and OP20.
    are_digits = usual == "9" and all(cell[0].isdigit() for cell in cells)
    if headed and (are_digits or read_heading(usual).has("step") or not is_machine):
        return 2 + in_turn
    if not are_digits or is_machine or is_only_time or says.has("station"):
        return 0
    numbers = sorted({step_number(cell)[-1] for cell in cells})
    even = _are_even(numbers) or (numbers[0] == 10 and all(n % 10 == 0 for n in numbers))
    return even and numbers[0] in (0, 1, 10) and in_turn and len(numbers) < count
