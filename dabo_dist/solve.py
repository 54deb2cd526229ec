"""`solve`: one instance, one algorithm."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from os import PathLike
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from dabo_dist.engine.outcome import Progress
    from dabo_dist.engine.result import Result
    from dabo_dist.problem import Schedule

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
    then: str | None = None,
    first: Iterable[str | int] | None = None,
    initial: "Iterable[str | int] | Schedule | None" = None,
) -> "Result":
    """Finds a good job order for an `Instance`, or for a list, array or frame with a row a job.

    The budget is `time_limit` CPU seconds for each thread, or `time_factor` seconds for each job
    and machine, or `iterations`, or else 2 to 10 seconds by size. A result that came after the time
    limit is returned with a warning. With `keep_on_interrupt`, Ctrl-C returns the best so far.

    An `objective` such as "makespan+flowtime" gives a front, and `then` is an objective for ties.
    The jobs of `first` lead the order, and the result is never worse than `initial`.
    Both take names, or numbers from 1; `initial` also takes a `Schedule`.
    """
    # The package imports this module at once, so whatever is heavy loads here.
    from dabo_dist.benchmarks import best_known
    from dabo_dist.engine.budget import Budget, whole_number
    from dabo_dist.engine.reported import no_worse_than, reported
    from dabo_dist.engine.result import Result
    from dabo_dist.problem import Goal, Instance, Schedule
    from dabo_dist.problem.job_lists import initial_order, leading_jobs
    from dabo_dist.runner.registry import resolve_algorithm
    from dabo_dist.runner.solving import run_for_solve

    if not isinstance(instance, Instance):
        instance = Instance(instance)
    if first is not None:
        instance = instance.changed(first=leading_jobs(instance, first))
    problem = instance.problem(Goal.parse(objective, then))
    if initial is not None:
        problem = replace(problem, initial=initial_order(instance, initial))
    budget = Budget.chosen(problem, time_limit, iterations, time_factor)
    seed = whole_number("the seed", seed, 0)
    threads = whole_number("the number of threads", threads, 1, MAX_THREADS)
    chosen = resolve_algorithm(algorithm, params)

    outcome = run_for_solve(
        instance, problem, chosen, seed, budget, threads, on_progress, keep_on_interrupt
    )
    if isinstance(initial, Schedule):
        outcome = no_worse_than(initial, problem, outcome)
    goal = problem.objective
    known = best_known(instance, goal)
    found = reported(instance, problem, outcome)
    return Result(
        instance=instance,
        objective=goal,
        second=problem.second,
        algorithm=chosen.name,
        params=chosen.params,
        seed=seed,
        best_known=known.value if known else None,
        trace=tuple((seconds, instance.in_units(ticks, goal)) for seconds, ticks in outcome.trace),
        interrupted=outcome.interrupted,
        **found | {"sequence": tuple(found["sequence"])},
    )
