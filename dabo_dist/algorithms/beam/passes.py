"""Single passes of beam search, with their memory and their proofs."""

from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from dabo_dist.engine.context import Context
from dabo_dist.kernels.beam.flowtime import FlowGuide, flowtime_pass
from dabo_dist.kernels.beam.forward import ForwardGuide, forward_pass
from dabo_dist.kernels.beam.makespan import Guide, makespan_pass
from dabo_dist.kernels.beam.pool import Pool, make_pool, most_nodes
from dabo_dist.kernels.sequence import set_sequence
from dabo_dist.kernels.shop import JOB
from dabo_dist.kernels.simd.buffer import Buffer
from dabo_dist.kernels.simd.jit import WIDTH
from dabo_dist.problem import Problem

Window = tuple[int, int]

TIE_BREAK = 0.0005  # Idle shares at this weight only rank children of equal bound.
_EARLINESS = 2.0  # Over the number of jobs: the share of a job's earliness that counts as waste.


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
            shop.never if shop.kind.summed else int(np.iinfo(shop.data.times.array.dtype).max)
        )
        shop.current.order.array[:] = first_order(context.problem)
        context.keep_current()

    @cached_property
    def _plain(self) -> Guide:
        shop = self._context.shop
        loads = Buffer(shop.machines, shop.data.times.array.dtype, margin=WIDTH)
        loads.array[:] = self._context.problem.times.sum(axis=0)
        return Guide(0, True, 0.0, 0, loads, Buffer.of([1] * 2 * shop.machines, np.float32))

    @cached_property
    def least_prices(self) -> NDArray[np.float64]:
        """The least time that each job uses up: its own, and its shortest setup."""
        shop = self._context.shop
        least = shop.data.times.array.reshape(shop.jobs, -1).sum(axis=1, dtype=np.int64)
        if shop.data.setup_step:
            table = shop.data.setups.array.reshape(shop.jobs + 1, shop.jobs + 1, -1)
            sums = table[: shop.jobs, : shop.jobs].sum(axis=2, dtype=np.int64)
            np.fill_diagonal(sums, sums.max())
            least += sums.min(axis=0)
        return np.asarray(least / shop.machines)

    def forward(
        self,
        width: int,
        upper_bound: int,
        deadline: float = 0,
        prices: NDArray[np.float64] | None = None,
    ) -> int | None:
        """The pass that serves every kind of shop."""
        shop = self._context.shop
        guide = ForwardGuide(
            upper_bound=min(upper_bound, self._ceiling),
            delay_cost=int(shop.data.weights.array.sum()) / shop.jobs,
            pace=float(self.least_prices.mean()),
            earliness=_EARLINESS / shop.jobs,
            prices=Buffer.of(self.least_prices if prices is None else prices, np.float32),
        )
        pool = self._prepare(width, deadline)
        return self._conclude(forward_pass(shop, pool, guide), guide.upper_bound, whole=True)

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
        return self._conclude(flowtime_pass(shop, pool, guide), guide.upper_bound, whole=True)

    def _makespan(
        self, guide: Guide, width: int, upper_bound: int, window: Window | None
    ) -> int | None:
        shop, pool = self._context.shop, self._prepare(width, 0)
        guide = guide._replace(upper_bound=min(upper_bound, self._ceiling))
        value = makespan_pass(shop, pool, guide, *(window or (0, shop.jobs)))
        return self._conclude(value, guide.upper_bound, whole=window is None)

    def _conclude(self, value: int, upper_bound: int, whole: bool) -> int | None:
        """A pass that was free to place every job, and had room for every node, is a proof."""
        if whole and self._pool and not self._pool.state["overflowed"]:
            self._context.prove(value)
        return value if value < upper_bound else None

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


def first_order(problem: Problem) -> NDArray[np.intp]:
    """A fair sequence at once: by due date, then by release, then the shortest for its weight."""
    lengths = problem.times.sum(axis=1)
    origins, weights = problem.cost_terms()
    if problem.objective.weighted:
        lengths = lengths / np.maximum(weights, 1e-9)
    return np.lexsort((lengths, origins))


def narrowest_pass(context: Context) -> None:
    """Compiles the shop's beam. At width 1 it proves nothing, so it cannot end the search."""
    passes, kind = Passes(context, 1, merging=True), context.shop.kind
    if kind.plain:
        (passes.flowtime if kind.summed else passes.gap)(1, context.shop.never)
    else:
        passes.forward(1, context.shop.never)
