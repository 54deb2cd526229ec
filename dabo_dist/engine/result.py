"""What `solve` returns."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from dabo_dist.problem import Instance, Objective, Schedule


@dataclass(frozen=True)
class Result:
    """The best sequence found. Jobs are numbered from 1, and values are in the input's units."""

    instance: Instance = field(repr=False)
    objective: Objective
    algorithm: str
    params: Mapping[str, Any] = field(repr=False)
    seed: int
    value: int | float
    sequence: tuple[int, ...]
    optimal: bool
    lower_bound: int | float
    best_known: int | float | None
    cpu_s: float
    wall_s: float
    time_to_best_s: float
    evaluations: int
    trace: tuple[tuple[float, int | float], ...] = field(repr=False)
    interrupted: bool

    @property
    def rpd(self) -> float | None:
        """The deviation from the best-known value, in percent."""
        return 100 * (self.value - self.best_known) / self.best_known if self.best_known else None

    def schedule(self) -> Schedule:
        return Schedule(self.instance, self.sequence)
