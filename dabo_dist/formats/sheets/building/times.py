"""Works out each job's time on each machine from its cells: blanks, units, quantities and sums."""

from collections.abc import Iterable
from dataclasses import replace
from fractions import Fraction

from dabo_dist.errors import InputError
from dabo_dist.formats.grids.grid import listed
from dabo_dist.formats.reading import Question
from dabo_dist.formats.sheets.building.job_data import read_quantities
from dabo_dist.formats.sheets.building.routing import Routing, setup_columns
from dabo_dist.formats.sheets.sheet import Column, Sheet
from dabo_dist.formats.sheets.table_reading import TableReading
from dabo_dist.formats.values.cells import parse
from dabo_dist.formats.values.decimals import Place
from dabo_dist.formats.values.times import Rows, Times, as_time, read_times
from dabo_dist.formats.words.headings import read_heading
from dabo_dist.formats.words.measures import PER_BATCH, Measure
from dabo_dist.problem.ticks import Time
from dabo_dist.wording import counted


def processing_times(routing: Routing) -> Times:
    """With a row for each job and a column for each machine."""
    sheet, timed = routing.sheet, routing.sheet.pick(routing.reading.timed)
    rows = list(
        range(len(sheet.rows)) if routing.machine_of_row is None else routing.machine_of_row
    )
    cells = [[column.cells[row] for column in timed] for row in rows]
    if not cells:
        raise InputError("no row is on the route")

    def place(row: int, column: int) -> str:
        return sheet.place(rows[row], timed[column])

    blanks = _fill_blanks(routing, cells, place)
    measures, quantities = _per_piece(routing)
    times = read_times(
        cells,
        place,
        sheet.grid.delimiter,
        sheet.options.decimal,
        measures,
        [quantities[row] for row in rows] if quantities else [],
        sheet.options.unit_name,
    )
    for row, column in blanks if sheet.options.blanks == "skip" else ():
        times.rows[row][column] = None
    return replace(times, rows=_summed(routing, dict(zip(rows, times.rows, strict=True))))


def _fill_blanks(routing: Routing, cells: list[list[str]], place: Place) -> list[tuple[int, int]]:
    """Writes 0 into them, if --blanks allows that, and gives their places."""
    lines = ((row, line) for row, line in enumerate(cells) if "" in line)
    blanks = [(row, at) for row, line in lines for at, cell in enumerate(line) if not cell]
    if not blanks:
        return []
    first, count = f"{place(*blanks[0])} is empty", counted(len(blanks), "blank")
    if routing.sheet.grid.delimiter == " ":
        raise InputError(f"{first}, and spaces do not show which time is lacking: write a dash")
    if not (meaning := routing.sheet.options.blanks):
        raise Question(
            f"{first} ({count} among the times)",
            {
                "--blanks skip": "if the job does not go to that machine",
                "--blanks zero": "if it passes it in no time",
            },
        )
    routing.notes.append(
        f"read {count} as no time{': the job skips that step' * (meaning == 'skip')}"
    )
    for row, at in blanks:
        cells[row][at] = "0"
    return blanks


def _summed(routing: Routing, values: dict[int, list[Time | None]]) -> Rows:
    """A job visits a machine if one of its cells there has a time. A setup of 0 is none."""
    reading, of_row = routing.reading, routing.machine_of_row
    groups = [number for number, group in enumerate(reading.times or ()) for _ in group]
    if len(groups) == len(routing.machine_names) and not (reading.lists_operations or reading.part):
        return list(values.values())
    setups = list(map(setup_columns(routing.sheet, reading).__contains__, reading.timed))
    sums: Rows = [[None] * len(routing.machine_names) for _ in routing.jobs]
    for own, job in zip(sums, routing.jobs, strict=True):
        for row in filter(values.__contains__, job):
            machines = [of_row[row]] * len(groups) if of_row else groups
            _add(own, zip(machines, values[row], setups, strict=True), any_run=not all(setups))
    return sums


def _add(
    sums: list[Time | None], cells: Iterable[tuple[int, Time | None, bool]], any_run: bool
) -> None:
    for machine, value, is_setup in cells:
        if value is not None and (value or not (is_setup and any_run)):
            sums[machine] = (sums[machine] or 0) + value


def measure_of(column: Column, reading: TableReading) -> Measure:
    """What the column says itself comes first."""
    return column.measure.or_else((reading.measures or {}).get(column.at, Measure()))


def counted_per(column: Column, reading: TableReading) -> set[int | None]:
    """A cell's own "min/pc" wins over its heading."""
    numbers, per = filter(None, map(parse, column.distinct)), measure_of(column, reading).per
    return {per if number.per is None else number.per for number in numbers}


def per_piece_columns(sheet: Sheet, reading: TableReading) -> list[Column]:
    return [column for column in sheet.pick(reading.timed) if any(counted_per(column, reading))]


def _per_piece(routing: Routing) -> tuple[list[Measure], list[Time]]:
    """Each column's measure, and each row's quantity.

    If no time says that it is per piece, a quantity multiplies all but setups and batches.
    """
    sheet, reading = routing.sheet, routing.reading
    measures = {column: measure_of(column, reading) for column in sheet.pick(reading.timed)}
    per_piece = per_piece_columns(sheet, reading)
    if not reading.quantity:
        if per_piece:
            routing.notes.append("the times are per piece, and with no quantity a job is one piece")
        return list(measures.values()), [1] * len(sheet.rows) if per_piece else []
    if not per_piece:
        setups = setup_columns(sheet, reading)
        per_piece = [c for c in measures if measures[c].per != PER_BATCH and c.at not in setups]
        measures |= {column: measures[column]._replace(per=1) for column in per_piece}
    (quantity,) = sheet.pick(reading.quantity)
    which = (
        "the times" if len(per_piece) == len(measures) else listed([*map(sheet.name, per_piece)])
    )
    how = "turned the rates into times per piece, and " * any(m.is_rate for m in measures.values())
    routing.notes.append(f"{how}multiplied {which} by the quantity in {sheet.name(quantity)}")
    return list(measures.values()), _per_base(routing, read_quantities(routing, quantity))


def _per_base(routing: Routing, quantities: list[Time]) -> list[Time]:
    for base in routing.sheet.pick(routing.reading.base):
        bases = read_quantities(routing, base)
        if 0 in bases:
            place = routing.sheet.place(bases.index(0), base)
            raise InputError(f"{place} is 0: write 1 for times per piece")
        routing.notes.append(f"divided them by the quantity in {routing.sheet.name(base)}")
        pairs = zip(quantities, bases, strict=True)
        quantities = [as_time(Fraction(count) / Fraction(per)) for count, per in pairs]
    return quantities


def with_units(sheet: Sheet, reading: TableReading) -> Sheet:
    """With the cells of each column of units written behind the times that they are about."""
    for timed, units in reading.unit_columns or ():
        cells = map(_with_unit, sheet.columns[timed].cells, sheet.columns[units].cells)
        sheet = sheet.changed("cells", {timed: list(cells)})
    return sheet


def basis_of(cell: str) -> str:
    """The "piece" of "per piece"."""
    first, _, rest = cell.partition(" ")
    return rest if read_heading(first).has("per") else cell


def _with_unit(cell: str, unit: str) -> str:
    number = parse(cell)
    if not number or not unit:
        return cell
    if parse(with_basis := f"{cell}/{basis_of(unit)}"):
        return type(cell)(with_basis)
    return cell if number.unit else type(cell)(f"{cell} {unit}")
