"""How much a forward beam makes of a crowded front. The numbers suit generated instances."""

import numpy as np

from dabo_dist.kernels.beam.crowding import Crowding
from dabo_dist.kernels.simd.buffer import Buffer
from dabo_dist.problem import Flow, Objective, Problem

_USUAL, _ROOMY = 1.3, 1.6  # in mean times


def _weights(problem: Problem) -> tuple[float, float]:
    """With few machines, looking ahead gains less than it costs. With no waiting, gaps are idle."""
    jobs, machines = problem.jobs, problem.machines
    if problem.flow == Flow.NO_WAIT or not problem.is_classic:
        return 0.0, 0.0
    if problem.flow == Flow.BLOCKING:
        queue = min(0.6, max(0.0, (machines - 15) / 70))
        return queue, queue if problem.objective == Objective.MAKESPAN else 0.0
    if problem.has_plain_timetable and problem.objective == Objective.FLOWTIME:
        queue = min(0.3, max(0.0, (machines - 5) / 40))
        return queue, min(0.7, max(0.0, (machines - 9) / 33), 1.5 * machines / jobs)
    return min(0.5, machines / 30), min(0.7, machines / 70)


def usual_crowding(problem: Problem) -> Crowding:
    before = np.roll(problem.times.mean(axis=0), 1)
    usual, roomy = (Buffer.of(size * before, np.float32) for size in (_USUAL, _ROOMY))
    return Crowding(*_weights(problem), usual, roomy)
