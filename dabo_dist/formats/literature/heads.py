"""Finds where each instance of a file starts, and reads the sizes at its head."""

from collections import Counter
from dataclasses import replace

from dabo_dist.errors import InputError
from dabo_dist.formats.literature.blocks import Block, Row, quoted, split_cells
from dabo_dist.formats.literature.labels import SECTIONS, SIZES, Role, size_order, stated_sizes
from dabo_dist.formats.literature.layouts import looks_paired
from dabo_dist.formats.literature.sizes import Sizes, unsupported
from dabo_dist.formats.reading import ReadOptions

_LEAST_SEED = 10**5
_MOST_FACTORIES = 20

_Named = dict[Role | None, int]


def split_instances(pieces: list[Block]) -> list[list[Block]]:
    """A new instance starts where sizes are stated again after a table of numbers."""
    numeric = [at for at, piece in enumerate(pieces) if piece.rows]
    starts, cells = [0], 0
    named: set[Role | None] = set()
    head: list[int] = []
    for place, at in enumerate(numeric):
        piece = pieces[at]
        is_size = piece.role in SIZES and piece.size == 1
        counts = _possible_head(pieces, numeric[place : place + 2])
        if counts and head:
            # Sizes as wide as a row beside them must stand right after the last of the times.
            beside = (pieces[numeric[place - 1]].size, pieces[numeric[place + 1]].size)
            is_next = cells in (head[0] * head[1], 2 * head[0] * head[1]) and len(counts) == len(
                head
            )
            is_new = cells >= head[0] * head[1] if len(counts) not in beside else is_next
            is_new = is_new and (beside != (len(counts),) * 2 or _is_usual_head(counts))
        else:
            is_new = is_size and piece.role in named and cells > 0
        if is_new:
            starts.append(numeric[place - 1] + 1)
            named, cells, head = set(), 0, []
        if is_size:
            named.add(piece.role)
        elif counts and not (cells or head or named):
            head = counts
        elif piece.size > 1 or (head and not piece.label):
            cells += piece.size
    return [pieces[start:end] for start, end in zip(starts, [*starts[1:], None], strict=True)]


def _possible_head(pieces: list[Block], places: list[int]) -> list[int]:
    """The numbers of a line that could be sizes, by the line of numbers that follows it."""
    piece, after = pieces[places[0]], pieces[places[-1]]
    counts = piece.rows[0].counts if piece.is_bare_row and after is not piece else []
    if len(counts) < 2 or not min(counts[:2]) or not after.is_bare_row:
        return []
    roles = {each.role for each in pieces[places[0] : places[1]]} - {Role.TIMES}
    above = pieces[places[0] - 1] if places[0] else None
    may_be_job = after.size == piece.size and (_has_commas(piece) or _heads_columns(above, 2))
    if roles & set(SECTIONS) or (may_be_job and not (piece.size > 2 and _is_usual_head(counts))):
        return []
    return counts if after.size in _widths(counts) else []


def _has_commas(piece: Block) -> bool:
    return "," in piece.text or ";" in piece.text


def _widths(counts: list[int]) -> tuple[int, ...]:
    return counts[0], counts[1], 2 * counts[1]


def _is_usual_head(counts: list[int]) -> bool:
    """`n m`, or Taillard's line with a seed."""
    return len(counts) == 2 or counts[2] >= _LEAST_SEED > max(counts[:2])


def find_sizes(pieces: list[Block], is_sheet: bool, options: ReadOptions) -> Sizes:
    """Marks the pieces that it reads as used. `is_sheet`: the file is a .csv or .tsv."""
    first = next((at for at, piece in enumerate(pieces) if piece.rows and not _is_aside(piece)), 0)
    values = [each for each in pieces if each.role in (*SIZES, Role.FACTORIES) and each.size == 1]
    repeats = Counter(each.label for each in values)
    stated = [
        (piece, piece.role, count)
        for piece in values
        for count in piece.rows[0].counts
        # `machine: 0` in each record is no size.
        if repeats[piece.label] == 1 or piece.label.lower().endswith("s") or len(piece.label) == 1
    ]
    has_values = bool(stated)
    texts = (each for each in pieces[:first] if not each.rows)
    stated += [(each, role, count) for each in texts for role, count in stated_sizes(each.text)]
    named = {role: count for _, role, count in stated[::-1]}
    for piece, role, count in stated:
        if role is Role.MACHINES and named.get(Role.STAGES, count) != count:
            raise unsupported(piece, Role.PARALLEL)
    sizes = _read_head(pieces, first, named, is_sheet, options) if pieces else Sizes()
    for piece, role, count in stated:
        try:
            sizes.state(role, count, piece.line)
        except InputError:
            # A title may speak of something else, so it gives way to a value.
            if piece.rows or role is Role.FACTORIES or not (sizes.head or has_values):
                raise
            sizes.notes.append(f"{piece} states other sizes than those that were read")
        sizes.named |= role in SIZES
        piece.is_used = bool(piece.rows) or not sizes.head
    return sizes


def _is_aside(piece: Block) -> bool:
    """A labelled line that may stand above the sizes: `seed: 7`, or the title `Taillard 20 5`."""
    return bool(piece.label) and (piece.size == 1 or (piece.size < 4 and not piece.marked))


def _read_head(
    pieces: list[Block], at: int, named: _Named, is_sheet: bool, options: ReadOptions
) -> Sizes:
    """The sizes in the first line of bare numbers, unless that line is a job."""
    above = next((each for each in pieces[:at][::-1] if not each.is_text or each.label), None)
    piece, sizes = pieces[at], Sizes()
    if not piece.is_bare_row or (above and above.role in SECTIONS) or (is_sheet and at > 0):
        return sizes
    _split_single_line(pieces, at)
    counts, used = piece.rows[0].counts, [piece]
    below = [each for each in pieces[at + 1 :] if each.rows]
    if len(counts) == 1 and below and below[0].is_bare_row and len(below[0].rows[0].counts) == 1:
        used.append(below.pop(0))
        counts = counts + used[1].rows[0].counts
    remarks = [each.text for each in pieces[max(0, at - 1) : at + 2] if not each.rows]
    order = next(filter(None, map(size_order, remarks)), [])
    order = order if len(order) <= len(counts) else []
    if len(used) == 2:
        is_head = any(each.size > 1 for each in below) or _fills(counts, len(below))
    elif len(counts) < 2:
        is_head = bool(counts and below) and below[0].size > 1 and not named
        is_head = is_head and not _heads_columns(above, max(2, below[0].size))
    else:
        is_head = _gives_sizes(pieces[at:], above, bool(order), named, is_sheet, options)
    if not is_head:
        return sizes
    if counts[:2] == [named.get(Role.MACHINES), named.get(Role.JOBS)]:
        order = order or [Role.MACHINES, Role.JOBS]
    sizes.head, sizes.named = counts, bool(order)
    order = order or [Role.JOBS, Role.MACHINES]
    for role, count in zip(order, counts, strict=False):
        sizes.state(role, count, piece.line)
    sizes.lines += [each.line for each in used[1:]]
    if rest := counts[len(order) :]:
        if len(rest) == 1 and 1 < rest[0] <= _MOST_FACTORIES and not _layout_is_given(options):
            raise InputError(
                f"{sizes}, and then {rest[0]}. If that counts factories, the shop is not "
                f"supported; if it does not, give {_fitting_option(counts, below)}"
            )
        sizes.notes.append(f"passed over {' '.join(map(str, rest))} after the sizes")
    if len(counts) > 1 and len(below) > 1 and below[0].is_bare_row and below[1].size > 1:
        used += _read_factories(below[0], sizes)
    for each in used:
        each.is_used = True
    for each in pieces[:at]:  # A title is no caption of the times.
        each.label = "" if each.is_text else each.label
    return sizes


def _split_single_line(pieces: list[Block], at: int) -> None:
    """The sizes and all the times may stand on one line."""
    piece = pieces[at]
    if piece.size > 6 and sum(bool(each.rows) for each in pieces) == 1:
        cells = piece.rows[0].cells
        head = Row(piece.line, " ".join(cells[:2]))
        if head.counts and _fills(head.counts, len(cells) - 2):
            pieces.insert(at + 1, replace(piece, rows=[Row(piece.line, " ".join(cells[2:]))]))
            piece.rows = [head]


def _read_factories(piece: Block, sizes: Sizes) -> list[Block]:
    """Distributed shops have their number of factories on the line after the sizes."""
    if len(counts := piece.rows[0].counts) != 1:
        return []
    if 1 < counts[0] <= max(_MOST_FACTORIES, sizes.jobs or 0):
        where = f"line {piece.line}, with the {counts[0]} after the sizes,"
        raise unsupported(where, Role.FACTORIES)
    sizes.notes.append(f"passed over {counts[0]} after the sizes")
    return [piece]


def _fitting_option(counts: list[int], below: list[Block]) -> str:
    width = next((each.rows[0].width for each in below if each.rows), 0)
    widths = {"jobs": counts[1], "machines": counts[0], "pairs": 2 * counts[1]}
    fitting = [layout for layout in widths if widths[layout] == width] or ["jobs", "machines"]
    return " or ".join(f"--layout {layout}" for layout in fitting)


def _layout_is_given(options: ReadOptions) -> bool:
    return bool(options.layout or options.transpose)


def _heads_columns(above: Block | None, width: int) -> bool:
    if not above or not above.is_text or above.comment or size_order(above.text):
        return False
    words = split_cells(above.text.replace(",", ";"))
    return width <= len(words) and words[0].lower().rstrip(":") != "instance"


def _fills(counts: list[int], cells: int) -> bool:
    """Whether so many numbers are the times, alone, as pairs, or with due dates or setups."""
    jobs, machines = counts[:2]
    extras = (0, jobs * machines, jobs, jobs * jobs * machines)
    return min(jobs, machines) > 0 and cells - jobs * machines in extras


def _gives_sizes(
    pieces: list[Block],
    above: Block | None,
    is_captioned: bool,
    named: _Named,
    is_sheet: bool,
    options: ReadOptions,
) -> bool:
    """Whether the first piece, a line of two to six whole numbers, gives sizes and is no job."""
    head, counts = pieces[0], pieces[0].rows[0].counts
    below: list[Block] = []
    for piece in pieces[1:]:
        if piece.role is Role.TIMES and not below:
            return True
        if below and piece.role in SECTIONS:
            is_sheet = is_sheet and piece.role not in (Role.SETUPS, Role.RELDUE)
            break
        below += [piece] * bool(piece.rows and (not below or piece.size > 1 or not piece.label))
    rows = [row for piece in below for row in piece.rows]
    if not rows:
        is_job = is_sheet or named or "," in head.text or _heads_columns(above, 2)
        return len(counts) == 2 and len(pieces) == 1 and not is_job
    jobs, machines, width = counts[0], counts[1], rows[0].width
    shapes = [
        (jobs, machines),
        (machines, jobs),
    ]
    if looks_paired(rows) or (
        machines == 1 and {"".join(row.cells[:1]) for row in rows} in ({"0"}, {"1"})
    ):
        shapes.append((jobs, 2 * machines))
    fits = (len(rows), width) in shapes
    # Two numbers with a comma between them start many a table of two machines.
    is_sheet = is_sheet or (len(counts) == 2 == width and _has_commas(head))
    if width != len(counts) or not below[0].is_bare_row:
        is_near = bool({width, width - 1} & set(_widths(counts)))
        if is_sheet:
            return fits or (len(counts) == 2 and is_near)
        return fits or is_captioned or _is_usual_head(counts) or width in _widths(counts)
    # The line is as wide as those below it, so it may be a job.
    if named.keys() & set(SIZES):
        return fits and set(named.values()) <= set(counts) and len(named) > 1
    if (is_captioned and (fits or width == 2)) or (fits and width > 2 and _is_usual_head(counts)):
        return True
    is_table = options.columns is not None or options.header is not None
    # More words than columns may be a title as well as headings.
    is_headed, may_be_title = _heads_columns(above, width), _heads_columns(above, width + 2)
    if is_table or (is_headed and not (fits and may_be_title)) or (is_sheet and width > 2):
        return False
    if fits and (is_sheet or is_headed or width > 2) and not _layout_is_given(options):
        raise InputError(
            f"line {head.line} ({quoted(head.text)}) may give the sizes or be a job: give "
            f"--layout table if it is a job, else {_fitting_option(counts, below)}"
            + (". A third size may count factories, which are not supported" if width > 2 else "")
        )
    is_bare = not above and len(below) == len(pieces) - 1 and {row.width for row in rows} == {2}
    if is_bare and not fits and not is_sheet:
        raise InputError(
            f"line {head.line} gives {jobs:,} jobs and {machines:,} machines, which the lines "
            "below do not hold: give --layout table if every line is a job on two machines"
        )
    return fits or (width == 2 and not is_sheet)
