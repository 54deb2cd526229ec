"""Reads what a sheet says of each job besides its times: quantity, dates, weight and family."""

from typing import Any

from dabo_dist.errors import InputError
from dabo_dist.formats.sheets.building.moments import PerRow, read_moments
from dabo_dist.formats.sheets.building.routing import Routing, setup_rows
from dabo_dist.formats.sheets.sheet import Column
from dabo_dist.formats.sheets.table_reading import ROLES
from dabo_dist.formats.values.cells import is_dash, parse
from dabo_dist.formats.values.times import Times
from dabo_dist.formats.words.headings import read_heading
from dabo_dist.problem.ticks import Time, decimal_places
from dabo_dist.wording import counted

_MOST_WEIGHT_DECIMALS = 6  # More would overflow a large shop, which nobody asked to weigh.


def read_quantities(routing: Routing, column: Column) -> list[Time]:
    """For each row. In a list of operations, a job's quantity may be written once."""
    cells = {row: _without_pieces(cell) for row, cell in enumerate(column.cells) if cell}
    for rows in routing.jobs:
        cells.setdefault(rows[0], next((cells[row] for row in rows if row in cells), ""))
    # A count of pieces is whole, so 1.200 is a thousand and more.
    grouped = next((c for c in cells.values() if (n := parse(c)) and n.point != n.comma), "")
    usual = "point" if "," in grouped or routing.grid.delimiter == "," else "comma"
    found = routing.read_numbers(column, cells, "quantity", usual)
    quantities: list[Time] = [1] * len(column.cells)
    setups = setup_rows(routing)
    for rows in routing.jobs:
        for row in set(rows) - setups:
            quantities[row] = found.get(row, found[rows[0]]).value
    return quantities


def _without_pieces(cell: str) -> str:
    number = cell.rstrip(".").rstrip("".join(filter(str.isalpha, cell)))
    counts_pieces = read_heading(cell[len(number) :]).only("piece", "quantity", "measure")
    return number.strip() if number != cell and number and counts_pieces else cell


def read_families(routing: Routing) -> tuple[str, ...]:
    families: list[str] = []
    for column in routing.pick(routing.reading.family):
        for rows in routing.jobs:
            own = {column.cells[row] for row in rows} - {""}
            if len(own) != 1:
                raise InputError(f"{routing.place(rows[0], column)}: each job needs one family")
            families += own
    return tuple(families)


def read_job_data(routing: Routing, times: Times) -> dict[str, Any]:
    """The arguments `release`, `due` and `weights` of an Instance.

    A column that nobody asked for never stops the reading. With --start, due dates are asked for.
    """
    reading, data = routing.reading, {}
    for name, argument in (("release", "release"), ("due", "due"), ("weight", "weights")):
        for column in routing.pick(getattr(reading, name)):
            told = len(reading.notes)
            reading.notes.append(f"{ROLES[name]}s are from {column}")
            try:
                data[argument] = _for_each_job(routing, _values(routing, column, times, name), name)
            except InputError as error:
                if name in reading.given:
                    raise
                if name == "due" and routing.options.start:
                    error.args = (f"{error} (--due none leaves the column out)",)
                    raise
                del reading.notes[told:]
                setattr(reading, name, ())
                reading.reasons[column.at] = f"{column.role.value}, but {error}"
    return data


def _values(routing: Routing, column: Column, times: Times, name: str) -> PerRow:
    cells = {row: cell for row, cell in enumerate(column.cells) if cell and not is_dash(cell)}
    if not column.distinct and getattr(routing.options, name) is not None:
        raise InputError(f"{column} is empty")
    if not cells:
        return {}
    if name != "weight":
        return read_moments(routing, column, cells, times, ROLES[name])
    numbers = routing.read_numbers(column, cells, name, times.mark)
    values = {row: cell.value for row, cell in numbers.items()}
    is_fine = max(map(decimal_places, values.values())) > _MOST_WEIGHT_DECIMALS
    if is_fine and name in routing.reading.guessed:
        raise InputError(f"with so many decimals it needs --weight {routing.label(column)}")
    return values


def _for_each_job(routing: Routing, values: PerRow, name: str) -> list[Time | None]:
    each = [{values[row] for row in rows if row in values} for rows in routing.jobs]
    pick, picked = (min, "earliest") if name == "release" else (max, "largest")
    if any(len(own) > 1 for own in each):
        routing.reading.notes.append(
            f"where a job's rows differ in their {ROLES[name]}, the {picked} counts"
        )
    default = {"release": 0, "weight": 1}.get(name)
    if lacking := each.count(set()):
        taken = "never late" if default is None else f"taken as {default}"
        routing.reading.notes.append(f"{counted(lacking, 'job')} with no {ROLES[name]}: {taken}")
    return [pick(own) if own else default for own in each]
