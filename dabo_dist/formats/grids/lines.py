"""Splits free lines, in which any of the usual separators may stand, and takes out comments."""

import re

from dabo_dist.formats.values.cells import parse

# The first line has what only looks like one: a string, "Job #2", "5%" and a heading's end.
_COMMENT = re.compile(
    r'"[^"\n]{0,200}"|[^\W\d] ?#[0-9]|[0-9]%|[#%](?=[,;)\]]| \|)'
    r"|(/\*.*?(?:\*/|\Z)|(?:#(?!define)|//|%)[^\n]*)",
    re.DOTALL,
)
_WITHOUT_DIGITS = str.maketrans("", "", "0123456789.")
_GAP = re.compile(r"(?:^|(?<=[,;]))(?=\s*+[,;])")
_SEPARATOR = re.compile(r"[;|\"]|,(?=[\s,\"]|$)|(?<=\s),")
_NUMBER_THEN_WORD = re.compile(r"(?<!\S)([0-9.,]{1,30}) ([^\W\d]{1,12}\.?)(?!\S)")
_EMPTY = "\x00"  # Text files cannot hold it.


def without_comments(text: str) -> tuple[str, list[tuple[int, str]]]:
    """Every other word stays on its line. Each comment comes with the number of its line."""
    comments: list[tuple[int, str]] = []
    line, counted = 1, 0

    def remove(match: re.Match[str]) -> str:
        nonlocal line, counted
        if not match[1]:
            return match[0]
        line, counted = line + text.count("\n", counted, match.start()), match.start()
        if not comments or comments[-1][0] < line:
            comments.append((line, match[1][:1000]))
        return " " + "\n" * match[1].count("\n")

    has_comments = any(sign in text for sign in ("#", "%", "//", "/*"))
    return _COMMENT.sub(remove, text) if has_comments else text, comments


def split_cells(line: str) -> list[str]:
    """A comma separates cells, but in `7,5 2,5` spaces do, and the comma is a decimal mark."""
    others = line.translate(_WITHOUT_DIGITS)
    # The two usual kinds of line take a quick way, since setups come in millions.
    if not others.strip():
        return line.split()
    cells = list(map(str.strip, line.split(", ")))
    if len(cells) > 1 and all(map(str.isdigit, cells)):
        return cells
    if re.search(r"^\s*[,;]|[,;]\s*[,;]", line):
        line = _GAP.sub(f" {_EMPTY} ", line.rstrip(",; \t\n"))
    line = _SEPARATOR.sub(" ", line)
    if len(line.replace(_EMPTY, "").split(maxsplit=1)) == 1:
        line = line.replace(",", " ")
    if re.search(r"[^\W\d]", others):  # "12 min" is one cell.
        line = _NUMBER_THEN_WORD.sub(lambda m: m[1] + m[2] if parse(m[0]) else m[0], line)
    return [cell.replace(_EMPTY, "") for cell in line.split()]
