"""Splits text into cells at commas, semicolons, tabs, bars or spaces."""

import csv
import io
import re
from collections.abc import Iterator
from itertools import islice

from dabo_dist.errors import InputError
from dabo_dist.formats.grids.grid import MAX_LINES, TOO_BIG, Grid
from dabo_dist.formats.values.cells import is_placeholder, parse, tidy
from dabo_dist.formats.values.series import are_most, in_one_series
from dabo_dist.formats.words.headings import Role, role_of
from dabo_dist.formats.words.vocabulary import Word, unit_named, words_of

_DELIMITERS = "\t;|,"
_QUOTED_ROWS = re.compile(r'(?=.*[^\W\d])(?:"[^"\n,;\t]*+[,;\t][^"\n]*+"\s*+){2,}+')
_COMMA_AT_A_WORD = re.compile(r"[^\W\d][,;]\S|[,;][^\W\d]")  # It is no decimal mark.
_JOB_DATA = ("due", "quantity", "total", "detail")
_LATEX = re.compile(r"\\\\|\\(hline|[a-z]+rule)|\\(begin|end)\{.*")
_LABELLED = re.compile(r" ?[:=] ?| (?=[\d.,]+$)")


def read_grid(text: str) -> Grid:
    if declared := re.match(r'"?sep=(.)"?[,;\t]*\n', text):
        return Grid.of(_split(text[declared.end() - 1 :], declared[1]), declared[1])
    if _QUOTED_ROWS.fullmatch(text):  # A spreadsheet that expects another delimiter saves it so.
        text = text.replace('"', "")
    if re.search(r"&.*\\\\", text[:5000]):
        text = _LATEX.sub("", text).replace("&", "\t")
    sample = list(islice((line[:5000] for line in io.StringIO(text) if line.strip()), 200))
    fits = {delimiter: _fit(sample, delimiter) for delimiter in _DELIMITERS}
    delimiter = max(fits, key=fits.__getitem__)
    if fits[delimiter] <= 1 / 3 and (_fit(sample, " ") > fits[delimiter] or not fits[delimiter]):
        spaced = _fit(sample, " ") > 0 and not are_most(_COMMA_AT_A_WORD.search, sample)
        delimiter = " " if spaced else max(_DELIMITERS, key="".join(sample).count)
    if delimiter == " ":
        return Grid.of(_split_at_spaces(text, sample), " ")
    rows = _split(text, delimiter)
    if _names_hold_first_time(sample, delimiter):
        rows = ([*_LABELLED.split(row[0], maxsplit=1), *row[1:]] if row else row for row in rows)
    return Grid.of(rows, delimiter)


def _names_hold_first_time(sample: list[str], delimiter: str) -> bool:
    """As in "J1: 7, 2, 5" and "J1 7, 2, 5", where something else than the delimiter ends a name."""
    rows = [[tidy(cell) for cell in line.split(delimiter)] for line in sample]
    has_header = any(len(row) == len(rows[-1]) and _heads_each_cell(row) for row in rows)
    firsts = [row[0] for row in rows if len(row) > 1 and parse(row[-1])]
    return not has_header and len(firsts) > 1 and _are_names_and_times(firsts)


def _are_names_and_times(cells: list[str]) -> bool:
    parts = [_LABELLED.split(cell, maxsplit=1) for cell in cells]
    names = list(dict.fromkeys(each[0] for each in parts if len(each) == 2 and parse(each[1])))
    if len(names) < len(cells) or any(map(parse, cells)):
        return False
    return all(":" in cell for cell in cells) or all(in_one_series(names[0], n) for n in names)


def _heads_each_cell(row: list[str]) -> bool:
    """A header does, unless its first cell holds two headings, as in "Job M1, M2, M3"."""
    is_header = len(row) > 1 and not parse(row[-1]) and ":" not in row[0]
    return is_header and not in_one_series(row[0].partition(" ")[2], row[1])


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
            is_rule = all(map(_is_rule, filter(None, cells)))
            yield [] if is_rule else [tidy(cell) for cell in cells]
            row += 1
    except csv.Error as error:
        if "limit" in str(error):
            raise InputError(f"row {row}: a cell is too long") from None
        raise InputError(f"row {row}: a quotation mark is not closed") from None


def _split_at_spaces(text: str, sample: list[str]) -> Iterator[list[str]]:
    split = _aligned_cells if _is_aligned(sample) else _words
    titles, indexed = _titles(sample), _header_of_frame(sample)
    for line in io.StringIO(text):
        if len(line.split(maxsplit=MAX_LINES)) > MAX_LINES:
            raise InputError(TOO_BIG)
        if _is_rule(line):
            yield []
        elif line.lstrip().startswith(("# ", "**")) or line in titles:
            yield [tidy(line)]
        else:
            yield ["", *_words(line)] if line == indexed else split(line)


def _aligned_cells(line: str) -> list[str]:
    return [tidy(cell) for cell in re.split(r"\s{2,}|\t", line.strip())]


def _is_aligned(sample: list[str]) -> bool:
    """In aligned columns, a single space is part of a name."""
    rows = [_aligned_cells(line) for line in sample if re.search(r"\d", line)][-3:]
    widths = set(map(len, rows))
    joins_numbers = any(re.search(r"\d \d", cell) for row in rows for cell in row)
    return len(widths) == 1 and widths != {1} and not joins_numbers


def _header_of_frame(sample: list[str]) -> str | None:
    """A printed data frame has no heading above its index."""
    first, second, *_ = (*sample, "", "")
    is_indexed = first[:1] == " " and second[:2] == "0 "
    return first if is_indexed and len(_words(first)) + 1 == len(_words(second)) else None


def _titles(sample: list[str]) -> list[str]:
    """The lines above a matrix of bare numbers, unless the last of them heads its columns."""
    lines = [line for line in sample if not _is_rule(line)]
    start = next((at for at, line in enumerate(lines) if all(map(parse, _words(line)))), 0)
    width = len(_words(lines[start])) if start else 0
    return lines[:start] if width > 1 and _is_title(lines[start - 1], width) else []


def _is_title(line: str, width: int) -> bool:
    cells, words = _words(line), words_of(line)
    if not words or parse(cells[0]) or is_placeholder(cells[0]):
        return False
    # As in "Jobs and machines", a word that heads no column.
    is_linked = width > 2 and len(cells) == width and cells[1] in ("and", "in", "of", "for", "on")
    heads_jobs = words[0].is_a("job", "id") and not (words[-1].is_a("time") or is_linked)
    if heads_jobs or _heads_data(words):
        return False
    if is_linked or any(word.is_a("title") for word in words):
        return True
    if len(cells) != width:
        return 2 * list(map(role_of, cells)).count(Role.MACHINE) <= len(cells)
    return _reads_as_sentence(cells, words)


def _heads_data(words: tuple[Word, ...]) -> bool:
    is_firm = any(word.is_a(*_JOB_DATA) and not word.is_a("loose") for word in words)
    is_dated = any(word.is_a("release", "weight") for word in words)
    return is_firm or is_dated or sum(bool(word.unit) for word in words) > 1


def _reads_as_sentence(cells: list[str], words: tuple[Word, ...]) -> bool:
    """Headings are written alike, and a title as "Johnson example" or "Exercise 2" is."""
    if len(cells) == 2 and cells[1].rstrip(":.").isdigit():
        return len(cells[0]) > 3
    is_prose = all(len(word.text) > 2 and word.text.isalpha() for word in words)
    is_list = words[0].is_a("job") and any(word.is_a("station", "step") for word in words)
    return is_prose and not is_list and cells[0].istitle() and "".join(cells[1:]).islower()


def _words(line: str) -> list[str]:
    """A unit belongs to the word before it: "Saw (min)", "12 min"."""
    words: list[str] = []
    for quoted, bare in re.findall(r'"([^"]*)"|(\S+)', line):
        bracketed = re.fullmatch(r"[(\[]\D+[)\]]", bare)
        if words and (bracketed or (bare.islower() and unit_named(bare) and parse(words[-1]))):
            words[-1] += f" {bare}"
        else:
            words.append(quoted or bare)
    return words


def _is_rule(text: str) -> bool:
    """A line drawn across a table, or the fence of a Markdown block."""
    text = text.strip()
    return text.startswith("```") or (len(text) >= 3 and not text.strip("-=_+|: "))
