"""The syntax of `--columns`: headings, letters or numbers, and ranges of them."""

import csv
import re
from collections.abc import Callable, Sequence
from itertools import groupby

from dabo_dist.errors import InputError
from dabo_dist.formats.sheets.grid import Grid, shorten

Finder = Callable[[str], list[int]]


def choose_columns(grid: Grid, headings: list[str], wanted: str | Sequence[str | int]) -> list[int]:
    """The columns in the order given, which is the order in which jobs visit the machines."""
    if isinstance(wanted, str):
        wanted = next(csv.reader([" ".join(wanted.split())], skipinitialspace=True), [])
    items = [text for item in wanted if (text := str(item).strip())]
    if not items:
        raise InputError("--columns names no column")

    def by_heading(item: str) -> list[int]:
        return [at for at in grid.columns if headings[at].casefold() == item.casefold()]

    def by_place(item: str) -> list[int]:
        return [
            at
            for at in grid.columns
            if item.upper() in (grid.column_label(at), str(grid.column_numbers[at]))
        ]

    def by_either(item: str) -> list[int]:
        return by_heading(item) or by_place(item)

    # One meaning for the whole list where possible, as machines may be headed A, B or 1, 2.
    for find in (by_heading, by_place, by_either):
        found = [find(item) or _span(item, find) for item in items]
        if all(found):
            return _each_once(grid, items, found)
    known = ", ".join(grid.column_name(at, headings[at]) for at in grid.columns[:20])
    raise InputError(f"--columns: there is no {shorten(items[found.index([])])!r} among {known}")


def _span(item: str, find: Finder) -> list[int]:
    for dash in re.finditer(r"-|:|\.\.", item):
        first, last = item[: dash.start()].strip(), item[dash.end() :].strip()
        if first and last and find(first) and find(last):
            start, stop = find(first)[0], find(last)[-1]
            return list(range(start, stop + 1) if start <= stop else range(start, stop - 1, -1))
    return []


def _each_once(grid: Grid, items: list[str], found: list[list[int]]) -> list[int]:
    chosen: list[int] = []
    for item, columns in zip(items, found, strict=True):
        fresh = [at for at in columns if at not in chosen]
        if not fresh or (len(fresh) < len(columns) and items.count(item) == 1):
            raise InputError(f"--columns names {grid.column_name(columns[0])} twice")
        # A heading that two columns share may be given once for both, or once for each.
        chosen += fresh if items.count(item) == 1 else fresh[:1]
    return chosen


def spell_columns(grid: Grid, columns: list[int], headings: Sequence[str]) -> str:
    """Columns as `--columns` takes them: "B-D,F", or "2-4,6" where letters are headings."""
    labels = [grid.column_label(at) for at in grid.columns]
    if any(heading.upper() in labels for heading in headings):
        labels = [str(number) for number in grid.column_numbers]
    runs = [[at for _, at in run] for _, run in groupby(enumerate(columns), lambda p: p[1] - p[0])]
    return ",".join("-".join(labels[at] for at in dict.fromkeys((r[0], r[-1]))) for r in runs)
