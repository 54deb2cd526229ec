"""Reads the text files in which researchers keep instances.

`statements` and `brackets` cut a file into pieces, `heads` finds each instance and its sizes, and
`grouping` joins the pieces into labelled blocks. `shop` picks the block of times, which a matcher
of `layouts` must account for, reads the others as `sections`, and `notes` names whatever is left.
"""

import re
from contextlib import suppress
from dataclasses import replace

from dabo_dist.benchmarks import recognise
from dabo_dist.errors import InputError
from dabo_dist.formats.literature.blocks import Block
from dabo_dist.formats.literature.heads import read_sizes, split_instances
from dabo_dist.formats.literature.json_instance import read_json_instance
from dabo_dist.formats.literature.shop import read_shop
from dabo_dist.formats.literature.sizes import Sizes
from dabo_dist.formats.literature.statements import cut
from dabo_dist.formats.literature.tables import has_header, read_under_sizes, starts_as_sheet
from dabo_dist.formats.reading import Reading, ReadOptions
from dabo_dist.problem.limits import MAX_JOBS

MAX_INSTANCES = 10_000

_LONG = 500_000
_GLANCE = 5_000
_START = 50_000
_SPARE_LINES = 20_000
_IN_BRACKETS = re.compile(r"\s*(\{\s*[\"'}]|\[\s*[\[\]{\"'])")


def read_literature(text: str, name: str, options: ReadOptions) -> list[Reading] | None:
    """The file's instances, or None if it is a table."""
    with suppress(InputError):  # The cut may go through brackets.
        if starts_as_sheet(_start(text, _GLANCE)):
            return None
    if reading := read_json_instance(text, name, options):
        return [reading]
    is_long = len(text) > _LONG or text.count("\n") > _SPARE_LINES
    if is_long and _starts_as_table(text, options):
        return None
    # Our own key means the same in JSON that has other keys too.
    if '"times"' in text and re.search(r'"release"\s*:\s*\[', text):
        options = replace(options, release=options.release or "release")
    return _read_all(text, name, options)


def _read_all(text: str, name: str, options: ReadOptions) -> list[Reading] | None:
    parts = split_instances(cut(text))
    if len(parts) > MAX_INSTANCES:
        raise InputError(f"the file is past the limit of {MAX_INSTANCES:,} instances")
    if len(parts) > 1:
        return [_one_of_many(part, f"{name}-{at}", options) for at, part in enumerate(parts, 1)]
    reading = _read(parts[0], name, options, text)
    if reading is None and (_IN_BRACKETS.match(text) or any(p.bracketed for p in parts[0][:1])):
        raise InputError("found no times: they are a list with a list for each job")
    return [reading] if reading else None


def _read(pieces: list[Block], name: str, options: ReadOptions, text: str = "") -> Reading | None:
    """`text` is given if the pieces are all of it, and so may be one table."""
    if not any(each.rows for each in pieces):
        return None
    sizes = read_sizes(pieces, options)
    if not text or options.layout == "pairs" or not has_header(pieces, text, bool(sizes.head)):
        reading = read_shop(pieces, sizes, name, options)
    elif sizes.head or sizes.factories is not None:
        reading = read_under_sizes(text, name, sizes, options)
    else:
        return None
    if reading is None:
        return None
    if options.layout == "lines" and sizes.factories is None:
        raise InputError(
            "--layout lines needs the number of lines after those of jobs and machines"
        )
    shop = reading.instance.changed(lines=1 if sizes.factories is None else sizes.factories)
    return replace(reading, instance=shop).noting(*sizes.notes)


def _one_of_many(pieces: list[Block], number: str, options: ReadOptions) -> Reading:
    """Named as the benchmark that it is, or by its title, or else by its number."""
    if not (reading := _read(pieces, number, options)):
        raise InputError(f"line {pieces[0].line} starts numbers that are no instance")
    titles = (re.fullmatch(r"(?i)instance:?\s+(\S+)", each.text.strip()) for each in pieces)
    title = next((each[1] for each in titles if each and not each[1].isdigit()), number)
    entry = recognise(reading.instance)
    return replace(reading, instance=reading.instance.renamed(entry.name if entry else title))


def _starts_as_table(text: str, options: ReadOptions) -> bool:
    """A look at the first lines spares cutting a long table, or a file that is past the limits."""
    try:
        pieces, *others = split_instances(cut(_start(text, _START)))
        if others or not any(each.rows for each in pieces):
            return False
        sizes = read_sizes(pieces, options)
    except InputError:  # The rest of the file may settle it.
        return False
    if has_header(pieces, text, bool(sizes.head)):
        return not sizes.head
    _check_room(text, sizes, pieces)
    return False


def _start(text: str, length: int) -> str:
    return text[:length].rpartition("\n")[0]


def _check_room(text: str, sizes: Sizes, start: list[Block]) -> None:
    """The sizes allow a few lines for each operation, and one for each setup."""
    if sizes.jobs and sizes.machines:
        room = 6 * sizes.jobs * (sizes.machines + 2) + _SPARE_LINES
        worded = len(re.findall(r"[^\W\d].*", text))
        if worded > room or text.count("\n") > room + 2 * sizes.jobs**2 * sizes.machines:
            raise InputError(
                f"{sizes}, but the file goes on past the limit of {_SPARE_LINES:,} other lines"
            )
    names = {each.label for each in start if each.marked and each.size > 1}
    if len(names) > 0.9 * len(start) and (lines := len(re.findall(r".+", text))) > 2 * MAX_JOBS:
        raise InputError(f"{lines:,} named rows are past the limit of {MAX_JOBS:,} jobs")
