"""Brings times into one unit, and multiplies those per piece by the quantity."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Context, Decimal
from fractions import Fraction
from statistics import median

from dabo_dist.errors import InputError
from dabo_dist.formats.reading import SECONDS_IN
from dabo_dist.formats.values.decimals import Cell, Place, read_numbers
from dabo_dist.formats.words.headings import Measure
from dabo_dist.problem.instance import Clock
from dabo_dist.problem.ticks import Time

_CLOCK_NOTES: dict[Clock | None, str] = {
    "h:mm:ss": "times are durations; where a result is a plain number, it counts seconds",
    "h:mm": "times are durations; where a result is a plain number, 1:30 is 90",
}
_PRECISE = Context(prec=40)


@dataclass(frozen=True)
class Times:
    rows: list[list[Time]]
    clock: Clock | None
    notes: list[str]
    unit: str | None
    mark: str | None  # The decimal mark, if some cell shows it.
    converted: bool = False  # Whether the cells had other units too.


def read_times(
    cells: list[list[str]],
    place: Place,
    delimiter: str | None,
    decimal: str | None,
    measures: Sequence[Measure] = (),
    quantities: Sequence[Time] = (),
    given_unit: str | None = None,
) -> Times:
    """`measures` has what is known of each column; times per piece need each row's quantity.

    `given_unit` is the user's, for the times that state none.
    """
    numbers = read_numbers(cells, place, delimiter, decimal)
    measures = measures or [Measure()] * len(cells[0])
    # A large sheet has few distinct cells, so each is worked out once for its column's measure.
    counts = Counter(
        (m, cell) for row in numbers.rows for m, cell in zip(measures, row, strict=True)
    )
    used = [key for key in counts if key[1].value]
    units = {key: _unit_of(*key, given_unit) for key in used}
    notes = numbers.notes + _settle_bare(units, measures[0])
    clocks = {cell.number.clock for _, cell in used}
    tally: Counter[str | None] = Counter()
    for key, unit in units.items():
        tally[unit] += counts[key]
    unit = max(
        tally,
        key=lambda u: (tally[u], u == "minutes", -SECONDS_IN[u or "days"]),
        default=measures[0].unit or given_unit,
    )
    clock = clocks.pop() if len(clocks) == 1 and len(tally) == 1 else None
    if clock:
        notes.append(_CLOCK_NOTES[clock])
    if len(tally) < 2 and not quantities:
        values = [[cell.value for cell in row] for row in numbers.rows]
        return Times(values, clock, notes, unit, numbers.mark)

    def converted(target: str | None) -> list[list[Time]]:
        each = {key: Fraction(key[1].value) for key in counts}
        for key, own in units.items():
            each[key] = (1 / each[key] if key[0].is_rate else each[key]) * ratio(own, target)
        return _multiplied(numbers.rows, measures, each, quantities)

    values = converted(unit)
    why = "the commonest unit"
    smaller = [each for each in ("minutes", "seconds") if unit and ratio(unit, each) > 1]
    if not _all_exact(values):
        # 20 minutes have no exact value in hours.
        for other in smaller:
            if _all_exact(finer := converted(other)):
                values, unit, why = finer, other, "in which all are exact"
                break
    if others := [str(each) for each in tally if each != unit]:
        notes.append(f"converted {' and '.join(others)} to {unit}, {why}")
    if not clock and (short := [key for key in used if key[1].number.clock == "h:mm"]):
        notes.append(f"read {short[0][1].text} as {short[0][1].value} {units[short[0]]}")
    return Times(values, clock, notes, unit, numbers.mark, bool(others))


def ratio(unit: str | None, target: str | None) -> Fraction:
    """How many of `target` make one `unit`."""
    if unit is None or target is None:
        return Fraction(1)
    return Fraction(str(SECONDS_IN[unit])) / Fraction(str(SECONDS_IN[target]))


def as_time(value: Fraction) -> Time:
    if value.denominator == 1:
        return value.numerator
    return _PRECISE.divide(Decimal(value.numerator), Decimal(value.denominator))


def _all_exact(rows: list[list[Time]]) -> bool:
    distinct = {value for row in rows for value in row}
    return all(10**9 % value.as_integer_ratio()[1] == 0 for value in distinct)


def _multiplied(
    rows: list[list[Cell]],
    measures: Sequence[Measure],
    each: dict[tuple[Measure, Cell], Fraction],
    quantities: Sequence[Time],
) -> list[list[Time]]:
    known: dict[tuple[Measure, Cell, Time], Time] = {}

    def time(measure: Measure, cell: Cell, quantity: Time) -> Time:
        if (key := (measure, cell, quantity)) not in known:
            per = measure.per if cell.number.per is None else cell.number.per
            known[key] = as_time(each[measure, cell] * (Fraction(quantity) / per if per else 1))
        return known[key]

    return [
        [time(measure, cell, quantity) for measure, cell in zip(measures, row, strict=True)]
        for row, quantity in zip(rows, quantities or [1] * len(rows), strict=True)
    ]


def _unit_of(measure: Measure, cell: Cell, given: str | None) -> str | None:
    stated = cell.number.unit or measure.unit
    if cell.number.clock is None:
        return stated or given
    # Under "min", 1:30 is a minute and a half.
    short = stated == "minutes" or (stated or given) == "seconds"
    return "seconds" if short or cell.number.clock == "h:mm:ss" else "minutes"


def unit_beside(
    cell: Cell, stated: str | None, unit: str | None, clock: Clock | None
) -> str | None:
    """The unit of a date or a setup, in a sheet whose times have that unit and clock."""
    if cell.number.clock and cell.number.clock == clock and not stated:
        return unit
    own = _unit_of(Measure(stated), cell, None)
    if clock and cell.value and not own:
        raise InputError(f"{cell} with no unit, but the times are durations: head it with its unit")
    return own


def _settle_bare(units: dict[tuple[Measure, Cell], str | None], first: Measure) -> list[str]:
    """Gives a unit to times that state none, where the others leave no real doubt; else asks."""
    forms: dict[object, tuple[Measure, Cell]] = {}
    for measure, cell in units:
        forms.setdefault((cell.number.clock, cell.number.unit or measure.unit), (measure, cell))
    unclear = [("h:mm", None), ("h:mm:ss", None)], [("h:mm", "minutes"), (None, "minutes")]
    for pair in unclear:
        if all(form in forms for form in pair):
            raise InputError(
                f"{forms[pair[0]][1]} but {forms[pair[1]][1]}, so the first may be hours and "
                "minutes or minutes and seconds: write all times in one form and unit"
            )
    bare = [key for key, unit in units.items() if unit is None]
    stated = [key for key, unit in units.items() if unit]
    if not bare or not stated:
        return []
    unit, example = units[stated[0]], stated[0][1]
    typical = [median(float(cell.value) for _, cell in keys) for keys in (bare, stated)]
    in_headings = all(
        m.unit == unit and not c.number.unit and not c.number.clock for m, c in stated
    )
    alike = 1 / 5 < typical[0] / typical[1] < 5
    if in_headings and alike and unit in (first.unit, "minutes"):
        units.update(dict.fromkeys(bare, unit))
        return [f"times that state no unit are taken as {unit} too (--unit changes that)"]
    told = "" if example.number.unit or example.number.clock else f" in {unit}"
    raise InputError(
        f"{example}{told}, but {bare[0][1]} with no unit: write all times in one form and unit, "
        "or give the unit of the plain numbers, as in --unit minutes"
    )
