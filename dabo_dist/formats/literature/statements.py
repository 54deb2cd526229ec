"""Cuts text into pieces: a line's label and numbers, the lists in brackets, and the comments."""

import re
from collections.abc import Iterator
from itertools import islice

from dabo_dist.errors import InputError
from dabo_dist.formats.grids.lines import split_cells, without_comments
from dabo_dist.formats.literature.blocks import Block, Row, check_length
from dabo_dist.formats.literature.brackets import data_groups, read_group
from dabo_dist.formats.literature.labels import (
    FOR_EACH_JOB,
    SECTIONS,
    SIZES,
    Role,
    role_of,
    row_layout,
    size_order,
    stated_sizes,
)
from dabo_dist.formats.values.cells import parse

MAX_PIECES = 250_000

_PLAIN = re.compile(r"[-0-9\s.,;|]*+")
_WHOLE_NUMBERS = re.compile(r"[ \t]*+[0-9][0-9 \t]*+")
_MARKER = re.compile(r":=|=>?|->|:(?![0-5][0-9](?![0-9]))|(?<![0-9]):|\s[-–—]\s")
_TIGHT_COLON = re.compile(r"\A([^\W\d]+ ?[0-9]+):(?=[0-9]+[\s,;]+[0-9][^:]*+\Z)")
_RATIO = re.compile(r"[^:=]{0,200} [0-9]+(?=:[0-9])")
_HOLDS_CELLS = re.compile(r"[\t,;|] *[0-9]|(^|\s)[0-9.,]+\s+[0-9]")
_LIST_NUMBER = re.compile(r"\s*[(\[]?([0-9]{1,9})[.)\]]\s+(?=[0-9])")
_NEXT_KEY = re.compile(
    r"""(?:[,;{(]|(?<=[0-9"':])\s)\s{0,80}"""
    r"""(?=(?:"[^"]{1,60}"|'[^']{1,60}'|[^\W\d][\w .-]{0,40})\s{0,9}[=:])"""
)
_SIZES_WITH_X = re.compile(r"\A((?:(?! *[0-9]).*+\n){0,20}?[0-9]+) ?[x×] ?([0-9]+)(?= *\n)")
_TWO_COUNTS = re.compile(r"\s*+([0-9]++)\s*[ ,x×]\s*+([0-9]++)\s*")
_DIMENSIONS = re.compile(r"(?i)(problem |instance |matrix )?(sizes?|dimensions?|shape)")
_SPAN = re.compile(r"\s*([01])\s*\.\.\s*([0-9]{1,9})")
_NAMES_ONE = re.compile(r"\b((?i:job|machine|stage|instance)|[A-MO-Z])$")  # before the 2 of `Job 2`
_PAIR = re.compile(r"[(<]([0-9]{1,4})[ ,]+([0-9.]+)[)>](?:,(?= *[(<]))?")
_WORD = re.compile(r"[^\s,;|]+")
_WIDE_SIGNS = str.maketrans("\uff1a\uff0c\u3001\uff1b\uff1d", ":,,;=") | {0x2192: "->"}
_ARROW = re.compile(r"->|(?<=[0-9])\.$")
_DASHED = re.compile(r" *[0-9.]++(?: - [0-9.]++){2,}+")
_NO_TIME = ("-", "–", "?", "n/a")
_RIM = " \t\"',;{}"
_COUNTS = (*SIZES, Role.FACTORIES)


def cut(text: str) -> list[Block]:
    """The pieces in the order of their lines, each with the text above it and beside it."""
    text, comments = without_comments(text if text.isascii() else text.translate(_WIDE_SIGNS))
    pieces = list(islice(_pieces(_SIZES_WITH_X.sub(r"\1 \2", text, count=1)), MAX_PIECES + 1))
    if len(pieces) > MAX_PIECES:
        raise InputError(f"the file is past the limit of {MAX_PIECES:,} lines and named values")
    pieces += [Block(line, comment, comment=True) for line, comment in comments]
    pieces.sort(key=lambda piece: (piece.line, piece.comment))
    _attach_text(pieces)
    for at, piece in enumerate(pieces):
        if piece.is_bare_row and len(piece.text) < 100 and piece.size == 1:
            _label_count(piece, pieces[at + 1 : at + 2] if piece.remark else piece.captions[-1:])
        elif piece.above and _is_name_and_sizes(piece, piece.above):
            piece.label = ""
    return pieces


def _pieces(text: str) -> Iterator[Block]:
    line, done = 1, 0
    for group in data_groups(text):
        *above, prefix = text[done : group.start].split("\n")
        *before, start = _statements(prefix)
        for number, each in enumerate(above, line):
            yield from _read_line(number, each)
        line += len(above)
        for each in before:
            yield from _read_line(line, each)
        markers = list(_MARKER.finditer(start[:500]))
        label = _tidy(start[: markers[-1].start()] if markers else start)
        yield from read_group(text, group, line, label, start)
        line += text.count("\n", group.start, group.end)
        done = group.end
    for number, each in enumerate(text[done:].split("\n"), line):
        yield from _read_line(number, each)


def _attach_text(pieces: list[Block]) -> None:
    """A comment is never data. It labels what follows only if it is a label and nothing more."""
    captions: list[Block] = []
    for previous, piece in zip([None, *pieces], pieces, strict=False):
        if piece.comment and previous and piece.line in previous.lines:
            previous.remark = piece.text
        elif piece.is_text:
            captions = [*captions[-7:], piece]
            if piece.comment and role_of(_bare(piece.text)) in SECTIONS:
                piece.label = _bare(piece.text)
        else:
            piece.captions, captions = captions, []


def _label_count(number: Block, texts: list[Block]) -> None:
    """A lone number takes the word `jobs` or `machines` from its comment or the line above."""
    for text in texts:
        if role_of(_bare(text.text)) in _COUNTS:
            number.label, text.label, text.is_used = _bare(text.text), "", True


def _is_name_and_sizes(piece: Block, above: Block) -> bool:
    """As `ex1, 4, 3` is below `name, jobs, machines`."""
    sizes = size_order(above.text)
    return bool(sizes) and piece.size == len(sizes) and role_of(above.headings[0]) is Role.NAME


def _bare(text: str) -> str:
    return text.strip(_RIM + "#%/*:=")


def _tidy(label: str) -> str:
    """Without the quotes and brackets of the list or the object that it stands in."""
    return label[-200:].lstrip(_RIM + "[]()-*•").rstrip(_RIM + "(").strip()


def _statements(text: str) -> list[str]:
    """A line may set several values: `n = 4; m = 3`."""
    first = _MARKER.search(text, 0, 500)
    if not first or _PLAIN.fullmatch(text, first.end()):
        return [text]
    head, *others = _NEXT_KEY.split(text[first.end() - 1 :], MAX_PIECES)
    return [text[: first.end() - 1] + head, *others]


def _read_line(line: int, text: str) -> Iterator[Block]:
    check_length(line, text)
    if _WHOLE_NUMBERS.fullmatch(text):
        yield Block(line, text[:1000], rows=[Row(line, text)])
    elif text.strip(" \t,") in ("...", "…"):  # Rows were left out when the table was printed.
        yield Block(line, text, rows=[Row(line, "...")])
    elif _PLAIN.fullmatch(text) and not _LIST_NUMBER.match(text):
        if re.search("[0-9]", text):
            yield from _read_value(line, text[:1000], "", text, marked=False)
    else:
        for statement in _statements(text):
            if re.search(r"[^\W_]", statement):
                yield from _read_statement(line, statement.strip())


def _read_statement(line: int, text: str) -> Iterator[Block]:
    marked = _split_at_marker(text)
    first = next((word for word in _WORD.finditer(text, 0, 200) if parse(word[0])), None)
    if text.endswith(":="):  # AMPL heads a table with the numbers of its columns.
        yield Block(line, text[:1000], marked[0] if marked else "", comment=not marked)
    elif marked:
        yield from _read_value(line, text[:1000], *marked, marked=True)
    elif first and len(stated_sizes(text)) < 2:
        label, value = _tidy(text[: first.start()]), text[first.start() :]
        yield from _read_value(line, text[:1000], label, value, marked=False)
    else:
        yield Block(line, text[:1000], _tidy(text[:200]).rstrip(":= "))


def _split_at_marker(text: str) -> tuple[str, str] | None:
    """The label and the value on either side of a sign such as `:` or `=`."""
    if listed := _LIST_NUMBER.match(text):
        return listed[1], text[listed.end() :]
    if (ratio := _RATIO.match(text)) and not row_layout(ratio[0]):
        return None  # In `Blend 1:2` the colon is a part of the name.
    text = _TIGHT_COLON.sub(r"\1: ", text)  # `J1:17, 2, 5` holds no duration.
    marker = _MARKER.search(text, 0, 200)
    if not marker or not (label := _tidy(text[: marker.start()])) or _HOLDS_CELLS.search(label):
        return None
    if parse(label) and marker[0].strip() in "-–—":
        return None
    value = text[marker.end() :].lstrip("=").rstrip(_RIM.replace('"', "") + "]")
    # Arrows, or a dash between every two numbers, only separate them.
    return label, _ARROW.sub(" ", value.replace("-", " ") if _DASHED.fullmatch(value) else value)


def _read_value(line: int, text: str, label: str, value: str, marked: bool) -> Iterator[Block]:
    """The numbers of a line, and apart from them the remark that ends it."""
    value, remark = _split_remark(_PAIR.sub(r" \1 \2 ", value))
    if sizes := _as_sizes(line, text, label, value, remark):
        yield from sizes
    elif _is_row(label, value, remark, marked):
        yield Block(line, text, label, [Row(line, value)], marked=marked)
        inner = remark.strip("()[] ,;")
        if role_of(re.split("[0-9:=]", inner)[0]) in FOR_EACH_JOB:
            yield from _read_line(line, inner[:1000])
        elif inner:
            yield Block(line, remark[:1000], comment=True)
    elif marked:
        yield _as_words(line, text, label, value + remark)
    else:
        yield Block(line, text, _tidy(text[:200]))


def _as_sizes(line: int, text: str, label: str, value: str, remark: str) -> list[Block]:
    """Of `n, m = 4, 3`, `size: 4 x 3`, `Jobs = 1..4` and `4 jobs`."""
    two, span = _TWO_COUNTS.fullmatch(value), _SPAN.fullmatch(value)
    counts: dict[str, str] = {}
    if two and len(order := size_order(label)) == 2:
        counts = {order[0].value: two[1], order[1].value: two[2]}
    elif two and _DIMENSIONS.fullmatch(label):
        counts = {"": f"{two[1]} {two[2]}"}
    elif span and label:
        counts = {label: str(int(span[2]) + 1 - int(span[1]))}
    elif not label and role_of(remark) in _COUNTS and value.strip().isdigit():
        counts = {remark: value}
    return [Block(line, text, key, [Row(line, n)], marked=bool(key)) for key, n in counts.items()]


def _is_row(label: str, value: str, remark: str, marked: bool) -> bool:
    """Whether these are numbers, maybe with a bad cell among them, and no prose."""
    cells = split_cells(value[:400])[:20]
    numbers = sum(parse(cell) is not None or cell in _NO_TIME for cell in cells)
    if not label:
        starts_so = any(map(parse, cells[:1]))
        mostly_numbers = any(map(parse, cells)) and 2 * numbers + starts_so > len(cells)
        return mostly_numbers and (len(cells) > 1 or not remark)
    if marked:
        is_name = re.match(r' *"[^\W\d]', value)  # "Job 1"
        return 0 < len(cells) <= 2 * numbers and not is_name
    is_one_value = role_of(label) is not None and not _NAMES_ONE.search(label)
    return numbers == len(cells) and (numbers > 1 or is_one_value)


def _as_words(line: int, text: str, label: str, value: str) -> Block:
    words = [value.strip(_RIM + "[")[:1000]]
    if role_of(label) in SIZES and re.search(r"= *[{\[]", text):  # `{A, B, C}`
        words = [each.strip(_RIM) for each in words[0].split(",")]
    return Block(line, text, label, words=list(filter(None, words)), marked=True)


def _split_remark(value: str) -> tuple[str, str]:
    """A word among the numbers is a bad cell, unless a bracket or a known label starts there."""
    if _PLAIN.fullmatch(value):
        return value, ""
    words = re.finditer(r"(?<=[\s,;|])(?:[(\[<]|[^\W\d]+)", value)
    word = next((each for each in words if not parse(f"1 {each[0]}")), None)  # No unit.
    if word is None:
        return value, ""
    rest = value[word.start() :]
    ends_numbers = role_of(word[0]) or not re.search(r"(?<![\w.])[0-9]", rest)
    is_remark = not word[0].isalpha() or (len(word[0]) > 1 and ends_numbers)
    return (value[: word.start()], rest) if is_remark else (value, "")
