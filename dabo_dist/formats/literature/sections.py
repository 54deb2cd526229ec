"""Reads what a file holds beside the times: dates, weights, setups and so on."""

import re
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from dabo_dist.errors import InputError
from dabo_dist.formats.literature.blocks import (
    Block,
    Cell,
    Row,
    counts_up,
    is_whole,
    line_numbers,
    placed_cells,
)
from dabo_dist.formats.literature.labels import FOR_EACH_JOB, SIZES, Role, role_of
from dabo_dist.formats.literature.times import Table, read_numbers
from dabo_dist.formats.reading import JOB_SHOP, Reading, ReadOptions
from dabo_dist.formats.sheets.given import NAMING_OPTIONS
from dabo_dist.formats.words.headings import read_heading
from dabo_dist.problem.limits import check_setups_size

_ARGUMENTS = {Role.DUE: "due", Role.RELEASE: "release", Role.WEIGHTS: "weights"}
_OPTIONS = {Role.DUE: "due", Role.RELEASE: "release", Role.WEIGHTS: "weight"}
_WHOLE = re.compile(r"\s*+(?:[0-9]{1,9}+(?:,?\s++|$))++", re.ASCII)
_NONE = ("-1", "null", "None")


def refuse_other_shops(blocks: list[Block]) -> None:
    for block in blocks:
        if block.role is Role.FACTORIES and not (block.is_used or block.is_text):
            raise InputError(f"{block} speaks of several factories: give only their number")
        if block.role is Role.NO_IDLE:
            # Ruiz's NOIDLE starts with a line of one 1.
            rows = block.rows[1:] if len(block.rows) == 2 else block.rows
            flags = [*block.words, *(cell for row in rows for cell in row.cells)]
            if set(map(str.lower, flags)) - {"0", "false", "no"}:
                raise InputError(
                    f"{block} describes a shop with no-idle machines, which is not supported"
                )


def with_parallel_machines(reading: Reading, blocks: list[Block]) -> Reading:
    """One count serves all steps, and `null` is as many machines as are needed."""
    for block in blocks:
        if block.role is Role.PARALLEL and block.rows:
            counts = [int(c) if is_whole(c) else None if c in _NONE[1:] else c for c in block.cells]
            shop = reading.instance.changed(parallel=counts if counts[1:] else counts[0])
            block.is_used, note = True, f"read the numbers of parallel machines from {block}"
            return replace(reading, instance=shop).noting(note)
    return reading


@dataclass
class Sections:
    """Collects the arguments of `Instance`, and marks each block that it reads as used."""

    table: Table
    jobs: int
    machines: int
    options: ReadOptions
    arguments: dict[str, Any] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    def read(self, blocks: list[Block]) -> None:
        for block in blocks:
            if not (block.is_used or block.is_text):
                block.is_used = self._read(block, self._role(block))
        for role, option in _OPTIONS.items():
            label = getattr(self.options, option)
            if label is not None and _ARGUMENTS[role] not in self.arguments:
                raise InputError(f"--{option}: no list with a number for each job is named {label}")

    def _role(self, block: Block) -> Role | None:
        """An option's label wins over what the label says itself."""
        own = block.role
        if own is None and not block.is_name and block.size == self.jobs and self.jobs > 1:
            headed = read_heading(block.label).role
            own = next((r for r in _OPTIONS if NAMING_OPTIONS[_OPTIONS[r]] is headed), None)
        for role, option in _OPTIONS.items():
            if (label := getattr(self.options, option)) is not None:
                if str(label).strip().lower() == block.label.lower():
                    return role
                if own is role and role_of(str(label)) is not role:
                    own = None
        return own

    def _read(self, block: Block, role: Role | None) -> bool:
        if role in FOR_EACH_JOB and block.words and block.gathered:
            block.rows = [Row(block.line, word) for word in block.words]
        if role in FOR_EACH_JOB and (block.size > 1 or self.jobs == 1):
            self._for_each_job(role, self._in_job_order(block), str(block))
        elif role is Role.RELDUE:
            self._reldue(block)
        elif role is Role.SETUPS and block.size > 1:
            self._setups(block)
        elif role is Role.FLOW and block.words:
            self.arguments["flow"] = block.words[0]
        elif role in (Role.MACHINES, Role.STAGES, Role.ROUTES) and block.size > 1:
            self._check_routes(block)
        else:
            return self._names(block)
        return True

    def _in_job_order(self, block: Block) -> list[Cell]:
        names, rows = self.table.job_names, {row.name: row for row in block.rows}
        if not names or len(rows) < 2:
            return placed_cells(block.rows)
        if sorted(rows) != sorted(names):
            raise InputError(f"{block} names other jobs than the times do")
        return placed_cells(rows[name] for name in names)

    def _for_each_job(self, role: Role, cells: list[Cell], where: str) -> None:
        if role is Role.RELEASE and self.options.release is None:
            self.notes.append(
                f"left out the release dates on {where}: they change the answer, so they apply "
                "only with --release release"
            )
            return
        if len(cells) != self.jobs:
            raise InputError(f"{where} has {len(cells):,} {role.value} for {self.jobs:,} jobs")
        if _ARGUMENTS[role] in self.arguments:
            raise InputError(f"{where} gives the {role.value} a second time: remove one list")
        lacking = _NONE if role is Role.DUE else ()
        given = {at: cell for at, cell in enumerate(cells) if cell[0] not in lacking}
        numbers = self._numbers(list(given.values()), where, role is not Role.WEIGHTS)
        by_job = dict(zip(given, numbers, strict=True))
        self.arguments[_ARGUMENTS[role]] = [by_job.get(at) for at in range(self.jobs)]
        none = f"; {self.jobs - len(given):,} of the jobs have none" * (len(given) < self.jobs)
        self.notes.append(f"read the {role.value} from {where}{none}")

    def _numbers(self, cells: list[Cell], where: str, are_times: bool) -> list[Any]:
        numbers, times = read_numbers([cells], self.options), self.table.times
        if are_times and (numbers.clock, numbers.unit) != (times.clock, times.unit):
            raise InputError(f"write {where} and the times in one form and unit")
        self.notes += [note for note in numbers.notes if note not in times.notes]
        return [number or 0 for number in numbers.rows[0]]

    def _reldue(self, block: Block) -> None:
        """Ruiz's rows of release, due date, an unused field and weight, where -1 is none."""
        cells = placed_cells(block.rows)
        if len(cells) != 4 * self.jobs:
            raise InputError(f"{block} has {len(cells):,} numbers, not 4 for each of the jobs")
        where = line_numbers(block.lines)
        for at, role in enumerate((Role.RELEASE, Role.DUE, None, Role.WEIGHTS)):
            if all(text == "-1" for text, _, _ in cells[at::4]):
                continue
            if role:
                self._for_each_job(role, cells[at::4], f"{where} (column {at + 1})")
            else:
                self.notes.append(f"left out column 3 of {where}")

    def _setups(self, block: Block) -> None:
        if "setups" in self.arguments:
            raise InputError(f"{block} gives the setups a second time")
        tables = self._count_tables(block)
        setups = self._setup_numbers(block).reshape(tables, self.jobs, self.jobs)
        if setups.diagonal(axis1=1, axis2=2).any():
            if self.jobs == self.machines:
                raise InputError(
                    f"{block} has no zeros on its diagonal, so it may not be a table of setups "
                    "from job to job: write 0 there if it is one"
                )
            self.notes.append("left out the diagonal of the setups: no job follows itself")
        self.arguments["setups"] = setups if tables == self.machines else setups[0]
        self.notes.append(
            f"read the setups from {line_numbers(block.lines)}: a row is the job before, and a "
            "column the job after"
        )

    def _count_tables(self, block: Block) -> int:
        jobs, machines = self.jobs, self.machines
        check_setups_size(jobs, machines)
        tables, odd = divmod(block.size, jobs * jobs)
        widths = {row.width for row in block.rows}
        is_like_times = widths == {machines} and machines not in (1, jobs)
        if odd or is_like_times or tables not in (machines, machines if block.numbered else 1):
            raise InputError(
                f"{block} has {block.size:,} setups, but {jobs:,} jobs need a table of {jobs:,} "
                f"rows of {jobs:,} for each of the {machines:,} machines, or one for all. "
                "Setups that do not depend on the job before belong in the times"
            )
        if len(block.rows) == tables * jobs and widths != {jobs}:
            misfit = next(row for row in block.rows if row.width != jobs)
            raise InputError(f"line {misfit.line} has {misfit.width:,} setups, not {jobs:,}")
        return tables

    def _setup_numbers(self, block: Block) -> Any:
        """Whole numbers take a quick way, since there may be millions."""
        times, rows = self.table.times, block.rows
        if not (times.clock or times.unit) and all(_WHOLE.fullmatch(row.text) for row in rows):
            texts = (row.text.replace(",", " ") for row in rows)
            return np.concatenate([np.fromstring(text, np.int32, sep=" ") for text in texts])
        distinct = {cell[0]: cell for row in rows[::-1] for cell in placed_cells([row])}
        values = self._numbers(list(distinct.values()), str(block), are_times=True)
        # Floats hold short decimals exactly, and an array of objects is slow to check.
        kind = float if all(len(str(value)) <= 15 for value in values) else object
        value_of = dict(zip(distinct, np.array(values, kind).tolist(), strict=True))
        return np.concatenate([np.array([value_of[c] for c in row.cells], kind) for row in rows])

    def _check_routes(self, block: Block) -> None:
        """A list or a table of machines' numbers must say what the order of the times says."""
        cells = block.cells
        routes = [cells[at : at + self.machines] for at in range(0, len(cells), self.machines)]
        if any(route != routes[0] for route in routes):
            raise InputError(f"{block} is a table of routes: {JOB_SHOP}")
        if not counts_up(routes[0]) and cells != ["1"] * self.machines:
            raise InputError(
                f"{block} does not number the machines in order. If it counts parallel machines, "
                "label it `parallel`; if it is the route, put the times in that order and remove it"
            )

    def _names(self, block: Block) -> bool:
        if block.role not in (*SIZES, Role.NAME):
            return False
        of_jobs = block.role in (Role.JOBS, Role.NAME)
        key, count = ("job_names", self.jobs) if of_jobs else ("machine_names", self.machines)
        if key in self.arguments or count < 2 or count != block.count:
            return False
        self.arguments[key] = block.words or block.cells
        return True
