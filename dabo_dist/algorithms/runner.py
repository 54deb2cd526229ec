"""Runs an algorithm under a budget, and checks what it returns."""

import contextlib
import gc
import threading
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from dabo_dist.algorithms.bounds import lower_bound
from dabo_dist.algorithms.budget import Budget
from dabo_dist.algorithms.outcome import Outcome, Progress
from dabo_dist.algorithms.plugins import load_search
from dabo_dist.algorithms.registry import Algorithm, built_in_module
from dabo_dist.algorithms.search import Finished, Search, Team
from dabo_dist.errors import SolverError
from dabo_dist.kernels.jit import compilation_lock
from dabo_dist.kernels.shop import element_types
from dabo_dist.problem import Objective, evaluate

_PROGRESS_INTERVAL_S = 0.05
_warm: set[tuple[object, ...]] = set()


def _search(algorithm: Algorithm, search: Search) -> None:
    if algorithm.source is not None:
        from dabo_dist.algorithms.run import run_plugin

        run_plugin(search, load_search(algorithm.name, algorithm.source), algorithm.params)
    elif search.shop.jobs == 1:
        search.keep([0], int(search.times.sum()))
    else:
        module = built_in_module(algorithm.name)
        module.search(search, module.Parameters(**algorithm.params))


def warm_up(algorithm: Algorithm, times: NDArray[np.int64], objective: Objective) -> None:
    """Compiles, or loads from the cache, all that a run on such times will call."""
    if algorithm.source is not None:
        load_search(algorithm.name, algorithm.source)
    name = algorithm.name if algorithm.source is None else "run"
    types = element_types(times)
    if (name, objective, types) in _warm:
        return
    # A few short jobs, and one operation long enough to need the same element type.
    sample = np.arange(18, dtype=np.int64).reshape(6, 3) * 7 % 11
    sample[0, 0] = {np.uint16: 9, np.int32: 2**20}.get(types[0], 2**40)
    search = Search(sample, objective, 0, Budget(iterations=2), Team())
    module = built_in_module(name)
    with compilation_lock():
        if hasattr(module, "warm_up"):
            module.warm_up(search)
        else:
            module.search(search, module.Parameters())
    search.close()
    _warm.add((name, objective, types))


@dataclass
class _Reporter:
    team: Team
    on_progress: Callable[[Progress], None]
    due: float = 0.0

    def __call__(self) -> None:
        values = [search.best[0] for search in self.team.members if search.best]
        if values and time.monotonic() >= self.due:
            self.due = time.monotonic() + _PROGRESS_INTERVAL_S
            slowest = min(self.team.members, key=lambda search: search.elapsed)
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
    times: NDArray[np.int64],
    algorithm: Algorithm,
    objective: Objective,
    seed: int,
    budget: Budget,
    *,
    threads: int = 1,
    on_progress: Callable[[Progress], None] | None = None,
    keep_on_interrupt: bool = False,
) -> Outcome:
    objective = Objective.parse(objective)
    warm_up(algorithm, times, objective)
    started = time.perf_counter()
    team = Team(size=1 if algorithm.constructive else threads)
    report = _Reporter(team, on_progress) if on_progress else None
    bounded = threading.Event()

    def work(rank: int) -> None:
        search = Search(
            times, objective, seed, budget, team, rank, report if team.size == 1 else None
        )
        try:
            if rank == 0:
                team.lower_bound = lower_bound(times, objective)
                bounded.set()
            bounded.wait(1)
            with contextlib.suppress(Finished):
                _search(algorithm, search)
        finally:
            search.close()

    interrupted = False
    try:
        with _without_collections(algorithm):
            work(0) if team.size == 1 else _in_threads(work, team, report)
    except KeyboardInterrupt:
        if not keep_on_interrupt or not any(search.best for search in team.members):
            raise
        interrupted = True
    outcome = _outcome(team, time.perf_counter() - started, interrupted)
    _check(times, objective, algorithm, outcome)
    return outcome


def _outcome(team: Team, wall_s: float, interrupted: bool) -> Outcome:
    searches, team.members = sorted(team.members, key=lambda search: search.rank), []
    found = [search.best for search in searches if search.best]
    if not found:
        raise SolverError("the algorithm ended without offering a sequence")
    value, order = min(found, key=lambda best: best[0])
    trace: list[tuple[float, int]] = []
    for point in sorted(point for search in searches for point in search.trace):
        if not trace or point[1] < trace[-1][1]:
            trace.append(point)
    return Outcome(
        order=tuple(order.tolist()),
        value=value,
        optimal=value <= team.lower_bound,
        lower_bound=team.lower_bound,
        cpu_s=sum(search.elapsed for search in searches),
        wall_s=wall_s,
        time_to_best_s=trace[-1][0],
        evaluations=sum(int(search.shop.state["evaluations"]) for search in searches),
        iterations=sum(int(search.shop.state["iterations"]) for search in searches),
        trace=tuple(trace),
        interrupted=interrupted,
    )


def _check(
    times: NDArray[np.int64], objective: Objective, algorithm: Algorithm, outcome: Outcome
) -> None:
    if sorted(outcome.order) != list(range(len(times))):
        raise SolverError(f"{algorithm.name} gave an invalid sequence: not every job once")
    if (value := evaluate(times, outcome.order, objective)) != outcome.value:
        raise SolverError(f"{algorithm.name} claimed {outcome.value} for a sequence of {value}")
    if value < outcome.lower_bound:
        raise SolverError(f"{algorithm.name} found {value}, under its bound {outcome.lower_bound}")
