"""A population of tours that improve by taking edges from each other (edge assembly crossover).

Where two tours differ, their edges form closed chains that take turns between the two. A child is
one parent with the other's half of such a chain. That may split it into several loops, which are
joined where it costs least. Of the shorter children, the one that loses the population the least
variety of edges for its gain replaces the parent.
"""

from typing import NamedTuple

from dabo_dist.kernels.control import copy, offer, spend
from dabo_dist.kernels.random import below
from dabo_dist.kernels.sequence import changed
from dabo_dist.kernels.shop import Shop
from dabo_dist.kernels.simd.buffer import Buffer
from dabo_dist.kernels.simd.jit import inline, inner, kernel

_CHILDREN = 30
_FAR = 2**63 - 1


class Tours(NamedTuple):
    size: int
    neighbours: int  # how many of each row of `nearest` are tried first
    nearest: Buffer  # for each city, the others as successors, the most promising first
    successors: Buffer  # a row for each tour
    uses: Buffer  # for each edge, how many tours have it
    variety: Buffer  # what an edge with that many uses adds to the population's entropy
    mates: Buffer  # the tours' numbers, shuffled in each generation
    child: Buffer  # scratch with an entry for each city, as are the rest
    chosen: Buffer
    before: Buffer
    mate_before: Buffer
    loop_of: Buffer
    loop_sizes: Buffer
    loop_starts: Buffer
    chains: Buffer


@inner
def _enrol(shop: Shop, tours: Tours, tour: Buffer) -> None:
    """Counts a tour's edges, and offers it as a sequence."""
    cities, city, length = shop.jobs + 1, shop.jobs, 0
    for position in range(cities):
        tours.uses[city * cities + tour[city]] += 1
        length += shop.data.setups[city * cities + tour[city]]
        city = tour[city]
        if position < shop.jobs:
            shop.current.order[position] = city
    changed(shop, 0, shop.jobs - 1)
    offer(shop, shop.current.order, length)


@kernel
def start_tours(shop: Shop, tours: Tours) -> None:
    """Each goes on to the nearest free city, but passes over one now and then."""
    cities, taken = shop.jobs + 1, tours.loop_of
    for number in range(tours.size):
        tour, tours.mates[number] = tours.successors + number * cities, number
        for city in range(cities):
            taken[city] = 0
        city = following = first = below(shop, cities)
        for _ in range(cities - 1):
            taken[city] = 1
            for rank in range(cities - 1):
                if not taken[tours.nearest[city * cities + rank]]:
                    following = tours.nearest[city * cities + rank]
                    if below(shop, 4):
                        break
            tour[city], city = following, following
        tour[city] = first
        _enrol(shop, tours, tour)
        spend(shop, 30 * cities)


@inline
def _find_loops(shop: Shop, tours: Tours) -> int:
    loops = 0
    for city in range(shop.jobs + 1):
        tours.loop_of[city] = -1
    for start in range(shop.jobs + 1):
        city, size = start, 0
        while tours.loop_of[city] < 0:
            tours.loop_of[city], tours.before[tours.child[city]] = loops, city
            city, size = tours.child[city], size + 1
        if size:
            tours.loop_sizes[loops], tours.loop_starts[loops] = size, start
            loops += 1
    return loops


@inner
def _join_loops(shop: Shop, tours: Tours) -> None:
    """Makes the child one tour: the smallest loop joins another by an exchange of two edges."""
    cities, distances, child = shop.jobs + 1, shop.data.setups, tours.child
    loops = _find_loops(shop, tours)
    for _ in range(loops - 1):
        small = 0
        for loop in range(loops):
            if tours.loop_sizes[loop] < tours.loop_sizes[small]:
                small = loop
        least, inside, outside, tried = _FAR, 0, 0, tours.neighbours
        city, size = tours.loop_starts[small], tours.loop_sizes[small]
        while least == _FAR:
            for _ in range(size):
                for rank in range(tried):
                    entered = tours.nearest[city * cities + rank]
                    if tours.loop_of[entered] != small:
                        other = tours.before[entered]
                        extra = (
                            distances[city * cities + entered] - distances[other * cities + entered]
                        )
                        extra += distances[other * cities + child[city]]
                        extra -= distances[city * cities + child[city]]
                        if extra < least:
                            least, inside, outside = extra, city, other
                city = child[city]
            spend(shop, 3 * size * tried)
            tried = cities - 1
        joined = tours.loop_of[outside]
        for _ in range(size):
            tours.loop_of[city], city = joined, child[city]
        tours.loop_sizes[joined] += size
        tours.loop_sizes[small] = 2 * cities
        child[inside], child[outside] = child[outside], child[inside]
        tours.before[child[inside]], tours.before[child[outside]] = inside, outside


@inline
def _find_chains(shop: Shop, tours: Tours, tour: Buffer, mate: Buffer) -> int:
    """Lists one city of each chain, in random order."""
    seen, count = tours.loop_of, 0
    for city in range(shop.jobs + 1):
        tours.mate_before[mate[city]], seen[city] = city, tour[city] == mate[city]
    for start in range(shop.jobs + 1):
        if not seen[start]:
            place, city = below(shop, count + 1), start
            tours.chains[count] = tours.chains[place]
            tours.chains[place] = start
            count += 1
            while not seen[city]:
                seen[city] = 1
                city = tours.mate_before[tour[city]]
    return count


@inline
def _merit(shop: Shop, tours: Tours, tour: Buffer) -> float:
    """The child's gain in length for each unit of variety that it loses."""
    cities, gain, loss = shop.jobs + 1, 0, 0.0
    for city in range(cities):
        if tours.child[city] != tour[city]:
            old, new = city * cities + tour[city], city * cities + tours.child[city]
            gain += shop.data.setups[old] - shop.data.setups[new]
            loss += tours.variety[tours.uses[old]] - tours.variety[tours.uses[old] - 1]
            loss += tours.variety[tours.uses[new]] - tours.variety[tours.uses[new] + 1]
    return gain / max(loss, 1e-9)


@kernel
def breed(shop: Shop, tours: Tours, most_chains: int) -> int:
    """One generation, whose children take up to that many chains. Counts the improved tours."""
    cities, improved, mates = shop.jobs + 1, 0, tours.mates
    for i in range(tours.size):
        other = below(shop, i + 1)
        mates[i], mates[other] = mates[other], mates[i]
    for i in range(tours.size):
        tour = tours.successors + mates[i] * cities
        mate = tours.successors + mates[(i + 1) % tours.size] * cities
        chains, best = _find_chains(shop, tours, tour, mate), 0.0
        for number in range(min(chains if most_chains == 1 else chains * chains, _CHILDREN)):
            copy(tour, tours.child, cities)
            for extra in range(1 + below(shop, most_chains)):
                city = tours.chains[below(shop, chains) if extra else number % chains]
                while tours.child[city] != mate[city]:
                    tours.child[city] = mate[city]
                    city = tours.mate_before[tour[city]]
            _join_loops(shop, tours)
            merit = _merit(shop, tours, tour)
            if merit > best:
                best = merit
                copy(tours.child, tours.chosen, cities)
            shop.state.evaluations += 1
            spend(shop, 4 * cities)
        spend(shop, 2 * cities)
        if best > 0:
            for city in range(cities):
                tours.uses[city * cities + tour[city]] -= 1
            copy(tours.chosen, tour, cities)
            _enrol(shop, tours, tour)
            improved += 1
    return improved
