"""A table apart from how it is shown: on the page, as CSV or as LaTeX."""

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import groupby
from typing import Any, NamedTuple

import polars as pl

BLANK = "–"


@dataclass(frozen=True)
class Column:
    """A column of numbers has `show`. `prose` may wrap. `group` is a heading above the title.

    `heading` replaces the `key` in a CSV file. In LaTeX, a cell on its `own_line` is set under
    the rest of its row.
    """

    key: str
    title: str
    show: Callable[[Any], str] | None = None
    prose: bool = False
    group: str = ""
    heading: str = ""
    own_line: bool = False


ALGORITHM = Column("algorithm", "Algorithm")
INSTANCE = Column("instance", "Instance")
INSTANCES = Column("instances", "Instances", str)
RUNS = Column("runs", "Runs", str)
SIZE = Column("size", "Size")
SUITE = Column("suite", "Suite")
SIZED = pl.format("{}×{}", "jobs", "machines").alias("size")


class Cell(NamedTuple):
    text: str
    value: Any
    bold: bool


@dataclass(frozen=True)
class Table:
    """`name` is that of its files. `bold` holds (row, column) places.

    A table that was shortened or marked for the reader keeps the `original` for its CSV file.
    """

    name: str
    title: str
    note: str
    columns: Sequence[Column]
    rows: Sequence[Sequence[Any]]
    bold: set[tuple[int, int]] = field(default_factory=set)
    original: "Table | None" = None

    def shown_as(self, remark: str, **changes: Any) -> "Table":
        note = f"{self.note} {remark}".strip()
        return replace(self, note=note, original=self.original or self, **changes)

    def without_groups(self, hidden: Collection[str], remark: str) -> "Table":
        kept = [place for place, column in enumerate(self.columns) if column.group not in hidden]
        moved = {old: new for new, old in enumerate(kept)}
        return self.shown_as(
            remark,
            columns=[self.columns[place] for place in kept],
            rows=[[row[place] for place in kept] for row in self.rows],
            bold={(row, moved[place]) for row, place in self.bold if place in moved},
        )

    def without_rows(self, hidden: Collection[str], remark: str) -> "Table":
        """Leaves out the rows of the `hidden` algorithms, if there are any."""
        name = self.columns.index(ALGORITHM)
        kept = [at for at, row in enumerate(self.rows) if row[name] not in hidden]
        if len(kept) == len(self.rows):
            return self
        moved = {old: new for new, old in enumerate(kept)}
        bold = {(moved[row], place) for row, place in self.bold if row in moved}
        return self.shown_as(remark, rows=[self.rows[at] for at in kept], bold=bold)

    def with_lowest_of_columns(self) -> "Table":
        """Makes the lowest of each column of numbers bold, and nothing else."""
        bold = set()
        for place, column in enumerate(self.columns):
            found = {at: row[place] for at, row in enumerate(self.rows) if row[place] is not None}
            if column.show and len(found) > 1:
                lowest = min(found.values())
                bold |= {(row, place) for row, value in found.items() if value == lowest}
        return replace(self, bold=bold)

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
    groups: Sequence[str],
    by: str = "algorithm",
) -> Table:
    """A row for each `index`, the `measures` under each of `groups`, and the lowest in bold."""
    present = set(frame[by])
    groups = [group for group in groups if group in present]
    found: dict[tuple[Any, ...], dict[str, tuple[Any, ...]]] = {}
    for key, group, values in zip(
        frame.select(column.key for column in index).iter_rows(),
        frame[by],
        frame.select(column.key for column in measures).iter_rows(),
        strict=True,
    ):
        found.setdefault(key, {})[group] = values
    rows, bold = [], set()
    absent = (None,) * len(measures)
    for row, (key, results) in enumerate(found.items()):
        flat = [value for group in groups for value in results.get(group, absent)]
        rows.append([*key, *flat])
        if len(results) == len(groups) > 1:
            lowest = [min(values) for values in zip(*results.values(), strict=True)]
            bold |= {
                (row, len(index) + place)
                for place, value in enumerate(flat)
                if value == lowest[place % len(measures)]
            }
    grouped = [replace(column, group=group) for group in groups for column in measures]
    return Table(name, title, note, [*index, *grouped], rows, bold)
