"""`solve`: one instance, one algorithm."""

from collections.abc import Callable, Mapping
from os import PathLike
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from dabo_dist.engine.outcome import Progress
    from dabo_dist.engine.result import Result

MAX_THREADS = 256


def solve(
    instance: Any,
    *,
    objective: str = "makespan",
    algorithm: str | PathLike[str] | Callable[..., Any] = "auto",
    seed: int = 1,
    time_limit: float | None = None,
    iterations: int | None = None,
    time_factor: float | None = None,
    params: Mapping[str, object] | None = None,
    threads: int = 1,
    on_progress: Callable[["Progress"], None] | None = None,
    keep_on_interrupt: bool = False,
) -> "Result":
    """Finds a good job order for an `Instance`, or for a list, array or frame with a row a job.

    The budget is `time_limit` CPU seconds for each thread, or `time_factor` seconds for each job
    and machine, or `iterations`, or else 2 to 10 seconds by size. A result that came after the time
    limit is returned with a warning. With `keep_on_interrupt`, Ctrl-C returns the best so far.
    """
    # The package imports this module at once, so whatever is heavy loads here.
    from dabo_dist.benchmarks import best_known
    from dabo_dist.engine.budget import Budget, whole_number
    from dabo_dist.engine.result import Result
    from dabo_dist.problem import Instance, Objective
    from dabo_dist.runner.registry import resolve_algorithm
    from dabo_dist.runner.solving import run_for_solve

    if not isinstance(instance, Instance):
        instance = Instance(instance)
    goal = Objective.parse(objective)
    problem = instance.problem(goal)
    budget = Budget.chosen(problem, time_limit, iterations, time_factor)
    seed = whole_number("the seed", seed, 0)
    threads = whole_number("the number of threads", threads, 1, MAX_THREADS)
    chosen = resolve_algorithm(algorithm, params)

    outcome = run_for_solve(
        instance, problem, chosen, seed, budget, threads, on_progress, keep_on_interrupt
    )
    known = best_known(instance, goal)
    return Result(
        instance=instance,
        objective=goal,
        algorithm=chosen.name,
        params=chosen.params,
        seed=seed,
        value=instance.in_units(outcome.value, goal),
        sequence=tuple(job + 1 for job in outcome.order),
        optimal=outcome.optimal,
        lower_bound=instance.in_units(outcome.lower_bound, goal),
        best_known=known.value if known else None,
        cpu_s=outcome.cpu_s,
        wall_s=outcome.wall_s,
        time_to_best_s=outcome.time_to_best_s,
        evaluations=outcome.evaluations,
        trace=tuple((seconds, instance.in_units(ticks, goal)) for seconds, ticks in outcome.trace),
        interrupted=outcome.interrupted,
    )
