"""What the user is told of a sheet: what was left out and why, and how each column was read."""

import re
from contextlib import suppress
from datetime import datetime

from dabo_dist.formats.grids.grid import Grid, Row, listed
from dabo_dist.formats.reading import OtherColumn, ShownColumn
from dabo_dist.formats.sheets.sheet import Column, Routing, Sheet
from dabo_dist.formats.values.cells import Stored
from dabo_dist.formats.words.headings import Role

_MOST_ROWS_LISTED = 12
_ROWS_SHOWN = 4
_JOB_DATA = ("quantity", "due date", "release", "weight", "family")
_REMARKS = {
    Role.QUANTITY: "times are not multiplied by it; --quantity {} does that",
    Role.RELEASE: "releases change the answer, so they apply only with --release {}",
    Role.DUE: "--due {} reads it",
    Role.WEIGHT: "--weight {} reads it",
    Role.DATE: "--due {0} or --release {0} reads it",
}


def column_notes(sheet: Sheet) -> list[str]:
    return [
        f"left out {sheet.name(column)}: {sheet.reasons.get(column.at) or _why(sheet, column)}"
        for column in sheet.columns
        if column.at not in sheet.uses and (column.heading or column.distinct)
    ]


def _why(sheet: Sheet, column: Column) -> str:
    if column.role in _REMARKS and column.distinct:
        return f"{column.role.value} ({_REMARKS[column.role].format(sheet.label(column))})"
    if not column.role.may_be_time:
        return column.role.value
    if sheet.options.columns is not None and column.numbers:
        return "not in --columns"
    return Role.ID.value if column.is_numeric else "text" if column.distinct else "empty"


def row_notes(grid: Grid, left_out: list[tuple[Row, str]]) -> list[str]:
    ordered = sorted(left_out, key=lambda entry: entry[0].number)
    notes = [
        f"left out {grid.describe_row(row)}: {why}" for row, why in ordered[:_MOST_ROWS_LISTED]
    ]
    if rest := ordered[_MOST_ROWS_LISTED:]:
        notes.append(f"also left out {listed([grid.row_name(row) for row, _ in rest], 100)}")
    return notes


def preview(sheet: Sheet) -> tuple[ShownColumn, ...]:
    return tuple(
        ShownColumn(sheet.uses.get(c.at, "left out"), c.heading, tuple(c.cells[:_ROWS_SHOWN]))
        for c in sheet.columns
    )


def other_columns(sheet: Sheet, routing: Routing) -> tuple[OtherColumn, ...]:
    """Those that say one thing about each job."""
    others = []
    for column in sheet.columns:
        if not column.distinct or sheet.uses.get(column.at) not in (None, *_JOB_DATA):
            continue
        each = [{column.cells[row] for row in rows} - {""} for rows in routing.jobs]
        if all(len(own) < 2 for own in each):
            cells = tuple(_typed(min(own, default="")) for own in each)
            others.append(OtherColumn(column.heading or sheet.name(column), cells))
    return tuple(others)


def _typed(cell: str) -> str | int | float | datetime:
    """A number or a date where there is no doubt; "007" and "1,200" stay as they were written."""
    if re.fullmatch(r"-?[1-9][0-9]{0,14}|0", cell):
        return int(cell)
    with suppress(ValueError):
        if isinstance(cell, Stored) and "." in cell:
            return float(cell)
        if re.fullmatch(r"[12]\d{3}-\d\d-\d\d( [\d:]+)?", cell):
            return datetime.fromisoformat(cell)
    return str(cell)
