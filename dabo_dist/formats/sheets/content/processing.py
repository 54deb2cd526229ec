"""Works out each job's time on each machine from its cells: blanks, quantities and sums."""

import re
from dataclasses import replace
from fractions import Fraction

from dabo_dist.errors import InputError
from dabo_dist.formats.grids.grid import Row, listed
from dabo_dist.formats.sheets.content.job_data import candidates, column_for, read_quantities
from dabo_dist.formats.sheets.sheet import Column, Routing, Sheet
from dabo_dist.formats.sheets.structure.captions import table_measure, unit_for, units_in
from dabo_dist.formats.sheets.structure.totals import adds_up
from dabo_dist.formats.values.cells import parse, rough_value
from dabo_dist.formats.values.times import Times, as_time, read_times
from dabo_dist.formats.words.headings import PER_BATCH, Measure, Role
from dabo_dist.problem.ticks import Time
from dabo_dist.wording import counted

_BRACKETED = re.compile(r"[(\[](\d[^)\]]*[a-z].*|[a-z.]+)[)\]]")


def processing_times(sheet: Sheet, routing: Routing, captions: list[Row]) -> Times:
    """With a row for each job and a column for each machine."""
    of_row, timed, options = routing.machine_of_row, routing.timed, sheet.options
    rows = [row for row in range(len(sheet.rows)) if of_row is None or of_row[row] >= 0]
    cells = _cells(sheet, timed, rows)
    measures, quantities = _per_piece(sheet, routing, _measures(sheet, timed, captions))

    def place(row: int, column: int) -> str:
        return sheet.place(rows[row], timed[column])

    quantities = [quantities[row] for row in rows] if quantities else []
    times = read_times(
        cells, place, sheet.grid.delimiter, options.decimal, measures, quantities, options.unit_name
    )
    if len(timed) == len(routing.machine_names) and len(rows) == len(routing.jobs) and not of_row:
        return times
    values = dict(zip(rows, times.rows, strict=True))
    sums: list[list[Time]] = [[0] * len(routing.machine_names) for _ in routing.jobs]
    for own, job in zip(sums, routing.jobs, strict=True):
        for row in filter(values.__contains__, job):
            machines = [of_row[row]] * len(timed) if of_row else routing.machine_of_column or []
            for machine, value in zip(machines, values[row], strict=True):
                own[machine] += value
    return replace(times, rows=sums)


def _is_setup(sheet: Sheet, column: Column) -> bool:
    return sheet.uses[column.at].startswith("setup")


def _measures(sheet: Sheet, timed: list[Column], captions: list[Row]) -> list[Measure]:
    """Each column's own, filled up from what the titles say."""
    for caption in captions[:20]:
        own = [unit_for(column.heading, caption) for column in timed]
        if any(own) and len(units_in(" ".join(caption.cells))) < 2:
            captions = [other for other in captions if other is not caption]
            timed = [
                replace(column, measure=column.measure.or_else(Measure(unit)))
                for column, unit in zip(timed, own, strict=True)
            ]
    units = {column.measure.unit for column in timed}
    usual = table_measure(captions, must_agree=units == {None})
    bare = [column for column in timed if not column.measure.unit]
    only_setups = units == {None, "minutes"} and all(_is_setup(sheet, column) for column in bare)
    if only_setups and not (usual.unit or sheet.options.unit):
        usual = usual._replace(unit="minutes")
        sheet.notes.append("the setups state no unit, and are taken as minutes")
    if any(column.measure.unit and _BRACKETED.search(column.heading) for column in timed):
        _check_units_are_known(sheet, bare)
    measures = []
    for column in timed:
        # A title's "minutes per piece" is not about setups, or about a column in hours.
        other_unit = usual.unit and column.measure.unit not in (None, usual.unit)
        is_apart = other_unit or _is_setup(sheet, column)
        measures.append(column.measure.or_else(Measure(usual.unit) if is_apart else usual))
    return measures


def _check_units_are_known(sheet: Sheet, bare: list[Column]) -> None:
    """Beside "Saw (min)", the brackets of "Oven (0.1 h)" hold a unit too."""
    for column in bare:
        is_explained = column.measure.per is not None or column.is_setup or column.says.has("run")
        if _BRACKETED.search(column.heading) and not is_explained:
            raise InputError(
                f"{sheet.name(column)} has an unknown unit: write (s), (min), (h) or (days)"
            )


def _cells(sheet: Sheet, timed: list[Column], rows: list[int]) -> list[list[str]]:
    cells = [[column.cells[row] for column in timed] for row in rows]
    blanks = sum(line.count("") for line in cells)
    if not blanks:
        return cells
    row, line = next((row, line) for row, line in zip(rows, cells, strict=True) if "" in line)
    first = f"{sheet.place(row, timed[line.index('')])} is empty"
    if sheet.grid.delimiter == " ":
        raise InputError(f"{first}, and spaces do not show which time is lacking: write 0 for it")
    if not sheet.options.blanks:
        raise InputError(
            f"{first} ({counted(blanks, 'blank')} among the times): give --blanks zero if a "
            "blank means that the job takes no time there"
        )
    sheet.notes.append(f"read {counted(blanks, 'blank')} as no time")
    return [[cell or "0" for cell in line] for line in cells]


def _per_piece(
    sheet: Sheet, routing: Routing, measures: list[Measure]
) -> tuple[list[Measure], list[Time]]:
    """The measures, with all that is known of what is per piece; and each row's quantity."""
    timed, quantity = routing.timed, column_for(sheet, "quantity", Role.QUANTITY)
    pers = list(map(_counted_per, timed, measures))
    why, base = "", next((c for c in sheet.columns if c.says.has("base") and c.numbers), None)
    if any(map(any, pers)):
        base = None
    else:
        if quantity is None:
            return measures, []
        if base:
            why = f", divided by that in {sheet.name(base)}"
        elif "quantity" not in sheet.named:
            if not (total := _total_shows_pieces(sheet, timed, quantity)):
                return measures, []
            why = f", as {sheet.name(total)} shows"
        measures = [
            each if each.per == PER_BATCH or _is_setup(sheet, column) else each._replace(per=1)
            for column, each in zip(timed, measures, strict=True)
        ]
        pers = [{measure.per} for measure in measures]
    per_piece = [column for column, own in zip(timed, pers, strict=True) if any(own)]
    if quantity is None:
        _check_without_quantity(sheet, timed, pers)
        sheet.notes.append("the times are per piece, and with no quantity each job is one piece")
        return measures, [1] * len(sheet.rows)
    sheet.uses[quantity.at] = "quantity"
    which = "the times" if len(per_piece) == len(timed) else listed([*map(sheet.name, per_piece)])
    how = "turned the rates into times per piece, and " * any(m.is_rate for m in measures)
    sheet.notes.append(f"{how}multiplied {which} by the quantity in {sheet.name(quantity)}{why}")
    quantities = read_quantities(sheet, routing, quantity)
    if base is None:
        return measures, quantities
    sheet.uses[base.at] = "base quantity"
    bases = read_quantities(sheet, routing, base)
    if 0 in bases:
        raise InputError(f"{sheet.place(bases.index(0), base)} is 0: write 1 for times per piece")
    pairs = zip(quantities, bases, strict=True)
    return measures, [as_time(Fraction(count) / Fraction(per)) for count, per in pairs]


def _counted_per(column: Column, measure: Measure) -> set[int | None]:
    """A cell's own "min/pc" wins over its heading."""
    numbers = filter(None, map(parse, column.distinct))
    return {measure.per if number.per is None else number.per for number in numbers}


def _check_without_quantity(sheet: Sheet, timed: list[Column], pers: list[set[int | None]]) -> None:
    if sheet.options.quantity == "none":
        return
    example = sheet.name(next(column for column, own in zip(timed, pers, strict=True) if any(own)))
    unused = (c for c in sheet.columns if c.at not in sheet.uses and c.is_complete)
    unknown = [c for c in unused if c.role.may_be_time or c.role is Role.ID]
    if found := candidates(sheet, Role.QUANTITY) or unknown:
        options = " or ".join(f"--quantity {sheet.label(column)}" for column in found)
        raise InputError(
            f"{example} is per piece, and the quantity is not clear: give {options}, "
            "or --quantity none if each job is one piece"
        )
    for column, own in zip(timed, pers, strict=True):
        if not all(own):
            raise InputError(
                f"{example} is per piece, but {sheet.name(column)} is not, and there is no "
                f"quantity to multiply by: add a column of quantities"
            )


def _total_shows_pieces(sheet: Sheet, timed: list[Column], quantity: Column) -> Column | None:
    """A column of totals that is the quantity times the row's times, with setups counted once."""
    if not quantity.is_complete or set(quantity.numbers) <= {0, 1}:
        return None
    for total in candidates(sheet, Role.TOTAL):
        if total.is_complete and all(
            adds_up(value, [_share(sheet, column, row, count) for column in timed])
            for row, (value, count) in enumerate(zip(total.numbers, quantity.numbers, strict=True))
        ):
            return total
    return None


def _share(sheet: Sheet, column: Column, row: int, count: float) -> float:
    time = rough_value(column.cells[row], column.mark) or 0.0
    return time if _is_setup(sheet, column) else time * count
