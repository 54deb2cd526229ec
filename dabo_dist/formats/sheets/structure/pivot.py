"""Turns a list of operations into jobs and machines, with the route that the file shows."""

import re
from collections import defaultdict
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise

from dabo_dist.errors import InputError
from dabo_dist.formats.sheets.column_choice import spell_columns, spell_items
from dabo_dist.formats.sheets.grids.grid import listed
from dabo_dist.formats.sheets.sheet import Column, Routing, Sheet
from dabo_dist.formats.sheets.structure.machines import JOB_SHOP, check_numbering
from dabo_dist.formats.sheets.structure.operations import (
    Crossing,
    counts_rows,
    depends_on,
    in_one_spelling,
    job_names,
    route_and_columns,
)
from dabo_dist.formats.sheets.values.cells import as_label, shape
from dabo_dist.formats.sheets.words.headings import Role, read_heading
from dabo_dist.problem.limits import check_size
from dabo_dist.wording import counted

Jobs = dict[str, list[int]]  # Each job's name, and the indexes of its rows.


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
    step = _step_column(sheet, crossing, visits)
    if step:
        for rows in visits.values():
            rows.sort(key=lambda row: _number(step.cells[row]))
        sheet.uses[step.at] = "step"
    sheet.uses |= {column.at: "job" for column in job} | {machine.at: "machine"}
    timed = [sheet.columns[at] for at in crossing.timed]
    if not wanted:
        timed = _times(sheet, [c for c in timed if c is not step], names, machines)
    sheet.uses |= {column.at: "setup" if column.is_setup else "time" for column in timed}
    apart = sheet.setup_rows
    paths = {name: _path(sheet, name, rows, machines, step, apart) for name, rows in visits.items()}
    # --columns may order unsorted rows, but does not overrule the numbers of operations.
    common = _common_order(paths, numbered=bool(step)) if step or not given else []
    route = given or _by_steps(step, visits, machines) or _without_gaps(common, paths)
    if not given and not step:
        check_numbering(sheet, route, "in the order of the rows", [])
    sheet.notes.append(
        f"each row is an operation: jobs are named in {' and '.join(map(sheet.name, job))}, and "
        f"machines in {sheet.name(machine)}; the route is that of "
        + ("--columns" if given else sheet.name(step) if step else "the rows")
    )
    _note_rest(sheet, paths, route, timed, sum(map(len, visits.values())))
    numbers = {name: number for number, name in enumerate(route)}
    of_row = [numbers.get(name, -1) for name in machines]
    return Routing(list(jobs.values()), list(jobs), route, timed, machine_of_row=of_row)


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


def _number(cell: str) -> int:
    cell = as_label(cell)
    return int(re.sub(r"\D", "", cell.split(" ")[0] if cell[:1].isdigit() else cell)[:18] or 0)


def _step_column(sheet: Sheet, crossing: Crossing, visits: Jobs) -> Column | None:
    """The column that numbers each job's operations: by its heading, or as 10, 20, 30 in each."""
    rows = [row for each in visits.values() for row in each]
    candidates = []
    for column in sheet.columns:
        headed = column.says.has("step") and not column.says.says_time
        if column.at in crossing.job or not (headed or column.role in (Role.UNKNOWN, Role.ID)):
            continue
        shapes = {
            re.sub("^9 .+", "9 name", shape(as_label(cell)))
            for cell in {column.cells[r] for r in rows}
        }
        if len(shapes) > 1 or min(shapes).count("9") != 1 or column.says.says_time:
            continue
        numbers = sorted({_number(column.cells[row]) for row in rows})
        even = numbers == [numbers[0] * n for n in range(1, len(numbers) + 1)]
        in_turn = all(len({column.cells[r] for r in each}) == len(each) for each in visits.values())
        if column.says.has("run") and crossing.timed == [column.at]:
            continue
        # Machines M1 and M2 may be visited in any order, but not operations OP10 and OP20.
        are_steps = min(shapes) in ("9", "9 name") or read_heading(min(shapes)).has("step")
        if headed and (are_steps or column.at != crossing.machine):
            candidates.append((1 + in_turn, column))
        elif even and numbers[0] in (1, 10) and in_turn and len(numbers) < len(rows):
            is_other = column.at != crossing.machine and crossing.timed != [column.at]
            if is_other and min(shapes) == "9" and not column.says.has("station"):
                candidates.append((0, column))
    return max(candidates, key=lambda pair: pair[0])[1] if candidates else None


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
    if not runs:
        # Then "Total", "Value" or "Task duration" is the time.
        free = [c for c in sheet.columns if c.at not in sheet.uses and c.is_numeric]
        vague = [
            c for c in free if c.role is Role.DETAIL or (c.role is Role.ID and c.says.says_time)
        ]
        vague = [column for column in vague if not column.says.is_firm]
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
    pairs = {(_number(step.cells[row]), machines[row]) for rows in visits.values() for row in rows}
    one_to_one = len(pairs) == len(dict(pairs)) == len({name for _, name in pairs})
    return [name for _, name in sorted(pairs)] if one_to_one else []


def _without_gaps(route: list[str], paths: dict[str, list[str]]) -> list[str]:
    """The route, if it is the only one: some job goes from each machine straight to the next."""
    shown = {pair for path in paths.values() for pair in pairwise(path)}
    if pair := next((pair for pair in pairwise(route) if pair not in shown), None):
        raise InputError(
            f"no job visits both {pair[0]} and {pair[1]}, so the route is open (machines that work "
            "side by side are not supported): if they stand in one line, give its order, as in "
            f"--columns {spell_items(route)}"
        )
    return route
