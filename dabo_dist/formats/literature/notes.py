"""Shows the user what was read from a text file, and what was not."""

import re

from dabo_dist.formats.literature.blocks import Block, line_numbers, quoted
from dabo_dist.formats.reading import ShownColumn
from dabo_dist.problem import NO_DUE_DATE, Instance

_JOBS_SHOWN = 3
_MACHINES_SHOWN = 20
_MOST_QUOTED = 8
_WORTH_A_NOTE = re.compile(r"(?i)[0-9]|blocking|no.?wait|no.?idle|\.T\b|transpose")


def preview(shop: Instance) -> tuple[ShownColumn, ...]:
    """The first jobs as a row each, however the file has them."""
    first = slice(_JOBS_SHOWN)
    columns = [ShownColumn("job", "", shop.job_names[first])]
    by_step = zip(*shop.rows()[first], strict=True)
    for name, times in zip(shop.machine_names[:_MACHINES_SHOWN], by_step, strict=False):
        cells = ("-" if time is None else shop.format_time(time) for time in times)
        columns.append(ShownColumn("time", name, tuple(cells)))
    for role, dates in (("release", shop.release), ("due", shop.due)):
        if dates is not None:
            cells = ("" if date == NO_DUE_DATE else shop.format_time(date) for date in dates[first])
            columns.append(ShownColumn(role, "", tuple(cells)))
    if shop.weights is not None:
        weights = (f"{weight / shop.weight_scale:g}" for weight in shop.weights[first])
        columns.append(ShownColumn("weight", "", tuple(weights)))
    return tuple(columns)


def left_out(blocks: list[Block], shop: Instance) -> list[str]:
    """Names all that has a digit in it and was not used."""
    unused = [each for each in blocks if not each.is_used]
    numbers = [each for each in unused if each.rows]
    notes = [f"left out {each}{_advice(each, shop)}" for each in numbers[:_MOST_QUOTED]]
    if rest := numbers[_MOST_QUOTED:]:
        notes.append(f"also left out {line_numbers(n for each in rest for n in each.lines)}")
    texts = [each for each in unused if not each.rows and _WORTH_A_NOTE.search(each.text)]
    if len(texts) > _MOST_QUOTED // 2:
        notes.append(f"passed over the text on {line_numbers(each.line for each in texts)}")
    else:
        notes += [f"passed over the text on {each}" for each in texts]
    return notes


def _advice(block: Block, shop: Instance) -> str:
    if block.role is None and block.label and shop.jobs > 1 and block.size == shop.jobs:
        return f": --due, --weight or --release reads it by its label, {quoted(block.label)}"
    return ""
