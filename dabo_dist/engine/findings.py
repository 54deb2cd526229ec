"""All that a run found, in time or not, and the outcome that counts."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace

from dabo_dist.engine.outcome import Outcome
from dabo_dist.errors import SolverError
from dabo_dist.problem import Answer, Problem
from dabo_dist.problem.answer import check_answer, joined

UNFINISHED = (
    "It ran out of budget before it had placed every job once, so part of its sequence is only "
    "roughly sorted. Give it more time."
)
UNOFFERED = (
    "It scored a better order than any that it offered. Only an order that is given to run.offer, "
    "or returned, counts."
)


@dataclass
class Findings:
    deadline_s: float = math.inf
    is_front: bool = False
    trace: list[tuple[float, int]] = field(default_factory=list)  # of the first objective
    other_gains: list[float] = field(default_factory=list)  # when only the second one gained
    best: Answer | None = None
    timely: Answer | None = None  # the best that came by the deadline
    lower_bound: int = 0
    exact: bool = False  # whether `best` is proven to be the whole front
    cpu_s: float = 0.0
    wall_s: float = 0.0
    evaluations: int = 0
    iterations: int = 0
    interrupted: bool = False
    unfinished: bool = False  # whether the budget ended before a first sequence was fully built
    least_scored: float = math.inf  # of the whole orders that a user's algorithm has scored
    output: str = ""
    warnings: list[str] = field(default_factory=list)  # how it may have been handicapped

    def add(self, seconds: float, answer: Answer) -> bool:
        """Keeps an answer if it is the best so far or adds to the front, and says whether."""
        best = joined(self.best, answer, self.is_front)
        if best is self.best:
            return False
        if self.best is None or best.value < self.best.value:
            so_far = self.trace[-1][0] if self.trace else 0.0  # Threads' clocks differ a little.
            self.trace.append((max(seconds, so_far), best.value))
        else:
            self.other_gains.append(seconds)
        self.best = best
        if seconds <= self.deadline_s:
            self.timely = best
        return True

    @classmethod
    def of_threads(cls, parts: Sequence["Findings"]) -> "Findings":
        """Of equal answers the first part's wins, so that no thread's timing decides."""
        is_front = parts[0].is_front

        def best_of(answers: Iterable[Answer | None]) -> Answer | None:
            best = None
            for answer in filter(None, answers):
                best = joined(best, answer, is_front)
            return best

        whole = cls(
            parts[0].deadline_s,
            is_front,
            other_gains=[seconds for part in parts for seconds in part.other_gains],
            best=best_of(part.best for part in parts),
            timely=best_of(part.timely for part in parts),
            exact=any(part.exact for part in parts),
            unfinished=all(part.unfinished for part in parts),
            least_scored=min(part.least_scored for part in parts),
            warnings=list(dict.fromkeys(text for part in parts for text in part.warnings)),
        )
        for point in sorted(point for part in parts for point in part.trace):
            if not whole.trace or point[1] < whole.trace[-1][1]:
                whole.trace.append(point)
        return whole

    def check(self, problem: Problem, name: str) -> None:
        """Scores the best answer again with the plain evaluator."""
        if self.best is None:
            return
        check_answer(problem, self.best, name)
        if self.best.value < self.lower_bound:
            raise SolverError(f"{name} found {self.best.value}, under its bound {self.lower_bound}")

    def outcome(self) -> Outcome:
        """With the best answer, however late it came."""
        if self.best is None:
            raise SolverError("the algorithm ended without offering a sequence")
        value = self.best.value
        trace = tuple(point for point in self.trace if point[1] >= value)
        optimal = self.exact if self.is_front else value <= self.lower_bound
        is_rough = self.unfinished and not (optimal or self.interrupted)
        return Outcome(
            answer=self.best,
            optimal=optimal,
            lower_bound=self.lower_bound,
            cpu_s=self.cpu_s,
            wall_s=self.wall_s,
            time_to_best_s=max([trace[-1][0], *self.other_gains]),
            evaluations=self.evaluations,
            iterations=self.iterations,
            trace=trace,
            interrupted=self.interrupted,
            output=self.output,
            warnings=(*self.all_warnings, *[UNFINISHED] * is_rough),
        )

    def timely_outcome(self) -> Outcome:
        """With the best answer that came by the deadline."""
        gains = [seconds for seconds in self.other_gains if seconds <= self.deadline_s]
        is_exact = self.exact and self.timely == self.best
        in_time = replace(self, best=self.timely, exact=is_exact, other_gains=gains)
        return replace(in_time.outcome(), late_value=self.late_value)

    @property
    def all_warnings(self) -> tuple[str, ...]:
        """Each begins with a sentence that is the same for all of its kind."""
        least_offered = self.trace[-1][1] if self.trace else math.inf
        return *self.warnings, *[UNOFFERED] * (self.least_scored < least_offered)

    @property
    def late_value(self) -> int | None:
        """The best value, if it came after the deadline."""
        return self.best.value if self.best and self.trace[-1][0] > self.deadline_s else None
