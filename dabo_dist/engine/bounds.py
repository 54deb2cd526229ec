"""Lower bounds, each from a relaxation that can be solved exactly."""

import numpy as np
from numpy.typing import NDArray

from dabo_dist.engine import loads
from dabo_dist.problem import Objective, Problem, evaluate

_MOST_PAIR_CELLS = 30_000  # Keeps the two-machine bound to about two milliseconds.


def _least_ends(before: NDArray[np.int64], after: NDArray[np.int64]) -> NDArray[np.int64]:
    """For each column, the least before[first job] + after[last job] over two different jobs."""
    heads, tails = np.partition(before, 1, axis=0), np.partition(after, 1, axis=0)
    apart = np.minimum(heads[0] + tails[1], heads[1] + tails[0])
    same_job = before.argmin(axis=0) == after.argmin(axis=0)
    return np.asarray(np.where(same_job, apart, heads[0] + tails[0]))


def _two_machines(
    times: NDArray[np.int64], before: NDArray[np.int64], after: NDArray[np.int64], busiest: int
) -> int:
    """Johnson's rule on pairs of machines, those between them being mere delays."""
    jobs, machines = times.shape
    up, down = np.triu_indices(machines, 1)
    with_busiest_first = np.argsort((up != busiest) & (down != busiest), kind="stable")
    pairs = with_busiest_first[: _MOST_PAIR_CELLS // jobs]
    up, down = up[pairs], down[pairs]
    first, second = times[:, up], times[:, down]
    delay = before[:, down] - before[:, up] - first
    late = 2 * int(times.sum(axis=1).max()) + 1
    order = np.where(first <= second, first + delay, late - second - delay).argsort(axis=0)
    first, second, delay = (np.take_along_axis(x, order, axis=0) for x in (first, second, delay))
    spans = (first.cumsum(axis=0) + delay + second[::-1].cumsum(axis=0)[::-1]).max(axis=0)
    return int((spans + _least_ends(before[:, up], after[:, down])).max(initial=0))


def lower_bound(problem: Problem) -> int:
    """No schedule has a lower value of `problem.objective`."""
    if problem.jobs == 1:
        return evaluate(problem, [0])
    if problem.is_classic:
        return _for_one_order(problem)
    one_order = problem.skipped is None and not problem.has_queues
    so_far = problem.start.values[problem.objective] if problem.start else 0
    bound = max(loads.bound(problem), _for_one_order(problem) if one_order else 0)
    return max(so_far, bound) if problem.objective == Objective.MAKESPAN else so_far + bound


def _for_one_order(problem: Problem) -> int:
    """All else only delays jobs that pass the same machines, so the times alone give a bound."""
    earliest_ends = problem.times.sum(axis=1) + (0 if problem.release is None else problem.release)
    if problem.objective == Objective.MAKESPAN:
        return max(int(earliest_ends.max()), _from_times(problem.times, problem.objective))
    origins, weights = problem.cost_terms()
    each_alone = int((weights * np.maximum(0, earliest_ends - origins)).sum())
    # No job counts for less than the lightest one, or costs less than its end minus its origin.
    together = _from_times(problem.times, Objective.FLOWTIME) - int(sum(origins.tolist()))
    return max(each_alone, int(weights.min()) * together)


def _from_times(times: NDArray[np.int64], objective: Objective) -> int:
    jobs = len(times)
    before = times.cumsum(axis=1) - times
    after = times.sum(axis=1, keepdims=True) - before - times
    if objective == Objective.FLOWTIME:
        # One machine at a time, shortest job first.
        queued = np.sort(times, axis=0).cumsum(axis=0).sum(axis=0)
        return int((jobs * before.min(axis=0) + queued + after.sum(axis=0)).max())
    one_machine = times.sum(axis=0) + _least_ends(before, after)
    ends = np.minimum(times[:, 0], times[:, -1])
    one_job = int((times.sum(axis=1) - ends).max() + ends.sum())
    busiest = int(one_machine.argmax())
    return max(int(one_machine[busiest]), one_job, _two_machines(times, before, after, busiest))
