"""The no-wait makespan, solved as a travelling salesman's tour by ever larger populations."""

import math

import numpy as np
from numpy.typing import NDArray

from dabo_dist.engine.context import Context
from dabo_dist.kernels.shop import JOB
from dabo_dist.kernels.simd.buffer import Buffer
from dabo_dist.kernels.tours.assignment import Assignment, assign
from dabo_dist.kernels.tours.breeding import Tours, breed, start_tours
from dabo_dist.problem import Flow

_MOST_JOBS = 1000  # The assignment takes a time that grows with the cube of this.
_FIRST_POPULATION = 8
_LARGEST_POPULATION = 2000
_NEIGHBOURS = 10
_PATIENCE = 3  # generations without a gain


def applies(context: Context) -> bool:
    shop = context.shop
    return context.problem.flow == Flow.NO_WAIT and shop.kind.has_tails and shop.jobs <= _MOST_JOBS


def _bound_and_rank(context: Context) -> tuple[int, NDArray[np.intp]]:
    """A lower bound, and each city's successors in the order of their extra cost above it."""
    shop, cities = context.shop, context.shop.jobs + 1
    work = Assignment(*(Buffer(cities + 1, np.int64) for _ in Assignment._fields))
    bound = assign(shop, work)
    extra = shop.data.setups.array.reshape(cities, cities) - work.entering.array[:cities]
    np.fill_diagonal(extra, np.iinfo(np.int64).max)
    return bound, extra.argsort(axis=1, kind="stable")


def _evolve(context: Context, nearest: Buffer, size: int) -> None:
    shop, cities = context.shop, context.shop.jobs + 1
    variety = [uses and uses * math.log(size / uses) for uses in range(size + 2)]
    tours = Tours(
        size,
        min(_NEIGHBOURS, cities - 1),
        nearest,
        Buffer(size * cities, JOB),
        Buffer(cities * cities, np.int16),
        Buffer.of(variety, np.float64),
        Buffer(size, JOB),
        *(Buffer(cities, JOB) for _ in range(8)),
    )
    start_tours(shop, tours)
    for most_chains in 1, 4:
        failures = 0
        while failures < _PATIENCE:
            failures = 0 if breed(shop, tours, most_chains) else failures + 1


def search_tours(context: Context) -> None:
    bound, ranks = _bound_and_rank(context)
    context.prove(bound)
    nearest, size = Buffer.of(ranks, JOB), _FIRST_POPULATION
    while True:
        started = context.spent()
        _evolve(context, nearest, size)
        spent = context.spent()
        # A population is of use only once it has run to its end, so the last one is sized to do so.
        fitting = 0.75 * (1 - spent) / max(spent - started, 1e-9)
        size = min(_LARGEST_POPULATION, max(_FIRST_POPULATION, int(size * min(2.5, fitting))))


def warm_up(context: Context) -> None:
    _evolve(context, Buffer.of(_bound_and_rank(context)[1], JOB), 2)
