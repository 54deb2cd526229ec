"""The literature's text layouts: a line `n m`, then the times, once or many times in a file."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import takewhile

from dabo_dist.benchmarks import recognise
from dabo_dist.errors import InputError
from dabo_dist.formats.literature.matrix_lines import Line, sizes_in
from dabo_dist.formats.reading import SQUARE, Reading, ReadOptions
from dabo_dist.formats.sheets.orientation import turned_benchmark
from dabo_dist.formats.sheets.times import read_times
from dabo_dist.problem import Instance
from dabo_dist.problem.limits import check_size

_JOB_SHOP = "this is a job shop, not a flow shop"
_NOTES = {
    "jobs": "read each line as a job",
    "machines": "read each line as a machine",
    "pairs": "read each line as a job's pairs of machine and time",
}


@dataclass(frozen=True)
class _Block:
    """A line of sizes, and the lines of numbers that follow it."""

    head: Line
    jobs: int
    machines: int
    lines: list[Line]

    def shape(self, layout: str) -> tuple[int, int]:
        if layout == "machines":
            return self.machines, self.jobs
        return self.jobs, self.machines * (2 if layout == "pairs" else 1)

    def __str__(self) -> str:
        return f"line {self.head.number} gives {self.jobs} jobs and {self.machines} machines"


def read_matrices(lines: list[Line], stem: str, options: ReadOptions) -> list[Reading]:
    if options.columns is not None or options.header is not None:
        raise InputError("--columns and --header are for tables: add --layout table if this is one")
    found: list[tuple[Reading, str | None]] = []
    title, at = None, 0
    while at < len(lines):
        line = lines[at]
        at += 1
        if not line.is_data:
            if match := re.fullmatch(r"(?i)instance:? (\S+)", " ".join(line.words)):
                title = match[1]
            continue
        while at < len(lines) and not lines[at].is_data:
            at += 1
        following = (lines[index] for index in range(at, len(lines)))
        block = _block(line, takewhile(lambda each: each.is_data, following))
        reading, used = _read_block(block, options)
        at += used
        _check_end(block, [each for each in lines[at : at + block.jobs + 3] if each.is_data])
        found.append((reading, title))
        title = None
    return [
        Reading(each.instance.renamed(_name(each.instance, title, stem, n, len(found))), each.notes)
        for n, (each, title) in enumerate(found, 1)
    ]


def _name(instance: Instance, title: str | None, stem: str, number: int, count: int) -> str:
    if count == 1:
        return stem
    if entry := recognise(instance):
        return entry.name
    return title if title and not title.isdigit() else f"{stem}-{number}"


def _block(head: Line, lines: Iterable[Line]) -> _Block:
    sizes = sizes_in(head)
    if sizes is None:
        raise InputError(f"line {head.number} should give the numbers of jobs and machines")
    try:
        check_size(*sizes)
    except InputError as error:
        raise InputError(f"line {head.number}: {error}") from None
    return _Block(head, *sizes, list(lines))


def _check_end(block: _Block, after: list[Line]) -> None:
    """What follows an instance must be another one."""
    if not after:
        return
    routes = [line.words for line in after[: block.jobs]]
    if len(routes) == block.jobs and block.machines > 2 and _are_routes(routes, block.machines):
        raise InputError(f"line {after[0].number} starts a table of routes: {_JOB_SHOP}")
    sizes = sizes_in(after[0])
    if not sizes or len(after) < 2 or len(after[1].words) not in (*sizes, 2 * sizes[1]):
        raise InputError(f"{block}, but more numbers follow them on line {after[0].number}")


def _read_block(block: _Block, options: ReadOptions) -> tuple[Reading, int]:
    """The instance, and how many lines it took."""
    given = "machines" if options.row_is_machine else options.layout
    layouts = [given] if given else _possible_layouts(block)
    _, used = _rows(block, layouts[0])
    instances = {layout: _instance(block, layout, options) for layout in layouts}
    if len(layouts) > 1:
        known = [layout for layout, instance in instances.items() if recognise(instance)]
        # Only Taillard's files give a seed and bounds, and their lines are machines.
        layouts = known or (["machines"] if len(block.head.words) == 5 else layouts)
        if len({instances[layout].digest for layout in layouts}) > 1:
            wrapped = (
                "the lines fit neither jobs nor machines: give --layout jobs or --layout machines"
            )
            cause = SQUARE if block.jobs == block.machines else wrapped
            raise InputError(f"{block}; {cause}")
    instance = instances[layouts[0]]
    if not given and not recognise(instance) and (turned := turned_benchmark(instance)):
        return Reading(turned, ("the sizes are given as machines, then jobs",)), used
    return Reading(instance, (_NOTES[layouts[0]],)), used


def _possible_layouts(block: _Block) -> list[str]:
    if not block.lines:
        raise InputError(f"{block}, but no times follow")
    width, operations = len(block.lines[0].words), block.jobs * block.machines
    if width == 2 * block.machines:
        routes = [line.words[::2] for line in block.lines[:2]]
        numbered = block.machines > 1 and _are_routes(routes, block.machines)
        if width != block.jobs or numbered or len(block.lines) == block.jobs:
            return ["pairs"]
    fitting = [layout for layout in ("jobs", "machines") if block.shape(layout)[1] == width]
    count = sum(len(line.words) for line in block.lines)
    if fitting and (count != operations or len(block.lines) == block.shape(fitting[0])[0]):
        return fitting
    if count in (operations, 2 * operations):
        return ["jobs", "machines"] if count == operations else ["pairs"]
    widths = [len(line.words) for line in block.lines]
    for layout in ("jobs", "machines", "pairs"):
        if block.shape(layout)[1] == max(set(widths), key=widths.count):
            return [layout]
    raise InputError(
        f"{block}, but line {block.lines[0].number} has {width} numbers, which fits no layout"
    )


def _rows(block: _Block, layout: str) -> tuple[list[list[tuple[Line, int]]], int]:
    """Each row's words as (line, position), and how many lines they take."""
    height, width = block.shape(layout)
    lines = block.lines[:height]
    misfit = next((line for line in lines if len(line.words) != width), None)
    if misfit or len(lines) < height:
        # Long rows may be wrapped, but a file with a line for each row has a fault.
        lines = block.lines
        wraps = len(lines) != height and sum(len(line.words) for line in lines) == height * width
        if not wraps or {len(line.words) for line in lines} <= {block.jobs, block.machines} - {1}:
            if misfit:
                found = f"line {misfit.number} has {len(misfit.words)} numbers, not {width}"
                raise InputError(f"{block}, but {found} (layout: {layout})")
            raise InputError(f"{block}, but only {len(lines)} of {height} lines follow")
    words = [(line, at) for line in lines for at in range(len(line.words))]
    return [words[start : start + width] for start in range(0, len(words), width)], len(lines)


def _instance(block: _Block, layout: str, options: ReadOptions) -> Instance:
    rows, _ = _rows(block, layout)
    machine_names = None
    if layout == "pairs":
        machine_names = _common_route(block, [row[::2] for row in rows])
        rows = [row[1::2] for row in rows]
    elif layout == "machines":
        rows = [list(column) for column in zip(*rows, strict=True)]

    def place(job: int, machine: int) -> str:
        line, at = rows[job][machine]
        return f"line {line.number}, column {at + 1}"

    cells = [[line.words[at] for line, at in row] for row in rows]
    decimal = options.decimal or (None if any("," in c for row in cells for c in row) else "point")
    times = read_times(cells, place, " ", decimal)
    return Instance(times.rows, machine_names=machine_names, clock=times.clock)


def _common_route(block: _Block, rows: list[list[tuple[Line, int]]]) -> list[str] | None:
    """The machines' names, if all jobs visit them in an order other than by number."""
    routes = [[line.words[at] for line, at in row] for row in rows]
    for row, route in zip(rows, routes, strict=True):
        where = f"line {row[0][0].number}"
        if not all(word.isascii() and word.isdigit() and len(word) < 6 for word in route) or (
            max(map(int, route)) > block.machines
        ):
            raise InputError(f"{block}, but {where} is not pairs of a machine's number and a time")
        if route != routes[0] or not _are_routes([route], block.machines):
            raise InputError(
                f"the job on {where} visits the machines in an order of its own: {_JOB_SHOP}"
            )
    numbers = list(map(int, routes[0]))
    return None if numbers == sorted(numbers) else [f"M{n + 1 - min(numbers)}" for n in numbers]


def _are_routes(rows: list[list[str]], machines: int) -> bool:
    numberings = [{str(n) for n in range(first, first + machines)} for first in (0, 1)]
    return all(len(row) == machines and set(row) in numberings for row in rows)
