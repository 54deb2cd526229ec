"""Single passes of beam search, with their memory and their proofs."""

from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from dabo_dist.algorithms.beam.crowding import usual_crowding
from dabo_dist.engine.context import FIRST_SEQUENCE_GRACE_S, Context, StopSearch
from dabo_dist.kernels.beam.crowding import Crowding
from dabo_dist.kernels.beam.flowtime import FlowGuide
from dabo_dist.kernels.beam.forward import ForwardGuide
from dabo_dist.kernels.beam.levels import beam_pass
from dabo_dist.kernels.beam.lookahead import Lookahead
from dabo_dist.kernels.beam.makespan import Guide
from dabo_dist.kernels.beam.pool import Pool, make_pool, most_nodes, trace_back
from dabo_dist.kernels.sequence import set_sequence
from dabo_dist.kernels.shop import JOB
from dabo_dist.kernels.shops.floor import step_shares
from dabo_dist.kernels.simd.buffer import Buffer
from dabo_dist.kernels.simd.jit import WIDTH
from dabo_dist.problem import Problem

Window = tuple[int, int]

_FIRST_DEADLINE = 0.8  # A first pass is hurried to end by this share of the budget.
TIE_BREAK = 0.0005  # Idle shares at this weight only rank children of equal bound.
_BOUNDED_JOBS = 12  # With more jobs unplaced, a forward beam's bound costs more than it cuts.
_EARLINESS = 2.0  # Over the number of jobs: the share of a job's earliness that counts as waste.


class Passes:
    """Each pass leaves its sequence in the shop and returns its value, or None if the beam died.

    A pass only looks for values below `upper_bound`. With a `window` it reorders only those
    positions of the shop's sequence. With a `deadline`, a share of the budget, it narrows or
    widens to end by then. If the search ends during a pass, what it has placed is kept, with the
    other jobs in the order that they had.
    """

    def __init__(self, context: Context, memory_mb: int, merging: bool) -> None:
        self._context, self._merging = context, merging
        shop, times = context.shop, context.problem.times
        self.most_width = most_nodes(shop, memory_mb * 2**20 // context.team.size)
        self._pool: Pool | None = None
        self._whole: Window = 0, shop.jobs
        self._mean = int(times.sum()) / times.size
        self._ceiling = (
            shop.never if shop.kind.summed else int(np.iinfo(shop.data.times.array.dtype).max)
        )
        self._first = Buffer.of(first_order(context.problem), JOB)
        set_sequence(shop, self._first, shop.jobs)
        context.findings.unfinished = True
        context.keep_current()
        # A very short limit is mostly over before a pass could find its pace.
        self.first_deadline = _FIRST_DEADLINE * (context.seconds > 2 * FIRST_SEQUENCE_GRACE_S)

    @cached_property
    def _plain(self) -> Guide:
        shop = self._context.shop
        loads = Buffer(shop.machines, shop.data.times.array.dtype, margin=WIDTH)
        loads.array[:] = self._context.problem.times.sum(axis=0)
        return Guide(0, True, 0.0, 0, loads, Buffer.of([1] * 2 * shop.machines, np.float32))

    @cached_property
    def _crowding(self) -> Crowding:
        return usual_crowding(self._context.problem)

    @cached_property
    def least_prices(self) -> NDArray[np.float64]:
        """The least time that each job uses up: its own, and its shortest setup."""
        shop, problem = self._context.shop, self._context.problem
        if shop.kind.booked:
            return np.asarray((problem.times * step_shares(problem)).mean(axis=1))
        least = shop.data.times.array.reshape(shop.jobs, -1).sum(axis=1, dtype=np.int64)
        if shop.data.setup_step:
            setups = self._context.problem.setups
            if setups is None or shop.machines == 1:  # A no-wait shop's are the gaps between jobs.
                setups = shop.data.setups.array.reshape(1, shop.jobs + 1, -1)[:, :-1, :-1]
            sums = setups.sum(axis=0, dtype=np.int64)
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
        shop, problem = self._context.shop, self._context.problem
        guide = ForwardGuide(
            upper_bound=0,
            bounded_jobs=0 if problem.has_queues else _BOUNDED_JOBS,
            pacer=shop.machines - 1,
            delay_cost=int(shop.data.weights.array.sum()) / shop.jobs,
            pace=float(self.least_prices.mean()),
            earliness=_EARLINESS / shop.jobs,
            prices=Buffer.of(self.least_prices if prices is None else prices, np.float32),
            urgent_first=shop.kind.summed or problem.release is not None,
            crowding=self._crowding,
            weights=Buffer.of(np.full(shop.machines, 1 / shop.machines), np.float32),
        )
        set_sequence(shop, self._first, shop.jobs)
        return self._run(guide, width, upper_bound, deadline)

    def lookahead(
        self,
        width: int,
        upper_bound: int,
        guide: Lookahead,
        deadline: float = 0,
        window: Window | None = None,
    ) -> int | None:
        return self._run(guide, width, upper_bound, deadline, window, exact=False)

    def walpha(
        self, width: int, upper_bound: int, deadline: float = 0, window: Window | None = None
    ) -> int | None:
        return self._run(self._plain, width, upper_bound, deadline, window)

    def gap(
        self,
        width: int,
        upper_bound: int,
        deadline: float = 0,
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
        return self._run(guide, width, upper_bound, deadline, window)

    def flowtime(
        self,
        width: int,
        upper_bound: int,
        deadline: float = 0,
        weights: NDArray[np.float64] | None = None,
        lengths: NDArray[np.float64] | None = None,
        forecast: float = 0.0,
        looking_ahead: bool = False,
    ) -> int | None:
        shop = self._context.shop
        if weights is None or lengths is None:
            weights = np.full((shop.jobs + 1, shop.machines), 1 / shop.machines)
            lengths = self._context.problem.times.sum(axis=1) / shop.machines
        guide = FlowGuide(
            upper_bound=0,
            forecast_weight=forecast,
            lengths=Buffer.of(lengths, np.float64),
            regrets=Buffer(WIDTH, np.float32),
            weights=Buffer.of(weights, np.float32),
            crowding=self._crowding if looking_ahead else self._crowding._replace(queue=0.0),
        )
        set_sequence(shop, Buffer.of(np.argsort(lengths, kind="stable"), JOB), shop.jobs)
        return self._run(guide, width, upper_bound, deadline)

    def _run(
        self,
        guide: Any,
        width: int,
        upper_bound: int,
        deadline: float,
        window: Window | None = None,
        exact: bool = True,
    ) -> int | None:
        """A pass that was free to place every job, and had room for every node, is a proof.

        It is none in a shop with queues, where an order cannot say every schedule.
        """
        exact &= not self._context.problem.has_queues
        shop, pool = self._context.shop, self._prepare(width, deadline)
        guide = guide._replace(upper_bound=min(upper_bound, self._ceiling))
        whole = window in (None, self._whole)
        try:
            value = beam_pass(guide, shop, pool, *(window or self._whole))
        except (StopSearch, KeyboardInterrupt):
            if whole:
                self.keep_unfinished()
            raise
        self._context.findings.unfinished = False
        if exact and whole and not pool.state["overflowed"]:
            self._context.prove(value)
        return value if value < guide.upper_bound else None

    def keep_unfinished(self) -> None:
        assert self._pool
        shop, pool, order = self._context.shop, self._pool, self._context.shop.current.order.array
        ends, unplaced = Buffer.of(np.full(shop.jobs, -1), JOB), int(pool.state["unplaced"])
        self._context.findings.unfinished &= unplaced > 1
        trace_back(shop, pool, 0, ends, shop.jobs)
        ends.array[ends.array < 0] = order[~np.isin(order, ends.array)]
        order[:] = ends.array
        self._context.keep_current()

    def _prepare(self, width: int, deadline: float) -> Pool:
        capacity = min(self.most_width, 2 * width - 1 if deadline else width)
        if self._pool is None or self._pool.capacity < capacity:
            self._pool = None  # Free the old one first.
            self._pool = make_pool(self._context.shop, capacity)
        state = self._pool.state
        state["width"], state["merging"] = min(width, capacity), self._merging
        state["overflowed"], state["units"] = False, 0
        state["pace"], state["unplaced"], state["deadline"] = 0, self._context.shop.jobs, deadline
        state["started"] = state["timed"] = self._context.spent()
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
    passes.keep_unfinished()
