"""Our best: beams that learn from earlier sequences seed a population of iterated greedy walks."""

from dataclasses import dataclass

from dabo_dist.algorithms.auto.criticality import Criticality
from dabo_dist.algorithms.auto.flowtime import seed_flowtime
from dabo_dist.algorithms.auto.makespan import seed_makespan
from dabo_dist.algorithms.auto.population import Population
from dabo_dist.algorithms.beam import passes
from dabo_dist.engine.context import Context
from dabo_dist.engine.parameters import require

REVISION = 1


@dataclass(frozen=True)
class Parameters:
    memory_mb: int = 1024

    def __post_init__(self) -> None:
        require(self.memory_mb >= 1, "memory_mb must be at least 1")


def search(context: Context, parameters: Parameters) -> None:
    context.count_work_as_iterations()
    beam = passes.Passes(context, parameters.memory_mb, merging=True)
    population = Population(context, beam)
    (seed_flowtime if context.shop.flowtime else seed_makespan)(context, beam, population)
    while True:
        population.walk_on(10**8)


def warm_up(context: Context) -> None:
    passes.warm_up(context)
    Criticality(context).learn()
    Population(context, passes.Passes(context, 1, merging=True)).admit(1)
