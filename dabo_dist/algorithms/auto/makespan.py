"""`auto` for plain makespan: beams of several kinds build sequences, and walks improve them.

Which kind is best differs from instance to instance, so the best so far gets most of the time.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from dabo_dist.algorithms.auto.bounded import BoundedBeams
from dabo_dist.algorithms.auto.criticality import Criticality
from dabo_dist.algorithms.auto.lookahead import LookaheadBeams
from dabo_dist.algorithms.auto.population import Population
from dabo_dist.algorithms.auto.windows import Windows
from dabo_dist.algorithms.beam.passes import Passes
from dabo_dist.engine.context import Context

_PROVABLE_JOBS = 40  # Up to here the best is soon found, and the time is better spent on a proof.

# Shares of the budget.
_LONGEST_OPENING_ROUND = 0.02
_LEARNING = 0.06
_LESSON = 0.0015
_PASS = 0.04
_LAST_SEED = 0.88

_LEADER_TURNS = 0.7  # the share of the passes that goes to the best kind; and so on, of the rest
_VARIETY = 0.4


@dataclass
class _Source:
    seed: Callable[[int], float]  # takes a width, and gives the score of the sequence it built
    width: int
    score: float  # the best so far


class _Search:
    def __init__(self, context: Context, beam: Passes) -> None:
        self._context, self._beam, self._critical = context, beam, Criticality(context)
        self._lookahead = LookaheadBeams(context, beam, self._critical)
        self._population = Population(context, Windows(context, beam, self._lookahead).moves)
        self._bounded = BoundedBeams(context, beam, self._critical, self._population)

    def run(self) -> None:
        self._lookahead.first()
        self._population.walk_on(1)
        width, bounded_score = self._open()
        sources = []
        if self._context.shop.jobs > _PROVABLE_JOBS:
            self._learn(1 + width // 16)
            seeds = [partial(self._look_ahead, fitted) for fitted in (False, True)]
            sources = [_Source(seed, 4 * width, seed(4 * width)) for seed in seeds]
        self._take_turns([*sources, _Source(self._bounded.seed, 4 * width, bounded_score)])
        while True:
            self._population.walk_on(10**8)

    def _open(self) -> tuple[int, float]:
        """Tries growing widths. Returns the last, and the score of the bounded beams there."""
        context, width = self._context, 1
        while True:
            work, spent = context.work, context.spent()
            self._look_ahead(False, 2 * width)
            score = self._bounded.open(width)
            self._population.walk_on((context.work - work) // 3)
            if context.spent() - spent > _LONGEST_OPENING_ROUND or width >= self._beam.most_width:
                return width, score
            width *= 4 if width < 16 else 2

    def _learn(self, width: int) -> None:
        context = self._context
        until = min(0.5, context.spent() + _LEARNING)
        while (spent := context.spent()) < until:
            self._lookahead.learn(width)
            width = self._resized(width, wider=context.spent() - spent < _LESSON)

    def _take_turns(self, sources: list[_Source]) -> None:
        """Of beams and walks, whichever finds the new bests gets more of the time."""
        context, walking = self._context, 0.7
        while (spent := context.spent()) < _LAST_SEED:
            work, before = context.work, context.best_value
            *leaders, last = sorted(sources, key=lambda each: each.score)
            source = next((each for each in leaders if context.draw() < _LEADER_TURNS), last)
            source.score = min(source.score, source.seed(source.width))
            quick = context.spent() - spent < _PASS * (0.25 + spent)
            source.width = self._resized(source.width, wider=quick)
            seeded = context.best_value
            self._population.walk_on(int((context.work - work) * walking))
            walking *= (0.6 if seeded < before else 1) * (1.5 if context.best_value < seeded else 1)
            walking = min(4.0, max(0.3, walking))

    def _resized(self, width: int, wider: bool) -> int:
        return min(self._beam.most_width, width + width // 4 + 1) if wider else width - width // 4

    def _look_ahead(self, fitted: bool, width: int) -> float:
        context = self._context
        work, limit = context.work, context.best_value + context.best_value // 50
        built = self._lookahead.build(width, limit, fitted, _VARIETY)
        if built is not None:
            self._critical.learn()
        return self._population.score(built, context.work - work)


def search_makespan(context: Context, beam: Passes) -> None:
    _Search(context, beam).run()
