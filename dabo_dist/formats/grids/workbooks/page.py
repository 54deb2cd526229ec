"""One sheet of a workbook, as every kind of workbook hands it over."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from datetime import date, datetime, time, timedelta
from typing import Any, NamedTuple

from dabo_dist.errors import InputError
from dabo_dist.formats.grids.grid import MAX_CELLS, TOO_BIG, Grid, letters, listed
from dabo_dist.formats.values.cells import Stored, parse, tidy

DAY_ZERO = datetime(1899, 12, 30)
_LONGEST_DURATION = timedelta(days=61)


class Merge(NamedTuple):
    """Cells merged downwards. Rows and columns count from 1."""

    row: int
    column: int
    last_row: int


@dataclass
class Page:
    rows: dict[int, list[str]] = field(default_factory=dict)  # By number, from 1.
    merges: list[Merge] = field(default_factory=list)
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: list[range] = field(default_factory=list)
    struck: set[tuple[int, int]] = field(default_factory=set)  # Cells, by row and column.

    def cell(self, row: int, column: int) -> str:
        cells = self.rows.get(row, ())
        return cells[column - 1] if column <= len(cells) else ""

    def put(self, row: int, column: int, text: str) -> None:
        cells = self.rows.setdefault(row, [])
        cells.extend([""] * (column - len(cells)))
        cells[column - 1] = text

    def to_grid(self) -> tuple[Grid, list[str]]:
        """The cells, and notes on them."""
        notes = self._fill_merges()
        grid = Grid.numbered(sorted(self.rows.items()))
        hidden = [f"row {row.number}" for row in grid.rows if row.number in self.hidden_rows]
        for number in grid.column_numbers:
            if any(number in span for span in self.hidden_columns):
                hidden.append(f"column {letters(number)}")
        if hidden:
            notes.append(f"hidden in the workbook, but read like the rest: {listed(hidden)}")
        return replace(grid, struck=frozenset(self._struck_rows())), notes

    def _struck_rows(self) -> Iterator[int]:
        """Those whose first cell is struck out, or most cells: one old date makes no such row."""
        for row in {row for row, _ in self.struck}:
            cells = enumerate(self.rows.get(row, ()), 1)
            marks = [(row, column) in self.struck for column, cell in cells if cell]
            if any(marks[:1]) or 2 * sum(marks) > len(marks):
                yield row

    def _fill_merges(self) -> list[str]:
        """A merged cell's value holds for each of its rows, unless those only make one taller."""
        last = max(self.rows, default=0)
        spans = [(m, range(m.row + 1, min(m.last_row, last) + 1)) for m in self.merges]
        if sum(len(span) for _, span in spans) > MAX_CELLS:
            raise InputError(TOO_BIG)
        own = self._rows_of_their_own(spans)
        filled = []
        for merge, span in spans:
            if (text := self.cell(merge.row, merge.column)) and not own.isdisjoint(span):
                for row in own.intersection(span):
                    self.put(row, merge.column, text)
                filled.append(f"{letters(merge.column)}{merge.row}")
        return [f"a merged cell holds for each of its rows: {listed(filled)}"] if filled else []

    def _rows_of_their_own(self, spans: list[tuple[Merge, range]]) -> set[int]:
        """Below a merged name it takes a number to make a row, and elsewhere any text."""
        first = min((merge.column for merge in self.merges), default=0)
        is_leftmost = not any(any(cells[: first - 1]) for cells in self.rows.values())
        continued = {r for m, span in spans if m.column == first and is_leftmost for r in span}
        return {
            row
            for row in {row for _, span in spans for row in span}
            if any(map(parse if row in continued else bool, self.rows.get(row, ())))
        }


class Tab(NamedTuple):
    """A sheet that is only read when it is needed."""

    name: str
    visible: bool
    load: Callable[[], Page]


def cell_text(value: Any, day_zero: datetime = DAY_ZERO) -> str:
    """`day_zero` is the date from which the workbook counts."""
    if isinstance(value, str):
        return tidy(value)
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int | float):
        # Excel shows fifteen digits; the rest is noise from its arithmetic.
        return Stored(int(value) if float(value).is_integer() else f"{value:.15g}")
    if isinstance(value, time):
        value = datetime.combine(date.min, value) - datetime.min
    elif isinstance(value, date):
        # A duration of a day or more in the format h:mm is stored as a date soon after day zero.
        since = datetime.fromisoformat(value.isoformat()).replace(tzinfo=None) - day_zero
        value = since if since < _LONGEST_DURATION else value
    if isinstance(value, datetime):
        value = (value + timedelta(milliseconds=500)).replace(microsecond=0)
    if not isinstance(value, timedelta):
        return str(value).removesuffix(" 00:00:00")
    minutes, milliseconds = divmod(round(abs(value) / timedelta(milliseconds=1)), 60_000)
    seconds = f"{milliseconds / 1000:06.3f}".removesuffix(".000")
    return f"{'-' if value < timedelta() else ''}{minutes // 60}:{minutes % 60:02}:{seconds}"
