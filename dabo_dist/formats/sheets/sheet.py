"""The rows below a table's header, seen as columns with what their headings say."""

import re
from collections import Counter
from collections.abc import Container, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

from dabo_dist.formats.grids.grid import Grid, Row
from dabo_dist.formats.reading import ReadOptions
from dabo_dist.formats.sheets.column_choice import spell_columns
from dabo_dist.formats.sheets.outline import Outline
from dabo_dist.formats.sheets.table_reading import Columns, TableReading
from dabo_dist.formats.values.cells import is_placeholder, likely_mark, parse, rough_value
from dabo_dist.formats.values.dates import split_date
from dabo_dist.formats.values.series import are_most, shape
from dabo_dist.formats.words.headings import SYMBOLS, Heading, Role, read_heading, role_of
from dabo_dist.formats.words.measures import Measure
from dabo_dist.formats.words.vocabulary import unit_named, words_of

AS_ABOVE = ("", '"', "''", "〃", "″", "同上", "ditto", "idem")


@dataclass(frozen=True, eq=False)
class Column:
    at: int
    heading: str
    role: Role
    measure: Measure
    cells: list[str]
    mark: str  # The likely decimal mark.
    name: str  # As the user is shown it: "column B (Saw)".

    def __str__(self) -> str:
        return self.name

    @property
    def says(self) -> Heading:
        return read_heading(self.heading)

    @cached_property
    def numbers(self) -> list[float]:
        values = (rough_value(cell, self.mark) for cell in self.cells)
        return [value for value in values if value is not None]

    @cached_property
    def distinct(self) -> list[str]:
        return [cell for cell in dict.fromkeys(self.cells) if cell]

    @cached_property
    def is_numeric(self) -> bool:
        sample = self.distinct[:50]
        return bool(sample) and not are_most(lambda cell: not parse(cell), sample)

    @property
    def holds_dates(self) -> bool:
        sample = [cell for cell in self.distinct[:50] if not is_placeholder(cell)]
        return are_most(lambda cell: not parse(cell) and split_date(cell), sample)

    @property
    def is_complete(self) -> bool:
        return len(self.numbers) == len(self.cells)

    @property
    def is_unique(self) -> bool:
        return len(self.distinct) == len(self.cells)

    @property
    def is_setup(self) -> bool:
        return self.role is Role.SETUP or (self.role.may_be_time and self.says.has("prepare"))

    @cached_property
    def filled_down(self) -> list[str]:
        """A name that is written once holds for the rows below it."""
        names = self.cells[:1]
        for cell in self.cells[1:]:
            names.append(names[-1] if cell in AS_ABOVE else cell)
        return names

    def depends_on(self, names: Sequence[str]) -> bool:
        """Whether rows with the same name have the same value."""
        pairs = {pair for pair in zip(names, self.cells, strict=True) if pair[1]}
        return len(pairs) == len(dict(pairs))


Machine = list[Column]  # Its columns are added up.


@dataclass(frozen=True)
class Sheet:
    """Sheets that are made from one another, with fewer rows, share one reading."""

    grid: Grid
    outline: Outline
    options: ReadOptions
    reading: TableReading
    rows: list[Row]
    columns: list[Column]

    @classmethod
    def of(cls, grid: Grid, outline: Outline, options: ReadOptions, reading: TableReading) -> Self:
        roles = _roles(outline.headings)
        timed = [at for at in outline.numeric if roles[at].may_be_time]
        sample = (row.cells[at] for row in outline.body[:200] for at in timed)
        mark = options.decimal or likely_mark(sample, grid.delimiter)
        cells = zip(*(row.cells for row in outline.body), strict=True)
        facts = zip(outline.headings, roles, _measures(outline), map(list, cells), strict=True)
        columns = [
            Column(at, *each, mark, grid.column_name(at, each[0])) for at, each in enumerate(facts)
        ]
        return cls(grid, outline, options, reading, outline.body, columns)

    @cached_property
    def _shapes(self) -> Counter[str]:
        return Counter(map(shape, self.outline.headings))

    def is_in_series(self, column: Column) -> bool:
        """Whether it is headed like M2 beside M1."""
        own = shape(column.heading)
        return any(map(str.isdigit, own)) and self._shapes[own] > 1

    def pick(self, places: Iterable[int]) -> list[Column]:
        return [self.columns[at] for at in places]

    def free(self, *taken: int) -> list[Column]:
        """The columns that have no role in the reading, and are not `taken`."""
        places = {*self.reading.uses, *taken}
        return [column for column in self.columns if column.at not in places]

    @property
    def timed(self) -> list[Column]:
        return self.pick(self.reading.timed)

    @property
    def machines(self) -> list[Machine]:
        return list(map(self.pick, self.reading.times))

    @property
    def machine_column(self) -> Column:
        """Of a list of operations."""
        return self.columns[self.reading.machine[0]]

    @property
    def job_cells(self) -> list[str]:
        return joined_names(self.pick(self.reading.job))

    @property
    def no_jobs(self) -> list[Row]:
        return [row for row in self.outline.body if row.number in self.reading.left_out]

    def label(self, column: Column) -> str:
        """What an option calls the column: its heading, if that is one plain word."""
        if column.heading.isidentifier() and self.outline.headings.count(column.heading) == 1:
            return column.heading
        return spell_columns(self.grid, [[column.at]], self.outline.headings)

    def option(self, machines: Iterable[Iterable[Column]]) -> str:
        """The --columns that gives these machines."""
        groups = list(map(places_of, machines))
        return f"--columns {spell_columns(self.grid, groups, self.outline.headings)}"

    def place(self, row: int, column: Column) -> str:
        return f"{self.grid.row_name(self.rows[row])}, {column}"

    def without(self, numbers: Container[int]) -> "Sheet":
        """Without the rows that have these numbers in the file."""
        kept = [at for at, row in enumerate(self.rows) if row.number not in numbers]
        if len(kept) == len(self.rows):
            return self
        columns = [replace(c, cells=[c.cells[at] for at in kept]) for c in self.columns]
        return replace(self, rows=[self.rows[at] for at in kept], columns=columns)

    def changed(self, name: str, values: Mapping[int, Any]) -> "Sheet":
        """With another value for that attribute in some of the columns."""
        columns = [
            replace(c, **{name: values[c.at]}) if c.at in values else c for c in self.columns
        ]
        return replace(self, columns=columns)


def joined_names(columns: Sequence[Column]) -> list[str]:
    """For each row, the name that these columns give together."""
    if len(columns) == 1:
        return columns[0].filled_down
    rows = zip(*(column.filled_down for column in columns), strict=True)
    return [" ".join(parts).strip() for parts in rows]


def places_of(columns: Iterable[Column]) -> Columns:
    return tuple(column.at for column in columns)


def _roles(headings: list[str]) -> list[Role]:
    """Among "p1" and "p2", "d" is a due date; among "a", "b" and "c" it is a machine."""
    roles = [read_heading(heading).role for heading in headings]
    bare = [re.sub(r" ?\(.*\)$", "", heading) for heading in headings]
    letters = {name for name in bare if len(name) == 1}
    others = [name for name, role in zip(bare[1:], roles[1:], strict=True) if role.may_be_time]
    initials = all(len(name) == 1 and name.isupper() for name in others)
    for at, name in enumerate(bare):
        if name.lower() in SYMBOLS and not initials:
            neighbours = {chr(ord(name) + step) for step in (-1, 1)}
            roles[at] = roles[at] if neighbours & letters else SYMBOLS[name.lower()]
        elif at == 0 and name in ("i", "j") and not {"h", "k"} & letters:
            roles[at] = Role.ID
    return roles


def _measures(outline: Outline) -> list[Measure]:
    """From each heading, or else the row of units below it, or else its group above."""
    machines = [name for name in outline.headings if role_of(name) in (Role.MACHINE, Role.UNKNOWN)]
    letters = {
        name: end[1] for name in machines if (end := re.search(r"[ _(]([a-z])\)?$", name.lower()))
    }
    are_lettered = bool(set(letters.values()) - set("hsmdj"))
    runs = [read_heading(name) for name in machines]
    all_per_piece = all(run.measure.per for run in runs if not run.only("station", "step"))
    measures = []
    for name, below, above in zip(outline.headings, outline.measures, outline.groups, strict=True):
        # Beside "Line G", the last letter of "Line H" is no unit.
        own = Measure() if are_lettered and name in letters else read_heading(name).measure
        # One "Wash cycle time" among other times is not per piece.
        is_cycle = any(word.is_a("cycle") for word in words_of(name)) and read_heading(name).words
        if is_cycle and not all_per_piece:
            own = own._replace(per=None)
        measures.append(own.or_else(below).or_else(_measure_of_group(above)))
    return measures


def _measure_of_group(heading: str) -> Measure:
    group = read_heading(f"({heading})" if heading.islower() and unit_named(heading) else heading)
    return group.measure if group.is_plain_time else Measure()
