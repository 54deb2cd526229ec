"""Finds a sheet's header and its rows of jobs among titles, units and footnotes."""

import re
from collections import Counter
from dataclasses import dataclass
from itertools import pairwise

from dabo_dist.errors import InputError
from dabo_dist.formats.grids.grid import Grid, Row
from dabo_dist.formats.values.cells import (
    in_one_series,
    is_placeholder,
    parse,
    resembles_time,
    shape,
)
from dabo_dist.formats.words.headings import Measure, Role, read_heading, role_of
from dabo_dist.formats.words.vocabulary import unit_named

_COMMENT = re.compile(r"(#|//)( |$)|#[^\W\d]")
_REPEATED = "the header again"
_SAMPLE = 2_000  # Rows that are enough to tell a sheet's form.


@dataclass(frozen=True)
class Outline:
    header: Row | None
    headings: list[str]
    groups: list[str]  # What stands above each heading, such as "Times in minutes".
    measures: list[Measure]  # From a row of units.
    body: list[Row]
    left_out: list[tuple[Row, str]]
    numeric: list[int]
    table: list[Row]  # All rows but those left out.

    @property
    def captions(self) -> list[Row]:
        return [row for row, why in self.left_out if why != _REPEATED]


def find_outline(grid: Grid, header_number: int | None, *, ask: bool = True) -> Outline:
    """`header_number` is the user's: a row, or 0 for none. `ask` raises where that is needed."""
    rows: list[Row] = []
    left_out: list[tuple[Row, str]] = []
    for row in grid.rows:
        if _is_comment(row):
            left_out.append((row, "a comment"))
        else:
            rows.append(row)
    numeric = _numeric_columns(rows[:_SAMPLE], grid)
    if header_number:
        at = next((at for at, row in enumerate(rows) if row.number == header_number), None)
        if at is None:
            raise InputError(f"--header {header_number}: that row is blank, or past the end")
    else:
        at = None if header_number == 0 else _find_header(grid, rows[:_SAMPLE], numeric, ask)
    header = None if at is None else rows[at]
    start = _first_job(rows, numeric) if at is None else at + 1
    blank = [""] * len(grid.columns)
    headings, groups = (blank, blank) if at is None else _headings(rows, at, numeric)
    upper = rows[at - 1] if at and _is_split_in_two(rows, at, numeric) else None
    above = [row for row in rows[:start] if row is not header and row is not upper]
    left_out += [(row, "above the table") for row in above]
    measures = [Measure()] * len(grid.columns)
    body: list[Row] = []
    for row in rows[start:]:
        is_last = row is rows[-1] and any(unit_named(row.cells[c].strip("()[].")) for c in numeric)
        at_edge = not body or is_last
        if header and at_edge and _gives_units(row, header, numeric):
            measures = [read_heading(f"({cell})").measure for cell in row.cells]
        elif header and row.cells == header.cells and not all(map(parse, filter(None, row.cells))):
            left_out.append((row, _REPEATED))
        else:
            body.append(row)
    # A machine that few jobs use has few numbers.
    for column in set(grid.columns[1:]) - set(numeric):
        cells = (cell for row in body if (cell := row.cells[column]) and not is_placeholder(cell))
        if headings[column] and parse(next(cells, "")):
            numeric = sorted([*numeric, column])
    while len(body) > 1 and _is_footnote(body, numeric):
        left_out.append((body.pop(), "below the table"))
    if not body:
        raise InputError("there are no jobs below the header")
    numbers = {row.number for row, _ in left_out}
    table = [row for row in rows if row.number not in numbers]
    return Outline(header, headings, groups, measures, body, left_out, numeric, table)


def _is_comment(row: Row) -> bool:
    first = row.cells[0]
    return bool(_COMMENT.match(first)) and not is_placeholder(first) and not any(row.cells[1:])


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
        best = max(worded, key=lambda at: (*_header_merit(rows[at], numeric), at))
        lower = best + 1 in worded and _is_split_in_two(rows, best + 1, numeric)
        return best + lower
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
    if at and _gives_units(row, rows[at - 1], numeric):
        return False
    if len(cells) < 2 < len(numeric) and not _has_corner(row):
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
    heading = read_heading(corner)
    if re.search(r"\d", corner) or not (heading.words or corner == "#"):
        return False
    return heading.role is Role.ID or heading.only("job", "station", "step")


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
        timed = [
            bool(parse(cell)) or is_placeholder(cell) for c in numeric if (cell := row.cells[c])
        ]
        if (
            any(timed) and (len(timed) == len(numeric) == sum(timed) or not _is_sentence(row))
        ) or _has_job_label(rows, at, numeric):
            return at
    return 0


def _is_sentence(row: Row) -> bool:
    """A line of prose that was split at its spaces or commas."""
    cells = [cell for cell in row.cells if cell]
    words = sum(not parse(cell) and not is_placeholder(cell) for cell in cells)
    return words > 2 and words > 2 * (len(cells) - words)


def _headings(rows: list[Row], at: int, numeric: list[int]) -> tuple[list[str], list[str]]:
    """Each column's heading, and the heading of its group in the row above."""
    headings, groups = list(rows[at].cells), [""] * len(rows[at].cells)
    lacks_corner = not headings[-1] and len(headings) - 1 in numeric and 0 not in numeric
    if lacks_corner and all(headings[:-1]) and role_of(headings[0]) is Role.MACHINE:
        return ["", *headings[:-1]], groups
    if not at:
        return headings, groups
    upper = rows[at - 1].cells
    groups = _spread(upper, numeric)
    if _is_split_in_two(rows, at, numeric):
        for column in _subheadings(rows[at], numeric):
            if groups[column] != headings[column]:
                headings[column] = f"{groups[column]} {headings[column]}".strip()
    if sum(map(bool, upper)) > 1:
        # A heading merged over two rows is stored in the upper one.
        for column in range(len(headings)) if not headings[0] else numeric:
            headings[column] = headings[column] or upper[column]
    return headings, groups


def _spread(cells: list[str], numeric: list[int]) -> list[str]:
    """A heading merged over several columns is stored in the first."""
    spread = [""] * len(cells)
    for at in range(numeric[0], len(cells)):
        spread[at] = cells[at] or spread[at - 1]
    return spread


def _subheadings(row: Row, numeric: list[int]) -> list[int]:
    """The columns whose headings need the row above: "Setup" and "Run" under each machine."""
    counts = Counter(row.cells[at] for at in numeric)
    named = [at for at in numeric if row.cells[at]]
    return [
        at for at in named if counts[row.cells[at]] > 1 or read_heading(row.cells[at]).is_plain_time
    ]


def _is_split_in_two(rows: list[Row], at: int, numeric: list[int]) -> bool:
    """Whether this row is the lower half of a header."""
    lower, groups = rows[at], _spread(rows[at - 1].cells, numeric)
    columns = _subheadings(lower, numeric)
    own = [lower.cells[column] for column in numeric]
    incomplete = len(set(own)) < len(own) or not all(own) or not lower.cells[0]
    told_apart = len({(groups[c], lower.cells[c]) for c in columns}) == len(columns)
    grouped = 1 < len({groups[c] for c in numeric}) < len(numeric) + read_heading(own[0]).says_time
    return incomplete and told_apart and grouped and 2 * len(columns) >= sum(map(bool, own)) > 1


def _gives_units(row: Row, above: Row, numeric: list[int]) -> bool:
    if not any(cell.strip("-()[]") for cell in row.cells):
        return True
    is_below_title = sum(map(bool, above.cells)) < 2 or not any(above.cells[at] for at in numeric)
    if is_below_title or any(parse(row.cells[at]) for at in numeric):
        return False
    own = {at: cell for at, cell in enumerate(row.cells) if cell not in ("", "-", above.cells[at])}
    headings = {at: read_heading(f"({cell})") for at, cell in own.items()}
    units = [at for at, each in headings.items() if each.only("measure", "piece", "quantity")]
    timed = [
        at for at in units if headings[at].measure.unit and own[at] not in ("D", "H", "S", "M")
    ]
    cells = [at for at in own if at in numeric]
    return bool(timed) and 2 * len(units) > len(cells) and len(own.keys() - {*units, *cells}) < 2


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
        labelled = first.endswith(":") or role_of(first) in (Role.TOTAL, Role.DATE, Role.DUE)
        # A job may have many words too, but not in the columns of numbers.
        is_prose = _is_sentence(row) and numbers < sum(bool(row.cells[at]) for at in numeric)
        return is_prose or (labelled and numbers == 1 and len(numeric) > 2)
    if any(is_placeholder(row.cells[at]) for at in numeric):
        return False
    longest_name = max(len(other.cells[filled[0]].split()) for other in others)
    words = sum(len(row.cells[at].split()) for at in filled)
    is_remark = len(first.split()) > longest_name + 1 or re.search(r":( |$)|^[*#(]|\.$", first)
    apart = row.number > others[-1].number + 1
    return bool(apart or is_remark or (filled[0] in numeric and words > len(filled)))
