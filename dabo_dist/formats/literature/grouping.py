"""Joins a file's pieces into blocks: the rows that belong together, under their label."""

import re
from collections import defaultdict
from dataclasses import replace

from dabo_dist.formats.literature.blocks import Block, is_numbering
from dabo_dist.formats.literature.labels import FOR_EACH_JOB, SECTIONS, Role, role_of, series_of


def group(pieces: list[Block], jobs: int | None) -> list[Block]:
    """A caption becomes the label of the rows below it, and also stays in the list as text."""
    captioned = [_as_caption(piece, above) for above, piece in _with_previous(pieces)]
    return _join_series(_join_rows(_gather_records(_keep_names(captioned)), jobs))


def _with_previous(pieces: list[Block]) -> list[tuple[Block | None, Block]]:
    return list(zip([None, *pieces], pieces, strict=False))


def _as_caption(piece: Block, above: Block | None) -> Block:
    """A comment on a line of its own, such as `# due dates`, says what follows it."""
    label = piece.text.strip("#%/*: \t")
    if piece.comment and role_of(label) in SECTIONS and not (above and piece.line in above.lines):
        piece.label = label
    return piece


def _keep_names(pieces: list[Block]) -> list[Block]:
    """Some names only look like labels: D after B and C, or `Seed drill` with its times."""
    previous = ""
    for piece in pieces:
        if len(piece.rows) == 1 and piece.label and piece.size > 1:
            in_alphabet = len(previous) == len(piece.label) == 1
            in_alphabet = in_alphabet and ord(piece.label) == ord(previous) + 1
            is_order = piece.role is Role.RESULT and is_numbering(piece.rows[0].cells)
            piece.is_name = in_alphabet or (piece.role is Role.RESULT and not is_order)
        if not piece.is_text:
            previous = piece.label if piece.size > 1 else ""
    return pieces


def _gather_records(pieces: list[Block]) -> list[Block]:
    """A label that comes again and again, as in a list of JSON objects, makes one block."""
    places = defaultdict(list)
    section = None
    for at, piece in enumerate(pieces):
        if piece.is_text and piece.role in SECTIONS:
            section = piece.role
        elif piece.label and len(piece.rows) + len(piece.words) == 1:
            places[section if series_of(piece.label) else None, piece.label].append(at)
    blocks = dict(enumerate(pieces))
    single = [pieces[found[0]] for found in places.values() if len(found) == 1]
    widths = {piece.size for piece in single if piece.role is None}
    for found in places.values():
        first = pieces[found[0]]
        # Among rows that have names of their own, a name that comes twice is just a name.
        is_name = (
            first.size > 1 and not first.role and (first.size in widths or series_of(first.label))
        )
        if len(found) > 1 and not is_name:
            members = [blocks.pop(at) for at in found]
            block = replace(members[0], gathered=found, rows=[], words=[])
            if any(each.words for each in members):
                block.words = [(each.words or [each.rows[0].text.strip()])[0] for each in members]
            else:
                block.rows = [each.rows[0] for each in members]
            values = block.words or [row.text.strip() for row in block.rows]
            block.text = f"{block.label}: {'; '.join(values[:50])}"
            blocks[found[0]] = block
    return [blocks[at] for at in sorted(blocks)]


def _join_rows(pieces: list[Block], jobs: int | None) -> list[Block]:
    """Rows with no label go on the block above them, or start one under their captions."""
    blocks: list[Block] = []
    captions: list[Block] = []
    growing = None
    for piece in pieces:
        if piece.is_text:
            blocks.append(piece)
            if piece.label:
                captions, growing = [*captions[-3:], piece], None
            continue
        is_row = not piece.label and len(piece.rows) == 1
        if growing and is_row and piece.bracketed == growing.bracketed:
            growing.rows.append(piece.rows[0])
            growing.text += f" {piece.text}" * (len(growing.text) < 200)
        else:
            block = replace(piece, rows=list(piece.rows), captions=captions)
            if captions and not piece.label:
                caption = next((each for each in captions[::-1] if each.role), captions[-1])
                block.label, block.line = caption.label, caption.line
                block.text, block.captioned = f"{caption.text} {piece.text}", True
            blocks.append(block)
            goes_on = piece.role in SECTIONS and not (piece.bracketed or piece.gathered)
            growing = block if is_row or goes_on else None
        if growing and growing.role in FOR_EACH_JOB and _is_full(growing, jobs):
            growing = None
        captions = []
    return blocks


def _is_full(block: Block, jobs: int | None) -> bool:
    return len(block.rows) * block.rows[0].width == jobs if block.rows else True


def _join_series(blocks: list[Block]) -> list[Block]:
    """Named rows (`J1`, `J2`) become one table, and so do the setups of `M1`, `M2` and so on."""
    joined: list[Block] = []
    table, last_name = None, ""
    for block in blocks:
        name = _name_of(block)
        section = next((each for each in block.captions[::-1] if each.role in SECTIONS), None)
        if block.is_text or block.gathered:
            joined.append(block)
            continue
        if table and name and table.role is Role.SETUPS and _is_next(name, last_name):
            table.rows += block.rows
        elif table and name and not section and _continues(table, block, name, last_name):
            table.rows.append(replace(block.rows[0], name=name))
            table.text += f" {block.text}" * (len(table.text) < 200)
        elif table and block.words and series_of(name) and series_of(name) == series_of(last_name):
            # A row with no number in it is still one of the series, so its cells are reported.
            table.rows.append(replace(table.rows[0], line=block.line, text=block.words[0]))
        else:
            table = block if name and block.rows else None
            if table and len(block.rows) == 1 and block.role is not Role.SETUPS:
                block.rows = [replace(block.rows[0], name=name)]
            if table and section and (block.role is None or block.captioned):
                block.label = section.label
            block.numbered = bool(series_of(name))
            joined.append(block)
        if table and block.captions and (block.captioned or block.role is Role.SETUPS):
            block.captions[-1].is_used = block.captions[-1].label == name
        last_name = name
    return joined


def _name_of(block: Block) -> str:
    """The name that makes this block one of several, if it has one."""
    if block.is_text:
        return ""
    if block.captioned:
        return block.captions[-1].label if series_of(block.captions[-1].label) else ""
    numbered_setups = block.role is Role.SETUPS and series_of(block.label)
    return block.label if block.role is None or numbered_setups else ""


def _is_next(name: str, last_name: str) -> bool:
    numbers = [re.findall("[0-9]{1,9}", each)[-1:] for each in (last_name, name)]
    return all(numbers) and int(numbers[0][0]) + 1 == int(numbers[1][0])


def _continues(table: Block, block: Block, name: str, last_name: str) -> bool:
    if len(block.rows) != 1 or not table.rows[0].name or table.role is Role.SETUPS:
        return False
    if block.captions and not block.captioned and name == table.rows[0].name:
        return False  # The same names again, under another caption.
    series, width = series_of(name), block.rows[0].width
    if series and series == series_of(last_name):
        return True
    if block.captioned or table.captioned or (table.role in FOR_EACH_JOB) != (width == 1):
        return False
    # Among numbered names, another name with another count of numbers is something else.
    unnumbered = not (series or table.numbered) and table.rows[0].width > 1
    return width == table.rows[0].width or unnumbered
