"""Finds the cells of a table of setups: the time from each job, or family, to each other one.

It is a matrix with a row for each "from" and a column for each "to", or a list of from, to and
time. One table serves every machine, unless a title, a corner or a column names the machine.
"""

from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

from dabo_dist.errors import InputError
from dabo_dist.formats.grids.grid import Grid, Row, listed
from dabo_dist.formats.values.cells import as_label, is_placeholder, parse
from dabo_dist.formats.words.captions import units_in
from dabo_dist.formats.words.headings import read_heading
from dabo_dist.formats.words.vocabulary import words_of


class Change(NamedTuple):
    machine: int | None  # None stands for every machine.
    before: str
    after: str


class Entry(NamedTuple):
    row: Row
    column: int
    unit: str | None

    @property
    def text(self) -> str:
        return self.row.cells[self.column]


def is_bare(grid: Grid, jobs: int) -> bool:
    """Whether it is a matrix without labels, and so in the order of the jobs."""
    cells = (cell for row in grid.rows for cell in row.cells if cell)
    square = len(grid.rows) == len(grid.columns) == jobs
    return square and all(parse(cell) or is_placeholder(cell) for cell in cells)


def with_labels(grid: Grid) -> Grid:
    """A bare matrix, with its rows and columns labelled "job 1", "job 2" and so on."""
    labels = [f"job {at + 1}" for at in grid.columns]
    rows = [Row(r.number, [label, *r.cells]) for label, r in zip(labels, grid.rows, strict=True)]
    return Grid([Row(0, ["", *labels]), *rows], [0, *grid.column_numbers], grid.delimiter)


class SetupTable:
    def __init__(self, grid: Grid, labels: set[str], machines: Sequence[str]) -> None:
        self.entries: dict[Change, Entry] = {}
        self.notes: list[str] = []
        self._grid, self._labels, self._machines = grid, labels, machines
        self._left_out: list[str] = []
        # What the latest title or corner has said.
        self._machine: int | None = None
        self._unit: str | None = None
        if sides := self._list_sides():
            self._read_list(*sides)
        else:
            self._read_matrices()
        if self._left_out:
            self.notes.append(f"left out of the setups: {listed(self._left_out)}")

    def _list_sides(self) -> tuple[int, int] | None:
        """The columns of "from" and "to", if it is a list: both hold labels, in changing pairs."""
        numbered = all(map(parse, self._labels))
        found = []
        for sides in combinations(self._grid.columns[:6], 2):
            pairs = {tuple(as_label(row.cells[at]) for at in sides) for row in self._grid.rows}
            count = sum(self._labels.issuperset(pair) for pair in pairs)
            headed = count > 0 and any({*map(_side, pair)} == {"from", "to"} for pair in pairs)
            if headed or count > (len(self._grid.columns) if numbered else 1):
                found.append((headed, -sides[0], -sides[1], sides))
        return max(found)[-1] if found else None

    def _read_list(self, before: int, after: int) -> None:
        others = [at for at in self._grid.columns if at not in (before, after)]
        headings, body = self._list_rows(before, after, others)
        if _side(headings[before]) == "to" and _side(headings[after]) == "from":
            before, after = after, before
        naming = [at for at in others if self._names_machines(headings[at], body[0].cells[at])][:1]
        timed = self._time_columns([at for at in others if at not in naming], headings, body)
        for row in body:
            for at in filter(row.cells.__getitem__, naming):
                self._machine = self._machine_named(row, at)
            for at, own in timed.items():
                machine = self._machine if own is None else own
                change = Change(machine, as_label(row.cells[before]), as_label(row.cells[after]))
                unit = read_heading(headings[at]).measure.unit or self._unit
                self._add(change, Entry(row, at, unit))

    def _list_rows(self, before: int, after: int, others: list[int]) -> tuple[list[str], list[Row]]:
        """The headings and the rows below them. Any other row is a caption."""
        rows = [row for row in self._grid.rows if row.cells[before] and row.cells[after]]
        start = next((at for at, r in enumerate(rows) if any(parse(r.cells[c]) for c in others)), 0)
        for row in self._grid.without(rows[max(0, start - 1) :]).rows:
            self._caption(row)
        return rows[start - 1].cells if start else [""] * len(self._grid.columns), rows[start:]

    def _time_columns(
        self, columns: list[int], headings: list[str], body: list[Row]
    ) -> dict[int, int | None]:
        """Each with the machine that its heading names."""
        timed = {}
        for at in columns:
            has_numbers = any(parse(row.cells[at]) for row in body)
            if has_numbers and read_heading(headings[at]).role.may_be_time:
                timed[at] = self._machine_in(headings[at])
            else:
                self._left_out.append(self._grid.column_name(at, headings[at]))
        if not timed or (len(timed) > 1 and None in timed.values()):
            raise InputError(
                "a list needs the columns from, to and time, or a time for each machine"
            )
        return timed

    def _read_matrices(self) -> None:
        header: Row | None = None
        side, turned = 0, False
        for row in self._grid.rows:
            label = as_label(row.cells[side])
            is_times = label in self._labels or any(map(parse, row.cells[side + 1 :]))
            if self._is_header(row, header, side):
                header, side = row, self._label_column(row)
                corner = " ".join(row.cells[: side + 1])
                sides = filter(None, (_side(word.text) for word in words_of(corner)))
                turned = list(sides) == ["to", "from"]
                self._heed(corner)
            elif header and label and is_times:
                self._read_matrix_row(row, header, side, turned)
            else:
                self._caption(row)
        if header is None:
            rows = (self._labels - set(map(as_label, row.cells[1:])) for row in self._grid.rows)
            fewest = min(rows, key=len, default=self._labels)
            raise InputError(
                "the first row and the first column must name each job, or each value of --family, "
                f"and there is no column for {listed(sorted(fewest))}"
            )
        if lacking := self._labels - {change[1 + turned] for change in self.entries}:
            raise InputError(f"there is no row for {listed(sorted(lacking))}")
        first, second = ("after", "before") if turned else ("before", "after")
        self.notes.append(f"a row of setups is the job {first}, and a column the job {second}")

    def _read_matrix_row(self, row: Row, header: Row, side: int, turned: bool) -> None:
        """`side` is the column of the rows' labels."""
        if side and row.cells[side - 1] and not _side(row.cells[side - 1]):
            self._machine = self._machine_named(row, side - 1)
        label = as_label(row.cells[side])
        for at in self._grid.columns[side + 1 :]:
            if other := as_label(header.cells[at]):
                pair = (other, label) if turned else (label, other)
                self._add(Change(self._machine, *pair), Entry(row, at, self._unit))
            elif row.cells[at]:
                raise InputError(f"{self._grid.column_name(at)} has no label")

    def _is_header(self, row: Row, header: Row | None, side: int) -> bool:
        if not self._labels <= set(map(as_label, row.cells[1:])):
            return False
        # Where labels are numbers, a row of times may hold them all by chance.
        return header is None or as_label(row.cells[side]) not in self._labels

    def _label_column(self, header: Row) -> int:
        below = [row for row in self._grid.rows if row.number > header.number]
        first = next(
            at for at, cell in enumerate(header.cells) if at and as_label(cell) in self._labels
        )
        return max(
            reversed(range(min(first, 4))),
            key=lambda at: len(self._labels & {as_label(row.cells[at]) for row in below}),
        )

    def _add(self, change: Change, entry: Entry) -> None:
        if (old := self.entries.setdefault(change, entry)).text != entry.text:
            raise InputError(
                f"{self._grid.row_name(old.row)} and {self._grid.row_name(entry.row)} both give "
                f"the time from {change.before!r} to {change.after!r}: if they are for different "
                f"machines, name those as the times do ({listed(self._machines)})"
            )

    def _caption(self, row: Row) -> None:
        self._heed(row.text)
        self._left_out.append(self._grid.describe_row(row))

    def _heed(self, text: str) -> None:
        """Takes the unit and the machine from a title or a corner."""
        self._unit = next(iter(units_in(text)), self._unit)
        if (machine := self._machine_in(text)) is not None:
            self._machine = machine

    def _names_machines(self, heading: str, cell: str) -> bool:
        by_cell = not parse(cell) and self._machine_in(cell) is not None
        return by_cell or read_heading(heading).lists_machines

    def _machine_named(self, row: Row, column: int) -> int:
        if (machine := self._machine_in(row.cells[column])) is None:
            raise InputError(
                f"{self._grid.row_name(row)} has {row.cells[column]!r}, which is none of the "
                f"machines {listed(self._machines)}"
            )
        return machine

    def _machine_in(self, text: str) -> int | None:
        """The machine with the longest name that the text holds."""
        spaced = f" {' '.join(word.text for word in words_of(text))} "
        found = []
        for at, name in enumerate(self._machines):
            words = " ".join(word.text for word in read_heading(name).words)
            is_distinct = len(words) > 1 and not words.isdigit()
            if as_label(name) == as_label(text) or (is_distinct and f" {words} " in spaced):
                found.append((as_label(name) == as_label(text), len(words), -at))
        return -max(found)[-1] if found else None


def _side(heading: str) -> str | None:
    sides = (side for word in words_of(heading) for side in ("from", "to") if word.is_a(side))
    return next(sides, None)
