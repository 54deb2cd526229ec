"""A job order with its timetable."""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from numbers import Integral
from typing import NamedTuple

from dabo_dist.errors import InputError
from dabo_dist.problem.evaluator import completion_times
from dabo_dist.problem.instance import Instance
from dabo_dist.problem.objective import Objective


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
    def end_ticks(self) -> list[list[int]]:
        """When each operation ends: a row for each position, a column for each machine."""
        return completion_times(self.instance.times, [job - 1 for job in self.sequence])

    @cached_property
    def start_ticks(self) -> list[list[int]]:
        times = self.instance.times.tolist()
        return [
            [end - time for end, time in zip(ends, times[job - 1], strict=True)]
            for job, ends in zip(self.sequence, self.end_ticks, strict=True)
        ]

    def ticks(self, objective: Objective) -> int:
        finishes = [ends[-1] for ends in self.end_ticks]
        return finishes[-1] if objective == Objective.MAKESPAN else sum(finishes)

    @property
    def makespan(self) -> int | float:
        return self.instance.in_units(self.ticks(Objective.MAKESPAN))

    @property
    def flowtime(self) -> int | float:
        return self.instance.in_units(self.ticks(Objective.FLOWTIME))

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
