"""Splits text into cells at commas, semicolons, tabs, bars or spaces."""

import csv
import io
import re
from collections.abc import Iterator
from itertools import islice

from dabo_dist.errors import InputError
from dabo_dist.formats.sheets.cells import parse, tidy
from dabo_dist.formats.sheets.grid import MAX_LINES, TOO_BIG, Grid

_DELIMITERS = "\t;|,"


def read_delimited(text: str) -> Grid:
    if declared := re.match(r'"?sep=(.)"?[,;\t]*\n', text):
        return Grid.of(_split(text[declared.end() - 1 :], declared[1]), declared[1])
    sample = list(islice((line[:5000] for line in io.StringIO(text) if line.strip()), 200))
    fits = {delimiter: _fit(sample, delimiter) for delimiter in _DELIMITERS}
    delimiter = max(fits, key=fits.__getitem__)
    if fits[delimiter] <= 1 / 3 and (_fit(sample, " ") > fits[delimiter] or not fits[delimiter]):
        spaced = _fit(sample, " ") > 0
        delimiter = " " if spaced else max(_DELIMITERS, key="".join(sample).count)
    if delimiter == " ":
        return Grid.of(_split_at_spaces(text, sample), " ")
    return Grid.of(_split(text, delimiter), delimiter)


def _fit(lines: list[str], delimiter: str) -> float:
    """Of the cells with a digit in them, the share that this delimiter makes into numbers."""
    numbers = with_digit = 0
    for line in lines:
        cells = next(csv.reader([line.strip("\n")], delimiter=delimiter, skipinitialspace=True))
        with_digit += sum(bool(re.search(r"\d", cell)) for cell in cells)
        if len(cells) > 1:
            numbers += sum(parse(tidy(cell)) is not None for cell in cells)
    return numbers / max(with_digit, 1)


def _split(text: str, delimiter: str) -> Iterator[list[str]]:
    if '"' in text:
        text = re.sub(rf'" +(?={re.escape(delimiter)}|$)', '"', text, flags=re.MULTILINE)
    # Strict, since an unclosed quote would otherwise swallow the jobs below it.
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=True)
    row = 1
    try:
        for cells in reader:
            if len(cells) > MAX_LINES:
                raise InputError(TOO_BIG)
            is_rule = all(_is_rule(cell) for cell in cells if cell)
            yield [] if is_rule else [tidy(cell) for cell in cells]
            row += 1
    except csv.Error as error:
        cause = "a cell is too long" if "limit" in str(error) else "a quotation mark is not closed"
        raise InputError(f"row {row}: {cause}") from None


def _split_at_spaces(text: str, sample: list[str]) -> Iterator[list[str]]:
    # In aligned columns, a single space is part of a name.
    wide = [re.split(r"\s{2,}|\t", line.strip()) for line in sample[-3:]]
    aligned = len(set(map(len, wide))) == 1 and all(
        len(cells) > 1 and not any(re.search(r"\d \d", cell) for cell in cells) for cells in wide
    )
    for line in io.StringIO(text):
        if len(line.split(maxsplit=MAX_LINES)) > MAX_LINES:
            raise InputError(TOO_BIG)
        if _is_rule(line):
            yield []
        elif line.lstrip().startswith("# "):
            yield [tidy(line)]
        elif aligned:
            yield [tidy(cell) for cell in re.split(r"\s{2,}|\t", line.strip())]
        else:
            yield [quoted or bare for quoted, bare in re.findall(r'"([^"]*)"|(\S+)', line)]


def _is_rule(text: str) -> bool:
    """A line drawn across a table, or the fence of a Markdown block."""
    text = text.strip()
    return text.startswith("```") or (len(text) >= 3 and not text.strip("-=_+|: "))
