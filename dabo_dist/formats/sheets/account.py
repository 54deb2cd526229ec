"""What the user is told of a sheet: what was left out and why, and how each column was read."""

import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime

from dabo_dist.formats.grids.grid import Grid, Row, listed
from dabo_dist.formats.reading import OtherColumn, ShownColumn
from dabo_dist.formats.sheets.building.routing import Routing, setup_columns
from dabo_dist.formats.sheets.sheet import Column, Sheet
from dabo_dist.formats.sheets.where import conditions
from dabo_dist.formats.values.cells import Stored
from dabo_dist.formats.words.headings import Role
from dabo_dist.wording import counted

_MOST_ROWS_LISTED = 12
_ROWS_SHOWN = 4
# In "J1 (40 pcs)" and "Gear x40", the number is not what tells the jobs apart.
_NAME_AND_COUNT = re.compile(r"(.+?) ?(?:[(\[:=] ?| [x×]?)\d[\d.,]*\D*")
_JOB_DATA = ("quantity", "due date", "release", "weight", "family")
_REMARKS = {
    Role.QUANTITY: "times are not multiplied by it; --quantity {} does that",
    Role.RELEASE: "releases change the answer, so they apply only with --release {}",
    Role.DUE: "--due {} reads it",
    Role.WEIGHT: "--weight {} reads it",
    Role.DATE: "--due {0} or --release {0} reads it",
}


def notes(routing: Routing, whole: Sheet, skipped: list[Row]) -> Iterator[str]:
    """`whole` also has the rows that --where leaves out, and `skipped` are those of --skip."""
    reading, wanted = routing.reading, {row.number for row in routing.rows}
    yield from _on_operations(routing) if reading.lists_operations else _on_jobs(routing)
    yield from reading.notes
    yield from (f"no row has {listed(c.absent)}, of --where" for c in conditions(whole) if c.absent)
    for column in routing.free(*reading.filters):
        if column.heading or column.distinct:
            yield f"left out {column}: {_why(routing, column)}"
    rows = [(row, reading.left_out[row.number]) for row in routing.no_jobs]
    rows += [(row, "in --skip") for row in skipped]
    rows += [(row, "not picked by --where") for row in whole.rows if row.number not in wanted]
    yield from row_notes(routing.grid, routing.outline.left_out + rows)


def _on_names(names: Column) -> Iterator[str]:
    yield f"job names are from {names}"
    if repeated := [name for name, count in Counter(names.cells).items() if name and count > 1]:
        yield f"rows that share a name are separate jobs: {listed(repeated)}"
    if unnamed := names.cells.count(""):
        yield f"rows with no name are jobs too, and go by their number: {unnamed}"
    stems = {
        match[1] for name in names.distinct if (match := _NAME_AND_COUNT.fullmatch(name[:200]))
    }
    if len(stems) > 1 and len(stems) == len(names.distinct):
        yield f"the numbers in names such as {names.distinct[0]!r} are not used"


def _on_jobs(sheet: Sheet) -> Iterator[str]:
    for names in () if sheet.reading.part else sheet.pick(sheet.reading.job):
        yield from _on_names(names)
    if sums := [" + ".join(map(str, machine)) for machine in sheet.machines if len(machine) > 1]:
        yield f"added up, for one machine each: {'; '.join(sums)}"
    for part in sheet.pick(sheet.reading.part):
        yield f"added up each job's rows of {' and '.join(part.distinct)}"


def _on_operations(routing: Routing) -> Iterator[str]:
    reading, of_row = routing.reading, routing.machine_of_row
    job, machine = " and ".join(map(str, routing.pick(reading.job))), routing.machine_column
    yield f"each row is an operation: jobs are named in {job}, and machines in {machine}"
    if len(reading.timed) > 1:
        yield f"added {' and '.join(map(str, routing.timed))} for each operation"
    visited = [len({of_row[row] for row in rows if row in of_row}) for rows in routing.jobs]
    if sum(visited) < len(of_row):
        yield "added up a job's rows that follow each other on one machine"
    if reading.off_route:
        yield f"left out the rows of {listed(reading.off_route)}: not on the route"
    pairs = zip(routing.job_names, visited, strict=True)
    if short := [name for name, count in pairs if count < len(routing.machine_names)]:
        jobs = f"{counted(len(short), 'job')}: {listed(short)}"
        yield f"a job skips a machine for which it has no row ({jobs})"


def _why(sheet: Sheet, column: Column) -> str:
    if column.at in sheet.reading.reasons:
        return sheet.reading.reasons[column.at]
    if column.role in _REMARKS and column.distinct:
        return f"{column.role.value} ({_REMARKS[column.role].format(sheet.label(column))})"
    if column.holds_dates:
        return f"dates ({_REMARKS[Role.DATE].format(sheet.label(column))})"
    if not column.role.may_be_time:
        return column.role.value
    if "times" in sheet.reading.given and column.numbers:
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


def preview(sheet: Sheet) -> tuple[ShownColumn, ...]:
    uses = dict.fromkeys(sheet.reading.filters, "where") | sheet.reading.uses
    for at in setup_columns(sheet):
        uses[at] = re.sub("^[a-z]+", "setup", uses[at])
    return tuple(
        ShownColumn(uses.get(c.at, "left out"), c.heading, tuple(c.cells[:_ROWS_SHOWN]))
        for c in sheet.columns
    )


def other_columns(routing: Routing) -> tuple[OtherColumn, ...]:
    """Those that say one thing about each job."""
    uses, others = routing.reading.uses, []
    for column in routing.columns:
        if not column.distinct or uses.get(column.at) not in (None, *_JOB_DATA):
            continue
        each = [{column.cells[row] for row in rows} - {""} for rows in routing.jobs]
        if all(len(own) < 2 for own in each):
            cells = tuple(_typed(min(own, default="")) for own in each)
            others.append(OtherColumn(column.heading or column.name, cells))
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
