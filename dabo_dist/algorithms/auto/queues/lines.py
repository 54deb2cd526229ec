"""The makespan of several lines whose times are all that there is."""

from collections.abc import Hashable
from dataclasses import replace
from itertools import pairwise, zip_longest
from typing import Any

import numpy as np

from dabo_dist.algorithms.auto.queues.search import Hands, QueueSearch, falling, in_parts
from dabo_dist.engine.context import Context
from dabo_dist.kernels.queues.lines import Lines, anneal_lines
from dabo_dist.kernels.shop import JOB
from dabo_dist.kernels.shops.kinds import horizon
from dabo_dist.kernels.simd.buffer import Buffer
from dabo_dist.kernels.simd.dispatch import Kind
from dabo_dist.kernels.simd.jit import WIDTH
from dabo_dist.problem import Flow, Objective, Problem
from dabo_dist.problem.queues import Queues

_MOST_OPERATIONS = 100_000  # Its tables take up to 512 bytes for each.
_TINY = 8  # jobs. So few are left to a search in which they may pass each other.
_WARMTH = 0.42, 0.11  # from the first temperature to the last, in spreads
_MARGIN = 6.0  # in spreads


def _element(problem: Problem) -> Any:
    latest = horizon(replace(problem, lines=1))
    return next(each for each in (np.uint16, np.int32, np.int64) if latest < np.iinfo(each).max)


class LineSearch(QueueSearch):
    def __init__(self, problem: Problem, state: Any) -> None:
        super().__init__(problem, state)
        jobs, machines, count = problem.jobs, problem.machines, problem.lines
        element = _element(problem)
        never = int(np.iinfo(element).max)
        self.lines = Lines(
            state,
            Kind((problem.flow.name.lower(),), summed=False),
            jobs,
            machines,
            count,
            never,
            times=Buffer.of(problem.times, element),
            mirrored=Buffer.of(problem.times[:, ::-1], element),
            order=Buffer(jobs + count + 1, JOB),
            spans=Buffer(count, np.int64),
            best=Buffer(jobs + count + 1, JOB),
            best_value=Buffer.of(never, np.int64),
            tables=Buffer(4 * (jobs + 1) * machines * WIDTH, element),
            values=Buffer((jobs + 1) * WIDTH, element),
            trial=Buffer(2 * machines * WIDTH, element),
            trades=Buffer(2 * WIDTH * WIDTH, element),
            margin=_MARGIN * self.spread,
        )

    @staticmethod
    def suits(problem: Problem) -> bool:
        is_bare = replace(problem, lines=1, flow=Flow.FREE).has_plain_timetable
        is_tiny = problem.jobs <= _TINY and problem.flow == Flow.FREE
        fits = problem.times.size <= _MOST_OPERATIONS and not is_tiny
        return is_bare and fits and problem.objective == Objective.MAKESPAN

    @staticmethod
    def build(problem: Problem) -> Hashable:
        return problem.flow, _element(problem)

    def try_start(self, hands: Hands) -> None:
        self.lines.order.array[:] = in_parts(hands)
        anneal_lines(self.lines, 0.0, 0)
        self.lines.order.array[:] = self.lines.best.array

    def improve(self, context: Context, share: float) -> None:
        for done in self.until(context, share, self.cooled):
            anneal_lines(self.lines, falling(_WARMTH, done) * self.spread, self.slice)

    def best_value(self) -> int:
        return int(self.lines.best_value.array[0])

    def best_queues(self) -> tuple[list[int], Queues]:
        best = self.lines.best.array.tolist()
        lines = tuple(tuple(best[a:b]) for a, b in pairwise(best[self.problem.jobs :]))
        order = [job for row in zip_longest(*lines) for job in row if job is not None]
        return order, (lines,) * self.problem.machines
