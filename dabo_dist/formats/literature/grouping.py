"""Joins a file's pieces into blocks: the rows that belong together, under their label."""

import re
from collections import defaultdict
from dataclasses import replace
from itertools import pairwise

from dabo_dist.formats.literature.blocks import Block, Row
from dabo_dist.formats.literature.labels import FOR_EACH_JOB, SECTIONS, Role, series_of


def group(pieces: list[Block], jobs: int | None) -> list[Block]:
    """A caption becomes the label of the rows below it, and also stays in the list as text."""
    _keep_names([each for each in pieces if not each.is_text])
    return _join_series(_join_rows(_gather_records(pieces), jobs))


def _keep_names(pieces: list[Block]) -> None:
    """Some names only look like labels: D after B and C, or `Seed drill` with its times."""
    for above, piece in pairwise([Block(0, ""), *pieces]):
        if piece.label and len(piece.rows) == 1 and piece.size > 1:
            are_letters = len(above.label) == len(piece.label) == 1 and above.size > 1
            in_alphabet = are_letters and ord(piece.label) == ord(above.label) + 1
            piece.is_name = in_alphabet or (piece.role is Role.RESULT and not piece.is_best_order)


def _gather_records(pieces: list[Block]) -> list[Block]:
    """A label that comes again and again, as in a list of JSON objects, makes one block."""
    blocks, places = dict(enumerate(pieces)), _places_of_labels(pieces)
    single = [pieces[found[0]] for found in places if len(found) == 1]
    widths = {piece.size for piece in single if piece.role is None}
    for found in places:
        first = pieces[found[0]]
        # Among rows that have names of their own, a name that comes twice is just a name.
        is_among_names = first.size in widths or series_of(first.label)
        if len(found) > 1 and (first.size < 2 or first.role or not is_among_names):
            blocks[found[0]] = _gathered([blocks.pop(at) for at in found], found)
    return [blocks[at] for at in sorted(blocks)]


def _places_of_labels(pieces: list[Block]) -> list[list[int]]:
    """For each label of one row or word, where it stands. `J1` starts anew in each section."""
    places = defaultdict(list)
    section = None
    for at, piece in enumerate(pieces):
        if piece.is_text and piece.role in SECTIONS:
            section = piece.role
        elif piece.label and len(piece.rows) + len(piece.words) == 1:
            places[section if series_of(piece.label) else None, piece.label].append(at)
    return list(places.values())


def _gathered(members: list[Block], places: list[int]) -> Block:
    values = [each.words[0] if each.words else each.rows[0].text.strip() for each in members]
    text = f"{members[0].label}: {'; '.join(values[:50])}"
    block = replace(members[0], text=text, gathered=places, rows=[], words=values)
    if not any(each.words for each in members):
        block.rows, block.words = [each.rows[0] for each in members], []
    return block


def _join_rows(pieces: list[Block], jobs: int | None) -> list[Block]:
    """Rows with no label go on the block above them, or start one under their captions."""
    blocks: list[Block] = []
    last = None
    for piece in pieces:
        captions = [each for each in piece.captions if each.label]
        if piece.is_text:
            blocks.append(piece)
        elif last and not captions and _is_loose_row(piece) and _takes(last, piece, jobs):
            _append(last, piece.rows[0], piece.text)
        else:
            blocks.append(_under(captions, piece))
            may_go_on = piece.role in SECTIONS and not (piece.bracketed or piece.gathered)
            last = blocks[-1] if _is_loose_row(piece) or may_go_on else None
    return blocks


def _is_loose_row(piece: Block) -> bool:
    return not piece.label and len(piece.rows) == 1


def _takes(block: Block, row: Block, jobs: int | None) -> bool:
    is_full = not block.rows or len(block.rows) * block.rows[0].width == jobs
    return row.bracketed == block.bracketed and not (block.role in FOR_EACH_JOB and is_full)


def _append(block: Block, row: Row, text: str) -> None:
    block.rows.append(row)
    if len(block.text) < 200:
        block.text += f" {text}"


def _under(captions: list[Block], piece: Block) -> Block:
    """With no label of its own, it takes that of the last caption that has a role."""
    block = replace(piece, rows=list(piece.rows), captions=captions)
    if captions and not piece.label:
        caption = next((each for each in captions[::-1] if each.role), captions[-1])
        block.label, block.line = caption.label, caption.line
        block.text, block.captioned = f"{caption.text} {piece.text}", True
    return block


def _join_series(blocks: list[Block]) -> list[Block]:
    """Named rows (`J1`, `J2`) become one table, and so do the setups of `M1`, `M2` and so on."""
    joined: list[Block] = []
    table, last_name = None, ""
    for block in blocks:
        if block.is_text or block.gathered:
            joined.append(block)
            continue
        name = _name_of(block)
        if not (table and name and _extend(table, block, name, last_name)):
            table = _start_series(block, name) if name and block.rows else None
            joined.append(block)
        if table and block.captions and (block.captioned or block.role is Role.SETUPS):
            block.captions[-1].is_used = block.captions[-1].label == name
        last_name = name
    return joined


def _name_of(block: Block) -> str:
    """The name that makes this block one of several, if it has one."""
    if block.captioned:
        return block.captions[-1].label if series_of(block.captions[-1].label) else ""
    numbered_setups = block.role is Role.SETUPS and series_of(block.label)
    return block.label if block.role is None or numbered_setups else ""


def _section_above(block: Block) -> Block | None:
    return next((each for each in block.captions[::-1] if each.role in SECTIONS), None)


def _start_series(block: Block, name: str) -> Block:
    if len(block.rows) == 1 and block.role is not Role.SETUPS:
        block.rows = [replace(block.rows[0], name=name)]
    if (section := _section_above(block)) and (block.role is None or block.captioned):
        block.label = section.label
    block.numbered = bool(series_of(name))
    return block


def _extend(table: Block, block: Block, name: str, last_name: str) -> bool:
    """Adds the block to the table if it belongs there."""
    in_series = series_of(name) is not None and series_of(name) == series_of(last_name)
    if table.role is Role.SETUPS:
        if is_next := _is_next(name, last_name):
            table.rows += block.rows
        return is_next
    if block.words and in_series:  # A row with no number in it, whose cells are to be reported.
        table.rows.append(replace(table.rows[0], line=block.line, text=block.words[0]))
        return True
    # The same names may come again, under another caption.
    starts_again = block.captions and not block.captioned and name == table.rows[0].name
    if len(block.rows) != 1 or not table.rows[0].name or _section_above(block) or starts_again:
        return False
    if belongs := in_series or _is_alike(table, block, name):
        _append(table, replace(block.rows[0], name=name), block.text)
    return belongs


def _is_next(name: str, last_name: str) -> bool:
    numbers = [re.findall("[0-9]{1,9}", each)[-1:] for each in (last_name, name)]
    return all(numbers) and int(numbers[0][0]) + 1 == int(numbers[1][0])


def _is_alike(table: Block, row: Block, name: str) -> bool:
    if row.captioned or table.captioned or (table.role in FOR_EACH_JOB) != (row.size == 1):
        return False
    # Among numbered names, another name with another count of numbers is something else.
    unnumbered = not (series_of(name) or table.numbered) and table.rows[0].width > 1
    return row.size == table.rows[0].width or unnumbered
