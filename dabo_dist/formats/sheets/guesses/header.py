"""Which row is the header."""

import re

from dabo_dist.formats.grids.grid import Grid, Row
from dabo_dist.formats.reading import Question
from dabo_dist.formats.sheets.outline import (
    SAMPLE,
    Lines,
    first_job,
    gives_units,
    has_job_label,
    is_lower_half,
)
from dabo_dist.formats.values.cells import is_placeholder, parse, resembles_time
from dabo_dist.formats.values.series import in_one_series, shape, steps_in
from dabo_dist.formats.words.headings import Role, read_heading


def guess_header(grid: Grid, lines: Lines) -> int:
    """The number of its row, or 0."""
    if number := plain_header(lines):
        return number
    at = first_job(lines)
    if _may_number_machines(lines, at):
        row = lines.rows[at]
        shown = ", ".join(map(str, _whole_numbers(lines, at)[:3]))
        raise Question(
            f"{grid.row_name(row)} ({shown}, ...) may number the machines or be a job",
            {f"--header {row.number}": "if it is the header", "--header 0": "if there is none"},
        )
    return 0


def plain_header(lines: Lines) -> int:
    """The number of a row that is a header beyond doubt, or 0."""
    lines = lines._replace(rows=lines.rows[:SAMPLE])
    at = _worded_header(lines)
    if at is None:
        at = first_job(lines)
        row = lines.rows[at]
        is_indexed = not row.cells[0] and _counts_up(_whole_numbers(lines, at))
        if at + 1 == len(lines.rows) or not (is_indexed or _has_corner(row)):
            return 0
    return lines.rows[at].number


def _worded_header(lines: Lines) -> int | None:
    """The last row of words above the first row of nothing but numbers."""
    rows, numeric = lines.rows, lines.numeric
    full = (at for at, row in enumerate(rows) if all(parse(row.cells[c]) for c in numeric))
    first_full = next(full, len(rows) - 1)
    if worded := [at for at in range(first_full) if _is_worded(lines, at)]:
        best = max(worded, key=lambda at: (*_merit(rows[at], numeric), at))
        return best + (best + 1 in worded and is_lower_half(lines, best + 1))
    # A line such as "Week,12" may be all numbers, and yet stand above an unmistakable header.
    for at in range(first_full + 1, min(first_full + 3, len(rows) - 1)):
        below_job = in_one_series(rows[at - 1].cells[0], rows[at + 1].cells[0])
        if _has_corner(rows[at]) and _is_worded(lines, at) and not below_job:
            return at
    return None


def _merit(row: Row, numeric: list[int]) -> tuple[int, bool]:
    """A split title reaches fewer columns than the header, and a job of words has no corner."""
    return sum(bool(row.cells[at]) for at in numeric), not row.cells[0] or _has_corner(row)


def _is_worded(lines: Lines, at: int) -> bool:
    rows, numeric, row = lines.rows, lines.numeric, lines.rows[at]
    cells = list(filter(None, (row.cells[column] for column in numeric)))
    words = [cell for cell in cells if not parse(cell) and not resembles_time(cell)]
    is_title = row.width == 1 and rows[at + 1].width > 1
    is_units = at > 0 and gives_units(row, rows[at - 1], numeric)
    if all(map(_stands_for_time, words)) or is_title or is_units or has_job_label(lines, at):
        return False
    is_sparse = len(cells) < 2 and len(numeric) > 2
    is_mostly_words = len(words) == len(cells) or len(words) > max(1, len(cells) / 2)
    return _has_corner(row) or (is_mostly_words and not is_sparse)


def _stands_for_time(word: str) -> bool:
    return is_placeholder(word) and word != "X" and word[0] != "="


def _has_corner(row: Row) -> bool:
    """Whether the row starts as only a header does: "Job", "Order no", "Job/Machine"."""
    corner = next(filter(None, row.cells))
    heading = read_heading(corner)
    if re.search(r"\d", corner) or not (heading.words or corner == "#"):
        return False
    return heading.role is Role.ID or heading.only("job", "station", "step")


def _whole_numbers(lines: Lines, at: int) -> list[int]:
    """The row's numbers, if they are all whole."""
    own = lines.rows[at].cells
    cells = [own[column] for column in lines.numeric if column or own[0].isdigit()]
    return list(map(int, cells)) if all(re.fullmatch(r"[0-9]{1,9}", c) for c in cells) else []


def _counts_up(numbers: list[int]) -> bool:
    steps = steps_in(numbers)
    return len(steps) == 1 and min(steps) > 0


def _may_number_machines(lines: Lines, at: int) -> bool:
    """Machines headed 1, 2, 3 look much like a job."""
    numbers, below = _whole_numbers(lines, at), lines.rows[at + 1 : at + 5]
    if len(numbers) < 2 or not below or has_job_label(lines, at):
        return False
    if _counts_up(numbers) and (numbers[:2] == [0, 1] or numbers[:3] == [1, 2, 3] or numbers[4:]):
        return True
    labels = {shape(row.cells[0]) for row in below}
    is_outside_series = len(below) > 2 and len(labels) == 1 and "9" in min(labels)
    return 0 not in lines.numeric and (not lines.rows[at].cells[0] or is_outside_series)
