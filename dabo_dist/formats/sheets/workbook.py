"""Reads the sheet of times from an .xlsx workbook."""

import io
from datetime import date, datetime, time, timedelta
from typing import Any

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from dabo_dist.errors import InputError
from dabo_dist.formats.sheets.cells import Stored, parse, tidy
from dabo_dist.formats.sheets.grid import Grid, letters
from dabo_dist.formats.sheets.workbook_scan import SheetScan, scan_workbook

_DAMAGED = "the workbook is damaged, protected by a password, or no workbook at all"


def read_workbook(data: bytes, sheet: str | int | None) -> tuple[Grid, list[str]]:
    try:
        scans = scan_workbook(data)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        if sheet is None:
            name, grid = _only_table(book, scans)
        else:
            name = _named_sheet(book.sheet_names, sheet)
            grid = _grid(book, name, scans)
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # A panic in calamine is no Exception.
        raise InputError(f"{_DAMAGED} ({error})") from None
    notes = []
    if others := [other for other in book.sheet_names if other != name]:
        notes.append(f"read the sheet {name!r}, not {', '.join(map(repr, others))}")
    scan = scans.get(name, SheetScan())
    hidden = [f"row {row.number}" for row in grid.rows if row.number in scan.hidden_rows]
    hidden += [f"column {letters(n)}" for n in grid.column_numbers if scan.hides_column(n)]
    if hidden:
        more = f" and {len(hidden) - 8} more" if len(hidden) > 8 else ""
        notes.append(
            f"hidden in the workbook, but read like the rest: {', '.join(hidden[:8])}{more}"
        )
    return grid, notes


def _named_sheet(names: list[str], sheet: str | int) -> str:
    for name in sorted(names, key=lambda name: name != sheet):
        if isinstance(sheet, str) and name.strip().casefold() == sheet.strip().casefold():
            return name
    for number, name in enumerate(names, 1):
        if str(sheet) == str(number):
            return name
    raise InputError(f"there is no sheet {sheet!r}: --sheet takes {', '.join(map(repr, names))}")


def _only_table(book: CalamineWorkbook, scans: dict[str, SheetScan]) -> tuple[str, Grid]:
    grids = {
        sheet.name: _grid(book, sheet.name, scans)
        for sheet in book.sheets_metadata
        if sheet.typ == SheetTypeEnum.WorkSheet and sheet.visible == SheetVisibleEnum.Visible
    }
    names = [name for name, grid in grids.items() if _holds_table(grid)]
    names = names or [name for name, grid in grids.items() if grid.rows]
    if not names:
        raise InputError("the workbook is empty")
    if len(names) > 1:
        raise InputError(
            f"several sheets could hold the times ({', '.join(map(repr, names))}): "
            "choose one with --sheet"
        )
    return names[0], grids[names[0]]


def _holds_table(grid: Grid) -> bool:
    counts = (
        sum(bool(parse(cell)) or cell.startswith("=") for cell in row.cells) for row in grid.rows
    )
    return sum(count >= 2 for count in counts) >= 2


def _grid(book: CalamineWorkbook, name: str, scans: dict[str, SheetScan]) -> Grid:
    scan = scans.get(name, SheetScan())
    scan.check_extent(name)
    rows = book.get_sheet_by_name(name).to_python(skip_empty_area=False)
    lines = [[_text(value) for value in row] for row in rows]
    for (row, column), text in scan.without_value.items():
        lines.extend([] for _ in range(row - len(lines)))
        lines[row - 1].extend([""] * (column - len(lines[row - 1])))
        lines[row - 1][column - 1] = text
    return Grid.of(lines)


def _text(value: Any) -> str:
    if isinstance(value, str):
        return tidy(value)
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int | float):
        # Excel shows fifteen digits; the rest is noise from its arithmetic.
        return Stored(int(value) if float(value).is_integer() else f"{value:.15g}")
    if isinstance(value, time):
        value = datetime.combine(date.min, value) - datetime.min
    elif isinstance(value, date) and (value.year, value.month) <= (1900, 2):
        # A duration of a day or more in the format h:mm is stored as a date in 1900.
        moment = value if isinstance(value, datetime) else datetime.combine(value, time())
        value = moment - datetime(1899, 12, 31)
    if not isinstance(value, timedelta):
        return str(value)
    minutes, milliseconds = divmod(round(abs(value) / timedelta(milliseconds=1)), 60_000)
    seconds = f"{milliseconds / 1000:06.3f}".removesuffix(".000")
    return f"{'-' if value < timedelta() else ''}{minutes // 60}:{minutes % 60:02}:{seconds}"
