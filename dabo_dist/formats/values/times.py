"""Brings times into one unit, and multiplies those per piece by the quantity."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from decimal import Context, Decimal
from fractions import Fraction
from functools import cache
from itertools import chain, zip_longest
from statistics import median

from dabo_dist.errors import InputError
from dabo_dist.formats.reading import Question
from dabo_dist.formats.values.cells import is_dash
from dabo_dist.formats.values.decimals import Cell, Place, read_numbers
from dabo_dist.formats.words.measures import Measure
from dabo_dist.formats.words.vocabulary import SECONDS_IN
from dabo_dist.problem.instance import Clock
from dabo_dist.problem.ticks import Time

_CLOCK_NOTES: dict[Clock | None, str] = {
    "h:mm:ss": "times are durations; where a result is a plain number, it counts seconds",
    "h:mm": "times are durations; where a result is a plain number, 1:30 is 90",
}
_PRECISE = Context(prec=40)

Rows = list[list[Time | None]]  # None is a dash: the job skips that step.
# A large sheet has few distinct cells, so each is worked out once for its column's measure.
_Key = tuple[Measure, Cell]


@dataclass(frozen=True)
class Times:
    rows: Rows
    clock: Clock | None
    notes: list[str]
    unit: str | None
    mark: str | None  # The decimal mark, if some cell shows it.
    converted: bool = False  # Whether the cells had other units too.

    @property
    def total(self) -> Time:
        return sum(time or 0 for row in self.rows for time in row)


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
    keys = [list(zip(measures, row, strict=True)) for row in numbers.rows]
    counts = Counter(chain.from_iterable(keys))
    units = {key: _unit_of(*key, given_unit) for key in counts if key[1].value}
    notes = numbers.notes + _settle_bare(units, measures[0])
    used = _commonest_first(units, counts) or [measures[0].unit or given_unit]
    unit, why = used[0], "the commonest unit"
    rows = _converted(keys, units, unit, quantities)
    if (len(used) > 1 or quantities) and not _all_exact(rows):
        # 20 minutes have no exact value in hours.
        for smaller in ("minutes", "seconds"):
            finer = ratio(unit, smaller) > 1 and _converted(keys, units, smaller, quantities)
            if finer and _all_exact(finer):
                rows, unit, why = finer, smaller, "in which all are exact"
                break
    if others := [str(each) for each in used if each != unit]:
        notes.append(f"converted {' and '.join(others)} to {unit}, {why}")
    clock, clock_notes = _clock(units)
    return Times(rows, clock, notes + clock_notes, unit, numbers.mark, bool(others))


def _commonest_first(units: dict[_Key, str | None], counts: Counter[_Key]) -> list[str | None]:
    tally: Counter[str | None] = Counter()
    for key, unit in units.items():
        tally[unit] += counts[key]
    return sorted(tally, key=lambda u: (-tally[u], u != "minutes", SECONDS_IN[u or "days"]))


def _clock(units: dict[_Key, str | None]) -> tuple[Clock | None, list[str]]:
    """The form of duration that all times have, and a note on how durations count."""
    forms = {(cell.number.clock, unit) for (_, cell), unit in units.items()}
    if len(forms) == 1 and (clock := forms.pop()[0]):
        return clock, [_CLOCK_NOTES[clock]]
    short = [(cell, unit) for (_, cell), unit in units.items() if cell.number.clock == "h:mm"]
    return None, [f"read {cell.text} as {cell.value} {unit}" for cell, unit in short[:1]]


def ratio(unit: str | None, target: str | None) -> Fraction:
    """How many of `target` make one `unit`."""
    if unit is None or target is None:
        return Fraction(1)
    return Fraction(str(SECONDS_IN[unit])) / Fraction(str(SECONDS_IN[target]))


def as_time(value: Fraction) -> Time:
    if value.denominator == 1:
        return value.numerator
    return _PRECISE.divide(Decimal(value.numerator), Decimal(value.denominator))


def _all_exact(rows: Rows) -> bool:
    distinct = set(chain.from_iterable(rows))
    return all(10**9 % value.as_integer_ratio()[1] == 0 for value in distinct if value)


def _converted(
    keys: list[list[_Key]],
    units: dict[_Key, str | None],
    target: str | None,
    quantities: Sequence[Time],
) -> Rows:
    @cache
    def time(key: _Key, quantity: Time | None) -> Time | None:
        measure, cell = key
        if not cell.value:
            return None if is_dash(cell.text) else 0
        if units[key] == target and quantity is None and not measure.is_rate:
            return cell.value
        value = Fraction(cell.value) ** (-1 if measure.is_rate else 1) * ratio(units[key], target)
        per = measure.per if cell.number.per is None else cell.number.per
        return as_time(value * Fraction(quantity) / per if per and quantity is not None else value)

    pairs = zip_longest(keys, quantities)
    return [[time(key, quantity) for key in row] for row, quantity in pairs]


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


def _check_durations_are_clear(keys: Iterable[_Key]) -> None:
    forms: dict[object, Cell] = {}
    for measure, cell in keys:
        forms.setdefault((cell.number.clock, cell.number.unit or measure.unit), cell)
    unclear = [("h:mm", None), ("h:mm:ss", None)], [("h:mm", "minutes"), (None, "minutes")]
    for first, second in unclear:
        if first in forms and second in forms:
            raise InputError(
                f"{forms[first]} but {forms[second]}, so the first may be hours and "
                "minutes or minutes and seconds: write all times in one form and unit"
            )


def _settle_bare(units: dict[_Key, str | None], first: Measure) -> list[str]:
    """Gives a unit to times that state none, where the others leave no real doubt; else asks."""
    _check_durations_are_clear(units)
    bare = [key for key, unit in units.items() if unit is None]
    stated = [key for key, unit in units.items() if unit]
    if not bare or not stated:
        return []
    unit, example = units[stated[0]], stated[0][1]
    typical = [median(float(cell.value) for _, cell in keys) for keys in (bare, stated)]
    in_headings = all(
        m.unit == unit and not c.number.unit and not c.number.clock for m, c in stated
    )
    alike = max(typical) < 5 * min(typical)
    if in_headings and alike and unit in (first.unit, "minutes"):
        units.update(dict.fromkeys(bare, unit))
        return [f"times that state no unit are taken as {unit} too (--unit changes that)"]
    told = "" if example.number.unit or example.number.clock else f" in {unit}"
    raise Question(
        f"{example}{told}, but {bare[0][1]} with no unit, so the times are not all in one form "
        "and unit",
        {f"--unit {each}": f"if plain numbers are {each}" for each in ("minutes", "hours")},
    )
