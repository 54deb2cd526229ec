"""Iterated greedy walks from different starts, the better ones getting more of the time."""

import random
from dataclasses import dataclass

from dabo_dist.algorithms import ig
from dabo_dist.algorithms.beam.passes import Passes
from dabo_dist.engine.context import Context
from dabo_dist.kernels.moves.greedy import iterate_greedy
from dabo_dist.kernels.sequence import set_sequence
from dabo_dist.kernels.shop import JOB
from dabo_dist.kernels.simd.buffer import Buffer

_SIZE = 6
_LONGEST_TURN = 30_000_000  # of work
_WINDOW_TURNS = 0.25  # For makespan, this share of the turns reorders windows with a beam.
_WINDOW_JOBS = 20
_WINDOW_WIDTH = 128


@dataclass
class _Walk:
    position: Buffer
    best: Buffer
    value: int


class Population:
    def __init__(self, context: Context, beam: Passes) -> None:
        self._context, self._beam = context, beam
        self._rules = ig.Parameters().rules(context)
        self._walks: list[_Walk] = []
        self._found = Buffer(context.shop.jobs, JOB)
        # Python promises the same stream in every version for `random` alone.
        self.draw = random.Random(f"{context.seed} {context.rank}").random

    def admit(self, work: int) -> int:
        """Starts a walk from the shop's sequence, and returns its best after that much work."""
        shop = self._context.shop
        walk = _Walk(Buffer.of(shop.current.order.array, JOB), Buffer(shop.jobs, JOB), shop.never)
        self._walk(walk, work, heat=1.0)
        self._walks = sorted([walk, *self._walks], key=lambda walk: walk.value)[:_SIZE]
        return walk.value

    def load_one(self) -> None:
        """Makes the best of one of the better walks the shop's sequence."""
        set_sequence(self._context.shop, self._pick().best, self._context.shop.jobs)

    def walk_on(self, work: int) -> None:
        context = self._context
        stop, turn = context.work + work, min(work // 8, _LONGEST_TURN)
        while context.work < stop:
            self._admit_the_best()
            walk = self._pick()
            if not context.shop.kind.summed and self.draw() < _WINDOW_TURNS:
                self._reorder_windows(walk, turn)
            else:
                if self.draw() < 0.5:
                    walk.position.array[:] = walk.best.array
                self._walk(walk, turn, heat=0.4 + 1.2 * self.draw())
            self._walks.sort(key=lambda walk: walk.value)

    def _pick(self) -> _Walk:
        """The better of a few, and of more as the budget runs out."""
        rank = min(self.draw() for _ in range(2 + int(4 * self._context.progress)))
        return self._walks[int(len(self._walks) * rank)]

    def _admit_the_best(self) -> None:
        """A beam or another thread may have found what no walk has."""
        context = self._context
        context.adopt_teams_best()
        if not self._walks or context.best_value < self._walks[0].value:
            context.shop.current.order.array[:] = context.shop.best.array
            self.admit(1)

    def _walk(self, walk: _Walk, work: int, heat: float) -> None:
        rules = self._rules._replace(temperature=heat * self._rules.temperature)
        value = iterate_greedy(self._context.shop, rules, walk.position, self._found, max(1, work))
        if value <= walk.value:
            walk.value, walk.best.array[:] = value, self._found.array

    def _reorder_windows(self, walk: _Walk, work: int) -> None:
        shop, stop = self._context.shop, self._context.work + work
        size = min(shop.jobs, _WINDOW_JOBS)
        set_sequence(shop, walk.best, shop.jobs)
        while self._context.work <= stop:
            low = max(0, min(shop.jobs - size, int(self.draw() * shop.jobs) - size // 2))
            value = self._beam.walpha(_WINDOW_WIDTH, walk.value + 1, (low, low + size))
            walk.value = walk.value if value is None else value
        walk.best.array[:] = walk.position.array[:] = shop.current.order.array
