"""A reconstruction of hybrid teaching-learning-based optimisation (Xie and others 2014).

Largest-order-value decoding of x is smallest-position-value decoding of -x, and every step below
is symmetric in the sign, so the marks are kept negated and decoded like the other algorithms'.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from dabo_dist.algorithms.paper.annealing import AnnealingParameters
from dabo_dist.engine.context import Context
from dabo_dist.engine.parameters import check_memory, parameter, require
from dabo_dist.kernels.batch import evaluate_all
from dabo_dist.kernels.control import copy, next_iteration, offer, spend
from dabo_dist.kernels.moves.permutations import crossover, rekey, smallest_position_value
from dabo_dist.kernels.moves.trials import Cooling, local_search
from dabo_dist.kernels.random import below, other_than, two_positions, uniform
from dabo_dist.kernels.sequence import current_value, move_job, set_sequence, swap_jobs
from dabo_dist.kernels.shop import JOB, Shop
from dabo_dist.kernels.simd.buffer import Buffer
from dabo_dist.kernels.simd.jit import WIDTH, inline, inner, kernel

ENROL, TEACH, LEARN, CROSS = range(4)
SWAP, INSERT, REVERSE = range(3)

REVISION = 1


@dataclass(frozen=True)
class Parameters(AnnealingParameters):
    population: int = parameter(0, "The number of learners; 0 is 10 for each machine.")
    keep_ties: bool = parameter(
        True, "Whether the teacher gives way to a searched sequence of equal value."
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        require(self.population == 0 or self.population >= 2, "population must be at least 2")


class Classroom(NamedTuple):
    size: int
    keep_ties: bool
    marks: Buffer  # a vector of keys for each learner
    orders: Buffer
    values: Buffer
    new_marks: Buffer  # what each learner tries in a phase
    new_orders: Buffer
    new_values: Buffer
    mean: Buffer
    spare: Buffer


@inner
def find_teacher(room: Classroom) -> int:
    teacher = 0
    for learner in range(room.size):
        if room.values[learner] < room.values[teacher]:
            teacher = learner
    return teacher


@inline
def take_mean(shop: Shop, room: Classroom) -> None:
    for job in range(shop.jobs):
        room.mean[job] = 0.0
    for learner in range(room.size):
        for job in range(shop.jobs):
            room.mean[job] += room.marks[learner * shop.jobs + job] / room.size
        spend(shop, shop.jobs)


@inline
def propose(shop: Shop, room: Classroom, phase: int, learner: int, teacher: int) -> None:
    jobs, row = shop.jobs, learner * shop.jobs
    x, new, order = room.marks + row, room.new_marks + row, room.new_orders + row
    if phase == CROSS:
        crossover(shop, room.orders + row, room.orders + teacher * jobs, order)
        copy(x, new, jobs)
        rekey(shop, new, room.orders + row, order, room.spare)
        return
    if phase == ENROL:
        for job in range(jobs):
            new[job] = 2 * uniform(shop) - 1
    elif phase == TEACH:
        taught, factor = room.marks + teacher * jobs, 1 + below(shop, 2)
        for job in range(jobs):
            new[job] = x[job] + uniform(shop) * (taught[job] - factor * room.mean[job])
    else:
        partner = other_than(shop, room.size, learner)
        towards = 1 if room.values[partner] < room.values[learner] else -1
        for job in range(jobs):
            new[job] = x[job] + towards * uniform(shop) * (
                room.marks[partner * jobs + job] - x[job]
            )
    smallest_position_value(shop, new, order)


@inner
def hold_phase(shop: Shop, room: Classroom, phase: int) -> None:
    """Every learner tries a step, and keeps it if it is a gain."""
    jobs, teacher = shop.jobs, find_teacher(room)
    if phase == TEACH:
        take_mean(shop, room)
    for first in range(0, room.size, WIDTH):
        count = min(WIDTH, room.size - first)
        for learner in range(first, first + count):
            propose(shop, room, phase, learner, teacher)
        evaluate_all(shop, room.new_orders + first * jobs, count, room.new_values + first)
    for learner in range(room.size):
        if phase == ENROL or room.new_values[learner] < room.values[learner]:
            row = learner * jobs
            copy(room.new_marks + row, room.marks + row, jobs)
            copy(room.new_orders + row, room.orders + row, jobs)
            room.values[learner] = room.new_values[learner]
            spend(shop, jobs)


@inline
def shake(shop: Shop, order: Buffer, neighbourhood: int) -> None:
    first, second, _ = two_positions(shop)
    if neighbourhood == SWAP:
        swap_jobs(order, first, second)
    elif neighbourhood == INSERT:
        move_job(order, first, second)
    else:
        low, high = min(first, second), max(first, second)
        for i in range((high - low + 1) // 2):
            swap_jobs(order, low + i, high - i)


@inline
def train_teacher(shop: Shop, room: Classroom, cooling: Cooling) -> None:
    """Variable neighbourhood search, with annealing as its local search."""
    jobs, teacher, trial = shop.jobs, find_teacher(room), room.new_orders
    order, neighbourhood = room.orders + teacher * jobs, SWAP
    while neighbourhood <= REVERSE:
        copy(order, trial, jobs)
        shake(shop, trial, neighbourhood)
        set_sequence(shop, trial, jobs)
        value = current_value(shop)
        offer(shop, trial, value)
        value = local_search(shop, trial, value, cooling, 0)
        gain = room.values[teacher] - value
        neighbourhood = SWAP if gain > 0 else neighbourhood + 1
        if gain > 0 or (gain == 0 and room.keep_ties):
            rekey(shop, room.marks + teacher * jobs, order, trial, room.spare)
            copy(trial, order, jobs)
            room.values[teacher] = value


@kernel
def teach(shop: Shop, room: Classroom, cooling: Cooling) -> None:
    hold_phase(shop, room, ENROL)
    while next_iteration(shop):
        for phase in (TEACH, LEARN, CROSS):
            hold_phase(shop, room, phase)
        train_teacher(shop, room, cooling)


def search(context: Context, parameters: Parameters) -> None:
    shop = context.shop
    size = parameters.population or 10 * context.problem.machines
    check_memory("htlbo", size * (24 * shop.jobs + 16))
    room = Classroom(
        size=size,
        keep_ties=parameters.keep_ties,
        marks=Buffer(size * shop.jobs, np.float64),
        orders=Buffer(size * shop.jobs, JOB),
        values=Buffer(size, np.int64),
        new_marks=Buffer(size * shop.jobs, np.float64),
        new_orders=Buffer((size + WIDTH) * shop.jobs, JOB),
        new_values=Buffer(size, np.int64),
        mean=Buffer(shop.jobs, np.float64),
        spare=Buffer(shop.jobs, np.float64),
    )
    teach(shop, room, parameters.cooling())
