"""All that a solver is told: the numbers of a shop and a goal, with no names."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dabo_dist.errors import InputError
from dabo_dist.problem.calendar import NO_SPANS, Calendar, Spans
from dabo_dist.problem.flow import Flow
from dabo_dist.problem.limits import MAX_TICKS
from dabo_dist.problem.objective import Goal, Objective

NO_DUE_DATE = MAX_TICKS
"""The due date of a job that has none: no job can end so late."""


@dataclass(frozen=True, eq=False)
class Start:
    """What earlier jobs have left behind. The lists have a row for each step, as queues do."""

    free: list[list[int]]  # when each machine is free
    setups: list[list[NDArray[Any] | None]]  # its setup before each job; None if it needs none
    values: Mapping[Objective, int]  # of those jobs, which every later value includes


@dataclass(frozen=True, eq=False)
class Problem:
    """Every number is in whole ticks. `Instance.problem` makes one from checked data."""

    times: NDArray[np.int64]  # [job, step], and 0 where the job skips the step
    objective: Objective
    release: NDArray[np.int64] | None = None
    due: NDArray[np.int64] | None = None
    weights: NDArray[np.int64] | None = None
    setups: NDArray[np.integer[Any]] | None = None  # [step, job before, job after]
    flow: Flow = Flow.FREE
    skipped: NDArray[np.bool_] | None = None  # [job, step]
    closed: tuple[Spans, ...] | None = None  # for each step
    parallel: tuple[int | None, ...] | None = None  # each step's machines; None is unlimited
    lines: int = 1
    first: tuple[int, ...] = ()  # Jobs that lead. `remainder` turns them into a `start`.
    start: Start | None = None
    initial: tuple[int, ...] | None = None  # an order that the answer must not be worse than
    second: Objective | None = None
    is_front: bool = False  # or else `second` only breaks ties

    def __post_init__(self) -> None:
        object.__setattr__(self, "objective", Objective.parse(self.objective))
        object.__setattr__(self, "flow", Flow.parse(self.flow))
        for objective in self.goal.objectives:
            if objective.needs_due_dates and self.due is None:
                raise InputError(f"the objective {objective} needs due dates, and there are none")

    @property
    def jobs(self) -> int:
        return int(self.times.shape[0])

    @property
    def machines(self) -> int:
        """The number of steps, however many machines each has."""
        return int(self.times.shape[1])

    @property
    def goal(self) -> Goal:
        return Goal(tuple(filter(None, (self.objective, self.second))), self.is_front)

    def alone(self, objective: Objective) -> "Problem":
        """The same shop with that one objective."""
        return replace(self, objective=objective, second=None, is_front=False)

    @property
    def has_queues(self) -> bool:
        """Whether a job has a choice of machines, so that an order cannot say every schedule."""
        return self.parallel is not None or self.lines > 1

    @property
    def is_classic(self) -> bool:
        """Whether every job passes the same machines, which are empty at 0 and never close."""
        extras = self.skipped, self.closed, self.start
        return not self.has_queues and all(extra is None for extra in extras)

    @property
    def has_plain_timetable(self) -> bool:
        """Whether the times alone decide when each operation runs."""
        is_free = self.flow == Flow.FREE
        return self.is_classic and is_free and self.release is None and self.setups is None

    @property
    def machines_at(self) -> list[int]:
        """How many machines each step has on one line. An unlimited step needs none."""
        return [count or 0 for count in self.parallel or [1] * self.machines]

    @cached_property
    def calendars(self) -> list[Calendar]:
        if self.closed is None:
            return [Calendar(NO_SPANS)] * self.machines
        return [Calendar(spans) for spans in self.closed]

    def cost_terms(self) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
        """Every objective but makespan is the sum of weight * max(0, end - origin) over the jobs.

        These are the origins (due dates or releases) and the weights.
        """
        origins = self.due if self.objective.needs_due_dates else self.release
        weights = self.weights if self.objective.weighted else None
        return (
            np.zeros(self.jobs, np.int64) if origins is None else origins,
            np.ones(self.jobs, np.int64) if weights is None else weights,
        )
