"""Cuts text into pieces: a line's label and numbers, the lists in brackets, and the comments."""

import re
from collections.abc import Iterator

from dabo_dist.errors import InputError
from dabo_dist.formats.literature.blocks import Block, Row, check_length, split_cells
from dabo_dist.formats.literature.brackets import data_groups, read_group
from dabo_dist.formats.literature.labels import (
    SIZES,
    Role,
    role_of,
    row_layout,
    size_order,
    stated_sizes,
)
from dabo_dist.formats.values.cells import parse

MAX_PIECES = 250_000

_COMMENT = re.compile(
    r'"[^"\n]{0,200}"|[^\W\d] ?#[0-9]|[0-9]%|(/\*.*?(?:\*/|\Z)|(?:#(?!define)|//|%)[^\n]*)',
    re.DOTALL,
)
_PLAIN = re.compile(r"[-0-9\s.,;|]*+")
_WHOLE_NUMBERS = re.compile(r"[ \t]*+[0-9][0-9 \t]*+")
_MARKER = re.compile(r":=|=>?|->|:(?![0-5][0-9](?![0-9]))|(?<![0-9]):|\s[-–—]\s")
_LIST_NUMBER = re.compile(r"[(\[]?([0-9]{1,9})[.)\]]\s+(?=[0-9])")
_NEXT_KEY = re.compile(
    r"""(?:[,;{(]|(?<=[0-9"':])\s)\s{0,80}"""
    r"""(?=(?:"[^"]{1,60}"|'[^']{1,60}'|[^\W\d][\w .-]{0,40})\s{0,9}[=:])"""
)
_SIZES_WITH_X = re.compile(r"\A([^0-9]*+(?<![^\n])[0-9]+) ?[x×] ?([0-9]+)(?= *\n)")
_PAIR = re.compile(r"[(<]([0-9]{1,4})[ ,]+([0-9.]+)[)>](?:,(?= *[(<]))?")
_WORD = re.compile(r"[^\s,;|]+")
_WIDE_SIGNS = str.maketrans("\uff1a\uff0c\u3001\uff1b\uff1d", ":,,;=") | {0x2192: "->"}
_ARROW = re.compile(r"->|(?<=[0-9])\.$")
_DASHED = re.compile(r" *[0-9.]++(?: - [0-9.]++){2,}+")
_NO_TIME = ("-", "–", "?", "n/a")
_RIM = " \t\"',;{}"


def cut(text: str) -> list[Block]:
    """The pieces in the order of their lines."""
    text, pieces = _without_comments(text if text.isascii() else text.translate(_WIDE_SIGNS))
    text = _SIZES_WITH_X.sub(r"\1 \2", text, count=1)
    line, done = 1, 0
    for group in data_groups(text):
        *above, prefix = text[done : group.start].split("\n")
        for each in above:
            pieces += _read_line(line, each)
            _check_count(len(pieces))
            line += 1
        *before, label = _statements(prefix)
        for each in before:
            pieces += _read_line(line, each)
        marker = [*_MARKER.finditer(label[:500])][-1:]
        name = _tidy(label[: marker[0].start()] if marker else label)
        pieces += read_group(text, group, line, name, label)
        line += text.count("\n", group.start, group.end)
        done = group.end
    for number, each in enumerate(text[done:].split("\n"), line):
        pieces += _read_line(number, each)
        _check_count(len(pieces))
    return _label_sizes(sorted(pieces, key=lambda piece: (piece.line, piece.comment)))


def _label_sizes(pieces: list[Block]) -> list[Block]:
    """A lone number takes the word `jobs` or `machines` from its comment or the line above."""
    for at, piece in enumerate(pieces):
        if piece.is_bare_row and len(piece.text) < 100 and piece.size == 1:
            beside = [each for each in pieces[at + 1 : at + 2] if each.line == piece.line]
            above = [each for each in pieces[at - 1 : at] if at and not each.is_used]
            for text in (each for each in beside + above if each.is_text):
                label = text.text.strip(_RIM + "#%/*:=")
                if role_of(label) in (*SIZES, Role.FACTORIES) and not piece.label:
                    piece.label, text.label, text.is_used = label, "", True
    return pieces


def _check_count(count: int) -> None:
    if count > MAX_PIECES:
        raise InputError(f"the file is past the limit of {MAX_PIECES:,} lines and named values")


def _without_comments(text: str) -> tuple[str, list[Block]]:
    comments: list[Block] = []
    line, counted = 1, 0

    def remove(match: re.Match[str]) -> str:
        nonlocal line, counted
        if not match[1]:
            return match[0]
        line, counted = line + text.count("\n", counted, match.start()), match.start()
        comments.append(Block(line, match[1][:1000], comment=True))
        _check_count(len(comments))
        return " " + "\n" * match[1].count("\n")

    has_comments = any(sign in text for sign in ("#", "%", "//", "/*"))
    return _COMMENT.sub(remove, text) if has_comments else text, comments


def _statements(text: str) -> list[str]:
    """A line may set several values: `n = 4; m = 3`."""
    first = _MARKER.search(text, 0, 500)
    if not first or _PLAIN.fullmatch(text, first.end()):
        return [text]
    head, *others = _NEXT_KEY.split(text[first.end() - 1 :], MAX_PIECES)
    _check_count(len(others) + 1)
    return [text[: first.end() - 1] + head, *others]


def _tidy(label: str) -> str:
    """Without the quotes and brackets of the list or the object that it stands in."""
    return label[-200:].lstrip(_RIM + "[]()-*•").rstrip(_RIM + "(").strip()


def _read_line(line: int, text: str) -> Iterator[Block]:
    check_length(line, text)
    if text.strip(" \t,") in ("...", "…"):  # Rows were left out when the table was printed.
        yield Block(line, text, rows=[Row(line, "...")])
        return
    if _PLAIN.fullmatch(text) and not _LIST_NUMBER.match(text.lstrip()):
        if _WHOLE_NUMBERS.fullmatch(text):
            yield Block(line, text[:1000], rows=[Row(line, text)])
        elif re.search("[0-9]", text):
            yield from _read_cells(line, text, "", text, marked=False)
        return
    for statement in _statements(text):
        if re.search(r"[^\W_]", statement):
            yield from _read_statement(line, statement.strip())


def _read_statement(line: int, text: str) -> Iterator[Block]:
    if listed := _LIST_NUMBER.match(text):
        return _read_cells(line, text, listed[1], text[listed.end() :], marked=True)
    marker = _MARKER.search(text, 0, 200)
    if not marker and text.count(":") == 1:  # `J1:17, 2, 5` holds no duration.
        marker = re.compile(r"(?<=[0-9]):(?=[0-9]+[\s,;]+[0-9])").search(text, 0, 200)
        marker = marker if re.match(r"[^\W\d]+ ?[0-9]+:", text) else None
    label = _tidy(text[: marker.start()]) if marker else ""
    if marker and re.search(r" [0-9]+:[0-9]", text[: marker.end() + 1]) and not row_layout(label):
        marker = None  # In `Blend 1:2` the colon is a part of the name.
    is_label = not re.search(r"[\t,;|] *[0-9]|(^|\s)[0-9.,]+\s+[0-9]", label)
    if marker and label and is_label and not (parse(label) and marker[0].strip() in "-–—"):
        if text.endswith(":="):  # AMPL heads a table with the numbers of its columns.
            return iter([Block(line, text, label)])
        value = text[marker.end() :].lstrip("=").rstrip(_RIM.replace('"', "") + "]")
        return _read_cells(line, text, label, value, marked=True)
    first = next((word for word in _WORD.finditer(text, 0, 200) if parse(word[0])), None)
    if not first or len(stated_sizes(text)) > 1:
        return iter([Block(line, text[:1000], _tidy(text[:200]).rstrip(":= "))])
    label = _tidy(text[: first.start()])
    return _read_cells(line, text, label, text[first.start() :], marked=False)


def _read_cells(line: int, text: str, label: str, value: str, marked: bool) -> Iterator[Block]:
    """The numbers of a line, and apart from them the remark that ends it. Prose stays text."""
    text = text[:1000]
    if marked:  # Arrows, or a dash between every two numbers, only separate them.
        value = _ARROW.sub(" ", value.replace("-", " ") if _DASHED.fullmatch(value) else value)
    value, remark = _split_remark(_PAIR.sub(r" \1 \2 ", value))
    if label and (two := re.fullmatch(r"\s*([0-9]+)\s*[ ,x×]\s*([0-9]+)\s*", value)):
        if len(order := size_order(label)) == 2:  # `n, m = 4, 3`
            for role, count in zip(order, two.groups(), strict=True):
                yield Block(line, text, role.value, [Row(line, count)], marked=True)
            return
        if re.fullmatch(r"(?i)(problem |instance |matrix )?(sizes?|dimensions?|shape)", label):
            label, value, marked = "", f"{two[1]} {two[2]}", False
    row = Row(line, value)
    sample = split_cells(value[:400])[:20]
    numbers = sum(parse(cell) is not None or cell in _NO_TIME for cell in sample)
    if span := re.fullmatch(r"\s*([01])\s*\.\.\s*([0-9]{1,9})", value):  # `Jobs = 1..4`
        row, sample, numbers = Row(line, str(int(span[2]) + 1 - int(span[1]))), ["1"], 1
    if len(sample) == 1 and not label and role_of(remark) in (*SIZES, Role.FACTORIES):
        label, remark = remark, ""
    if not label:
        starts_so = any(map(parse, sample[:1]))
        mostly_numbers = any(map(parse, sample)) and 2 * numbers + starts_so > len(sample)
        is_row = mostly_numbers and (len(sample) > 1 or not remark)
    elif marked:
        is_row = bool(sample) and 2 * numbers >= len(sample)
    else:
        numbered = re.search(r"\b((?i:job|machine|stage|instance)|[A-MO-Z])$", label)  # `Machine 2`
        is_row = numbers == len(sample) and (numbers > 1 or bool(role_of(label) and not numbered))
    if not is_row:
        words = [f"{value}{remark}".strip(_RIM + "[")[:1000]] if marked else []
        if marked and role_of(label) in SIZES and re.search(r"= *[{\[]", text):  # `{A, B, C}`
            words = [each.strip(_RIM) for each in words[0].split(",")]
        caption = label if marked else _tidy(text[:200])
        yield Block(line, text, caption, words=[each for each in words if each], marked=marked)
        return
    yield Block(line, text, label, [row], marked=marked)
    inner = remark.strip("()[] ,;")
    if role_of(re.split("[0-9:=]", inner)[0]) in (Role.DUE, Role.RELEASE, Role.WEIGHTS):
        yield from _read_line(line, inner[:1000])
    elif inner:
        yield Block(line, remark[:1000], comment=True)


def _split_remark(value: str) -> tuple[str, str]:
    """A word among the numbers is a bad cell, unless a bracket or a known label starts there."""
    if _PLAIN.fullmatch(value):
        return value, ""
    for word in re.finditer(r"(?<=[\s,;|])(?:[(\[<]|[^\W\d]+)", value):
        start = word.start()
        if parse(f"1 {word[0]}"):  # A unit.
            continue
        if not word[0].isalpha() or (len(word[0]) > 1 and role_of(word[0])):
            return value[:start], value[start:]
        if len(word[0]) > 1 and not re.search(r"(?<![\w.])[0-9]", value[start:]):
            return value[:start], value[start:]
        break
    return value, ""
