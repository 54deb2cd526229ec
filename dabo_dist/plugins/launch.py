"""Runs an algorithm under a budget, and checks what it returns."""

import contextlib
import gc
import threading
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from importlib import import_module

from dabo_dist.engine.bounds import lower_bound
from dabo_dist.engine.budget import Budget
from dabo_dist.engine.context import Context, StopSearch, Team
from dabo_dist.engine.outcome import Outcome, Progress
from dabo_dist.errors import SolverError
from dabo_dist.kernels.shop import build_for, sample_problem
from dabo_dist.plugins.registry import Algorithm, built_in_module
from dabo_dist.plugins.user_files import loaded
from dabo_dist.problem import Problem, evaluate

_PROGRESS_INTERVAL_S = 0.05
_warm: set[tuple[object, ...]] = set()


def _search(algorithm: Algorithm, context: Context) -> None:
    if algorithm.source is not None:
        from dabo_dist.plugins.run import run_plugin

        with loaded(algorithm.name, algorithm.source, algorithm.helpers, algorithm.path) as search:
            run_plugin(context, search, algorithm.params)
    elif context.shop.jobs == 1:
        context.keep([0], evaluate(context.problem, [0]))
    else:
        module = built_in_module(algorithm.name)
        module.search(context, module.Parameters(**algorithm.params))


def compile_algorithm(algorithm: Algorithm, problem: Problem) -> None:
    """Compiles, or loads from the cache, all that a run on such a problem will call."""
    name = algorithm.name if algorithm.source is None else "run"
    build = build_for(problem)
    if (name, problem.objective, build) in _warm:
        return
    context = Context(sample_problem(problem), 0, Budget(iterations=2), Team(), build=build)
    module = import_module("dabo_dist.plugins.run") if name == "run" else built_in_module(name)
    if hasattr(module, "warm_up"):
        module.warm_up(context)
    else:
        module.search(context, module.Parameters())
    context.close()
    _warm.add((name, problem.objective, build))


@dataclass
class _Reporter:
    team: Team
    on_progress: Callable[[Progress], None]
    due: float = 0.0

    def __call__(self) -> None:
        values = [context.best[0] for context in self.team.members if context.best]
        if values and time.monotonic() >= self.due:
            self.due = time.monotonic() + _PROGRESS_INTERVAL_S
            slowest = min(self.team.members, key=lambda context: context.elapsed)
            fraction = slowest.progress
            self.on_progress(
                Progress(min(values), self.team.lower_bound, slowest.elapsed, fraction)
            )


def _in_threads(work: Callable[[int], None], team: Team, report: Callable[[], None] | None) -> None:
    """The calling thread only watches, so Ctrl-C and `report` stay with it."""
    from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait

    with ThreadPoolExecutor(team.size) as pool:
        try:
            pending = {pool.submit(work, rank) for rank in range(team.size)}
            while pending:
                done, pending = wait(pending, _PROGRESS_INTERVAL_S, FIRST_EXCEPTION)
                for future in done:
                    future.result()
                if report:
                    report()
        finally:
            team.stopped = True


@contextlib.contextmanager
def _without_collections(algorithm: Algorithm) -> Iterator[None]:
    """A full collection takes up to 0.1 s of the budget, and only a plug-in may need one."""
    pausing = gc.isenabled() and algorithm.source is None
    if pausing:
        gc.disable()
    try:
        yield
    finally:
        if pausing:
            gc.enable()


def run_algorithm(
    problem: Problem,
    algorithm: Algorithm,
    seed: int,
    budget: Budget,
    *,
    threads: int = 1,
    on_progress: Callable[[Progress], None] | None = None,
    keep_on_interrupt: bool = False,
) -> Outcome:
    compile_algorithm(algorithm, problem)
    started = time.perf_counter()
    team = Team(size=1 if algorithm.constructive else threads)
    report = _Reporter(team, on_progress) if on_progress else None
    bounded = threading.Event()

    def work(rank: int) -> None:
        context = Context(problem, seed, budget, team, rank, report if team.size == 1 else None)
        try:
            if rank == 0:
                team.lower_bound = lower_bound(problem)
                bounded.set()
            bounded.wait(1)
            with contextlib.suppress(StopSearch):
                _search(algorithm, context)
        finally:
            context.close()

    interrupted = False
    try:
        with _without_collections(algorithm):
            work(0) if team.size == 1 else _in_threads(work, team, report)
    except KeyboardInterrupt:
        if not keep_on_interrupt or not any(context.best for context in team.members):
            raise
        interrupted = True
    outcome = _outcome(team, time.perf_counter() - started, interrupted)
    _check(problem, algorithm, outcome)
    return outcome


def _outcome(team: Team, wall_s: float, interrupted: bool) -> Outcome:
    contexts, team.members = sorted(team.members, key=lambda context: context.rank), []
    found = [context.best for context in contexts if context.best]
    if not found:
        raise SolverError("the algorithm ended without offering a sequence")
    value, order = min(found, key=lambda best: best[0])
    trace: list[tuple[float, int]] = []
    for point in sorted(point for context in contexts for point in context.trace):
        if not trace or point[1] < trace[-1][1]:
            trace.append(point)
    return Outcome(
        order=tuple(order.tolist()),
        value=value,
        optimal=value <= team.lower_bound,
        lower_bound=team.lower_bound,
        cpu_s=sum(context.elapsed for context in contexts),
        wall_s=wall_s,
        time_to_best_s=trace[-1][0],
        evaluations=sum(int(context.shop.state["evaluations"]) for context in contexts),
        iterations=sum(int(context.shop.state["iterations"]) for context in contexts),
        trace=tuple(trace),
        interrupted=interrupted,
    )


def _check(problem: Problem, algorithm: Algorithm, outcome: Outcome) -> None:
    if sorted(outcome.order) != list(range(problem.jobs)):
        raise SolverError(f"{algorithm.name} gave an invalid sequence: not every job once")
    if (value := evaluate(problem, outcome.order)) != outcome.value:
        raise SolverError(f"{algorithm.name} claimed {outcome.value} for a sequence of {value}")
    if value < outcome.lower_bound:
        raise SolverError(f"{algorithm.name} found {value}, under its bound {outcome.lower_bound}")
