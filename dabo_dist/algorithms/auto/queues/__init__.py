"""`auto` for parallel machines and lines, where its answers give each machine's queue."""

from collections.abc import Hashable

from dabo_dist.algorithms.auto.queues.lines import LineSearch
from dabo_dist.algorithms.auto.queues.search import QueueSearch, gains_from_a_beam
from dabo_dist.algorithms.auto.queues.steps import StepSearch
from dabo_dist.algorithms.beam.passes import narrowest_pass
from dabo_dist.engine.budget import Budget
from dabo_dist.engine.context import Context, Team
from dabo_dist.kernels.shops.kinds import build_for, sample_problem
from dabo_dist.kernels.simd.jit import WIDTH
from dabo_dist.problem import Objective, Problem

_compiled: set[Hashable] = set()


def search_for(problem: Problem) -> type[QueueSearch] | None:
    """None leaves the shop to the general search over orders."""
    if not problem.has_queues or problem.jobs == 1 or WIDTH == 1:
        return None
    return next((search for search in (LineSearch, StepSearch) if search.suits(problem)), None)


def compile_own_search(problem: Problem) -> bool:
    """Compiles the search for that shop's queues, and says whether there is one."""
    search = search_for(problem)
    if search is None:
        return False
    key = search, search.build(problem), build_for(problem), gains_from_a_beam(problem)
    if key not in _compiled:
        budget, build = Budget(iterations=2), build_for(problem)
        context = Context(sample_problem(problem), 0, budget, Team(), build=build)
        search(problem, context.shop.state).warm_up()
        if gains_from_a_beam(problem):
            narrowest_pass(context)
        context.close()
        _compiled.add(key)
    return True


def compile_last_half(context: Context) -> None:
    """For a second core. Its sample is too small to say whether a sum will need a beam."""
    sample = context.problem
    if search_for(sample) is StepSearch:
        StepSearch(sample, context.shop.state).warm_up_queues()
    if gains_from_a_beam(sample) or sample.objective != Objective.MAKESPAN:
        narrowest_pass(context)
