"""Where each row is a job: the columns of each machine, and the column of the jobs' names."""

import re

from dabo_dist.errors import InputError
from dabo_dist.formats.reading import Question
from dabo_dist.formats.sheets.building.routing import paired_by_name, station_of
from dabo_dist.formats.sheets.guesses.doubts import ask_about_columns, is_padded, sum_column
from dabo_dist.formats.sheets.guesses.totals import label_of
from dabo_dist.formats.sheets.sheet import Column, Machine, Sheet, places_of
from dabo_dist.formats.sheets.table_reading import Proposal
from dabo_dist.formats.values.cells import is_placeholder, parse, resembles_time
from dabo_dist.formats.values.series import shape
from dabo_dist.formats.words.captions import speaks_of_time
from dabo_dist.formats.words.headings import Role


def guess_machines(sheet: Sheet) -> Proposal:
    filters = sheet.pick(sheet.reading.filters)
    free = sheet.free(*(column.at for column in filters if column.role is not Role.MACHINE))
    columns = [column for column in free if _holds_times(column, sheet)]
    totals = _total_column(sheet, columns)
    naming, columns = _alternating([column for column in columns if column.at not in totals])
    _check_one_table(sheet, columns)
    machines = _paired_by_place(paired_by_name([[column] for column in columns]))
    ask_about_columns(sheet, machines, [column for column in free if column not in naming])
    (notes, warnings), times = _on_strangers(sheet, machines), tuple(map(places_of, machines))
    return Proposal(notes, totals, times=times, machine=places_of(naming), warnings=warnings)


def _holds_times(column: Column, sheet: Sheet) -> bool:
    """Whether it is meant to. Of faulty cells, the first gets a message later."""
    headed, vouched = any(sheet.outline.headings), column.role is Role.MACHINE
    if not column.role.may_be_time:
        return False
    if vouched and sheet.is_in_series(column):
        return True
    if column.at == 0 and _holds_names(column, headed):
        return False
    if column.numbers or _has_faulty_times(column, sheet.columns[column.at - 1]):
        return True
    if "=formula" in column.distinct and (column.heading or not headed):
        return True
    is_unfilled = headed and all(map(is_placeholder, column.distinct))
    may_be = bool(column.heading) if is_unfilled else vouched or not headed
    return may_be and _stands_among_times(column, sheet.columns)


def _has_faulty_times(column: Column, before: Column) -> bool:
    cells, beside = column.distinct, parse(before.cells[0])
    if column.role is Role.MACHINE and all(is_placeholder(c) or c[0].isdigit() for c in cells):
        return True
    have_units = cells and all(re.fullmatch(r"[\d.,]+ ?\w+", cell) for cell in cells)
    return any(map(resembles_time, cells)) or bool(have_units and beside and beside.unit)


def _stands_among_times(column: Column, columns: list[Column]) -> bool:
    sides = (columns[1 : column.at], columns[column.at + 1 :])
    return all(any(other.numbers and other.role.may_be_time for other in side) for side in sides)


def _holds_names(column: Column, headed: bool) -> bool:
    """For the first column, whose names may be numbers in part or throughout."""
    if headed and not column.heading:
        return True
    words = [cell for cell in column.cells if cell and not parse(cell)]
    words = [word for word in words if not is_placeholder(word) and not resembles_time(word)]
    if column.role is Role.MACHINE:
        return len(words) == len(column.cells)
    return len(words) > len(column.cells) / 2 or (is_padded(column) and not column.heading)


def _total_column(sheet: Sheet, columns: list[Column]) -> dict[int, str]:
    """A sum of the others whose heading agrees: "Hours", none among others, or a total row's."""
    column = sum_column(sheet, columns)
    if column is None:
        return {}
    is_unheaded = not column.heading and any(sheet.outline.headings)
    agrees = (
        is_unheaded or column.says.is_plain_time or column.heading in map(label_of, sheet.no_jobs)
    )
    return {column.at: "the sum of the others"} if agrees else {}


def _alternating(columns: list[Column]) -> tuple[list[Column], list[Column]]:
    """The columns that name machines and those of times, as in "Machine 1, Time 1, Machine 2"."""
    naming, timed = columns[::2], columns[1::2]
    forms = [{shape(column.heading.lower()) for column in side} for side in (naming, timed)]
    if len(naming) != len(timed) or len(timed) < 2 or [*map(len, forms)] != [1, 1]:
        return [], columns
    first, second = naming[0].says, timed[0].says
    is_time = (second.says_time or forms[1] <= {"t9", "p9"}) and not second.has("machine", "setup")
    is_name = first.has("station", "step", "machine") and not first.says_time
    return (naming, timed) if is_name and is_time else ([], columns)


def _check_one_table(sheet: Sheet, timed: list[Column]) -> None:
    first, headings = sheet.columns[0], sheet.outline.headings
    if not timed:
        raise InputError("found no column of processing times: name them with --columns")
    if any(headings) and not any(headings[timed[-1].at :]) and sheet.grid.delimiter == ",":
        raise InputError(
            f"{timed[-1]} has numbers but no heading: give it one, or if commas are "
            "decimal marks too, save the file with semicolons between the cells"
        )
    for column in sheet.columns[timed[0].at + 1 : timed[-1].at]:
        starts_alike = headings[column.at : column.at + 2] == headings[:2]
        if starts_alike and first.heading and first not in timed:
            raise Question(
                f"a second table starts at {column}, whose jobs belong below the first",
                {sheet.option([c] for c in timed if c.at < column.at): "to read only the first"},
            )


def _paired_by_place(machines: list[Machine]) -> list[Machine]:
    """Every other column is headed just "Setup"."""
    bare = [
        len(m) == 1 and m[0].is_setup and not "".join(station_of(m[0])).strip("0123456789")
        for m in machines
    ]
    half = len(machines) // 2
    if bare in ([True, False] * half, [False, True] * half) and half > 1:
        return [first + second for first, second in zip(machines[::2], machines[1::2], strict=True)]
    return machines


def _on_strangers(sheet: Sheet, machines: list[Machine]) -> tuple[list[str], list[str]]:
    """A note on one unknown heading at either end, or warnings if all known ones say "time"."""
    timed = [machine for machine in machines if speaks_of_time(machine[-1].heading)]
    known = [each for each in machines if each[-1].role is not Role.UNKNOWN or each in timed]
    strangers = [machine for machine in machines if machine not in known and len(known) > 1]
    doubt = f"though its heading is not a known one ({sheet.option(known)} leaves it out)"
    texts = [f"took {machine[-1]} for a machine, {doubt}" for machine in strangers]
    if known == timed:
        return [], texts
    return texts if strangers in (machines[:1], machines[-1:]) else [], []


def guess_names(sheet: Sheet) -> Proposal:
    """The column that best tells jobs apart: distinct values, headed as an id, and words."""
    if sheet.reading.part:
        return Proposal(job=(0,))
    free = sheet.pick({0} & set(sheet.reading.family)) + sheet.free()
    ranks = {
        c.at: (c.is_unique, c.role is Role.ID, not c.is_complete) for c in free if _may_name_jobs(c)
    }
    return Proposal(job=(max(ranks, key=ranks.__getitem__),) if ranks else ())


def _may_name_jobs(column: Column) -> bool:
    is_else = column.role in (Role.DATE, Role.DUE, Role.RELEASE, Role.TOTAL)
    is_early_text = column.at < 3 and not column.numbers and not is_else
    leads = column.at == 0 and column.role in (Role.UNKNOWN, Role.DOUBTFUL)
    is_filled = 2 * column.cells.count("") <= len(column.cells)
    return is_filled and (column.role is Role.ID or is_early_text or leads)
