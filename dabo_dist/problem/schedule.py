"""A job order with its timetable."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from numbers import Integral
from typing import NamedTuple

from dabo_dist.errors import InputError
from dabo_dist.problem.evaluator import job_ends, timetable, value_of
from dabo_dist.problem.floor import Visit
from dabo_dist.problem.instance import Instance
from dabo_dist.problem.objective import Objective
from dabo_dist.problem.problem import NO_DUE_DATE
from dabo_dist.problem.queues import Queues, check_queues, queues_of, renumbered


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
    """The earliest timetable of `sequence`, whose jobs are numbered from 1.

    With parallel machines or lines, `queues[step][machine]` lists the jobs that a machine takes.
    If none are given, the booking rule fills them in.
    """

    instance: Instance
    sequence: tuple[int, ...]
    queues: Sequence[Sequence[Sequence[int]]] | None = None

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
        object.__setattr__(self, "queues", self._checked_queues())

    def _checked_queues(self) -> Queues | None:
        problem = self.instance.problem(Objective.MAKESPAN)
        if self._queues is not None:
            check_queues(problem, self._order, self._queues)
        if not problem.has_queues:
            return None
        queues = self._queues or queues_of(problem, self._order, self.visits)
        return renumbered(queues, lambda job: job + 1)

    @cached_property
    def _order(self) -> list[int]:
        return [job - 1 for job in self.sequence]

    @cached_property
    def _queues(self) -> Queues | None:
        return None if self.queues is None else renumbered(self.queues, lambda job: job - 1)

    @cached_property
    def visits(self) -> list[list[Visit]]:
        """For each position, the steps that its job visits, with their times in ticks."""
        problem = self.instance.problem(Objective.MAKESPAN)
        return list(timetable(problem, self._order, self._queues))

    @cached_property
    def _ends(self) -> list[int]:
        return job_ends(self.instance.problem(Objective.MAKESPAN), self._order, self._queues)

    @cached_property
    def lateness_ticks(self) -> list[int | None]:
        """For each position: the job's end minus its due date, or None if it has no due date."""
        due = self.instance.due
        return [
            None if due is None or due[job] == NO_DUE_DATE else route[-1].end - int(due[job])
            for job, route in zip(self._order, self.visits, strict=True)
        ]

    def ticks(self, objective: str) -> int:
        return value_of(self.instance.problem(Objective.parse(objective)), self._order, self._ends)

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
                position,
                job,
                instance.job_names[job - 1],
                visit.step + 1,
                instance.machine_name(visit.step, visit.machine),
                instance.in_units(visit.start),
                instance.in_units(visit.end),
            )
            for position, (job, route) in enumerate(zip(self.sequence, self.visits, strict=True), 1)
            for visit in route
        )
