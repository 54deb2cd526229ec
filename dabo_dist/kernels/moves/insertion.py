"""Insertion moves on the current sequence, as NEH and DABO make them."""

from dabo_dist.kernels.batch import count_moves
from dabo_dist.kernels.control import offer
from dabo_dist.kernels.sequence import apply_move, insert_parked
from dabo_dist.kernels.shop import Shop
from dabo_dist.kernels.shops.operations import insertions, slide
from dabo_dist.kernels.simd.jit import WIDTH, inner, kernel
from dabo_dist.kernels.simd.lanes import less_bits, load, lowest_bit, splat


@kernel
def best_position(shop: Shop, job: int) -> tuple[int, int]:
    """The first of the best positions for a job that is not in the sequence, and its value."""
    length, values = shop.state.length, shop.scratch.values
    insertions(shop, job, 0, length)
    best = 0
    for position in range(1, length + 1):
        if values[position] < values[best]:
            best = position
    shop.state.evaluations += length + 1
    return best, values[best]


@kernel
def insert_all_parked(shop: Shop) -> None:
    while shop.state.length < shop.jobs:
        insert_parked(shop, best_position(shop, shop.current.order[shop.state.length])[0])


@inner
def first_improvement(shop: Shop, value: int, last_target: int) -> int:
    """Makes the first move that improves on `value`, by job position and then by later target.

    Returns the new value, or `value` when there is no such move.
    """
    values, least = shop.scratch.values, shop.scratch.least
    for first in range(0, last_target, WIDTH):
        last = slide(shop, first, last_target, value, True)
        count_moves(shop, first, last)
        gains = less_bits(load(least, 0), splat(least, value))
        while gains:
            lane = lowest_bit(gains)
            for target in range(first + lane + 1, min(last, last_target) + 1):
                if values[target * WIDTH + lane] < value:
                    value = values[target * WIDTH + lane]
                    apply_move(shop, first + lane, target, False)
                    offer(shop, shop.current.order, value)
                    return value
            gains &= gains - 1
    return value
