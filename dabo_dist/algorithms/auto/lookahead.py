"""Beams that look ahead, with the usual guide or one that narrow passes fit to the instance."""

import numpy as np

from dabo_dist.algorithms.auto.criticality import Criticality
from dabo_dist.algorithms.auto.outlook import STEPS, Guides, Table, usual_outlook
from dabo_dist.algorithms.beam.passes import Passes, Window
from dabo_dist.engine.context import Context

_PAIRS = 4  # of passes in a lesson
_LESSON_STEP = 0.9


class LookaheadBeams:
    def __init__(self, context: Context, beam: Passes, critical: Criticality) -> None:
        self._context, self._beam, self._critical = context, beam, critical
        self._guides = Guides(context.problem.times)
        self._usual = usual_outlook(context.shop.jobs, context.shop.machines)
        self._latest = self._fitted = self._usual
        self._lessons = 0

    def first(self) -> None:
        self._pass(self._usual, 1, self._context.shop.never, self._beam.first_deadline)

    def build(
        self, width: int, limit: int, fitted: bool, variety: float, window: Window | None = None
    ) -> int | None:
        """`variety` is the size of a random step from the guide, so that passes differ."""
        outlook = (self._fitted if fitted else self._usual) + variety * self._step()
        return self._pass(outlook, width, limit, 0, window)

    def learn(self, width: int) -> None:
        """Tries random steps from the guide, each both ways, and goes where the passes gained."""
        never, direction, total = self._context.shop.never, np.zeros(len(STEPS)), 0
        for _ in range(_PAIRS):
            step = self._step()
            up, down = (self._pass(self._latest + way * step, width, never) or 0 for way in (1, -1))
            direction += (down - up) * step
            total += abs(down - up)
        self._critical.learn()
        self._latest = self._latest + _LESSON_STEP * direction / max(1, total)
        # One lesson is mostly chance, so the fitted guide is a mean of the later ones.
        self._lessons += 1
        self._fitted = self._fitted + (self._latest - self._fitted) * 4 / (self._lessons + 6)

    def _step(self) -> Table:
        return np.array([size if self._context.draw() < 0.5 else -size for size in STEPS])

    def _pass(
        self,
        outlook: Table,
        width: int,
        limit: int,
        deadline: float = 0,
        window: Window | None = None,
    ) -> int | None:
        guide = self._guides.guide(outlook, self._critical.bottlenecks)
        return self._beam.lookahead(width, limit, guide, deadline, window)
