"""The cheapest way to give each city a successor, which no tour can beat (the Hungarian method)."""

from typing import NamedTuple

from dabo_dist.kernels.control import spend
from dabo_dist.kernels.shop import Shop
from dabo_dist.kernels.simd.buffer import Buffer
from dabo_dist.kernels.simd.jit import kernel

_FAR = 2**63 - 1


class Assignment(NamedTuple):
    """Each has an entry for each city, and one more where a search starts."""

    leaving: Buffer  # the price of leaving a city
    entering: Buffer  # and of entering it; no distance is below the sum of the two
    owner: Buffer  # the city that has this one as its successor, or -1
    slack: Buffer
    came_from: Buffer
    reached: Buffer


@kernel
def assign(shop: Shop, work: Assignment) -> int:
    """Sets the prices, and returns their sum, which is the cost of the best assignment."""
    cities, distances = shop.jobs + 1, shop.data.setups
    for city in range(cities):
        work.owner[city] = -1
    for new in range(cities):
        for city in range(cities):
            work.slack[city], work.reached[city] = _FAR, 0
        here, work.owner[cities] = cities, new
        while work.owner[here] >= 0:
            work.reached[here] = 1
            source, least, nearest = work.owner[here], _FAR, 0
            for city in range(cities):
                if not work.reached[city]:
                    extra = distances[source * cities + city] - work.leaving[source]
                    if city != source and extra - work.entering[city] < work.slack[city]:
                        work.slack[city], work.came_from[city] = extra - work.entering[city], here
                    if work.slack[city] < least:
                        least, nearest = work.slack[city], city
            for city in range(cities + 1):
                if work.reached[city]:
                    work.leaving[work.owner[city]] += least
                    work.entering[city] -= least
                elif work.slack[city] < _FAR:
                    work.slack[city] -= least
            here = nearest
            spend(shop, 3 * cities)
        while here != cities:
            work.owner[here] = work.owner[work.came_from[here]]
            here = work.came_from[here]
    total = 0
    for city in range(cities):
        total += work.leaving[city] + work.entering[city]
    return total
