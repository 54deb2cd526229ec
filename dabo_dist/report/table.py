"""A table apart from how it is shown: on the page, as CSV or as LaTeX."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import groupby
from typing import Any, NamedTuple

import polars as pl

BLANK = "–"


@dataclass(frozen=True)
class Column:
    """A column of numbers has `show`. `prose` may wrap. `group` is a heading above the title."""

    key: str
    title: str
    show: Callable[[Any], str] | None = None
    prose: bool = False
    group: str = ""


class Cell(NamedTuple):
    text: str
    value: Any
    bold: bool


@dataclass(frozen=True)
class Table:
    """`name` is that of its files. `bold` holds (row, column) places."""

    name: str
    title: str
    note: str
    columns: Sequence[Column]
    rows: Sequence[Sequence[Any]]
    bold: set[tuple[int, int]] = field(default_factory=set)

    @property
    def groups(self) -> list[tuple[str, int]]:
        """Each heading above the titles, with the number of columns that it spans."""
        spans = groupby(self.columns, lambda column: column.group)
        return [(group, len(list(columns))) for group, columns in spans]

    def cells(self, limit: int | None = None) -> Iterator[list[Cell]]:
        for row, values in enumerate(self.rows[:limit]):
            yield [
                Cell(
                    BLANK if value is None else (column.show or str)(value),
                    value,
                    (row, place) in self.bold,
                )
                for place, (column, value) in enumerate(zip(self.columns, values, strict=True))
            ]


def plain_table(
    name: str, title: str, note: str, frame: pl.DataFrame, columns: Sequence[Column]
) -> Table:
    return Table(name, title, note, columns, frame.select(c.key for c in columns).rows())


def side_by_side(
    name: str,
    title: str,
    note: str,
    frame: pl.DataFrame,
    index: Sequence[Column],
    measures: Sequence[Column],
    algorithms: Sequence[str],
) -> Table:
    """A row for each `index`, the `measures` under each algorithm, and the lowest in bold."""
    present = set(frame["algorithm"])
    algorithms = [algorithm for algorithm in algorithms if algorithm in present]
    found: dict[tuple[Any, ...], dict[str, tuple[Any, ...]]] = {}
    for key, algorithm, values in zip(
        frame.select(column.key for column in index).iter_rows(),
        frame["algorithm"],
        frame.select(column.key for column in measures).iter_rows(),
        strict=True,
    ):
        found.setdefault(key, {})[algorithm] = values
    rows, bold = [], set()
    absent = (None,) * len(measures)
    for row, (key, results) in enumerate(found.items()):
        flat = [value for algorithm in algorithms for value in results.get(algorithm, absent)]
        rows.append([*key, *flat])
        if len(results) == len(algorithms) > 1:
            lowest = [min(values) for values in zip(*results.values(), strict=True)]
            bold |= {
                (row, len(index) + place)
                for place, value in enumerate(flat)
                if value == lowest[place % len(measures)]
            }
    grouped = [replace(column, group=algorithm) for algorithm in algorithms for column in measures]
    return Table(name, title, note, [*index, *grouped], rows, bold)
