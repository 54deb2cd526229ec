"""What was left out or kept, and looks as if it would change the plan."""

import re
from collections.abc import Iterator
from contextlib import suppress
from difflib import get_close_matches

from dabo_dist.errors import InputError
from dabo_dist.formats.grids.grid import listed
from dabo_dist.formats.saving import SavedTable
from dabo_dist.formats.sheets.building.moments import order_of_dates
from dabo_dist.formats.sheets.building.routing import Routing, paths_by_job
from dabo_dist.formats.sheets.building.times import measure_of
from dabo_dist.formats.sheets.checks.jobs import COUNT, counted_machines, parallel_option
from dabo_dist.formats.sheets.checks.machine_rows import CLOSED_EXAMPLE, counts_machines, says_down
from dabo_dist.formats.sheets.checks.operations import split_job
from dabo_dist.formats.sheets.column_choice import spell_rows
from dabo_dist.formats.sheets.guesses.odd_rows import is_capacity
from dabo_dist.formats.sheets.guesses.totals import label_of
from dabo_dist.formats.sheets.saved import CELL_MARK, column_keys, row_keys
from dabo_dist.formats.sheets.sheet import Column, Sheet
from dabo_dist.formats.sheets.where import conditions, spell_where
from dabo_dist.formats.values.cells import as_label, is_dash
from dabo_dist.formats.values.dates import read_moment, read_start
from dabo_dist.formats.values.series import shape
from dabo_dist.formats.words.captions import measure_of_times
from dabo_dist.formats.words.headings import Role, read_heading
from dabo_dist.formats.words.vocabulary import words_of

# "CNC (2)", "Sewing (3 operators)" and "2 CNCs", too, but not "Oven (2 h)".
_MAY_COUNT = re.compile(r"\(([2-9])(?: \w+[eo]rs)?\)|^([2-9]) [^\W\d]{2,}s\b|" + COUNT.pattern)
_MOST_VALUES = 20  # A column with more different values holds no states or lines.


def warnings_of(sheet: Routing, whole: Sheet, saved: SavedTable | None) -> Iterator[str]:
    """`whole` also has the rows that --where leaves out."""
    for column in sheet.free(*sheet.reading.filters):
        for rule in (_states, _lines, _counts_of_machines, _due_dates, _releases):
            if warning := rule(sheet, column):
                yield f"{column} was left out, but {warning}"
                break
    yield from _on_rows(sheet)
    yield from _on_absent_values(whole)
    if found := counted_machines(sheet, _MAY_COUNT):
        yield f"{found[0]!r} is planned as one machine: give {found[1]} if it counts several"
    if saved:
        yield from _changes_since(saved, sheet, whole)


def _says(cell: str, *kinds: str) -> bool:
    words = [word for word in words_of(cell) if not word.is_a("filler")]
    return bool(words) and all(word.is_a(*kinds) for word in words)


def _states(sheet: Sheet, column: Column) -> str | None:
    """Values such as "Completed", marks under a heading such as "Done?", or any other status."""
    values = column.distinct[: _MOST_VALUES + 1]
    rows = "operations" if sheet.reading.lists_operations else "rows"
    is_ticked = column.says.has("finished") and column.role is not Role.QUANTITY
    full = ("100", "100%") if is_ticked else ()
    if ended := [cell for cell in values if _says(cell, "finished") or cell in full]:
        option = spell_where(sheet, column, "!=", ended)
        return f"{rows} that are {listed(ended)} are planned: {option} leaves them out"
    if is_ticked and (unmarked := set(filter(_is_no_mark, column.cells))):
        option = spell_where(sheet, column, "=", sorted(unmarked, reverse=True))
        warning = f"marks {rows} that are planned: {option} leaves them out"
        return None if all(map(_is_no_mark, values)) else warning
    is_plain = all(_says(cell, "active", "release") for cell in values)
    if (is_ticked or column.says.has("status")) and len(values) > 1 and not is_plain:
        option = spell_where(sheet, column, "=", values[:1])
        return f"all of {listed(values)} are planned: an option such as {option} picks {rows}"
    return None


def _is_no_mark(cell: str) -> bool:
    return cell in ("", "0") or is_dash(cell) or _says(cell, "no")


def _counts_of_machines(sheet: Sheet, column: Column) -> str | None:
    """In a list of operations, a column "Machines" with one small number for each work centre."""
    if not sheet.reading.lists_operations or sheet.options.parallel is not None:
        return None
    names = sheet.machine_column.cells
    if not column.is_complete or not column.depends_on(names):
        return None
    counts = dict(zip(names, column.numbers, strict=True))
    if not counts_machines(column.heading, list(counts.values())):
        return None
    return f"it seems to count parallel machines: {parallel_option(counts)} plans with them"


def _lines(sheet: Sheet, column: Column) -> str | None:
    values, options = column.distinct, sheet.options
    if not 1 < len(values) <= _MOST_VALUES or options.lines is not None:
        return None
    is_headed = column.says.has("line") and not column.says.has("job")
    if is_headed or all(read_heading(cell).has("line") for cell in values):
        return (
            f"it names {len(values)} lines, and all jobs are planned on one: "
            f"{spell_where(sheet, column, '=', values[:1])} plans one line, and "
            f"--lines {len(values)} shares all jobs among that many equal lines"
        )
    return None


def _due_dates(sheet: Sheet, column: Column) -> str | None:
    """Whoever gives --start expects real dates to be read."""
    is_wanted = sheet.options.start and sheet.options.due is None and not sheet.reading.due
    if is_wanted and column.role is Role.DUE and column.holds_dates:
        return f"it holds due dates: --due {sheet.label(column)} reads them"
    return None


def _releases(sheet: Sheet, column: Column) -> str | None:
    option = f"--release {sheet.label(column)}"
    if sheet.reading.release or sheet.options.release is not None or column.role is Role.DUE:
        return None
    if column.holds_dates and _may_hold_jobs_back(sheet, column):
        needs = "" if sheet.options.start else ", with --start,"
        return f"it holds dates: {option}{needs} keeps each job from starting before its date"
    if column.role is Role.RELEASE and any(column.numbers):
        return f"it holds releases: {option} keeps each job from starting before its own"
    return None


def _may_hold_jobs_back(sheet: Sheet, column: Column) -> bool:
    """Dates that have passed do not. With no start, a plain "Order date" is taken to have."""
    if start := read_start(sheet.options.start, sheet.options.dates):
        order = order_of_dates(sheet, column)
        with suppress(InputError):
            cells = (cell for cell in column.distinct if not is_dash(cell))
            return any(read_moment(cell, order, start, str) > start for cell in cells)
    return column.role is not Role.DATE


def _on_rows(sheet: Routing) -> Iterator[str]:
    grid = sheet.grid
    if struck := [row for row in sheet.rows if row.number in grid.struck]:
        skip = spell_rows(grid, [row.number for row in struck], sheet.options)
        rows = listed([grid.describe_row(row) for row in struck])
        yield f"what is struck out is planned like the rest: {rows}. {skip} leaves that out"
    for row in sheet.no_jobs + sheet.outline.captions[:50]:
        if says_down(label_of(row)) and (sheet.options.closed is None or sheet.options.reading):
            yield f"{grid.describe_row(row)} was left out: {CLOSED_EXAMPLE} closes a machine"
    if "left_out" not in sheet.reading.guessed:
        for name in filter(_is_no_name_of_a_job, sheet.job_names):
            yield f"{name!r} is planned as a job, though it is not named like one"


def _is_no_name_of_a_job(name: str) -> bool:
    label = read_heading(shape(name))
    is_total = label.has("total", "mean") and label.only("total", "mean", "station", "job")
    return (is_total and label.is_firm) or is_capacity(label)


def _on_absent_values(sheet: Sheet) -> Iterator[str]:
    for condition in conditions(sheet):
        known = {as_label(cell): cell for cell in condition.column.distinct[:1000]}
        for value in condition.absent:
            for close in get_close_matches(as_label(value), known, n=1, cutoff=0.75):
                yield f"--where: no row has {value!r}, but some have {known[close]!r}"


def _changes_since(saved: SavedTable, sheet: Routing, whole: Sheet) -> Iterator[str]:
    """What a file that is read by a saved reading says against that reading."""
    keys, known = column_keys(sheet), set(map(as_label, saved.unused + saved.headings))
    for column in sheet.free():
        is_new = as_label(keys[column.at]) not in known
        if is_new and column.role is Role.MACHINE and column.numbers:
            yield f"{column} is new, and left out until the saved `times` name it"
    yield from _on_stated_units(sheet)
    yield from _on_changed_rows(saved, sheet)
    if sheet.reading.lists_operations:
        yield from _on_paths(whole)


def _on_changed_rows(saved: SavedTable, sheet: Routing) -> Iterator[str]:
    """A row that goes by its cells is taken for a job once one of them changes."""
    by_cells = [key for key in saved.no_jobs if CELL_MARK in key]
    rows = sheet.outline.body if by_cells else ()
    there = {as_label(row_keys(row, sheet.reading)[-1]) for row in rows}
    if gone := [key for key in by_cells if as_label(key) not in there]:
        yield f"the saved reading leaves out the row {gone[0]!r}: if that changed, it is planned"


def _on_stated_units(sheet: Routing) -> Iterator[str]:
    bare = (column for column in sheet.timed if not column.measure.unit)
    units = {measure_of(column, sheet.reading).unit or sheet.options.unit_name for column in bare}
    for row in sheet.outline.captions[:50] if units - {None} else ():
        if other := set(measure_of_times(row.text)[0]) - units:
            yield f"{sheet.grid.describe_row(row)} speaks of {min(other)}, unlike the saved reading"


def _on_paths(sheet: Sheet) -> Iterator[str]:
    paths = paths_by_job(sheet)
    if not sheet.options.blanks and (split := split_job(paths)):
        yield split
    places = {as_label(name): at for at, name in enumerate(sheet.reading.route)}
    for job, path in paths.items():
        order = [places[label] for label in map(as_label, path) if label in places]
        if order != sorted(order):
            yield f"{job} goes {' > '.join(path[:12])}, but is planned on the saved route"
            return
