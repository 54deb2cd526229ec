"""Finds a sheet's header and its rows of jobs among titles, units and footnotes."""

import re
from collections import Counter
from dataclasses import dataclass
from itertools import pairwise

from dabo_dist.errors import InputError
from dabo_dist.formats.sheets.cells import (
    UNITS,
    in_one_series,
    is_placeholder,
    parse,
    resembles_time,
    shape,
)
from dabo_dist.formats.sheets.grid import Grid, Row
from dabo_dist.problem.headings import Role, role_of, words_of

_CORNER = re.compile(r"jobs?|machines?|stations?|stages?|operations?")


@dataclass(frozen=True)
class Outline:
    header: Row | None
    headings: list[str]
    units: list[str]
    body: list[Row]
    left_out: list[tuple[Row, str]]
    numeric: list[int]


def find_outline(grid: Grid, header_number: int | None, *, ask: bool = True) -> Outline:
    """`header_number` is the user's: a row, or 0 for none. `ask` raises where that is needed."""
    rows = [row for row in grid.rows if not _is_comment(row)]
    left_out = [(row, "a comment") for row in grid.rows if _is_comment(row)]
    numeric = _numeric_columns(rows, grid)
    if header_number:
        at = next((at for at, row in enumerate(rows) if row.number == header_number), None)
        if at is None:
            raise InputError(f"--header {header_number}: that row is blank, or past the end")
    else:
        at = None if header_number == 0 else _find_header(grid, rows, numeric, ask)
    header = None if at is None else rows[at]
    start = _first_job(rows, numeric) if at is None else at + 1
    headings = [""] * len(grid.columns) if at is None else _headings(rows, at, numeric)
    left_out += [(row, "above the table") for row in rows[:start] if row is not header]
    units = [""] * len(grid.columns)
    body: list[Row] = []
    for row in rows[start:]:
        if header and not body and _gives_units(row, numeric):
            units = [UNITS.get(_bare(cell), "") for cell in row.cells]
            left_out.append((row, "units"))
        elif header and row.cells == header.cells and not all(map(parse, filter(None, row.cells))):
            left_out.append((row, "the header again"))
        else:
            body.append(row)
    while len(body) > 1 and _is_footnote(body, numeric):
        left_out.append((body.pop(), "below the table"))
    if not body:
        raise InputError("there are no jobs below the header")
    return Outline(header, headings, units, body, left_out, numeric)


def _is_comment(row: Row) -> bool:
    first, *others = row.cells
    marked = re.match(r"(#|//)( |$)|#[^\W\d]", first)
    return bool(marked) and not is_placeholder(first) and not any(others)


def _numeric_columns(rows: list[Row], grid: Grid) -> list[int]:
    """The columns that hold a number in at least half of the table's rows."""
    found = [[at for at, cell in enumerate(row.cells) if cell and parse(cell)] for row in rows]
    widest = max(map(len, found), default=0)
    if not widest:
        if any(cell.startswith("=") for row in rows for cell in row.cells):
            raise InputError(
                "the formulas have no results: open the file in a spreadsheet and save it"
            )
        raise InputError("found no processing times" if rows else "the file is empty")
    table = [columns for columns in found if 2 * len(columns) >= widest]
    counts = Counter(at for columns in table for at in columns)
    return [at for at in grid.columns if 2 * counts[at] >= len(table)] or sorted(counts)


def _find_header(grid: Grid, rows: list[Row], numeric: list[int], ask: bool) -> int | None:
    """The last row of words above the first row of nothing but numbers, or that row itself."""
    full = (at for at, row in enumerate(rows) if all(parse(row.cells[c]) for c in numeric))
    first_full = next(full, len(rows) - 1)
    worded = [at for at in range(first_full) if _is_worded_header(rows, at, numeric)]
    if worded:
        return max(worded, key=lambda at: (*_header_merit(rows[at], numeric), at))
    # A line such as "Week,12" may be all numbers, and yet stand above an unmistakable header.
    for at in range(first_full + 1, min(first_full + 3, len(rows) - 1)):
        below_job = in_one_series(rows[at - 1].cells[0], rows[at + 1].cells[0])
        if _has_corner(rows[at]) and _is_worded_header(rows, at, numeric) and not below_job:
            return at
    start = _first_job(rows, numeric)
    if start + 1 < len(rows) and _is_numbered_header(grid, rows, start, numeric, ask):
        return start
    return None


def _header_merit(row: Row, numeric: list[int]) -> tuple[int, bool]:
    """A split title reaches fewer columns than the header, and a job of words has no corner."""
    return sum(bool(row.cells[at]) for at in numeric), not row.cells[0] or _has_corner(row)


def _is_worded_header(rows: list[Row], at: int, numeric: list[int]) -> bool:
    row = rows[at]
    cells = [row.cells[column] for column in numeric if row.cells[column]]
    words = [cell for cell in cells if not parse(cell) and not resembles_time(cell)]
    if all(is_placeholder(word) and word != "X" and word[0] != "=" for word in words):
        return False
    if _gives_units(row, numeric) or (len(cells) < 2 < len(numeric) and not _has_corner(row)):
        return False
    is_title = sum(map(bool, row.cells)) == 1 < sum(map(bool, rows[at + 1].cells))
    if is_title or _has_job_label(rows, at, numeric):
        return False
    return len(words) == len(cells) or len(words) > max(1, len(cells) / 2) or _has_corner(row)


def _has_job_label(rows: list[Row], at: int, numeric: list[int]) -> bool:
    label = rows[at].cells[0]
    below = [row.cells[0] for row in rows[at + 1 : at + 3] if row.cells != rows[at].cells]
    return 0 not in numeric and any(in_one_series(label, other) for other in below)


def _has_corner(row: Row) -> bool:
    """Whether the row starts as only a header does: "Job", "Order no", "Job/Machine"."""
    corner = next(filter(None, row.cells))
    words = words_of(corner)
    if re.search(r"\d", corner):
        return False
    return role_of(corner) is Role.ID or (bool(words) and all(map(_CORNER.fullmatch, words)))


def _is_numbered_header(
    grid: Grid, rows: list[Row], at: int, numeric: list[int], ask: bool
) -> bool:
    """Machines headed 1, 2, 3 look much like a job."""
    row = rows[at]
    if _has_corner(row):
        return True
    cells = [row.cells[column] for column in numeric if column or row.cells[0].isdigit()]
    if len(cells) < 2 or not all(re.fullmatch(r"[0-9]{1,9}", cell) for cell in cells):
        return False
    numbers = [int(cell) for cell in cells]
    steps = {second - first for first, second in pairwise(numbers)}
    counts_up = len(steps) == 1 and min(steps) > 0
    if not row.cells[0] and counts_up:
        return True
    if _has_job_label(rows, at, numeric):
        return False
    from_start = steps == {1} and (numbers[0] == 0 or (numbers[0] == 1 and len(numbers) > 2))
    unnamed = not row.cells[0] and 0 not in numeric
    labels = {shape(other.cells[0]) for other in rows[at + 1 : at + 5]}
    odd_label = 0 not in numeric and len(rows) - at > 3 and len(labels) == 1 and "9" in min(labels)
    if ask and (from_start or unnamed or odd_label or (counts_up and len(numbers) > 4)):
        raise InputError(
            f"{grid.row_name(row)} ({', '.join(cells[:3])}, ...) may number the machines or be a "
            f"job: give --header {row.number} if it is the header, or --header 0 if there is none"
        )
    return False


def _first_job(rows: list[Row], numeric: list[int]) -> int:
    """Where a table with no header starts. A job with faulty times must not pass as a title."""
    for at, row in enumerate(rows):
        cells = [row.cells[column] for column in numeric]
        timed = any(parse(cell) or is_placeholder(cell) for cell in cells)
        if (timed and not _is_sentence(row)) or _has_job_label(rows, at, numeric):
            return at
    return 0


def _is_sentence(row: Row) -> bool:
    """A line of prose that was split at its spaces or commas."""
    cells = [cell for cell in row.cells if cell]
    words = sum(not parse(cell) and not is_placeholder(cell) for cell in cells)
    return words > 2 and words > 2 * (len(cells) - words)


def _headings(rows: list[Row], at: int, numeric: list[int]) -> list[str]:
    headings = list(rows[at].cells)
    lacks_corner = not headings[-1] and len(headings) - 1 in numeric and 0 not in numeric
    if lacks_corner and all(headings[:-1]) and role_of(headings[0]) is Role.MACHINE:
        return ["", *headings[:-1]]
    if at and sum(map(bool, rows[at - 1].cells)) > 1:
        # A heading merged over two rows is stored in the upper one.
        for column in {0, *numeric}:
            headings[column] = headings[column] or rows[at - 1].cells[column]
    return headings


def _gives_units(row: Row, numeric: list[int]) -> bool:
    cells = [row.cells[column] for column in numeric if row.cells[column] not in ("", "-")]
    if not any(_bare(cell).strip("-") for cell in row.cells):
        return True
    units = sum(_bare(cell) in UNITS and cell not in ("D", "H", "S") for cell in cells)
    return 2 * units > len(cells) and not any(map(parse, cells))


def _bare(unit: str) -> str:
    return unit.lower().strip("()[].").removeprefix("in ")


def _is_footnote(body: list[Row], numeric: list[int]) -> bool:
    """Whether the last row is a remark, and not a job whose times were never filled in."""
    row = body[-1]
    filled = [at for at, cell in enumerate(row.cells) if cell]
    first = row.cells[filled[0]]
    others = [other for other in body[-50:-1] if any(parse(other.cells[at]) for at in numeric)]
    if not others or parse(first) or is_placeholder(first):
        return False
    if any(in_one_series(first, other.cells[filled[0]]) for other in others):
        return False
    numbers = sum(bool(parse(row.cells[at])) for at in numeric)
    if numbers:
        labelled = first.endswith(":") or role_of(first) in (Role.TOTAL, Role.DATE)
        return _is_sentence(row) or (labelled and numbers == 1 and len(numeric) > 2)
    if any(is_placeholder(row.cells[at]) for at in numeric):
        return False
    longest_name = max(len(other.cells[filled[0]].split()) for other in others)
    words = sum(len(row.cells[at].split()) for at in filled)
    is_prose = len(first.split()) > longest_name + 1 or re.search(r":( |$)|^[*#(]|\.$", first)
    apart = row.number > others[-1].number + 1
    return bool(apart or is_prose or (filled[0] in numeric and words > len(filled)))
