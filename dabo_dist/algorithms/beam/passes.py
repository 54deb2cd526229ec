"""Single passes of beam search, with their memory and their proofs."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike, NDArray

from dabo_dist.engine.context import Context
from dabo_dist.kernels.beam.flowtime import FlowGuide, flowtime_pass
from dabo_dist.kernels.beam.makespan import Guide, makespan_pass
from dabo_dist.kernels.beam.pool import Pool, make_pool, most_nodes
from dabo_dist.kernels.sequence import set_sequence
from dabo_dist.kernels.shop import JOB
from dabo_dist.kernels.simd.buffer import Buffer
from dabo_dist.kernels.simd.jit import WIDTH

Window = tuple[int, int]

TIE_BREAK = 0.0005  # Idle shares at this weight only rank children of equal bound.


class Passes:
    """Each pass leaves its sequence in the shop and returns its value, or None if the beam died.

    A pass only looks for values below `upper_bound`. With a `window` it reorders only those
    positions of the shop's sequence. With a `deadline`, a share of the budget, it narrows or
    widens to end by then.
    """

    def __init__(self, context: Context, memory_mb: int, merging: bool) -> None:
        self._context, self._merging = context, merging
        shop, times = context.shop, context.problem.times
        self.most_width = most_nodes(shop, memory_mb * 2**20 // context.team.size)
        self._pool: Pool | None = None
        self._mean = int(times.sum()) / times.size
        self._ceiling = (
            shop.never if shop.flowtime else int(np.iinfo(shop.data.times.array.dtype).max)
        )
        loads = Buffer(shop.machines, shop.data.times.array.dtype, margin=WIDTH)
        loads.array[:] = times.sum(axis=0)
        self._plain = Guide(0, True, 0.0, 0, loads, Buffer.of([1] * 2 * shop.machines, np.float32))
        shop.current.order.array[:] = np.argsort(times.sum(axis=1), kind="stable")
        context.keep_current()

    def walpha(self, width: int, upper_bound: int, window: Window | None = None) -> int | None:
        return self._makespan(self._plain, width, upper_bound, window)

    def gap(
        self,
        width: int,
        upper_bound: int,
        window: Window | None = None,
        idle_weight: float = TIE_BREAK,
        weights: ArrayLike | None = None,
    ) -> int | None:
        """`idle_weight` counts in mean processing times."""
        guide = self._plain._replace(
            walpha=False,
            idle_weight=idle_weight * self._mean,
            floor=int(self._plain.loads.array.max()),
            weights=self._plain.weights if weights is None else Buffer.of(weights, np.float32),
        )
        return self._makespan(guide, width, upper_bound, window)

    def flowtime(
        self,
        width: int,
        upper_bound: int,
        deadline: float = 0,
        weights: NDArray[np.float64] | None = None,
        lengths: NDArray[np.float64] | None = None,
        forecast: float = 0.0,
    ) -> int | None:
        shop = self._context.shop
        if weights is None or lengths is None:
            weights = np.full((shop.jobs + 1, shop.machines), 1 / shop.machines)
            lengths = self._context.problem.times.sum(axis=1) / shop.machines
        guide = FlowGuide(
            upper_bound=min(upper_bound, self._ceiling),
            forecast_weight=forecast,
            lengths=Buffer.of(lengths, np.float64),
            regrets=Buffer(WIDTH, np.float32),
            weights=Buffer.of(weights, np.float32),
        )
        set_sequence(shop, Buffer.of(np.argsort(lengths, kind="stable"), JOB), shop.jobs)
        pool = self._prepare(width, deadline)
        value = flowtime_pass(shop, pool, guide)
        if not pool.state["overflowed"]:
            self._context.prove(value)
        return value if value < guide.upper_bound else None

    def _makespan(
        self, guide: Guide, width: int, upper_bound: int, window: Window | None
    ) -> int | None:
        shop, pool = self._context.shop, self._prepare(width, 0)
        guide = guide._replace(upper_bound=min(upper_bound, self._ceiling))
        value = makespan_pass(shop, pool, guide, *(window or (0, shop.jobs)))
        if window is None and not pool.state["overflowed"]:
            self._context.prove(value)
        return value if value < guide.upper_bound else None

    def _prepare(self, width: int, deadline: float) -> Pool:
        capacity = min(self.most_width, 2 * width if deadline else width)
        if self._pool is None or self._pool.capacity < capacity:
            self._pool = None  # Free the old one first.
            self._pool = make_pool(self._context.shop, capacity)
        state = self._pool.state
        state["width"], state["merging"] = min(width, capacity), self._merging
        state["overflowed"], state["units"] = False, 0
        state["started"], state["deadline"] = self._context.progress, deadline
        return self._pool


def warm_up(context: Context) -> None:
    """A pass of width 1, which proves nothing and so cannot end the search."""
    passes = Passes(context, 1, merging=True)
    one_pass: Callable[[int, int], object] = (
        passes.flowtime if context.shop.flowtime else passes.gap
    )
    one_pass(1, context.shop.never)
