"""The literature's text layouts: a line `n m`, then the times, once or many times in a file."""

import re

from dabo_dist.formats.reading import Reading, ReadOptions
from dabo_dist.problem import Instance

_SIZES = re.compile(r"([0-9]{1,18})\s+([0-9]{1,18})((?:\s+[0-9]+){0,3})")


def read_matrices(text: str, stem: str, options: ReadOptions) -> list[Reading]:
    lines = [line.strip() for line in text.split("\n")]
    out, name, at = [], stem, 0
    while at < len(lines):
        line = lines[at]
        at += 1
        if line.startswith("instance "):
            name = line.split()[1]
        elif match := _SIZES.fullmatch(line):
            jobs = int(match[1])
            rows = [[int(x) for x in row.split()[1::2]] for row in lines[at : at + jobs]]
            at += jobs
            out.append(Reading(Instance(rows, name)))
    return out
