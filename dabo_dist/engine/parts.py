"""A search for one objective, as a part of a run that has two."""

from collections.abc import Callable
from contextlib import suppress

from dabo_dist.engine.budget import Budget
from dabo_dist.engine.context import Context, StopSearch, Team
from dabo_dist.engine.running import run_search
from dabo_dist.problem import Answer, Objective

Search = Callable[[Context], None]

_REPORTS = 5  # of its best answer while it runs. Scoring one under both objectives takes time.


def search_alone(context: Context, search: Search, objective: Objective, share: float) -> int:
    """Spends that share of the budget, and offers what it finds. Returns the bound that it has."""
    seconds, iterations = context.budget.seconds, context.budget.iterations
    budget = Budget(seconds and share * seconds, iterations and max(1, int(share * iterations)))
    reported: dict[int, Answer] = {}

    def report(best: Answer | None, stage: int) -> None:
        if best and stage not in reported:
            reported[stage] = context.offer(best.order, best.queues)

    def on_record(part: Context) -> None:
        if not part.findings.unfinished:
            report(part.findings.best, int(part.progress * _REPORTS))
        with suppress(StopSearch):  # The part ends by its own budget, unless all threads must.
            context.poll()
        team.stopped |= context.team.stopped

    team = Team(1, context.team.clock, on_record)
    seed = context.seed + (context.rank << 64)
    found = run_search(search, context.problem.alone(objective), seed, budget, team, None, True)
    report(found.best, -1)
    context.shop.state["evaluations"] += found.evaluations
    if objective == context.problem.objective:
        context.findings.unfinished = found.unfinished
        context.team.lower_bound = max(context.team.lower_bound, found.lower_bound)
    if found.interrupted:
        raise KeyboardInterrupt
    return found.lower_bound
