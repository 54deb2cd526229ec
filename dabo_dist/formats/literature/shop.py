"""Reads one instance from a file's pieces: which block holds the times, and who reads it."""

import re

from dabo_dist.errors import InputError
from dabo_dist.formats.literature import tables
from dabo_dist.formats.literature.blocks import Block, is_numbering, quoted, split_cells
from dabo_dist.formats.literature.grouping import group
from dabo_dist.formats.literature.labels import FOR_EACH_JOB, SECTIONS, Role, row_layout, series_of
from dabo_dist.formats.literature.layouts import are_surely_pairs, is_result, looks_paired
from dabo_dist.formats.literature.notes import preview, with_notes
from dabo_dist.formats.literature.sections import Sections, check_supported
from dabo_dist.formats.literature.sizes import Sizes
from dabo_dist.formats.literature.times import read_block
from dabo_dist.formats.reading import Reading, ReadOptions, seems_turned
from dabo_dist.formats.words.captions import says_rows_are_machines
from dabo_dist.problem import Instance

_HEADERS = ("columns", "header", "headers", "fields")


def read_shop(
    pieces: list[Block], sizes: Sizes, name: str, is_sheet: bool, options: ReadOptions
) -> Reading | None:
    """None if nothing sets the file apart from a table."""
    blocks = group([each for each in pieces if not (each.is_used and not each.label)], sizes.jobs)
    blocks = [each for each in blocks if not each.is_used or each.is_text]
    candidates = _tables_of_times(blocks, sizes)
    if not candidates and not sizes.head and (columns := tables.record_columns(blocks)):
        return with_notes(tables.read_records(columns, name, options), blocks, sizes)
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
    _check_form(block, blocks, sizes)
    if block.gathered:
        _label_records(block, blocks, sizes)
    else:
        _count_lists(block, blocks, sizes)
    if reading := _read_as_table(block, blocks, sizes, name, options):
        return with_notes(reading, blocks, sizes)
    return _read(block, blocks, sizes, name, options)


def _for_tables(options: ReadOptions) -> list[str]:
    names = ("columns", "header", "quantity", "family", "blanks", "skip")
    return [name for name in names if name in options.given]


def _check_form(block: Block, blocks: list[Block], sizes: Sizes) -> None:
    first = block.rows[0]
    if block.tables > 1:
        raise InputError(f"{block} holds {block.tables:,} tables: keep one instance in the file")
    parts = [len(split_cells(part)) for part in re.split("[;|]", first.text[:1000], maxsplit=3)]
    is_grouped = sum(map(bool, parts)) > 1 and max(parts[:3]) > 1
    if is_grouped and not sizes.machines and not looks_paired(block.rows):
        raise InputError(
            f"line {first.line} ({quoted(first.text)}) separates its numbers in two ways, so some "
            "may be no times: give each job a line with only its times"
        )
    for other in blocks:
        is_bare = other.bracketed and other.rows and not re.search(r"\w", other.label)
        if is_bare and other is not block and other.rows[0].width == first.width:
            raise InputError(f"{other} stands apart from {block}: move it there, or remove it")
    if re.search(r"[0-9]\D+[0-9]+\)?$|\s[(\[]\D*[0-9]", first.name) and " " in first.name:
        sizes.notes.append(f"names such as {quoted(first.name)} hold numbers that are no times")


def _read_as_table(
    block: Block, blocks: list[Block], sizes: Sizes, name: str, options: ReadOptions
) -> Reading | None:
    """Unless sizes vouch for them, names other than `J1` or `M1` may mean anything."""
    names, width = [row.name for row in block.rows], block.rows[0].width
    for header in blocks:  # As data frames are saved: `{"columns": [...], "data": [...]}`.
        if header.label.lower() in _HEADERS and len(header.words) == width + bool(names[0]):
            header.is_used = True
            return tables.read_headed_rows(block, header.words, name, options)
    if not (options.layout or options.transpose) and tables.lists_operations(block, sizes):
        return tables.read_headed_rows(block, ["job", "machine", "time"], name, options)
    if not names[0] or len(names) == 1 or sizes.machines:
        return None
    if block.paired or are_surely_pairs(block.rows):
        return None
    for other in blocks:
        is_alike = other.size == width > 1 or (series_of(other.label) or "") == series_of(names[0])
        if is_alike and other is not block and other.rows and not other.role and not sizes.jobs:
            raise InputError(f"{other} stands apart from {block}: move it there, or remove it")
    is_plain = len(set(map(series_of, names))) == 1 and (row_layout(names[0]) or names[0].isdigit())
    if is_plain and not (_for_tables(options) or tables.heading_of(block, blocks)):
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
    if given := _for_tables(options):
        raise InputError(
            f"--{given[0]} is for tables, and this file is read by its layout: drop it"
        )
    times = read_block(block, sizes, options)
    block.is_used = True
    if times.fit.layout == "jobs" and not (sizes.lines or options.layout or block.turned):
        _check_remarks(block, blocks)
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
    notes = (*times.notes, *sections.notes)
    reading = Reading(instance, notes, unit=times.numbers.unit, preview=preview(instance))
    return with_notes(reading, blocks, sizes)


def _check_remarks(block: Block, blocks: list[Block]) -> None:
    """Comments may say that rows are machines: once above them, or `# machine 1` beside each."""
    texts = [each for each in blocks if each.is_text and each.line <= block.lines[-1]]
    numbered = [each for each in texts if row_layout(each.text) == "machines"]
    said = [each for each in texts[:50] if says_rows_are_machines(each.text)]
    if not block.rows[0].name and (said or len(numbered) == len(block.rows)):
        raise seems_turned(f"{(said or numbered)[0]} speaks of machines")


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


def _label_records(times: Block, blocks: list[Block], sizes: Sizes) -> None:
    """A record is a job, unless the list that it stands in, or the sizes, say otherwise."""
    above = [each for each in blocks[: blocks.index(times)] if each.is_text]
    lists = [each.label for each in [*above, times] if each.role in (Role.JOBS, Role.MACHINES)]
    if lists or not sizes.lines:
        times.label = lists[-1] if lists else "jobs"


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
        return block.bracketed or not (
            block.gathered and block.rows[0].text[:1].isdigit() and not block.role
        )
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
    if _for_tables(options):
        return False
    sections = (each for each in blocks if each.rows and each is not block)
    if any(each.role in SECTIONS and (each.marked or each.captioned) for each in sections):
        return True
    return are_surely_pairs(block.rows) and options.layout in (None, "pairs") and not is_sheet
