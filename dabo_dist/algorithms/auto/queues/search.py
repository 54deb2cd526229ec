"""What the searches for queues share: their pace, their first orders, and handing in answers."""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dabo_dist.algorithms.auto.other_shops import pass_until
from dabo_dist.algorithms.beam.passes import Passes
from dabo_dist.engine.context import Context
from dabo_dist.problem import Answer, Flow, Objective, Problem
from dabo_dist.problem.evaluator import timetable
from dabo_dist.problem.queues import Queues

Hands = list[NDArray[Any]]  # for each line, its jobs in their order

_SLICES = 400  # of a budget at least, in each of which the temperature stays the same
_LONGEST_SLICE = 2_000_000  # in work: a few milliseconds
_WORK_BETWEEN_ANSWERS = 3000  # for each operation, which keeps their cost to a few per cent

# Times jobs cubed and machines: the work that one good run takes, and that of a hurried one.
_RUN_WORK, _HURRIED_WORK = 3000, 30
_MOST_RUNS = 20

_BEAM_JOBS = 70  # From here on, a beam can do better than annealing alone, even without setups.
_FIRST_BEAM, _WIDE_BEAM = 0.25, 0.4  # shares of the budget by which they end
_PROMISING = 1.1  # A first beam within this factor of the best value is worth a wider one.
_COOLED = 0.7  # the share of the cooling that is skipped, so that a beam's order does not melt


def in_parts(hands: Hands) -> NDArray[Any]:
    """The jobs, part by part; then where each part begins, and where the last ends."""
    return np.concatenate([*hands, np.cumsum([0, *map(len, hands)])])


def falling(span: tuple[float, float], done: float) -> float:
    """From the first to the second, by equal factors."""
    return float(span[0] * (span[1] / span[0]) ** done)


def _spread(problem: Problem) -> float:
    """About how much a move changes an end. Temperatures are multiples of it."""
    times = problem.times if problem.skipped is None else problem.times[~problem.skipped]
    setups = 0 if problem.setups is None else float(problem.setups[:, :50, :50].std())
    return max(0.5, float(times.std()) + 2 * setups)


def _first_orders(problem: Problem) -> list[NDArray[Any]]:
    """By slope, by release, and by due date with ever more regard for short and weighty jobs."""
    middle, (origins, weights) = (problem.machines - 1) / 2, problem.cost_terms()
    slopes = (problem.times * (middle - np.arange(problem.machines))).cumsum(axis=1)[:, -1]
    lengths = problem.times.sum(axis=1) / np.maximum(weights, 0.01)
    keys = [slopes, *(origins + lengths * regard for regard in (0, 1, 4, 16, 1e6))]
    keys += [] if problem.release is None else [problem.release]
    return [np.argsort(key, kind="stable") for key in keys]


def _booked(context: Context, order: Sequence[int]) -> Hands:
    """With each job on the line that the booking rule gives it."""
    problem, lines = context.problem, np.zeros(len(order), int)
    for place, route in enumerate(timetable(problem, order) if problem.lines > 1 else ()):
        for visit in route:
            if visit.machine is not None:
                lines[place] = visit.machine // problem.machines_at[visit.step]
        context.poll()
    return [np.array(order)[lines == line] for line in range(problem.lines)]


def gains_from_a_beam(problem: Problem) -> bool:
    """Whether sorting gives a start that annealing may take too long to mend."""
    is_simple = problem.objective == Objective.MAKESPAN and problem.flow == Flow.FREE
    return problem.setups is not None or (problem.jobs >= _BEAM_JOBS and not is_simple)


class QueueSearch(ABC):
    """Its kernels keep their best in buffers, and it hands that in between their slices of work."""

    def __init__(self, problem: Problem, state: Any) -> None:
        self.problem, self.state, self.spread = problem, state, _spread(problem)
        self.slice, self.cooled, self._next_answer = 0, 0.0, 0

    @staticmethod
    @abstractmethod
    def suits(problem: Problem) -> bool: ...

    @staticmethod
    @abstractmethod
    def build(problem: Problem) -> Hashable:
        """What decides the machine code."""

    @abstractmethod
    def try_start(self, hands: Hands) -> None:
        """The search will start from the best of those that it has tried."""

    @abstractmethod
    def improve(self, context: Context, share: float) -> None:
        """One run of annealing, until that share of the budget is spent."""

    @abstractmethod
    def best_value(self) -> int: ...

    @abstractmethod
    def best_queues(self) -> tuple[list[int], Queues]:
        """With an order of all jobs that goes with them."""

    def begin(self) -> None:
        lines = self.problem.lines
        for order in _first_orders(self.problem):
            self.try_start([order[line::lines] for line in range(lines)])

    def warm_up(self) -> None:
        """Calls each of its kernels."""
        self.try_start(np.array_split(np.arange(self.problem.jobs), self.problem.lines))

    def run(self, context: Context, memory_mb: int) -> None:
        problem = self.problem
        self.slice = int(min(_LONGEST_SLICE, 1 + context.whole_work / _SLICES))
        ample = context.whole_work / (problem.jobs**3 * problem.machines)
        runs = min(_MOST_RUNS, 1 + int(ample / _RUN_WORK))
        self.begin()
        started = context.team.clock()
        self._hand_in(context)
        context.seconds -= 2 * (context.team.clock() - started)  # Time for the last answer.
        try:
            if problem.initial:
                self.try_start(_booked(context, problem.initial))
            if gains_from_a_beam(problem) and (ample < _HURRIED_WORK or problem.setups is not None):
                self._start_from_beams(context, Passes(context, memory_mb, merging=True))
            for run in range(runs):
                self.improve(context, (run + 1) / runs)
                self.cooled = 0
        finally:
            self.state["poll"] = 0  # The budget is spent, but kernels must yet write out the best.
            self._hand_in(context)

    def _start_from_beams(self, context: Context, beam: Passes) -> None:
        """A wide one follows the narrowest, unless sorting has done better than that."""
        context.findings.unfinished, spent = False, context.spent()
        beam.forward(1, context.shop.never, _FIRST_BEAM)
        if context.best_value < _PROMISING * self.best_value():
            pass_until(context, beam, _WIDE_BEAM, context.spent() - spent)
            self.try_start(_booked(context, context.shop.best.array.tolist()))
            self.cooled = _COOLED

    def until(self, context: Context, share: float, skipped: float = 0) -> Iterator[float]:
        """Before each slice up to that share of the budget: how far it has cooled, from 0 to 1."""
        started = spent = context.spent()
        while spent < share:
            yield skipped + (1 - skipped) * (spent - started) / (share - started)
            if context.work >= self._next_answer:
                self._hand_in(context)
            spent = context.spent()

    def _hand_in(self, context: Context) -> None:
        value, held = self.best_value(), context.findings.best
        self._next_answer = context.work + _WORK_BETWEEN_ANSWERS * self.problem.times.size
        if held is None or value < held.value:
            order, queues = self.best_queues()
            context.add(Answer(tuple(order), (value,), queues))
