"""Discrete Artificial Butterfly Optimization (Qi, Yuan, Han and Liu 2020)."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from dabo_dist.algorithms.paper.annealing import AnnealingParameters
from dabo_dist.engine.context import Context
from dabo_dist.engine.parameters import check_memory, parameter, require
from dabo_dist.kernels.batch import evaluate_all
from dabo_dist.kernels.control import copy, next_iteration, offer
from dabo_dist.kernels.moves.insertion import first_improvement
from dabo_dist.kernels.moves.permutations import crossover, smallest_position_value, sort_indexes
from dabo_dist.kernels.moves.trials import Cooling, local_search
from dabo_dist.kernels.random import below, other_than, two_positions, uniform
from dabo_dist.kernels.sequence import current_value, set_sequence, swap_jobs
from dabo_dist.kernels.shop import JOB, Shop
from dabo_dist.kernels.simd.buffer import Buffer
from dabo_dist.kernels.simd.jit import WIDTH, inline, inner, kernel

REVISION = 2


@dataclass(frozen=True)
class Parameters(AnnealingParameters):
    searched: str = parameter(
        "child",
        "What a sunspot's local searches start from: the crossover's child, which then competes "
        "with its parent, or the survivor of those two.",
    )
    keep_ties: bool = parameter(True, "Whether a sunspot gives way to a child of equal value.")
    population: int = parameter(0, "The number of butterflies; 0 is 10 for each machine.")
    sunspot_start: float = parameter(0.9, "The share of butterflies that are sunspots at first.")
    sunspot_end: float = parameter(0.2, "Their share when the budget is spent.")
    min_sunspots: int = parameter(2, "The least number of sunspots.")
    crossover_segment: str = parameter(
        "partner", "Whose jobs stay in place between the crossover's cuts: partner or parent."
    )
    insert_last: bool = parameter(True, "Whether Algorithm 2 also moves jobs to the last position.")
    greedy_free_flight: bool = parameter(
        False, "Whether a canopy butterfly keeps its random swap only if that gains."
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        require(self.population == 0 or self.population >= 2, "population must be at least 2")
        require(self.searched in ("child", "survivor"), "searched must be child or survivor")
        require(self.min_sunspots >= 2, "min_sunspots must be at least 2")
        require(
            0 <= self.sunspot_start <= 1 and 0 <= self.sunspot_end <= 1,
            "sunspot_start and sunspot_end must lie from 0 to 1",
        )
        require(
            self.crossover_segment in ("partner", "parent"),
            "crossover_segment must be partner or parent",
        )


class Rules(NamedTuple):
    search_child: bool
    keep_ties: bool
    sunspot_start: float
    sunspot_end: float
    min_sunspots: int
    partners_segment: bool
    last_target: int
    greedy_free_flight: bool


class Swarm(NamedTuple):
    size: int
    butterflies: Buffer  # a sequence in each row
    values: Buffer
    settled: Buffer  # whether Algorithm 2 is known to find nothing
    ranking: Buffer  # butterflies, fittest first
    trials: Buffer  # new sequences, before selection
    trial_values: Buffer
    keys: Buffer
    flying: Buffer


@inline
def replace(shop: Shop, swarm: Swarm, butterfly: int, order: Buffer, value: int) -> None:
    copy(order, swarm.butterflies + butterfly * shop.jobs, shop.jobs)
    swarm.values[butterfly] = value
    swarm.settled[butterfly] = False


@inline
def fly_towards(shop: Shop, swarm: Swarm, rules: Rules, own: int, other: int, new: Buffer) -> None:
    filler, donor = (own, other) if rules.partners_segment else (other, own)
    orders = swarm.butterflies
    crossover(shop, orders + filler * shop.jobs, orders + donor * shop.jobs, new)


@inline
def inserting(shop: Shop, order: Buffer, value: int, last_target: int) -> int:
    """Algorithm 2: takes the first improving move to a later position, and starts again."""
    set_sequence(shop, order, shop.jobs)
    before = shop.never
    while value < before:
        before, value = value, first_improvement(shop, value, last_target)
    copy(shop.current.order, order, shop.jobs)
    return value


@inner
def is_settled_copy(shop: Shop, swarm: Swarm, order: Buffer, value: int, butterfly: int) -> bool:
    """Whether `order` repeats a butterfly in which Algorithm 2 is known to find nothing."""
    if not swarm.settled[butterfly] or value != swarm.values[butterfly]:
        return False
    differences = 0
    for i in range(shop.jobs):
        differences += order[i] != swarm.butterflies[butterfly * shop.jobs + i]
    return differences == 0


@inline
def displaces(rules: Rules, new: int, old: int) -> bool:
    """Greedy selection."""
    return new < old or (rules.keep_ties and new == old)


@inline
def sunspot_flight(shop: Shop, swarm: Swarm, rules: Rules, cooling: Cooling, sunspots: int) -> None:
    """Step 3 of Algorithm 4, which selects and then searches. Section 3C searches the child."""
    new = swarm.trials
    for rank in range(sunspots):
        butterfly = swarm.ranking[rank]
        neighbour = swarm.ranking[other_than(shop, sunspots, rank)]
        fly_towards(shop, swarm, rules, butterfly, neighbour, new)
        set_sequence(shop, new, shop.jobs)
        value = current_value(shop)
        shop.state.evaluations += 1
        offer(shop, new, value)
        if not rules.search_child and not displaces(rules, value, swarm.values[butterfly]):
            copy(swarm.butterflies + butterfly * shop.jobs, new, shop.jobs)
            value = swarm.values[butterfly]
        if not (
            is_settled_copy(shop, swarm, new, value, butterfly)
            or is_settled_copy(shop, swarm, new, value, neighbour)
        ):
            value = inserting(shop, new, value, rules.last_target)
        searched = local_search(shop, new, value, cooling, rules.last_target)
        if not rules.search_child or displaces(rules, searched, swarm.values[butterfly]):
            replace(shop, swarm, butterfly, new, searched)
            swarm.settled[butterfly] = searched == value


@inline
def canopy_flight(shop: Shop, swarm: Swarm, rules: Rules, sunspots: int) -> int:
    """Step 4. Lists in swarm.flying the butterflies that gained nothing, and counts them."""
    canopy, count = swarm.ranking + sunspots, swarm.size - sunspots
    for i in range(count):
        sunspot = swarm.ranking[below(shop, sunspots)]
        fly_towards(shop, swarm, rules, canopy[i], sunspot, swarm.trials + i * shop.jobs)
    evaluate_all(shop, swarm.trials, count, swarm.trial_values)
    unimproved = 0
    for i in range(count):
        if swarm.trial_values[i] < swarm.values[canopy[i]]:
            replace(shop, swarm, canopy[i], swarm.trials + i * shop.jobs, swarm.trial_values[i])
        else:
            swarm.flying[unimproved] = canopy[i]
            unimproved += 1
    return unimproved


@inline
def free_flight(shop: Shop, swarm: Swarm, rules: Rules, count: int) -> None:
    """Swaps two random jobs of each butterfly in swarm.flying."""
    for i in range(count):
        trial = swarm.trials + i * shop.jobs
        copy(swarm.butterflies + swarm.flying[i] * shop.jobs, trial, shop.jobs)
        first, second, _ = two_positions(shop)
        swap_jobs(trial, first, second)
    evaluate_all(shop, swarm.trials, count, swarm.trial_values)
    for i in range(count):
        butterfly, value = swarm.flying[i], swarm.trial_values[i]
        if value < swarm.values[butterfly] or not rules.greedy_free_flight:
            replace(shop, swarm, butterfly, swarm.trials + i * shop.jobs, value)


@kernel
def fly(shop: Shop, swarm: Swarm, rules: Rules, cooling: Cooling) -> None:
    """Algorithm 4."""
    for first in range(0, swarm.size, WIDTH):
        count, orders = min(WIDTH, swarm.size - first), swarm.butterflies + first * shop.jobs
        for i in range(count):
            for job in range(shop.jobs):
                swarm.keys[job] = 2 * uniform(shop) - 1
            smallest_position_value(shop, swarm.keys, orders + i * shop.jobs)
        evaluate_all(shop, orders, count, swarm.values + first)
    while next_iteration(shop):
        sort_indexes(shop, swarm.values, swarm.size, swarm.ranking, swarm.flying)
        share = (
            rules.sunspot_start + (rules.sunspot_end - rules.sunspot_start) * shop.state.progress
        )
        sunspots = min(swarm.size, max(rules.min_sunspots, int(share * swarm.size + 0.5)))
        sunspot_flight(shop, swarm, rules, cooling, sunspots)
        free_flight(shop, swarm, rules, canopy_flight(shop, swarm, rules, sunspots))


def make_swarm(context: Context, parameters: Parameters) -> Swarm:
    shop = context.shop
    size = parameters.population or 10 * context.problem.machines
    check_memory("dabo", size * (8 * shop.jobs + 32))
    return Swarm(
        size=size,
        butterflies=Buffer((size + WIDTH) * shop.jobs, JOB),
        values=Buffer(size, np.int64),
        settled=Buffer(size, np.int8),
        ranking=Buffer(size, JOB),
        trials=Buffer((size + WIDTH) * shop.jobs, JOB),
        trial_values=Buffer(size, np.int64),
        keys=Buffer(shop.jobs, np.float64),
        flying=Buffer(size, JOB),
    )


def make_rules(jobs: int, parameters: Parameters) -> Rules:
    return Rules(
        search_child=parameters.searched == "child",
        keep_ties=parameters.keep_ties,
        sunspot_start=parameters.sunspot_start,
        sunspot_end=parameters.sunspot_end,
        min_sunspots=parameters.min_sunspots,
        partners_segment=parameters.crossover_segment == "partner",
        last_target=jobs - (1 if parameters.insert_last else 2),
        greedy_free_flight=parameters.greedy_free_flight,
    )


def search(context: Context, parameters: Parameters) -> None:
    swarm, rules = make_swarm(context, parameters), make_rules(context.shop.jobs, parameters)
    fly(context.shop, swarm, rules, parameters.cooling())
