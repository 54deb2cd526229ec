"""The rows that --where picks."""

import csv
import re
from typing import NamedTuple

from dabo_dist.errors import InputError
from dabo_dist.formats.grids.grid import listed
from dabo_dist.formats.reading import typed
from dabo_dist.formats.saving import as_list
from dabo_dist.formats.sheets.column_choice import choose_column, joined_items
from dabo_dist.formats.sheets.sheet import AS_ABOVE, Column, Sheet
from dabo_dist.formats.values.cells import as_label, tidy


class Condition(NamedTuple):
    column: Column
    values: list[str]
    is_negated: bool

    @property
    def absent(self) -> list[str]:
        """The values that no row has."""
        cells = {"", *map(as_label, self.column.distinct)}
        return [value for value in self.values if as_label(value) not in cells]


def conditions(sheet: Sheet) -> list[Condition]:
    texts = () if sheet.options.where is None else as_list(sheet.options.where)
    return [_condition(sheet, text) for text in texts]


def _condition(sheet: Sheet, text: str) -> Condition:
    match = re.fullmatch(r"(.+?)(!=|<>|==?)(.*)", tidy(str(text)))
    if not match or match[1].endswith(("<", ">")):
        raise InputError(f"--where takes COLUMN=VALUES or COLUMN!=VALUES, not {text!r}")
    column = sheet.columns[choose_column(sheet.grid, sheet.outline.headings, match[1], "where")]
    whole = match[3].strip()
    is_one = not whole or as_label(whole) in map(as_label, column.distinct)  # "Acme, Inc."
    values = [whole] if is_one else next(csv.reader([whole[:100_000]], skipinitialspace=True))
    return Condition(column, [value.strip() for value in values], match[2] in ("!=", "<>"))


def spell_where(sheet: Sheet, column: Column, sign: str, values: list[str]) -> str:
    is_plain = sheet.outline.headings.count(column.heading) == 1 and "=" not in column.heading
    name = column.heading if is_plain and column.heading else sheet.label(column)
    return f"--where {typed(name + sign + joined_items(values))}"


def unwanted_rows(sheet: Sheet) -> set[int]:
    """The numbers of the rows that fail a condition."""
    unwanted = set()
    for column, values, is_negated in conditions(sheet):
        labels = set(map(as_label, values))
        for row, cell in zip(sheet.rows, _cells(sheet, column), strict=True):
            if (as_label(cell) in labels) == is_negated:
                unwanted.add(row.number)
    return unwanted


def check_some_are_wanted(sheet: Sheet, unwanted: set[int]) -> None:
    if all(row.number in unwanted for row in sheet.rows):
        seen = (f"{c.column} has {listed(c.column.distinct)}" for c in conditions(sheet))
        raise InputError(f"--where leaves no row: {'; '.join(seen)}")


def _cells(sheet: Sheet, column: Column) -> list[str]:
    """What is written once for each job, just where its name is, holds for all of its rows."""
    for job in sheet.pick(sheet.reading.job)[:1] if sheet.reading.joins_rows else ():
        named, filled = ([cell not in AS_ABOVE for cell in c.cells] for c in (job, column))
        if named == filled:
            return column.filled_down
    return column.cells
