"""A sheet's cells as text, with their places in the file."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple

from dabo_dist.errors import InputError
from dabo_dist.problem.limits import MAX_JOBS, MAX_MACHINES, MAX_OPERATIONS

# Room for titles, totals and other columns around the largest instance.
MAX_LINES = MAX_JOBS + 1_000
MAX_ROWS = 200_000  # A row may be an operation.
MAX_CELLS = 2 * MAX_OPERATIONS
TOO_BIG = (
    f"the sheet is past the limits of {MAX_JOBS:,} jobs, {MAX_MACHINES:,} machines "
    f"and {MAX_OPERATIONS:,} operations"
)


class Row(NamedTuple):
    number: int
    cells: list[str]

    @property
    def text(self) -> str:
        return " ".join(filter(None, self.cells))

    @property
    def width(self) -> int:
        """The number of its cells that are not empty."""
        return len(self.cells) - self.cells.count("")


@dataclass(frozen=True)
class Grid:
    """Rows of equal length, with no blank row or column. Numbers are the file's, from 1."""

    rows: list[Row]
    column_numbers: list[int]
    delimiter: str | None = None
    transposed: bool = False
    struck: frozenset[int] = frozenset()  # The numbers of the rows that are struck out.

    @classmethod
    def of(cls, lines: Iterable[Sequence[str]], delimiter: str | None = None) -> "Grid":
        return cls.numbered(enumerate(lines, 1), delimiter)

    @classmethod
    def numbered(
        cls, lines: Iterable[tuple[int, Sequence[str]]], delimiter: str | None = None
    ) -> "Grid":
        rows: list[Row] = []
        width = 0
        for number, line in lines:
            cells = list(line)
            while cells and not cells[-1]:
                cells.pop()
            if cells:
                rows.append(Row(number, cells))
                width = max(width, len(cells))
                if len(rows) > MAX_ROWS or width > MAX_LINES or len(rows) * width > MAX_CELLS:
                    raise InputError(TOO_BIG)
        for row in rows:
            row.cells.extend([""] * (width - len(row.cells)))
        return cls(rows, list(range(1, width + 1)), delimiter).keeping(rows)

    def keeping(self, rows: list[Row]) -> "Grid":
        used = [at for at in self.columns if any(row.cells[at] for row in rows)]
        return replace(
            self,
            rows=[Row(row.number, [row.cells[at] for at in used]) for row in rows],
            column_numbers=[self.column_numbers[at] for at in used],
        )

    def without(self, rows: list[Row]) -> "Grid":
        numbers = {row.number for row in rows}
        return replace(self, rows=[row for row in self.rows if row.number not in numbers])

    def transpose(self) -> "Grid":
        columns = zip(*(row.cells for row in self.rows), strict=True)
        rows = [Row(n, list(cells)) for n, cells in zip(self.column_numbers, columns, strict=True)]
        return Grid(rows, [row.number for row in self.rows], self.delimiter, not self.transposed)

    @property
    def columns(self) -> range:
        return range(len(self.column_numbers))

    def row_label(self, row: Row) -> str:
        """What `--skip` calls this row."""
        return letters(row.number) if self.transposed else str(row.number)

    def row_name(self, row: Row) -> str:
        return f"{'column' if self.transposed else 'row'} {self.row_label(row)}"

    def column_label(self, at: int) -> str:
        """What `--columns` calls this column."""
        number = self.column_numbers[at]
        return str(number) if self.transposed else letters(number)

    def column_name(self, at: int, heading: str = "") -> str:
        name = f"{'row' if self.transposed else 'column'} {self.column_label(at)}"
        return f"{name} ({shorten(heading)})" if heading else name

    def describe_row(self, row: Row) -> str:
        return f"{self.row_name(row)} ({shorten(next(filter(None, row.cells), ''))})"


def letters(number: int) -> str:
    """A spreadsheet's name for a column: 1 is A and 27 is AA."""
    return (letters((number - 1) // 26) if number > 26 else "") + chr(65 + (number - 1) % 26)


@lru_cache(maxsize=2**15)
def column_number(name: str) -> int:
    """The reverse of `letters`."""
    return sum((ord(letter) - 64) * 26**at for at, letter in enumerate(name.upper()[::-1]))


def listed(items: Sequence[str], most: int = 8) -> str:
    more = f" and {len(items) - most:,} more" if len(items) > most else ""
    return ", ".join(items[:most]) + more


def shorten(text: str, limit: int = 40) -> str:
    return text if len(text) <= limit else text[: limit - 3] + "..."
