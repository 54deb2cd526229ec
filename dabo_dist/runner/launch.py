"""Compiles an algorithm, and runs it in this process. Nothing here stops one that never ends."""

import gc
import random
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from functools import partial
from importlib import import_module
from typing import Any

import numpy as np

from dabo_dist.engine.bounds import lower_bound
from dabo_dist.engine.budget import Budget
from dabo_dist.engine.clock import Clock
from dabo_dist.engine.context import Context, Team
from dabo_dist.engine.findings import Findings
from dabo_dist.engine.outcome import Progress
from dabo_dist.engine.running import run_search
from dabo_dist.errors import SolverError
from dabo_dist.kernels.shops.kinds import build_for, sample_problem
from dabo_dist.plugins import user_files
from dabo_dist.plugins.user_files import Search
from dabo_dist.problem import Problem
from dabo_dist.runner.registry import Algorithm, built_in_module

_warm: set[tuple[object, ...]] = set()


def compile_algorithm(algorithm: Algorithm, problem: Problem) -> None:
    """Compiles, or loads from the cache, all of our code that a run on such a problem will call."""
    module = built_in_module(algorithm.name) if algorithm.built_in else None
    if module and problem.second:
        if _pairs().needs_search_alone(algorithm.name, problem):
            for objective in problem.goal.objectives:
                compile_algorithm(algorithm, problem.alone(objective))
        _pairs().compile_form(algorithm.name, problem)
        return
    if module and hasattr(module, "compile_own_search") and module.compile_own_search(problem):
        return  # It has kernels of its own for such a shop, and needs none of the others.
    key = algorithm.name if algorithm.built_in else None, problem.objective, build_for(problem)
    if key not in _warm:
        rehearse(algorithm, problem)
        _warm.add(key)


def _pairs() -> Any:
    """Imported late, as few runs need it."""
    return import_module("dabo_dist.algorithms.pairs")


def rehearse(algorithm: Algorithm, problem: Problem) -> None:
    """Goes through our part of a run on a tiny problem of the same kind."""
    name, sample = algorithm.name, sample_problem(problem)
    module = built_in_module(name) if algorithm.built_in else import_module("dabo_dist.plugins.run")
    context = Context(sample, 0, Budget(iterations=2), Team(), build=build_for(problem))
    lower_bound(sample)
    if hasattr(module, "warm_up"):
        module.warm_up(context)
    else:
        module.search(context, module.Parameters())
    context.close()


def run_built_in(
    problem: Problem,
    algorithm: Algorithm,
    seed: int,
    budget: Budget,
    threads: int = 1,
    on_progress: Callable[[Progress], None] | None = None,
    keep_on_interrupt: bool = False,
) -> Findings:
    compile_algorithm(algorithm, problem)
    module = built_in_module(algorithm.name)
    parameters = module.Parameters(**algorithm.params)

    def search(context: Context) -> None:
        if problem.jobs == 1:
            context.offer([0])
            context.findings.exact = True
        elif context.problem.second:
            _pairs().search(context, algorithm.name, search, parameters)
        else:
            module.search(context, parameters)

    team = Team(1 if algorithm.constructive else threads)
    with _without_collections():
        return run_search(search, problem, seed, budget, team, on_progress, keep_on_interrupt)


@contextmanager
def _without_collections() -> Iterator[None]:
    """A full collection takes up to 0.1 s of the budget, and no built-in algorithm needs one."""
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if enabled:
            gc.enable()


def _seed_global_generators(seed: int) -> None:
    random.seed(seed)
    np.random.seed(seed if seed < 2**32 else divmod(seed, 2**32))


def load_users_search(algorithm: Algorithm, seed: int) -> AbstractContextManager[Search]:
    _seed_global_generators(seed)  # The top level of a file may draw from them too.
    if algorithm.function:
        return algorithm.function.loaded()
    source = algorithm.source or ""
    return user_files.loaded(algorithm.name, source, algorithm.helpers, algorithm.path)


def run_users_search(
    function: Search,
    problem: Problem,
    algorithm: Algorithm,
    seed: int,
    budget: Budget,
    threads: int,
    clock: Clock,
    on_record: Callable[[Context], None] | None = None,
    on_progress: Callable[[Progress], None] | None = None,
    keep_on_interrupt: bool = False,
) -> Findings:
    """The clock counts the whole process, so each thread is charged an equal share of it."""
    team = Team(threads, lambda: clock() / threads, on_record)
    search = partial(_search, partial(function, **algorithm.params), clock)
    _seed_global_generators(seed)
    with clock.running():
        findings = run_search(search, problem, seed, budget, team, on_progress, keep_on_interrupt)
    findings.wall_s -= clock.paused_wall_s
    return findings


def _search(function: Search, clock: Clock, context: Context) -> None:
    from dabo_dist.plugins.run import Run, returned_order
    from dabo_dist.plugins.scoring import seed_compiled_generators

    with clock.paused():
        run = Run(context)
        entropy = np.random.SeedSequence([context.seed, context.rank])
        seed_compiled_generators(int(entropy.generate_state(1)[0]))
    try:
        returned = function(run)
    except SystemExit as error:
        raise SolverError(f"the algorithm called exit({error.code!r})") from None
    if returned is not None:
        run.offer(returned_order(returned))
