"""Weighted sums of two objectives, and the front of all that a search on them meets."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from dabo_dist.engine.context import WORK_PER_ITERATION, Context
from dabo_dist.engine.parts import Search, search_alone
from dabo_dist.kernels.archive import COUNT, THINNED
from dabo_dist.kernels.batch import evaluate_all
from dabo_dist.kernels.shop import JOB, Shop
from dabo_dist.kernels.shops.kinds import Build, horizon
from dabo_dist.kernels.shops.pair import make_pair_shop, pair_objectives, sum_build
from dabo_dist.kernels.shops.priced import highest_price, make_priced_shop
from dabo_dist.kernels.simd.buffer import Buffer
from dabo_dist.kernels.simd.jit import WIDTH
from dabo_dist.problem import Answer, Objective, Problem

_FINEST_MIX = 2**24
_LEAST_WEIGHT_FOR_TIES = 0.7  # of the first objective, where the second only breaks ties


class Mixer:
    """Values here are in the kernels' order of the objectives, which has a makespan first."""

    def __init__(self, context: Context, build: Build | None = None) -> None:
        """`build` is that of the kernels' second objective alone."""
        problem = context.problem
        self.context, self._build = context, build or sum_build(problem)
        self.shop = make_pair_shop(problem, context.shop, self._build)
        self.archive = self.shop.floor.archive
        self._orders = self.archive.orders.array.reshape(-1, problem.jobs)
        self._alone = alone = [problem.alone(each) for each in pair_objectives(problem)]
        self._turn = 1 if alone[0].objective == problem.objective else -1
        self._jobs_counted = np.array([_weight_of_jobs(each) for each in alone], float)
        self._finest = min(_FINEST_MIX, 2**61 // max(map(_largest_value, alone)) or 1)
        self._handed_in: set[tuple[int, ...]] = set()
        found = context.findings.best
        orders = [each.order for each in found.points] if found else [tuple(range(problem.jobs))]
        # A weighted sum is no answer. With a best value that none can beat, no kernel offers one.
        context.keep(orders[0], -1)
        self.score(orders)

    @property
    def slots(self) -> NDArray[np.int32]:
        slots: NDArray[np.int32] = self.archive.slots.array[: self.archive.tally.array[COUNT]]
        return slots

    @property
    def values(self) -> NDArray[np.int64]:
        """A row for each point."""
        archive = self.archive
        return np.column_stack([archive.firsts.array, archive.seconds.array])[self.slots]

    @property
    def is_thinned(self) -> bool:
        return bool(self.archive.tally.array[THINNED])

    def order(self, slot: int) -> NDArray[np.int32]:
        return np.array(self._orders[slot])

    def score(self, orders: ArrayLike | Sequence[Sequence[int]]) -> None:
        rows = np.asarray(orders)
        padded = Buffer.of(np.pad(rows, ((0, WIDTH), (0, 0)), mode="edge"), JOB)
        evaluate_all(self.shop, padded, len(rows), Buffer(len(rows), np.int64))

    def aim(self, share: float) -> float:
        """Sets the weights. Returns by how much the sum grows if all jobs end a tick later.

        At a `share` of 0 only the goal's first objective counts, and at 1 only its second, each in
        proportion to the front's extent. For ties, all shares stay near the first.
        """
        if not self.context.problem.is_front:
            share *= 1 - _LEAST_WEIGHT_FOR_TIES
        extent = np.maximum(np.ptp(self.values, axis=0), self._jobs_counted)
        weights = np.array([1 - share, share])[:: self._turn] / extent
        mix = self.shop.floor.mix.array
        mix[:] = np.maximum(1, weights / weights.max() * self._finest)
        return float(mix @ self._jobs_counted)

    def aim_walker(self, share: float) -> tuple[Shop, float]:
        """The same for a walk over whole sequences, with the quickest shop that can do it."""
        weight, mix = self.aim(share), self.shop.floor.mix.array
        price, shop = round(mix[0] / mix[1]), self.priced_shop
        if shop is None or not 0 < price <= self._highest_price:
            return self.shop, weight
        shop.state["price"] = price
        return shop, weight / mix[1]

    @cached_property
    def priced_shop(self) -> Shop | None:
        if not self.shop.floor.is_makespan or "flowtime" not in self._build.kind.modules:
            return None
        return make_priced_shop(self._alone[1], self.shop, self._build)

    @cached_property
    def _highest_price(self) -> int:
        assert self.priced_shop is not None
        total = self._alone[1]
        return highest_price(total, self.priced_shop, _largest_value(total))

    def best(self) -> NDArray[np.int32]:
        """The point with the least weighted sum."""
        return self.order(self.slots[(self.values @ self.shop.floor.mix.array).argmin()])

    def hand_in(self) -> None:
        new = [
            Answer(tuple(self._orders[slot].tolist()), values)
            for slot, row in zip(self.slots, self.values.tolist(), strict=True)
            if (values := tuple(row[:: self._turn])) not in self._handed_in
        ]
        self._handed_in.update(point.values for point in new)
        if new:
            is_front, new = self.context.problem.is_front, new[:: self._turn]
            self.context.add(Answer.of_front(new) if is_front else new[0])


def _weight_of_jobs(problem: Problem) -> int:
    is_makespan = problem.objective == Objective.MAKESPAN
    return 1 if is_makespan else max(1, sum(problem.cost_terms()[1].tolist()))


def _largest_value(problem: Problem) -> int:
    latest = horizon(problem) - min(0, int(problem.cost_terms()[0].min()))
    so_far = problem.start.values[problem.objective] if problem.start else 0
    return so_far + _weight_of_jobs(problem) * max(1, latest)


@contextmanager
def mixing(context: Context) -> Iterator[Mixer]:
    """What the archive holds is handed in however the search ends."""
    mixer = Mixer(context)
    try:
        yield mixer
    finally:
        mixer.hand_in()


def search_ends(context: Context, alone: Search, shares: Sequence[float]) -> tuple[int, ...]:
    """Searches for each objective alone, and returns their bounds. Iterations then count work."""
    parts = list(zip(context.problem.goal.objectives, shares, strict=True))
    bounds = tuple(search_alone(context, alone, objective, share) for objective, share in parts)
    context.count_work_as_iterations()
    context.shop.state["work"] += (
        int(sum(shares) * (context.budget.iterations or 0)) * WORK_PER_ITERATION
    )
    return bounds
