"""A planner's sheet: from its cells to an instance, with a word on everything left out."""

from contextlib import suppress
from dataclasses import replace

from dabo_dist.benchmarks import recognise
from dabo_dist.errors import InputError
from dabo_dist.formats.grids.grid import MAX_LINES, TOO_BIG, Grid, Row
from dabo_dist.formats.grids.text import UnclosedQuoteError, read_grid
from dabo_dist.formats.reading import SQUARE, Reading, ReadOptions
from dabo_dist.formats.sheets import account
from dabo_dist.formats.sheets.column_choice import choose_columns, choose_rows, items_of
from dabo_dist.formats.sheets.content.job_data import read_families, read_job_data
from dabo_dist.formats.sheets.content.processing import processing_times
from dabo_dist.formats.sheets.sheet import Routing, Sheet
from dabo_dist.formats.sheets.structure.captions import size_notes
from dabo_dist.formats.sheets.structure.machines import find_routing
from dabo_dist.formats.sheets.structure.odd_rows import ask_about_giants, drop_odd_rows
from dabo_dist.formats.sheets.structure.operations import find_crossing, may_list_operations
from dabo_dist.formats.sheets.structure.orientation import check_row_is_job, turned_benchmark
from dabo_dist.formats.sheets.structure.outline import Outline, find_outline
from dabo_dist.formats.sheets.structure.pivot import pivot
from dabo_dist.formats.words.headings import Role
from dabo_dist.problem import Instance
from dabo_dist.problem.limits import MAX_MACHINES, check_size

_START_LINES = 30_000

LeftOut = list[tuple[Row, str]]


def read_table(grid: Grid, name: str, options: ReadOptions) -> Reading:
    if options.layout in ("pairs", "due"):
        raise InputError(
            f"--layout {options.layout} needs a first line with the numbers of jobs and machines"
        )
    notes: list[str] = []
    captions: list[Row] = []
    if options.row_is_machine and options.layout != "operations":
        around = find_outline(grid, None, ask=False)
        notes, captions = account.row_notes(grid, around.left_out), around.captions
        grid = grid.keeping(around.table).transpose()
    skipped = [] if options.skip is None else choose_rows(grid, options.skip)
    numbers = {row.number for row in skipped}
    grid = replace(grid, rows=[row for row in grid.rows if row.number not in numbers])
    outline = find_outline(grid, options.header)
    if options.columns is None and len(outline.numeric) > 2 * MAX_MACHINES + 20:
        raise InputError(TOO_BIG)
    captions += outline.captions
    sheet = Sheet.of(grid, outline, options)
    routing, odd_rows = _find_shop(sheet, outline)
    jobs, machines = len(routing.jobs), len(routing.machine_names)
    check_size(jobs, machines)
    times = processing_times(sheet, routing, captions)
    instance = Instance(
        times.rows,
        name,
        job_names=routing.job_names,
        machine_names=routing.machine_names,
        clock=times.clock,
        **read_job_data(sheet, routing, times),
    )
    families = read_families(sheet, routing)
    oriented = options.transpose or options.layout in ("jobs", "machines", "operations")
    notes += [*sheet.notes, *account.column_notes(sheet)]
    notes += account.row_notes(
        grid, [*outline.left_out, *odd_rows, *((r, "in --skip") for r in skipped)]
    )
    notes += [*size_notes(captions, jobs, machines, ask=not oriented), *times.notes]
    reading = Reading(
        instance,
        tuple(notes),
        account.other_columns(sheet, routing),
        times.unit,
        preview=account.preview(sheet),
        families=families,
    )
    if not outline.header and not routing.job_names and not options.layout and not oriented:
        return _orient_bare(reading, grid)
    return reading


def read_text_table(text: str, name: str, options: ReadOptions) -> Reading:
    if text.count("\n") > 2 * _START_LINES and not (options.layout == "operations" or options.skip):
        *start, _ = text.split("\n", _START_LINES)
        with suppress(UnclosedQuoteError):  # The cut may go through a cell.
            _check_start(read_grid("\n".join(start)), options)
    return read_table(read_grid(text), name, options)


def _check_start(start: Grid, options: ReadOptions) -> None:
    """More rows than there may be jobs must be operations, which a sheet's start shows."""
    if len(start.rows) > MAX_LINES:
        outline = find_outline(start, options.header)
        if options.row_is_machine or not may_list_operations(Sheet.of(start, outline, options)):
            raise InputError(TOO_BIG)


def _find_shop(sheet: Sheet, outline: Outline) -> tuple[Routing, LeftOut]:
    """Where the jobs and the machines are, and the rows that are neither."""
    grid, options = sheet.grid, sheet.options
    _check_widths(sheet, outline)
    if crossing := find_crossing(sheet):
        if len(sheet.columns[crossing.job[0]].distinct) > MAX_LINES:
            raise InputError(TOO_BIG)
        odd_rows = drop_odd_rows(sheet, crossing.timed, row_is_job=False)
        routing = pivot(sheet, crossing)
        ask_about_giants(sheet, routing)
        return routing, odd_rows
    if len(sheet.rows) > MAX_LINES:
        raise InputError(TOO_BIG)
    if not options.row_is_machine and options.layout != "jobs":
        check_row_is_job(outline)
    timed = [at for at in outline.numeric if sheet.columns[at].role.may_be_time]
    if options.columns is not None:
        groups = choose_columns(grid, sheet.headings, items_of(options.columns))
        timed = [at for group in groups for at in group]
    odd_rows = drop_odd_rows(sheet, timed, row_is_job=not sheet.part_column)
    routing = find_routing(sheet)
    if len(routing.machine_names) == 1 and options.columns is None:
        _ask_about_one_machine(sheet, routing)
    return routing, odd_rows


def _check_widths(sheet: Sheet, outline: Outline) -> None:
    grid = sheet.grid
    if grid.delimiter == " " and outline.header and not grid.transposed:
        headings = sum(map(bool, outline.headings))
        if headings > max(sum(map(bool, row.cells)) for row in outline.body):
            raise InputError(
                f"{grid.row_name(outline.header)} has more words than the jobs have cells: "
                "separate the columns with tabs or commas, or give --header 0 if it is a title"
            )


def _ask_about_one_machine(sheet: Sheet, routing: Routing) -> None:
    """A shop of one machine is mostly a misread one, unless the heading names that machine."""
    column, names = routing.timed[-1], routing.job_names or []
    repeats = len(set(names)) < len(names)
    if column.role is Role.MACHINE and not column.says.is_plain_time and not repeats:
        return
    operations = " If a row is one operation of a job, give --layout operations." * repeats
    raise InputError(
        f"only {sheet.name(column)} holds times, so the shop would have one machine.{operations} "
        f"If each row is a job on one machine, give --columns {sheet.label(column)}"
    )


def _orient_bare(reading: Reading, grid: Grid) -> Reading:
    """Numbers with no names: a sheet has a row for each job, but a matrix can be either way."""
    instance = reading.instance
    if recognise(instance):
        return reading
    if len(first := grid.rows[0].cells) == 2 < instance.jobs and all(map(str.isdigit, first)):
        row = grid.rows[0].number
        note = (
            f"read row {row} ({', '.join(first)}) as a job: as the numbers of jobs and machines, "
            f"it would not fit the rows below (--skip {row} leaves it out)"
        )
        return replace(reading, notes=(*reading.notes, note))
    if instance.jobs < instance.machines or instance.jobs == instance.machines > 1:
        if turned := turned_benchmark(instance):
            return Reading(turned, (*reading.notes, "read each row as a machine"))
        if instance.jobs == instance.machines and grid.delimiter == " ":
            raise InputError(SQUARE)
        note = "read each row as a job (--transpose reads it as a machine)"
        return replace(reading, notes=(*reading.notes, note))
    return reading
