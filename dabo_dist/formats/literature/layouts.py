"""The layouts of the literature, as matchers: each accounts for every row, or declines."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

from dabo_dist.errors import InputError
from dabo_dist.formats.literature.blocks import (
    Block,
    Row,
    counts_up,
    is_numbering,
    quoted,
    refolded,
)
from dabo_dist.formats.literature.sizes import Sizes
from dabo_dist.formats.reading import JOB_SHOP
from dabo_dist.problem.limits import MAX_MACHINES
from dabo_dist.wording import counted

FORMS = ("jobs", "machines", "pairs")
_USUAL_COUNTS = {str(count) for count in range(1, 11)}  # of parallel machines


@dataclass(frozen=True)
class Matcher:
    """A table of times in one of FORMS, after a leading row if `lead` names one.

    Tables of setups, or the best value and its order, may follow the times.
    """

    form: str
    lead: str | None = None  # "due" has a date for each job, "hybrid" a count for each step

    def shape(self, jobs: int, machines: int) -> tuple[int, int]:
        if self.form == "machines":
            return machines, jobs
        return jobs, machines * (2 if self.form == "pairs" else 1)

    def lead_width(self, jobs: int, machines: int) -> int:
        return {None: 0, "due": jobs, "hybrid": machines}[self.lead]

    def by_lines(self, rows: list[Row], jobs: int, machines: int) -> "Match | None":
        """A line of the file for each row of the table, which may start with its own number."""
        height, width = self.shape(jobs, machines)
        start = bool(self.lead)
        lead, table, rest = rows[:start], rows[start : start + height], rows[start + height :]
        if len(table) < height or (lead and lead[0].width != self.lead_width(jobs, machines)):
            return None
        widths = {row.width for row in table}
        indexed = widths == {width + 1} and height > 1 and are_indexed(table)
        if widths != {width} and not indexed:
            return None
        if _are_setups(rest, jobs, machines, width) or _are_results(rest, jobs, machines, widths):
            return Match(self, jobs, machines, lead, table, rest, indexed=indexed)
        return None

    def by_count(self, rows: list[Row], jobs: int, machines: int) -> "Match | None":
        """Line ends mean nothing, so the numbers are only counted."""
        height, width = self.shape(jobs, machines)
        start = self.lead_width(jobs, machines)
        extra = sum(row.width for row in rows) - start - height * width
        if extra not in (0, machines * jobs * jobs) or (self.form != "jobs" and (start or extra)):
            return None
        lead, others = _divide(rows, start)
        table, rest = _divide(others, height * width)
        are_machines = jobs not in (1, machines) and all(row.width == jobs for row in table)
        if are_machines or (rest and not _are_setups(rest, jobs, machines, jobs)):
            return None
        return Match(self, jobs, machines, lead, refolded(table, width), rest, wrapped=True)


MATCHERS = [Matcher(form, lead) for lead in (None, "due", "hybrid") for form in FORMS]


@dataclass(frozen=True)
class Match:
    matcher: Matcher
    jobs: int
    machines: int
    lead: list[Row]
    table: list[Row]
    rest: list[Row]
    indexed: bool = False
    wrapped: bool = False

    @property
    def has_usual_lead(self) -> bool:
        """Unless the user says so, only small whole numbers count machines."""
        counts = {cell for row in self.lead for cell in row.cells}
        return self.matcher.lead != "hybrid" or counts <= _USUAL_COUNTS

    def others(self) -> list[Block]:
        """What stands before and after the times, as if it had its label."""
        is_setups = not all(is_result(row, self.jobs) for row in self.rest) or len(self.rest) > 2
        parts = (
            ("due" if self.matcher.lead == "due" else "parallel", self.lead),
            ("setups" if is_setups else "", self.rest),
        )
        return [
            Block(rows[0].line, " ".join(row.text[:200] for row in rows[:2]), label, rows)
            for label, rows in parts
            if rows
        ]


def find_matches(block: Block, sizes: Sizes, form: str | None, lead: str | None) -> list[Match]:
    """Every reading with the form and the lead that are known. Without one, the error says why."""
    jobs, machines, rows = sizes.jobs or 0, sizes.machines or 0, block.rows
    matchers = _matchers(block, sizes, form, lead)
    counting = (each for each in matchers if _may_be_wrapped(rows, each, sizes, bool(form)))
    for attempt in (
        (each.by_lines(rows, jobs, machines) for each in matchers),
        swapped_matches(block, sizes, matchers if form and not sizes.named else []),
        (each.by_count(rows, jobs, machines) for each in counting),
    ):
        if matches := [each for each in attempt if each and (lead or each.has_usual_lead)]:
            return _simplest(matches)
    raise _why_not(block, sizes, matchers)


def _matchers(block: Block, sizes: Sizes, form: str | None, lead: str | None) -> list[Matcher]:
    """Those that are still open. Only bare rows under bare sizes may start with a leading row."""
    is_double = block.rows[0].width == 2 * (sizes.machines or 0)
    if form in (None, "jobs") and (block.paired or (is_double and looks_paired(block.rows))):
        form = "pairs"
    any_lead = lead is None and sizes.head and not block.label and not block.marked
    return [m for m in MATCHERS if form in (None, m.form) and (any_lead or m.lead == lead)]


def swapped_matches(block: Block, sizes: Sizes, matchers: list[Matcher]) -> Iterator[Match]:
    """For a file that gives the machines first, and then the jobs."""
    plain = (each for each in matchers if each.form != "pairs" and not each.lead)
    found = (each.by_lines(block.rows, sizes.machines or 0, sizes.jobs or 0) for each in plain)
    return filter(None, found)


def _simplest(matches: list[Match]) -> list[Match]:
    """Prefers no leading row, then no index, then rows of 2m numbers as machines if no pairs."""

    def cost(match: Match) -> tuple[bool, bool, bool]:
        is_unlike = (match.matcher.form == "pairs") != looks_paired(match.table, match.machines)
        return bool(match.lead), match.indexed, is_unlike

    least = min(map(cost, matches))
    return [each for each in matches if cost(each) == least]


def _may_be_wrapped(rows: list[Row], matcher: Matcher, sizes: Sizes, is_told: bool) -> bool:
    """Not with a line for each job or machine: there, a line of another length is a fault."""
    counts = {sizes.jobs, sizes.machines} - {1}
    if {row.width for row in rows} <= counts or any(row.name for row in rows):
        return False
    if is_told or matcher.form == "pairs":
        counts = {sizes.machines if matcher.form == "machines" else sizes.jobs} - {1}
    return not counts & {len(rows), len(rows) - bool(matcher.lead)}


def _divide(rows: list[Row], count: int) -> tuple[list[Row], list[Row]]:
    """The first `count` cells, and the others."""
    for at, row in enumerate(rows):
        if count == 0:
            return rows[:at], rows[at:]
        if count < row.width:
            first, second = Row.of(row.line, row.cells[:count]), Row.of(row.line, row.cells[count:])
            return [*rows[:at], first], [second, *rows[at + 1 :]]
        count -= row.width
    return rows, []


def looks_paired(rows: list[Row], machines: int | None = None) -> bool:
    """Whether every other cell of the first rows numbers the machines."""
    if machines == 1:
        return {tuple(row.cells[::2]) for row in rows} in ({("0",)}, {("1",)})
    return all(
        2 < row.width <= 2 * MAX_MACHINES and row.width % 2 == 0 and is_numbering(row.cells[::2])
        for row in rows[:3]
    )


def are_indexed(rows: list[Row]) -> bool:
    return counts_up(["".join(row.cells[:1]).rstrip(".") for row in rows])


def holds_pairs(block: Block) -> bool:
    """With no sizes to go by, a few small times can look like machines' numbers by chance."""
    rows = block.rows
    return block.paired or (looks_paired(rows) and len(rows) * rows[0].width >= 12)


def is_result(row: Row, jobs: int) -> bool:
    """Files often end with the best value and its job order."""
    return row.width == 1 or (row.width == jobs and is_numbering(row.cells))


def _are_results(rows: list[Row], jobs: int, machines: int, widths: set[int]) -> bool:
    most = 2 if min(jobs, machines) > 1 else 0
    return len(rows) <= most and all(is_result(r, jobs) and r.width not in widths for r in rows)


def _are_setups(rows: list[Row], jobs: int, machines: int, width: int) -> bool:
    """Rows as wide as the times could be more times, unless they start with a diagonal's 0."""
    if jobs < 2 or sum(row.width for row in rows) != machines * jobs * jobs:
        return False
    return rows[0].cells[:1] == ["0"] or (jobs != width and {row.width for row in rows} == {jobs})


def describe(row: Row) -> str:
    text = quoted(f"{row.name} {row.text[:200]}")
    return f"line {row.line} has {counted(row.width, 'number')} ({text})"


def _why_not(block: Block, sizes: Sizes, matchers: list[Matcher]) -> InputError:
    """Says how the rows miss the shape that is nearest to them."""
    jobs, machines, lead = sizes.jobs or 0, sizes.machines or 0, matchers[0].lead
    shapes = [each.shape(jobs, machines) for each in matchers]
    rows = block.rows
    if lead:
        what = "due dates" if lead == "due" else "counts of parallel machines"
        count = matchers[0].lead_width(jobs, machines)
        return InputError(f"{sizes}, but no row of {count:,} {what} and then the times follow")
    commonest = Counter(row.width for row in rows[: max(jobs, machines)]).most_common(1)[0][0]
    near = [shape for width in (commonest, rows[0].width) for shape in shapes if shape[1] == width]
    if near:
        return InputError(_misfit(rows, sizes, *near[0]))
    wanted = " or ".join(f"{h:,} rows of {w:,}" for h, w in dict.fromkeys(shapes))
    return InputError(
        f"{sizes}, which need {wanted}, but {describe(rows[0])}: keep the times together, and put "
        "any other list under a label such as `due` or `weights`"
    )


def _misfit(rows: list[Row], sizes: Sizes, height: int, width: int) -> str:
    if odd := next((row for row in rows[:height] if row.width != width), None):
        found = f"line {odd.line} has {counted(odd.width, 'number')}, not {width}"
        return f"{sizes}, but {found}: {quoted(odd.text)}"
    if len(rows) < height:
        return f"{sizes}, but only {len(rows):,} of {height:,} lines follow"
    rest = rows[height:]
    if len(rest) == sizes.jobs and sizes.machines != 1 and all(is_numbering(r.cells) for r in rest):
        return f"line {rest[0].line} starts a table of routes: {JOB_SHOP}"
    return (
        f"{sizes}, but more numbers follow them on line {rest[0].line}: correct the sizes, or say "
        "what the numbers are on a line above them, such as `due`, `weights` or `setups`"
    )
