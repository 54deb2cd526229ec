"""Our best solver: beam searches build good sequences, and local search improves them."""

from dataclasses import dataclass

from dabo_dist.algorithms import neh
from dabo_dist.algorithms.auto import other_shops, replicas
from dabo_dist.algorithms.auto.booked import search_booked
from dabo_dist.algorithms.auto.criticality import Criticality
from dabo_dist.algorithms.auto.flowtime import search_flowtime
from dabo_dist.algorithms.auto.lookahead import LookaheadBeams
from dabo_dist.algorithms.auto.makespan import search_makespan
from dabo_dist.algorithms.auto.population import Population
from dabo_dist.algorithms.auto.queues import compile_last_half, compile_own_search, search_for
from dabo_dist.algorithms.beam import passes
from dabo_dist.engine.context import FIRST_SEQUENCE_GRACE_S, WORK_PER_SECOND, Context
from dabo_dist.engine.parameters import parameter, require

__all__ = ["REVISION", "Parameters", "compile_own_search", "search"]

REVISION = 2

_NEH_SHARE = 0.005  # of the budget, which is as good as free


@dataclass(frozen=True)
class Parameters:
    memory_mb: int = parameter(1024, "The most memory that its beams may use, in megabytes.")

    def __post_init__(self) -> None:
        require(self.memory_mb >= 1, "memory_mb must be at least 1")


def _starts_with_neh(context: Context) -> bool:
    """A first beam is quicker than NEH, and better unless there are very many machines or one."""
    shop, needed = context.shop, neh.work_needed(context.shop)
    if needed <= max(FIRST_SEQUENCE_GRACE_S * WORK_PER_SECOND, _NEH_SHARE * context.whole_work):
        return True
    many = shop.jobs <= (8 if shop.kind.summed and shop.machines >= 100 else 2) * shop.machines
    return (many or shop.machines == 1) and needed <= 1.5 * context.whole_work


def search(context: Context, parameters: Parameters) -> None:
    context.count_work_as_iterations()
    if own := search_for(context.problem):
        return own(context.problem, context.shop.state).run(context, parameters.memory_mb)
    beam = passes.Passes(context, parameters.memory_mb, merging=True)
    if _starts_with_neh(context):
        neh.construct(context)
    if context.shop.kind.booked:
        return search_booked(context, beam)
    if not context.shop.kind.plain:
        return other_shops.search_other_shops(context, beam)
    (search_flowtime if context.shop.kind.summed else search_makespan)(context, beam)


def warm_up(context: Context) -> None:
    kind = context.shop.kind
    passes.narrowest_pass(context)
    if kind.plain:
        beam, critical = passes.Passes(context, 1, merging=True), Criticality(context)
        critical.learn()
        if not kind.summed:
            LookaheadBeams(context, beam, critical).first()
    elif not kind.booked:
        other_shops.warm_up(context)
    _warm_up_moves(context)


def warm_up_last_half(context: Context) -> None:
    """A second core can compile this meanwhile."""
    (compile_last_half if search_for(context.problem) else _warm_up_moves)(context)


def _warm_up_moves(context: Context) -> None:
    neh.construct(context)
    if context.shop.kind.booked:
        replicas.warm_up(context)
    else:
        Population(context).admit(1)
