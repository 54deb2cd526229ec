"""A job with a time of 0 waits its turn at that machine, which a planner may not have meant."""

from dataclasses import replace

from dabo_dist.problem import Objective, Schedule
from dabo_dist.problem.evaluator import job_ends
from dabo_dist.problem.queues import renumbered
from dabo_dist.wording import counted


def about_zeros(schedule: Schedule) -> list[str]:
    """A sentence, if some job of this plan would end at another time were each 0 a skip."""
    instance = schedule.instance
    zeros = (instance.times == 0) & instance.times.any(axis=1, keepdims=True)
    if instance.skipped is not None:
        zeros &= ~instance.skipped
    if not zeros.any():
        return []
    skipped = zeros if instance.skipped is None else zeros | instance.skipped
    problem = replace(instance.problem(Objective.MAKESPAN), skipped=skipped)
    queues = renumbered(schedule.queues, lambda job: job - 1) if schedule.queues else None
    ends = job_ends(problem, [job - 1 for job in schedule.sequence], queues)
    moved = sum(end != route[-1].end for end, route in zip(ends, schedule.visits, strict=True))
    if not moved:
        return []
    return [
        "A job with a time of 0 still waits its turn at that machine, which moves the end of "
        f"{counted(moved, 'job')}. If it does not go there, write a dash, "
        "or leave it empty and give --blanks skip."
    ]
