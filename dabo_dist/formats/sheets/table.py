"""From a table's cells to an instance, in the steps that the package's docstring names."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

from dabo_dist.errors import InputError
from dabo_dist.formats.grids.grid import MAX_LINES, TOO_BIG, Grid, Row
from dabo_dist.formats.reading import Question, Reading, ReadOptions
from dabo_dist.formats.saving import SavedTable, saved_in
from dabo_dist.formats.sheets import account, given, where
from dabo_dist.formats.sheets.building import build
from dabo_dist.formats.sheets.building.moments import order_of_dates
from dabo_dist.formats.sheets.building.routing import routing_of, rows_by_job
from dabo_dist.formats.sheets.building.times import with_units
from dabo_dist.formats.sheets.checks import jobs as job_checks
from dabo_dist.formats.sheets.checks import operations as operation_checks
from dabo_dist.formats.sheets.checks.machine_rows import rows_for_options
from dabo_dist.formats.sheets.checks.warnings import warnings_of
from dabo_dist.formats.sheets.column_choice import choose_rows
from dabo_dist.formats.sheets.guesses import job_data, machines, rows, steps, units
from dabo_dist.formats.sheets.guesses.header import guess_header, plain_header
from dabo_dist.formats.sheets.guesses.operations import guess_operations
from dabo_dist.formats.sheets.guesses.orientation import ask_if_turned, orient_bare
from dabo_dist.formats.sheets.guesses.route import guess_route
from dabo_dist.formats.sheets.outline import Lines, Outline, outline_of
from dabo_dist.formats.sheets.saved import give_saved, saved_form, saved_header, saved_rows
from dabo_dist.formats.sheets.sheet import Sheet
from dabo_dist.formats.sheets.table_reading import Proposal, TableReading
from dabo_dist.formats.words.headings import read_heading
from dabo_dist.problem.limits import MAX_MACHINES

Guess = Callable[[Sheet], Proposal]


def read_table(grid: Grid, name: str, options: ReadOptions) -> Reading:
    if options.layout not in (None, "jobs", "machines", "operations", "table"):
        raise InputError(
            f"--layout {options.layout} needs a first line with the numbers of jobs and machines"
        )
    reading = given.given_layout(options)
    saved = _saved_table(options, reading)
    turned, around = _turned(grid) if reading.rows == "machines" else (grid, [])
    skipped = choose_rows(turned, options.skip)
    sheet = _settle_header(turned.without(skipped), reading, options, saved)
    sheet = _settle_layout(sheet, saved)
    unwanted = where.unwanted_rows(sheet)
    whole = _settle_rows(sheet, saved, unwanted)
    _settle_columns(whole, unwanted)

    if unwanted:  # Their dates may show whether the day comes first.
        whole = replace(whole, options=replace(options, dates=order_of_dates(whole)))
    routing = routing_of(whole.without(unwanted))
    job_checks.check_shop(routing)
    captions = [row for row, _ in around] + sheet.outline.captions
    sizes = list(job_checks.stated_sizes(captions, routing))
    routing, built = build(routing, name)
    notes = [*account.row_notes(grid, around), *account.notes(routing, whole, skipped)]
    dates = order_of_dates(routing) if reading.due or reading.release else None
    result = replace(
        built,
        notes=(*notes, *built.notes, *sizes),
        warnings=(*reading.warnings, *warnings_of(routing, whole, saved)),
        other_columns=account.other_columns(routing),
        preview=account.preview(routing),
    ).settling(dates=dates, table=saved_form(whole, skipped, saved))
    is_bare = not reading.header and not reading.job and "rows" in reading.guessed
    return orient_bare(result, sheet.grid) if is_bare and not options.layout else result


def _guess(sheet: Sheet, **guesses: Guess) -> None:
    """Fills each of these fields that is still open, in their order."""
    for name, guess in guesses.items():
        if sheet.reading.is_open(name):
            sheet.reading.take(guess(sheet))


def _saved_table(options: ReadOptions, reading: TableReading) -> SavedTable | None:
    """A saved table says nothing of a file whose rows the options call something else."""
    saved = saved_in(options)
    if saved and saved.table and (reading.is_open("rows") or reading.rows == saved.table.rows):
        reading.give(rows=saved.table.rows)
        return saved.table
    return None


def _turned(grid: Grid) -> tuple[Grid, list[tuple[Row, str]]]:
    """With a row for each job, and without the titles and footnotes, which are given too."""
    lines = Lines.of(grid)
    around = outline_of(lines, plain_header(lines)).left_out
    return grid.keeping(grid.without([row for row, _ in around]).rows).transpose(), around


def _settle_header(
    grid: Grid, reading: TableReading, options: ReadOptions, saved: SavedTable | None
) -> Sheet:
    """And then what the options and a saved reading say of the columns."""
    lines = Lines.of(grid)
    if reading.is_open("header"):
        reading.header = saved_header(saved, lines) if saved else guess_header(grid, lines)
    outline = outline_of(lines, reading.header)
    _check_limits(outline, options)
    _check_widths(grid, outline)
    sheet = Sheet.of(grid, outline, options, reading)
    given.give_named_columns(sheet)
    if saved:
        give_saved(sheet, saved)
    return given.with_roles(sheet)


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
        if headings > max(row.width for row in outline.body):
            raise Question(
                f"{grid.row_name(outline.header)} has more words than the jobs have cells (if it "
                "is the header, separate the columns with tabs or commas)",
                {"--header 0": "if it is a title"},
            )


def _settle_layout(sheet: Sheet, saved: SavedTable | None) -> Sheet:
    """Whether a row is a job or an operation."""
    reading = sheet.reading
    _guess(sheet, unit_columns=units.guess_unit_columns, part=units.guess_part)
    sheet = with_units(sheet)
    if (reading.is_open("rows") or reading.lists_operations) and not saved:
        reading.take(guess_operations(sheet) or Proposal(rows="jobs"))
    given.give_chosen_columns(sheet)
    if not reading.lists_operations and "rows" in reading.guessed:
        job_checks.check_names_do_not_repeat(sheet)
        ask_if_turned(sheet.outline)
    return sheet


def _settle_rows(sheet: Sheet, saved: SavedTable | None, unwanted: set[int]) -> Sheet:
    """The sheet without the rows that are no jobs. It keeps the `unwanted`, which guesses use."""
    reading = sheet.reading
    where.check_some_are_wanted(sheet, unwanted)
    if len(sheet.rows) - len(unwanted) > MAX_LINES and not reading.lists_operations:
        raise InputError(TOO_BIG)
    if not reading.is_open("left_out"):
        with suppress(Question):  # It fills no field, and only says what it would have asked.
            reading.take(rows.guess_rows(sheet, {}, unwanted))
    elif saved:
        reading.give(left_out=_saved_no_jobs(sheet, saved, unwanted))
    else:
        reading.take(rows.guess_rows(sheet, rows_for_options(sheet.without(unwanted)), unwanted))
    sheet = sheet.without(reading.left_out)
    if not sheet.rows:
        raise InputError("there are no jobs below the header")
    where.check_some_are_wanted(sheet, unwanted)
    if reading.joins_rows:  # The row with a job's name may be unwanted.
        sheet = sheet.changed("cells", {c.at: c.filled_down for c in sheet.pick(reading.job)})
    return sheet


def _saved_no_jobs(sheet: Sheet, saved: SavedTable, unwanted: set[int]) -> dict[int, str]:
    """Those that it names. A total has another name each week, and its numbers prove it one."""
    known = saved_rows(sheet, saved)
    if saved.other_rows_are_jobs:
        return known
    known |= rows_for_options(sheet.without({*known, *unwanted}))
    return known | rows.sure_totals(sheet.without(known))


def _settle_columns(sheet: Sheet, unwanted: set[int]) -> None:
    if sheet.reading.lists_operations:
        _settle_operations(sheet, unwanted)
    else:
        _guess(sheet, times=machines.guess_machines, job=machines.guess_names)
    _guess(sheet, measures=units.guess_measures, quantity=job_data.guess_quantity)
    _guess(sheet, base=job_data.guess_base, due=job_data.guess_due, weight=job_data.guess_weight)
    _guess(sheet, times_of_day=job_data.guess_times_of_day)


def _settle_operations(sheet: Sheet, unwanted: set[int]) -> None:
    reading, wanted = sheet.reading, sheet.without(unwanted)
    _guess(sheet, step=steps.guess_step)
    operation_checks.check_machine_column(sheet)
    _guess(sheet, times=steps.guess_operation_times)
    operation_checks.check_visits(wanted)
    # The finished operations of a job still show its route, unless machines are what --where picks.
    if unwanted and sheet.machine_column.at not in reading.filters:
        jobs = ({sheet.rows[at].number for at in own} for own in rows_by_job(sheet).values())
        unwanted = set().union(*filter(unwanted.issuperset, jobs))
    routes = sheet.without(unwanted)
    operation_checks.check_paths(routes)
    _guess(routes, route=guess_route)
    if "left_out" in reading.guessed:
        reading.notes += rows.ask_about_giants(wanted)
