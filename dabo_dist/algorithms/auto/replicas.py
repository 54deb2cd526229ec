"""Several sequences that are annealed side by side. Copies of the better ones replace the worst.

One annealing run settles its overall shape early, and by chance. Several give a choice of shapes.
"""

from collections.abc import Callable

import numpy as np

from dabo_dist.engine.context import Context
from dabo_dist.kernels.moves.annealing import Heat, anneal
from dabo_dist.kernels.moves.wandering import wander
from dabo_dist.kernels.sequence import current_value, set_sequence
from dabo_dist.kernels.shop import JOB, LONGEST_BLOCK, Shop
from dabo_dist.kernels.simd.buffer import Buffer
from dabo_dist.problem import Flow, Problem

_STAGES = 60  # in a whole budget
_SAMPLES = 4  # of a replica's value in each stage
_REPLACED = 0.12  # the share of the replicas that each stage replaces
_SWAPS = 0.45
_REACH, _LONGEST_REACH = 10, 30


def _walk(shop: Shop) -> Callable[[Shop, Heat, int], int]:
    return wander if shop.kind.booked else anneal


def spread_of(problem: Problem) -> float:
    """The usual temperature for a makespan."""
    spread = float(problem.times.std()) * (0.075 if problem.flow == Flow.FREE else 0.14)
    if problem.setups is not None:
        spread += 0.21 * float(problem.setups[:, :50, :50].std())
    return spread


class Replicas:
    def __init__(self, context: Context, count: int, whole_work: float) -> None:
        """They all start from the best sequence. `whole_work` is about what the budget allows."""
        self._context, self._stage_work = context, whole_work / _STAGES
        self._orders = [Buffer.of(context.shop.best.array, JOB) for _ in range(count)]
        self._spread = spread_of(context.problem)

    def add_current(self) -> None:
        self._orders.append(Buffer.of(self._context.shop.current.order.array, JOB))

    def cool(
        self, hot: float, cold: float, until: float, on_sample: Callable[[], None] = lambda: None
    ) -> None:
        """Cools from one temperature to the other, until that share of the budget is spent."""
        context, shop = self._context, self._context.shop
        started, stages = context.spent(), 0
        while (spent := context.spent()) < until:
            left = (until - spent) / (until - started)
            # A sum's early positions set long before its late ones, so it needs longer in the cold.
            warmth = cold + (hot - cold) * (left * left if shop.kind.summed else left)
            heat = self._heat(warmth * self._usual_temperature())
            work = 1 + int(self._stage_work / len(self._orders) / _SAMPLES)
            scores = []
            for order in self._orders:
                set_sequence(shop, order, shop.jobs)
                scores.append(sum(_walk(shop)(shop, heat, work) for _ in range(_SAMPLES)))
                order.array[:] = shop.current.order.array
                on_sample()
            if (stages := stages + 1) > 3:  # Newcomers first get time to settle.
                self._select(scores)

    def _select(self, scores: list[int]) -> None:
        ranked = [self._orders[i] for i in np.argsort(scores, kind="stable")]
        for loser in range(int(len(ranked) * _REPLACED + self._context.draw())):
            winner = int(len(ranked) / 2 * self._context.draw())
            ranked[-1 - loser].array[:] = ranked[winner].array

    def _heat(self, temperature: float) -> Heat:
        kind, reach = self._context.shop.kind, _REACH
        if kind.booked:  # A step there is one trial, whose cost hardly grows with the reach.
            reach = min(_LONGEST_REACH, max(_REACH, self._context.shop.jobs // 6))
        swaps = 0.0 if kind.has_tails and kind.setups else _SWAPS
        return Heat(temperature, LONGEST_BLOCK if kind.has_tails else 1, swaps, reach)

    def _usual_temperature(self) -> float:
        """About where a sequence begins to set. It grows with what a move is likely to change."""
        shop, spread = self._context.shop, self._spread
        if not shop.kind.summed:
            return spread
        set_sequence(shop, shop.best, shop.jobs)
        current_value(shop)
        weights = shop.data.weights.array[shop.best.array]
        costly = np.diff(shop.current.sums.array[: shop.jobs + 1]) > 0
        return spread * int(weights[costly].sum())


def warm_up(context: Context) -> None:
    _walk(context.shop)(context.shop, Heat(1.0, 1, 0.0, 1), 1)
