"""How far a run's result lies above that of the defaults on the same instance."""

from collections.abc import Mapping, Sequence
from statistics import fmean
from typing import Any

from dabo_dist.analysis.fronts import hypervolume_gaps
from dabo_dist.problem import Goal

Result = Any
"""A run's value, or under a pair of objectives its front: a list of pairs."""

RESULT_COLUMNS = ["run_id", "value", "front"]


def result_of(run: Mapping[str, Any]) -> Result | None:
    """None if the run failed."""
    return [point["values"] for point in run["front"]] if run["front"] else run["value"]


class Measure:
    """`baseline` has the defaults' result on each instance."""

    def __init__(self, goal: Goal, baseline: Sequence[Result]) -> None:
        self._goal, self.baseline = goal, baseline

    def scores(self, instance: int, results: Sequence[Result]) -> list[float]:
        """Of all `results` on the instance with that index. The defaults' score is 0.

        A value's is a percentage. A front's is its hypervolume gap less that of the defaults, so
        it depends on the other fronts.
        """
        base = self.baseline[instance]
        if self._goal.is_front:
            gaps = hypervolume_gaps([base, *results])
            return [float(gap - gaps[0]) for gap in gaps[1:]]
        # A tardiness may be near 0, so there the mean counts as 100%.
        whole = fmean(self.baseline) if self._goal.first.needs_due_dates else base
        return [100 * (value - base) / (whole or 1) for value in results]
