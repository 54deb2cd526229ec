"""How options name columns and rows: by heading, letter or number, in ranges and sums."""

import csv
import re
from collections.abc import Callable, Collection, Iterable, Sequence
from functools import partial

from dabo_dist.errors import InputError
from dabo_dist.formats.grids.grid import Grid, Row, column_number, shorten
from dabo_dist.formats.reading import ReadOptions, typed
from dabo_dist.formats.values.series import runs_of

_BRACKETS = re.compile(r" ?[(\[（].*[)\]）]$")  # noqa: RUF001

Finder = Callable[[str], list[int]]


def items_of(wanted: str | int | Sequence[str | int] | None) -> list[str]:
    if isinstance(wanted, str | int):
        wanted = next(csv.reader([" ".join(str(wanted).split())], skipinitialspace=True), [])
    return [text for item in wanted or () if (text := str(item).strip())]


def choose_column(grid: Grid, headings: list[str], wanted: str | int, option: str) -> int:
    groups = choose_columns(grid, headings, [str(wanted).strip()], option)
    if len(groups) > 1 or len(groups[0]) > 1:
        places = " or ".join(grid.column_label(at) for group in groups for at in group)
        raise InputError(f"--{option} takes one column, and {wanted!r} is {places}")
    return groups[0][0]


def choose_columns(
    grid: Grid, headings: list[str], items: list[str], option: str = "columns"
) -> list[list[int]]:
    """The machines in the order given, each with its columns: "C+D" is one machine."""
    if not any(items):
        raise InputError(f"--{option} names no column")

    by_heading, by_place = partial(_by_heading, headings), partial(_by_place, grid)
    finders: list[Finder] = [by_heading, by_place, lambda item: by_heading(item) or by_place(item)]
    # One meaning for the whole list where possible, as machines may be headed A, B or 1, 2.
    for find in finders:
        found = [_machines_of(item, find) for item in items]
        if all(found):
            return _each_once(grid, items, found)
    known = ", ".join(grid.column_name(at, headings[at]) for at in grid.columns[:20])
    raise InputError(f"--{option}: there is no {shorten(items[found.index([])])!r} among {known}")


def _by_heading(headings: list[str], item: str) -> list[int]:
    for form in (str.strip, str.casefold, lambda text: _BRACKETS.sub("", text).casefold()):
        found = [at for at, each in enumerate(headings) if form(each) == form(item)]
        if found and form(item):
            return found
    return []


def _by_place(grid: Grid, item: str) -> list[int]:
    places = enumerate(grid.column_numbers)
    return [at for at, number in places if item.upper() in (grid.column_label(at), str(number))]


def _machines_of(item: str, find: Finder) -> list[list[int]]:
    """One for each column that it names or spans, or else one for its sum."""
    if columns := find(item) or _span(item, find):
        return [[at] for at in columns]
    parts = [find(part.strip()) for part in item.split("+")]
    return [[part[0] for part in parts]] if all(len(part) == 1 for part in parts) else []


def _span(item: str, find: Finder) -> list[int]:
    for dash in re.finditer(r"-|:|\.\.", item):
        first, last = item[: dash.start()].strip(), item[dash.end() :].strip()
        if first and last and find(first) and find(last):
            start, stop = find(first)[0], find(last)[-1]
            return list(range(start, stop + 1) if start <= stop else range(start, stop - 1, -1))
    return []


def _each_once(grid: Grid, items: list[str], found: list[list[list[int]]]) -> list[list[int]]:
    """A heading that two columns share may be given once for both, or once for each."""
    chosen: list[list[int]] = []
    for item, machines in zip(items, found, strict=True):
        fresh, is_once = [each for each in machines if each not in chosen], items.count(item) == 1
        if not fresh or (is_once and fresh != machines):
            raise InputError(f"--columns names {grid.column_name(machines[0][0])} twice")
        chosen += fresh if is_once else fresh[:1]
    return chosen


def spell_columns(grid: Grid, groups: Sequence[Sequence[int]], names: Iterable[str]) -> str:
    """As `--columns` takes them: "B-D,F+G", or "2-4,6+7" where letters are also `names`."""
    labels = [grid.column_label(at) for at in grid.columns]
    if any(name.upper() in labels for name in names):
        labels = [str(number) for number in grid.column_numbers]
    runs: list[list[Sequence[int]]] = []
    for group in groups:
        if runs and list(runs[-1][-1]) == [group[0] - 1] and len(group) == 1:
            runs[-1].append(group)
        else:
            runs.append([group])
    ends = (run if len(run) == 1 else (run[0], run[-1]) for run in runs)
    return ",".join("-".join("+".join(labels[at] for at in g) for g in run) for run in ends)


def joined_items(items: list[str]) -> str:
    """The reverse of `items_of`."""
    return ",".join(f'"{item}"' if "," in item and len(items) > 1 else item for item in items)


def spell_items(items: list[str]) -> str:
    return typed(joined_items(items))


def spell_more_columns(options: ReadOptions, items: list[str]) -> str:
    """For a list of operations, where --columns holds both the route and the times."""
    return f"--columns {spell_items([*items, *items_of(options.columns)])}"


def spell_rows(grid: Grid, numbers: Collection[int], options: ReadOptions | None = None) -> str:
    """The --skip of these rows, after those that `options` skip already: "--skip 2,9-11"."""
    items = items_of(options.skip if options else None) + ["0"] * (0 in numbers)
    for run in runs_of(filter(None, numbers)):
        labels = [grid.row_label(Row(number, [])) for number in run]
        items += [f"{labels[0]}-{labels[-1]}"] if len(run) > 2 else labels
    return f"--skip {','.join(dict.fromkeys(items))}"


def choose_rows(grid: Grid, wanted: str | int | Sequence[str | int] | None) -> list[Row]:
    """The rows of `--skip`: numbers and ranges, or letters after `--transpose`. 0 is none."""
    spans, row = [], "[0-9]{1,9}|[a-zA-Z]{1,3}" if grid.transposed else "[0-9]{1,9}"
    for item in items_of(wanted):
        if not re.fullmatch(f"({row})(-({row}))?", item):
            raise InputError(f"--skip takes row numbers, as in 2,9-11, not {shorten(item)!r}")
        ends = [int(end) if end.isdigit() else column_number(end) for end in item.split("-")]
        spans.append(range(min(ends), max(ends) + 1))
        if item != "0" and not any(row.number in spans[-1] for row in grid.rows):
            raise InputError(f"--skip {item}: that is blank, or past the end")
    return [row for row in grid.rows if any(row.number in span for span in spans)]
