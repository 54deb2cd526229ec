"""Decides which columns are machines, and asks where a column could be something else."""

import re
from collections import Counter
from itertools import pairwise
from statistics import median

from dabo_dist.errors import InputError
from dabo_dist.formats.sheets.sheet import Column, Sheet
from dabo_dist.formats.sheets.structure.totals import adds_up
from dabo_dist.formats.values.cells import is_placeholder, parse, resembles_time, shape
from dabo_dist.formats.words.headings import Role


def time_columns(sheet: Sheet) -> list[Column]:
    """Those that hold processing times, or may."""
    headed = any(sheet.headings)
    free = [column for column in sheet.columns if column.at not in sheet.uses]
    timed = [column for column in free if _holds_times(column, sheet.columns, headed)]
    if total := _sum_column(timed):
        sheet.reasons[total.at] = "the sum of the others"
        timed.remove(total)
    if not timed:
        raise InputError("found no column of processing times: name them with --columns")
    if (
        headed
        and not timed[-1].heading
        and sheet.grid.delimiter == ","
        and not any(sheet.headings[timed[-1].at :])
    ):
        raise InputError(
            f"{sheet.name(timed[-1])} has numbers but no heading: give it one, or if commas are "
            "decimal marks too, save the file with semicolons between the cells"
        )
    return timed


def doubts_about(sheet: Sheet, machines: list[list[Column]]) -> dict[Column, str]:
    """From left to right, the columns that may or may not be machines, and why."""
    headed = any(sheet.headings)
    mains = [next((c for c in machine if not c.is_setup), machine[0]) for machine in machines]
    paired = {column for machine in machines if len(machine) > 1 for column in machine}
    doubts = {c: why for c in mains if c not in paired and (why := _doubt(c, mains, sheet, headed))}
    sure = [column.at for column in mains if column not in doubts] or [0]
    for column in sheet.columns[sure[0] : sure[-1]]:
        unsure = (
            bool(column.says.words)
            and not column.says.is_firm
            and column.at not in (*sheet.named.values(), *sheet.uses)
        )
        if not column.role.may_be_time and column.is_complete and unsure:
            doubts[column] = "stands among the machines, but its heading is not a machine's"
    return dict(sorted(doubts.items(), key=lambda pair: pair[0].at))


def _holds_times(column: Column, columns: list[Column], headed: bool) -> bool:
    filled, vouched = column.distinct, column.role is Role.MACHINE
    if not column.role.may_be_time:
        return False
    if vouched and _in_numbered_series(column, columns):
        return True
    if column.at == 0 and _holds_names(column, headed):
        return False
    if column.numbers or any(map(resembles_time, filled)):
        return True
    # From here on the cells are faulty, and the first of them will get a message.
    if vouched and all(is_placeholder(cell) or cell[0].isdigit() for cell in filled):
        return True
    before = parse(columns[column.at - 1].cells[0])
    if before and before.unit and filled and all(re.fullmatch(r"[\d.,]+ ?\w+", c) for c in filled):
        return True
    if "=formula" in filled and (column.heading or not headed):
        return True
    among_times = all(
        any(other.numbers and other.role.may_be_time for other in side)
        for side in (columns[1 : column.at], columns[column.at + 1 :])
    )
    unfilled = all(map(is_placeholder, filled))
    return among_times and (bool(column.heading) if unfilled and headed else vouched or not headed)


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


def _doubt(column: Column, machines: list[Column], sheet: Sheet, headed: bool) -> str | None:
    if headed and not column.heading:
        return "has numbers but no heading"
    if column.role in (Role.DOUBTFUL, Role.SETUP):
        return "may not be a machine, going by its heading"
    if len(machines) == 1:
        return None
    for other in machines[max(0, machines.index(column) - 20) : machines.index(column)]:
        if column.says.words == other.says.words != () and column.measure != other.measure:
            return f"may only repeat {sheet.name(other)} in another unit"
    if column.role is Role.MACHINE and re.search(r"\d", column.heading):
        return None
    # A faulty cell gets its own message, with its row.
    by_value = _value_doubt(column, machines) if column.is_complete else None
    return by_value or _heading_doubt(column, machines, sheet)


def _heading_doubt(column: Column, machines: list[Column], sheet: Sheet) -> str | None:
    """Among M1, M2 and M3, or beside "Saw (min)" and "Oven (min)", a "Size" is no machine."""
    if column.role is Role.MACHINE or column not in (*machines[:2], *machines[-2:]):
        return None
    others = [other for other in machines if other is not column]
    if column.says.says_time and not column.says.words and any(c.says.words for c in others):
        return "names no machine, unlike the headings beside it"
    most = max(2, len(machines) / 2)
    series, count = Counter(shape(other.heading) for other in machines).most_common(1)[0]
    unnumbered = "9" in series and count >= most and not re.search(r"\d", column.heading)
    if unnumbered or (sum(map(_has_unit, others)) >= most and not _has_unit(column)):
        return "is not headed like the machines beside it"
    if column.heading and len(others) > 1 and column in (machines[0], machines[-1]):
        ats = sorted((column.at, others[0 if column is machines[0] else -1].at))
        together = others[-1].at - others[0].at == len(others) - 1
        between = sheet.columns[ats[0] + 1 : ats[1]]
        if together and any(each.is_numeric or each.role is not Role.UNKNOWN for each in between):
            return "stands apart from the machines, among other data"
    return None


def _has_unit(column: Column) -> bool:
    first = parse(column.distinct[0]) if column.distinct else None
    return bool(column.measure.unit or (first and (first.unit or first.clock)))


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
    units = {(each.measure, _has_unit(each)) for each in machines}
    if len(units) > 1 and _has_unit(column) and column.says.words:
        return None
    if typical and min(values) > (200 if vouched else 8) * typical:
        return "is far larger than the other columns, like an id, a quantity or a due date"
    if vouched:
        return None
    named = sum(other.role is Role.MACHINE for other in others) == len(others) > 1
    grades = set(values) <= {0, 1, 2, 3, 4, 5} and 1 in values and len(set(values)) < count > 3
    if named and grades and typical > 3 * max(values) and not column.says.says_time:
        return "has only a few small numbers, like a priority"
    if min(steps) > 0 and (count >= 7 or (count >= 4 and len(steps) == 1)):
        return "rises from row to row, like an id or a due date"
    rows = list(zip(values, *(other.numbers for other in others), strict=True))
    if len(others) > 1 and any(values) and all(adds_up(value, rest) for value, *rest in rows):
        return "is the sum of the other columns, like a total"
    if count >= 3 and len(others) >= 3 and all(value >= sum(rest) > 0 for value, *rest in rows):
        return "exceeds all other times of each job together, like a due date or a total"
    return None
