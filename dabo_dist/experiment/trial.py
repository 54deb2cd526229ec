"""Tries each of the user's algorithms of a sweep once, on this machine, and stores nothing."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import polars as pl

from dabo_dist.engine.budget import grace_s
from dabo_dist.engine.outcome import Outcome
from dabo_dist.experiment.design.runs import Design
from dabo_dist.experiment.execution.task import Failure, Task
from dabo_dist.experiment.execution.worker import execute
from dabo_dist.runner.registry import resolve_algorithm

LONGEST_TRIAL_S = 5.0


@dataclass(frozen=True)
class Trial:
    run: dict[str, Any]  # a row of the design
    task: Task
    result: Outcome | Failure

    @property
    def complaints(self) -> list[str]:
        """Why the sweep would fail this run or warn of it."""
        result, limit = self.result, self.task.seconds
        if isinstance(result, Failure):
            return [f"It failed: {result.cause}", *result.warnings]
        if limit and result.cpu_s > limit + grace_s(limit):
            lost = ", and its best order came too late" if result.late_value is not None else ""
            return [f"It took {result.cpu_s:.3g} s of {limit:g} s{lost}.", *result.warnings]
        return list(result.warnings)

    def neh_value(self) -> int | None:
        """To compare with: an algorithm that misreads the shop does far worse."""
        result = execute(replace(self.task, algorithm=resolve_algorithm("neh")))
        return result.value if isinstance(result, Outcome) else None


def trials(design: Design) -> Iterator[Trial]:
    """A run for each code and objective. Of a grid it takes the first point."""
    own = [
        label
        for label, each in design.contenders.items()
        if each.algorithm and not each.algorithm.built_in
    ]
    # A square table could be read the wrong way round without a fault.
    jobs, machines = pl.col("jobs"), pl.col("machines")
    runs = (
        design.runs()
        .filter(pl.col("algorithm").is_in(own))
        .sort(jobs == machines, jobs * machines, maintain_order=True)
        .unique(["algorithm_digest", "objective"], keep="first", maintain_order=True)
    )
    for run in runs.iter_rows(named=True):
        task = design.task(run)
        task = replace(task, seconds=task.seconds and min(task.seconds, LONGEST_TRIAL_S))
        yield Trial(run, task, execute(task))
