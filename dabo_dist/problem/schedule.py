"""A job order with its timetable."""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from numbers import Integral
from typing import NamedTuple

from dabo_dist.errors import InputError
from dabo_dist.problem.evaluator import evaluate, timetable
from dabo_dist.problem.instance import Instance
from dabo_dist.problem.objective import Objective
from dabo_dist.problem.problem import NO_DUE_DATE


class Operation(NamedTuple):
    """One job on one machine. Numbers count from 1, and times are in the user's units."""

    position: int
    job: int
    job_name: str
    machine: int
    machine_name: str
    start: int | float
    end: int | float


@dataclass(frozen=True)
class Schedule:
    """The earliest timetable of `sequence`, whose jobs are numbered from 1."""

    instance: Instance
    sequence: tuple[int, ...]

    def __post_init__(self) -> None:
        given, jobs = tuple(self.sequence), self.instance.jobs
        for job in given:
            if not isinstance(job, Integral) or not 1 <= job <= jobs:
                raise InputError(f"the sequence has {job!r}, but jobs are numbered 1 to {jobs}")
        counts = Counter(given)
        for fault, at_fault in (
            ("repeats", [job for job, count in counts.items() if count > 1]),
            ("lacks", [job for job in range(1, jobs + 1) if job not in counts]),
        ):
            if at_fault:
                more = f" and {len(at_fault) - 5} more" if len(at_fault) > 5 else ""
                names = ", ".join(self.instance.job_names[job - 1] for job in at_fault[:5])
                raise InputError(f"the sequence {fault} job {names}{more}")
        object.__setattr__(self, "sequence", tuple(map(int, given)))

    @cached_property
    def _order(self) -> list[int]:
        return [job - 1 for job in self.sequence]

    @cached_property
    def _timetable(self) -> list[tuple[list[int], list[int]]]:
        return list(timetable(self.instance.problem(Objective.MAKESPAN), self._order))

    @cached_property
    def start_ticks(self) -> list[list[int]]:
        """When each operation starts: a row for each position, a column for each machine."""
        return [starts for starts, _ in self._timetable]

    @cached_property
    def end_ticks(self) -> list[list[int]]:
        times = self.instance.times.tolist()
        return [
            [start + time for start, time in zip(starts, times[job], strict=True)]
            for job, starts in zip(self._order, self.start_ticks, strict=True)
        ]

    @cached_property
    def leave_ticks(self) -> list[list[int]]:
        """When each job leaves each machine, which is after its end if it is blocked there."""
        return [leaves for _, leaves in self._timetable]

    @cached_property
    def setup_ticks(self) -> list[list[int]]:
        """How long the setup before each operation takes. It may begin once the machine is left."""
        setups, none = self.instance.setups, [0] * self.instance.machines
        return [none] + [
            none if setups is None else setups[:, before, after].tolist()
            for before, after in pairwise(self._order)
        ]

    @cached_property
    def lateness_ticks(self) -> list[int | None]:
        """For each position: the job's end minus its due date, or None if it has no due date."""
        due = self.instance.due
        return [
            None if due is None or due[job] == NO_DUE_DATE else leaves[-1] - int(due[job])
            for job, leaves in zip(self._order, self.leave_ticks, strict=True)
        ]

    def ticks(self, objective: str) -> int:
        return evaluate(self.instance.problem(objective), self._order)

    def value(self, objective: str) -> int | float:
        """The value of any objective, in the user's units."""
        return self.instance.in_units(self.ticks(objective), objective)

    @property
    def makespan(self) -> int | float:
        return self.value(Objective.MAKESPAN)

    @property
    def flowtime(self) -> int | float:
        return self.value(Objective.FLOWTIME)

    @property
    def job_names(self) -> tuple[str, ...]:
        """The sequence by name."""
        return tuple(self.instance.job_names[job - 1] for job in self.sequence)

    @cached_property
    def operations(self) -> tuple[Operation, ...]:
        """Every operation, job by job in sequence."""
        instance = self.instance
        return tuple(
            Operation(
                position + 1,
                job,
                instance.job_names[job - 1],
                machine + 1,
                machine_name,
                instance.in_units(self.start_ticks[position][machine]),
                instance.in_units(self.end_ticks[position][machine]),
            )
            for position, job in enumerate(self.sequence)
            for machine, machine_name in enumerate(instance.machine_names)
        )
