"""The textbook recurrences in Python integers: the judge of every solver's answer.

Each flow has one function. It is given a job's times, when each machine is ready for it, and its
release. It returns when the job starts on each machine and when it leaves it.
"""

from collections.abc import Callable, Iterator, Sequence
from itertools import accumulate
from operator import add, sub

from dabo_dist.problem.flow import Flow
from dabo_dist.problem.objective import Objective
from dabo_dist.problem.problem import Problem

Row = list[int]  # A number for each machine.


def _free(times: Row, ready: Row, release: int) -> tuple[Row, Row]:
    end = release
    ends = [end := max(end, free) + time for free, time in zip(ready, times, strict=True)]
    return list(map(sub, ends, times)), ends


def _blocking(times: Row, ready: Row, release: int) -> tuple[Row, Row]:
    starts, ends = _free(times, ready, release)
    return starts, [*starts[1:], ends[-1]]


def _no_wait(times: Row, ready: Row, release: int) -> tuple[Row, Row]:
    offsets = list(accumulate(times, initial=0))
    first = max(release, *map(sub, ready, offsets))
    moments = [first + offset for offset in offsets]
    return moments[:-1], moments[1:]


_RECURRENCES: dict[Flow, Callable[[Row, Row, int], tuple[Row, Row]]] = {
    Flow.FREE: _free,
    Flow.BLOCKING: _blocking,
    Flow.NO_WAIT: _no_wait,
}


def timetable(problem: Problem, order: Sequence[int]) -> Iterator[tuple[Row, Row]]:
    """For each job of `order` (numbered from 0): its starts, and when it leaves each machine."""
    recurrence, times = _RECURRENCES[problem.flow], problem.times.tolist()
    ready = [0] * problem.machines
    for position, job in enumerate(order):
        if position and problem.setups is not None:
            ready = list(map(add, ready, problem.setups[:, order[position - 1], job].tolist()))
        release = 0 if problem.release is None else int(problem.release[job])
        starts, ready = recurrence(times[job], ready, release)
        yield starts, ready


def evaluate(problem: Problem, order: Sequence[int]) -> int:
    """The objective's value for some or all of the jobs."""
    ends = [leaves[-1] for _, leaves in timetable(problem, order)]
    if problem.objective == Objective.MAKESPAN:
        return max(ends, default=0)
    origins, weights = (terms.tolist() for terms in problem.cost_terms())
    return sum(
        weights[job] * max(0, end - origins[job]) for job, end in zip(order, ends, strict=True)
    )
