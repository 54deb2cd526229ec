"""Decides which columns are machines, and asks where a column could be something else."""

import re
from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from statistics import median

from dabo_dist.errors import InputError
from dabo_dist.formats.sheets.cells import is_placeholder, parse, resembles_time, shape, unit_in
from dabo_dist.formats.sheets.column_choice import spell_columns
from dabo_dist.formats.sheets.grid import Grid
from dabo_dist.formats.sheets.totals import adds_up, rough_value
from dabo_dist.problem.headings import Role, is_firm, role_of

NOT_TIMES = (Role.ID, Role.QUANTITY, Role.DATE, Role.DETAIL, Role.TOTAL)


@dataclass(frozen=True, eq=False)
class Column:
    at: int
    heading: str
    cells: list[str]
    mark: str

    @cached_property
    def role(self) -> Role:
        return role_of(self.heading)

    @cached_property
    def numbers(self) -> list[float]:
        values = (rough_value(cell, self.mark) for cell in self.cells)
        return [value for value in values if value is not None]

    @property
    def is_complete(self) -> bool:
        return len(self.numbers) == len(self.cells)


def find_machines(grid: Grid, columns: list[Column]) -> tuple[list[Column], dict[int, str]]:
    """The machines, and why each other column is left out."""
    headed = any(column.heading for column in columns)
    reasons = {c.at: reason for c in columns if (reason := _why_not_times(c, columns, headed))}
    machines = [column for column in columns if column.at not in reasons]
    if total := _sum_column(machines):
        reasons[total.at] = "the sum of the others"
        machines.remove(total)
    if not machines:
        raise InputError("found no column of processing times: name them with --columns")
    doubts = {c.at: doubt for c in machines if (doubt := _doubt(c, machines, headed))}
    for column in columns[machines[0].at : machines[-1].at]:
        if column.role in NOT_TIMES and column.is_complete and not is_firm(column.heading):
            doubts[column.at] = "stands among the machines, but its heading is not a machine's"
    if doubts:
        at, headings = min(doubts), [column.heading for column in columns]
        sure = [column.at for column in machines if column.at not in doubts]
        without = f"--columns {spell_columns(grid, sure, headings)} without it, or " if sure else ""
        everything = spell_columns(grid, sorted({*sure, *doubts}), headings)
        raise InputError(
            f"{grid.column_name(at, columns[at].heading)} {doubts[at]}. Say which are machines: "
            f"{without}--columns {everything} with it"
        )
    return machines, reasons


def _why_not_times(column: Column, columns: list[Column], headed: bool) -> str | None:
    filled = [cell for cell in column.cells if cell]
    if column.role in NOT_TIMES:
        return column.role.value
    if column.role is Role.MACHINE and _in_numbered_series(column, columns):
        return None
    if column.at == 0 and _holds_names(column, headed):
        return Role.ID.value
    if column.numbers or any(map(resembles_time, filled)):
        return None
    if column.role is Role.MACHINE and all(map(is_placeholder, filled)):
        return None
    if "=formula" in filled and (column.heading or not headed):
        return None
    among_times = all(
        any(other.numbers and other.role not in NOT_TIMES for other in side)
        for side in (columns[1 : column.at], columns[column.at + 1 :])
    )
    if among_times and (column.role is Role.MACHINE or not headed if filled else column.heading):
        return None
    return "text" if filled else "empty"


def _holds_names(column: Column, headed: bool) -> bool:
    """For the first column, whose names may be numbers in part or throughout."""
    if headed and not column.heading:
        return True
    words = [cell for cell in column.cells if cell and not parse(cell)]
    words = [word for word in words if not is_placeholder(word) and not resembles_time(word)]
    if column.role is Role.MACHINE:
        return len(words) == len(column.cells)
    return len(words) > len(column.cells) / 2 or (_is_padded(column) and not column.heading)


def _is_padded(column: Column) -> bool:
    return any(re.fullmatch(r"0[0-9]{2,}", cell) for cell in column.cells)


def _in_numbered_series(column: Column, columns: list[Column]) -> bool:
    own = shape(column.heading)
    return own != column.heading and sum(shape(other.heading) == own for other in columns) > 1


def _sum_column(machines: list[Column]) -> Column | None:
    if len(machines) < 3 or not all(column.is_complete for column in machines):
        return None
    for column in (machines[-1], machines[0]):
        others = [other.numbers for other in machines if other is not column]
        enough = (
            len(column.cells) * len(others) >= 6 and len(column.cells) > 1 and any(column.numbers)
        )
        if not enough or _in_numbered_series(column, machines):
            continue
        if all(
            adds_up(total, parts) for total, *parts in zip(column.numbers, *others, strict=True)
        ):
            return column
    return None


def _doubt(column: Column, machines: list[Column], headed: bool) -> str | None:
    if headed and not column.heading:
        return "has numbers but no heading (is a decimal comma unquoted, or does it need --header?)"
    if column.role is Role.DOUBTFUL:
        return "may not be a machine, going by its heading"
    if column.role is Role.MACHINE and re.search(r"\d", column.heading):
        return None
    if not column.is_complete:
        # The faulty cell gets its own message, with its row.
        return _heading_doubt(column, machines)
    return _value_doubt(column, machines) or _heading_doubt(column, machines)


def _heading_doubt(column: Column, machines: list[Column]) -> str | None:
    """Among M1, M2 and M3, or beside "Saw (min)" and "Oven (min)", a "Size" is no machine."""
    if column.role is Role.MACHINE or column not in (*machines[:2], *machines[-2:]):
        return None
    others = [other for other in machines if other is not column]
    series, count = Counter(shape(other.heading) for other in machines).most_common(1)[0]
    numbered = "9" in series and count >= max(2, len(machines) / 2)
    with_unit = sum(bool(unit_in(other.heading)) for other in others)
    if (numbered and shape(column.heading) != series and not re.search(r"\d", column.heading)) or (
        with_unit >= max(2, len(machines) / 2) and not unit_in(column.heading)
    ):
        return "is not headed like the machines beside it"
    return None


def _value_doubt(column: Column, machines: list[Column]) -> str | None:
    values, count = column.numbers, len(column.numbers)
    is_first, vouched = column is machines[0], column.role is Role.MACHINE
    steps = {second - first for first, second in pairwise(values)}
    if all(value.is_integer() for value in values):
        least_run = 5 if vouched else 3 if is_first else 4
        starts_at_one = column.at == 0 and not vouched and values[:2] in ([0, 1], [1, 2])
        if steps == {1} and (count >= least_run or starts_at_one):
            return "counts up in ones, like an id"
        if not vouched and count >= 4 and sorted(values) == list(range(1, count + 1)):
            return "holds each number once, like an id or a rank"
        if not vouched and _is_padded(column):
            return "has leading zeros, like an id"
    others = [other for other in machines if other is not column and other.is_complete]
    if not others or count < 2 or column not in (*machines[:2], *machines[-2:]):
        return None
    typical = median(value for other in others for value in other.numbers)
    if typical and min(values) > (200 if vouched else 8) * typical:
        return "is far larger than the other columns, like an id, a quantity or a due date"
    if vouched:
        return None
    if min(steps) > 0 and (count >= 7 or (count >= 4 and len(steps) == 1)):
        return "rises from row to row, like an id or a due date"
    rows = list(zip(values, *(other.numbers for other in others), strict=True))
    if len(others) > 1 and any(values) and all(adds_up(value, rest) for value, *rest in rows):
        return "is the sum of the other columns, like a total"
    if count >= 3 and len(others) >= 3 and all(value >= sum(rest) > 0 for value, *rest in rows):
        return "exceeds all other times of each job together, like a due date or a total"
    return None
