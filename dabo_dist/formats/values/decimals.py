"""Turns cells into exact numbers, under one decimal mark."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from statistics import median
from typing import NamedTuple

from dabo_dist.errors import InputError
from dabo_dist.formats.grids.grid import shorten
from dabo_dist.formats.reading import Question
from dabo_dist.formats.values.cells import Number, Stored, is_dash, is_placeholder, parse
from dabo_dist.problem.limits import MAX_TICKS
from dabo_dist.problem.ticks import Time
from dabo_dist.wording import counted

Place = Callable[[int, int], str]  # Names a cell, given its row and column, as the user sees it.


@dataclass(eq=False)
class Cell:
    """Stands for all cells with one text. `place` names the first, when a message needs it."""

    text: str
    number: Number
    place: Callable[[], str]
    value: Time = 0

    def __str__(self) -> str:
        return f"{self.place()} has {self.text!r}"


class Numbers(NamedTuple):
    rows: list[list[Cell]]
    mark: str | None  # The decimal mark, if some cell shows it.
    notes: list[str]


def read_numbers(
    cells: list[list[str]],
    place: Place,
    delimiter: str | None,
    decimal: str | None,
    *,
    what: str = "time",
    usual_mark: str | None = None,
) -> Numbers:
    """A dash is 0. `usual_mark` is the rest of the file's. Only a due date may be negative."""
    distinct: dict[tuple[type, str], Cell] = {}
    for row, line in enumerate(cells):
        for column, text in enumerate(line):
            if (type(text), text) not in distinct:
                distinct[type(text), text] = _checked(text, partial(place, row, column), what)
    found = list(distinct.values())
    mark, notes = _decimal_mark(found, delimiter, decimal, usual_mark)
    for cell in found:
        cell.value = cell.number.value(mark or "point")
    if dashes := [cell.text for cell in found if is_dash(cell.text)]:
        count = sum(line.count(dash) for line in cells for dash in dashes)
        skips = ": the job skips that step" if what == "time" else ""
        notes.append(f"read a dash as no {what}, in {counted(count, 'cell')}{skips}")
    return Numbers([[distinct[type(text), text] for text in line] for line in cells], mark, notes)


def _checked(text: str, place: Callable[[], str], what: str) -> Cell:
    number = Number(0, 0) if is_dash(text) else parse(text)
    dash = ": write a dash if the job skips that step" if what == "time" else ""
    if not text:
        raise InputError(f"{place()} is empty{dash}")
    if text.startswith("="):
        raise InputError(
            f"{place()} is a formula with no result: open the file in a spreadsheet and save it"
        )
    if number is None or (what in ("weight", "quantity") and (number.unit or number.clock)):
        advice = dash if is_placeholder(text) else ""
        raise InputError(f"{place()} has {shorten(text)!r}, which is not a {what}{advice}")
    if number.value("point") < 0 and what != "due date":
        raise InputError(f"{place()} has {text!r}, a negative {what}")
    if not -MAX_TICKS < number.value("point") < MAX_TICKS:
        raise InputError(f"{place()} has {text!r}, which is too large: the limit is 2**62")
    return Cell(text, number, place)


def _decimal_mark(
    cells: list[Cell], delimiter: str | None, given: str | None, usual: str | None
) -> tuple[str | None, list[str]]:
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
        return mark, []
    example = open_cells[0]
    mark = mark or usual or _implied_mark(cells, open_cells, delimiter)
    if mark is None:
        raise Question(
            f"{example}, which is {example.number.point} with a decimal point and "
            f"{example.number.comma} with a decimal comma",
            {"--decimal point": "", "--decimal comma": ""},
        )
    return mark, [f"read {example.text} as {example.number.value(mark)} (--decimal changes that)"]


def _implied_mark(cells: list[Cell], open_cells: list[Cell], delimiter: str | None) -> str | None:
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
