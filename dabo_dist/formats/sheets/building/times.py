"""Works out each job's time on each machine from its cells: blanks, units, quantities and sums."""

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
    timed, options, is_list = routing.timed, routing.options, routing.reading.lists_operations
    rows = list(routing.machine_of_row if is_list else range(len(routing.rows)))
    cells = [[column.cells[row] for column in timed] for row in rows]
    if not cells:
        raise InputError("no row is on the route")

    def place(row: int, column: int) -> str:
        return routing.place(rows[row], timed[column])

    blanks = _fill_blanks(routing, cells, place)
    measures, quantities = _per_piece(routing)
    counts = [quantities[row] for row in rows] if quantities else []
    times = read_times(
        cells, place, routing.grid.delimiter, options.decimal, measures, counts, options.unit_name
    )
    for row, column in blanks if options.blanks == "skip" else ():
        times.rows[row][column] = None
    return replace(times, rows=_summed(routing, dict(zip(rows, times.rows, strict=True))))


def _fill_blanks(routing: Routing, cells: list[list[str]], place: Place) -> list[tuple[int, int]]:
    """Writes 0 into them, if --blanks allows that, and gives their places."""
    lines = ((row, line) for row, line in enumerate(cells) if "" in line)
    blanks = [(row, at) for row, line in lines for at, cell in enumerate(line) if not cell]
    if not blanks:
        return []
    first, count = f"{place(*blanks[0])} is empty", counted(len(blanks), "blank")
    if routing.grid.delimiter == " ":
        raise InputError(f"{first}, and spaces do not show which time is lacking: write a dash")
    if not (meaning := routing.options.blanks):
        raise Question(
            f"{first} ({count} among the times)",
            {
                "--blanks skip": "if the job does not go to that machine",
                "--blanks zero": "if it passes it in no time",
            },
        )
    routing.reading.notes.append(
        f"read {count} as no time{': the job skips that step' * (meaning == 'skip')}"
    )
    for row, at in blanks:
        cells[row][at] = "0"
    return blanks


def _summed(routing: Routing, values: dict[int, list[Time | None]]) -> Rows:
    """A job visits a machine if one of its cells there has a time. A setup of 0 is none."""
    reading, of_row = routing.reading, routing.machine_of_row
    groups = [number for number, group in enumerate(reading.times) for _ in group]
    if len(groups) == len(routing.machine_names) and not reading.joins_rows:
        return list(values.values())
    setups = list(map(setup_columns(routing).__contains__, reading.timed))
    is_visit = [not is_setup or all(setups) for is_setup in setups]  # Even with a time of 0.
    sums: Rows = [[None] * len(routing.machine_names) for _ in routing.jobs]
    for own, job in zip(sums, routing.jobs, strict=True):
        for row in filter(values.__contains__, job):
            for group, value, counts in zip(groups, values[row], is_visit, strict=True):
                if value or (value == 0 and counts):
                    machine = of_row.get(row, group)
                    own[machine] = (own[machine] or 0) + value
    return sums


def measure_of(column: Column, reading: TableReading) -> Measure:
    """What the column says itself comes first."""
    return column.measure.or_else(reading.measures.get(column.at, Measure()))


def counted_per(column: Column, reading: TableReading) -> set[int | None]:
    """A cell's own "min/pc" wins over its heading."""
    numbers, per = filter(None, map(parse, column.distinct)), measure_of(column, reading).per
    return {per if number.per is None else number.per for number in numbers}


def per_piece_columns(sheet: Sheet) -> list[Column]:
    return [column for column in sheet.timed if any(counted_per(column, sheet.reading))]


def _per_piece(routing: Routing) -> tuple[list[Measure], list[Time]]:
    """Each column's measure, and each row's quantity.

    If no time says that it is per piece, a quantity multiplies all but setups and batches.
    """
    reading = routing.reading
    measures = {column: measure_of(column, reading) for column in routing.timed}
    per_piece = per_piece_columns(routing)
    if not reading.quantity:
        if per_piece:
            reading.notes.append("the times are per piece, and with no quantity a job is one piece")
        return list(measures.values()), [1] * len(routing.rows) if per_piece else []
    if not per_piece:
        setups = setup_columns(routing)
        per_piece = [c for c in measures if measures[c].per != PER_BATCH and c.at not in setups]
        measures |= {column: measures[column]._replace(per=1) for column in per_piece}
    (quantity,) = routing.pick(reading.quantity)
    which = "the times" if len(per_piece) == len(measures) else listed([*map(str, per_piece)])
    how = "turned the rates into times per piece, and " * any(m.is_rate for m in measures.values())
    reading.notes.append(f"{how}multiplied {which} by the quantity in {quantity}")
    return list(measures.values()), _per_base(routing, read_quantities(routing, quantity))


def _per_base(routing: Routing, quantities: list[Time]) -> list[Time]:
    for base in routing.pick(routing.reading.base):
        bases = read_quantities(routing, base)
        if 0 in bases:
            place = routing.place(bases.index(0), base)
            raise InputError(f"{place} is 0: write 1 for times per piece")
        routing.reading.notes.append(f"divided them by the quantity in {base}")
        pairs = zip(quantities, bases, strict=True)
        quantities = [as_time(Fraction(count) / Fraction(per)) for count, per in pairs]
    return quantities


def with_units(sheet: Sheet) -> Sheet:
    """With the cells of each column of units written behind the times that they are about."""
    for timed, units in sheet.reading.unit_columns:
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
