"""`solve`: one instance, one algorithm, in this process."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from os import PathLike, fspath
from typing import Any

from dabo_dist.algorithms.budget import Budget, whole_number
from dabo_dist.algorithms.outcome import Progress
from dabo_dist.algorithms.registry import resolve_algorithm
from dabo_dist.benchmarks import best_known
from dabo_dist.problem import Instance, Objective, Schedule

MAX_THREADS = 256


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


def solve(
    instance: Any,
    *,
    objective: str = "makespan",
    algorithm: str | PathLike[str] = "auto",
    seed: int = 1,
    time_limit: float | None = None,
    iterations: int | None = None,
    params: Mapping[str, object] | None = None,
    threads: int = 1,
    on_progress: Callable[[Progress], None] | None = None,
    keep_on_interrupt: bool = False,
) -> Result:
    """Finds a good job order for an `Instance`, or for a list, array or frame with a row a job.

    The budget is `time_limit` CPU seconds for each thread, or `iterations`, or else 2 to 10 seconds
    by size. With `keep_on_interrupt`, Ctrl-C returns the best so far instead of raising.
    """
    if not isinstance(instance, Instance):
        instance = Instance(instance)
    goal = Objective.parse(objective)
    if time_limit is None and iterations is None:
        budget = Budget.default(instance.jobs, instance.machines)
    else:
        budget = Budget(time_limit, iterations)
    seed = whole_number("the seed", seed, 0)
    threads = whole_number("the number of threads", threads, 1, MAX_THREADS)
    chosen = resolve_algorithm(fspath(algorithm), params)

    from dabo_dist.algorithms.runner import run_algorithm

    outcome = run_algorithm(
        instance.times,
        chosen,
        goal,
        seed,
        budget,
        threads=threads,
        on_progress=on_progress,
        keep_on_interrupt=keep_on_interrupt,
    )
    known = best_known(instance, goal)
    return Result(
        instance=instance,
        objective=goal,
        algorithm=chosen.name,
        params=chosen.params,
        seed=seed,
        value=instance.in_units(outcome.value),
        sequence=tuple(job + 1 for job in outcome.order),
        optimal=outcome.optimal,
        lower_bound=instance.in_units(outcome.lower_bound),
        best_known=known.value if known else None,
        cpu_s=outcome.cpu_s,
        wall_s=outcome.wall_s,
        time_to_best_s=outcome.time_to_best_s,
        evaluations=outcome.evaluations,
        trace=tuple((seconds, instance.in_units(ticks)) for seconds, ticks in outcome.trace),
        interrupted=outcome.interrupted,
    )
