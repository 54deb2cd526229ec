"""Queues: for each step and each of its machines, the jobs in the order in which it takes them."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from operator import index
from typing import Any

from dabo_dist.errors import InputError
from dabo_dist.problem.floor import Visit
from dabo_dist.problem.flow import Flow
from dabo_dist.problem.problem import Problem

Queues = tuple[tuple[tuple[int, ...], ...], ...]


def renumbered(queues: Any, number: Callable[[int], int] = int) -> Queues:
    """From any nested lists, with each job's number put through `number`."""
    try:
        return tuple(
            tuple(tuple(number(index(job)) for job in queue) for queue in step) for step in queues
        )
    except TypeError:
        raise InputError(
            "queues must have a list for each step, in it a list for each machine, "
            "and in that the numbers of jobs"
        ) from None


def queues_of(problem: Problem, order: Sequence[int], routes: Iterable[list[Visit]]) -> Queues:
    """The queues of jobs that were booked in that order."""
    queues: list[list[list[int]]] = [
        [[] for _ in range(count * problem.lines)] for count in problem.machines_at
    ]
    for job, route in zip(order, routes, strict=True):
        for visit in route:
            if visit.machine is not None:
                queues[visit.step][visit.machine].append(job)
    return renumbered(queues)


def lines_of(problem: Problem, queues: Queues) -> dict[int, int]:
    """The line of each job that stands in a queue."""
    lines: dict[int, int] = {}
    for count, step in zip(problem.machines_at, queues, strict=True):
        for machine, queue in enumerate(step):
            for job in queue:
                if lines.setdefault(job, machine // count) != machine // count:
                    raise InputError(f"the queues have job {job + 1} on two lines")
    return lines


def check_queues(problem: Problem, order: Sequence[int], queues: Queues) -> None:
    """Raises InputError, with jobs and steps counted from 1, unless the shop can follow them."""
    wanted = [count * problem.lines for count in problem.machines_at]
    if (given := [len(step) for step in queues]) != wanted:
        raise InputError(f"the steps need {wanted} queues, but have {given}")
    for step, machines in enumerate(queues):
        if machines:
            _check_jobs(problem, step, Counter(job for queue in machines for job in queue))
    lines_of(problem, queues)
    if problem.flow != Flow.FREE or not problem.has_queues:
        place = {job: position for position, job in enumerate(order)}
        places = ([place[job] for job in queue] for step in queues for queue in step)
        if any(queue != sorted(queue) for queue in places):
            raise InputError("no job can pass another in this shop: queues must follow the order")


def _check_jobs(problem: Problem, step: int, counts: Counter[int]) -> None:
    skipped = problem.skipped
    wanted = Counter(
        job for job in range(problem.jobs) if skipped is None or not skipped[job, step]
    )
    if lacking := wanted - counts:
        raise InputError(f"the queues of step {step + 1} lack job {min(lacking) + 1}")
    if extra := counts - wanted:
        raise InputError(f"the queues of step {step + 1} have job {min(extra) + 1} once too often")
