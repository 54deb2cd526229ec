"""Reads what a sheet says of each job besides its times: quantity, dates and weight."""

from datetime import datetime, timedelta
from fractions import Fraction
from functools import partial
from typing import Any

from dabo_dist.errors import InputError
from dabo_dist.formats.reading import NEEDS_UNIT
from dabo_dist.formats.sheets.cells import Stored, is_dash, parse
from dabo_dist.formats.sheets.dates import day_order, read_moment, read_start, split_date
from dabo_dist.formats.sheets.decimals import Cell, read_numbers
from dabo_dist.formats.sheets.headings import Role, read_heading
from dabo_dist.formats.sheets.sheet import Column, Routing, Sheet
from dabo_dist.formats.sheets.times import Times, as_time, ratio, unit_beside
from dabo_dist.formats.sheets.vocabulary import words_of
from dabo_dist.problem.ticks import Time
from dabo_dist.wording import counted

_DAY = timedelta(days=1)
# A spreadsheet's date without its format is a count of days: these are the years 2000 to 2099.
_DAY_ZERO, _DAY_COUNTS = datetime(1899, 12, 30), range(36_526, 73_051)

PerRow = dict[int, Time]  # By a row's index. Rows with an empty cell are absent.


def column_for(sheet: Sheet, option: str, role: Role) -> Column | None:
    """The column that the option names, or else the only one whose heading has that role."""
    if option in sheet.named:
        return sheet.columns[sheet.named[option]]
    found = candidates(sheet, role)
    return found[0] if len(found) == 1 and getattr(sheet.options, option) is None else None


def candidates(sheet: Sheet, role: Role) -> list[Column]:
    free = (c for c in sheet.columns if c.at not in (*sheet.uses, *sheet.named.values()))
    return [c for c in free if c.role is role and any(map(str.isdigit, "".join(c.distinct[:50])))]


def read_quantities(sheet: Sheet, routing: Routing, column: Column) -> list[Time]:
    """For each row. In a list of operations, a job's quantity may be written once."""
    cells = {row: _without_pieces(cell) for row, cell in enumerate(column.cells) if cell}
    for rows in routing.jobs:
        cells.setdefault(rows[0], next((cells[row] for row in rows if row in cells), ""))
    # A count of pieces is whole, so 1.200 is a thousand and more.
    grouped = [
        c
        for c in cells.values()
        if (n := parse(c)) and not isinstance(c, Stored) and n.point != n.comma
    ]
    usual = ("point" if "," in grouped[0] else "comma") if grouped else None
    found = _numbers(sheet, column, cells, "quantity", usual)
    quantities: list[Time] = [1] * len(sheet.rows)
    setups = sheet.setup_rows
    for rows in routing.jobs:
        for row in set(rows) - setups:
            quantities[row] = found.get(row, found[rows[0]]).value
    return quantities


def read_families(sheet: Sheet, routing: Routing) -> tuple[str, ...]:
    if "family" not in sheet.named:
        return ()
    column = sheet.columns[sheet.named["family"]]
    sheet.uses.setdefault(column.at, "family")
    each = [{column.cells[row] for row in rows} - {""} for rows in routing.jobs]
    for rows, own in zip(routing.jobs, each, strict=True):
        if len(own) != 1:
            raise InputError(f"{sheet.place(rows[0], column)}: each job needs one family")
    return tuple(own.pop() for own in each)


def _without_pieces(cell: str) -> str:
    number = cell.rstrip(".").rstrip("".join(filter(str.isalpha, cell)))
    counts_pieces = read_heading(cell[len(number) :]).only("piece", "quantity", "measure")
    return number.strip() if number != cell and number and counts_pieces else cell


def read_job_data(sheet: Sheet, routing: Routing, times: Times) -> dict[str, Any]:
    """The arguments `release`, `due` and `weights` of an Instance.

    A column that was not asked for never stops the reading: it is left out, with the cause.
    """
    data = {}
    for option, role, argument, use in (
        ("release", Role.RELEASE, "release", "release"),
        ("due", Role.DUE, "due", "due date"),
        ("weight", Role.WEIGHT, "weights", "weight"),
    ):
        column = column_for(sheet, option, role)
        if column is None or (role is Role.RELEASE and option not in sheet.named):
            continue
        told = len(sheet.notes)
        sheet.notes.append(f"{use}s are from {sheet.name(column)}")
        try:
            data[argument] = _for_each_job(sheet, routing, column, times, use)
            sheet.uses[column.at] = use
        except InputError as error:
            if option in sheet.named or (role is Role.DUE and sheet.options.start):
                dropping = "" if option in sheet.named else " (--due none leaves the column out)"
                raise InputError(f"{error}{dropping}") from None
            del sheet.notes[told:]
            sheet.reasons[column.at] = f"{role.value}, but {error}"
    return data


def _for_each_job(
    sheet: Sheet, routing: Routing, column: Column, times: Times, use: str
) -> list[Time | None]:
    cells = {row: cell for row, cell in enumerate(column.cells) if cell and not is_dash(cell)}
    if not cells:
        raise InputError(f"{sheet.name(column)} is empty")
    if use == "weight":
        values = {
            row: c.value for row, c in _numbers(sheet, column, cells, use, times.mark).items()
        }
    else:
        values = _moments(sheet, column, cells, times, use)
    each = [{values[row] for row in rows if row in values} for rows in routing.jobs]
    pick, picked = (min, "earliest") if use == "release" else (max, "largest")
    if any(len(own) > 1 for own in each):
        sheet.notes.append(f"where a job's rows differ in their {use}, the {picked} counts")
    default = {"release": 0, "weight": 1}.get(use)
    if lacking := each.count(set()):
        taken = "never late" if default is None else f"taken as {default}"
        sheet.notes.append(f"{counted(lacking, 'job')} with no {use}: {taken}")
    return [pick(own) if own else default for own in each]


def _numbers(
    sheet: Sheet, column: Column, cells: dict[int, str], what: str, usual_mark: str | None
) -> dict[int, Cell]:
    rows = list(cells)

    def place(at: int, _: int) -> str:
        return sheet.place(rows[at], column)

    grid, decimal = sheet.grid, sheet.options.decimal
    texts = [[cell] for cell in cells.values()]
    found = read_numbers(texts, place, grid.delimiter, decimal, what=what, usual_mark=usual_mark)
    sheet.notes += found.notes
    numbers = {row: cell for row, (cell,) in zip(rows, found.rows, strict=True)}
    timed = (cell for cell in numbers.values() if cell.number.unit or cell.number.clock)
    if what in ("weight", "quantity") and (cell := next(timed, None)):
        raise InputError(f"{cell}, which is not a {what}")
    return numbers


def _moments(sheet: Sheet, column: Column, cells: dict[int, str], times: Times, use: str) -> PerRow:
    """In the unit of the times, counted from the start."""
    start = read_start(sheet.options.start, sheet.options.dates)
    if dates := _as_dates(cells, times):
        if start is None:
            raise InputError(
                'dates count from the start of the plan: give --start "YYYY-MM-DD HH:MM"'
            )
        return _since(start, sheet, column, dates, times, use)
    if any(word.is_a("week") for word in words_of(column.heading)):
        raise InputError(f"{sheet.name(column)} counts weeks or months: write dates")
    numbers = _numbers(sheet, column, cells, use, times.mark)
    if not column.measure.unit and all(cell.number.clock for cell in numbers.values()):
        if start and all(0 <= _clock_seconds(cell) <= 86_400 for cell in numbers.values()):
            return _times_of_day(start, sheet, numbers, times)
        if not times.clock:
            example = next(iter(numbers.values()))
            raise InputError(f'{example}, a time of day: give --start "YYYY-MM-DD HH:MM"')
    stated = column.measure.unit or next(
        (word.unit for word in column.says.words if word.is_a("date") and word.unit), None
    )
    units = {row: unit_beside(c, stated, times.unit, times.clock) for row, c in numbers.items()}
    if others := sorted({unit for unit in units.values() if unit and unit != times.unit}):
        if times.unit is None and not times.clock:
            raise InputError(f"{sheet.name(column)} is in {others[0]}, and {NEEDS_UNIT}")
        whole_days = " (a day is 24 hours)" * ("days" in others)
        sheet.notes[-1] += f", converted from {' and '.join(others)}{whole_days}"
    elif not any(units.values()):
        sheet.notes.append(f"{use}s count from 0, in the unit of the times")
    return {
        row: as_time(Fraction(cell.value) * ratio(units[row], times.unit))
        for row, cell in numbers.items()
    }


def _clock_seconds(cell: Cell) -> Fraction:
    return Fraction(cell.value) * (60 if cell.number.clock == "h:mm" else 1)


def _times_of_day(start: datetime, sheet: Sheet, numbers: dict[int, Cell], times: Times) -> PerRow:
    if times.unit is None:
        raise InputError(f"{next(iter(numbers.values()))}, a time of day, and {NEEDS_UNIT}")
    sheet.notes[-1] += ": times of day, in the 24 hours from the start"
    begun = 3600 * start.hour + 60 * start.minute + start.second
    return {
        row: as_time((_clock_seconds(cell) - begun) % 86_400 * ratio("seconds", times.unit))
        for row, cell in numbers.items()
    }


def _as_dates(cells: dict[int, str], times: Times) -> dict[int, str] | None:
    """The cells as dates, if they are. Numbers are dates only if the work is far shorter."""
    sample = list(cells.values())[:200]
    numbers = [parse(cell) for cell in sample]
    if not all(numbers):
        return cells if any(split_date(cell) for cell in sample if not parse(cell)) else None
    values = [number.value("point") for number in numbers if number]
    if sum(map(sum, times.rows)) > min(values) / 2 or not all(map(parse, cells.values())):
        return None
    if all(map(split_date, sample)):
        return cells
    days = {row: float(n.value("point")) for row, cell in cells.items() if (n := parse(cell))}
    if all(int(day) in _DAY_COUNTS for day in days.values()) and not any(
        n and n.clock for n in numbers
    ):
        return {
            row: str(_DAY_ZERO + timedelta(seconds=round(day * 86_400)))
            for row, day in days.items()
        }
    return None


def _since(
    start: datetime, sheet: Sheet, column: Column, cells: dict[int, str], times: Times, use: str
) -> PerRow:
    if times.unit is None:
        raise InputError(f"{sheet.name(column)} has dates, and {NEEDS_UNIT}")
    everywhere = (cell for each in sheet.columns if not each.is_numeric for cell in each.distinct)
    order = day_order(
        (cell for cell in everywhere if cell[0].isdigit() or cell[-1].isdigit()),
        sheet.options.dates,
    )
    first_rows = {cell: row for row, cell in reversed(cells.items())}
    moments = {
        cell: read_moment(cell, order, start, partial(sheet.place, row, column))
        for cell, row in reversed(first_rows.items())
    }
    # Exports write a bare day as midnight, and so does a workbook.
    bare = {cell for cell in moments if (date := split_date(cell)) and date.time is None}
    if all(moment.time() == datetime.min.time() for moment in moments.values()):
        bare = set(moments)
    example = next(iter(moments))
    if use == "due date":
        moments = {cell: moment + _DAY * (cell in bare) for cell, moment in moments.items()}
    shown = moments[example] - _DAY * (use == "due date" and example in bare)
    when = f"the {'end' if use == 'due date' else 'start'} of " * (example in bare)
    form = "%Y-%m-%d" if example in bare else "%Y-%m-%d %H:%M"
    sheet.notes.append(f"read {column.cells[first_rows[example]]} as {when}{shown:{form}}")
    seconds = {cell: (moment - start) // timedelta(seconds=1) for cell, moment in moments.items()}
    if use == "release":
        seconds = {cell: max(0, each) for cell, each in seconds.items()}
    return {
        row: as_time(seconds[cell] * ratio("seconds", times.unit)) for row, cell in cells.items()
    }
