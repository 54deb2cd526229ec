"""Which rows make each job, and which rows or columns each machine."""

import re
from collections import Counter, defaultdict
from dataclasses import dataclass
from functools import lru_cache
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise, takewhile

from dabo_dist.errors import InputError
from dabo_dist.formats.grids.grid import listed
from dabo_dist.formats.reading import JOB_SHOP
from dabo_dist.formats.sheets.sheet import Column, Machine, Sheet
from dabo_dist.formats.values.cells import as_label, parse
from dabo_dist.formats.values.decimals import Cell, read_numbers
from dabo_dist.formats.words.headings import Role, read_heading
from dabo_dist.problem.limits import check_size

_PARTS = ("setup", "prepare", "run")
_STEP_PART = re.compile(r"\d{1,18}|(?<![^\d])[a-z]$")

Paths = dict[str, list[str]]  # Each job's machines, in its order.


@dataclass(frozen=True)
class Routing(Sheet):
    """A sheet whose jobs and machines are known, before its numbers are read."""

    jobs: list[list[int]]  # The indexes of each job's rows.
    job_names: list[str]
    machine_names: list[str]
    machine_of_row: dict[int, int]  # For each operation on the route, if the rows are operations.

    def read_numbers(
        self, column: Column, cells: dict[int, str], what: str, usual_mark: str | None
    ) -> dict[int, Cell]:
        """Some of a column's cells, by row."""
        rows = list(cells)
        found = read_numbers(
            [[cell] for cell in cells.values()],
            lambda at, _: self.place(rows[at], column),
            self.grid.delimiter,
            self.options.decimal,
            what=what,
            usual_mark=usual_mark,
        )
        self.reading.notes += found.notes
        return {row: cell for row, (cell,) in zip(rows, found.rows, strict=True)}


def routing_of(sheet: Sheet) -> Routing:
    reading = sheet.reading
    if reading.joins_rows:
        by_name = rows_by_job(sheet)
        jobs, names = list(by_name.values()), list(by_name)
    else:
        jobs = [[row] for row in range(len(sheet.rows))]
        cells = zip(jobs, *(column.cells for column in sheet.pick(reading.job)), strict=True)
        names = [" ".join(parts).strip() or str(row + 1) for (row,), *parts in cells]
    machines = list(reading.route or _machine_names(sheet))
    check_size(len(jobs), len(machines))
    of_row = _places_on_route(sheet) if reading.lists_operations else {}
    shared = (sheet.grid, sheet.outline, sheet.options, reading, sheet.rows, sheet.columns)
    return Routing(*shared, jobs, names, machines, of_row)


def _in_one_spelling(names: list[str]) -> list[str]:
    first: dict[str, str] = {}
    spelling = {name: first.setdefault(as_label(name), name) for name in dict.fromkeys(names)}
    return [spelling[name] for name in names]


def rows_by_job(sheet: Sheet) -> dict[str, list[int]]:
    jobs = defaultdict(list)
    for row, name in enumerate(_in_one_spelling(sheet.job_cells)):
        jobs[name].append(row)
    return dict(jobs)


def machines_of_rows(sheet: Sheet) -> list[str]:
    return _in_one_spelling(sheet.machine_column.cells)


def visits_by_job(sheet: Sheet) -> dict[str, list[int]]:
    """Each job's operations in their order. A row with no machine only heads those of its job."""
    machines, jobs = sheet.machine_column.cells, rows_by_job(sheet)
    visits = {name: [row for row in rows if machines[row]] for name, rows in jobs.items()}
    for step in sheet.pick(sheet.reading.step):
        numbers = list(map(step_number, step.cells))
        for rows in visits.values():
            rows.sort(key=numbers.__getitem__)
    return visits


def paths_by_job(sheet: Sheet) -> Paths:
    machines, visits = machines_of_rows(sheet), visits_by_job(sheet)
    return {job: list(dict.fromkeys(machines[row] for row in rows)) for job, rows in visits.items()}


@lru_cache(maxsize=2**12)
def step_number(cell: str) -> tuple[int, ...]:
    """Of "10", "OP10", "10A", "2nd", "1.3", "B" and "10 Saw 2", for sorting."""
    cell = as_label(cell)
    cell = cell.split()[0] if cell[:1].isdigit() else cell
    return tuple(int(part, 10 if part.isdigit() else 36) for part in _STEP_PART.findall(cell))


def common_order(paths: Paths, numbered: bool) -> list[str]:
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


def _places_on_route(sheet: Sheet) -> dict[int, int]:
    column, reading = sheet.machine_column, sheet.reading
    places = {as_label(name): place for place, name in enumerate(reading.route)}
    known = {*places, *map(as_label, reading.off_route)}
    if new := [name for name in column.distinct if as_label(name) not in known]:
        raise InputError(
            f"{column} has {listed(new)}, which the saved reading lacks: add that to "
            "its `route`, or to `off_route` to leave those rows out"
        )
    labels = enumerate(map(as_label, column.cells))
    return {row: places[label] for row, label in labels if label in places}


def setup_rows(sheet: Sheet) -> set[int]:
    cells = (pair for column in sheet.pick(sheet.reading.part) for pair in enumerate(column.cells))
    return {row for row, cell in cells if read_heading(cell).has("setup", "prepare")}


def setup_columns(sheet: Sheet) -> set[int]:
    """Those that are the setup of a machine, and not a machine of their own."""
    sums = (each for each in sheet.machines if len(each) > 1 or sheet.reading.lists_operations)
    return {column.at for machine in sums for column in machine if column.is_setup}


def main_column(machine: Machine) -> Column:
    return next((column for column in machine if not column.is_setup), machine[0])


def station_of(column: Column) -> tuple[str, ...]:
    """What "Saw setup" and "Saw run" share, or "Setup 1" and "M1"."""
    words = (word for word in column.says.words if not word.is_a(*_PARTS, "station", "step"))
    return tuple(word.text for word in words if word.text not in ("m", "p", "t"))


def paired_by_name(machines: list[Machine]) -> list[Machine]:
    """With each column of setups joined to the one machine of its name."""
    pairs = _runs_of_setups([m[0] for m in machines if len(m) == 1 and station_of(m[0])])
    setups = defaultdict(list)
    for setup, run in pairs.items():
        setups[run].append(setup)
    joined = (m + setups[m[0]] for m in machines if len(m) > 1 or m[0] not in pairs)
    return [sorted(machine, key=lambda column: column.at) for machine in joined]


def _runs_of_setups(columns: list[Column]) -> dict[Column, Column]:
    runs = defaultdict(list)
    for column in columns:
        if not column.is_setup:
            runs[station_of(column)].append(column)
    setups = (c for c in columns if c.is_setup and len(runs[station_of(c)]) == 1)
    pairs = {setup: runs[station_of(setup)][0] for setup in setups}
    if len(pairs) > 1:
        return pairs
    # One "Paint prep" beside "Paint" is a station of its own.
    return {c: run for c, run in pairs.items() if c.role is Role.SETUP or run.says.has("run")}


def _machine_names(sheet: Sheet) -> list[str]:
    """The headings; a number that heads two columns is a name that got lost."""
    naming = sheet.pick(sheet.reading.machine)
    if varying := next((column for column in naming if len(column.distinct) != 1), None):
        raise InputError(f"the jobs visit different machines in {varying}: {JOB_SHOP}")
    names = list(map(_shared_heading, sheet.machines))
    counts = Counter(names)
    return [column.distinct[0] for column in naming] or [
        f"M{number}" if not name or (counts[name] > 1 and parse(name)) else name
        for number, name in enumerate(names, 1)
    ]


def _shared_heading(machine: Machine) -> str:
    headings, main = [re.sub(r" ?[(\[].*", "", c.heading) for c in machine], main_column(machine)
    if len(machine) == 1 or (not main.says.has(*_PARTS) and not main.says.says_time):
        return main.heading
    first, *others = (re.split(r"[ _]", heading) for heading in headings)
    shared = " ".join(word for word in first if all(word in other for other in others))
    same = takewhile(lambda pair: pair[0] == pair[1], zip(*headings[:2], strict=False))
    name = shared if len(first) > 1 else "".join(letter for letter, _ in same)
    return name.strip(" -:") if station_of(main) and not name.isdigit() else ""
