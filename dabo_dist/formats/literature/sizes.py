"""The numbers of jobs and machines: as a file states them, hints at them, or leaves to count."""

from collections import Counter
from dataclasses import dataclass, field
from typing import NamedTuple

from dabo_dist.errors import InputError
from dabo_dist.formats.literature.blocks import Block, is_numbering, line_numbers
from dabo_dist.formats.literature.labels import FOR_EACH_JOB, SIZES, Role, stated_sizes
from dabo_dist.formats.reading import about
from dabo_dist.problem.limits import check_size
from dabo_dist.wording import counted


class Stated(NamedTuple):
    piece: Block
    role: Role | None
    size: int


@dataclass
class Sizes:
    jobs: int | None = None
    machines: int | None = None
    factories: int | None = None
    lines: list[int] = field(default_factory=list)  # of the file, on which they stand
    named: bool = False  # The file says which number is which, where `4 3` leaves it to custom.
    head: list[list[int]] = field(default_factory=list)  # the bare lines that give them, if any
    notes: list[str] = field(default_factory=list)

    def state(self, role: Role | None, count: int, line: int) -> None:
        if role is Role.FACTORIES:
            self.factories = count
            if count != 1:
                self.notes.append(f"read the {count} on line {line} as the number of lines")
            return
        what = "jobs" if role is Role.JOBS else "machines"
        if getattr(self, what) not in (None, count):
            raise InputError(f"{self}, but line {line} gives {counted(count, what[:-1])}")
        setattr(self, what, count)
        self.lines.append(line)
        with about(f"line {line}"):
            check_size(*(1 if each is None else each for each in (self.jobs, self.machines)))

    def name_all(self, stated: list[Stated]) -> None:
        """A title may speak of something else, so it only fills in what is open."""
        counts = {each.role: each.size for each in stated[::-1]}
        stages, machines = counts.get(Role.STAGES), counts.get(Role.MACHINES)
        if stages and machines and stages != machines:
            raise InputError(
                f"the file gives {stages} stages but {machines} machines. For parallel machines, "
                "list them in place of that number: `machines per stage: 2 1 2`"
            )
        for piece, role, count in stated:
            held = self.jobs if role is Role.JOBS else self.machines if role in SIZES else None
            if not piece.is_text or held in (None, count):
                self.state(role, count, piece.line)
                self.named |= role in SIZES
                piece.is_used = not (piece.is_text and self.head)

    def __str__(self) -> str:
        counts = ((self.jobs, "job"), (self.machines, "machine"))
        what = " and ".join(counted(count, noun) for count, noun in counts if count is not None)
        verb = "gives" if len(set(self.lines)) == 1 else "give"
        return f"{line_numbers(self.lines)} {verb} {what}"


def fills(counts: list[int], cells: int) -> bool:
    """Whether so many numbers are the times: alone, in twos or threes, after a row, with setups."""
    jobs, machines = counts[:2]
    extras = (0, jobs * machines, 2 * jobs * machines, jobs, machines, jobs * jobs * machines)
    return min(jobs, machines) > 0 and cells - jobs * machines in extras


def sizes_in_values(pieces: list[Block]) -> list[Stated]:
    """Such as `nbJobs = 4`, but not the `machine: 0` of each record."""
    values = [each for each in pieces if each.role in (*SIZES, Role.FACTORIES) and each.size == 1]
    repeats = Counter(each.label for each in values)
    return [
        Stated(each, each.role, count)
        for each in values
        for count in each.rows[0].counts
        if repeats[each.label] == 1 or each.label[-1] in "sS" or len(each.label) == 1
    ]


def sizes_in_text(pieces: list[Block]) -> list[Stated]:
    texts = (each for each in pieces if not each.rows)
    return [Stated(t, *size) for t in texts for size in stated_sizes(t.text, t.comment).items()]


def take_hints(times: Block, blocks: list[Block], sizes: Sizes, is_told: bool) -> None:
    """A file that states no sizes may hint at them above the times. A hint must fit, or is none.

    It adds no number to the shop, but says which way round the table is.
    """
    above, widths = blocks[: blocks.index(times)], [row.width for row in times.rows]
    shape = sorted((widths.count(widths[0]), widths[0]))
    values = [each for each in above if each.marked and each.size == 1][:2]
    counts = [count for each in values if not each.role for count in each.rows[0].counts]
    comments = {each.role: each for each in sizes_in_text(above[::-1]) if each.role in SIZES}
    hints = sorted(comments.values(), key=lambda each: each.role is not Role.JOBS)
    if sorted(counts) == shape:  # Two values in a language that we do not know.
        hints = list(map(Stated, values, (Role.JOBS, Role.MACHINES), counts))
    counts = [each.size for each in hints]
    is_one = len(counts) == 1 and counts[0] in shape and not is_told
    if is_one or sorted(counts) == shape or (len(counts) == 2 and fills(counts, times.size)):
        for piece, role, count in hints:
            sizes.state(role, count, piece.line)
            piece.is_used = True
        sizes.notes.append(f"took it that {sizes}")


def count_lists(times: Block, blocks: list[Block], sizes: Sizes) -> None:
    """A list of names or of due dates says how many jobs there are."""
    shape = len(times.rows), times.rows[0].width
    for block in blocks:
        count = block.count
        if block is times or block.is_used or count < 2:
            continue
        is_for_jobs = block.role in (*FOR_EACH_JOB, Role.NAME) and (count in shape or shape[0] == 1)
        if (block.role in SIZES and _lists_members(block)) or (is_for_jobs and sizes.jobs is None):
            sizes.state(Role.JOBS if is_for_jobs else block.role, count, block.line)
            sizes.named = True


def _lists_members(block: Block) -> bool:
    is_list = len(block.rows) < 2 or block.size == len(block.rows)
    return is_list and not block.gathered and (bool(block.words) or is_numbering(block.cells))
