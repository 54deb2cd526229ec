"""Beams that rank by the lower bound, with guides that are varied and selected.

They lead where one machine is the bottleneck, and they alone can prove an optimum.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from operator import itemgetter

import numpy as np

from dabo_dist.algorithms.auto.criticality import Criticality
from dabo_dist.algorithms.auto.population import Population
from dabo_dist.algorithms.beam.passes import Passes, Window
from dabo_dist.engine.context import Context

_FIRST_RECIPES = (3.0, 0.0), (2.0, 0.6), (6.0, 0.5), (1.0, 0.3), (15.0, 0.0)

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


class BoundedBeams:
    def __init__(
        self, context: Context, beam: Passes, critical: Criticality, population: Population
    ) -> None:
        self._context, self._beam = context, beam
        self._critical, self._population = critical, population
        self._ranked: list[tuple[float, _Recipe]] = []

    def open(self, width: int) -> float:
        """Tries the first recipes, and a proof. Returns the best score."""
        even, slack = (1.0,) * (2 * self._context.shop.machines), 1.0 if width < 32 else 0.015
        recipes = [_Recipe(weight, trust, even) for weight, trust in _FIRST_RECIPES]
        scores = [(self._seed(recipe, width, slack, None), recipe) for recipe in recipes]
        self._ranked = sorted(scores, key=itemgetter(0))
        if self._beam.gap(2 * width, self._context.best_value) is not None:
            self._population.admit(1)
        return self._ranked[0][0]

    def seed(self, width: int) -> float:
        """Tries a variant of one of the better recipes, and returns its score."""
        draw, jobs, window = self._context.draw, self._context.shop.jobs, None
        if draw() < _KEEPING_ENDS and jobs > 8:
            self._population.load_one()
            head, tail = (1 + int(draw() * draw() * jobs / 4) for _ in range(2))
            window = head, jobs - tail
        recipe = self._ranked[int(len(self._ranked) * min(draw(), draw()))][1].varied(draw)
        if draw() < _TIGHT:  # Only what beats the best: such a beam often dies early, or proves.
            recipe = replace(recipe, idle_weight=recipe.idle_weight * draw())
            score = self._seed(recipe, 2 * width, 0.0, window)
        else:
            score = self._seed(recipe, width, 0.01 * draw(), window)
        if window is None:
            ranked = sorted([(score, recipe), *self._ranked], key=itemgetter(0))
            self._ranked = ranked[: len(_FIRST_RECIPES)]
        return score if window is None else np.inf

    def _seed(self, recipe: _Recipe, width: int, slack: float, window: Window | None) -> float:
        context = self._context
        work, limit = context.work, context.best_value + int(context.best_value * slack)
        weights = np.tile(1 + recipe.trust * (self._critical.bottlenecks - 1), 2) * recipe.bias
        built = self._beam.gap(width, limit, 0, window, recipe.idle_weight, weights)
        if built is not None:
            self._critical.learn()
        return self._population.score(built, context.work - work)
