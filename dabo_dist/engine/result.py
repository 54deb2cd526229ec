"""What `solve` returns."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from dabo_dist.errors import InputError
from dabo_dist.handout.facts import Handout
from dabo_dist.handout.html import as_html
from dabo_dist.problem import Goal, Instance, Objective, Schedule


def relative_deviation(value: float, best: float | None, objective: Objective) -> float | None:
    """In percent. A best tardiness is often 0 or close to it, so a ratio would say nothing."""
    return 100 * (value - best) / best if best and not objective.needs_due_dates else None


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
    queues: list[list[list[int]]] | None = field(default=None, repr=False)
    front: list[dict[str, Any]] | None = field(default=None, repr=False)
    second: Objective | None = field(default=None, repr=False)  # of a front, or for ties
    then_value: int | float | None = field(default=None, repr=False)

    @property
    def goal(self) -> Goal:
        return Goal(tuple(filter(None, (self.objective, self.second))), self.front is not None)

    @property
    def rpd(self) -> float | None:
        """The deviation from the best-known value, in percent. Tardiness has none."""
        return relative_deviation(self.value, self.best_known, self.objective)

    def schedule(self, point: int = 1) -> Schedule:
        """Of the sequence, or of that point of the front, counted from 1."""
        points = self.front or [{"sequence": self.sequence, "queues": self.queues}]
        if point not in range(1, len(points) + 1):
            raise InputError(f"there is no point {point}: they count from 1 to {len(points)}")
        return Schedule(
            self.instance, points[point - 1]["sequence"], points[point - 1].get("queues")
        )

    def _repr_html_(self) -> str:
        facts = [("Algorithm", f"{self.algorithm}, seed {self.seed}, {self.cpu_s:.2f} CPU s")]
        if self.best_known is not None:
            deviation = "" if self.rpd is None else f" (deviation {self.rpd:+.3f}%)"
            facts.append(("Best known", f"{self.best_known}{deviation}"))
        return as_html(Handout(self.schedule(), self.objective, standing(self)), facts)


def standing(result: Result) -> str:
    """How far from the optimum a result may be."""
    if result.optimal:
        return "the exact front" if result.front else "proven optimal"
    instance, objective = result.instance, result.objective
    bound = round(result.lower_bound * instance.value_scale(objective))
    text = f"lower bound {instance.format_value(bound, objective)}"
    if result.value and not objective.needs_due_dates:
        text += f", gap {100 * (result.value - result.lower_bound) / result.value:.2f}%"
    return f"interrupted, best so far; {text}" if result.interrupted else text
