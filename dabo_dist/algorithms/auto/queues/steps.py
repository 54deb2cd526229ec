"""Any free-flowing shop with queues: annealing over orders, and then over the queues themselves."""

import math
import random
from collections.abc import Hashable
from itertools import pairwise, product
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dabo_dist.algorithms.auto.queues.search import Hands, QueueSearch, falling, in_parts
from dabo_dist.engine.context import Context
from dabo_dist.kernels.queues.arrivals import Orders
from dabo_dist.kernels.queues.critical import NOISES, Paths, sweep
from dabo_dist.kernels.queues.orders import Heat, anneal_orders
from dabo_dist.kernels.queues.plans import anneal_plan
from dabo_dist.kernels.queues.plant import element_for, machines_by_start, make_plant
from dabo_dist.kernels.shop import JOB
from dabo_dist.kernels.simd.buffer import Buffer
from dabo_dist.kernels.simd.jit import WIDTH
from dabo_dist.problem import Flow, Objective, Problem
from dabo_dist.problem.queues import Queues

# Each of these falls from its first value to its second, and is counted in spreads.
_WARMTH = 0.07, 0.014
_WARMTH_FOR_SUMS = 0.25, 0.025
_ROUNDING = 1.4, 0.4
_PLAN_WARMTH = 0.015, 0.002
_REACH = 1.1, 0.5
_SWEEP_TEMPERATURE = 0.3, 0.08  # This one is counted in paths as long as the best makespan.

_SWEEPS, _PLANS, _PLANS_WITH_SETUPS = 0.5, 0.1, 0.6  # shares of a run, after that of the orders
_PASSING_IF_UNLIMITED, _PASSING_FOR_SKIPS = 3, 2


def _has_tails(problem: Problem) -> bool:
    """Whether the shop run backwards has the same makespan."""
    is_makespan = problem.objective == Objective.MAKESPAN
    return is_makespan and problem.closed is None and problem.setups is None


def _passing(problem: Problem) -> NDArray[Any]:
    """For each step, how many jobs one may pass. With setups none, as that parts good pairs."""
    counts = np.array(problem.machines_at)
    passing = np.where(counts > 0, counts - 1, _PASSING_IF_UNLIMITED)
    if problem.skipped is not None:
        passing += _PASSING_FOR_SKIPS * problem.skipped.any(axis=0)
    return np.asarray(np.minimum(passing, problem.jobs if problem.setups is None else 0))


def _make_orders(problem: Problem, element: Any) -> Orders:
    halves = _has_tails(problem) and problem.lines == 1
    parts = problem.lines + halves
    passing, machines = _passing(problem), parts * sum(problem.machines_at)
    return Orders(
        parts,
        halves,
        order=Buffer(problem.jobs + parts + 1, element),
        best=Buffer(problem.jobs + parts + 1, element),
        best_value=Buffer.of(math.inf, np.float64),
        passing=Buffer.of(passing, np.int64),
        stream=Buffer(problem.jobs * WIDTH, element, margin=int(passing.max()) * WIDTH),
        fronts=Buffer(machines * WIDTH, element),
        values=Buffer(parts * WIDTH, np.float64),
        kept_fronts=Buffer(machines, element),
        kept_values=Buffer(parts, np.float64),
        moves=Buffer(3 * WIDTH, element),
        energies=Buffer(2 * WIDTH, np.float64),
        terms=Buffer.of(problem.cost_terms(), np.float64),
    )


def _make_paths(problem: Problem, element: Any) -> Paths:
    cells, draw = (problem.machines + 1) * (problem.jobs + 1), random.Random(0).random
    crossed, one, two = np.transpose(list(product(range(2), range(3), range(3)))[:WIDTH])
    return Paths(
        tails=Buffer(cells, element),
        nexts=Buffer.of(np.full(cells, problem.jobs), JOB),
        waiting=Buffer(problem.lines * sum(problem.machines_at), JOB),
        shapes=Buffer.of([one, two, crossed], element),
        noise=Buffer.of([-math.log(-math.log(draw())) for _ in range(NOISES + WIDTH)], np.float32),
    )


class StepSearch(QueueSearch):
    def __init__(self, problem: Problem, state: Any) -> None:
        super().__init__(problem, state)
        element = element_for(problem)
        self.plant = make_plant(problem, state, element)
        self.orders = _make_orders(problem, element)
        self.paths = _make_paths(problem, element) if _has_tails(problem) else None
        self._trial = Buffer(self.plant.plan.array.size, JOB)
        self._planned = math.inf  # the value of the last order that became a plan

    @staticmethod
    def suits(problem: Problem) -> bool:
        return problem.flow == Flow.FREE and element_for(problem) is not None

    @staticmethod
    def build(problem: Problem) -> Hashable:
        return element_for(problem), _has_tails(problem)

    def warm_up(self) -> None:
        super().warm_up()
        self.warm_up_queues()

    def warm_up_queues(self) -> None:
        anneal_plan(self.plant, self._trial, 0.0, 0)
        if self.paths:
            sweep(self.plant, self.paths, 0.0, 1.0, 0)

    def try_start(self, hands: Hands) -> None:
        orders = self.orders
        if orders.halves:
            early, late = np.array_split(hands[0], 2)
            hands = [early, late[::-1]]
        orders.order.array[:] = in_parts(hands)
        anneal_orders(self.plant, orders, Heat(0.0, 1.0), 0)
        orders.order.array[:] = orders.best.array

    def improve(self, context: Context, share: float) -> None:
        has_setups = self.problem.parallel and self.problem.setups is not None
        later = _SWEEPS if self.paths else _PLANS_WITH_SETUPS if has_setups else _PLANS
        self._anneal_orders(context, share - later * (share - context.spent()))
        self._anneal_queues(context, share)

    def _scale(self) -> float:
        """What a move is likely to change. For a sum it grows with the jobs that cost anything."""
        plant = self.plant
        if not plant.summed:
            return self.spread
        costly = plant.ends.array[:-1] >> plant.bits > plant.origins.array
        machines = plant.lines * max(1, plant.firsts.array[-1] / plant.steps)
        return self.spread * max(1, float(plant.weights.array[costly].sum() / machines))

    def _anneal_orders(self, context: Context, share: float) -> None:
        self.orders.best_value.array[0] = self._planned = math.inf
        for done in self.until(context, share, self.cooled):
            warmth = falling(_WARMTH_FOR_SUMS if self.plant.summed else _WARMTH, done)
            heat = Heat(self._scale() * warmth, self.spread * falling(_ROUNDING, done))
            anneal_orders(self.plant, self.orders, heat, self.slice)
        self._plan_best_order()

    def _anneal_queues(self, context: Context, share: float) -> None:
        for done in self.until(context, share):
            if self.paths:
                temperature, reach = falling(_SWEEP_TEMPERATURE, done), falling(_REACH, done)
                sweep(self.plant, self.paths, temperature, self.spread * reach, self.slice)
            else:
                temperature = self._scale() * falling(_PLAN_WARMTH, done)
                anneal_plan(self.plant, self._trial, temperature, self.slice)

    def _parts(self, plan: Buffer) -> tuple[NDArray[Any], NDArray[Any], NDArray[Any]]:
        rows = plan.array.reshape(-1, self.problem.jobs)
        return rows[: self.problem.machines], rows[self.problem.machines : -1], rows[-1]

    def _plan_best_order(self) -> None:
        plant, orders = self.plant, self.orders
        anneal_orders(plant, orders._replace(order=orders.best), Heat(0.0, 1.0), 0)
        turns, units, lines = self._parts(plant.plan)
        order, bounds = np.split(orders.best.array, [plant.jobs])
        if orders.halves:
            turns[:, bounds[1] :] = turns[:, : bounds[1] - 1 : -1]
            fronts = orders.fronts.array[::WIDTH].reshape(2, -1) % (1 << plant.bits)
            for step, (low, high) in enumerate(pairwise(plant.firsts.array)):
                if low < high:  # Each mirrored queue goes to the machine that it was joined with.
                    joined = fronts[0, low:high][::-1][np.argsort(fronts[1, low:high])]
                    units[step, order[bounds[1] :]] = joined[units[step, order[bounds[1] :]]]
        else:
            lines[order] = np.repeat(range(plant.lines), np.diff(bounds))
        anneal_plan(plant, self._trial, 0.0, 0)
        self._planned = orders.best_value.array[0]

    def best_value(self) -> int:
        if self.orders.best_value.array[0] < self._planned:
            self._plan_best_order()
        return int(self.plant.best_value.array[0])

    def best_queues(self) -> tuple[list[int], Queues]:
        problem, firsts = self.problem, self.plant.firsts.array
        turns, units, lines = self._parts(self.plant.best)
        queues: list[list[list[int]]] = [
            [[] for _ in range(count * problem.lines)] for count in problem.machines_at
        ]
        places = [queues[step][number] for step, number in machines_by_start(problem)]
        for step in np.flatnonzero(problem.machines_at):
            jobs = turns[step]
            if problem.skipped is not None:
                jobs = jobs[~problem.skipped[jobs, step]]
            machines = lines[jobs] * firsts[-1] + firsts[step] + units[step, jobs]
            for job, machine in zip(jobs.tolist(), machines.tolist(), strict=True):
                places[machine].append(job)
        return turns[0].tolist(), tuple(tuple(map(tuple, step)) for step in queues)
