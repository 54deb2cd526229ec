"""From a table's cells to an instance, in the steps that the package's docstring names."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

from dabo_dist.errors import InputError
from dabo_dist.formats.grids.grid import MAX_LINES, TOO_BIG, Grid, Row
from dabo_dist.formats.reading import Question, Reading, ReadOptions
from dabo_dist.formats.saving import SavedTable, saved_in
from dabo_dist.formats.sheets import account, given, where
from dabo_dist.formats.sheets.building import Built, build
from dabo_dist.formats.sheets.building.moments import order_of_dates
from dabo_dist.formats.sheets.building.routing import routing_of, rows_by_job
from dabo_dist.formats.sheets.building.times import with_units
from dabo_dist.formats.sheets.checks import jobs as job_checks
from dabo_dist.formats.sheets.checks import operations as operation_checks
from dabo_dist.formats.sheets.checks.machine_rows import rows_for_options
from dabo_dist.formats.sheets.checks.warnings import changes_since, warnings_of
from dabo_dist.formats.sheets.column_choice import choose_rows
from dabo_dist.formats.sheets.guesses import job_data, machines, rows, steps, units
from dabo_dist.formats.sheets.guesses.header import guess_header, plain_header
from dabo_dist.formats.sheets.guesses.operations import guess_operations
from dabo_dist.formats.sheets.guesses.orientation import ask_if_turned, orient_bare
from dabo_dist.formats.sheets.guesses.route import guess_route
from dabo_dist.formats.sheets.outline import Lines, Outline, outline_of
from dabo_dist.formats.sheets.saved import saved_form, saved_header, saved_rows, with_saved
from dabo_dist.formats.sheets.sheet import Sheet
from dabo_dist.formats.sheets.table_reading import Proposal, TableReading
from dabo_dist.formats.words.headings import read_heading
from dabo_dist.problem.limits import MAX_MACHINES

Guess = Callable[[Sheet, TableReading], Proposal]

# Each field with the rule that guesses it, in the order in which they are settled.
_FIRST: dict[str, Guess] = {"unit_columns": units.guess_unit_columns, "part": units.guess_part}
_OF_JOBS: dict[str, Guess] = {"times": machines.guess_machines, "job": machines.guess_names}
_LAST: dict[str, Guess] = {
    "measures": units.guess_measures,
    "quantity": units.guess_quantity,
    "base": units.guess_base,
    "due": job_data.guess_due,
    "weight": job_data.guess_weight,
    "times_of_day": job_data.guess_times_of_day,
}


def read_table(grid: Grid, name: str, options: ReadOptions) -> Reading:
    if options.layout not in (None, "jobs", "machines", "operations", "table"):
        raise InputError(
            f"--layout {options.layout} needs a first line with the numbers of jobs and machines"
        )
    reading, saved = _layout(options)
    around: list[tuple[Row, str]] = []
    upright = grid
    if reading.rows == "machines":
        grid, around = _turned(grid)
    skipped = choose_rows(grid, options.skip)
    sheet, reading = _sheet(grid.without(skipped), reading, options, saved)
    sheet, reading = _settle_layout(sheet, reading, saved)
    unwanted = where.unwanted_rows(sheet, reading)
    whole, reading = _settle_rows(sheet, reading, saved, unwanted)
    reading = _guessing(_LAST, whole, _settle_machines(whole, reading, unwanted))

    if unwanted:  # Their dates may show whether the day comes first.
        whole = replace(whole, options=replace(options, dates=order_of_dates(whole)))
    routing = routing_of(whole.without(unwanted), reading)
    job_checks.check_shop(routing)
    captions = [row for row, _ in around] + sheet.outline.captions
    sizes = list(job_checks.stated_sizes(captions, routing))
    built = build(routing, name)
    notes = [*account.row_notes(upright, around), *account.notes(built, whole, skipped), *sizes]
    result = _result(built, notes, whole, skipped, saved)
    is_bare = not reading.header and not reading.job and "rows" in reading.guessed
    return orient_bare(result, sheet.grid) if is_bare and not options.layout else result


def _guessing(guesses: dict[str, Guess], sheet: Sheet, reading: TableReading) -> TableReading:
    for name, guess in guesses.items():
        if getattr(reading, name) is None:
            reading = reading.taking(guess(sheet, reading))
    return reading


def _layout(options: ReadOptions) -> tuple[TableReading, SavedTable | None]:
    """A saved table says nothing of a file whose rows the options call something else."""
    reading, saved = given.given_layout(options), saved_in(options)
    if saved and saved.table and reading.rows in (None, saved.table.rows):
        return reading.filled(rows=saved.table.rows), saved.table
    return reading, None


def _turned(grid: Grid) -> tuple[Grid, list[tuple[Row, str]]]:
    """With a row for each job, and without the titles and footnotes, which are given too."""
    lines = Lines.of(grid)
    around = outline_of(lines, plain_header(lines)).left_out
    return grid.keeping(grid.without([row for row, _ in around]).rows).transpose(), around


def _sheet(
    grid: Grid, reading: TableReading, options: ReadOptions, saved: SavedTable | None
) -> tuple[Sheet, TableReading]:
    """Settles the header, and then what the options and a saved reading say of the columns."""
    lines = Lines.of(grid)
    if reading.header is None:
        header = saved_header(saved, lines) if saved else guess_header(grid, lines)
        reading = reading.filled(header=header)
    outline = outline_of(lines, reading.header or 0)
    _check_limits(outline, options)
    _check_widths(grid, outline)
    sheet = Sheet.of(grid, outline, options)
    reading = given.with_named_columns(sheet, reading)
    if saved:
        reading = with_saved(sheet, reading, saved)
    return given.with_roles(sheet, reading), reading


def _check_limits(outline: Outline, options: ReadOptions) -> None:
    """Before any guess looks at all rows. Many of them may be operations, but not many names."""
    if options.columns is None and len(outline.numeric) > 2 * MAX_MACHINES + 20:
        raise InputError(TOO_BIG)
    ids = [at for at, each in enumerate(outline.headings) if read_heading(each).has("job")]
    counts = (len({row.cells[at] for row in outline.body}) for at in ids)
    if options.where is None and min(counts, default=0) > MAX_LINES:
        raise InputError(TOO_BIG)


def _check_widths(grid: Grid, outline: Outline) -> None:
    if grid.delimiter == " " and outline.header and not grid.transposed:
        headings = sum(map(bool, outline.headings))
        if headings > max(sum(map(bool, row.cells)) for row in outline.body):
            raise Question(
                f"{grid.row_name(outline.header)} has more words than the jobs have cells (if it "
                "is the header, separate the columns with tabs or commas)",
                {"--header 0": "if it is a title"},
            )


def _settle_layout(
    sheet: Sheet, reading: TableReading, saved: SavedTable | None
) -> tuple[Sheet, TableReading]:
    """Whether a row is a job or an operation."""
    reading = _guessing(_FIRST, sheet, reading)
    sheet = with_units(sheet, reading)
    if reading.rows in (None, "operations") and not saved:
        reading = reading.taking(guess_operations(sheet, reading) or Proposal(rows="jobs"))
    reading = given.with_chosen_columns(sheet, reading)
    if not reading.lists_operations and "rows" in reading.guessed:
        job_checks.check_names_do_not_repeat(sheet, reading)
        ask_if_turned(sheet.outline)
    return sheet, reading


def _settle_rows(
    sheet: Sheet, reading: TableReading, saved: SavedTable | None, unwanted: set[int]
) -> tuple[Sheet, TableReading]:
    """The sheet without the rows that are no jobs. It keeps the `unwanted`, which guesses use."""
    where.check_some_are_wanted(sheet, unwanted)
    if len(sheet.rows) - len(unwanted) > MAX_LINES and not reading.lists_operations:
        raise InputError(TOO_BIG)
    if reading.left_out is None and saved:
        reading = replace(reading, left_out=_saved_no_jobs(sheet, reading, saved, unwanted))
    elif reading.left_out is None:
        known = rows_for_options(sheet.without(unwanted), reading)
        reading = reading.taking(rows.guess_rows(sheet, reading, known, unwanted))
    else:  # The guess fills no field, and only says what it would have asked.
        with suppress(Question):
            reading = reading.taking(rows.guess_rows(sheet, reading, {}, unwanted))
    sheet = sheet.without(reading.left_out or ())
    if not sheet.rows:
        raise InputError("there are no jobs below the header")
    where.check_some_are_wanted(sheet, unwanted)
    if reading.lists_operations or reading.part:  # The row with a job's name may be unwanted.
        sheet = sheet.changed("cells", {c.at: c.filled_down for c in sheet.pick(reading.job)})
    return sheet, reading


def _saved_no_jobs(
    sheet: Sheet, reading: TableReading, saved: SavedTable, unwanted: set[int]
) -> dict[int, str]:
    """Those that it names. A total has another name each week, and its numbers prove it one."""
    known = saved_rows(sheet, reading, saved)
    if saved.other_rows_are_jobs:
        return known
    known |= rows_for_options(sheet.without({*known, *unwanted}), reading)
    return known | rows.sure_totals(sheet.without(known), reading)


def _settle_machines(sheet: Sheet, reading: TableReading, unwanted: set[int]) -> TableReading:
    if not reading.lists_operations:
        return _guessing(_OF_JOBS, sheet, reading)
    reading = _guessing({"step": steps.guess_step}, sheet, reading)
    operation_checks.check_machine_column(sheet, reading)
    reading = _guessing({"times": steps.guess_operation_times}, sheet, reading)
    wanted = sheet.without(unwanted)
    operation_checks.check_visits(wanted, reading)
    # The finished operations of a job still show its route, unless machines are what --where picks.
    if unwanted and not set(reading.filters) & set(reading.machine or ()):
        jobs = (
            {sheet.rows[at].number for at in own} for own in rows_by_job(sheet, reading).values()
        )
        unwanted = set().union(*filter(unwanted.issuperset, jobs))
    routes = sheet.without(unwanted)
    operation_checks.check_paths(routes, reading)
    reading = _guessing({"route": guess_route}, routes, reading)
    if "left_out" in reading.guessed:
        reading = reading.taking(rows.ask_about_giants(wanted, reading))
    return reading


def _result(
    built: Built, notes: list[str], whole: Sheet, skipped: list[Row], saved: SavedTable | None
) -> Reading:
    routing = built.routing
    warnings = [
        *warnings_of(routing, whole),
        *(changes_since(saved, routing, whole) if saved else ()),
    ]
    table = saved_form(whole, routing.reading, skipped, saved)
    dates = routing.sheet.pick([*(routing.reading.due or ()), *(routing.reading.release or ())])
    order = order_of_dates(routing.sheet) if dates else None
    return Reading(
        built.instance,
        tuple(notes),
        account.other_columns(routing),
        built.times.unit,
        preview=account.preview(routing),
        families=built.families,
        warnings=tuple(warnings),
        settled={"decimal": built.times.mark, "dates": order, "table": table},
    )
