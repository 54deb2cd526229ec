"""Annealing in a shop whose jobs are booked. A scan is dear there, so a step is a single trial.

It draws how much worse a value it will accept, and a place. Sixteen neighbouring jobs each try to
move there, or to swap with the job there, and the best of them does so if that is good enough.
"""

from dabo_dist.kernels.control import offer
from dabo_dist.kernels.moves.annealing import Heat
from dabo_dist.kernels.random import allowance, below, uniform
from dabo_dist.kernels.sequence import apply_move, current_value, need_heads
from dabo_dist.kernels.shop import Shop
from dabo_dist.kernels.shops.booked import gather_jobs
from dabo_dist.kernels.shops.rebooking import try_place
from dabo_dist.kernels.simd.jit import WIDTH, inline, kernel
from dabo_dist.kernels.simd.lanes import (
    Lanes,
    if_equal,
    if_less,
    lane_numbers,
    least_lane,
    less_bits,
    lowest_bit,
    splat,
)


@inline
def _limits(shop: Shop, first: int, place: int, swap: bool, to_beat: int) -> Lanes:
    """0 in the lanes that have no job, or whose job is there already."""
    zero = splat(shop.scratch.least, 0)
    sources, limit = splat(zero, first) + lane_numbers(zero), splat(zero, to_beat)
    limit = if_equal(sources, splat(zero, place), zero, limit)
    limit = if_equal(sources, splat(zero, place - (not swap)), zero, limit)
    return if_less(sources, splat(zero, shop.jobs), limit, zero)


@kernel
def wander(shop: Shop, heat: Heat, work: int) -> int:
    """Walks on from the current sequence for that much work, and returns the last value."""
    jobs, value, stop = shop.jobs, current_value(shop), shop.state.work + work
    while shop.state.work < stop:
        swap, reach = uniform(shop) < heat.swaps, heat.reach if below(shop, 8) else jobs
        place = below(shop, jobs + (not swap))
        low, high = max(0, place - reach), min(jobs, place + reach)
        first = max(0, min(jobs - WIDTH, low + below(shop, high + 1 - low) - WIDTH // 2))
        allowed = min(allowance(shop, heat.temperature), 2.0**61)
        limit = _limits(shop, first, place, swap, value + 1 + int(allowed))
        need_heads(shop, jobs)
        own = gather_jobs(shop, shop.current.order + first, 1)
        values = try_place(shop, first, min(jobs, first + WIDTH), place, swap, own, limit)
        shop.state.evaluations += min(jobs, WIDTH)
        if less_bits(values, limit):
            value, turn = least_lane(values), below(shop, WIDTH)
            best = less_bits(values, splat(values, value + 1))
            source = first + (lowest_bit((best << WIDTH | best) >> turn) + turn) % WIDTH
            apply_move(shop, source, place - (source < place and not swap), swap)
            offer(shop, shop.current.order, value)
    return value
