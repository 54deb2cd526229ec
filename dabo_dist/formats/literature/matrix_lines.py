"""Tells the literature's layouts, which start with their sizes, from a table."""

import re
from dataclasses import dataclass
from functools import cached_property

from dabo_dist.errors import InputError
from dabo_dist.formats.reading import ReadOptions
from dabo_dist.formats.sheets.cells import parse

_LEAST_SEED = 10**5


@dataclass(frozen=True)
class Line:
    number: int
    text: str

    @cached_property
    def words(self) -> list[str]:
        return self.text.partition("#")[0].split()

    @cached_property
    def is_data(self) -> bool:
        """Mostly numbers, so that a row with one bad cell does not pass as a caption."""
        words = self.text[:400].partition("#")[0].split()[:20]
        numbers = sum(parse(word) is not None for word in words)
        return bool(words) and 2 * numbers + (parse(words[0]) is not None) > len(words)


def sizes_in(line: Line) -> tuple[int, int] | None:
    """Jobs and machines, which Taillard follows with seeds and bounds."""
    if 2 <= len(line.words) <= 6 and all(re.fullmatch(r"[0-9]{1,40}", w) for w in line.words):
        return int(line.words[0]), int(line.words[1])
    return None


def matrix_lines(text: str, is_sheet: bool, options: ReadOptions) -> list[Line] | None:
    """The file's lines if it starts with its sizes, else None. `is_sheet`: it is .csv or .tsv."""
    if options.layout == "table":
        return None
    if sizes := re.match(r"\s*[0-9]+([,;]) ?[0-9]+[,; ]*\n", text):
        # An empty cell would vanish with its separator.
        if re.search(rf"(^|{sizes[1]}) *{sizes[1]} *[0-9]", text, re.MULTILINE):
            return None
        text, is_sheet = text.replace(sizes[1], " "), True
    # Some programs put the two sizes on a line each.
    text = re.sub(r"\A(\s*[0-9]+) *\n *([0-9]+) *\n(?=\s*\S+[ \t]+\S)", r"\1 \2\n\n", text)
    lines = [Line(n, line) for n, line in enumerate(text.split("\n"), 1) if line and line.strip()]
    start = next((at for at, line in enumerate(lines[:1000]) if line.is_data), None)
    if start is None or not sizes_in(lines[start]) or (is_sheet and start > 0):
        return None
    head = lines[start]
    data = [line for line in lines[start + 1 : start + 50] if line.is_data]
    if not data:
        return lines if len(head.words) == 2 and len(lines) == 1 and not is_sheet else None
    if not parse(data[0].words[0]) and all(not parse(line.words[0]) for line in data):
        return None
    return (
        lines if _starts_with_sizes(lines[start:], lines[:start], data, is_sheet, options) else None
    )


def _starts_with_sizes(
    lines: list[Line], above: list[Line], data: list[Line], is_sheet: bool, options: ReadOptions
) -> bool:
    head = lines[0]
    width = len(head.words)
    jobs, machines = map(int, head.words[:2])
    caption = " ".join(above[-1].words).lower() if above else ""
    if re.search(r"jobs\b.*machines\b|^n\W+m$", caption):
        return True
    if re.fullmatch(r"(?i)(processing )?times ?:?", " ".join(lines[1].words)):
        return True
    if above and len(above[-1].words) >= width and all(len(d.words) == width for d in data[:3]):
        return False
    shapes = ((jobs, machines), (machines, jobs), (jobs, 2 * machines))
    fits = (len(lines) - 1, len(data[0].words)) in shapes
    if width > 2:
        seeded = int(head.words[2]) >= _LEAST_SEED > max(jobs, machines)
        ragged = len(data[0].words) != width
        return (fits and (ragged or seeded)) or (seeded and ragged and not is_sheet)
    if any(len(line.words) != 2 for line in data[:1]):
        return fits or not is_sheet or (jobs > len(lines) and len(data[0].words) == machines)
    # Two numbers on every line: the first may be the sizes, or a job on two machines.
    if options.columns is not None or options.header is not None:
        return False
    if fits and is_sheet and not options.layout:
        raise InputError(
            f"line {head.number} may give the sizes or be a job: give --layout table if it is "
            "a job, else --layout jobs or --layout machines"
        )
    if not fits and not is_sheet and not above and all(len(line.words) == 2 for line in data):
        raise InputError(
            f"line {head.number} gives {jobs:,} jobs and {machines:,} machines, which the lines "
            "below do not hold: give --layout table if every line is a job on two machines"
        )
    return fits or not is_sheet
