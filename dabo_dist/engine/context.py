"""What an algorithm runs in on one thread: the problem, a clock, and the best sequence so far."""

import math
import random
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from dabo_dist.engine.budget import Budget
from dabo_dist.engine.findings import Findings
from dabo_dist.kernels.sequence import current_value, set_sequence
from dabo_dist.kernels.shops.kinds import Build, make_shop
from dabo_dist.problem import Answer, Problem, score

WORK_PER_ITERATION = 1 << 20
WORK_PER_SECOND = 5e8
FIRST_SEQUENCE_GRACE_S = 0.01  # to finish building it; half of the grace of any time limit


class StopSearch(BaseException):
    """Unwinds a search whose time is up or whose best is proven. `except Exception` lets it by."""


@dataclass
class Team:
    """What the threads of one solve share."""

    size: int = 1
    clock: Callable[[], float] = time.thread_time  # CPU seconds, as the calling thread counts them
    on_record: Callable[["Context"], None] | None = None
    lower_bound: int = 0
    stopped: bool = False
    members: list["Context"] = field(default_factory=list)

    def total(self, counter: str) -> int:
        return sum(int(member.shop.state[counter]) for member in self.members)


class Context:
    def __init__(
        self,
        problem: Problem,
        seed: int,
        budget: Budget,
        team: Team,
        rank: int = 0,
        on_poll: Callable[[], None] | None = None,
        build: Build | None = None,
    ) -> None:
        self._started = team.clock()
        self._on_poll = on_poll
        self.problem, self.seed = problem, seed
        self.budget, self.team, self.rank = budget, team, rank
        self.seconds = budget.seconds or math.inf
        self.elapsed = 0.0
        self._work_limit = 0
        self.findings = Findings(budget.deadline_s, problem.is_front)
        self._best_order: tuple[int, NDArray[np.int32]] | None = None  # One value, for threads.
        self.shop = make_shop(problem, seed, rank, build)
        # Python promises the same stream in every version for `random` alone.
        self.draw = random.Random(f"{seed} {rank}").random
        self._poll = self.poll  # Kernels hold its address alone, so keep the bound method alive.
        self.shop.state["poll"] = id(self._poll)
        self.shop.state["iteration_limit"] = budget.iterations or 0
        team.members.append(self)

    @property
    def best_value(self) -> int:
        """Of the kernels' best order. `findings.best` may be better, if it has queues."""
        return int(self.shop.state["best_value"])

    @property
    def work(self) -> int:
        return int(self.shop.state["work"])

    @property
    def progress(self) -> float:
        return float(self.shop.state["progress"])

    @property
    def whole_work(self) -> float:
        """About the work that the budget allows, where iterations count work."""
        seconds, iterations = self.budget.seconds or 0, self.budget.iterations or 0
        return seconds * WORK_PER_SECOND + iterations * WORK_PER_ITERATION

    def spent(self) -> float:
        """The share of the budget that is spent by now. The search may end here."""
        self.poll()
        return self.progress

    def count_work_as_iterations(self) -> None:
        """For a search whose steps keep growing: an iteration becomes a fixed amount of work."""
        self._work_limit = (self.budget.iterations or 0) * WORK_PER_ITERATION

    def record(self) -> None:
        """Reads the clock, and notes a best sequence that a kernel has found since last time."""
        self.elapsed = self.team.clock() - self._started
        value = self.best_value
        if value < (self._best_order[0] if self._best_order else self.shop.never):
            self._best_order = value, self.shop.best.array.copy()
            order = tuple(self._best_order[1].tolist())
            found = score(self.problem, order) if self.problem.second else Answer(order, (value,))
            self.findings.add(self.elapsed, found)
        if self.team.on_record:
            self.team.on_record(self)

    def poll(self) -> None:
        """Records, and raises `StopSearch` if the search is over."""
        self.record()
        if self.budget.seconds:
            self.shop.state["progress"] = min(1.0, self.elapsed / self.budget.seconds)
        elif self._work_limit:
            self.shop.state["progress"] = min(1.0, self.work / self._work_limit)
            self.shop.state["iterations"] = self.work // WORK_PER_ITERATION
        if self._on_poll:
            self._on_poll()
        if self.team.stopped:
            raise StopSearch
        best = self.findings.best
        if best and best.value <= self.team.lower_bound and not self.problem.second:
            # Under an iteration limit, no thread's timing may decide another's result.
            self.team.stopped = self.budget.seconds is not None
            raise StopSearch
        seconds = self.seconds + FIRST_SEQUENCE_GRACE_S * self.findings.unfinished
        if best and (self.elapsed >= seconds or 0 < self._work_limit <= self.work):
            raise StopSearch

    def keep(self, order: ArrayLike, value: int) -> None:
        """Keeps a whole sequence if it is the best so far."""
        if value < self.best_value:
            self.shop.best.array[:] = order
            self.shop.state["best_value"] = value
            self.record()

    def offer(self, order: Iterable[int], queues: Any = None) -> Answer:
        """Scores a whole order, or queues, with the plain evaluator, and adds that answer."""
        self.add(answer := score(self.problem, order, queues))
        return answer

    def add(self, answer: Answer) -> None:
        """Keeps an answer if it is the best so far or adds to the front. It is checked later."""
        self.findings.add(self.team.clock() - self._started, answer)
        self.record()

    def adopt_teams_best(self) -> None:
        """Only under a time limit: with iterations, no thread's timing may reach another."""
        for member in self.team.members if self.budget.seconds else []:
            if best := member._best_order:
                self.keep(best[1], best[0])

    def keep_current(self) -> None:
        """Keeps the shop's sequence, parked jobs included. It is safe after `StopSearch`."""
        shop = self.shop
        shop.state["poll"] = 0
        set_sequence(shop, shop.current.order, shop.jobs)
        self.keep(shop.current.order.array, current_value(shop))
        shop.state["poll"] = id(self._poll)

    def next_iteration(self) -> bool:
        state = self.shop.state
        if state["iterations"] == self.budget.iterations:
            return False
        if self.budget.iterations:
            state["progress"] = state["iterations"] / self.budget.iterations
        self.poll()
        state["iterations"] += 1
        return True

    def prove(self, bound: int) -> None:
        """Takes note that no sequence is below `bound`."""
        self.team.lower_bound = max(self.team.lower_bound, bound)
        self.poll()

    def close(self) -> None:
        """Drops the references to itself, so that its memory is freed at once."""
        self.record()
        self.shop.state["poll"] = 0
        del self._poll, self._on_poll
