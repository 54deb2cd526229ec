"""What a user's algorithm is given."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dabo_dist.engine.context import Context
from dabo_dist.errors import SolverError
from dabo_dist.kernels.moves.descent import descend
from dabo_dist.kernels.moves.insertion import best_position
from dabo_dist.kernels.sequence import current_value, set_sequence
from dabo_dist.problem import Objective

Order = Sequence[int] | NDArray[np.integer[Any]]

_GRACE_S = 0.02  # Time for a last offer after `next_iteration` has said no.


class Run:
    """One run of a user's algorithm. An order lists jobs by their rows in `times`, from 0."""

    def __init__(self, context: Context) -> None:
        self._context = context
        self._limit = context.seconds
        context.seconds += _GRACE_S
        self.times: NDArray[np.int64] = context.problem.times.copy()
        self.times.flags.writeable = False
        self.jobs: int = context.shop.jobs
        self.machines: int = context.shop.machines
        self.objective: Objective = context.problem.objective
        self.seed: int = context.seed
        self.rng: np.random.Generator = np.random.default_rng([context.seed, context.rank])

    @property
    def progress(self) -> float:
        """The share of the budget that was spent when this iteration began, from 0 to 1."""
        return self._context.progress

    def next_iteration(self) -> bool:
        """Whether there is budget for another iteration."""
        context = self._context
        first = context.shop.state["iterations"] == 0
        return context.next_iteration() and (first or context.elapsed < self._limit)

    def evaluate(self, order: Order) -> int:
        """The objective value of some or all of the jobs."""
        self._load(order)
        self._context.shop.state["evaluations"] += 1
        return current_value(self._context.shop)

    def offer(self, order: Order) -> int:
        """Keeps an order of all the jobs if it is the best so far, and returns its value."""
        self._context.poll()
        value = self.evaluate(order)
        if (length := self._context.shop.state["length"]) != self.jobs:
            raise SolverError(f"invalid sequence: it holds {length} of the {self.jobs} jobs")
        self._context.keep(self._context.shop.current.order.array, value)
        return value

    def best_insertion(self, order: Order, job: int) -> tuple[int, int]:
        """The first of the best positions for a job that is not in `order`, and the value there."""
        shop = self._context.shop
        self._load([*order, job])
        shop.state["length"] -= 1
        return best_position(shop, int(job))

    def descend(self, order: Order) -> tuple[list[int], int]:
        """Moves single jobs until no move gains, and returns that order and its value.

        An order of all the jobs is offered on the way.
        """
        shop, value = self._context.shop, self.evaluate(order)
        if len(order) == self.jobs:
            self._context.keep(shop.current.order.array, value)
        value = descend(shop, False, self.jobs)
        return shop.current.order.array[: len(order)].tolist(), value

    def _load(self, order: Order) -> None:
        """Kernels check no bounds, so every order is checked here."""
        jobs, shop = np.asarray(order), self._context.shop
        if jobs.ndim != 1 or (jobs.size and jobs.dtype.kind not in "iu"):
            raise SolverError("invalid sequence: it must be a flat list of whole numbers")
        listed = jobs.tolist()
        if listed and not 0 <= min(listed) <= max(listed) < self.jobs:
            raise SolverError(f"invalid sequence: jobs are numbered from 0 to {self.jobs - 1}")
        if len(set(listed)) != len(listed):
            raise SolverError("invalid sequence: it holds a job twice")
        shop.current.order.array[: jobs.size] = jobs
        set_sequence(shop, shop.current.order, jobs.size)


def run_plugin(context: Context, function: Callable[..., Any], params: Mapping[str, Any]) -> None:
    run = Run(context)
    try:
        returned = function(run, **params)
    except SystemExit as error:
        raise SolverError(f"the algorithm called exit({error.code!r})") from None
    if returned is not None:
        run.offer(returned)


def warm_up(context: Context) -> None:
    run = Run(context)
    run.best_insertion([0], 1)
    run.descend(range(run.jobs))
