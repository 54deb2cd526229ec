"""The textbook recurrence in Python integers: the judge of every solver's answer."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from dabo_dist.problem.objective import Objective


def completion_times(times: NDArray[np.int64], order: Sequence[int]) -> list[list[int]]:
    """When each job of `order` (numbered from 0) leaves each machine, a row for each position."""
    rows = times.tolist()
    front = [0] * times.shape[1]
    table = []
    for job in order:
        done = 0
        front = [
            done := max(done, free) + time for free, time in zip(front, rows[job], strict=True)
        ]
        table.append(front)
    return table


def evaluate(times: NDArray[np.int64], order: Sequence[int], objective: Objective) -> int:
    finishes = [row[-1] for row in completion_times(times, order)]
    return max(finishes, default=0) if objective == Objective.MAKESPAN else sum(finishes)
