"""How `solve` runs an algorithm: a built-in one in this process, and a user's in another."""

import os
import time
import warnings
from collections.abc import Callable

from dabo_dist.engine.budget import Budget, default_hang_timeout
from dabo_dist.engine.findings import Findings
from dabo_dist.engine.outcome import Outcome, Progress
from dabo_dist.engine.reported import whole_outcome
from dabo_dist.errors import SolverError
from dabo_dist.problem import Instance, Problem
from dabo_dist.problem.remainder import remainder
from dabo_dist.runner.faults import Fault
from dabo_dist.runner.registry import Algorithm
from dabo_dist.runner.solver_process.messages import Ending, Request

_LEAST_WAIT_FOR_A_SEQUENCE_S = 10.0


def run_for_solve(
    instance: Instance,
    problem: Problem,
    algorithm: Algorithm,
    seed: int,
    budget: Budget,
    threads: int,
    on_progress: Callable[[Progress], None] | None,
    keep_on_interrupt: bool,
) -> Outcome:
    """The best sequence, with a warning if it came late or unfinished, or was stopped."""
    if budget.seconds:
        hang_timeout = max(_LEAST_WAIT_FOR_A_SEQUENCE_S, budget.seconds)
    else:
        hang_timeout = default_hang_timeout(problem)
    rest = remainder(problem)
    request = Request(rest, algorithm, seed, budget, hang_timeout, threads, interactive=True)
    if algorithm.built_in or os.environ.get("DABO_IN_PROCESS") == "1" or not hasattr(os, "fork"):
        ending = Ending(_run_here(request, on_progress, keep_on_interrupt))
    else:
        from dabo_dist.runner.solver_process.client import run_in_solver_process

        ending = run_in_solver_process(request, on_progress, keep_on_interrupt)
    if ending.fault == Fault.SOLVER:
        raise ending.exception()
    if ending.cause and ending.findings.best is None:
        raise SolverError(
            f"{algorithm.name} offered no sequence and was stopped: {ending.cause}. "
            "If it needs longer, give it a longer time limit."
        )
    outcome = ending.findings.outcome()
    texts = [f"{algorithm.name}: {text}" for text in outcome.warnings]
    for text in filter(None, [_overrun(instance, request, ending), *texts]):
        warnings.warn(text, RuntimeWarning, stacklevel=3)
    return whole_outcome(problem, outcome)


def _run_here(
    request: Request, on_progress: Callable[[Progress], None] | None, keep_on_interrupt: bool
) -> Findings:
    from dabo_dist.engine.clock import Clock
    from dabo_dist.runner import launch, second_core

    problem, algorithm = request.problem, request.algorithm
    run = problem, algorithm, request.seed, request.budget, request.threads
    if algorithm.built_in:
        with second_core.helping(algorithm.name, problem):
            launch.compile_algorithm(algorithm, problem)
        findings = launch.run_built_in(*run, on_progress, keep_on_interrupt)
    else:
        launch.compile_algorithm(algorithm, problem)
        with launch.load_users_search(algorithm, request.seed) as search:
            findings = launch.run_users_search(
                search, *run, Clock(time.process_time), None, on_progress, keep_on_interrupt
            )
    findings.check(problem, algorithm.name)
    return findings


def _overrun(instance: Instance, request: Request, ending: Ending) -> str | None:
    findings, name, limit = ending.findings, request.algorithm.name, request.budget.seconds
    used = findings.cpu_s / (1 if request.algorithm.constructive else request.threads)
    if ending.cause:
        text = f"{name} was stopped: {ending.cause}."
    elif findings.best and (used > findings.deadline_s or findings.late_value is not None):
        text = f"{name} took {used:.3g} s, over its time limit of {limit:g} s."
    else:
        return None
    if findings.late_value is None:
        return text
    text += f" This result came late, after {findings.trace[-1][0]:.3g} s; within the limit it had "
    if findings.timely is None:
        return text + "none."
    return text + f"{instance.format_value(findings.timely.value, request.problem.objective)}."
