"""Reads one instance from a file's pieces, and accounts for every number that it does not use."""

import re
from dataclasses import replace

from dabo_dist.errors import InputError
from dabo_dist.formats.literature import tables
from dabo_dist.formats.literature.blocks import Block, is_numbering, line_numbers, quoted
from dabo_dist.formats.literature.grouping import group
from dabo_dist.formats.literature.labels import FOR_EACH_JOB, SECTIONS, Role, row_layout, series_of
from dabo_dist.formats.literature.layouts import are_surely_pairs, is_result
from dabo_dist.formats.literature.sections import Sections, check_supported
from dabo_dist.formats.literature.sizes import Sizes
from dabo_dist.formats.literature.times import read_block
from dabo_dist.formats.reading import Reading, ReadOptions
from dabo_dist.problem import Instance

FOR_TABLES = ("columns", "header", "quantity", "family", "blanks")
_MOST_QUOTED = 8
_WORTH_A_NOTE = re.compile(r"(?i)[0-9]|blocking|no.?wait|no.?idle")


def read_shop(
    pieces: list[Block], sizes: Sizes, name: str, is_sheet: bool, options: ReadOptions
) -> Reading | None:
    """None if nothing sets the file apart from a table."""
    blocks = group([each for each in pieces if not (each.is_used and not each.label)], sizes.jobs)
    blocks = [each for each in blocks if not each.is_used or each.is_text]
    candidates = _tables_of_times(blocks, sizes)
    if not candidates and not sizes.head and (columns := tables.record_columns(blocks)):
        return _with_notes(tables.read_records(columns, name, options), blocks, sizes)
    if not candidates and not sizes.lines:
        return None
    if not candidates:
        check_supported(blocks)
        raise InputError(f"{sizes}, but no times follow")
    block = candidates[0]
    sizes = sizes if sizes.lines else _sizes_beside(block, blocks)
    if not sizes.lines and not _is_ours(block, blocks, is_sheet, options):
        return None
    if len(candidates) > 1 and not sizes.head:
        raise InputError(
            f"both {block} and {candidates[1]} may be the times: keep one, or label it `times`"
        )
    check_supported(blocks)
    _count_lists(block, blocks, sizes)
    if reading := _read_as_table(block, blocks, sizes, name, options):
        return _with_notes(reading, blocks, sizes)
    return _read(block, blocks, sizes, name, options)


def _read_as_table(
    block: Block, blocks: list[Block], sizes: Sizes, name: str, options: ReadOptions
) -> Reading | None:
    """Unless sizes vouch for them, names other than `J1` or `M1` may mean anything."""
    names, width = [row.name for row in block.rows], block.rows[0].width
    if not names[0] or sizes.machines or block.paired or are_surely_pairs(block.rows):
        return None
    for other in blocks:
        is_alike = other.size == width > 1 or (series_of(other.label) or "") == series_of(names[0])
        if is_alike and other is not block and other.rows and not other.role and not sizes.jobs:
            raise InputError(f"{other} stands apart from {block}: move it there, or remove it")
    is_plain = len(set(map(series_of, names))) == 1 and (row_layout(names[0]) or names[0].isdigit())
    if is_plain and not tables.heading_of(block, blocks):
        return None
    is_turned = len(names) != width or options.row_is_machine
    if {row.width for row in block.rows} == {sizes.jobs} and is_turned:
        return tables.read_named_columns(block, blocks, name, options)
    if sizes.jobs in (None, len(names)) and not any(
        each.role in SECTIONS and each.rows and each is not block for each in blocks
    ):
        return tables.read_named_rows(block, blocks, name, options)
    return None


def _read(
    block: Block, blocks: list[Block], sizes: Sizes, name: str, options: ReadOptions
) -> Reading:
    for option in options.given:
        if option in FOR_TABLES:
            raise InputError(f"--{option} is for tables: add --layout table if this is one")
    times = read_block(block, sizes, options)
    block.is_used = True
    if rest := times.fit.rest:
        label = "setups" if len(rest) > 2 or rest[0].width > times.fit.jobs else ""
        blocks.append(
            Block(rest[0].line, " ".join(row.text[:200] for row in rest[:2]), label, rest)
        )
    for each in blocks:
        is_stray = each.rows and not (each.label or each.is_used or each.bracketed)
        results = (is_result(row, times.fit.jobs) for row in each.rows)
        if is_stray and (each.line < block.line or not all(results)):
            raise InputError(f"{each} has numbers with no label: remove them, or label them")
    sections = Sections(times, options)
    sections.read(blocks)
    names = {"job_names": times.job_names, "machine_names": times.machine_names}
    arguments = sections.arguments | {key: value for key, value in names.items() if value}
    instance = Instance(times.numbers.rows, name, clock=times.numbers.clock, **arguments)
    return _with_notes(Reading(instance, (*times.notes, *sections.notes)), blocks, sizes)


def _tables_of_times(blocks: list[Block], sizes: Sizes) -> list[Block]:
    """The blocks with the best claim to be the times."""
    cells = (sizes.jobs or 0) * (sizes.machines or 0)
    numeric = [each for each in blocks if each.rows and not each.is_used]
    if not sizes.head:  # One value in each record is a column, not a table.
        numeric = [each for each in numeric if not each.gathered or each.size > len(each.rows)]
    wide = [each for each in numeric if len(each.rows) > 1 and each.size > len(each.rows)]
    unlabelled = [each for each in numeric if each.role is None]
    ranks = (
        [each for each in numeric if each.role is Role.TIMES and (each.size > 1 or cells == 1)],
        [each for each in wide if each.role in (None, Role.JOBS)],
        [each for each in wide if each.role is Role.MACHINES and not _are_routes(each)],
        [each for each in wide if each.role in (*FOR_EACH_JOB, Role.RESULT, Role.NAME)],
        [each for each in unlabelled if each.size == cells],
        [each for each in unlabelled if each.size > 1 or (sizes.head and not each.label)],
    )
    found = next(filter(None, ranks), [])
    fitting = [each for each in found if each.size in (cells, 2 * cells)]
    return fitting if fitting and not sizes.head else found


def _are_routes(block: Block) -> bool:
    return all(is_numbering(row.cells) for row in block.rows)


def _sizes_beside(block: Block, blocks: list[Block]) -> Sizes:
    """Two values in a language that we do not know are the sizes if they count rows and columns."""
    shape = sorted((len(block.rows), block.rows[0].width))
    values = [each for each in blocks[: blocks.index(block)] if each.marked and each.size == 1]
    counts = [count for each in values[:2] for count in each.rows[0].counts]
    if sorted(counts) != shape or any(each.role for each in values[:2]):
        return Sizes()
    for each in values[:2]:
        each.is_used = True
    sizes = Sizes(counts[0], counts[1], [each.line for each in values[:2]])
    sizes.notes.append(f"took it that {sizes}")
    return sizes


def _count_lists(times: Block, blocks: list[Block], sizes: Sizes) -> None:
    """A list of names or of due dates says how many jobs there are."""
    for block in blocks:
        count = len(block.words) or block.size
        if block is times or block.is_used or count < 2:
            continue
        fits = count in (len(times.rows), times.rows[0].width) or len(times.rows) == 1
        is_list = len(block.rows) < 2 or block.size == len(block.rows)
        if block.role in (Role.JOBS, Role.MACHINES) and is_list and not block.gathered:
            if block.words or is_numbering([cell for row in block.rows for cell in row.cells]):
                sizes.state(block.role, count, block.line)
                sizes.named = True
        elif block.role in (*FOR_EACH_JOB, Role.NAME) and sizes.jobs is None and fits:
            sizes.state(Role.JOBS, count, block.line)
            sizes.named = True


def _is_ours(block: Block, blocks: list[Block], is_sheet: bool, options: ReadOptions) -> bool:
    """With no sizes stated, it takes brackets, `name:` rows, labelled sections or pairs."""
    if block.marked:  # But not `PO:17,7,2`, where each name starts alike.
        return not (block.gathered and re.search(r":[0-9]", block.text))
    if block.captioned and block.rows[0].name and len(block.rows) > 1:
        return True
    first = re.match(r"[^\t,;]*[^\s,;] +[0-9.]+[,;]", block.text)
    if first and len({row.name for row in block.rows}) == len(block.rows) > 1:
        # In `J1 7, 2, 5`, commas alone would make the 7 a part of the name.
        if all(series_of(row.name) for row in block.rows) or (options.given and not is_sheet):
            return True
        if not is_sheet:
            raise InputError(
                f"in {quoted(first[0][:-1])} on line {block.line}, the number may be a time or "
                "a part of the name: give --layout jobs if it is a time, else --layout table"
            )
    sections = (each for each in blocks if each.rows and each is not block)
    if any(each.role in SECTIONS and (each.marked or each.captioned) for each in sections):
        return True
    return are_surely_pairs(block.rows) and options.layout in (None, "pairs") and not is_sheet


def _with_notes(reading: Reading, blocks: list[Block], sizes: Sizes) -> Reading:
    """Names all that has a digit in it and was not used."""
    unused = [each for each in blocks if not each.is_used]
    numbers = [each for each in unused if each.rows]
    notes = [f"left out {each}{_advice(each, reading)}" for each in numbers[:_MOST_QUOTED]]
    if rest := numbers[_MOST_QUOTED:]:
        notes.append(f"also left out {line_numbers(n for each in rest for n in each.lines)}")
    texts = [each for each in unused if not each.rows and _WORTH_A_NOTE.search(each.text)]
    if len(texts) > _MOST_QUOTED // 2:
        notes.append(f"passed over the text on {line_numbers(each.line for each in texts)}")
    else:
        notes += [f"passed over the text on {each}" for each in texts]
    return replace(reading, notes=(*reading.notes, *sizes.notes, *notes))


def _advice(block: Block, reading: Reading) -> str:
    if block.role is None and block.label and block.size == reading.instance.jobs > 1:
        return f": --due, --weight or --release reads it by its label, {quoted(block.label)}"
    return ""
