"""Settles which layout a block of rows has, reads its times, and says how it was read."""

from collections import Counter
from dataclasses import dataclass, replace
from typing import Any

from dabo_dist.benchmarks import recognise
from dabo_dist.errors import InputError
from dabo_dist.formats.literature.blocks import (
    Block,
    Cell,
    is_numbering,
    is_whole,
    line_numbers,
    placed_cells,
)
from dabo_dist.formats.literature.labels import list_layout, row_layout
from dabo_dist.formats.literature.layouts import (
    FORMS,
    MATCHERS,
    Match,
    are_indexed,
    describe,
    find_matches,
    holds_pairs,
    looks_paired,
    swapped_matches,
)
from dabo_dist.formats.literature.sizes import Sizes
from dabo_dist.formats.reading import JOB_SHOP, Question, ReadOptions
from dabo_dist.formats.values.series import are_most
from dabo_dist.formats.values.times import Times, read_times
from dabo_dist.formats.words.headings import names_machine
from dabo_dist.problem import Instance
from dabo_dist.problem.limits import check_size
from dabo_dist.wording import counted

_NOTES = {
    "jobs": "read each line as a job",
    "machines": "read each line as a machine",
    "pairs": "read each line as a job's pairs of machine and time",
}
_OTHER_WAY = {
    "jobs": " (--transpose reads it as a machine)",
    "machines": " (--layout jobs reads it as a job)",
}
_BY_ROWS = {"--layout jobs": "if a row is a job", "--layout machines": "if a row is a machine"}
_BY_COUNT = {"--layout jobs": "if the times come job by job", "--layout machines": "if they do not"}
_LEADS = {"due": "starts with the due dates", "hybrid": "counts the parallel machines of each step"}
_ADD_SIZES = "add the lines `jobs = ...` and `machines = ...` above it"


@dataclass(frozen=True)
class Table:
    match: Match
    times: Times  # with a row for each job
    job_names: list[str] | None
    machine_names: list[str] | None
    notes: list[str]

    def is_benchmark(self) -> bool:
        lead = [int(text) for text, _, _ in placed_cells(self.match.lead) if is_whole(text)]
        key = "due" if self.match.matcher.lead == "due" else "parallel"
        others: dict[str, Any] = {key: lead} if lead else {}
        try:
            return recognise(Instance(self.times.rows, **others)) is not None
        except InputError:
            return False


def read_table_of_times(block: Block, sizes: Sizes, options: ReadOptions) -> Table:
    given = "machines" if options.transpose else options.layout
    told = given if given in FORMS else _form_by_names(block)
    lead = options.layout if options.layout in _LEADS else None
    counted_sizes, form = _complete(block, sizes, told)
    matches = find_matches(block, counted_sizes, form, lead)
    # These layouts have a row for each job, where another form would fit too.
    matches = matches[:1] if options.layout in (*_LEADS, "lines") else matches
    first = matches[0]
    may_be_turned = not (told or sizes.named or first.lead) and 1 < first.jobs < first.machines
    rivals = list(swapped_matches(block, counted_sizes, MATCHERS if may_be_turned else []))
    is_open = len(matches) > 1 or (not lead and _has_doubtful_lead(first, sizes))
    table = _choose(matches, rivals, is_open, sizes, options)
    hint = _OTHER_WAY.get(first.matcher.form, "") if may_be_turned and table.match is first else ""
    return replace(table, notes=[*_how_read(table.match, block, sizes, hint), *table.notes])


def _how_read(match: Match, block: Block, sizes: Sizes, hint: str) -> list[str]:
    turned = "transposed the matrix as the file does, and then " if block.turned else ""
    notes = [turned + _NOTES[match.matcher.form] + hint]
    if sizes.machines not in (None, match.machines):
        notes.append("the sizes are given as machines, then jobs")
    if match.indexed:
        lines = line_numbers(row.line for row in match.table)
        notes.append(f"the first number on {lines} counts the rows, and is no time")
    return notes


def _form_by_names(block: Block) -> str | None:
    """`M1`, `M2` before the rows make them machines, and above the columns make them jobs."""
    by_rows = {row_layout(row.name) for row in block.rows[:50]}
    headings = block.captions[-1].text.split()[1:] if block.captions else []
    by_columns = set(map(row_layout, headings)) if len(headings) > 1 else set()
    by_columns = {"machines"} if machine_headings(block) else by_columns
    if by_rows == {"machines"} or (by_rows != {"jobs"} and by_columns == {"jobs"}):
        return "machines"
    if by_rows == {"jobs"} or by_columns == {"machines"}:
        form: str | None = "jobs"
    else:
        form = list_layout(block.label) if len(block.rows) > 1 and not block.is_name else None
    return None if form == "jobs" and looks_paired(block.rows) else form


def machine_headings(block: Block) -> list[str]:
    """The words above the rows, if there is one for each column and most name a machine."""
    words = block.above.headings if block.above and not looks_paired(block.rows) else []
    fits = len(words) > 1 and len(words) == block.rows[0].width
    return words if fits and are_most(names_machine, words) else []


def _complete(block: Block, sizes: Sizes, form: str | None) -> tuple[Sizes, str | None]:
    """What the file does not state is counted. The form stays None if it is still open."""
    if sizes.jobs and sizes.machines:
        return sizes, form
    rows = block.rows
    width = Counter(row.width for row in rows).most_common(1)[0][0]
    if odd := next((row for row in rows if row.width != width), None):
        raise InputError(f"{describe(odd)}, but the other rows have {width}")
    if divided := _divide_list(block, sizes):
        return divided, form
    if (form == "jobs" and block.paired) or (form is None and holds_pairs(block)):
        form = "pairs"
    elif form != "pairs" and len(rows) > 2 and not rows[0].name and are_indexed(rows):
        raise InputError(
            f"the first column of {block} counts the rows, so it may hold no times: {_ADD_SIZES}"
        )
    return _count_table(block, sizes, form)


def _divide_list(block: Block, sizes: Sizes) -> Sizes | None:
    """A single list holds all the times, and one size gives the other."""
    row, count = block.rows[0], sizes.jobs or sizes.machines
    is_job = row.name and (row_layout(row.name) or not block.bracketed)
    if len(block.rows) > 1 or is_job or (block.tables and not count):
        return None
    if not count:
        raise InputError(
            f"{block} is one list of {row.width:,} numbers: {_ADD_SIZES}, or give each job a row"
        )
    other, left = divmod(row.width, count)
    if left or other < 2:
        return None
    return replace(sizes, jobs=sizes.jobs or other, machines=sizes.machines or other)


def _count_table(block: Block, sizes: Sizes, form: str | None) -> tuple[Sizes, str | None]:
    """Takes the first form whose sizes agree with the one that is stated."""
    height, width = len(block.rows), block.rows[0].width
    found = f"{counted(height, 'row')} of {width:,} numbers"
    if sizes.head and not form and sizes.jobs == width and width != height:
        raise Question(f"{sizes}, but {found} follow", _BY_ROWS)
    shapes = {"jobs": (height, width), "machines": (width, height), "pairs": (height, width // 2)}
    for each in [form] if form else ["jobs", "machines"]:
        jobs, machines = shapes[each]
        counts_machines = sizes.head and form and sizes.jobs == machines
        if counts_machines or (sizes.jobs in (None, jobs) and sizes.machines in (None, machines)):
            check_size(jobs, machines)
            whole = replace(sizes, jobs=jobs, machines=machines, lines=sizes.lines or [block.line])
            return whole, form if height == width else each
    raise InputError(f"{sizes}, but {block} has {found}")


def _has_doubtful_lead(match: Match, sizes: Sizes) -> bool:
    """A leading row with no label could also hold more times, or number the jobs."""
    if not match.lead or match.wrapped:
        return bool(match.lead)
    lead = match.lead[0]
    if match.matcher.lead == "due":
        return lead.width in (match.table[0].width, match.machines) or is_numbering(lead.cells)
    # The published files have their sizes on a line each, and counts far below the times.
    times = [int(text) for text, _, _ in placed_cells(match.table) if is_whole(text)]
    is_far_below = 2 * sum(map(int, lead.cells)) * match.jobs <= sum(times)
    return not (len(sizes.head) == 2 and is_far_below)


def _choose(
    matches: list[Match], rivals: list[Match], is_open: bool, sizes: Sizes, options: ReadOptions
) -> Table:
    """A published benchmark settles any doubt, and so do Taillard's seed and bounds."""
    tables = [_read(match, sizes, options) for match in matches]
    if is_open or rivals:
        others = (_read(match, sizes, options) for match in rivals)
        if known := next(filter(Table.is_benchmark, [*tables, *others]), None):
            return known
    by_machine = [each for each in tables if each.match.matcher.form == "machines"]
    if by_machine and [len(line) for line in sizes.head] == [5] and not matches[0].lead:
        return by_machine[0]
    are_equal = all(each.times.rows == tables[0].times.rows for each in tables[1:])
    if is_open and (matches[0].lead or not are_equal):
        raise _question(matches, sizes)
    return tables[0]


def _question(matches: list[Match], sizes: Sizes) -> Question:
    if lead := matches[0].lead:
        leads = [each.matcher.lead for each in matches if each.matcher.lead]
        return Question(
            f"{sizes}, but {counted(sum(row.width for row in lead), 'more number')} follow. "
            "Correct the sizes if they are times",
            {f"--layout {each}": f"if line {lead[0].line} {_LEADS[each]}" for each in leads},
        )
    stated = f"{sizes}; " if sizes.lines else ""
    if matches[0].wrapped:
        return Question(f"{stated}the lines fit neither jobs nor machines", _BY_COUNT)
    return Question(f"{stated}the matrix is square, so a row may be a job or a machine", _BY_ROWS)


def _read(match: Match, sizes: Sizes, options: ReadOptions) -> Table:
    cells = [placed_cells([row])[match.indexed :] for row in match.table]
    names, notes = _names(match)
    job_names, machine_names = names, None
    if match.matcher.form == "pairs":
        machine_names = _common_route(sizes, [row[::2] for row in cells])
        cells = [row[1::2] for row in cells]
    elif match.matcher.form == "machines":
        cells = [list(column) for column in zip(*cells, strict=True)]
        job_names, machine_names = None, names
        if names and sorted(names, key=lambda name: (len(name), name)) != names:
            notes.append("jobs visit the machines in the order of the lines")
    times = read_numbers(cells, options)
    return Table(match, times, job_names, machine_names, notes + times.notes)


def _names(match: Match) -> tuple[list[str] | None, list[str]]:
    """Those of the rows, if they tell them apart, and a note if some do not."""
    names = [row.name for row in match.table]
    repeats = len(names) - len(set(names))
    if not all(names) or (repeats and len(set(names)) == 1):
        return None, []
    return names, ["lines that share a name are kept apart"] if repeats else []


def _common_route(sizes: Sizes, rows: list[list[Cell]]) -> list[str] | None:
    """The machines' names, if all jobs visit them in an order other than by number."""
    routes = [[text for text, _, _ in row] for row in rows]
    for row, route in zip(rows, routes, strict=True):
        where = f"line {row[0][1]}"
        if not all(map(is_whole, route)) or max(map(int, route)) > len(route):
            raise InputError(
                (f"{sizes}, but " if sizes.lines else "")
                + f"{where} has twice as many numbers as machines, and they are not pairs of a "
                "machine's number and a time"
            )
        if route != routes[0] or not is_numbering(route):
            raise InputError(
                f"the job on {where} visits the machines in an order of its own: {JOB_SHOP}"
            )
    numbers = list(map(int, routes[0]))
    return None if numbers == sorted(numbers) else [f"M{n + 1 - min(numbers)}" for n in numbers]


def read_numbers(table: list[list[Cell]], options: ReadOptions) -> Times:
    """With the spellings that sheets allow. An error names the line of a bad cell."""

    def place(row: int, column: int) -> str:
        _, line, at = table[row][column]
        return f"line {line}, column {at}"

    texts = [[text for text, _, _ in row] for row in table]
    distinct = {text for row in texts for text in row}
    if all(map(is_whole, distinct)):
        return Times([list(map(int, row)) for row in texts], None, [], None, None)
    decimal = options.decimal or (None if any("," in text for text in distinct) else "point")
    return read_times(texts, place, " ", decimal)
