"""Reads what a sheet says of each job besides its times: quantity, dates and weight."""

from typing import Any

from dabo_dist.errors import InputError
from dabo_dist.formats.sheets.content.moments import read_moments, time_of_day_after
from dabo_dist.formats.sheets.sheet import Column, Routing, Sheet
from dabo_dist.formats.values.cells import is_dash, parse
from dabo_dist.formats.values.times import Times
from dabo_dist.formats.words.headings import Role, read_heading
from dabo_dist.problem.ticks import Time, decimal_places
from dabo_dist.wording import counted

_MOST_WEIGHT_DECIMALS = 6  # More would overflow a large shop, which nobody asked to weigh.


def column_for(sheet: Sheet, option: str, role: Role) -> Column | None:
    """The column that the option names, or else the only one whose heading has that role."""
    if option in sheet.named:
        return sheet.columns[sheet.named[option]]
    found = candidates(sheet, role)
    if len(found) == 2 and time_of_day_after(sheet, found[0]) is found[1]:
        found.pop()
    return found[0] if len(found) == 1 and getattr(sheet.options, option) is None else None


def candidates(sheet: Sheet, role: Role) -> list[Column]:
    free = (c for c in sheet.columns if c.at not in (*sheet.uses, *sheet.named.values()))
    return [c for c in free if c.role is role and any(map(str.isdigit, "".join(c.distinct[:50])))]


def read_quantities(sheet: Sheet, routing: Routing, column: Column) -> list[Time]:
    """For each row. In a list of operations, a job's quantity may be written once."""
    cells = {row: _without_pieces(cell) for row, cell in enumerate(column.cells) if cell}
    for rows in routing.jobs:
        cells.setdefault(rows[0], next((cells[row] for row in rows if row in cells), ""))
    # A count of pieces is whole, so 1.200 is a thousand and more.
    grouped = next((c for c in cells.values() if (n := parse(c)) and n.point != n.comma), "")
    usual = "point" if "," in grouped or sheet.grid.delimiter == "," else "comma"
    found = sheet.read_numbers(column, cells, "quantity", usual)
    quantities: list[Time] = [1] * len(sheet.rows)
    setups = sheet.setup_rows
    for rows in routing.jobs:
        for row in set(rows) - setups:
            quantities[row] = found.get(row, found[rows[0]]).value
    return quantities


def read_families(sheet: Sheet, routing: Routing) -> tuple[str, ...]:
    if "family" not in sheet.named:
        return ()
    column = sheet.columns[sheet.named["family"]]
    sheet.uses.setdefault(column.at, "family")
    each = [{column.cells[row] for row in rows} - {""} for rows in routing.jobs]
    for rows, own in zip(routing.jobs, each, strict=True):
        if len(own) != 1:
            raise InputError(f"{sheet.place(rows[0], column)}: each job needs one family")
    return tuple(own.pop() for own in each)


def _without_pieces(cell: str) -> str:
    number = cell.rstrip(".").rstrip("".join(filter(str.isalpha, cell)))
    counts_pieces = read_heading(cell[len(number) :]).only("piece", "quantity", "measure")
    return number.strip() if number != cell and number and counts_pieces else cell


def read_job_data(sheet: Sheet, routing: Routing, times: Times) -> dict[str, Any]:
    """The arguments `release`, `due` and `weights` of an Instance.

    A column that was not asked for never stops the reading: it is left out, with the cause.
    """
    data = {}
    for option, role, argument, use in (
        ("release", Role.RELEASE, "release", "release"),
        ("due", Role.DUE, "due", "due date"),
        ("weight", Role.WEIGHT, "weights", "weight"),
    ):
        column = column_for(sheet, option, role)
        if column is None or (role is Role.RELEASE and option not in sheet.named):
            continue
        told = len(sheet.notes)
        sheet.notes.append(f"{use}s are from {sheet.name(column)}")
        try:
            data[argument] = _for_each_job(sheet, routing, column, times, use)
            sheet.uses[column.at] = use
        except InputError as error:
            if option in sheet.named or (role is Role.DUE and sheet.options.start):
                dropping = "" if option in sheet.named else " (--due none leaves the column out)"
                raise InputError(f"{error}{dropping}") from None
            del sheet.notes[told:]
            sheet.reasons[column.at] = f"{role.value}, but {error}"
    return data


def _for_each_job(
    sheet: Sheet, routing: Routing, column: Column, times: Times, use: str
) -> list[Time | None]:
    cells = {row: cell for row, cell in enumerate(column.cells) if cell and not is_dash(cell)}
    if not cells:
        raise InputError(f"{sheet.name(column)} is empty")
    if use == "weight":
        numbers = sheet.read_numbers(column, cells, use, times.mark)
        values = {row: cell.value for row, cell in numbers.items()}
        is_fine = max(map(decimal_places, values.values())) > _MOST_WEIGHT_DECIMALS
        if is_fine and "weight" not in sheet.named:
            raise InputError(f"with so many decimals it needs --weight {sheet.label(column)}")
    else:
        values = read_moments(sheet, column, cells, times, use)
    each = [{values[row] for row in rows if row in values} for rows in routing.jobs]
    pick, picked = (min, "earliest") if use == "release" else (max, "largest")
    if any(len(own) > 1 for own in each):
        sheet.notes.append(f"where a job's rows differ in their {use}, the {picked} counts")
    default = {"release": 0, "weight": 1}.get(use)
    if lacking := each.count(set()):
        taken = "never late" if default is None else f"taken as {default}"
        sheet.notes.append(f"{counted(lacking, 'job')} with no {use}: {taken}")
    return [pick(own) if own else default for own in each]
