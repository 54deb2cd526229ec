"""All that a run found, in time or not, and the outcome that counts."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from dabo_dist.engine.outcome import Outcome
from dabo_dist.errors import SolverError
from dabo_dist.problem import Problem, evaluate

Jobs = NDArray[np.int32]


@dataclass
class Findings:
    deadline_s: float = math.inf
    trace: list[tuple[float, int]] = field(default_factory=list)
    best: tuple[int, Jobs] | None = None
    timely: tuple[int, Jobs] | None = None  # the best that came by the deadline
    lower_bound: int = 0
    cpu_s: float = 0.0
    wall_s: float = 0.0
    evaluations: int = 0
    iterations: int = 0
    interrupted: bool = False
    unfinished: bool = False  # whether the budget ended before a first sequence was fully built
    output: str = ""

    def add(self, seconds: float, value: int, order: Jobs) -> bool:
        """Keeps a sequence if it is the best so far, and says whether it is."""
        if self.best and self.best[0] <= value:
            return False
        self.trace.append((seconds, value))
        self.best = value, order
        if seconds <= self.deadline_s:
            self.timely = self.best
        return True

    @classmethod
    def of_threads(cls, parts: Sequence["Findings"]) -> "Findings":
        """Of equal sequences the first part's wins, so that no thread's timing decides."""

        def least(found: list[tuple[int, Jobs] | None]) -> tuple[int, Jobs] | None:
            return min(filter(None, found), key=lambda pair: pair[0], default=None)

        whole = cls(
            parts[0].deadline_s,
            best=least([part.best for part in parts]),
            timely=least([part.timely for part in parts]),
            unfinished=all(part.unfinished for part in parts),
        )
        for point in sorted(point for part in parts for point in part.trace):
            if not whole.trace or point[1] < whole.trace[-1][1]:
                whole.trace.append(point)
        return whole

    def check(self, problem: Problem, name: str) -> None:
        """Scores the best sequence again with the plain evaluator."""
        if self.best is None:
            return
        claimed, order = self.best[0], self.best[1].tolist()
        if sorted(order) != list(range(problem.jobs)):
            raise SolverError(f"{name} gave an invalid sequence: not every job once")
        if (value := evaluate(problem, order)) != claimed:
            raise SolverError(f"{name} claimed {claimed} for a sequence of {value}")
        if value < self.lower_bound:
            raise SolverError(f"{name} found {value}, under its bound {self.lower_bound}")

    def outcome(self) -> Outcome:
        """With the best sequence, however late it came."""
        if self.best is None:
            raise SolverError("the algorithm ended without offering a sequence")
        value, order = self.best
        trace = tuple(point for point in self.trace if point[1] >= value)
        return Outcome(
            order=tuple(order.tolist()),
            value=value,
            optimal=value <= self.lower_bound,
            lower_bound=self.lower_bound,
            cpu_s=self.cpu_s,
            wall_s=self.wall_s,
            time_to_best_s=trace[-1][0],
            evaluations=self.evaluations,
            iterations=self.iterations,
            trace=trace,
            interrupted=self.interrupted,
            output=self.output,
        )

    def timely_outcome(self) -> Outcome:
        """With the best sequence that came by the deadline."""
        return replace(replace(self, best=self.timely).outcome(), late_value=self.late_value)

    @property
    def late_value(self) -> int | None:
        """The best value, if it came after the deadline."""
        return self.best[0] if self.best and self.trace[-1][0] > self.deadline_s else None
