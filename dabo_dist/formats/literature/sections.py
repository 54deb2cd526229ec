"""Reads what a file holds beside the times: due dates, weights, releases, setups and names."""

import re
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from dabo_dist.errors import InputError
from dabo_dist.formats.literature.blocks import Block, Row, is_numbering, line_numbers
from dabo_dist.formats.literature.labels import FOR_EACH_JOB, Role, role_of
from dabo_dist.formats.literature.numbers import Cell, cells_of, read_numbers
from dabo_dist.formats.literature.sizes import unsupported
from dabo_dist.formats.literature.times import Times
from dabo_dist.formats.reading import JOB_SHOP, ReadOptions
from dabo_dist.problem.limits import check_setups_size

_ARGUMENTS = {Role.DUE: "due", Role.RELEASE: "release", Role.WEIGHTS: "weights"}
_OPTIONS = {Role.DUE: "due", Role.RELEASE: "release", Role.WEIGHTS: "weight"}
_WHOLE = re.compile(r"\s*+(?:[0-9]{1,9}+(?:,?\s++|$))++", re.ASCII)
_NONE = ("-1", "null", "None")


def check_supported(blocks: list[Block]) -> None:
    """One factory, one machine a stage and no no-idle machine are the plain shop."""
    for block in blocks:
        if block.role in (Role.FACTORIES, Role.PARALLEL, Role.NO_IDLE) and not block.is_text:
            # Ruiz's NOIDLE starts with a line that holds 1.
            rows = block.rows[block.role is Role.NO_IDLE and len(block.rows) == 2 :]
            plain = {"0", "false", "no"} if block.role is Role.NO_IDLE else {"1"}
            cells = {cell.lower() for row in rows for cell in row.cells}
            if cells - plain or (block.role is Role.NO_IDLE and set(block.words) - plain):
                raise unsupported(block, block.role)


@dataclass
class Sections:
    """Collects the arguments of `Instance`, and marks each block that it reads as used."""

    times: Times
    options: ReadOptions
    arguments: dict[str, Any] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    @property
    def jobs(self) -> int:
        return self.times.fit.jobs

    @property
    def machines(self) -> int:
        return self.times.fit.machines

    def read(self, blocks: list[Block]) -> None:
        if due := self.times.fit.due:
            self._for_each_job(Role.DUE, cells_of(due), line_numbers(row.line for row in due))
        for block in blocks:
            role = self._role(block)
            if block.is_used or block.is_text:
                continue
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
            elif not self._names(block):
                continue
            block.is_used = True
        for role, option in _OPTIONS.items():
            label = getattr(self.options, option)
            if label is not None and _ARGUMENTS[role] not in self.arguments:
                raise InputError(f"--{option}: no list with a number for each job is named {label}")

    def _role(self, block: Block) -> Role | None:
        """An option's label wins over what the label says itself."""
        for role, option in _OPTIONS.items():
            if (label := getattr(self.options, option)) is not None:
                if str(label).strip().lower() == block.label.lower():
                    return role
                if block.role is role and role_of(str(label)) is not role:
                    return None
        return block.role

    def _in_job_order(self, block: Block) -> list[Cell]:
        names = self.times.job_names
        rows = {row.name: row for row in block.rows}
        if names and len(rows) > 1:
            if sorted(rows) != sorted(names):
                raise InputError(f"{block} names other jobs than the times do")
            return cells_of([rows[name] for name in names])
        return cells_of(block.rows)

    def _for_each_job(self, role: Role, cells: list[Cell], where: str) -> None:
        key = _ARGUMENTS[role]
        if role is Role.RELEASE and self.options.release is None:
            self.notes.append(
                f"left out the release dates on {where}: they change the answer, so they apply "
                "only with --release release"
            )
            return
        if len(cells) != self.jobs:
            raise InputError(f"{where} has {len(cells):,} {role.value} for {self.jobs:,} jobs")
        if key in self.arguments:
            raise InputError(f"{where} gives the {role.value} a second time: remove one list")
        given = [
            at for at, cell in enumerate(cells) if role is not Role.DUE or cell[0] not in _NONE
        ]
        values: list[Any] = [None] * self.jobs
        numbers = self._numbers([[cells[at] for at in given]], where, role is not Role.WEIGHTS)
        for at, number in zip(given, numbers[0], strict=True):
            values[at] = number
        self.arguments[key] = values
        none = f"; {self.jobs - len(given):,} of the jobs have none" * (len(given) < self.jobs)
        self.notes.append(f"read the {role.value} from {where}{none}")

    def _numbers(self, table: list[list[Cell]], where: str, are_times: bool) -> list[list[Any]]:
        numbers, times = read_numbers(table, self.options), self.times.numbers
        if are_times and (numbers.clock, numbers.unit) != (times.clock, times.unit):
            raise InputError(f"write {where} and the times in one form and unit")
        self.notes += [note for note in numbers.notes if note not in times.notes]
        return numbers.rows

    def _reldue(self, block: Block) -> None:
        """Ruiz's rows of release, due date, an unused field and weight, where -1 is none."""
        cells = cells_of(block.rows)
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
        jobs, machines = self.jobs, self.machines
        check_setups_size(jobs, machines)
        tables, odd = divmod(block.size, jobs * jobs)
        widths = {row.width for row in block.rows}
        turned = widths == {machines} != {jobs} and machines > 1
        if odd or turned or tables not in (machines, machines if block.numbered else 1):
            raise InputError(
                f"{block} has {block.size:,} setups, but {jobs:,} jobs need a table of {jobs:,} "
                f"rows of {jobs:,} for each of the {machines:,} machines, or one for all. "
                "Setups that do not depend on the job before belong in the times"
            )
        if "setups" in self.arguments:
            raise InputError(f"{block} gives the setups a second time")
        if len(block.rows) == tables * jobs and widths != {jobs}:
            misfit = next(row for row in block.rows if row.width != jobs)
            raise InputError(f"line {misfit.line} has {misfit.width:,} setups, not {jobs:,}")
        setups = self._setup_numbers(block).reshape(tables, jobs, jobs)
        if setups.diagonal(axis1=1, axis2=2).any():
            if jobs == machines or not block.label:
                raise InputError(
                    f"{block} has no zeros on its diagonal, so it may not be a table of setups "
                    "from job to job: write 0 there if it is one"
                )
            self.notes.append("left out the diagonal of the setups: no job follows itself")
        self.arguments["setups"] = setups if tables == machines else setups[0]
        self.notes.append(
            f"read the setups from {line_numbers(block.lines)}: a row is the job before, and a "
            "column the job after"
        )

    def _setup_numbers(self, block: Block) -> Any:
        """Whole numbers take a quick way, since there may be millions."""
        times, rows = self.times.numbers, block.rows
        if not (times.clock or times.unit) and all(_WHOLE.fullmatch(row.text) for row in rows):
            texts = (row.text.replace(",", " ") for row in rows)
            return np.concatenate([np.fromstring(text, np.int32, sep=" ") for text in texts])
        first_cells: dict[str, Cell] = {}
        for row in rows:
            for cell in cells_of([row]):
                first_cells.setdefault(cell[0], cell)
        values = self._numbers([list(first_cells.values())], str(block), are_times=True)[0]
        # Floats hold short decimals exactly, and an array of objects is slow to check.
        kind = float if all(len(str(value)) <= 15 for value in values) else object
        value_of = dict(zip(first_cells, np.array(values, kind).tolist(), strict=True))
        return np.concatenate([np.array([value_of[c] for c in row.cells], kind) for row in rows])

    def _check_routes(self, block: Block) -> None:
        """A list or a table of machines' numbers must say what the order of the times says."""
        cells = [cell for row in block.rows for cell in row.cells]
        routes = [cells[at : at + self.machines] for at in range(0, len(cells), self.machines)]
        if len(cells) == self.machines and not is_numbering(cells):
            if set(cells) != {"1"}:
                raise unsupported(block, Role.PARALLEL)
        elif any(route != routes[0] for route in routes):
            raise InputError(f"{block} is a table of routes: {JOB_SHOP}")
        elif not is_numbering(routes[0]) or routes[0] != sorted(routes[0], key=int):
            raise InputError(
                f"{block} does not number the machines in order. If it counts parallel machines, "
                "the shop is not supported; if it is the route, put the times in that order and "
                "remove it"
            )

    def _names(self, block: Block) -> bool:
        names = block.words or [cell for row in block.rows[:20_001] for cell in row.cells]
        of_jobs = block.role in (Role.JOBS, Role.NAME)
        key, count = ("job_names", self.jobs) if of_jobs else ("machine_names", self.machines)
        if not (of_jobs or block.role in (Role.MACHINES, Role.STAGES)) or key in self.arguments:
            return False
        if len(names) == count > 1:
            self.arguments[key] = names
        return key in self.arguments
