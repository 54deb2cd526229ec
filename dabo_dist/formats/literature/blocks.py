"""The pieces that a text file is cut into: rows of numbers under a label, or plain text."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property

from dabo_dist.errors import InputError
from dabo_dist.formats.literature.labels import Role, role_of
from dabo_dist.formats.values.cells import parse

MAX_ROW_BYTES = 8 * 2**20

_WITHOUT_DIGITS = str.maketrans("", "", "0123456789.")
_GAP = re.compile(r"(?:^|(?<=[,;]))(?=\s*+[,;])")
_SEPARATOR = re.compile(r"[;|\"]|,(?=[\s,\"]|$)|(?<=\s),")
_NUMBER_THEN_WORD = re.compile(r"(?<!\S)([0-9.,]{1,30}) ([^\W\d]{1,12}\.?)(?!\S)")
_EMPTY = "\x00"  # Text files cannot hold it.


def split_cells(text: str) -> list[str]:
    """A comma separates cells, but in `7,5 2,5` spaces do, and the comma is a decimal mark."""
    others = text.translate(_WITHOUT_DIGITS)
    if not others.strip():
        return text.split()
    if len(cells := text.split(", ")) == text.count(",") + 1 > 1:
        cells = list(map(str.strip, cells))
        if all(map(str.isdigit, cells)):
            return cells
    if "," in text or ";" in text or "|" in text or '"' in text:
        if re.search(r"^\s*[,;]|[,;]\s*[,;]", text):
            text = _GAP.sub(f" {_EMPTY} ", text.rstrip(",; \t\n"))
        text = _SEPARATOR.sub(" ", text)
        if len(text.replace(_EMPTY, "").split(maxsplit=1)) == 1:
            text = text.replace(",", " ")
    if not re.search(r"[^\W\d]", others) and _EMPTY not in text:
        return text.split()
    joined = _NUMBER_THEN_WORD.sub(lambda m: m[1] + m[2] if parse(m[0]) else m[0], text)
    return [cell.replace(_EMPTY, "") for cell in joined.split()]


def check_length(line: int, text: str) -> None:
    if len(text) > MAX_ROW_BYTES:
        raise InputError(f"line {line} is past the limit of {MAX_ROW_BYTES // 2**20} MB for a row")


def is_numbering(cells: list[str]) -> bool:
    """Whether these are 0, 1, 2 and so on, or 1, 2, 3 and so on, in any order."""
    return any(set(cells) == {str(n + base) for n in range(len(cells))} for base in (0, 1))


@dataclass
class Row:
    """Its cells are split anew on each use, since setups come in millions."""

    line: int
    text: str
    name: str = ""

    def __post_init__(self) -> None:
        check_length(self.line, self.text)

    @property
    def cells(self) -> list[str]:
        return split_cells(self.text)

    @cached_property
    def width(self) -> int:
        return len(self.cells)

    @cached_property
    def counts(self) -> list[int]:
        """The cells if they are a few whole numbers, as sizes are; else nothing."""
        cells = self.cells if self.width <= 6 else []
        whole = all(cell.isascii() and cell.isdigit() and len(cell) <= 40 for cell in cells)
        return list(map(int, cells)) if whole else []


@dataclass(eq=False)
class Block:
    line: int
    text: str
    """As the file has it, or its start: for messages."""
    label: str = ""
    rows: list[Row] = field(default_factory=list)
    words: list[str] = field(default_factory=list)
    """A value that is no number, as in `flow: blocking` or `jobs = ["a", "b"]`."""
    marked: bool = False
    """Whether a sign such as `:` or `=`, or a bracket, sets the label apart from the value."""
    bracketed: bool = False
    paired: bool = False
    """Whether brackets held the cells two by two."""
    turned: bool = False
    """Whether the file transposes it, so that its rows are the columns as written."""
    comment: bool = False
    tables: int = 0
    """How many lists of lists its brackets hold."""
    captions: list["Block"] = field(default_factory=list)
    """The lines of text just above it."""
    captioned: bool = False
    """Whether one of them gave it its label."""
    is_name: bool = False
    """Whether its label is a job's or a machine's name, whatever else that word can mean."""
    numbered: bool = False
    """Whether it is one of a series, or holds one: `M1`, `M2` and so on."""
    is_used: bool = False
    gathered: list[int] = field(default_factory=list)
    """For a label that comes once in each record, the places of its values among the pieces."""

    @property
    def role(self) -> Role | None:
        return None if self.is_name else role_of(self.label)

    @property
    def size(self) -> int:
        return sum(row.width for row in self.rows)

    @property
    def is_bare_row(self) -> bool:
        return len(self.rows) == 1 and not self.label and not self.bracketed

    @property
    def is_text(self) -> bool:
        return not self.rows and not self.words

    @property
    def lines(self) -> range:
        return range(self.line, max([self.line, *(row.line for row in self.rows[-1:])]) + 1)

    def __str__(self) -> str:
        return f"{line_numbers(self.lines)} ({quoted(self.text)})"


def quoted(text: str) -> str:
    text = " ".join(text[:1000].split()).lstrip("},;{ ")
    return repr(text if len(text) <= 100 else f"{text[:97]}...")


def line_numbers(numbers: Iterable[int]) -> str:
    """As in `lines 1-3, 7`."""
    runs: list[list[int]] = []
    for number in sorted(set(numbers)):
        if runs and runs[-1][1] == number - 1:
            runs[-1][1] = number
        else:
            runs.append([number, number])
    spans = [str(first) if first == last else f"{first}-{last}" for first, last in runs]
    if len(spans) > 12:
        spans[11:] = [f"and others up to {runs[-1][1]}"]
    return ("line " if len(runs) == 1 and runs[0][0] == runs[0][1] else "lines ") + ", ".join(spans)
