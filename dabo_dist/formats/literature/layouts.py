"""Finds the one way in which a block's rows make a table of times of the stated sizes."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace

from dabo_dist.errors import InputError
from dabo_dist.formats.literature.blocks import Block, Row, is_numbering, quoted
from dabo_dist.formats.literature.labels import Role, row_layout
from dabo_dist.formats.literature.sizes import Sizes, unsupported
from dabo_dist.formats.reading import JOB_SHOP
from dabo_dist.problem.limits import MAX_MACHINES, check_size
from dabo_dist.wording import counted

_LAYOUTS = ("pairs", "jobs", "machines")
_MOST_PARALLEL_MACHINES = 10


@dataclass(frozen=True)
class Fit:
    """One way to read the rows."""

    layout: str
    jobs: int
    machines: int
    rows: list[Row]
    """Those that hold the times."""
    due: list[Row]
    rest: list[Row]
    """What follows the times with no label: setups, or a result."""
    indexed: bool = False
    """Whether each row starts with its own number."""
    wrapped: bool = False

    @property
    def shape(self) -> tuple[int, int]:
        return shape_of(self.layout, self.jobs, self.machines)


def shape_of(layout: str, jobs: int, machines: int) -> tuple[int, int]:
    if layout == "machines":
        return machines, jobs
    return jobs, machines * (2 if layout == "pairs" else 1)


def looks_paired(rows: list[Row]) -> bool:
    """Whether every other cell of the first rows numbers the machines."""
    return all(
        2 < row.width <= 2 * MAX_MACHINES and row.width % 2 == 0 and is_numbering(row.cells[::2])
        for row in rows[:3]
    )


def are_surely_pairs(rows: list[Row]) -> bool:
    """With no sizes to go by, a few small times can look like machines' numbers by chance."""
    return looks_paired(rows) and len(rows) * rows[0].width >= 12


def is_result(row: Row, jobs: int) -> bool:
    """Files often end with the best value and its job order."""
    return row.width == 1 or (row.width == jobs and is_numbering(row.cells))


def complete_sizes(block: Block, sizes: Sizes, layout: str | None) -> tuple[Sizes, str | None]:
    """What the file does not state is counted. The layout is None if it is still open."""
    if sizes.jobs and sizes.machines:
        return sizes, layout
    rows = block.rows
    height, width = len(rows), Counter(row.width for row in rows).most_common(1)[0][0]
    if misfit := next((row for row in rows if row.width != width), None):
        raise InputError(f"{_describe(misfit)}, but the other rows have {width}")
    check_size(height, 1)
    is_job = rows[0].name and (row_layout(rows[0].name) or not block.bracketed)
    is_list, count = height == 1 and not is_job, sizes.jobs or sizes.machines
    if is_list and count and width > count and width % count == 0:
        other = width // count
        return replace(sizes, jobs=sizes.jobs or other, machines=sizes.machines or other), layout
    if is_list and not count and not block.tables:
        raise InputError(
            f"{block} is one list of {width:,} numbers: add the lines `jobs = ...` and "
            "`machines = ...` above it, or give each job a row"
        )
    if (layout in (None, "jobs") and block.paired) or (layout is None and are_surely_pairs(rows)):
        layout = "pairs"
    elif layout != "pairs" and height > 2 and _counts_rows(rows) and not rows[0].name:
        raise InputError(
            f"the first column of {block} counts the rows, so it may hold no times: "
            "add the lines `jobs = ...` and `machines = ...` above it"
        )
    readings = {
        "jobs": (height, width),
        "machines": (width, height),
        "pairs": (height, max(1, width // 2)),
    }
    for each in [layout] if layout in readings else ["jobs", "machines"]:
        jobs, machines = readings[each]
        is_only_count = sizes.head and layout and sizes.jobs == machines
        if sizes.head and not layout and sizes.jobs == width != height:
            raise InputError(
                f"{sizes}, but {height:,} rows of {width:,} numbers follow: correct it, or give "
                "--layout machines if a row is a machine, or --layout jobs if a row is a job"
            )
        if is_only_count or (sizes.jobs in (None, jobs) and sizes.machines in (None, machines)):
            settled = layout or (None if height == width else each)
            lines = sizes.lines or [block.line]
            return replace(sizes, jobs=jobs, machines=machines, lines=lines), settled
    raise InputError(f"{sizes}, but {block} has {counted(height, 'row')} of {width:,} numbers")


def find_fits(block: Block, sizes: Sizes, layout: str | None) -> list[Fit]:
    """Every reading that accounts for all the rows. If there is none, the error says why."""
    jobs, machines, rows = sizes.jobs or 0, sizes.machines or 0, block.rows
    paired = block.paired or (rows[0].width == 2 * machines and looks_paired(rows))
    if layout in _LAYOUTS and not (paired and layout == "jobs"):
        layouts = [layout]
    else:
        layouts = ["pairs"] if paired else list(_LAYOUTS)
    may_have_due = layout == "due" or (bool(sizes.head) and not block.label and not block.marked)
    fits = list(_exact(rows, jobs, machines, layouts, may_have_due))
    if not fits and layout in ("jobs", "machines") and not sizes.named:
        fits = list(_exact(rows, machines, jobs, layouts, may_have_due=False))
    fits = fits or list(_wrapped(rows, jobs, machines, layouts, may_have_due))
    if layout == "due":
        fits = [fit for fit in fits if fit.due][:1]
    fits = [fit for fit in fits if not fit.due] or fits
    plain = [fit for fit in fits if not fit.indexed]
    if not fits:
        raise _why_not(block, sizes, layouts)
    # Rows of 2m numbers that are no pairs can only be machines.
    return [fit for fit in plain if fit.layout != "pairs" or paired] or plain or fits


def _exact(
    rows: list[Row], jobs: int, machines: int, layouts: list[str], may_have_due: bool
) -> Iterator[Fit]:
    """A row of the file for each row of the table."""
    for start in range(1 + (may_have_due and rows[0].width == jobs > 1)):
        for layout in layouts:
            height, width = shape_of(layout, jobs, machines)
            table, rest = rows[start : start + height], rows[start + height :]
            widths = {row.width for row in table}
            indexed = widths == {width + 1} and height > 1 and _counts_rows(table)
            if len(table) < height or not (widths == {width} or indexed):
                continue
            is_setups = sum(row.width for row in rest) == machines * jobs * jobs and jobs > 1
            results = all(is_result(row, jobs) and row.width not in widths for row in rest)
            if (is_setups and rest[0].cells[0] == "0") or (
                len(rest) <= 2 * (min(jobs, machines) > 1) and results
            ):
                yield Fit(layout, jobs, machines, table, rows[:start], rest, indexed)


def _wrapped(
    rows: list[Row], jobs: int, machines: int, layouts: list[str], may_have_due: bool
) -> Iterator[Fit]:
    """Line ends mean nothing, so the numbers are only counted."""
    widths = {row.width for row in rows}
    if widths <= {jobs, machines} - {1} or any(row.name for row in rows):
        return
    count, setups = sum(row.width for row in rows), machines * jobs * jobs
    for layout in layouts:
        height, width = shape_of(layout, jobs, machines)
        # With a line for each job or machine, a line of another length is a fault.
        heights = (height,) if layout == "pairs" or len(layouts) == 1 else (jobs, machines)
        extra = count - height * width
        if len(rows) in heights and len(rows) > 1:
            continue
        if extra == 0:
            yield Fit(layout, jobs, machines, rows, [], [], wrapped=True)
        elif layout == "jobs" and extra == setups and jobs > 1:
            table, rest = _divide(rows, height * width)
            yield Fit(layout, jobs, machines, table, [], rest, wrapped=True)
        elif layout == "jobs" and extra == jobs and may_have_due and len(rows) != jobs + 1:
            due, table = _divide(rows, jobs)
            yield Fit(layout, jobs, machines, table, due, [], wrapped=True)


def _divide(rows: list[Row], count: int) -> tuple[list[Row], list[Row]]:
    """The first `count` cells, and the others."""
    for at, row in enumerate(rows):
        if row.width >= count:
            cells = row.cells
            first, second = (Row(row.line, "; ".join(c)) for c in (cells[:count], cells[count:]))
            return [*rows[:at], first], [*[second] * (row.width > count), *rows[at + 1 :]]
        count -= row.width
    return rows, []


def _counts_rows(rows: list[Row]) -> bool:
    firsts = [row.cells[0].rstrip(".") for row in rows]
    return any(firsts == [str(n + base) for n in range(len(rows))] for base in (0, 1))


def _describe(row: Row) -> str:
    text = quoted(f"{row.name} {row.text[:200]}")
    return f"line {row.line} has {counted(row.width, 'number')} ({text})"


def _may_count_machines(row: Row, stages: int) -> bool:
    counts = {str(count) for count in range(1, _MOST_PARALLEL_MACHINES + 1)}
    return row.width == stages and set(row.cells) <= counts


def _why_not(block: Block, sizes: Sizes, layouts: list[str]) -> InputError:
    jobs, machines, rows = sizes.jobs or 0, sizes.machines or 0, block.rows
    shapes = {layout: shape_of(layout, jobs, machines) for layout in layouts}
    commonest = Counter(row.width for row in rows[: max(jobs, machines)]).most_common(1)[0][0]
    matching = [
        layout
        for width in (commonest, rows[0].width)
        for layout in ("jobs", "machines", "pairs")
        if layout in shapes and shapes[layout][1] == width
    ]
    if not matching:
        wanted = " or ".join(f"{h:,} rows of {w:,}" for h, w in dict.fromkeys(shapes.values()))
        return InputError(f"{sizes}, which need {wanted}, but {_describe(rows[0])}")
    height, width = shapes[matching[0]]
    has_extra_row = len(rows) == height + 1 and rows[-1].width == width and not rows[0].name
    if sizes.head and has_extra_row and _may_count_machines(rows[0], machines):
        error = unsupported(f"line {rows[0].line} ({quoted(rows[0].text)})", Role.PARALLEL)
        return InputError(
            f"{sizes}, but {len(rows):,} rows follow. Either the sizes are wrong, or {error}"
        )
    if misfit := next((row for row in rows[:height] if row.width != width), None):
        found = f"line {misfit.line} has {counted(misfit.width, 'number')}, not {width}"
        return InputError(f"{sizes}, but {found}: {quoted(misfit.text)}")
    if len(rows) < height:
        return InputError(f"{sizes}, but only {len(rows):,} of {height:,} lines follow")
    rest = rows[height:]
    if len(rest) == jobs and machines > 1 and all(is_numbering(row.cells) for row in rest):
        return InputError(f"line {rest[0].line} starts a table of routes: {JOB_SHOP}")
    if not rest:
        return InputError(f"{sizes}, but no row of {jobs:,} due dates stands before the times")
    return InputError(
        f"{sizes}, but more numbers follow them on line {rest[0].line}: correct the sizes, or say "
        "what the numbers are on a line above them, such as `due`, `weights` or `setups`"
    )
