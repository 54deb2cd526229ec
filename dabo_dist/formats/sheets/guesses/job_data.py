"""The columns of due dates and weights, which their headings give away."""

from dabo_dist.formats.sheets.building.moments import is_time_of_day
from dabo_dist.formats.sheets.sheet import Column, Sheet
from dabo_dist.formats.sheets.table_reading import Columns, Proposal, TableReading
from dabo_dist.formats.words.headings import Role


def candidates(sheet: Sheet, reading: TableReading, role: Role) -> list[Column]:
    free = sheet.besides(reading.uses)
    return [c for c in free if c.role is role and any(map(str.isdigit, "".join(c.distinct[:50])))]


def guess_due(sheet: Sheet, reading: TableReading) -> Proposal:
    return Proposal(due=_only_one(sheet, reading, Role.DUE))


def guess_weight(sheet: Sheet, reading: TableReading) -> Proposal:
    return Proposal(weight=_only_one(sheet, reading, Role.WEIGHT))


def guess_times_of_day(sheet: Sheet, reading: TableReading) -> Proposal:
    dates = sheet.pick([*(reading.due or ()), *(reading.release or ())])
    found = {c.at: c.at + 1 for c in dates if _has_time_beside(sheet, reading, c)}
    return Proposal(times_of_day=tuple(found.items()))


def _only_one(sheet: Sheet, reading: TableReading, role: Role) -> Columns:
    found = candidates(sheet, reading, role)
    beside = [c.at + 1 for c in found[:1] if _has_time_beside(sheet, reading, c)]
    places = tuple(column.at for column in found if column.at not in beside)
    return places if len(places) == 1 else ()


def _has_time_beside(sheet: Sheet, reading: TableReading, dates: Column) -> bool:
    """As a "Due date" has its "Due time"."""
    for other in sheet.columns[dates.at + 1 : dates.at + 2]:
        fits = other.role is dates.role or other.says.is_plain_time
        if fits and other.distinct and other.at not in reading.uses and not dates.is_numeric:
            return all(map(is_time_of_day, other.distinct))
    return False
