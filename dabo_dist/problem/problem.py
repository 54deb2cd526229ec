"""All that a solver is told: the numbers of a shop and an objective, with no names."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dabo_dist.errors import InputError
from dabo_dist.problem.flow import Flow
from dabo_dist.problem.limits import MAX_TICKS
from dabo_dist.problem.objective import Objective

NO_DUE_DATE = MAX_TICKS
"""The due date of a job that has none: no job can end so late."""


@dataclass(frozen=True, eq=False)
class Problem:
    """Every number is in whole ticks. `Instance.problem` makes one from checked data."""

    times: NDArray[np.int64]
    objective: Objective
    release: NDArray[np.int64] | None = None
    due: NDArray[np.int64] | None = None
    weights: NDArray[np.int64] | None = None
    setups: NDArray[np.integer[Any]] | None = None  # [machine, job before, job after]
    flow: Flow = Flow.FREE

    def __post_init__(self) -> None:
        object.__setattr__(self, "objective", Objective.parse(self.objective))
        object.__setattr__(self, "flow", Flow.parse(self.flow))
        if self.objective.needs_due_dates and self.due is None:
            raise InputError(f"the objective {self.objective} needs due dates, and there are none")

    @property
    def jobs(self) -> int:
        return int(self.times.shape[0])

    @property
    def machines(self) -> int:
        return int(self.times.shape[1])

    @property
    def has_plain_timetable(self) -> bool:
        """Whether the times alone decide when each operation runs."""
        return self.flow == Flow.FREE and self.release is None and self.setups is None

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
