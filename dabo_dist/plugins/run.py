"""What a user's algorithm is given."""

import math
import threading
from collections.abc import Sequence
from numbers import Real
from typing import Any, NoReturn

import numpy as np
from numpy.typing import NDArray

from dabo_dist.engine.budget import grace_s
from dabo_dist.engine.context import Context
from dabo_dist.errors import SolverError
from dabo_dist.kernels.batch import evaluate_all
from dabo_dist.kernels.moves.descent import descend
from dabo_dist.kernels.shop import JOB
from dabo_dist.kernels.simd.buffer import Buffer
from dabo_dist.kernels.simd.jit import WIDTH
from dabo_dist.plugins.scoring import Scorer, seed_compiled_generators, whole_numbers
from dabo_dist.problem import Flow, Objective

Order = Sequence[int] | NDArray[np.integer[Any]]


def _copy(array: NDArray[np.integer[Any]] | None) -> Any:
    """Writable and in C order, which is the type that a user's compiled function expects."""
    return None if array is None else np.array(array, np.int64, order="C")


class Run:
    """One run of a user's algorithm. An order lists jobs by their rows in `times`, from 0."""

    def __init__(self, context: Context) -> None:
        problem = context.problem
        self.times: NDArray[np.int64] = _copy(problem.times)
        self.release: NDArray[np.int64] | None = _copy(problem.release)
        self.due: NDArray[np.int64] | None = _copy(problem.due)
        self.weights: NDArray[np.int64] | None = _copy(problem.weights)
        self.setups: NDArray[np.int64] | None = _copy(problem.setups)
        self.flow: Flow = problem.flow
        self.jobs: int = problem.jobs
        self.machines: int = problem.machines
        self.objective: Objective = problem.objective
        self.seed: int = context.seed
        self.rng: np.random.Generator = np.random.default_rng([context.seed, context.rank])
        self.time_limit: float | None = context.budget.seconds

        self._context, self._jobs = context, problem.jobs
        self._scorer = Scorer(context.shop, problem.jobs)
        self._orders, self._values = Buffer(0, JOB), Buffer(0, np.int64)
        self._lock = threading.Lock()  # The user's own threads share the shop's working memory.
        self._limit = context.seconds
        # Half of the grace is for a last offer, and the other half for ending the run.
        self._stop_at = context.seconds = self._limit + grace_s(self._limit) / 2

    def __deepcopy__(self, memo: object) -> "Run":
        """A run has one budget and one best order, so a copy of a state shares it."""
        return self

    def __copy__(self) -> "Run":
        return self

    def __reduce__(self) -> NoReturn:
        raise SolverError("`run` cannot be sent to another process: send run.times instead")

    @property
    def progress(self) -> float:
        """The share of the budget that was spent when this iteration began, from 0 to 1."""
        return self._context.progress

    def next_iteration(self) -> bool:
        """Whether there is budget for another iteration."""
        context = self._context
        with self._lock:
            first = context.shop.state["iterations"] == 0
            # An algorithm that is told no is left to finish, so that its answer is not lost.
            context.seconds = math.inf
            if more := context.next_iteration() and (first or context.elapsed < self._limit):
                context.seconds = self._stop_at
            return bool(more)

    def evaluate(self, order: Order) -> int:
        """The objective value of some or all of the jobs."""
        with self._lock:
            return self._scorer.score(order)[1]

    def evaluate_all(self, orders: Sequence[Order] | NDArray[np.integer[Any]]) -> NDArray[np.int64]:
        """The values of many orders of all the jobs, a row each. The best of them is offered."""
        rows = whole_numbers(orders, 2, "a table of whole numbers with a row for each order")
        if not len(rows):
            return np.zeros(0, np.int64)
        with self._lock:
            if rows.shape[1] != self._jobs:
                self._score_whole(rows[0])
            if (wrong := np.sort(rows, axis=1) != np.arange(self._jobs)).any():
                self._score_whole(rows[wrong.any(axis=1).argmax()])
            if len(rows) > len(self._values.array):
                self._orders = Buffer((len(rows) + WIDTH) * self._jobs, JOB)
                self._values = Buffer(len(rows), np.int64)
            self._orders.array[: rows.size] = rows.ravel()
            evaluate_all(self._context.shop, self._orders, len(rows), self._values)
            return np.array(self._values.array[: len(rows)])

    def offer(self, order: Order) -> int:
        """Keeps an order of all the jobs if it is the best so far, and returns its value."""
        context = self._context
        with self._lock:
            value, before = self._score_whole(order), context.best_value
            context.keep(context.shop.current.order.array, value)
            if context.problem.second:
                context.offer(context.shop.current.order.array.tolist())
            if value >= before or context.elapsed >= context.seconds:
                context.poll()
            return value

    def best_insertion(self, order: Order, job: int) -> tuple[int, int]:
        """The first of the best positions for a job that is not in `order`, and the value there."""
        jobs = order.tolist() if isinstance(order, np.ndarray) else order
        with self._lock:
            return self._scorer.score([*jobs, job], True)

    def descend(self, order: Order) -> tuple[list[int], int]:
        """Moves single jobs until no move gains, and returns that order and its value.

        An order of all the jobs is offered on the way.
        """
        shop = self._context.shop
        with self._lock:
            value = self._scorer.score(order)[1]
            if self._scorer.length == self._jobs:
                self._context.keep(shop.current.order.array, value)
            value = descend(shop, False, self._jobs)
            return shop.current.order.array[: self._scorer.length].tolist(), value

    def _score_whole(self, order: Order) -> int:
        value = self._scorer.score(order)[1]
        if (length := self._scorer.length) != self._jobs:
            raise SolverError(f"invalid sequence: it holds {length} of the {self._jobs} jobs")
        return value


def returned_order(returned: Any) -> Any:
    """The order in what `search` returned. A value beside it is dropped, as we score it anew."""
    if isinstance(returned, tuple | list) and len(returned) == 2:
        orders = [part for part in returned if not isinstance(part, Real)]
        if len(orders) == 1:
            return orders[0]
    return returned


def warm_up(context: Context) -> None:
    run = Run(context)
    seed_compiled_generators(0)
    run.evaluate_all([range(run.jobs)])
    run.descend(range(run.jobs))
