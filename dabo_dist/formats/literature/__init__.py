"""Reads the text files in which researchers keep instances.

`lines` and `brackets` cut a file into pieces, `heads` finds each instance and its sizes, and
`grouping` joins the pieces into labelled blocks. `shop` picks the block of times, reads the others
as `sections`, and `notes` names whatever is left.
"""

import re
from dataclasses import replace
from pathlib import Path

from dabo_dist.benchmarks import recognise
from dabo_dist.errors import InputError
from dabo_dist.formats.literature.blocks import Block
from dabo_dist.formats.literature.heads import find_sizes, split_instances
from dabo_dist.formats.literature.json_instance import read_json_instance
from dabo_dist.formats.literature.labels import SECTIONS
from dabo_dist.formats.literature.layouts import looks_paired
from dabo_dist.formats.literature.lines import cut
from dabo_dist.formats.literature.shop import read_shop
from dabo_dist.formats.literature.sizes import SizeLimitError, Sizes
from dabo_dist.formats.literature.tables import has_header, read_sized_table
from dabo_dist.formats.reading import Reading, ReadOptions
from dabo_dist.problem.limits import MAX_JOBS

# A .csv file is a table unless it starts with sizes or a bracket, or has lines like `J1: 7, 2, 5`.
_NO_TABLE = re.compile(
    r"\A\s*(?:[0-9]+(?:[ \t,;]+[0-9]+){0,5}[ \t,;]*\n|[\[{]|[^\n,;\t]{1,60}[:=] *[0-9\[]"
    r"|[^\W\d]+[0-9]+ +[0-9.]+[,;])|^[^\n,;\t]{1,60}(?::|=|->) +[0-9.]+[,;] *[0-9]",
    re.MULTILINE,
)
_LONG = 500_000
_START = 50_000
_SPARE_LINES = 20_000
MAX_INSTANCES = 10_000
_IN_BRACKETS = re.compile(r"\s*(\{\s*[\"'}]|\[\s*[\[\]{\"'])")


def read_literature(text: str, path: Path, options: ReadOptions) -> list[Reading] | None:
    """The file's instances, or None if it is a table."""
    is_sheet = path.suffix.lower() in (".csv", ".tsv")
    if options.layout == "table" or (is_sheet and _is_plainly_a_table(text[:2000])):
        return None
    if reading := read_json_instance(text, path.stem, options):
        return [reading]
    # Our own keys mean the same in JSON with a comment or a trailing comma.
    if '"times"' in text and re.search(r'"release"\s*:\s*\[', text):
        options = replace(options, release=options.release or "release")
    is_long = len(text) > _LONG or text.count("\n") > _SPARE_LINES
    if is_long and _starts_as_table(text, is_sheet, options):
        return None
    readings = []
    parts = _instances(text)
    for number, pieces in enumerate(parts, 1):
        sizes = find_sizes(pieces, is_sheet, options)
        if len(parts) == 1 and has_header(pieces, rows_are_named=bool(sizes.head)):
            return [read_sized_table(text, path.stem, sizes, options)] if sizes.lines else None
        reading = read_shop(pieces, sizes, path.stem, is_sheet, options)
        if reading is None:
            if number > 1:
                raise InputError(f"line {pieces[0].line} starts numbers that are no instance")
            if _IN_BRACKETS.match(text) or any(each.bracketed for each in pieces[:1]):
                raise InputError("found no times: they are a list with a list for each job")
            return None
        if len(parts) > 1:
            name = _name(reading, pieces) or f"{path.stem}-{number}"
            reading = replace(reading, instance=reading.instance.renamed(name))
        readings.append(reading)
    return readings


def _instances(text: str) -> list[list[Block]]:
    parts = split_instances(cut(text))
    if len(parts) > MAX_INSTANCES:
        raise SizeLimitError(f"the file is past the limit of {MAX_INSTANCES:,} instances")
    return parts


def _start(text: str, length: int) -> str:
    return text[:length].rpartition("\n")[0]


def _check_room(text: str, sizes: Sizes) -> None:
    """The sizes allow a few lines for each operation, and one for each setup."""
    if not (sizes.jobs and sizes.machines):
        return
    room = 6 * sizes.jobs * (sizes.machines + 2) + _SPARE_LINES
    worded = len(re.findall(r"[^\W\d].*", text))
    if worded > room or text.count("\n") > room + 2 * sizes.jobs**2 * sizes.machines:
        raise InputError(
            f"{sizes}, but the file goes on past the limit of {_SPARE_LINES:,} other lines"
        )


def _is_plainly_a_table(start: str) -> bool:
    first, second, *_ = (*start.split(), "", "")
    is_even = any(first.rstrip(sign).count(sign) == second.count(sign) > 1 for sign in ",;")
    return (is_even and first[:1].isdigit() and ":" not in first) or not _NO_TABLE.search(start)


def _starts_as_table(text: str, is_sheet: bool, options: ReadOptions) -> bool:
    """A look at the first lines spares cutting a long table, or an instance past the limits."""
    try:
        pieces, *others = _instances(_start(text, _START))
        sizes = find_sizes(pieces, is_sheet, options)
        if len(others) * len(text) > MAX_INSTANCES * _START:
            _instances(_start(text, int(1.05 * _START * MAX_INSTANCES / len(others))))
    except SizeLimitError:
        raise
    except InputError:  # The rest of the file may settle it.
        return False
    if sizes.lines:
        if not others and not has_header(pieces, rows_are_named=bool(sizes.head)):
            _check_room(text, sizes)
        return False
    rows = [row for each in pieces if each.is_bare_row for row in each.rows]
    names = {each.label for each in pieces if each.marked and each.size > 1}
    if len(names) > 0.9 * len(pieces) and (lines := len(re.findall(r".+", text))) > 2 * MAX_JOBS:
        raise InputError(f"{lines:,} named rows are past the limit of {MAX_JOBS:,} jobs")
    is_marked = any(each.marked or each.role in SECTIONS for each in pieces)
    return has_header(pieces, rows_are_named=False) or not (
        is_marked or (rows and looks_paired(rows))
    )


def _name(reading: Reading, pieces: list[Block]) -> str | None:
    """Of one instance among several."""
    if entry := recognise(reading.instance):
        return entry.name
    titles = (re.fullmatch(r"(?i)instance:?\s+(\S+)", each.text.strip()) for each in pieces)
    return next((title[1] for title in titles if title and not title[1].isdigit()), None)
