"""Our best solver: beam searches build good sequences, and local search improves them."""

from dataclasses import dataclass

from dabo_dist.algorithms.auto import other_shops
from dabo_dist.algorithms.auto.criticality import Criticality
from dabo_dist.algorithms.auto.flowtime import seed_flowtime
from dabo_dist.algorithms.auto.makespan import seed_makespan
from dabo_dist.algorithms.auto.population import Population
from dabo_dist.algorithms.beam import passes
from dabo_dist.engine.context import Context
from dabo_dist.engine.parameters import parameter, require

REVISION = 1


@dataclass(frozen=True)
class Parameters:
    memory_mb: int = parameter(1024, "The most memory that its beams may use, in megabytes.")

    def __post_init__(self) -> None:
        require(self.memory_mb >= 1, "memory_mb must be at least 1")


def search(context: Context, parameters: Parameters) -> None:
    context.count_work_as_iterations()
    beam = passes.Passes(context, parameters.memory_mb, merging=True)
    if not context.shop.kind.plain:
        return other_shops.search_other_shops(context, beam)
    population = Population(context, beam)
    (seed_flowtime if context.shop.kind.summed else seed_makespan)(context, beam, population)
    while True:
        population.walk_on(10**8)


def warm_up(context: Context) -> None:
    passes.narrowest_pass(context)
    if not context.shop.kind.plain:
        return other_shops.warm_up(context)
    Criticality(context).learn()
    Population(context, passes.Passes(context, 1, merging=True)).admit(1)
