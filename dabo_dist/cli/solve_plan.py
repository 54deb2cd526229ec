"""The plan that `dabo solve` ends with, and the orders that it is compared with."""

from dataclasses import dataclass, replace

from dabo_dist.benchmarks import BestKnown, best_known
from dabo_dist.engine.result import Result, relative_deviation, standing
from dabo_dist.formats.reading import Reading
from dabo_dist.handout.facts import Handout
from dabo_dist.problem import Objective, Schedule


@dataclass(frozen=True)
class Plan:
    """`result` is None for an order that the user gave. Of a front, this is the first point."""

    schedule: Schedule
    objective: Objective
    result: Result | None = None
    neh: Schedule | None = None
    initial: Schedule | None = None
    first_on_time: Schedule | None = None  # from which the search went on to shorten the makespan
    interrupted: bool = False

    @property
    def ticks(self) -> int:
        return self.schedule.ticks(self.objective)

    @property
    def file_order(self) -> Schedule:
        """The jobs that must come first still do."""
        instance = self.schedule.instance
        order = dict.fromkeys([*instance.first, *range(instance.jobs)])
        return Schedule(instance, tuple(job + 1 for job in order))

    @property
    def record(self) -> BestKnown | None:
        return best_known(self.schedule.instance, self.objective)

    @property
    def rpd(self) -> float | None:
        record = self.record
        value = self.schedule.value(self.objective)
        return relative_deviation(value, record.value if record else None, self.objective)

    def handout(self, reading: Reading | None) -> Handout:
        if (result := self.result) is None:
            return Handout(self.schedule, self.objective, "your order", reading)
        # With two objectives, this speaks of the first alone.
        is_best = result.optimal or (bool(result.second) and result.value == result.lower_bound)
        quality = standing(replace(result, front=None, optimal=is_best))
        return Handout(self.schedule, self.objective, quality, reading, result.second)
