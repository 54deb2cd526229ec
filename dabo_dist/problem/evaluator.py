"""The timetable of an order or of queues, and its value, sharing no code with the kernels."""

from collections.abc import Iterable, Sequence

from dabo_dist.problem.floor import Floor, Visit
from dabo_dist.problem.flow import Flow
from dabo_dist.problem.objective import Objective
from dabo_dist.problem.problem import Problem
from dabo_dist.problem.queues import Queues, lines_of


def timetable(
    problem: Problem, order: Sequence[int], queues: Queues | None = None
) -> Iterable[list[Visit]]:
    """The visits of each job of `order` (numbered from 0): by the booking rule, or as queued."""
    floor = Floor(problem)
    if queues is None:
        return map(floor.book, order)
    if problem.flow != Flow.FREE:  # No job passes another, so the queues only choose its line.
        lines = lines_of(problem, queues)
        return (floor.book(job, lines[job]) for job in order)
    routes: dict[int, list[Visit]] = {job: [] for job in order}
    for step, machines in enumerate(queues):
        for machine, queue in enumerate(machines) if machines else [(None, order)]:
            for job in queue:
                if problem.skipped is None or not problem.skipped[job, step]:
                    arrival = routes[job][-1].end if routes[job] else floor.release_of(job)
                    routes[job].append(floor.visit(job, step, machine, arrival))
                    floor.take(job, routes[job][-1])
    return routes.values()


def job_ends(problem: Problem, order: Sequence[int], queues: Queues | None = None) -> list[int]:
    if not problem.has_plain_timetable:
        return [route[-1].end for route in timetable(problem, order, queues)]
    # The textbook recurrence gives the same ten times as fast, and most runs need no more.
    times, front, ends = problem.times.tolist(), [0] * problem.machines, []
    for job in order:
        end = 0
        front = [end := max(end, free) + time for free, time in zip(front, times[job], strict=True)]
        ends.append(end)
    return ends


def value_of(problem: Problem, order: Sequence[int], ends: Sequence[int]) -> int:
    """The value of `problem.objective` if the jobs of `order` end at those times."""
    so_far = problem.start.values[problem.objective] if problem.start else 0
    if problem.objective == Objective.MAKESPAN:
        return max([so_far, *ends])
    origins, weights = (terms.tolist() for terms in problem.cost_terms())
    return so_far + int(
        sum(weights[job] * max(0, end - origins[job]) for job, end in zip(order, ends, strict=True))
    )


def evaluate(problem: Problem, order: Sequence[int], queues: Queues | None = None) -> int:
    """The objective's value for some or all of the jobs."""
    return value_of(problem, order, job_ends(problem, order, queues))
