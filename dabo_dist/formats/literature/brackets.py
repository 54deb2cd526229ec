"""Lists of numbers in brackets, as OPL, MiniZinc, Python, JSON, MATLAB and C write them.

No language is parsed. Brackets that hold only numbers, or only such brackets, are data. All other
brackets (an object, a function's call) are looked through, and their text labels the data inside.
"""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice

from dabo_dist.errors import InputError
from dabo_dist.formats.grids.lines import split_cells
from dabo_dist.formats.literature.blocks import (
    Block,
    Row,
    check_length,
    counts_up,
    quoted,
    refolded,
)
from dabo_dist.formats.literature.labels import Role, role_of
from dabo_dist.formats.values.cells import parse

MAX_BRACKETS = 250_000
MAX_DEPTH = 30

_CLOSING = {"[": "]", "(": ")", "{": "}", "<": ">"}
_BRACKET = re.compile(r'"[^"\n]{0,200}"|(<(?=[0-9][0-9 ,.]{0,80}>)|[\[({])|([\])}>])')
_STRING = r"""(?:"([^"\n]{0,200})"|'([^'\n]{0,200})')"""
_STRINGS = re.compile(rf"\s*+(?:{_STRING}[\s,]*+)++")
_NAMED_ROW = re.compile(rf"\s*{_STRING}\s*,")
_SPAN = re.compile(r"([01]) ?\.\. ?([0-9]{1,9})|\[([0-9]{1,9})\]")
_TURN = r"\.T\b|\.transpose\(\)|\.?'"
_OPENS_DATA = re.compile(r"[\[{<](?![^\W\d])")
_BETWEEN = re.compile(r"[\s,;]*+")


@dataclass
class Group:
    """A pair of brackets; `end` is just past the closing one."""

    start: int
    end: int = 0
    children: list["Group"] = field(default_factory=list)
    is_data: bool = False

    def inside(self, text: str) -> str:
        return text[self.start + 1 : self.end - 1]


def data_groups(text: str) -> Iterator[Group]:
    """The outermost brackets that are data."""
    end = 0
    for group in _groups(text) if any(sign in text for sign in _CLOSING) else ():
        if not (group.is_data and _is_in_a_row(text, group, end)):
            yield from _outermost(text, group)
            end = group.end


def _groups(text: str) -> list[Group]:
    """The outermost brackets, each with those inside it."""
    stack = [Group(-1)]
    matches = (match for match in _BRACKET.finditer(text) if match.lastindex)
    for match in islice(matches, 2 * MAX_BRACKETS):
        if match[1] and len(stack) > MAX_DEPTH and text[stack[-1].start] != "(":
            raise InputError(f"brackets are nested past the limit of {MAX_DEPTH}")
        if match[1] and len(stack) <= MAX_DEPTH:
            stack[-1].children.append(Group(match.start()))
            stack.append(stack[-1].children[-1])
        elif match[2] and len(stack) > 1 and _CLOSING[text[stack[-1].start]] == match[2]:
            group = stack.pop()
            group.end = match.end()
            group.is_data = _is_data(text, group)
    if next(matches, None):
        raise InputError(f"the file is past the limit of {MAX_BRACKETS:,} brackets")
    _check_closed(text, stack[1:])
    return stack[0].children


def _check_closed(text: str, still_open: list[Group]) -> None:
    for group in still_open:
        starts_value = re.search(r"(^|[\n:=(])[ \t]*$", _before(text, group))
        if starts_value and _OPENS_DATA.match(text, group.start):
            line = text.count("\n", 0, group.start) + 1
            raise InputError(f"the bracket {text[group.start]} on line {line} is never closed")


def _before(text: str, group: Group, start: int = 0) -> str:
    return text[max(start, group.start - 200) : group.start].rpartition("\n")[2]


def _is_in_a_row(text: str, group: Group, start: int) -> bool:
    """With cells beside it, it is one of them: `Plate (20, 30);7;2`, `(0, 7) (1, 2)`."""
    before = re.search(r"[0-9][\s,;|]+[0-9][^=:]*$", _before(text, group, start))
    after = re.match(
        r'["\t ,;|]+[0-9]|[ ,]*[(<][0-9]+[ ,]+[0-9.]+[)>]', text[group.end : group.end + 40]
    )
    return bool(before or after)


def _outermost(text: str, group: Group) -> Iterator[Group]:
    if not group.is_data:
        for child in group.children:
            yield from _outermost(text, child)
    elif group.children or len(split_cells(group.inside(text)[:400])) > 1:
        is_index = re.match(r"[ \t]*[:=]", text[group.end : group.end + 20])
        if not is_index:
            yield group


def _is_data(text: str, group: Group) -> bool:
    if group.children:
        return _holds_only_lists(text, group)
    if not _is_flat(text, group) or ".." in group.inside(text)[:20].replace("...", ""):
        return False
    if _STRINGS.fullmatch(group.inside(text)):
        return True
    sample = split_cells(_listed(group.inside(text).strip()[:400]))[:20]
    numbers = sum(parse(cell) is not None or cell in ("null", "None") for cell in sample)
    return 2 * numbers > len(sample)


def _holds_only_lists(text: str, group: Group) -> bool:
    edges = [group.start + 1, *(at for c in group.children for at in (c.start, c.end))]
    between = zip(edges[::2], [*edges[1::2], group.end - 1], strict=True)
    return (
        all(_BETWEEN.fullmatch(text, start, end) for start, end in between)
        and any(child.is_data for child in group.children)
        # A list with a bad cell is still a row, so that the cell is reported.
        and all(child.is_data or _is_flat(text, child) for child in group.children)
    )


def _is_flat(text: str, group: Group) -> bool:
    return not group.children and not re.search(r"=|[^0-9]:|:[^0-9]", group.inside(text))


def read_group(text: str, group: Group, line: int, label: str, prefix: str) -> Iterator[Block]:
    """`prefix` is all that stands before it in its statement, the label included."""
    start = prefix[-200:] + text[group.start : min(group.end, group.start + 200)]
    block = Block(line, start.lstrip(" \t,;{"), label, marked=True, bracketed=True)
    end = group.end
    while text[group.start] == "(" and len(group.children) == 1:  # `np.array([...])`
        line += text.count("\n", group.start, group.children[0].start)
        group = group.children[0]
    inside = group.inside(text)
    if group.children:
        block.paired = role_of(label) is not Role.SETUPS and _holds_pairs(text, group)
        block.rows = list(_nested_rows(text, group, line, block.paired))
        block.tables = 1 if block.paired else max(1, sum(bool(c.children) for c in group.children))
    elif _STRINGS.fullmatch(inside) and not all(map(parse, _strings(inside))):
        block.words = _strings(inside)
    else:
        block.rows = _flat_rows(inside, line)
    _apply_declared_shape(block, prefix[-200:])
    if len(block.rows) > 1 and _is_turned(prefix[-200:], label, text[end : end + 200]):
        _turn(block)
    if re.search(r"[=:].*(?<![\w.])[0-9]", _SPAN.sub("", prefix[-200:])):  # `p = 60 * [...]`
        yield Block(line, prefix[-200:])
    yield block


def _is_turned(before: str, label: str, after: str) -> bool:
    """By `.T`, `transpose`, `zip(*...)` or MATLAB's `'`, there or in the next statement."""
    name = re.escape(label)
    signs = (
        re.search(r"(?i)(transpose|\bt|zip\(\*)[\s(]*(\w+\.array\(?)?$", before.partition("=")[2]),
        re.match(rf"(, *dtype *= *[\w.]+)?\)*({_TURN})", after),
        re.search(rf"\n\s*{name} *= *([\w.]+\()?{name}\)?({_TURN})", after),
    )
    is_quoted = before.count("'") % 2
    return sum(map(bool, signs)) % 2 == 1 and not is_quoted


def _turn(block: Block) -> None:
    if block.paired or block.rows[0].name or len({row.width for row in block.rows}) > 1:
        raise InputError(f"{block} is transposed, but is no plain matrix")
    columns = zip(*(row.cells for row in block.rows), strict=True)
    block.rows = [Row.of(block.rows[-1].line, column) for column in columns]
    block.turned = True


def _strings(text: str) -> list[str]:
    return [first or second for first, second in re.findall(_STRING, text)]


def _holds_pairs(text: str, group: Group) -> bool:
    """Three levels of brackets, or two where the inner ones are of another kind: [(0, 7), ...]."""
    leaves = [leaf for child in group.children[:3] for leaf in child.children]
    if not leaves and text[group.children[0].start] != text[group.start]:
        leaves = group.children
        if not counts_up(["".join(split_cells(leaf.inside(text))[:1]) for leaf in leaves]):
            return False
    return bool(leaves) and all(len(split_cells(leaf.inside(text))) == 2 for leaf in leaves)


def _nested_rows(text: str, group: Group, line: int, paired: bool) -> Iterator[Row]:
    if not group.children or (paired and not any(each.children for each in group.children)):
        inside = re.sub(r"[\[\](){}<>]", " ", group.inside(text))
        named = _NAMED_ROW.match(inside)
        if named and not parse(name := named[1] or named[2] or ""):
            yield Row(line, _listed(inside[named.end() :]), name)
        else:
            yield Row(line, _listed(inside))
        return
    at = group.start
    for child in group.children:
        line, at = line + text.count("\n", at, child.start), child.start
        yield from _nested_rows(text, child, line, paired)


def _listed(inside: str) -> str:
    """In brackets a comma is never a decimal mark, and `7.` is how NumPy prints 7."""
    inside = re.sub(r"\.(?<=[0-9]\.)(?![0-9.])", "", inside)
    return inside.replace(",", ", ").replace("'", " ")


def _flat_rows(inside: str, line: int) -> list[Row]:
    """MiniZinc ends a row with `|` and MATLAB with `;`. Without those, a line is a row."""
    ends = "|;" if "|" in inside or ";" in inside else "\n"
    rows = []
    if sum(map(inside.count, ends)) > MAX_BRACKETS:
        return [Row(line, _listed(inside))]
    for part in re.findall(f"[^{ends}]*.?", inside, re.DOTALL):
        if cells := part.strip("|; \t\n"):
            check_length(line, cells)
            rows.append(Row(line + part[: part.index(cells[0])].count("\n"), _listed(cells)))
        line += part.count("\n")
    if ends == "\n" and len(rows) > 1 and all(row.width == 1 for row in rows):
        return [Row(rows[0].line, _listed(inside))]
    return rows


def _apply_declared_shape(block: Block, prefix: str) -> None:
    """`array2d(1..4, 1..3, [...])` and `int p[4][3]` say how many rows and columns there are."""
    spans = _SPAN.findall(prefix)
    shape = [int(count) if count else int(last) + 1 - int(first) for first, last, count in spans]
    if len(shape) < 2:
        return
    widths = {row.width for row in block.rows}
    if block.size != math.prod(shape) * (1 + block.paired) or not block.rows:
        sizes = " x ".join(map(str, shape))
        raise InputError(
            f"line {block.line} ({quoted(prefix)}) declares {sizes} numbers, "
            f"but {block.size:,} follow"
        )
    if widths != {width := shape[-1] * (1 + block.paired)}:
        if len(block.rows) == width and len(widths) == 1:
            raise InputError(f"line {block.line} declares rows of {width}, but they are columns")
        block.rows = refolded(block.rows, width)
