"""Checks on a list of operations."""

from itertools import chain, combinations, pairwise

from dabo_dist.errors import InputError
from dabo_dist.formats.grids.grid import listed
from dabo_dist.formats.reading import Question
from dabo_dist.formats.sheets.building.routing import (
    Paths,
    common_order,
    machines_of_rows,
    paths_by_job,
    setup_rows,
    visits_by_job,
)
from dabo_dist.formats.sheets.column_choice import spell_more_columns
from dabo_dist.formats.sheets.given import may_list_centres
from dabo_dist.formats.sheets.guesses.route import may_be_typo
from dabo_dist.formats.sheets.guesses.steps import forms_of
from dabo_dist.formats.sheets.sheet import Column, Sheet
from dabo_dist.problem.limits import check_size


def check_machine_column(sheet: Sheet) -> None:
    """Two machines on one work centre are descriptions or the numbers of operations."""
    machine, reading = sheet.machine_column, sheet.reading
    if not reading.is_open("route") or machine.says.has("station"):
        return
    for centres in filter(may_list_centres, sheet.free()):
        pairs = {pair for pair in zip(machine.cells, centres.cells, strict=True) if all(pair)}
        shares = len(pairs) > len({centre for _, centre in pairs})
        is_grouping = len(centres.distinct) > 1 and centres.depends_on(machine.cells)
        are_steps = reading.step == reading.machine and centres.says.has("station")
        if shares and (is_grouping or are_steps):
            raise _which_are_machines(sheet, centres, machine)


def _which_are_machines(sheet: Sheet, centres: Column, machine: Column) -> Question:
    visits = sorted(visits_by_job(sheet).values(), key=len, reverse=True)
    answers = {}
    for column, what in ((centres, "work centres"), (machine, "others")):
        names = list(filter(None, dict.fromkeys(column.cells[r] for rows in visits for r in rows)))
        if len(names) > 1:
            answers[spell_more_columns(sheet.options, names)] = f"for the {what}"
    return Question(
        f"the machines would be those of {machine}, but several of them are on one "
        f"work centre in {centres}",
        answers,
    )


def check_visits(sheet: Sheet) -> None:
    """Each row has its machine and its number, and no job returns to a machine."""
    machine, visits = sheet.machine_column, visits_by_job(sheet)
    check_size(len(visits), 1)
    timed = sheet.timed
    for row, name in enumerate(machine.cells):
        if not name and any(column.cells[row] for column in timed):
            raise InputError(f"{sheet.place(row, machine)} is empty: name the row's machine")
    for step in sheet.pick(sheet.reading.step) if machine.distinct else ():
        forms, usual = forms_of(step, list(visits.values()))
        for row in (row for row in forms if forms[row] != usual or not step.cells[row]):
            raise InputError(f"{sheet.place(row, step)} has no number: give each operation one")
    machines, parts = machines_of_rows(sheet), _parts_of_rows(sheet)
    for job, rows in visits.items():
        _check_once(sheet, job, rows, machines, parts)


def _parts_of_rows(sheet: Sheet) -> list[object]:
    """What tells two rows on one machine apart: their numbers, or that one is the setup."""
    setups, steps = setup_rows(sheet), sheet.pick(sheet.reading.step)
    return [(row in setups, *(c.cells[row] for c in steps)) for row in range(len(sheet.rows))]


def _check_once(
    sheet: Sheet, job: str, rows: list[int], machines: list[str], parts: list[object]
) -> None:
    first_rows: dict[str, int] = {}
    for before, row in pairwise([-1, *rows]):
        name = machines[row]
        if first_rows.setdefault(name, row) == row:
            continue
        both = [sheet.grid.row_name(sheet.rows[at]) for at in (first_rows[name], row)]
        twice = f"{job} is on {name} twice, in {' and '.join(both)}"
        if machines[before] != name:
            raise InputError(f"{twice}: in a flow shop, a job visits each machine once")
        if parts[before] == parts[row]:
            raise InputError(f"{twice}: delete one row, add them up, or give two jobs two names")


def check_paths(sheet: Sheet) -> None:
    """A given route may order unsorted rows, but numbered operations must agree with each other."""
    paths = paths_by_job(sheet)
    if not sheet.options.blanks and "job" in sheet.reading.guessed and (split := split_job(paths)):
        raise Question(split, {"--blanks skip": "if they are two"})
    if sheet.reading.step:
        common_order(paths, numbered=True)


def split_job(paths: Paths) -> str | None:
    """A mistyped name splits a job into two that share no machine."""
    count = len({name for path in paths.values() for name in path})
    short = [job for job, path in paths.items() if 0 < len(path) < count]
    are_rare = len(short) <= max(2, len(paths) / 4) and len(short) < len(paths)
    for first, second in chain(pairwise(short), combinations(short[:60], 2)):
        make_one = are_rare and len(paths[first]) + len(paths[second]) == count
        if set(paths[first]).isdisjoint(paths[second]) and (make_one or may_be_typo(first, second)):
            return (
                f"{first} has rows only for {listed(paths[first])}, and {second} only for "
                f"{listed(paths[second])} (if they are one job, spell its name alike)"
            )
    return None
