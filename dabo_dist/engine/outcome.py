"""What a run reports, in ticks, with jobs numbered from 0."""

from dataclasses import dataclass

from dabo_dist.problem import Answer

PROGRESS_INTERVAL_S = 0.05


@dataclass(frozen=True)
class Progress:
    value: int
    lower_bound: int
    elapsed_s: float
    fraction: float


@dataclass(frozen=True)
class Outcome:
    answer: Answer
    optimal: bool  # for a front: whether it is proven to be the whole front
    lower_bound: int
    cpu_s: float
    wall_s: float
    time_to_best_s: float
    evaluations: int
    iterations: int
    trace: tuple[tuple[float, int], ...]
    interrupted: bool
    late_value: int | None = None  # a better value that came after the time limit and its grace
    output: str = ""  # the end of what a user's algorithm printed
    warnings: tuple[str, ...] = ()

    @property
    def order(self) -> tuple[int, ...]:
        return self.answer.order

    @property
    def value(self) -> int:
        return self.answer.value
