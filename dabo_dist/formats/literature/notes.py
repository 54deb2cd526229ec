"""Shows the user what was read from a text file, and what was not."""

import re
from dataclasses import replace

from dabo_dist.formats.literature.blocks import Block, line_numbers, quoted
from dabo_dist.formats.literature.sizes import Sizes
from dabo_dist.formats.reading import Reading, ShownColumn
from dabo_dist.problem import NO_DUE_DATE, Instance

_JOBS_SHOWN = 3
_MACHINES_SHOWN = 20
_MOST_QUOTED = 8
_WORTH_A_NOTE = re.compile(r"(?i)[0-9]|blocking|no.?wait|no.?idle|\.T\b|transpose")


def preview(shop: Instance) -> tuple[ShownColumn, ...]:
    """The first jobs as a row each, however the file has them."""
    first = slice(_JOBS_SHOWN)
    columns = [ShownColumn("job", "", shop.job_names[first])]
    for name, times in zip(shop.machine_names[:_MACHINES_SHOWN], shop.times.T, strict=False):
        columns.append(ShownColumn("time", name, tuple(map(shop.format_time, times[first]))))
    for role, dates in (("release", shop.release), ("due", shop.due)):
        if dates is not None:
            cells = ("" if date == NO_DUE_DATE else shop.format_time(date) for date in dates[first])
            columns.append(ShownColumn(role, "", tuple(cells)))
    if shop.weights is not None:
        weights = (f"{weight / shop.weight_scale:g}" for weight in shop.weights[first])
        columns.append(ShownColumn("weight", "", tuple(weights)))
    return tuple(columns)


def with_notes(reading: Reading, blocks: list[Block], sizes: Sizes) -> Reading:
    """Names all that has a digit in it and was not used."""
    unused = [each for each in blocks if not each.is_used]
    numbers = [each for each in unused if each.rows]
    notes = [f"left out {each}{_advice(each, reading)}" for each in numbers[:_MOST_QUOTED]]
    if rest := numbers[_MOST_QUOTED:]:
        notes.append(f"also left out {line_numbers(n for each in rest for n in each.lines)}")
    texts = [each for each in unused if not each.rows and _WORTH_A_NOTE.search(each.text)]
    if len(texts) > _MOST_QUOTED // 2:
        notes.append(f"passed over the text on {line_numbers(each.line for each in texts)}")
    else:
        notes += [f"passed over the text on {each}" for each in texts]
    return replace(reading, notes=(*reading.notes, *sizes.notes, *notes))


def _advice(block: Block, reading: Reading) -> str:
    if block.role is None and block.label and block.size == reading.instance.jobs > 1:
        return f": --due, --weight or --release reads it by its label, {quoted(block.label)}"
    return ""
