"""Lower bounds from each job's own way and each step's load, which hold for any queues."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from dabo_dist.problem import Objective, Problem
from dabo_dist.problem.calendar import Calendar

Numbers = NDArray[np.int64]


@dataclass(frozen=True)
class _Load:
    """The jobs that visit one step. They cannot begin before their heads, and then have tails."""

    jobs: Numbers
    heads: Numbers
    times: Numbers
    tails: Numbers
    machines: int
    calendar: Calendar

    def latest_end(self) -> int:
        """Each machine in use waits for a head, works its share, and is followed by a tail."""
        load, used = int(self.times.sum()), np.arange(1, self.machines + 1)
        waits = (np.sort(self.heads) + np.sort(self.tails))[: self.machines].cumsum()
        shared = int((-(-(waits + load) // used)).min())
        busiest = self.calendar.finish(int(self.heads.min()), -(-load // self.machines))
        return max(shared, busiest + int(self.tails.min()))

    def sum_of_ends(self) -> int:
        """Shortest first, the machines in turn: each job delays those after it on its machine."""
        turns = np.arange(len(self.jobs)) // self.machines + 1
        queued = int((np.sort(self.times)[::-1] * turns).sum())
        return len(self.jobs) * int(self.heads.min()) + queued + int(self.tails.sum())


def bound(problem: Problem) -> int:
    """On the value of the jobs themselves, without that of a `start`."""
    loads, ends = _loads(problem)
    if problem.objective == Objective.MAKESPAN:
        return max([int(ends.max()), *(load.latest_end() for load in loads)])
    origins, weights = problem.cost_terms()
    each_alone = int((weights * np.maximum(0, ends - origins)).sum())
    delays = (load.sum_of_ends() - int(ends[load.jobs].sum()) for load in loads)
    # No job counts for less than the lightest one, or costs less than its end minus its origin.
    together = int(ends.sum()) + max([0, *delays]) - int(sum(origins.tolist()))
    return max(each_alone, int(weights.min()) * together)


def _loads(problem: Problem) -> tuple[list[_Load], Numbers]:
    """The loads of the steps that have queues, and each job's end if it had the shop to itself."""
    loads, skipped = [], problem.skipped
    ends = np.zeros(problem.jobs, np.int64) if problem.release is None else problem.release.copy()
    tails = problem.times.sum(axis=1)
    for step, (count, calendar) in enumerate(
        zip(problem.machines_at, problem.calendars, strict=True)
    ):
        jobs = np.arange(problem.jobs) if skipped is None else np.flatnonzero(~skipped[:, step])
        free = min(problem.start.free[step], default=0) if problem.start else 0
        heads, times = np.maximum(ends[jobs], free), problem.times[jobs, step]
        tails[jobs] -= times
        if problem.closed:
            ends[jobs] = list(map(calendar.finish, heads.tolist(), times.tolist()))
        else:
            ends[jobs] = heads + times
        if machines := min(count * problem.lines, len(jobs)):
            loads.append(_Load(jobs, heads, times, tails[jobs], machines, calendar))
    return loads, ends
