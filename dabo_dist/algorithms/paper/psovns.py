"""Particle swarm with variable neighbourhood search (Tasgetiren and others 2007)."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from dabo_dist.engine.context import Context
from dabo_dist.engine.parameters import check_memory, parameter, require
from dabo_dist.kernels.batch import evaluate_all
from dabo_dist.kernels.control import copy, next_iteration, offer
from dabo_dist.kernels.moves.permutations import rekey, smallest_position_value
from dabo_dist.kernels.moves.trials import alternate_moves
from dabo_dist.kernels.random import two_positions, uniform
from dabo_dist.kernels.sequence import apply_move, current_value, set_sequence
from dabo_dist.kernels.shop import JOB, Shop
from dabo_dist.kernels.simd.buffer import Buffer
from dabo_dist.kernels.simd.jit import WIDTH, inline, kernel

REVISION = 1


@dataclass(frozen=True)
class Parameters:
    population: int = parameter(0, "The number of particles; 0 is 2 for each job.")
    c1: float = parameter(2.0, "How strongly a particle is pulled to its own best position.")
    c2: float = parameter(2.0, "How strongly it is pulled to the global best.")
    inertia: float = parameter(0.9, "The share of its velocity that a particle keeps, at first.")
    inertia_decay: float = parameter(0.975, "The factor by which inertia falls in a generation.")
    min_inertia: float = parameter(0.4, "Where inertia stops falling.")
    x_max: float = parameter(4.0, "Positions start between 0 and this.")
    v_max: float = parameter(4.0, "The largest velocity, in either direction.")
    keep_ties: bool = parameter(
        True, "Whether the global best gives way to a searched sequence of equal value."
    )

    def __post_init__(self) -> None:
        require(self.population >= 0, "population must be at least 1")
        require(0 <= self.c1 <= 100 and 0 <= self.c2 <= 100, "c1 and c2 must lie from 0 to 100")
        require(0 <= self.min_inertia <= self.inertia <= 100, "keep 0 <= min_inertia <= inertia")
        require(0 < self.inertia_decay <= 1, "inertia_decay must be above 0 and at most 1")
        require(
            0 < self.x_max <= 1e6 and 0 < self.v_max <= 1e6,
            "x_max and v_max must be above 0 and at most 1,000,000",
        )


class Swarm(NamedTuple):
    size: int
    c1: float
    c2: float
    inertia: float
    inertia_decay: float
    min_inertia: float
    x_max: float
    v_max: float
    keep_ties: bool
    positions: Buffer  # a row a particle, as are the next two
    velocities: Buffer
    own_bests: Buffer
    own_best_values: Buffer
    leader: Buffer  # the global best position
    orders: Buffer  # a batch of decoded positions
    values: Buffer
    spare: Buffer


@inline
def scatter(shop: Shop, swarm: Swarm, particle: int) -> None:
    for i in range(particle * shop.jobs, (particle + 1) * shop.jobs):
        swarm.positions[i] = swarm.x_max * uniform(shop)
        swarm.velocities[i] = swarm.v_max * (2 * uniform(shop) - 1)
    swarm.own_best_values[particle] = shop.never


@inline
def accelerate(shop: Shop, swarm: Swarm, particle: int, inertia: float) -> None:
    row = particle * shop.jobs
    x, v, own_best = swarm.positions + row, swarm.velocities + row, swarm.own_bests + row
    for job in range(shop.jobs):
        own_pull = swarm.c1 * uniform(shop) * (own_best[job] - x[job])
        shared_pull = swarm.c2 * uniform(shop) * (swarm.leader[job] - x[job])
        v[job] = min(swarm.v_max, max(-swarm.v_max, inertia * v[job] + own_pull + shared_pull))
        x[job] += v[job]


@inline
def move_particles(shop: Shop, swarm: Swarm, inertia: float, leading: int) -> int:
    """Moves or first places every particle, and updates the bests. Returns the leader's value."""
    jobs, fittest = shop.jobs, 0
    for first in range(0, swarm.size, WIDTH):
        count = min(WIDTH, swarm.size - first)
        for i in range(count):
            if leading == shop.never:
                scatter(shop, swarm, first + i)
            else:
                accelerate(shop, swarm, first + i, inertia)
            smallest_position_value(
                shop, swarm.positions + (first + i) * jobs, swarm.orders + i * jobs
            )
        evaluate_all(shop, swarm.orders, count, swarm.values)
        for particle in range(first, first + count):
            if swarm.values[particle - first] < swarm.own_best_values[particle]:
                swarm.own_best_values[particle] = swarm.values[particle - first]
                copy(swarm.positions + particle * jobs, swarm.own_bests + particle * jobs, jobs)
            if swarm.own_best_values[particle] < swarm.own_best_values[fittest]:
                fittest = particle
    if swarm.own_best_values[fittest] < leading:
        copy(swarm.own_bests + fittest * jobs, swarm.leader, jobs)
        leading = swarm.own_best_values[fittest]
    return leading


@inline
def vary_leader(shop: Shop, swarm: Swarm, leading: int) -> int:
    """Shakes the global best, searches from there, and keeps the better of the two."""
    smallest_position_value(shop, swarm.leader, swarm.orders)
    set_sequence(shop, swarm.orders, shop.jobs)
    source, target, swap = two_positions(shop)
    apply_move(shop, source, target, swap != 0)
    value = current_value(shop)
    offer(shop, shop.current.order, value)
    value = alternate_moves(shop, value, shop.jobs * (shop.jobs - 1))
    if value > leading or (value == leading and not swarm.keep_ties):
        return leading
    rekey(shop, swarm.leader, swarm.orders, shop.current.order, swarm.spare)
    return value


@kernel
def swarm_search(shop: Shop, swarm: Swarm) -> None:
    inertia = swarm.inertia
    leading = move_particles(shop, swarm, inertia, shop.never)
    while next_iteration(shop):
        leading = vary_leader(shop, swarm, move_particles(shop, swarm, inertia, leading))
        inertia = max(swarm.min_inertia, inertia * swarm.inertia_decay)


def search(context: Context, parameters: Parameters) -> None:
    shop = context.shop
    size = parameters.population or 2 * shop.jobs
    check_memory("psovns", size * (24 * shop.jobs + 8))
    swarm = Swarm(
        size=size,
        c1=parameters.c1,
        c2=parameters.c2,
        inertia=parameters.inertia,
        inertia_decay=parameters.inertia_decay,
        min_inertia=parameters.min_inertia,
        x_max=parameters.x_max,
        v_max=parameters.v_max,
        keep_ties=parameters.keep_ties,
        positions=Buffer(size * shop.jobs, np.float64),
        velocities=Buffer(size * shop.jobs, np.float64),
        own_bests=Buffer(size * shop.jobs, np.float64),
        own_best_values=Buffer(size, np.int64),
        leader=Buffer(shop.jobs, np.float64),
        orders=Buffer(WIDTH * shop.jobs, JOB),
        values=Buffer(WIDTH, np.int64),
        spare=Buffer(shop.jobs, np.float64),
    )
    swarm_search(shop, swarm)
