"""The columns of due dates, weights and quantities, which their headings give away."""

from dabo_dist.errors import InputError
from dabo_dist.formats.reading import Question
from dabo_dist.formats.sheets.building.moments import is_time_of_day
from dabo_dist.formats.sheets.building.routing import setup_columns
from dabo_dist.formats.sheets.building.times import counted_per, per_piece_columns
from dabo_dist.formats.sheets.guesses.totals import adds_up, rough_times
from dabo_dist.formats.sheets.sheet import Column, Sheet, places_of
from dabo_dist.formats.sheets.table_reading import Columns, Proposal
from dabo_dist.formats.words.headings import Role


def _candidates(sheet: Sheet, role: Role) -> list[Column]:
    headed = (column for column in sheet.free() if column.role is role)
    return [column for column in headed if any(map(str.isdigit, "".join(column.distinct[:50])))]


def guess_due(sheet: Sheet) -> Proposal:
    return Proposal(due=_only_one(sheet, Role.DUE))


def guess_weight(sheet: Sheet) -> Proposal:
    return Proposal(weight=_only_one(sheet, Role.WEIGHT))


def guess_times_of_day(sheet: Sheet) -> Proposal:
    dates = sheet.pick(sheet.reading.due + sheet.reading.release)
    return Proposal(
        times_of_day=tuple((c.at, c.at + 1) for c in dates if _has_time_beside(sheet, c))
    )


def _only_one(sheet: Sheet, role: Role) -> Columns:
    found = _candidates(sheet, role)
    beside = [c.at + 1 for c in found[:1] if _has_time_beside(sheet, c)]
    places = tuple(column.at for column in found if column.at not in beside)
    return places if len(places) == 1 else ()


def _has_time_beside(sheet: Sheet, dates: Column) -> bool:
    """As a "Due date" has its "Due time"."""
    for other in sheet.columns[dates.at + 1 : dates.at + 2]:
        fits = other.role is dates.role or other.says.is_plain_time
        if fits and other.distinct and other.at not in sheet.reading.uses and not dates.is_numeric:
            return all(map(is_time_of_day, other.distinct))
    return False


def guess_quantity(sheet: Sheet) -> Proposal:
    """It multiplies the times if a heading, a base quantity or a total shows that it must."""
    found = _candidates(sheet, Role.QUANTITY)
    per_piece = per_piece_columns(sheet)
    if len(found) != 1:
        if per_piece:
            _ask_for_quantity(sheet, found, per_piece[0].name)
        return Proposal(quantity=())
    if per_piece or _bases(sheet):
        return Proposal(quantity=(found[0].at,))
    if total := _total_of_pieces(sheet, found[0]):
        note = f"the times are per piece, as {total} shows"
        return Proposal([note], quantity=(found[0].at,))
    return Proposal(quantity=())


def guess_base(sheet: Sheet) -> Proposal:
    is_needed = sheet.reading.quantity and not per_piece_columns(sheet)
    return Proposal(base=_bases(sheet)[:1] if is_needed else ())


def _bases(sheet: Sheet) -> Columns:
    return places_of(c for c in sheet.columns if c.says.has("base") and c.numbers)


def _ask_for_quantity(sheet: Sheet, found: list[Column], timed: str) -> None:
    unused = (column for column in sheet.free() if column.is_complete)
    if found := found or [c for c in unused if c.role.may_be_time or c.role is Role.ID]:
        raise Question(
            f"{timed} is per piece, and the quantity is not clear",
            {f"--quantity {sheet.label(column)}": "" for column in found}
            | {"--quantity none": "if each job is one piece"},
        )
    for column in sheet.timed:
        if not all(counted_per(column, sheet.reading)):
            raise InputError(
                f"{timed} is per piece, but {column} is not, and there is no "
                "quantity to multiply by: add a column of quantities"
            )


def _total_of_pieces(sheet: Sheet, quantity: Column) -> Column | None:
    """A column of totals that is the quantity times the row's times, with setups counted once."""
    totals = [column for column in _candidates(sheet, Role.TOTAL) if column.is_complete]
    if not totals or not quantity.is_complete or set(quantity.numbers) <= {0, 1}:
        return None
    setups, timed, shares = setup_columns(sheet), sheet.reading.timed, []
    for row, count in zip(rough_times(sheet, timed), quantity.numbers, strict=True):
        times = zip(timed, row, strict=True)
        shares.append([time if at in setups else time * count for at, time in times if time])
    return next((total for total in totals if all(map(adds_up, total.numbers, shares))), None)
