"""Starting sequences for plain makespan: many beams, whose guides are varied and selected.

The guide matters more than the width, and the best guide differs from instance to instance.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from operator import itemgetter

import numpy as np

from dabo_dist.algorithms.auto.criticality import Criticality
from dabo_dist.algorithms.auto.population import Population
from dabo_dist.algorithms.beam.passes import Passes, Window
from dabo_dist.engine.context import Context

_FIRST_RECIPES = (3.0, 0.0), (2.0, 0.6), (6.0, 0.5), (1.0, 0.3), (15.0, 0.0)

# Shares of the budget.
_LONGEST_OPENING_ROUND = 0.03
_PASS = 0.04
_LAST_SEED = 0.88

# Shares of the passes.
_KEEPING_ENDS = 0.15
_TIGHT = 0.3


@dataclass(frozen=True)
class _Recipe:
    idle_weight: float
    trust: float  # in what has been learnt about bottlenecks
    bias: tuple[float, ...]  # for each side and machine

    def varied(self, draw: Callable[[], float]) -> "_Recipe":
        return _Recipe(
            self.idle_weight * (1 + draw()) / (1 + draw()),
            min(0.8, max(0.0, self.trust + 0.3 * (draw() - draw()))),
            tuple((0.15 + 0.85 * bias) * (1 + 0.5 * (draw() - draw())) for bias in self.bias),
        )


class _Seeder:
    def __init__(self, context: Context, beam: Passes, population: Population) -> None:
        self._context, self._beam, self._population = context, beam, population
        self._critical = Criticality(context)
        self._ranked: list[tuple[float, _Recipe]] = []
        self._width = 1

    def open(self) -> None:
        """Tries the first recipes, and a proof, at growing widths."""
        context, cost = self._context, 0.0
        even = (1.0,) * (2 * context.shop.machines)
        recipes = [_Recipe(weight, trust, even) for weight, trust in _FIRST_RECIPES]
        while cost < _LONGEST_OPENING_ROUND and self._width <= self._beam.most_width:
            work, spent, width = context.work, context.spent(), self._width
            slack = 1.0 if width < 32 else 0.015
            scores = [(self._seed(recipe, width, slack, None), recipe) for recipe in recipes]
            self._ranked = sorted(scores, key=itemgetter(0))
            if self._beam.gap(2 * width, context.best_value) is not None:
                self._population.admit(1)
            self._population.walk_on((context.work - work) // 3)
            cost, self._width = context.spent() - spent, width * (4 if width < 16 else 2)

    def evolve(self) -> None:
        """Takes turns with the walks. Whichever finds the new bests gets more of the time."""
        context, walking = self._context, 0.7
        while (spent := context.spent()) < _LAST_SEED:
            work, before = context.work, context.best_value
            self._try_a_variant()
            if context.spent() - spent < _PASS * (0.25 + spent):
                self._width = min(self._beam.most_width, self._width + self._width // 4 + 1)
            else:
                self._width -= self._width // 4
            seeded = context.best_value
            self._population.walk_on(int((context.work - work) * walking))
            walking *= (0.6 if seeded < before else 1) * (1.5 if context.best_value < seeded else 1)
            walking = min(4.0, max(0.3, walking))

    def _try_a_variant(self) -> None:
        draw, jobs, window = self._population.draw, self._context.shop.jobs, None
        if draw() < _KEEPING_ENDS and jobs > 8:
            self._population.load_one()
            head, tail = (1 + int(draw() * draw() * jobs / 4) for _ in range(2))
            window = head, jobs - tail
        recipe = self._ranked[int(len(self._ranked) * min(draw(), draw()))][1].varied(draw)
        if draw() < _TIGHT:  # Only what beats the best: such a beam often dies early, or proves.
            recipe = replace(recipe, idle_weight=recipe.idle_weight * draw())
            score = self._seed(recipe, 2 * self._width, 0.0, window)
        else:
            score = self._seed(recipe, self._width, 0.01 * draw(), window)
        if window is None:
            ranked = sorted([(score, recipe), *self._ranked], key=itemgetter(0))
            self._ranked = ranked[: len(_FIRST_RECIPES)]

    def _seed(self, recipe: _Recipe, width: int, slack: float, window: Window | None) -> float:
        """Starts a walk from a beam's sequence, if within `slack` of the best, and scores that."""
        context = self._context
        work, limit = context.work, context.best_value + int(context.best_value * slack)
        weights = np.tile(1 + recipe.trust * (self._critical.bottlenecks() - 1), 2) * recipe.bias
        built = self._beam.gap(width, limit, window, recipe.idle_weight, weights)
        if built is None:
            return math.inf
        self._critical.learn()
        return (built + self._population.admit((context.work - work) // 2)) / 2


def seed_makespan(context: Context, beam: Passes, population: Population) -> None:
    seeder = _Seeder(context, beam, population)
    seeder.open()
    seeder.evolve()
