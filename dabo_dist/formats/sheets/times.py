"""Turns the chosen cells into times, under one decimal mark and one unit for the whole table."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from statistics import median

from dabo_dist.errors import InputError
from dabo_dist.formats.sheets.cells import Number, Stored, is_placeholder, parse
from dabo_dist.formats.sheets.grid import shorten
from dabo_dist.problem.instance import Clock
from dabo_dist.problem.limits import MAX_TICKS
from dabo_dist.problem.ticks import Time

_CLOCK_NOTES: dict[Clock | None, str] = {
    "h:mm:ss": "times are durations; where a result is a plain number, it counts seconds",
    "h:mm": "times are durations; where a result is a plain number, 1:30 is 90",
}


@dataclass(frozen=True)
class Times:
    rows: list[list[Time]]
    clock: Clock | None
    notes: list[str]


@dataclass(frozen=True)
class _Cell:
    """The first cell with some text; `place` is worked out only for a message."""

    text: str
    number: Number
    place: Callable[[], str]

    def __str__(self) -> str:
        return f"{self.place()} has {self.text!r}"


def read_times(
    cells: list[list[str]],
    place: Callable[[int, int], str],
    delimiter: str | None,
    decimal: str | None,
) -> Times:
    """`place` names a cell of `cells` as the file's reader sees it."""
    distinct: dict[tuple[type, str], _Cell] = {}
    for row, line in enumerate(cells):
        for column, text in enumerate(line):
            if (type(text), text) not in distinct:
                distinct[type(text), text] = _checked(text, partial(place, row, column))
    found = list(distinct.values())
    clock = _one_kind(found)
    mark, notes = _decimal_mark(found, delimiter, decimal)
    values = {key: cell.number.value(mark) for key, cell in distinct.items()}
    if clock:
        notes.append(_CLOCK_NOTES[clock])
    return Times([[values[type(text), text] for text in line] for line in cells], clock, notes)


def _checked(text: str, place: Callable[[], str]) -> _Cell:
    number = parse(text)
    zero = "write 0 if the job takes no time there"
    if not text:
        raise InputError(f"{place()} is empty: {zero}")
    if text.startswith("="):
        raise InputError(
            f"{place()} is a formula with no result: open the file in a spreadsheet and save it"
        )
    if number is None:
        advice = f": {zero}" if is_placeholder(text) else ""
        raise InputError(f"{place()} has {shorten(text)!r}, which is not a time{advice}")
    if number.value("point") < 0:
        raise InputError(f"{place()} has {text!r}, a negative time")
    if number.value("point") >= MAX_TICKS:
        raise InputError(f"{place()} has {text!r}, which is too large: the limit is 2**62")
    return _Cell(text, number, place)


def _one_kind(cells: list[_Cell]) -> Clock | None:
    """Zero is zero in any unit, but other times must agree on theirs."""
    kinds: dict[tuple[Clock | None, str | None], _Cell] = {}
    for cell in cells:
        if cell.number.value("point"):
            kinds.setdefault((cell.number.clock, cell.number.unit), cell)
    if len(kinds) > 1:
        first, second, *_ = kinds.values()
        raise InputError(
            f"{first} but {second}: write all times in one form and unit, "
            "or choose the machines with --columns"
        )
    return next(iter(kinds))[0] if kinds else None


def _decimal_mark(
    cells: list[_Cell], delimiter: str | None, given: str | None
) -> tuple[str, list[str]]:
    needs = {
        "point": next((cell for cell in cells if cell.number.comma is None), None),
        "comma": next((cell for cell in cells if cell.number.point is None), None),
    }
    if given:
        if misfit := needs["comma" if given == "point" else "point"]:
            raise InputError(f"{misfit}, which does not fit --decimal {given}")
        return given, []
    if needs["point"] and needs["comma"]:
        raise InputError(f"{needs['point']} but {needs['comma']}: use one decimal mark throughout")
    open_cells = [
        cell
        for cell in cells
        if None not in cell.number[:2] and cell.number.point != cell.number.comma
    ]
    mark = next((mark for mark, cell in needs.items() if cell), None)
    if not open_cells:
        return mark or "point", []
    example = open_cells[0]
    mark = mark or _implied_mark(cells, open_cells, delimiter)
    if mark is None:
        raise InputError(
            f"{example}, which is {example.number.point} with a decimal point and "
            f"{example.number.comma} with a decimal comma: give --decimal point or --decimal comma"
        )
    return mark, [f"read {example.text} as {example.number.value(mark)} (--decimal changes that)"]


def _implied_mark(cells: list[_Cell], open_cells: list[_Cell], delimiter: str | None) -> str | None:
    """Settles cells like 1,234 where the rest of the file leaves no real doubt."""
    separators = {"," if "," in cell.text else "." for cell in open_cells}
    if len(separators) > 1:
        return None
    as_decimal, as_thousands = ("comma", "point") if separators == {","} else ("point", "comma")
    typed = [cell.text for cell in cells if not isinstance(cell.text, Stored)]
    plain = [int(text) for text in typed if text.isascii() and text.isdigit() and int(text)]
    if any(number >= 1000 for number in plain):
        return as_decimal
    # Beside 870 and 950, 1.200 is a thousand: a decimal would not be padded unless all were.
    padded = any(cell.text.endswith("0") for cell in open_cells)
    if plain and padded and median(plain) >= 100:
        return as_thousands
    return "point" if delimiter == "," else None
