"""What a user's algorithm is given."""

import copy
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
from dabo_dist.kernels.moves.descent import descend
from dabo_dist.plugins.scoring import GoalScorer, Scorer, seed_compiled_generators, whole_numbers
from dabo_dist.problem import Answer, Flow, Objective
from dabo_dist.problem.evaluator import timetable
from dabo_dist.problem.problem import Start
from dabo_dist.problem.queues import queues_of

Order = Sequence[int] | NDArray[np.integer[Any]]
Orders = Sequence[Order] | NDArray[np.integer[Any]]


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
        self.skipped: NDArray[np.bool_] | None = copy.deepcopy(problem.skipped)
        self.closed: list[NDArray[np.int64]] | None = None
        if problem.closed:
            self.closed = [_copy(spans) for spans in problem.closed]
        self.parallel: tuple[int | None, ...] | None = problem.parallel
        self.lines: int = problem.lines
        self.start: Start | None = copy.deepcopy(problem.start)
        self.flow: Flow = problem.flow
        self.jobs: int = problem.jobs
        self.machines: int = problem.machines
        self.objective: Objective = problem.objective
        self.objectives: tuple[Objective, ...] = problem.goal.objectives
        self.is_front: bool = problem.is_front
        self.seed: int = context.seed
        self.rng: np.random.Generator = np.random.default_rng([context.seed, context.rank])
        self.time_limit: float | None = context.budget.seconds

        self._context, self._jobs = context, problem.jobs
        self._scorer = Scorer(context.shop, problem.jobs)
        self._pair = GoalScorer(problem) if problem.second else None
        if self._pair:  # Loads its compiled code, while the clock still stands.
            self._pair.score_all(np.arange(self._jobs)[None])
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

    def evaluate(self, order: Order, objective: str | None = None) -> int:
        """The value of some or all of the jobs, under the first objective or the one named."""
        with self._lock:
            return self._score(order, objective)[1]

    def evaluate_all(self, orders: Orders) -> NDArray[np.int64]:
        """The values of many orders of all the jobs, a row each. They are offered."""
        return self.evaluate_objectives(orders)[:, 0].copy()

    def evaluate_objectives(self, orders: Orders) -> NDArray[np.int64]:
        """As `evaluate_all`, but with a column for each of `objectives`."""
        rows = whole_numbers(orders, 2, "a table of whole numbers with a row for each order")
        if not len(rows):
            return np.zeros((0, 2 if self._pair else 1), np.int64)
        with self._lock:
            if rows.shape[1] != self._jobs:
                self._score_whole(rows[0])
            if (wrong := np.sort(rows, axis=1) != np.arange(self._jobs)).any():
                self._score_whole(rows[wrong.any(axis=1).argmax()])
            if not self._pair:
                return self._scorer.score_all(rows)[:, None]
            values = self._pair.score_all(rows)
            self._context.shop.state["evaluations"] += len(rows)
            self._context.add(_front_of(rows, values, self._context.problem.is_front))
            self._context.poll()
            return values

    def offer(self, order: Order, queues: Any = None) -> int:
        """Keeps an order of all the jobs if it is the best so far, and returns its value.

        With `queues[step][machine]`, each machine takes its jobs in that order instead.
        """
        context = self._context
        with self._lock:
            value, before = self._score_whole(order), context.findings.best
            if queues is None:
                self._keep_current(value)
            else:
                value = context.offer(self._current(), queues).value
            if context.findings.best is before or context.elapsed >= context.seconds:
                context.poll()
            return value

    def queues_of(self, order: Order) -> list[list[list[int]]]:
        """The queues that the booking rule gives an order of some or all of the jobs."""
        with self._lock:
            self._scorer.score(order)
            problem, jobs = self._context.problem, self._current()
        queues = queues_of(problem, jobs, timetable(problem, jobs))
        return [[list(queue) for queue in step] for step in queues]

    def best_insertion(
        self, order: Order, job: int, objective: str | None = None
    ) -> tuple[int, int]:
        """The first of the best positions for a job that is not in `order`, and the value there."""
        jobs = order.tolist() if isinstance(order, np.ndarray) else order
        with self._lock:
            return self._score([*jobs, job], objective, True)

    def descend(self, order: Order) -> tuple[list[int], int]:
        """Moves single jobs until no move gains, and returns that order and its value.

        An order of all the jobs is offered on the way.
        """
        with self._lock:
            value = self._scorer.score(order)[1]
            if is_whole := self._scorer.length == self._jobs:
                self._keep_current(value)
            value = descend(self._context.shop, False, self._jobs)
            if is_whole:
                self._keep_current(value)
            return self._current(), value

    def _current(self) -> list[int]:
        """The order that was scored last."""
        order: list[int] = self._context.shop.current.order.array[: self._scorer.length].tolist()
        return order

    def _keep_current(self, value: int) -> None:
        context = self._context
        if self._pair:
            context.add(self._pair.answer(self._current()))
        else:
            context.keep(context.shop.current.order.array, value)

    def _score(
        self, order: Order, objective: str | None, inserting: bool = False
    ) -> tuple[int, int]:
        """Notes the least value of a whole order, to tell later whether that was never offered."""
        if objective is not None and objective != self._context.problem.objective:
            return self._score_second(order, objective, inserting)
        scored, findings = self._scorer.score(order, inserting), self._context.findings
        if scored[1] < findings.least_scored and self._scorer.length == self._jobs:
            findings.least_scored = scored[1]
            self._context.record()
        return scored

    def _score_second(self, order: Order, objective: str, inserting: bool) -> tuple[int, int]:
        problem = self._context.problem
        if not (self._pair and problem.second) or objective != problem.second:
            raise SolverError(f"{objective} is not an objective of this run ({problem.goal})")
        self._context.shop.state["evaluations"] += len(order) if inserting else 1
        return self._pair.scorers[problem.second].score(order, inserting)

    def _score_whole(self, order: Order) -> int:
        value = self._scorer.score(order)[1]
        if (length := self._scorer.length) != self._jobs:
            raise SolverError(f"invalid sequence: it holds {length} of the {self._jobs} jobs")
        return value


def _front_of(orders: NDArray[Any], values: NDArray[np.int64], is_front: bool) -> Answer:
    """The orders that no other of them dominates; only the first of those if it is for ties."""
    rising = np.lexsort(values.T[::-1])
    _, records = np.unique(np.minimum.accumulate(values[rising, 1]), return_index=True)
    points = [
        Answer(tuple(orders[row].tolist()), tuple(values[row].tolist()))
        for row in rising[records[::-1]]
    ]
    return Answer.of_front(points) if is_front else points[0]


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
