"""Our best: beams that learn from earlier sequences seed a population of iterated greedy walks."""

from dataclasses import dataclass

from dabo_dist.algorithms import passes
from dabo_dist.algorithms.auto.criticality import Criticality
from dabo_dist.algorithms.auto.flowtime import seed_flowtime
from dabo_dist.algorithms.auto.makespan import seed_makespan
from dabo_dist.algorithms.auto.population import Population
from dabo_dist.algorithms.parameters import require
from dabo_dist.algorithms.search import Search


@dataclass(frozen=True)
class Parameters:
    memory_mb: int = 1024

    def __post_init__(self) -> None:
        require(self.memory_mb >= 1, "memory_mb must be at least 1")


def search(search: Search, parameters: Parameters) -> None:
    search.count_work_as_iterations()
    beam = passes.Passes(search, parameters.memory_mb, merging=True)
    population = Population(search, beam)
    (seed_flowtime if search.shop.flowtime else seed_makespan)(search, beam, population)
    while True:
        population.walk_on(10**8)


def warm_up(search: Search) -> None:
    passes.warm_up(search)
    Criticality(search).learn()
    Population(search, passes.Passes(search, 1, merging=True)).admit(1)
