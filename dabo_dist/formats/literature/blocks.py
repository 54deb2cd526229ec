"""The pieces that a text file is cut into: rows of numbers under a label, or plain text."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import takewhile

from dabo_dist.errors import InputError
from dabo_dist.formats.grids.lines import split_cells
from dabo_dist.formats.literature.labels import Role, role_of
from dabo_dist.formats.values.series import runs_of

MAX_ROW_BYTES = 8 * 2**20

Cell = tuple[str, int, int]  # Its text, its line, and its place in the row.


@dataclass
class Row:
    """Its cells are split anew on each use, since setups come in millions."""

    line: int
    text: str
    name: str = ""
    known_cells: list[str] | None = None

    def __post_init__(self) -> None:
        check_length(self.line, self.text)

    @classmethod
    def of(cls, line: int, cells: Sequence[str]) -> "Row":
        return cls(line, " ".join(cells), known_cells=list(cells))

    @property
    def cells(self) -> list[str]:
        return self.known_cells or split_cells(self.text)

    @cached_property
    def width(self) -> int:
        return len(self.cells)

    @cached_property
    def counts(self) -> list[int]:
        """The whole numbers that a short row starts with, if they may be sizes."""
        counts = list(map(int, takewhile(is_whole, self.cells))) if self.width <= 6 else []
        return counts if len(counts) >= min(2, self.width) else []


@dataclass(eq=False)
class Block:
    line: int
    text: str  # as the file has it, or its start: for messages
    label: str = ""
    rows: list[Row] = field(default_factory=list)
    words: list[str] = field(default_factory=list)  # as in `flow: blocking` or `jobs = ["a", "b"]`
    marked: bool = False  # A sign such as `:` or `=`, or a bracket, ends the label.
    comment: bool = False
    captions: list["Block"] = field(default_factory=list)  # the lines of text just above it
    remark: str = ""  # the comment that ends its line
    is_used: bool = False
    # What brackets show:
    bracketed: bool = False
    tables: int = 0  # how many lists of lists they hold
    paired: bool = False  # They hold the cells two by two.
    turned: bool = False  # The file transposes them, so the rows are the columns as written.
    # What grouping finds:
    captioned: bool = False  # A caption gave it its label.
    is_name: bool = False  # The label is a job's or a machine's name, whatever else it can mean.
    numbered: bool = False  # It is one of a series, or holds one: `M1`, `M2` and so on.
    gathered: list[int] = field(default_factory=list)  # the places of a key of many records

    @property
    def role(self) -> Role | None:
        return None if self.is_name else role_of(self.label)

    @property
    def cells(self) -> list[str]:
        return [cell for row in self.rows for cell in row.cells]

    @property
    def size(self) -> int:
        return sum(row.width for row in self.rows)

    @property
    def count(self) -> int:
        """Of its words, or else of its numbers."""
        return len(self.words) or self.size

    @property
    def is_bare_row(self) -> bool:
        return len(self.rows) == 1 and not self.label and not self.bracketed

    @property
    def is_best_order(self) -> bool:
        """Unlike the times of a job named `Seed drill`."""
        return self.role is Role.RESULT and is_numbering(self.cells)

    @property
    def is_text(self) -> bool:
        return not self.rows and not self.words

    @property
    def headings(self) -> list[str]:
        """Its words, or its cells if it has separators."""
        text = self.text.strip("#%/ ").replace(":", ",")
        has_cells = re.search(r"[,;\t|].*[,;\t|]", text)
        return re.split(r"\s*[,;\t|]\s*" if has_cells else r"[\s,;]+", text)

    @property
    def above(self) -> "Block | None":
        """The line of text just above it, unless that is a comment."""
        return next((each for each in self.captions[::-1] if not each.comment), None)

    @property
    def lines(self) -> range:
        return range(self.line, max([self.line, *(row.line for row in self.rows[-1:])]) + 1)

    def __str__(self) -> str:
        return f"{line_numbers(self.lines)} ({quoted(self.text)})"


def check_length(line: int, text: str) -> None:
    if len(text) > MAX_ROW_BYTES:
        raise InputError(f"line {line} is past the limit of {MAX_ROW_BYTES // 2**20} MB for a row")


def placed_cells(rows: Iterable[Row]) -> list[Cell]:
    return [(text, row.line, at) for row in rows for at, text in enumerate(row.cells, 1)]


def refolded(rows: list[Row], width: int) -> list[Row]:
    """The same cells in rows of that width."""
    cells = placed_cells(rows)
    parts = (cells[at : at + width] for at in range(0, len(cells), width))
    return [Row.of(part[0][1], [text for text, _, _ in part]) for part in parts]


def is_whole(cell: str) -> bool:
    return cell.isascii() and cell.isdigit() and len(cell) < 19


def is_numbering(cells: Sequence[str]) -> bool:
    """Whether these are 0, 1, 2 and so on, or 1, 2, 3 and so on, in any order."""
    return any(set(cells) == {str(n + base) for n in range(len(cells))} for base in (0, 1))


def counts_up(cells: list[str]) -> bool:
    """Whether they are a numbering in its order."""
    return is_numbering(cells) and cells == sorted(cells, key=int)


def quoted(text: str) -> str:
    text = " ".join(text[:1000].split()).lstrip("},;{ ")
    return repr(text if len(text) <= 100 else f"{text[:97]}...")


def line_numbers(numbers: Iterable[int]) -> str:
    """As in `lines 1-3, 7`."""
    runs = runs_of(numbers)
    spans = [f"{run[0]}-{run[-1]}" if run[1:] else str(run[0]) for run in runs]
    if len(spans) > 12:
        spans[11:] = [f"and others up to {runs[-1][-1]}"]
    return ("line " if sum(map(len, runs)) == 1 else "lines ") + ", ".join(spans)
