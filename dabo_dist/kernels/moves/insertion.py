"""Insertion moves on the current sequence, for either objective."""

from dabo_dist.kernels.control import offer
from dabo_dist.kernels.sequence import apply_move, current_value, insert_parked
from dabo_dist.kernels.shop import Shop
from dabo_dist.kernels.shops.flowtime import insertions_flowtime, pull_flowtime, slide_flowtime
from dabo_dist.kernels.shops.makespan import insertions_makespan, slide_makespan
from dabo_dist.kernels.simd.buffer import Buffer
from dabo_dist.kernels.simd.jit import WIDTH, inline, inner, kernel
from dabo_dist.kernels.simd.lanes import less_bits, load, lowest_bit, reverse, splat, store


@inline
def count_moves(shop: Shop, first: int, last: int) -> None:
    """Counts the moves of a block of jobs from `first` to later positions up to `last`."""
    lanes = min(WIDTH, last - first)
    shop.state.evaluations += lanes * (last - first) - lanes * (lanes - 1) // 2


@kernel
def best_position(shop: Shop, job: int) -> tuple[int, int]:
    """The first of the best positions for a job that is not in the sequence, and its value."""
    length = shop.state.length
    if shop.flowtime:
        insertions_flowtime(shop, job, 0, length)
    else:
        insertions_makespan(shop, job)
    best = 0
    for position in range(1, length + 1):
        if shop.scratch.values[position] < shop.scratch.values[best]:
            best = position
    shop.state.evaluations += length + 1
    return best, shop.scratch.values[best]


@kernel
def insert_all_parked(shop: Shop) -> None:
    while shop.state.length < shop.jobs:
        insert_parked(shop, best_position(shop, shop.current.order[shop.state.length])[0])


@inner
def first_improvement(shop: Shop, value: int, last_target: int) -> int:
    """Makes the first move that improves on `value`, by job position and then by later target.

    Returns the new value, or `value` when there is no such move.
    """
    for first in range(0, last_target, WIDTH):
        if shop.flowtime:
            last = slide_flowtime(shop, first, last_target, shop.scratch.values, value, True)
        else:
            last = slide_makespan(shop, first, False, shop.scratch.values, value)
        count_moves(shop, first, last)
        gains = less_bits(load(shop.scratch.least, 0), splat(shop.scratch.least, value))
        while gains:
            lane = lowest_bit(gains)
            for target in range(first + lane + 1, min(last, last_target) + 1):
                if shop.scratch.values[target * WIDTH + lane] < value:
                    value = shop.scratch.values[target * WIDTH + lane]
                    apply_move(shop, first + lane, target, False)
                    offer(shop, shop.current.order, value)
                    return value
            gains &= gains - 1
    return value


@kernel
def scan_insertions(shop: Shop, best: Buffer, repeats: int) -> None:
    """best[r] gets the least value reachable by moving the job at r, starting from scratch.

    `best` has the wide type, and WIDTH spare entries on each side.
    """
    length = shop.state.length
    for _ in range(repeats):
        shop.state.heads_known = shop.state.tails_known = 0
        value = current_value(shop)
        best[length - 1] = value
        for first in range(0, length - 1, WIDTH):
            if shop.flowtime:
                slide_flowtime(shop, first, length - 1, shop.scratch.values, value, False)
            else:
                slide_makespan(shop, first, False, shop.scratch.values, 0)
            store(best, first, min(load(shop.scratch.least, 0), splat(best, value)))
        # Leftwards, blocks start from the end, so that the short one is also the cheap one.
        for first in range(0, length - 1, WIDTH):
            low = length - first - WIDTH
            if shop.flowtime:
                low = max(low, 0)
                pull_flowtime(shop, low, length - first, 0, False, shop.scratch.values, value)
                least = load(shop.scratch.least, 0)
            else:
                slide_makespan(shop, first, True, shop.scratch.values, 0)
                least = reverse(load(shop.scratch.least, 0))
            store(best, low, min(load(best, low), least))
