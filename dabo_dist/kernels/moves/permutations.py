"""Sequences from vectors of random keys, and from each other."""

from dabo_dist.kernels.control import copy, spend
from dabo_dist.kernels.random import two_positions
from dabo_dist.kernels.shop import Shop
from dabo_dist.kernels.simd.buffer import Buffer
from dabo_dist.kernels.simd.jit import inner

_RUN = 128  # Up to here, counting smaller keys in vector code beats a sort that branches.


@inner
def sort_indexes(shop: Shop, keys: Buffer, count: int, order: Buffer, spare: Buffer) -> None:
    """`order` gets the indexes by rising key, equal keys in index order."""
    for start in range(0, count, _RUN):
        size, run = min(_RUN, count - start), keys + start
        for i in range(size):
            order[start + i] = -1
        for i in range(size):
            key, rank = run[i], start
            for other in range(size):
                rank += run[other] < key
            while order[rank] >= 0:
                rank += 1
            order[rank] = start + i
    size = _RUN
    while size < count:
        copy(order, spare, count)
        for start in range(0, count, 2 * size):
            left, middle, stop = start, min(start + size, count), min(start + 2 * size, count)
            right = middle
            for i in range(start, stop):
                if right == stop or (left < middle and keys[spare[left]] <= keys[spare[right]]):
                    order[i] = spare[left]
                    left += 1
                else:
                    order[i] = spare[right]
                    right += 1
        size *= 2
    spend(shop, 30 * count)


@inner
def smallest_position_value(shop: Shop, keys: Buffer, order: Buffer) -> None:
    """The SPV rule: the job with the smallest key goes first."""
    sort_indexes(shop, keys, shop.jobs, order, shop.scratch.marks)


@inner
def rekey(shop: Shop, keys: Buffer, old: Buffer, new: Buffer, spare: Buffer) -> None:
    """Hands out again the keys that decode to `old`, so that they decode to `new`."""
    for i in range(shop.jobs):
        spare[i] = keys[old[i]]
    for i in range(shop.jobs):
        keys[new[i]] = spare[i]


@inner
def crossover(shop: Shop, parent: Buffer, partner: Buffer, child: Buffer) -> None:
    """The partner's jobs between two random positions, in place; the rest in the parent's order."""
    first, second, _ = two_positions(shop)
    low, high = min(first, second), max(first, second)
    needed, rest = shop.scratch.marks, shop.scratch.picks
    for i in range(shop.jobs):
        needed[partner[i]] = (i < low) | (i > high)
    count = 0
    for i in range(shop.jobs):
        rest[count] = parent[i]
        count += needed[parent[i]]
    copy(rest, child, low)
    copy(partner + low, child + low, high + 1 - low)
    copy(rest + low, child + (high + 1), count - low)
    spend(shop, 3 * shop.jobs)
