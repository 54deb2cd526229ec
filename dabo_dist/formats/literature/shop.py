"""Reads one instance from a file's pieces: which block holds the times, and who reads it."""

import re
from enum import IntEnum

from dabo_dist.errors import InputError
from dabo_dist.formats.grids.lines import split_cells
from dabo_dist.formats.literature import tables
from dabo_dist.formats.literature.blocks import Block, is_numbering, quoted
from dabo_dist.formats.literature.grouping import group
from dabo_dist.formats.literature.labels import (
    FOR_EACH_JOB,
    SECTIONS,
    SIZES,
    Role,
    row_layout,
    series_of,
)
from dabo_dist.formats.literature.layouts import holds_pairs, is_result, looks_paired
from dabo_dist.formats.literature.notes import left_out, preview
from dabo_dist.formats.literature.sections import (
    Sections,
    refuse_other_shops,
    with_parallel_machines,
)
from dabo_dist.formats.literature.sizes import Sizes, count_lists, take_hints
from dabo_dist.formats.literature.times import machine_headings, read_table_of_times
from dabo_dist.formats.reading import Question, Reading, ReadOptions, seems_turned
from dabo_dist.formats.values.series import steps_in
from dabo_dist.formats.words.captions import says_rows_are_machines, unit_of_times
from dabo_dist.problem import Instance

_MAYBE_MISNAMED = (*FOR_EACH_JOB, Role.RESULT, Role.NAME)
_NAME_THEN_NUMBER = re.compile(r"[^\t,;]*[^\s,;] +[0-9.]+(?=[,;])")


class _Claim(IntEnum):
    """Why a block may be the times, from the weakest reason to the strongest."""

    NONE = 0
    SOME_NUMBERS = 1
    A_NUMBER_FOR_EACH_OPERATION = 2
    A_TABLE_WITH_THE_LABEL_OF_A_LIST = 3  # Such as `d`, which may also stand for durations.
    A_TABLE_OF_MACHINES = 4
    A_TABLE = 5
    THE_LABEL = 6


def read_shop(pieces: list[Block], sizes: Sizes, name: str, options: ReadOptions) -> Reading | None:
    """None if nothing sets the file apart from a table."""
    blocks = group([each for each in pieces if each.label or not each.is_used], sizes.jobs)
    blocks = [each for each in blocks if each.is_text or not each.is_used]
    if any(each.role is Role.STAGES and each.size < 2 for each in pieces):
        for each in filter(_counts_machines, blocks):
            each.label = "parallel"
    if not (reading := _read_blocks(blocks, sizes, name, options)):
        return None
    reading = with_parallel_machines(reading, blocks)
    return reading.noting(*left_out(blocks, reading.instance))


def _counts_machines(block: Block) -> bool:
    """Beside `stages`, a list `machines` says how many each stage has."""
    is_list = len(block.rows) in (1, block.size)
    return block.role is Role.MACHINES and is_list and block.cells[:1] not in ([], ["0"])


def _read_blocks(
    blocks: list[Block], sizes: Sizes, name: str, options: ReadOptions
) -> Reading | None:
    if not (candidates := _tables_of_times(blocks, sizes)):
        if not sizes.head and (columns := tables.record_columns(blocks)):
            return tables.read_records(columns, name, options)
        if sizes.lines:
            raise InputError(f"{sizes}, but no times follow")
        return None
    block, *others = candidates
    if not sizes.lines:
        take_hints(block, blocks, sizes, is_told=options.tells_layout)
    if not sizes.lines and not _is_no_sheet(block, blocks, options):
        return None
    if others and not sizes.head:
        raise InputError(
            f"both {block} and {others[0]} may be the times: keep one, or label it `times`"
        )
    refuse_other_shops(blocks)
    _ask_if_ids(block, sizes, options)
    _check_form(block, blocks, sizes)
    (_label_records if block.gathered else count_lists)(block, blocks, sizes)
    reading = tables.read_as_table(block, blocks, sizes, name, options)
    return reading or _read_by_layout(block, blocks, sizes, name, options)


def _tables_of_times(blocks: list[Block], sizes: Sizes) -> list[Block]:
    """The blocks with the best claim to be the times."""
    cells = (sizes.jobs or 0) * (sizes.machines or 0)
    claims = {each: _claim(each, sizes, cells) for each in blocks if each.rows and not each.is_used}
    best = max([_Claim.SOME_NUMBERS, *claims.values()])
    found = [each for each, claim in claims.items() if claim == best]
    fitting = [each for each in found if each.size in (cells, 2 * cells)]
    return fitting if fitting and not sizes.head else found


def _claim(block: Block, sizes: Sizes, cells: int) -> _Claim:
    size, role = block.size, block.role
    if block.gathered and size <= len(block.rows) and not sizes.head:
        return _Claim.NONE  # One value in each record is a column.
    if role is Role.TIMES and (size > 1 or cells == 1):
        return _Claim.THE_LABEL
    if 1 < len(block.rows) < size:
        return _claim_of_table(block)
    if role is None and size == cells:
        return _Claim.A_NUMBER_FOR_EACH_OPERATION
    are_several = size > 1 or (sizes.head and not block.label)
    return _Claim.SOME_NUMBERS if role is None and are_several else _Claim.NONE


def _claim_of_table(block: Block) -> _Claim:
    if block.role in (None, Role.JOBS):
        return _Claim.A_TABLE
    if block.role is Role.MACHINES and not all(is_numbering(row.cells) for row in block.rows):
        return _Claim.A_TABLE_OF_MACHINES
    return _Claim.A_TABLE_WITH_THE_LABEL_OF_A_LIST if block.role in _MAYBE_MISNAMED else _Claim.NONE


def _is_no_sheet(block: Block, blocks: list[Block], options: ReadOptions) -> bool:
    """With no sizes stated, it takes brackets, `name:` rows, labelled sections or pairs."""
    if block.marked:
        return block.bracketed or not (block.gathered and _names_start_alike(block, options))
    has_names_above = block.captioned and block.rows[0].name and len(block.rows) > 1
    if has_names_above or _ends_names_with_space(block, options):
        return True
    if tables.table_options(options):
        return False
    labelled = (b for b in blocks if b.rows and b is not block and (b.marked or b.captioned))
    has_sections = any(each.role in (*SECTIONS, *SIZES) for each in labelled)
    return has_sections or (holds_pairs(block) and options.layout in (None, "pairs"))


def _names_start_alike(block: Block, options: ReadOptions) -> bool:
    """As in `PO:17,7,2`, or in `PO: 7229,7,2` above `PO: 7230,3,8`."""
    ends_cell = re.match(r" [0-9]+[\t,;][0-9]", block.rows[0].text) and not options.tells_layout
    is_id = ends_cell and steps_in(tables.leading_ids(block)) == {1}
    return not block.role and (is_id or block.rows[0].text[:1].isdigit())


def _ends_names_with_space(block: Block, options: ReadOptions) -> bool:
    """In `J1 7, 2, 5`, commas alone would make the 7 a part of the name."""
    first, rows = _NAME_THEN_NUMBER.match(block.text), block.rows
    if not first or len({row.name for row in rows}) < max(2, len(rows)):
        return False
    if all(series_of(row.name) for row in rows):
        return True
    is_typed = block.text[first.end() + 1 :].startswith(" ") and len({r.width for r in rows}) == 1
    if not is_typed or tables.table_options(options):
        return False
    if options.tells_layout:
        return True
    raise _time_or_name(block, first[0])


def _check_form(block: Block, blocks: list[Block], sizes: Sizes) -> None:
    first = block.rows[0]
    if block.tables > 1:
        raise InputError(f"{block} holds {block.tables:,} tables: keep one instance in the file")
    if _has_two_separators(first.text) and not sizes.machines and not looks_paired(block.rows):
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


def _ask_if_ids(block: Block, sizes: Sizes, options: ReadOptions) -> None:
    """In `Order: 101, 7, 2` and `Order: 107, 3, 8`, the first numbers may be names."""
    is_open = not (block.bracketed or sizes.machines or options.tells_layout)
    if block.gathered and is_open and tables.leading_ids(block, factor=1):
        raise _time_or_name(block, f"{block.label}: {block.rows[0].cells[0]}")


def _time_or_name(block: Block, start: str) -> Question:
    return Question(
        f"in {quoted(start)} on line {block.line}, the number may be a time or part of a name",
        {"--layout jobs": "if it is a time", "--layout table": "if it is not"},
    )


def _has_two_separators(text: str) -> bool:
    parts = [len(split_cells(part)) for part in re.split("[;|]", text[:1000], maxsplit=3)]
    return sum(map(bool, parts)) > 1 and max(parts[:3]) > 1


def _label_records(times: Block, blocks: list[Block], sizes: Sizes) -> None:
    """A record is a job, unless the list that it stands in, or the sizes, say otherwise."""
    above = [each for each in blocks[: blocks.index(times)] if each.is_text]
    lists = [each.label for each in [*above, times] if each.role in (Role.JOBS, Role.MACHINES)]
    if lists or not sizes.lines:
        times.label = lists[-1] if lists else "jobs"


def _read_by_layout(
    block: Block, blocks: list[Block], sizes: Sizes, name: str, options: ReadOptions
) -> Reading:
    if given := tables.table_options(options):
        raise InputError(
            f"--{given[0]} is for tables, and this file is read by its layout: drop it"
        )
    table = read_table_of_times(block, sizes, options)
    block.is_used, match = True, table.match
    texts = [each for each in blocks if each.is_text and each.line <= block.lines[-1]]
    is_told = sizes.named or options.layout or block.turned or block.rows[0].name
    if match.matcher.form == "jobs" and not is_told:
        _ask_if_remarks_disagree(block, texts)
    _refuse_strays(block, blocks, match.jobs)
    blocks += match.others()
    sections = Sections(table, match.jobs, match.machines, options)
    sections.read(blocks)
    names = {"job_names": table.job_names, "machine_names": table.machine_names}
    if match.matcher.form == "jobs" and len(headings := machine_headings(block)) == match.machines:
        names["machine_names"] = headings
    arguments = sections.arguments | {key: value for key, value in names.items() if value}
    shop = Instance(table.times.rows, name, clock=table.times.clock, **arguments)
    said = None if options.unit or shop.clock else unit_of_times(each.text for each in texts[:50])
    notes = (*table.notes, *sections.notes)
    return Reading(shop, notes, unit=table.times.unit or said, preview=preview(shop))


def _ask_if_remarks_disagree(block: Block, texts: list[Block]) -> None:
    """Text may say that rows are machines: once above them, or `# machine 1` beside each."""
    numbered = [each for each in texts if row_layout(each.text) == "machines"]
    said = [each for each in texts[:50] if says_rows_are_machines(each.text)]
    if said or len(numbered) == len(block.rows):
        raise seems_turned(f"{(said or numbered)[0]} speaks of machines")


def _refuse_strays(times: Block, blocks: list[Block], jobs: int) -> None:
    for each in blocks:
        is_stray = each.rows and not (each.label or each.is_used or each.bracketed)
        if is_stray and (each.line < times.line or not all(is_result(r, jobs) for r in each.rows)):
            raise InputError(f"{each} has numbers with no label: remove them, or label them")
