"""Runs a search in this process under a budget, and gathers what its threads found."""

import contextlib
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass

from dabo_dist.engine.bounds import lower_bound
from dabo_dist.engine.budget import Budget
from dabo_dist.engine.context import Context, StopSearch, Team
from dabo_dist.engine.findings import Findings
from dabo_dist.engine.outcome import PROGRESS_INTERVAL_S, Progress
from dabo_dist.engine.threads import in_threads
from dabo_dist.problem import Problem


@dataclass
class _Reporter:
    team: Team
    on_progress: Callable[[Progress], None]
    due: float = 0.0

    def __call__(self) -> None:
        values = [best.value for member in self.team.members if (best := member.findings.best)]
        if values and time.monotonic() >= self.due:
            self.due = time.monotonic() + PROGRESS_INTERVAL_S
            slowest = min(self.team.members, key=lambda context: context.elapsed)
            fraction = slowest.progress
            self.on_progress(
                Progress(min(values), self.team.lower_bound, slowest.elapsed, fraction)
            )


def run_search(
    search: Callable[[Context], None],
    problem: Problem,
    seed: int,
    budget: Budget,
    team: Team,
    on_progress: Callable[[Progress], None] | None = None,
    keep_on_interrupt: bool = False,
) -> Findings:
    started = time.perf_counter()
    report = _Reporter(team, on_progress) if on_progress else None
    bounded = threading.Event()

    def work(rank: int) -> None:
        context = Context(problem, seed, budget, team, rank, report if team.size == 1 else None)
        try:
            if rank == 0:
                team.lower_bound = lower_bound(problem)
                bounded.set()
            if problem.initial:
                context.keep(problem.initial, context.offer(problem.initial).value)
            bounded.wait(1)
            with contextlib.suppress(StopSearch):
                search(context)
        finally:
            context.close()

    interrupted = False
    try:
        work(0) if team.size == 1 else in_threads(work, team, report)
    except KeyboardInterrupt:
        if not keep_on_interrupt or not any(context.findings.best for context in team.members):
            raise
        interrupted = True
    contexts = sorted(team.members, key=lambda context: context.rank)
    findings = Findings.of_threads([context.findings for context in contexts])
    findings.lower_bound, findings.interrupted = team.lower_bound, interrupted
    findings.unfinished &= not problem.initial
    findings.cpu_s = sum(context.elapsed for context in contexts)
    findings.wall_s = time.perf_counter() - started
    findings.evaluations, findings.iterations = team.total("evaluations"), team.total("iterations")
    team.members = []  # Each context refers to the team: this frees their memory at once.
    return findings
