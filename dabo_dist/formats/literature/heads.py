"""Finds where each instance of a file starts, and reads the sizes at its head."""

import math
import re
from dataclasses import dataclass, replace
from itertools import takewhile

from dabo_dist.formats.grids.lines import split_cells
from dabo_dist.formats.literature.blocks import Block, Row
from dabo_dist.formats.literature.labels import SECTIONS, SIZES, Role, size_order
from dabo_dist.formats.literature.layouts import FORMS, Matcher, looks_paired
from dabo_dist.formats.literature.sizes import Sizes, fills, sizes_in_text, sizes_in_values
from dabo_dist.formats.reading import Question, ReadOptions

_LEAST_SEED = 10**5
_MOST_FACTORIES = 20
_IF_FACTORIES = {"--layout lines": "if the third number counts lines (factories)"}

_Named = dict[Role | None, int]


@dataclass(frozen=True)
class Head:
    """Bare numbers that may be the sizes: a line of them, or two lines of one each."""

    pieces: list[Block]
    counts: list[int]
    below: list[Block]  # the pieces with numbers that follow

    @classmethod
    def of(cls, numeric: list[Block]) -> "Head | None":
        first, second, *_ = *map(_counts, numeric[:2]), []
        captions = {each.role for each in numeric[0].captions[-1:] if not each.comment}
        if not first or captions & set(SECTIONS):
            return None
        if len(first) == len(second) == 1:
            return cls(numeric[:2], first + second, numeric[2:])
        return cls(numeric[:1], first, numeric[1:])

    @property
    def first(self) -> Block:
        return self.pieces[0]

    @property
    def rows(self) -> list[Row]:
        """Those below it, up to the next section or result, without labelled single values."""
        others = takewhile(lambda b: not (_section_of(b) or b.is_best_order), self.below[1:])
        pieces = [*self.below[:1], *(each for each in others if each.size > 1 or not each.label)]
        return [row for each in pieces for row in each.rows]

    @property
    def order(self) -> list[Role]:
        """What a caption or a remark says that the numbers count."""
        texts = [*(each.text for each in self.first.captions[-1:]), self.first.remark]
        order = next(filter(None, map(size_order, texts)), [])
        return order if len(order) <= len(self.counts) else []

    @property
    def forms(self) -> dict[str, int]:
        """Those whose rows would be as wide as the next one, each with its number of rows."""
        shapes = {form: Matcher(form).shape(*self.counts[:2]) for form in FORMS}
        return {form: h for form, (h, w) in shapes.items() if w == self.below[0].rows[0].width}

    @property
    def fits(self) -> bool:
        """Whether the rows below are a table of these sizes."""
        rows = self.rows
        fitting = {form for form, height in self.forms.items() if height == len(rows)}
        return bool(fitting) and (fitting != {"pairs"} or looks_paired(rows, self.counts[1]))

    @property
    def has_seed(self) -> bool:
        """As Taillard's third number, far above any size."""
        return [count >= _LEAST_SEED for count in self.counts[:3]] == [False, False, True]

    @property
    def has_commas(self) -> bool:
        return "," in self.first.text or ";" in self.first.text

    def answers(self, case: str) -> dict[str, str]:
        return {
            f"--layout {form}": f"if {case} a row is a {'machine' if form == 'machines' else 'job'}"
            for form in self.forms or ["jobs", "machines"]
        }


def _counts(piece: Block) -> list[int]:
    return piece.rows[0].counts if piece.is_bare_row else []


def _section_of(piece: Block) -> Role | None:
    return next((each.role for each in (*piece.captions, piece) if each.role in SECTIONS), None)


def _is_headed(piece: Block, width: int) -> bool:
    """Whether the line above it has a word for each of so many columns."""
    if not piece.above or size_order(piece.above.text):
        return False
    words = split_cells(piece.above.text.replace(",", ";"))
    return len(words) >= width and words[0].lower().rstrip(":") != "instance"


def split_instances(pieces: list[Block]) -> list[list[Block]]:
    """A new instance starts where sizes are stated again after a table of numbers."""
    numeric = [each for each in pieces if each.rows]
    lasts, start = set(), 0
    while start := _next_start(numeric, start):
        lasts.add(numeric[start - 1])
    ends = [at + 1 for at, piece in enumerate(pieces) if piece in lasts]
    return [pieces[start:end] for start, end in zip([0, *ends], [*ends, None], strict=True)]


def _next_start(numeric: list[Block], start: int) -> int:
    """Where the instance after the one at `start` begins, or 0."""
    head, named, cells = None, set(), 0
    for at in range(start, len(numeric)):
        piece = numeric[at]
        if piece.role in SIZES and piece.size == 1:
            if cells and piece.role in named:
                return at
            named.add(piece.role)
        elif head and _heads_another(head, cells, numeric[at - 1], numeric[at : at + 3]):
            return at
        elif not (head or cells or named) and (head := _borne_out(numeric[at : at + 3])):
            cells = 1 - len(head.pieces)  # Its second line is no time, but comes next.
        elif piece.size > 1 or (head and not piece.label):
            cells += piece.size
    return 0


def _borne_out(numeric: list[Block]) -> Head | None:
    """The sizes that these pieces start with, if the very next row fits them."""
    head = Head.of(numeric)
    if not head or len(head.counts) < max(2, head.first.size) or not head.below:
        return None
    after = head.below[0]
    is_in_table = after.size == head.first.size and (head.has_commas or _is_headed(head.first, 2))
    are_times = after.is_bare_row and _section_of(after) in (None, Role.TIMES) and head.forms
    is_job = is_in_table and not head.has_seed
    return head if are_times and min(head.counts[:2]) and not is_job else None


def _heads_another(first: Head, cells: int, before: Block, numeric: list[Block]) -> bool:
    """Whether these are the next sizes, now that `cells` numbers have followed the first."""
    jobs, machines = first.counts[:2]
    head = _borne_out(numeric) if cells >= jobs * machines else None
    if not head or len(head.pieces) != len(first.pieces):
        return False
    if head.first.size not in (1, before.size, head.below[0].size):
        return True
    # Sizes that could be something else must stand right after the last of the times.
    is_usual = len(head.counts) == 2 or head.has_seed
    return is_usual and len(head.counts) == len(first.counts) and fills(first.counts, cells)


def read_sizes(pieces: list[Block], options: ReadOptions) -> Sizes:
    """From the head, labelled values and titles. Marks the pieces that it reads as used."""
    _split_single_line(pieces)
    numeric = [each for each in pieces if each.rows]
    first = next((at for at, piece in enumerate(numeric) if not _is_aside(piece)), 0)
    stated = sizes_in_values(pieces) + sizes_in_text(pieces[: pieces.index(numeric[first])])
    named = {each.role: each.size for each in stated[::-1]}
    sizes, head = Sizes(), Head.of(numeric[first:])
    if head and not _is_counted(head, numeric[:first]) and _gives_sizes(head, named, options):
        _read_head(head, named, sizes)
        _read_third(head, sizes, options)
    sizes.name_all([each for each in stated if not each.piece.comment])
    return sizes


def _is_aside(piece: Block) -> bool:
    """A labelled line that may stand above the sizes: `seed: 7`, or the title `Taillard 20 5`."""
    return bool(piece.label) and (piece.size == 1 or (piece.size < 4 and not piece.marked))


def _split_single_line(pieces: list[Block]) -> None:
    """The sizes and all the times may stand on one line."""
    piece, *others = (each for each in pieces if each.rows)
    cells = [] if others or not piece.is_bare_row else piece.cells
    head = Row.of(piece.line, cells[:2])
    if len(cells) > 6 and head.counts and fills(head.counts, len(cells) - 2):
        pieces.insert(pieces.index(piece), replace(piece, rows=[head]))
        piece.rows, piece.captions = [Row.of(piece.line, cells[2:])], []


def _is_counted(head: Head, asides: list[Block]) -> bool:
    """Whether a title's sizes, or a list with a number for each job, count it among the rows."""
    widths, width = [row.width for row in head.rows], head.first.size
    jobs, listed = len(widths) + 1, sum(each.size for each in head.below) - sum(widths)
    is_told = listed == jobs or [jobs, width] in (each.rows[0].counts for each in asides)
    return is_told and set(widths) == {width} and not (jobs in head.counts[:2] or head.fits)


def _gives_sizes(head: Head, named: _Named, options: ReadOptions) -> bool:
    """Whether these numbers are sizes, and no job."""
    if not head.below:
        return head.first.size == 2 and not (named or head.has_commas or head.first.captions)
    after = head.below[0]
    if len(head.counts) == 1:
        return not named and _counts_jobs(head)
    if len(head.pieces) == 2:
        return any(each.size > 1 for each in head.below) or fills(head.counts, len(head.below))
    if after.size == head.first.size and after.is_bare_row and not _section_of(after):
        return _is_no_job(head, named, options)
    return head.fits or _stands_out(head)


def _counts_jobs(head: Head) -> bool:
    """Among text, a lone number may be anything, so there it must count the rows or columns."""
    after = head.below[0]
    is_bare = not (head.first.captions or after.captions)
    firsts = {row.cells[0] for row in head.rows if row.width == 3}  # A row may be an operation.
    return after.size > 1 and (
        is_bare or head.counts[0] in (len(head.rows), after.size, len(firsts))
    )


def _stands_out(head: Head) -> bool:
    """For a line unlike those below it. With commas, it may be a job that lacks some times."""
    if head.order or head.has_seed or _section_of(head.below[0]):
        return True
    if not head.has_commas:
        return len(head.counts) == 2 or bool(head.forms)
    cells = sum(row.width for row in head.rows)
    return head.first.size == 2 and (bool(head.forms) or fills(head.counts, cells))


def _is_no_job(head: Head, named: _Named, options: ReadOptions) -> bool:
    """For a line as wide as those below it."""
    width = head.first.size
    if named.keys() & set(SIZES):
        return head.fits and set(named.values()) == set(head.counts[:2])
    if options.layout not in (None, "jobs", "machines"):
        return not looks_paired(head.first.rows + head.rows)
    if head.order or head.has_seed:
        return head.fits or width == 2
    is_told = options.columns is not None or options.header is not None
    if is_told or width != len(head.counts) or (head.has_commas and width > 2):
        return False
    return _fits_as_sizes(head, options) if head.fits else width == 2 and _gives_wrong_sizes(head)


def _fits_as_sizes(head: Head, options: ReadOptions) -> bool:
    """Asks, unless it is the usual `n m`."""
    first, width = head.first, len(head.counts)
    is_headed = _is_headed(first, width)
    is_numbered = is_headed and re.fullmatch(r"\w+ [0-9]+", first.captions[-1].text)  # `Week 12`
    if is_headed and not (is_numbered or _is_headed(first, width + 1)):  # Those may be titles.
        return False
    if (is_headed or head.has_commas or width > 2) and not options.tells_layout:
        answers = {"--layout table": "if it is a job", **head.answers("it gives the sizes and")}
        more = _IF_FACTORIES if width == 3 else {}
        raise Question(f"{first} may give the sizes or be a job", answers | more)
    return True


def _gives_wrong_sizes(head: Head) -> bool:
    """For two numbers above more of two. Between commas or tabs, they are a sheet's first job."""
    first = head.first
    is_bare = all(each.is_bare_row and each.size == 2 for each in head.below)
    is_far_off = min(head.counts) > 2 and math.prod(head.counts) > 20 * len(head.below)
    if head.has_commas or _is_headed(first, 2) or (is_bare and ("\t" in first.text or is_far_off)):
        return False
    if is_bare:
        raise Question(
            f"line {first.line} gives {head.counts[0]:,} jobs and {head.counts[1]:,} machines, "
            "which the lines below do not hold",
            {"--layout table": "if every line is a job on two machines"},
        )
    return True


def _read_head(head: Head, named: _Named, sizes: Sizes) -> None:
    order = head.order or [Role.JOBS, Role.MACHINES]
    jobs = named.get(Role.JOBS)
    if jobs in head.counts[:2] and jobs != head.counts[0]:  # A title says that they come second.
        order = [Role.MACHINES, Role.JOBS]
    sizes.head, sizes.named = list(map(_counts, head.pieces)), bool(head.order)
    for role, count in zip(order, head.counts, strict=False):
        sizes.state(role, count, head.first.line)
    for piece in head.pieces:
        piece.is_used = True
        sizes.lines.append(piece.line)


def _read_third(head: Head, sizes: Sizes, options: ReadOptions) -> None:
    """Files of distributed shops have their number of factories on the line after the sizes."""
    piece, rest = head.first, head.first.cells[max(2, len(head.order)) :]
    lone = [each.size == 1 and bool(_counts(each)) for each in head.below[:2]]
    is_apart = len(head.counts) > 1 and lone == [True, False] and head.below[1].size > 1
    if is_apart:
        piece, head = head.below[0], replace(head, below=head.below[1:])
        piece.is_used, rest = True, rest + piece.cells
    count = int(rest[0]) if len(rest) == 1 and Row.of(0, rest).counts else 0
    if count and (options.layout == "lines" or (is_apart and count <= _MOST_FACTORIES)):
        sizes.state(Role.FACTORIES, count, piece.line)
        return
    most = max(_MOST_FACTORIES, head.counts[0]) if is_apart else _MOST_FACTORIES
    if 1 < count <= most and not options.tells_layout:
        answers = _IF_FACTORIES | head.answers("it does not and")
        raise Question(f"{sizes}, and then {count}", answers)
    if rest:
        sizes.notes.append(f"passed over {' '.join(rest)} after the sizes")
