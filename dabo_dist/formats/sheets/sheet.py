"""The rows of a table that hold jobs, seen as columns with a meaning."""

import re
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import takewhile

from dabo_dist.errors import InputError
from dabo_dist.formats.grids.grid import Grid, Row
from dabo_dist.formats.reading import ReadOptions
from dabo_dist.formats.sheets.column_choice import choose_column, spell_columns
from dabo_dist.formats.sheets.structure.outline import Outline
from dabo_dist.formats.values.cells import likely_mark, parse, rough_value
from dabo_dist.formats.values.decimals import Cell, read_numbers
from dabo_dist.formats.words.headings import (
    SYMBOLS,
    Heading,
    Measure,
    Role,
    read_heading,
    role_of,
)
from dabo_dist.formats.words.vocabulary import unit_named, words_of

# The options that name a column, with the role that they give it.
NAMING_OPTIONS = {
    "due": Role.DUE,
    "release": Role.RELEASE,
    "weight": Role.WEIGHT,
    "quantity": Role.QUANTITY,
    "family": Role.DETAIL,
}


@dataclass(frozen=True, eq=False)
class Column:
    at: int
    heading: str
    role: Role
    measure: Measure
    cells: list[str]
    mark: str  # The likely decimal mark.

    @property
    def says(self) -> Heading:
        return read_heading(self.heading)

    @cached_property
    def numbers(self) -> list[float]:
        values = (rough_value(cell, self.mark) for cell in self.cells)
        return [value for value in values if value is not None]

    @property
    def is_complete(self) -> bool:
        return len(self.numbers) == len(self.cells)

    @property
    def is_setup(self) -> bool:
        return self.role is Role.SETUP or (self.role.may_be_time and self.says.has("prepare"))

    @cached_property
    def distinct(self) -> list[str]:
        return [cell for cell in dict.fromkeys(self.cells) if cell]

    @property
    def is_numeric(self) -> bool:
        sample = self.distinct[:50]
        return 2 * sum(bool(parse(cell)) for cell in sample) >= len(sample) > 0


@dataclass
class Sheet:
    """While it is read, `uses`, `reasons` and `notes` collect what the user is told."""

    grid: Grid
    options: ReadOptions
    rows: list[Row]
    columns: list[Column]
    named: dict[str, int]  # The column that each of NAMING_OPTIONS names.
    uses: dict[int, str] = field(default_factory=dict)
    reasons: dict[int, str] = field(default_factory=dict)  # Why a column is left out.
    notes: list[str] = field(default_factory=list)

    @classmethod
    def of(cls, grid: Grid, outline: Outline, options: ReadOptions) -> "Sheet":
        roles = _roles(outline.headings)
        named = {
            option: choose_column(grid, outline.headings, wanted, option)
            for option in NAMING_OPTIONS
            if (wanted := getattr(options, option)) not in (None, "none")
        }
        for option, at in named.items():
            roles[at] = NAMING_OPTIONS[option]
        timed = [at for at in outline.numeric if roles[at].may_be_time]
        sample = (row.cells[at] for row in outline.body[:200] for at in timed)
        mark = options.decimal or likely_mark(sample, grid.delimiter)
        cells = zip(*(row.cells for row in outline.body), strict=True)
        facts = zip(outline.headings, roles, _measures(outline), map(list, cells), strict=True)
        columns = [Column(at, *each, mark) for at, each in enumerate(facts)]
        sheet = cls(grid, options, outline.body, columns, named)
        sheet._apply_unit_columns()
        return sheet

    @property
    def headings(self) -> list[str]:
        return [column.heading for column in self.columns]

    @property
    def part_column(self) -> Column | None:
        """One that says of each row whether it is a setup or a run."""
        for column in self.columns:
            parts = [read_heading(cell) for cell in column.distinct[:3]]
            setups = sum(part.has("setup", "prepare") for part in parts)
            if len(parts) == 2 and setups == 1 and all(part.is_plain_time for part in parts):
                return column
        return None

    @property
    def setup_rows(self) -> set[int]:
        cells = self.part_column.cells if self.part_column else []
        return {row for row, cell in enumerate(cells) if read_heading(cell).has("setup", "prepare")}

    def name(self, column: Column) -> str:
        return self.grid.column_name(column.at, column.heading)

    def label(self, column: Column) -> str:
        """What an option calls the column: its heading, if that is one plain word."""
        if column.heading.isidentifier() and self.headings.count(column.heading) == 1:
            return column.heading
        return spell_columns(self.grid, [[column.at]], self.headings)

    def place(self, row: int, column: Column) -> str:
        return f"{self.grid.row_name(self.rows[row])}, {self.name(column)}"

    def read_numbers(
        self, column: Column, cells: dict[int, str], what: str, usual_mark: str | None
    ) -> dict[int, Cell]:
        """Some of a column's cells, by row."""
        rows = list(cells)
        found = read_numbers(
            [[cell] for cell in cells.values()],
            lambda at, _: self.place(rows[at], column),
            self.grid.delimiter,
            self.options.decimal,
            what=what,
            usual_mark=usual_mark,
        )
        self.notes += found.notes
        numbers = {row: cell for row, (cell,) in zip(rows, found.rows, strict=True)}
        timed = (cell for cell in numbers.values() if cell.number.unit or cell.number.clock)
        if what in ("weight", "quantity") and (cell := next(timed, None)):
            raise InputError(f"{cell}, which is not a {what}")
        return numbers

    def drop(self, rows: set[int]) -> None:
        """Takes out the rows at these indexes."""
        if rows:
            kept = [at for at in range(len(self.rows)) if at not in rows]
            self.rows = [self.rows[at] for at in kept]
            self.columns = [replace(c, cells=[c.cells[at] for at in kept]) for c in self.columns]

    def _apply_unit_columns(self) -> None:
        """A column of "min" and "h" (or "per piece") is about the times just before it."""
        for column in filter(_lists_units, list(self.columns)):
            before = (c for c in reversed(self.columns[: column.at]) if c.at not in self.uses)
            timed = list(takewhile(_may_take_unit, before))
            # After a quantity, "m" and "kg" are that one's units.
            if not timed and all(parse(f"1 {cell}") and cell != "m" for cell in column.distinct):
                timed = list(filter(_may_take_unit, self.columns))
            for each in [c for c in timed if c.says.is_plain_time] or timed:
                cells = list(map(_with_unit, each.cells, column.cells))
                self.columns[each.at] = replace(each, cells=cells)
                self.uses[column.at] = "unit"


def _lists_units(column: Column) -> bool:
    """Sizes such as S and M are none."""
    cells = column.distinct
    if not 0 < len(cells) < 9 or column.is_numeric:
        return False
    units = [cell for cell in cells if parse(f"1 {cell}")]
    if units:
        spelled_out = max(map(len, cells)) > 1 or cells == ["h"]
        return column.says.has("unit") or (units == cells and spelled_out)
    # "pcs" alone is the unit of a quantity.
    pers = {number and number.per for number in (parse(f"1/{_basis(cell)}") for cell in cells)}
    said = column.says.has("per") or any(_basis(cell) != cell for cell in cells)
    return None not in pers and (len(pers) > 1 or said)


def _basis(cell: str) -> str:
    """The "piece" of "per piece"."""
    first, _, rest = cell.partition(" ")
    return rest if read_heading(first).has("per") else cell


def _may_take_unit(column: Column) -> bool:
    vague = column.role is Role.DETAIL and not column.says.is_firm
    is_free = column.at > 0 and column.is_numeric and not column.measure.unit
    numbering = column.says.lists_machines and not column.says.is_plain_time
    return (column.role.may_be_time or vague) and is_free and not numbering


def _with_unit(cell: str, unit: str) -> str:
    number = parse(cell)
    if not number or not unit:
        return cell
    if parse(counted_per := f"{cell}/{_basis(unit)}"):
        return type(cell)(counted_per)
    return cell if number.unit else type(cell)(f"{cell} {unit}")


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
    runs = [read_heading(name) for name in machines]
    all_per_piece = all(run.measure.per for run in runs if not run.only("station", "step"))
    measures = []
    for name, below, above in zip(outline.headings, outline.measures, outline.groups, strict=True):
        own = read_heading(name).measure
        group = read_heading(f"({above})" if above.islower() and unit_named(above) else above)
        # Beside "Line G", the last letter of "Line H" is no unit.
        if name in letters and set(letters.values()) - set("hsmdj"):
            own = Measure()
        # One "Wash cycle time" among other times is not per piece.
        is_cycle = any(word.is_a("cycle") for word in words_of(name)) and read_heading(name).words
        if is_cycle and not all_per_piece:
            own = own._replace(per=None)
        measures.append(
            own.or_else(below).or_else(group.measure if group.is_plain_time else Measure())
        )
    return measures


@dataclass(frozen=True)
class Routing:
    """Where a sheet has each job's time on each machine. A machine's columns are added up."""

    jobs: list[list[int]]  # The indexes of each job's rows.
    job_names: list[str] | None
    machine_names: list[str]
    timed: list[Column]
    machine_of_column: list[int] | None = None  # Where a row is a job.
    machine_of_row: list[int] | None = None  # Where a row is an operation.
