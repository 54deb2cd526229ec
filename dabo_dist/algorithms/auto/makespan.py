"""`auto` for plain makespan: two kinds of beam build sequences, and walks improve them.

Which kind is better differs from instance to instance, so the better one gets more of the time.
"""

import json
import os
from collections.abc import Callable
from dataclasses import dataclass

from dabo_dist.algorithms.auto.bounded import BoundedBeams
from dabo_dist.algorithms.auto.criticality import Criticality
from dabo_dist.algorithms.auto.lookahead import PAIRS, LookaheadBeams
from dabo_dist.algorithms.auto.population import Population
from dabo_dist.algorithms.auto.windows import Windows
from dabo_dist.algorithms.beam.passes import Passes
from dabo_dist.engine.context import Context

K = dict(
    learn=0.08,
    pas=0.04,
    last=0.88,
    lead=0.85,
    walk=0.7,
    var=0.4,
    lo=0.3,
    hi=4.0,
    pol=0.5,
    prior=[0.6, 0.15, 0.25],
    credit=0.5,
)
K.update(json.loads(os.environ.get("K", "{}")))

# Shares of the budget.
_LONGEST_OPENING_ROUND = 0.02
_LESSON = 0.002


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
        context = self._context
        self._lookahead.build(1, context.shop.never, self._beam.first_deadline)
        self._population.walk_on(1)
        sources = self._open()
        self._learn(sources[0].width)
        self._take_turns(sources)
        while True:
            self._population.walk_on(10**8)

    def _open(self) -> list[_Source]:
        """Tries both kinds at growing widths."""
        context, width = self._context, 1
        while True:
            work, spent = context.work, context.spent()
            scores = self._look_ahead(2 * width), self._bounded.open(width)
            self._population.walk_on((context.work - work) // 3)
            if context.spent() - spent > _LONGEST_OPENING_ROUND or width >= self._beam.most_width:
                seeds = self._look_ahead, self._bounded.seed
                return [
                    _Source(seed, 4 * width, score)
                    for seed, score in zip(seeds, scores, strict=True)
                ]
            width *= 4 if width < 16 else 2

    def _learn(self, width: int) -> None:
        context, width = self._context, 1 + width // (16 * PAIRS)
        until = context.spent() + K["learn"]
        while (spent := context.spent()) < until and spent < 0.5:
            self._lookahead.learn(width)
            width = self._resized(width, context.spent() - spent < _LESSON)

    def _take_turns(self, sources: list[_Source]) -> None:
        """Of beams and walks, whichever finds the new bests gets more of the time."""
        context, walking = self._context, K["walk"]
        while (spent := context.spent()) < K["last"]:
            work, before = context.work, context.best_value
            source = sorted(sources, key=lambda each: each.score)[context.draw() > K["lead"]]
            source.score = min(source.score, source.seed(source.width))
            quick = context.spent() - spent < K["pas"] * (0.25 + spent)
            source.width = self._resized(source.width, quick)
            seeded = context.best_value
            self._population.walk_on(int((context.work - work) * walking))
            walking *= (0.6 if seeded < before else 1) * (1.5 if context.best_value < seeded else 1)
            walking = min(K["hi"], max(K["lo"], walking))

    def _resized(self, width: int, wider: bool) -> int:
        return min(self._beam.most_width, width + width // 4 + 1) if wider else width - width // 4

    def _look_ahead(self, width: int) -> float:
        context = self._context
        work, limit = context.work, context.best_value + context.best_value // 50
        built = self._lookahead.build(width, limit, variety=K["var"])
        if built is not None:
            self._critical.learn()
        return self._population.score(built, context.work - work)


def search_makespan(context: Context, beam: Passes) -> None:
    _Search(context, beam).run()
