"""Walks from different starts, the better ones getting more of the time."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from dabo_dist.algorithms import ig
from dabo_dist.engine.context import Context
from dabo_dist.kernels.moves.greedy import iterate_greedy
from dabo_dist.kernels.sequence import set_sequence
from dabo_dist.kernels.shop import JOB
from dabo_dist.kernels.simd.buffer import Buffer

Move = Callable[[int, int], int | None]

_SIZE = 6
_LONGEST_TURN = 30_000_000  # of work
_USUAL_TURNS = 0.55, 0.15, 0.3  # for iterated greedy, and for each other move
_GAIN_WEIGHT = 5.0  # of the share of its recent turns that gained
_MEMORY = 0.9


@dataclass
class _Walk:
    position: Buffer
    best: Buffer
    value: int


class Population:
    """A walk's turn goes to iterated greedy or to one of `moves`: more often to what has gained."""

    def __init__(self, context: Context, moves: Sequence[Move] = ()) -> None:
        self._context, self._moves = context, moves
        self._rules = ig.Parameters().rules(context)
        self._walks: list[_Walk] = []
        self._found = Buffer(context.shop.jobs, JOB)
        self._gains = [0.0] * (1 + len(moves))

    def admit(self, work: int) -> int:
        """Starts a walk from the shop's sequence, and returns its best after that much work."""
        shop = self._context.shop
        walk = _Walk(Buffer.of(shop.current.order.array, JOB), Buffer(shop.jobs, JOB), shop.never)
        self._walk(walk, work, heat=1.0)
        self._walks = sorted([walk, *self._walks], key=lambda walk: walk.value)[:_SIZE]
        return walk.value

    def score(self, built: int | None, work: int) -> float:
        """Admits what a beam has built with that much work, and rates it for what it leads to."""
        return math.inf if built is None else (built + self.admit(work // 4)) / 2

    def load_one(self) -> None:
        """Makes the best of one of the better walks the shop's sequence."""
        set_sequence(self._context.shop, self._pick().best, self._context.shop.jobs)

    def walk_on(self, work: int) -> None:
        context = self._context
        stop, turn = context.work + work, min(work // 8, _LONGEST_TURN)
        while context.work < stop:
            self._admit_the_best()
            walk, kind = self._pick(), self._pick_kind()
            before = walk.value
            if kind:
                self._repeat(self._moves[kind - 1], walk, turn)
            else:
                if context.draw() < 0.5:
                    walk.position.array[:] = walk.best.array
                self._walk(walk, turn, heat=0.4 + 1.2 * context.draw())
            self._gains[kind] += (1 - _MEMORY) * ((walk.value < before) - self._gains[kind])
            self._walks.sort(key=lambda walk: walk.value)

    def _pick(self) -> _Walk:
        """The better of a few, and of more as the budget runs out."""
        rank = min(self._context.draw() for _ in range(2 + int(4 * self._context.progress)))
        return self._walks[int(len(self._walks) * rank)]

    def _pick_kind(self) -> int:
        if not self._moves:
            return 0
        odds = [
            usual + _GAIN_WEIGHT * gain
            for usual, gain in zip(_USUAL_TURNS, self._gains, strict=True)
        ]
        drawn = self._context.draw() * sum(odds)
        return sum(drawn > sum(odds[:kind]) for kind in range(1, len(odds)))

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

    def _repeat(self, move: Move, walk: _Walk, work: int) -> None:
        shop, stop = self._context.shop, self._context.work + work
        set_sequence(shop, walk.best, shop.jobs)
        while self._context.work <= stop:
            value = move(walk.value + 1, work)
            walk.value = walk.value if value is None else value
        walk.best.array[:] = walk.position.array[:] = shop.current.order.array
