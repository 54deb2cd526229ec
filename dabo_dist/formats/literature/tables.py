"""Hands over to the reader of sheets what is a table once its lines are split rightly.

That reader knows what a row `Total`, a column `qty` or a machine `Saw` is.
"""

import csv
import io
import re
from collections.abc import Iterable
from dataclasses import replace
from itertools import pairwise

from dabo_dist.errors import InputError
from dabo_dist.formats.grids.text import read_grid
from dabo_dist.formats.literature.blocks import Block, is_numbering, split_cells
from dabo_dist.formats.literature.labels import (
    FOR_EACH_JOB,
    Role,
    row_layout,
    size_order,
    stated_sizes,
)
from dabo_dist.formats.literature.sizes import Sizes
from dabo_dist.formats.reading import Reading, ReadOptions, seems_turned
from dabo_dist.formats.sheets.table import read_table
from dabo_dist.formats.values.cells import parse


def has_header(pieces: list[Block], rows_are_named: bool) -> bool:
    """Whether a line of headings stands above a row of a table, with a heading for each cell."""
    for above, row in pairwise(each for each in pieces[:1000] if not each.comment):
        if rows_are_named and above.is_bare_row and row.is_bare_row and not above.is_used:
            return False  # The times have begun.
        # The colon of `PO:17,7,2` may be in a name, but hardly that of `J1:7,2` or `Gear: 7,2`.
        is_labelled = row.marked and (row_layout(row.label) or not re.search(r":\S", row.text))
        if not above.is_text or is_labelled or (rows_are_named and row.is_bare_row):
            continue
        headings, cells = (split_cells(each.text.replace(",", ";")) for each in (above, row))
        is_name = len(headings) == 2 and row_layout(above.text) and parse(headings[1])  # `Job 1`
        is_caption = is_name or above.role or stated_sizes(above.text) or size_order(above.text)
        is_row = len(cells) > 1 and any(map(parse, cells)) and not stated_sizes(row.text)
        if is_row and not row.is_used and not is_caption and len(headings) >= len(cells) - 1 > 0:
            return len(headings) > 1
    return False


def read_sized_table(text: str, name: str, sizes: Sizes, options: ReadOptions) -> Reading:
    """A table under a line that states its sizes, which are then checked."""
    lines = text.split("\n")
    for line in sizes.lines if sizes.head else ():
        lines[line - 1] = ""
    reading = read_table(read_grid("\n".join(lines)), name, options)
    jobs, machines = reading.instance.jobs, reading.instance.machines
    if sizes.jobs in (None, jobs) and sizes.machines in (None, machines):
        return reading
    if (sizes.jobs, sizes.machines) == (machines, jobs) and not options.given:
        raise seems_turned(f"{sizes}, but the table has {jobs:,} rows of {machines:,} times")
    note = f"{sizes}, but the table holds {jobs:,} jobs and {machines:,} machines"
    return replace(reading, notes=(note, *reading.notes))


def read_named_rows(block: Block, blocks: list[Block], name: str, options: ReadOptions) -> Reading:
    """Lines such as `Gear: 7, 2, 5`, under their headings if they have any."""
    rows = [[row.name, *row.cells] for row in block.rows]
    width = len(rows[0])
    if misfit := next((row for row in block.rows if row.width + 1 != width), None):
        raise InputError(
            f"{misfit.name} on line {misfit.line} has {misfit.width:,} numbers, "
            f"but {block.rows[0].name} has {width - 1:,}"
        )
    block.is_used = True
    is_open = not (row_layout(block.rows[0].name) or options.layout or options.transpose)
    if (
        is_open
        and block.bracketed
        and re.match(r"\w+ *= *[^\s{]", block.text)
        and len(rows) < width - 1
    ):
        raise seems_turned(f"{block} holds {len(rows)} lists of {width - 1:,} numbers")
    if above := heading_of(block, blocks):
        above.is_used = True
        headings = _headings(above)
        if headings[0].lower() == "jobs" and is_open:
            raise InputError(
                f"{above} may name the jobs or head the machines: give --transpose if each "
                "line below is a machine, or --layout jobs"
            )
        # Without the corner, the names of the rows say what they are.
        rows.insert(0, ["", *headings[1 - width :]])
    return _read(rows, block.rows[0].line - len(rows) + len(block.rows), name, options)


def heading_of(block: Block, blocks: list[Block]) -> Block | None:
    """The line above that heads the columns. A title has no separators and few capitals."""
    for above in blocks[: blocks.index(block)][-1:]:
        headings = _headings(above)
        separated = any(sign in above.text for sign in ",;\t|")
        named = all(heading[:1].isupper() or heading[-1:].isdigit() for heading in headings)
        is_caption = above.role is Role.TIMES or stated_sizes(above.text) or block.captioned
        fits = len(headings) - block.rows[0].width in (0, 1) and not above.rows
        if fits and (separated or named) and not is_caption:
            return above
    return None


def _headings(line: Block) -> list[str]:
    text = line.text.strip("#%/ ").replace(":", ",")
    return re.split(r"\s*[,;\t|]\s*" if re.search(r"[,;\t|].*[,;\t|]", text) else r"[\s,]+", text)


def record_columns(blocks: list[Block]) -> list[Block]:
    """The keys that each record gives one value, as in `{"job": "A", "saw": 7, "drill": 2}`."""
    columns = [each for each in blocks if each.gathered and each.size in (0, len(each.rows))]
    count = max((len(each.gathered) for each in columns), default=0)
    full = [each for each in columns if len(each.gathered) == count]
    operations = any(each.role is Role.MACHINES for each in full)
    short = [each for each in columns if len(each.gathered) < count and not operations]
    records = zip(*(each.gathered for each in full), strict=True)
    if full and (short or any(max(one) > min(other) for one, other in pairwise(records))):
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
            raise InputError("each job needs one operation on each machine: write 0 for no time")
        table = {"job": [f"J{at // count + 1}" for at in range(len(visits))]} | table
    for each in columns:
        each.is_used = True
    return _read([list(table), *zip(*table.values(), strict=True)], 1, name, options)


def lists_operations(block: Block, sizes: Sizes) -> bool:
    """Whether its rows are a job's number, a machine's number and a time, each pair once."""
    if len(block.rows) < 6 or any(row.name or row.width != 3 for row in block.rows):
        return False
    jobs, machines, _ = zip(*(row.cells for row in block.rows), strict=True)
    sides = [list(set(jobs)), list(set(machines))]
    counts = [len(side) for side in sides]
    once = len(set(zip(jobs, machines, strict=True))) == len(jobs) == counts[0] * counts[1]
    fits = sizes.jobs in (None, counts[0]) and sizes.machines in (None, counts[1])
    return once and fits and min(counts) > 1 and all(map(is_numbering, sides))


def read_headed_rows(block: Block, header: list[str], name: str, options: ReadOptions) -> Reading:
    block.is_used = True
    rows = [[row.name] * bool(row.name) + row.cells for row in block.rows]
    return _read([header, *rows], 1, name, options)


def read_named_columns(
    block: Block, blocks: list[Block], name: str, options: ReadOptions
) -> Reading:
    """Lists such as `saw = [7, 3, 6]`, each with a number for each job."""
    jobs = block.rows[0].width
    table = {}
    for each in blocks:
        cells = each.words or [cell for row in each.rows for cell in row.cells]
        if each.role in (Role.JOBS, Role.NAME, *FOR_EACH_JOB) and len(cells) == jobs:
            table[each.label if each.role in FOR_EACH_JOB else "job"] = cells
            each.is_used = True
    columns = [[row.name, *row.cells] for row in block.rows]
    columns = [[label, *cells] for label, cells in table.items()] + columns
    block.is_used = True
    options = replace(options, transpose=False, layout=None)
    reading = _read(zip(*columns, strict=True), 1, name, options)
    return replace(reading, notes=("read each line as a column of a table", *reading.notes))


def _read(rows: Iterable[Iterable[str]], line: int, name: str, options: ReadOptions) -> Reading:
    """Empty lines above the rows keep the file's line numbers in messages."""
    text = io.StringIO()
    csv.writer(text, delimiter="\t", lineterminator="\n").writerows(
        [cell.strip(' "') for cell in row] for row in rows
    )
    return read_table(read_grid("\n" * (line - 1) + text.getvalue()), name, options)
