"""What the user is told of a sheet: what was left out and why, and how each column was read."""

import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime

from dabo_dist.formats.grids.grid import Grid, Row, listed
from dabo_dist.formats.reading import OtherColumn, ShownColumn
from dabo_dist.formats.sheets.building import Built
from dabo_dist.formats.sheets.building.routing import Routing, setup_columns
from dabo_dist.formats.sheets.sheet import Column, Sheet
from dabo_dist.formats.sheets.table_reading import TableReading
from dabo_dist.formats.sheets.where import conditions
from dabo_dist.formats.values.cells import Stored
from dabo_dist.formats.words.headings import Role
from dabo_dist.wording import counted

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


def notes(built: Built, whole: Sheet, skipped: list[Row]) -> list[str]:
    """`whole` also has the rows that --where leaves out, and `skipped` are those of --skip."""
    routing, sheet, reading = built.routing, built.routing.sheet, built.routing.reading
    wanted, why = {row.number for row in sheet.rows}, reading.left_out or {}
    rows = [(row, why[row.number]) for row in sheet.outline.body if row.number in why]
    rows += [(row, "in --skip") for row in skipped]
    rows += [(row, "not picked by --where") for row in whole.rows if row.number not in wanted]
    return [
        *(_on_operations(routing) if reading.lists_operations else _on_jobs(sheet, reading)),
        *reading.notes,
        *routing.notes,
        *(f"no row has {listed(c.absent)}, of --where" for c in conditions(whole) if c.absent),
        *(
            f"left out {sheet.name(column)}: {_why(sheet, reading, column)}"
            for column in sheet.besides({*reading.uses, *reading.filters})
            if column.heading or column.distinct
        ),
        *row_notes(sheet.grid, sheet.outline.left_out + rows),
        *built.times.notes,
    ]


def _on_names(sheet: Sheet, names: Column) -> list[str]:
    notes = [f"job names are from {sheet.name(names)}"]
    if repeated := [name for name, count in Counter(names.cells).items() if name and count > 1]:
        notes.append(f"rows that share a name are separate jobs: {listed(repeated)}")
    if unnamed := names.cells.count(""):
        notes.append(f"rows with no name are jobs too, and go by their number: {unnamed}")
    # In "J1 (40 pcs)" and "Gear x40", the number is not what tells the jobs apart.
    parts = [
        re.fullmatch(r"(.+?) ?(?:[(\[:=] ?| [x×]?)\d[\d.,]*\D*", name[:200])
        for name in names.distinct
    ]
    if len(parts) > 1 and len({part[1] for part in parts if part}) == len(parts):
        notes.append(f"the numbers in names such as {names.distinct[0]!r} are not used")
    return notes


def _on_jobs(sheet: Sheet, reading: TableReading) -> Iterator[str]:
    for names in () if reading.part else sheet.pick(reading.job):
        yield from _on_names(sheet, names)
    groups = (sheet.pick(group) for group in reading.times or () if len(group) > 1)
    if sums := [" + ".join(map(sheet.name, group)) for group in groups]:
        yield f"added up, for one machine each: {'; '.join(sums)}"
    for part in sheet.pick(reading.part):
        yield f"added up each job's rows of {' and '.join(part.distinct)}"


def _on_operations(routing: Routing) -> Iterator[str]:
    sheet, reading, of_row = routing.sheet, routing.reading, routing.machine_of_row or {}
    job, machine, timed = (
        " and ".join(map(sheet.name, sheet.pick(places)))
        for places in (reading.job, reading.machine, reading.timed)
    )
    yield f"each row is an operation: jobs are named in {job}, and machines in {machine}"
    if len(reading.timed) > 1:
        yield f"added {timed} for each operation"
    visited = [len({of_row[row] for row in rows if row in of_row}) for rows in routing.jobs]
    if sum(visited) < len(of_row):
        yield "added up a job's rows that follow each other on one machine"
    if reading.off_route:
        yield f"left out the rows of {listed(reading.off_route)}: not on the route"
    pairs = zip(routing.job_names, visited, strict=True)
    if short := [name for name, count in pairs if count < len(routing.machine_names)]:
        jobs = f"{counted(len(short), 'job')}: {listed(short)}"
        yield f"a job skips a machine for which it has no row ({jobs})"


def _why(sheet: Sheet, reading: TableReading, column: Column) -> str:
    if column.at in reading.reasons:
        return reading.reasons[column.at]
    if column.role in _REMARKS and column.distinct:
        return f"{column.role.value} ({_REMARKS[column.role].format(sheet.label(column))})"
    if column.holds_dates:
        return f"dates ({_REMARKS[Role.DATE].format(sheet.label(column))})"
    if not column.role.may_be_time:
        return column.role.value
    if "times" not in reading.guessed and column.numbers:
        return "not in the saved reading" if sheet.options.columns is None else "not in --columns"
    return Role.ID.value if column.is_numeric else "text" if column.distinct else "empty"


def row_notes(grid: Grid, left_out: list[tuple[Row, str]]) -> list[str]:
    ordered = sorted(left_out, key=lambda entry: entry[0].number)
    notes = [
        f"left out {grid.describe_row(row)}: {why}" for row, why in ordered[:_MOST_ROWS_LISTED]
    ]
    if rest := ordered[_MOST_ROWS_LISTED:]:
        notes.append(f"also left out {listed([grid.row_name(row) for row, _ in rest], 100)}")
    return notes


def preview(routing: Routing) -> tuple[ShownColumn, ...]:
    sheet, reading = routing.sheet, routing.reading
    uses = dict.fromkeys(reading.filters, "where") | reading.uses
    for at in setup_columns(sheet, reading):
        uses[at] = re.sub("^[a-z]+", "setup", uses[at])
    return tuple(
        ShownColumn(uses.get(c.at, "left out"), c.heading, tuple(c.cells[:_ROWS_SHOWN]))
        for c in sheet.columns
    )


def other_columns(routing: Routing) -> tuple[OtherColumn, ...]:
    """Those that say one thing about each job."""
    sheet, uses, others = routing.sheet, routing.reading.uses, []
    for column in sheet.columns:
        if not column.distinct or uses.get(column.at) not in (None, *_JOB_DATA):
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
