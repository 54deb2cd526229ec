"""Turns a column of due dates or releases into numbers, counted from 0 in the times' unit."""

import re
from datetime import datetime, timedelta
from fractions import Fraction
from functools import partial

from dabo_dist.errors import InputError
from dabo_dist.formats.grids.workbooks.page import DAY_ZERO
from dabo_dist.formats.reading import needs_unit
from dabo_dist.formats.sheets.building.routing import Routing
from dabo_dist.formats.sheets.sheet import Column, Sheet
from dabo_dist.formats.values.cells import Number, parse
from dabo_dist.formats.values.dates import (
    NEEDS_START,
    day_order,
    read_moment,
    read_start,
    split_date,
)
from dabo_dist.formats.values.decimals import Cell
from dabo_dist.formats.values.times import Times, as_time, ratio, unit_beside
from dabo_dist.formats.words.headings import Role
from dabo_dist.formats.words.vocabulary import words_of
from dabo_dist.problem.ticks import Time

_DAY_S = 86_400
# A spreadsheet's date without its format is a count of days: these are the years 2000 to 2099.
_DAY_COUNTS = range(36_526, 73_051)
_DAY_AND_MONTH = re.compile(r"[0-3]?[0-9]\.(0[1-9]|1[0-2])")

PerRow = dict[int, Time]  # By a row's index. Rows with an empty cell are absent.


def read_moments(
    sheet: Routing, column: Column, cells: dict[int, str], times: Times, use: str
) -> PerRow:
    """`use` is "due date" or "release"."""
    start = read_start(sheet.options.start, sheet.options.dates)
    if dates := _as_dates(cells, column, times):
        if start is None:
            raise InputError(f"dates count from the start of the plan: {NEEDS_START}")
        return _in_unit(_seconds_since(start, sheet, column, dates, use), column, times)
    if any(word.is_a("week") for word in words_of(column.heading)):
        raise InputError(f"{column} counts weeks or months: write dates")
    bare = [] if column.measure.unit else list(cells.values())
    expects_dates = start or any(re.match("0[0-9]", cell) for cell in bare)
    if bare and expects_dates and all(map(_DAY_AND_MONTH.fullmatch, bare)):
        raise InputError(
            f"{column} may hold dates or numbers: add the year, or head it with a unit"
        )
    numbers = sheet.read_numbers(column, cells, use, times.mark)
    if bare and all(map(is_time_of_day, bare)):
        if start:
            sheet.reading.notes.append(f"{use}s are times of day, in the 24 hours from the start")
            begun = 3600 * start.hour + 60 * start.minute + start.second
            seconds = {
                row: (_seconds(cell.number) - begun) % _DAY_S for row, cell in numbers.items()
            }
            return _in_unit(seconds, column, times)
        if not times.clock:
            raise InputError(f"{next(iter(numbers.values()))}, a time of day: {NEEDS_START}")
    return _converted(numbers, sheet, column, times, use)


def is_time_of_day(cell: str) -> bool:
    number = parse(cell)
    return bool(number and number.clock and 0 <= _seconds(number) <= _DAY_S)


def _seconds(duration: Number) -> Fraction:
    return Fraction(duration.value("point")) * (60 if duration.clock == "h:mm" else 1)


def _in_unit(seconds: dict[int, Fraction], column: Column, times: Times) -> PerRow:
    if times.unit is None:
        raise needs_unit(f"{column} is in clock time")
    factor = ratio("seconds", times.unit)
    return {row: as_time(each * factor) for row, each in seconds.items()}


def _converted(
    numbers: dict[int, Cell], sheet: Routing, column: Column, times: Times, use: str
) -> PerRow:
    days = (word.unit for word in column.says.words if word.is_a("date") and word.unit)
    stated = column.measure.unit or next(days, None)
    units = {row: unit_beside(c, stated, times.unit, times.clock) for row, c in numbers.items()}
    named = {unit for unit in units.values() if unit}
    if any(units[row] is None and cell.value for row, cell in numbers.items()):
        if named or (times.converted and times.unit != "minutes"):
            raise InputError(f"{column} needs a unit in its heading, such as (min)")
        sheet.reading.notes.append(
            f"{use}s count from 0, in {times.unit or 'the unit of the times'}"
        )
    if others := sorted(named - {times.unit}):
        if times.unit is None:
            raise needs_unit(f"{column} is in {others[0]}")
        whole_days = " (a day is 24 hours)" * ("days" in others)
        sheet.reading.notes.append(f"converted the {use}s from {' and '.join(others)}{whole_days}")
    return {
        row: as_time(Fraction(cell.value) * ratio(units[row], times.unit))
        for row, cell in numbers.items()
    }


def _as_dates(cells: dict[int, str], column: Column, times: Times) -> dict[int, str] | None:
    """The cells as dates, if they are. Numbers are dates only if the work is far shorter."""
    numbers = {row: number for row, cell in cells.items() if (number := parse(cell))}
    if len(numbers) < len(cells):
        return cells if any(split_date(cells[row]) for row in cells.keys() - numbers) else None
    days = {row: float(number.value("point")) for row, number in numbers.items()}
    has_unit = column.measure.unit or any(each.unit or each.clock for each in numbers.values())
    if has_unit or times.total > min(days.values()) / 2:
        return None
    if all(map(split_date, cells.values())):
        return cells
    if times.unit != "seconds" and all(int(day) in _DAY_COUNTS for day in days.values()):
        return {
            row: str(DAY_ZERO + timedelta(seconds=round(day * _DAY_S))) for row, day in days.items()
        }
    return None


def order_of_dates(sheet: Sheet, *others: Column) -> str | None:
    """Of day and month: the one that is given, or that some date of the sheet shows."""
    dated = (c for c in sheet.columns if c.role in (Role.DATE, Role.DUE, Role.RELEASE))
    cells = (cell for column in (*dated, *others) for cell in column.distinct)
    return day_order(cells, sheet.options.dates)


def _seconds_since(
    start: datetime, sheet: Routing, column: Column, cells: dict[int, str], use: str
) -> dict[int, Fraction]:
    if (at := dict(sheet.reading.times_of_day).get(column.at)) is not None:
        cells = {
            row: f"{cell} {sheet.columns[at].cells[row]}".strip() for row, cell in cells.items()
        }
    order = order_of_dates(sheet)
    # Some exports write every bare day with a time of midnight.
    all_bare = all(cell.endswith("00:00:00") for cell in cells.values())
    seconds: dict[str, Fraction] = {}
    for row, cell in cells.items():
        if cell in seconds:
            continue
        moment = read_moment(cell, order, start, partial(sheet.place, row, column))
        is_bare = all_bare or getattr(split_date(cell), "time", None) is None
        if not seconds:
            edge = "end" if use == "due date" else "start"
            shown = f"the {edge} of {moment:%d %b %Y}" if is_bare else f"{moment:%d %b %Y, %H:%M}"
            sheet.reading.notes.append(f"read {column.cells[row]} as {shown}")
        since = (moment - start) // timedelta(seconds=1)
        seconds[cell] = Fraction(max(0, since) if use == "release" else since + _DAY_S * is_bare)
    return {row: seconds[cell] for row, cell in cells.items()}
