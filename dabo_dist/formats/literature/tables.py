"""Finds what is a table once its lines are split rightly, for the reader of sheets to read.

That reader knows what a row `Total`, a column `qty` or a machine `Saw` is.
"""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import accumulate, pairwise

from dabo_dist.errors import InputError
from dabo_dist.formats.grids.grid import Grid
from dabo_dist.formats.grids.lines import split_cells
from dabo_dist.formats.grids.text import read_grid
from dabo_dist.formats.literature.blocks import Block, is_numbering
from dabo_dist.formats.literature.labels import (
    FOR_EACH_JOB,
    SECTIONS,
    Role,
    row_layout,
    series_of,
    size_order,
    stated_sizes,
)
from dabo_dist.formats.literature.layouts import holds_pairs
from dabo_dist.formats.literature.sizes import Sizes
from dabo_dist.formats.literature.statements import cut
from dabo_dist.formats.reading import Question, Reading, ReadOptions, seems_turned
from dabo_dist.formats.sheets.table import read_table
from dabo_dist.formats.values.cells import parse, rough_value, tidy
from dabo_dist.formats.words.headings import read_heading

TABLE_OPTIONS = ("columns", "header", "quantity", "family", "blanks", "skip", "where")

_HEADERS = ("columns", "header", "headers", "fields")


def table_options(options: ReadOptions) -> list[str]:
    return [name for name in TABLE_OPTIONS if name in options.given]


def starts_as_sheet(text: str) -> bool:
    """Whether delimited headings come before anything that a layout would read."""
    start, lines = [each for each in cut(text) if not each.comment], text.split("\n")
    for at, (above, row) in enumerate(pairwise(start), 1):
        is_layout = above.is_bare_row or above.bracketed or "factories" in above.text.lower()
        if is_layout or (row.is_bare_row and size_order(above.text)):
            return False
        if _may_head(above, row) and _are_delimited_alike(start[at - 1 : at + 2], lines):
            return True
    return False


def has_header(pieces: list[Block], text: str, has_head: bool) -> bool:
    """Whether a line of headings stands above a row of a table, with a heading for each cell."""
    start, lines = [each for each in pieces[:1000] if not each.comment], text.split("\n")
    for at, (above, row) in enumerate(pairwise(start), 1):
        if has_head and row.is_bare_row and not _heads_ids(above, row):
            if above.is_bare_row and not above.is_used:  # The sizes say what bare rows are.
                return False
        elif _may_head(above, row) and (
            _are_delimited_alike(start[at - 1 : at + 2], lines)
            or _has_a_word_for_each_cell(above, row)
        ):
            return True
    return False


def _heads_ids(above: Block, row: Block) -> bool:
    """As `Order` does above 4711, which unlike a row's own number is no part of a layout."""
    words = _cells(above)
    is_headed = above.is_text and len(words) == row.size and read_heading(words[0]).has("job")
    return is_headed and not series_of(words[0]) and len(row.cells[0]) > 2


def _cells(line: Block) -> list[str]:
    return split_cells(line.text.replace(",", ";"))


def _may_head(above: Block, row: Block) -> bool:
    if not above.is_text or row.is_used or min(len(_cells(above)), len(_cells(row))) < 2:
        return False
    return any(map(parse, _cells(row))) and not stated_sizes(row.text)


def _are_delimited_alike(pieces: list[Block], lines: list[str]) -> bool:
    """For three lines. `Order: 101,7,2` starts with a name if the next row says `Order:` too."""
    above, *rows = pieces
    is_labelled = all(row.marked and row.rows for row in rows) and rows[0].label != rows[-1].label
    if is_labelled or rows[0].bracketed or above.line == rows[0].line:
        return False
    count, sign = max((lines[above.line - 1].rstrip(",; ").count(sign), sign) for sign in ",;\t|")
    return count > 1 and [lines[row.line - 1].count(sign) for row in rows] == [count, count]


def _has_a_word_for_each_cell(above: Block, row: Block) -> bool:
    # The colon of `PO:17,7,2` may be in a name, but hardly that of `J1:7,2` or `Gear: 7,2`.
    is_labelled = row.marked and (row_layout(row.label) or not re.search(r":\S", row.text))
    return len(_cells(above)) >= len(_cells(row)) - 1 and not (is_labelled or _is_caption(above))


def _is_caption(line: Block) -> bool:
    words = split_cells(line.text)
    is_name = len(words) == 2 and row_layout(line.text) and parse(words[1])  # `Job 1`
    return bool(is_name or line.role or stated_sizes(line.text) or size_order(line.text))


def read_under_sizes(text: str, name: str, sizes: Sizes, options: ReadOptions) -> Reading:
    """A table under a line that states its sizes, which are then checked."""
    grid, head = read_grid(text), sizes.lines if sizes.head else []
    grid = grid.keeping([row for row in grid.rows if row.number not in head])
    reading = read_table(grid, name, options)
    jobs, machines = reading.instance.jobs, reading.instance.machines
    if sizes.jobs in (None, jobs) and sizes.machines in (None, machines):
        return reading
    if (sizes.jobs, sizes.machines) == (machines, jobs) and not options.given:
        raise seems_turned(f"{sizes}, but the table has {jobs:,} rows of {machines:,} times")
    return reading.noting(f"{sizes}, but the table holds {jobs:,} jobs and {machines:,} machines")


def read_as_table(
    block: Block, blocks: list[Block], sizes: Sizes, name: str, options: ReadOptions
) -> Reading | None:
    """None unless the rows need a sheet's rules: for their headings, names or ids, or an option."""
    has_ids = not (sizes.machines or options.tells_layout) and leading_ids(block)
    is_named = _has_open_names(block, blocks, sizes, options)
    is_square = len(block.rows) == block.rows[0].width
    is_turned = options.row_is_machine or not (is_square or options.layout)
    if headings := _listed_headings(block, blocks) or _operation_headings(block, sizes, options):
        grid = _grid_of(block, headings)
    elif is_named and is_turned and {row.width for row in block.rows} == {sizes.jobs}:
        unturned = replace(
            options, transpose=False, layout="jobs" if options.tells_layout else None
        )
        reading = read_table(_named_columns(block, blocks), name, unturned)
        return reading.noting("read each line as a column of a table")
    elif (is_named or has_ids or table_options(options)) and _is_all_there_is(block, blocks, sizes):
        grid = _grid_of(block, _headings_above(block, blocks, options))
    else:
        return None
    return read_table(grid, name, options)


def leading_ids(block: Block, factor: int = 10) -> list[float]:
    """The first number of each row, if they differ and dwarf all others, as order numbers do."""
    rows = [[rough_value(cell, "point") or 0 for cell in row.cells] for row in block.rows[:100]]
    firsts, others = [n for row in rows for n in row[:1]], [n for row in rows for n in row[1:]]
    are_ids = 1 < len(set(firsts)) == len(rows) and min(firsts) > factor * max([99, *others])
    return firsts if others and are_ids else []


def _has_open_names(block: Block, blocks: list[Block], sizes: Sizes, options: ReadOptions) -> bool:
    """Unless sizes vouch for them, names other than `J1` or `M1` may mean anything."""
    first = block.rows[0].name
    if not first or len(block.rows) == 1 or sizes.machines or holds_pairs(block):
        return False
    if not sizes.jobs:
        _check_together(block, blocks)
    in_series = len({series_of(row.name) for row in block.rows}) == 1
    is_plain = in_series and (row_layout(first) or first.isdigit())
    return not is_plain or bool(table_options(options) or _heading_line(block, blocks))


def _check_together(block: Block, blocks: list[Block]) -> None:
    first = block.rows[0]
    for other in blocks:
        in_series = (series_of(other.label) or "") == series_of(first.name)
        is_alike = in_series or (other.size == first.width and other.size > 1)
        if is_alike and other is not block and other.rows and not other.role:
            raise InputError(f"{other} stands apart from {block}: move it there, or remove it")


def _is_all_there_is(block: Block, blocks: list[Block], sizes: Sizes) -> bool:
    """Whether there is a row for each job, with all its times, and no list beside them."""
    fits = sizes.jobs in (None, len(block.rows)) and sizes.machines in (None, block.rows[0].width)
    lists = (each for each in blocks if each.rows and each is not block)
    return fits and not holds_pairs(block) and not any(each.role in SECTIONS for each in lists)


def _listed_headings(block: Block, blocks: list[Block]) -> list[str]:
    """As data frames are saved: `{"columns": [...], "data": [...]}`."""
    width = block.rows[0].width + bool(block.rows[0].name)
    for header in blocks:
        if header.label.lower() in _HEADERS and len(header.words) == width:
            header.is_used = True
            return header.words
    return []


def _operation_headings(block: Block, sizes: Sizes, options: ReadOptions) -> list[str]:
    """For rows of a job's number, a machine's number and a time, each pair once."""
    if options.tells_layout or len(block.rows) < 6:
        return []
    if any(row.name or row.width != 3 for row in block.rows):
        return []
    jobs, machines, _ = zip(*(row.cells for row in block.rows), strict=True)
    sides = [list(set(jobs)), list(set(machines))]
    counts = list(map(len, sides))
    once = len(set(zip(jobs, machines, strict=True))) == len(jobs) == counts[0] * counts[1]
    fits = sizes.jobs in (None, counts[0]) and sizes.machines in (None, counts[1])
    are_operations = once and fits and min(counts) > 1 and all(map(is_numbering, sides))
    return ["job", "machine", "time"] if are_operations else []


def _headings_above(block: Block, blocks: list[Block], options: ReadOptions) -> list[str]:
    """Of lines such as `Gear: 7, 2, 5`, if they have any. Asks where a line may be a machine."""
    first, above = block.rows[0], _heading_line(block, blocks)
    if odd := next((row for row in block.rows if row.width != first.width), None):
        raise InputError(
            f"{odd.name or 'the row'} on line {odd.line} has {odd.width:,} numbers, "
            f"but {first.name or 'the first'} has {first.width:,}"
        )
    is_open = first.name and not (row_layout(first.name) or options.tells_layout)
    are_variables = block.bracketed and re.match(r"\w+ *= *[^\s{]", block.text)
    if is_open and are_variables and len(block.rows) < first.width:
        raise seems_turned(f"{block} holds {len(block.rows)} lists of {first.width:,} numbers")
    if not above or not first.name:
        return []
    above.is_used = True
    if is_open and above.headings[0].lower() == "jobs":
        raise Question(
            f"{above} may name the jobs or head the machines",
            {"--transpose": "if each line below is a machine", "--layout jobs": "if it is a job"},
        )
    # Without the corner, the names of the rows say what they are.
    return ["", *above.headings[-first.width :]]


def _heading_line(block: Block, blocks: list[Block]) -> Block | None:
    """The line above that heads the columns. A title has no separators and few capitals."""
    for above in blocks[: blocks.index(block)][-1:]:
        headings = above.headings
        separated = any(sign in above.text for sign in ",;\t|")
        named = all(heading[:1].isupper() or heading[-1:].isdigit() for heading in headings)
        is_caption = above.role is Role.TIMES or stated_sizes(above.text) or block.captioned
        fits = len(headings) - block.rows[0].width in (0, 1) and not above.rows
        if fits and (separated or named) and not is_caption:
            return above
    return None


def _named_columns(block: Block, blocks: list[Block]) -> Grid:
    """Lists such as `saw = [7, 3, 6]`, each with a number for each job."""
    columns = {}
    for each in blocks:
        if each.role in (Role.JOBS, Role.NAME, *FOR_EACH_JOB) and each.count == block.rows[0].width:
            columns[each.label if each.role in FOR_EACH_JOB else "job"] = each.words or each.cells
            each.is_used = True
    block.is_used = True
    return _grid_of_columns([*columns.items(), *((row.name, row.cells) for row in block.rows)])


def record_columns(blocks: list[Block]) -> list[Block]:
    """The keys that each record gives one value, as in `{"job": "A", "saw": 7, "drill": 2}`."""
    columns = [each for each in blocks if each.gathered and each.size in (0, len(each.rows))]
    count = max((len(each.gathered) for each in columns), default=0)
    full = [each for each in columns if len(each.gathered) == count]
    # Where records are operations, the keys of the job around them come less often.
    lack_keys = full != columns and Role.MACHINES not in {each.role for each in full}
    records = zip(*(each.gathered for each in full), strict=True)
    if lack_keys or any(max(one) > min(other) for one, other in pairwise(records)):
        raise InputError(f"the records from line {full[0].line} on do not all have the same keys")
    return full if any(each.rows for each in full) else []


def read_records(columns: list[Block], name: str, options: ReadOptions) -> Reading:
    table = {each.label: each.words or [row.text for row in each.rows] for each in columns}
    roles = {each.role: each.label for each in columns}
    if Role.MACHINES in roles and Role.TIMES in roles and Role.JOBS not in roles:
        # Operations that are listed inside their job: each job has each machine once.
        visits = table[roles[Role.MACHINES]]
        count = len(set(visits))
        if any(len(set(visits[at : at + count])) < count for at in range(0, len(visits), count)):
            raise InputError("each job needs one operation on each machine: write - for no time")
        table = {"job": [f"J{at // count + 1}" for at in range(len(visits))]} | table
    for each in columns:
        each.is_used = True
    return read_table(_grid_of_columns(table.items()), name, options)


def _grid_of(block: Block, headings: list[str]) -> Grid:
    """Its rows keep the numbers of their lines, as far as each has a line of its own."""
    block.is_used = True
    rows = [(row.line, [row.name] * bool(row.name) + row.cells) for row in block.rows]
    rows[:0] = [(max(1, rows[0][0] - 1), headings)] if headings else []
    numbers = accumulate((line for line, _ in rows), lambda last, line: max(last + 1, line))
    return _grid(zip(numbers, (cells for _, cells in rows), strict=True))


def _grid_of_columns(columns: Iterable[tuple[str, list[str]]]) -> Grid:
    return _grid(enumerate(zip(*([label, *cells] for label, cells in columns), strict=True), 1))


def _grid(rows: Iterable[tuple[int, Sequence[str]]]) -> Grid:
    tidied = ((number, [tidy(cell.strip(' "')) for cell in cells]) for number, cells in rows)
    return Grid.numbered(tidied, "\t")
