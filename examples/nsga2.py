"""pymoo's NSGA-II as an algorithm, for a pair such as `--objective makespan+flowtime`.

It needs `pip install pymoo` on every node.
"""

import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.config import Config
from pymoo.core.crossover import Crossover
from pymoo.core.duplicate import DuplicateElimination
from pymoo.core.mutation import Mutation
from pymoo.core.problem import Problem
from pymoo.core.termination import NoTermination

from dabo_dist import Run

Config.warnings["not_compiled"] = False


class FlowShop(Problem):
    """Scores a whole generation in one call, which also offers it."""

    def __init__(self, run: Run) -> None:
        super().__init__(n_var=run.jobs, n_obj=len(run.objectives), vtype=int)
        self.run = run

    def _evaluate(self, orders, out, *_, **__):
        out["F"] = self.run.evaluate_objectives(orders).astype(float)


class TwoPointCrossover(Crossover):
    """The jobs between two cuts take the order that they have in the other parent."""

    def __init__(self, rate: float) -> None:
        super().__init__(n_parents=2, n_offsprings=2, prob=rate)

    def _do(self, problem, parents, *_, **__):
        jobs = problem.n_var
        own, other = parents.reshape(-1, jobs), parents[::-1].reshape(-1, jobs)
        low, high = np.sort(problem.run.rng.integers(jobs + 1, size=(2, len(own), 1)), axis=0)
        between = (low <= np.arange(jobs)) & (np.arange(jobs) < high)
        moves = np.empty_like(between)
        np.put_along_axis(moves, own, between, axis=1)
        children = own.copy()
        children[between] = other[np.take_along_axis(moves, other, axis=1)]
        return children.reshape(parents.shape)


class InsertionMutation(Mutation):
    """Moves one job to another place."""

    def _do(self, problem, orders, *_, **__):
        count, jobs = orders.shape
        places = np.tile(np.arange(jobs, dtype=float), (count, 1))
        moved, gap = problem.run.rng.integers([jobs, jobs + 1], size=(count, 2)).T
        places[np.arange(count), moved] = gap - 0.5
        return np.take_along_axis(orders, places.argsort(axis=1), axis=1)


class SameOrder(DuplicateElimination):
    """By hashing, where pymoo's default takes the distance between every two orders."""

    def _do(self, population, others, is_duplicate):
        seen = {each.X.tobytes() for each in (() if others is None else others)}
        for place, each in enumerate(population):
            is_duplicate[place] = (key := each.X.tobytes()) in seen
            seen.add(key)
        return is_duplicate


def neh(run: Run, objective: str) -> list[int]:
    """Long jobs go in first for the makespan, and short ones for the other objectives."""
    lengths = run.times.sum(axis=1)
    order: list[int] = []
    for job in np.argsort(-lengths if objective == "makespan" else lengths, kind="stable").tolist():
        order.insert(run.best_insertion(order, job, objective)[0], job)
    run.offer(order)
    return order


def search(run: Run, population: int = 100, crossover: float = 0.9, mutation: float = 1.0) -> None:
    """Starts from each objective's NEH order and random ones. An iteration is a generation."""
    run.offer(range(run.jobs))  # An answer at once, however short the budget.
    first = [neh(run, objective) for objective in run.objectives]
    others = [run.rng.permutation(run.jobs) for _ in range(population - len(first))]
    nsga2 = NSGA2(
        pop_size=population,
        sampling=np.array([*first, *others]),
        crossover=TwoPointCrossover(crossover),
        mutation=InsertionMutation(prob=mutation),
        eliminate_duplicates=SameOrder(),
    )
    nsga2.setup(FlowShop(run), termination=NoTermination(), seed=int(run.rng.integers(2**31)))
    while run.next_iteration() and nsga2.has_next():
        nsga2.next()
