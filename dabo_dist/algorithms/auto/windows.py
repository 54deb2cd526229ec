"""Moves for plain makespan that reorder a stretch of the sequence with a beam."""

from dabo_dist.algorithms.auto.lookahead import LookaheadBeams
from dabo_dist.algorithms.beam.passes import Passes, Window
from dabo_dist.engine.context import Context

_SHORT_JOBS = 20
_SHORT_WIDTH = 128
_LONGEST = 0.8  # of the sequence
_VARIETY = 0.6


class Windows:
    """A move takes a value to get below and a rough amount of work. It returns what it reached."""

    def __init__(self, context: Context, beam: Passes, lookahead: LookaheadBeams) -> None:
        self._context, self._beam, self._lookahead = context, beam, lookahead
        self.moves = [self._short, self._long]

    def _short(self, limit: int, work: int) -> int | None:
        return self._beam.walpha(_SHORT_WIDTH, limit, window=self._somewhere(_SHORT_JOBS))

    def _long(self, limit: int, work: int) -> int | None:
        shop, draw = self._context.shop, self._context.draw
        size = _SHORT_JOBS + int(draw() * draw() * _LONGEST * shop.jobs)
        node_work = shop.machines * (size // 8 + 8) + 50
        width = 4 + int(draw() * work / (size * node_work))
        return self._lookahead.build(width, limit, draw() < 0.5, _VARIETY, self._somewhere(size))

    def _somewhere(self, size: int) -> Window:
        jobs = self._context.shop.jobs
        size = min(size, jobs)
        low = max(0, min(jobs - size, int(self._context.draw() * jobs) - size // 2))
        return low, low + size
