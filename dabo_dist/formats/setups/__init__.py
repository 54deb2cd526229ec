"""Gives an instance the setups of a table, by job or by family, in the unit of its times."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from itertools import product, starmap
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dabo_dist.errors import InputError
from dabo_dist.formats.grids.grid import Grid, listed
from dabo_dist.formats.reading import Question, Reading, ReadOptions, needs_unit
from dabo_dist.formats.rebuilding import rebuilt
from dabo_dist.formats.setups.tables import Change, Entry, SetupTable, is_bare, with_labels
from dabo_dist.formats.sheets.column_choice import spell_items
from dabo_dist.formats.values.cells import as_label, is_placeholder, parse
from dabo_dist.formats.values.decimals import read_numbers
from dabo_dist.formats.values.times import ratio, unit_beside
from dabo_dist.problem.limits import check_setups_size
from dabo_dist.wording import counted


def with_setups(reading: Reading, grid: Grid, source: str, options: ReadOptions) -> Reading:
    instance = reading.instance
    check_setups_size(instance.jobs, instance.machines)
    if instance.setups is not None:
        raise InputError("the instance has setups already: drop --setups")
    if not reading.families and is_bare(grid, instance.jobs):
        grid = with_labels(grid)
        labels = grid.rows[0].cells[1:]
    else:
        labels = list(map(as_label, reading.families or _job_names(reading, grid)))
    table = SetupTable(grid, set(labels), instance.machine_names)
    notes = [
        f"setups are from {source}, by {'family' if reading.families else 'job'}",
        *table.notes,
    ]
    entries = _needed(table.entries, labels, options, notes)
    notes += _on_unused(table.entries, labels)
    values = _values(list(entries.values()), grid, reading, options, notes)
    machines = {change.machine for change in table.entries}
    setups = _array(dict(zip(entries, values, strict=True)), machines, labels, instance.machines)
    if machines == {None}:
        notes.append("the same setups hold on every machine")
    elif None not in machines and len(machines) < instance.machines:
        rest = [name for at, name in enumerate(instance.machine_names) if at not in machines]
        notes.append(f"there are no setups on {listed(rest)}")
    return replace(reading, instance=rebuilt(instance, setups=setups)).noting(*notes)


def _job_names(reading: Reading, grid: Grid) -> tuple[str, ...]:
    names = reading.instance.job_names
    cells = {as_label(cell) for row in grid.rows for cell in row.cells[:4] if cell}
    if not cells.issuperset(map(as_label, names)):
        for heading, values in reading.other_columns:
            texts = list(map(str, values))
            if cells.issuperset(map(as_label, texts)) and not all(map(parse, texts)):
                raise Question("they are not by job", {f"--family {spell_items([heading])}": ""})
    if len(set(map(as_label, names))) < len(names):
        raise InputError("several jobs share a name: rename them, or give that column as --family")
    return names


def _needed(
    entries: dict[Change, Entry], labels: list[str], options: ReadOptions, notes: list[str]
) -> dict[Change, Entry]:
    """Those of the changes that can occur. Within a family there is none, unless one is given."""
    counts = Counter(labels)
    machines = dict.fromkeys(change.machine for change in entries)
    if len(machines) * len(counts) ** 2 > 4 * len(entries) + 10**6:
        raise InputError(
            f"there are only {len(entries):,} times, for {len(counts):,} jobs or families"
        )
    needed, lacking = {}, []
    for change in starmap(Change, product(machines, counts, counts)):
        text = entries[change].text if change in entries else ""
        if change.before == change.after and (counts[change.before] == 1 or is_placeholder(text)):
            continue
        if text:
            needed[change] = entries[change]
        elif change.before != change.after:
            lacking.append(change)
    if lacking and not options.blanks:
        raise Question(
            f"there is no time from {lacking[0].before!r} to {lacking[0].after!r} "
            f"({counted(len(lacking), 'such change')} to fill in)",
            {"--blanks zero": "if those changes take no time"},
        )
    if lacking:
        notes.append(f"read {counted(len(lacking), 'blank setup')} as no time")
    return needed


def _on_unused(entries: dict[Change, Entry], labels: list[str]) -> Iterator[str]:
    counts = Counter(labels)
    if unused := sorted({label for change in entries for label in change[1:]} - set(counts)):
        yield f"no job needs the setups of {listed(unused)}"
    own = (entries[c] for c in entries if c.before == c.after and counts[c.before] == 1)
    if any((number := parse(entry.text)) and number.value("point") for entry in own):
        yield "no job follows itself, so its setup from itself is not used"


def _values(
    entries: list[Entry], grid: Grid, reading: Reading, options: ReadOptions, notes: list[str]
) -> list[float]:
    def place(at: int, _: int) -> str:
        return f"{grid.row_name(entries[at].row)}, {grid.column_name(entries[at].column)}"

    texts = [[entry.text] for entry in entries]
    numbers = read_numbers(texts, place, grid.delimiter, options.decimal, what="setup time")
    keys = [(cell, entry.unit) for entry, (cell,) in zip(entries, numbers.rows, strict=True)]
    unit, clock = reading.unit, reading.instance.clock
    units = {key: unit_beside(*key, unit, clock) for key in dict.fromkeys(keys) if key[0].value}
    stated = sorted({each for each in units.values() if each})
    if stated and None in units.values():
        raise InputError("some state a unit and some do not: write all in one form and unit")
    if stated and not unit:
        raise needs_unit(f"they are in {stated[0]}")
    notes += numbers.notes
    if others := [each for each in stated if each != unit]:
        notes.append(f"converted the setups from {' and '.join(others)} to {unit}")
    elif unit and not stated:
        notes.append(f"the setups state no unit, and are taken as {unit}")
    values = {key: float(Fraction(key[0].value) * ratio(own, unit)) for key, own in units.items()}
    return [values.get(key, 0) for key in keys]


def _array(
    values: dict[Change, float], machines: set[int | None], labels: list[str], machine_count: int
) -> NDArray[Any]:
    number = {label: at for at, label in enumerate(dict.fromkeys(labels))}
    tables = {machine: np.zeros((len(number), len(number))) for machine in {None, *machines}}
    for change, value in values.items():
        tables[change.machine][number[change.before], number[change.after]] = value
    stack = np.array([tables.get(at, tables[None]) for at in range(machine_count)])
    if (stack % 1 == 0).all():
        stack = stack.astype(np.int64)
    picks = [number[label] for label in labels]
    by_job = stack[: 1 if machines == {None} else None][:, picks][:, :, picks]
    return by_job[0] if machines == {None} else by_job
