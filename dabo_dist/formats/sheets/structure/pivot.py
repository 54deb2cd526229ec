"""Turns a list of operations into jobs and machines, with the route that the file shows."""

from collections import defaultdict
from difflib import SequenceMatcher
from graphlib import CycleError, TopologicalSorter
from itertools import chain, combinations, pairwise

from dabo_dist.errors import InputError
from dabo_dist.formats.grids.grid import listed
from dabo_dist.formats.reading import JOB_SHOP
from dabo_dist.formats.sheets.column_choice import spell_columns, spell_items
from dabo_dist.formats.sheets.sheet import Column, Routing, Sheet
from dabo_dist.formats.sheets.structure.operations import (
    Crossing,
    counts_rows,
    depends_on,
    in_one_spelling,
    job_names,
    route_and_columns,
)
from dabo_dist.formats.sheets.structure.route import check_numbering
from dabo_dist.formats.sheets.structure.steps import (
    Jobs,
    check_steps_are_no_codes,
    step_column,
    step_number,
)
from dabo_dist.formats.values.cells import in_one_series
from dabo_dist.formats.words.headings import Role
from dabo_dist.problem.limits import check_size
from dabo_dist.wording import counted


def pivot(sheet: Sheet, crossing: Crossing) -> Routing:
    job, machine = [sheet.columns[at] for at in crossing.job], sheet.columns[crossing.machine]
    given, wanted = route_and_columns(sheet, machine)
    names, machines = in_one_spelling(job_names(job)), in_one_spelling(machine.cells)
    jobs: Jobs = defaultdict(list)
    for row, name in enumerate(names):
        if not machines[row] and any(sheet.columns[at].cells[row] for at in crossing.timed):
            raise InputError(f"{sheet.place(row, machine)} is empty: name the row's machine")
        jobs[name].append(row)
    check_size(len(jobs), len(given or set(machines) - {""}))
    # A row with no machine heads the operations of its job.
    visits = {name: [row for row in rows if machines[row]] for name, rows in jobs.items()}
    step = step_column(sheet, crossing, visits)
    if step:
        for rows in visits.values():
            rows.sort(key=lambda row: step_number(step.cells[row]))
        sheet.uses[step.at] = "step"
    sheet.uses |= {column.at: "job" for column in job} | {machine.at: "machine"}
    timed = [sheet.columns[at] for at in crossing.timed]
    if not wanted:
        timed = _times(sheet, [c for c in timed if c is not step], names, machines)
    sheet.uses |= {column.at: "setup" if column.is_setup else "time" for column in timed}
    apart = sheet.setup_rows
    paths = {name: _path(sheet, name, rows, machines, step, apart) for name, rows in visits.items()}
    if not sheet.options.blanks:
        _check_not_split(paths)
    # --columns may order unsorted rows, but does not overrule the numbers of operations.
    common = _common_order(paths, numbered=bool(step)) if step or not given else []
    route = given or _by_steps(step, visits, machines) or _without_gaps(common, paths)
    if step and not given:
        check_steps_are_no_codes(sheet, step, route, machines)
    if not given and not step:
        check_numbering(sheet, route, "in the order of the rows", [])
        if len(route) > 2 and route == sorted(route) and not in_one_series(*route[:2]):
            sheet.notes.append(
                "the machines come in the order of the alphabet: if the rows were sorted so, "
                "give the route with --columns"
            )
    sheet.notes.append(
        f"each row is an operation: jobs are named in {' and '.join(map(sheet.name, job))}, and "
        f"machines in {sheet.name(machine)}; the route is that of "
        + ("--columns" if given else sheet.name(step) if step else "the rows")
    )
    _note_rest(sheet, paths, route, timed, sum(map(len, visits.values())))
    numbers = {name: number for number, name in enumerate(route)}
    of_row = [numbers.get(name, -1) for name in machines]
    return Routing(list(jobs.values()), list(jobs), route, timed, machine_of_row=of_row)


def _check_not_split(paths: dict[str, list[str]]) -> None:
    """A mistyped name splits a job into two that share no machine."""
    count = len({name for path in paths.values() for name in path})
    short = [job for job, path in paths.items() if 0 < len(path) < count]
    are_rare = len(short) <= max(2, len(paths) / 4) and len(short) < len(paths)
    for first, second in chain(pairwise(short), combinations(short[:60], 2)):
        if not set(paths[first]).isdisjoint(paths[second]):
            continue
        make_one = are_rare and len(paths[first]) + len(paths[second]) == count
        if make_one or (_are_alike(first, second) and not in_one_series(first, second)):
            raise InputError(
                f"{first} has rows only for {listed(paths[first])}, and {second} only for "
                f"{listed(paths[second])}: if they are one job, spell its name alike; if they "
                "are two, give --blanks zero"
            )


def _are_alike(first: str, second: str) -> bool:
    return SequenceMatcher(None, first[:60].lower(), second[:60].lower()).ratio() >= 0.75


def _note_rest(
    sheet: Sheet, paths: dict[str, list[str]], route: list[str], timed: list[Column], rows: int
) -> None:
    if len(timed) > 1:
        sheet.notes.append(f"added {' and '.join(map(sheet.name, timed))} for each operation")
    if rows > sum(map(len, paths.values())):
        sheet.notes.append("added up a job's rows that follow each other on one machine")
    if dropped := sorted({name for path in paths.values() for name in path} - set(route)):
        sheet.notes.append(f"left out the rows of {listed(dropped)}: not in --columns")
    if short := [name for name, path in paths.items() if not set(route) <= set(path)]:
        sheet.notes.append(
            f"a job takes no time on a machine for which it has no row "
            f"({counted(len(short), 'job')}: {listed(short)})"
        )


def _times(
    sheet: Sheet, numeric: list[Column], jobs: list[str], machines: list[str]
) -> list[Column]:
    """The one column of run times, and any of setup times."""
    setups = [column for column in numeric if column.is_setup]
    runs = [column for column in numeric if column not in setups]
    for column in [c for c in runs if not c.says.says_time and not c.says.has("run")]:
        if depends_on(column, jobs) or (counts_rows(column) and len(runs) > 1):
            sheet.reasons[column.at] = "a count of rows, or the same in all rows of a job"
            runs.remove(column)
    runs = [c for c in runs if c.says.says_time or not c.says.has("step", "station")] or runs
    if len(idle := [c for c in runs if c.says.has("idle")]) < len(runs):
        sheet.reasons |= {column.at: "a time that needs no machine" for column in idle}
        runs = [column for column in runs if column not in idle]
    if not runs:
        # Then "Total", "Value" or "Task duration" is the time.
        free = [c for c in sheet.columns if c.at not in sheet.uses and c.is_numeric]
        vague = [
            c for c in free if c.role is Role.DETAIL or (c.role is Role.ID and c.says.says_time)
        ]
        vague = [c for c in vague if not (c.says.is_firm or c.says.has("capacity"))]
        runs = [c for c in free if c.role is Role.TOTAL][:1] or vague
        runs = [column for column in runs if not depends_on(column, jobs)]
    if len(runs) > 1:
        each = [[column.at for column in (*setups, run)] for run in runs]
        every = [column.at for column in (*setups, *runs)]
        names = [*sheet.headings, *machines[:1000]]
        spelled = [spell_columns(sheet.grid, [ats], names) for ats in (*each, every)]
        raise InputError(
            f"each row is an operation, but {' or '.join(map(sheet.name, runs))} could be its "
            f"time: give {' or '.join(f'--columns {one}' for one in spelled[:-1])}, "
            f"or --columns {spelled[-1]} to add them"
        )
    if not runs and (not setups or len(setups) < len(numeric)):
        raise InputError(
            "each row is an operation, but no column has its time: name it with --columns"
        )
    is_total = runs and runs[0].role is Role.TOTAL
    return runs if is_total else sorted([*setups, *runs], key=lambda column: column.at)


def _path(
    sheet: Sheet,
    job: str,
    rows: list[int],
    machines: list[str],
    step: Column | None,
    setups: set[int],
) -> list[str]:
    """The job's machines in order. Two rows on one are a setup and a run, or numbered apart."""
    first_rows: dict[str, int] = {}
    for before, row in pairwise([-1, *rows]):
        name = machines[row]
        if first_rows.setdefault(name, row) == row:
            continue
        both = [sheet.grid.row_name(sheet.rows[at]) for at in (first_rows[name], row)]
        twice = f"{job} is on {name} twice, in {' and '.join(both)}"
        if machines[before] != name:
            raise InputError(f"{twice}: in a flow shop, a job visits each machine once")
        numbered_apart = step and step.cells[before] != step.cells[row]
        if not numbered_apart and (before in setups) == (row in setups):
            raise InputError(f"{twice}: delete one row, add them up, or give two jobs two names")
    return list(first_rows)


def _common_order(paths: dict[str, list[str]], numbered: bool) -> list[str]:
    """An order of the machines that every job keeps."""
    shown_by = {pair: job for job, path in paths.items() for pair in pairwise(path)}
    graph: dict[str, set[str]] = {name: set() for path in paths.values() for name in path}
    for before, after in shown_by:
        graph[after].add(before)
    try:
        return list(TopologicalSorter(graph).static_order())
    except CycleError as error:
        jobs = list(dict.fromkeys(shown_by[pair] for pair in pairwise(error.args[1])))
        told = ", but ".join(f"{job} goes {' > '.join(paths[job][:12])}" for job in jobs[:3])
        unsorted = " (if the rows are only unsorted, number each job's operations)" * (not numbered)
        raise InputError(f"{told}: {JOB_SHOP}{unsorted}") from None


def _by_steps(step: Column | None, visits: Jobs, machines: list[str]) -> list[str]:
    """The route, if each machine has one number of operation in all jobs."""
    if step is None:
        return []
    rows = chain.from_iterable(visits.values())
    pairs = {(step_number(step.cells[row]), machines[row]) for row in rows}
    one_to_one = len(pairs) == len(dict(pairs)) == len({name for _, name in pairs})
    return [name for _, name in sorted(pairs)] if one_to_one else []


def _without_gaps(route: list[str], paths: dict[str, list[str]]) -> list[str]:
    """The route, if it is the only one: some job goes from each machine straight to the next."""
    shown = {pair for path in paths.values() for pair in pairwise(path)}
    if pair := next((pair for pair in pairwise(route) if pair not in shown), None):
        is_typo = _are_alike(*pair) and not in_one_series(*pair)
        spelling = "if they are one machine, spell its name alike; " * is_typo
        raise InputError(
            f"no job visits both {pair[0]} and {pair[1]}, so the route is open (machines that work "
            f"side by side are not supported): {spelling}if they stand in one line, give its "
            f"order, as in --columns {spell_items(route)}"
        )
    return route
