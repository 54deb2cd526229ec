"""Reads cells as numbers, with the spellings that sheets allow, and names the line of a bad one."""

from dataclasses import dataclass

from dabo_dist.formats.literature.blocks import Row
from dabo_dist.formats.reading import ReadOptions
from dabo_dist.formats.values.times import read_times
from dabo_dist.problem.instance import Clock
from dabo_dist.problem.ticks import Time

Cell = tuple[str, int, int]
"""Its text, its line, and its place in the row."""


@dataclass(frozen=True)
class Numbers:
    rows: list[list[Time | None]]
    clock: Clock | None
    unit: str | None
    notes: list[str]


def cells_of(rows: list[Row]) -> list[Cell]:
    return [(text, row.line, at) for row in rows for at, text in enumerate(row.cells, 1)]


def read_numbers(table: list[list[Cell]], options: ReadOptions) -> Numbers:
    def place(row: int, column: int) -> str:
        _, line, at = table[row][column]
        return f"line {line}, column {at}"

    texts = [[text for text, _, _ in row] for row in table]
    distinct = {text for row in texts for text in row}
    if all(text.isascii() and text.isdigit() and len(text) < 19 for text in distinct):
        return Numbers([list(map(int, row)) for row in texts], None, None, [])
    decimal = options.decimal or (None if any("," in text for text in distinct) else "point")
    times = read_times(texts, place, " ", decimal)
    return Numbers(times.rows, times.clock, times.unit, list(times.notes))
