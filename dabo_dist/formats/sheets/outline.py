"""Parts a grid into its header, its body, and the titles, units and footnotes around them."""

import re
from collections import Counter
from dataclasses import dataclass
from itertools import takewhile
from typing import NamedTuple

from dabo_dist.errors import InputError
from dabo_dist.formats.grids.grid import Grid, Row
from dabo_dist.formats.values.cells import is_placeholder, parse
from dabo_dist.formats.values.series import in_one_series
from dabo_dist.formats.words.headings import Role, measure_in, read_heading, role_of
from dabo_dist.formats.words.measures import Measure
from dabo_dist.formats.words.vocabulary import unit_named

SAMPLE = 2_000  # Rows that are enough to tell a sheet's form.
_COMMENT = re.compile(r"(#|//)( |$)|#[^\W\d]")
_REPEATED = "the header again"


class Lines(NamedTuple):
    """A grid's rows but the comments, and the columns that hold numbers."""

    rows: list[Row]
    comments: list[Row]
    numeric: list[int]

    @classmethod
    def of(cls, grid: Grid) -> "Lines":
        rows = [row for row in grid.rows if not _is_comment(row)]
        return cls(rows, list(filter(_is_comment, grid.rows)), _numeric_columns(rows[:SAMPLE]))


@dataclass(frozen=True)
class Outline:
    header: Row | None
    headings: list[str]
    groups: list[str]  # What stands above each heading, such as "Times in minutes".
    measures: list[Measure]  # From a row of units.
    body: list[Row]
    left_out: list[tuple[Row, str]]
    numeric: list[int]

    @property
    def captions(self) -> list[Row]:
        return [row for row, why in self.left_out if why != _REPEATED]


def outline_of(lines: Lines, header_number: int) -> Outline:
    """`header_number` is that of a row, or 0 for no header."""
    rows, numeric = lines.rows, lines.numeric
    left_out = [(row, "a comment") for row in lines.comments]
    header, headings = None, [""] * len(rows[0].cells)
    groups, measures = headings, [Measure()] * len(headings)
    if header_number:
        at = next((at for at, row in enumerate(rows) if row.number == header_number), None)
        if at is None:
            raise InputError(f"--header {header_number}: that row is blank, or past the end")
        header, top = rows[at], at - is_lower_half(lines, at)
        headings, groups = headings_at(lines, at)
        body, units = _without_units(rows[at + 1 :], header, numeric)
        measures = list(map(measure_in, units.cells)) if units else measures
        left_out += [(row, _REPEATED) for row in body if _repeats(row, header)]
        body = [row for row in body if not _repeats(row, header)]
    else:
        top = first_job(lines)
        body = rows[top:]
    numeric = _with_sparse_columns(numeric, headings, body)
    left_out += [(row, "above the table") for row in rows[:top]] + _take_footnotes(body, numeric)
    return Outline(header, headings, groups, measures, body, left_out, numeric)


def _is_comment(row: Row) -> bool:
    first = row.cells[0]
    return bool(_COMMENT.match(first)) and not is_placeholder(first) and not any(row.cells[1:])


def _repeats(row: Row, header: Row) -> bool:
    return row.cells == header.cells and not all(map(parse, filter(None, row.cells)))


def _numeric_columns(rows: list[Row]) -> list[int]:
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
    return sorted([at for at in counts if 2 * counts[at] >= len(table)] or counts)


def _with_sparse_columns(numeric: list[int], headings: list[str], body: list[Row]) -> list[int]:
    """A machine that few jobs use has few numbers."""

    def starts_with_number(at: int) -> bool:
        cells = (cell for row in body if (cell := row.cells[at]) and not is_placeholder(cell))
        return bool(headings[at] and parse(next(cells, "")))

    return sorted({*numeric, *filter(starts_with_number, range(1, len(headings)))})


def first_job(lines: Lines) -> int:
    """Where a table with no header starts. A job with faulty times must not pass as a title."""
    for at, row in enumerate(lines.rows):
        cells = (row.cells[column] for column in lines.numeric)
        timed = [bool(parse(cell)) or is_placeholder(cell) for cell in cells]
        if all(timed) or (any(timed) and not _is_sentence(row)) or has_job_label(lines, at):
            return at
    return 0


def has_job_label(lines: Lines, at: int) -> bool:
    own = lines.rows[at].cells
    below = [row.cells[0] for row in lines.rows[at + 1 : at + 3] if row.cells != own]
    return 0 not in lines.numeric and any(in_one_series(own[0], other) for other in below)


def _is_sentence(row: Row) -> bool:
    """A line of prose that was split at its spaces or commas."""
    cells = [cell for cell in row.cells if cell]
    words = sum(not parse(cell) and not is_placeholder(cell) for cell in cells)
    return words > 2 and words > 2 * (len(cells) - words)


def headings_at(lines: Lines, at: int) -> tuple[list[str], list[str]]:
    """If that row is the header: each column's heading, and that of its group in the row above."""
    numeric, headings = lines.numeric, list(lines.rows[at].cells)
    lacks_corner = not headings[-1] and len(headings) - 1 in numeric and 0 not in numeric
    if lacks_corner and all(headings[:-1]) and role_of(headings[0]) is Role.MACHINE:
        return ["", *headings[:-1]], [""] * len(headings)
    upper = lines.rows[at - 1].cells if at else [""] * len(headings)
    groups = _spread(upper, numeric)
    for column in _subheadings(lines.rows[at], numeric) if is_lower_half(lines, at) else ():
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


def is_lower_half(lines: Lines, at: int) -> bool:
    """Whether this row and the one above it make one header."""
    if not at:
        return False
    numeric, lower = lines.numeric, lines.rows[at]
    groups, columns = _spread(lines.rows[at - 1].cells, numeric), _subheadings(lower, numeric)
    own = [lower.cells[column] for column in numeric]
    is_incomplete = len(set(own)) < len(own) or not all(own) or not lower.cells[0]
    told_apart = len({(groups[c], lower.cells[c]) for c in columns}) == len(columns)
    # Each machine may have one column only if that is headed like "Time".
    most_groups = len(numeric) if read_heading(own[0]).says_time else len(numeric) - 1
    are_grouped = 1 < len({groups[c] for c in numeric}) <= most_groups
    headed = sum(map(bool, own))
    return (
        is_incomplete and told_apart and are_grouped and headed > 1 and len(columns) >= headed / 2
    )


def _without_units(
    body: list[Row], header: Row, numeric: list[int]
) -> tuple[list[Row], Row | None]:
    """Units stand right below the header, or in the last row."""
    above = list(takewhile(lambda row: gives_units(row, header, numeric), body))
    units, body = above[-1] if above else None, body[len(above) :]
    for last in body[-1:]:
        names_unit = any(unit_named(last.cells[at].strip("()[].")) for at in numeric)
        if names_unit and gives_units(last, header, numeric):
            return body[:-1], last
    return body, units


def gives_units(row: Row, above: Row, numeric: list[int]) -> bool:
    if not any(cell.strip("-()[]") for cell in row.cells):
        return True
    is_below_title = above.width < 2 or not any(above.cells[at] for at in numeric)
    if is_below_title or any(parse(row.cells[at]) for at in numeric):
        return False
    own = {at: cell for at, cell in enumerate(row.cells) if cell not in ("", "-", above.cells[at])}
    units = {at for at in own if read_heading(f"({own[at]})").only("measure", "piece", "quantity")}
    has_time = any(measure_in(own[at]).unit and own[at] not in ("D", "H", "S", "M") for at in units)
    others = own.keys() - units - set(numeric)
    return has_time and 2 * len(units) > len(own.keys() & numeric) and len(others) < 2


def _take_footnotes(body: list[Row], numeric: list[int]) -> list[tuple[Row, str]]:
    """Takes them off the end of the body."""
    if not body:
        raise InputError("there are no jobs below the header")
    footnotes: list[tuple[Row, str]] = []
    while True:
        jobs = [row for row in body[-50:-1] if any(parse(row.cells[at]) for at in numeric)]
        if not jobs or not _is_footnote(body[-1], jobs, numeric):
            return footnotes
        footnotes.append((body.pop(), "below the table"))


def _is_footnote(row: Row, jobs: list[Row], numeric: list[int]) -> bool:
    """Whether the last row is a remark, and not a job whose times were never filled in."""
    start, first = next(pair for pair in enumerate(row.cells) if pair[1])
    names = [job.cells[start] for job in jobs]
    if parse(first) or is_placeholder(first) or any(in_one_series(first, name) for name in names):
        return False
    timed = [row.cells[at] for at in numeric if row.cells[at]]
    if numbers := sum(map(bool, map(parse, timed))):
        labelled = first.endswith(":") or role_of(first) in (Role.TOTAL, Role.DATE, Role.DUE)
        # A job may have many words too, but not in the columns of numbers.
        is_prose = _is_sentence(row) and numbers < len(timed)
        return is_prose or (labelled and numbers == 1 and len(numeric) > 2)
    is_apart = row.number > jobs[-1].number + 1
    is_remark = is_apart or _reads_as_remark(row, names, start in numeric)
    return is_remark and not any(map(is_placeholder, timed))


def _reads_as_remark(row: Row, names: list[str], starts_among_times: bool) -> bool:
    cells = list(filter(None, row.cells))
    is_long = len(cells[0].split()) > max(len(name.split()) for name in names) + 1
    is_marked = bool(re.search(r":( |$)|^[*#(]|\.$", cells[0]))
    return is_long or is_marked or (starts_among_times and any(" " in cell for cell in cells))
