"""A walk that also makes some moves for the worse, as simulated annealing does.

Each step scans a few hundred moves on lanes. It draws how much worse a value it will accept, picks
one of the jobs that have such a move, and makes that job's best move.
"""

import math
from typing import NamedTuple

from dabo_dist.kernels.batch import jobs_into_lanes
from dabo_dist.kernels.control import offer, spend
from dabo_dist.kernels.moves.descent import draw_move, make_move
from dabo_dist.kernels.random import below, uniform
from dabo_dist.kernels.sequence import current_value, need_heads, need_tails
from dabo_dist.kernels.shop import Shop
from dabo_dist.kernels.shops.operations import SWAP, advance, scan
from dabo_dist.kernels.shops.tails import join
from dabo_dist.kernels.simd.jit import WIDTH, inner, kernel
from dabo_dist.kernels.simd.lanes import convert, if_less, lane_numbers, splat, store
from dabo_dist.kernels.simd.rows import all_lanes, each_lane


class Heat(NamedTuple):
    temperature: float  # the mean of the worsening that a step accepts
    longest_block: int  # with tails: how many jobs may move together
    swaps: float  # the share of the steps that swap two jobs; 0 with both tails and setups
    reach: int  # without tails: how far a job moves in most steps


@inner
def _estimate_swaps(shop: Shop, first: int, value: int) -> None:
    """A scan of swaps from heads and tails, which adds up the effects at the two places.

    In a blocking shop a change fades within a few jobs, so that is mostly exact.
    """
    jobs, stride, current, scratch = shop.jobs, shop.stride, shop.current, shop.scratch
    need_heads(shop, jobs)
    need_tails(shop, jobs)
    own_heads, own_tails = scratch.front, scratch.block
    jobs_into_lanes(shop, shop.data.times, current.order + first, 1, scratch.moved)
    jobs_into_lanes(shop, current.heads + first * stride, shop.masks.counting, 1, own_heads)
    tails = current.tails + (jobs - first - WIDTH) * stride
    jobs_into_lanes(shop, tails, shop.masks.counting + (WIDTH - 1), -1, own_tails)
    trial, none, zero = each_lane(scratch.trial), each_lane(scratch.setups), splat(tails, 0)
    places = splat(scratch.values, first) + lane_numbers(scratch.values)
    least = never = splat(places, shop.never)
    for j in range(jobs):
        heads, times = current.heads + j * stride, shop.data.times + current.order[j] * stride
        advance(shop, all_lanes(heads), trial, each_lane(scratch.moved), none, zero)
        there = join(shop, all_lanes(current.tails + (jobs - 1 - j) * stride))
        advance(shop, each_lane(own_heads), trial, all_lanes(times), none, zero)
        here = join(shop, each_lane(own_tails))
        values = convert(places, there) + convert(places, here) - splat(places, value)
        apart = max(places - splat(places, j), splat(places, j) - places)
        values = if_less(apart, splat(places, 2), never, values)
        store(scratch.values, j * WIDTH, values)
        least = min(least, values)
    store(scratch.least, 0, if_less(places, splat(places, jobs), least, never))
    spend(shop, jobs * (8 + 2 * shop.machines))


@kernel
def anneal(shop: Shop, heat: Heat, work: int) -> int:
    """Walks on from the current sequence for that much work, and returns the last value."""
    jobs, value, stop = shop.jobs, current_value(shop), shop.state.work + work
    ceiling = shop.masks.unused_from[0] if shop.kind.has_tails else shop.never
    while shop.state.work < stop:
        move, size = SWAP, 1
        if uniform(shop) >= heat.swaps:
            move = below(shop, 2)
            size += min(below(shop, heat.longest_block), below(shop, heat.longest_block))
        reach = heat.reach if below(shop, 8) else jobs
        low = max(0, min(jobs - WIDTH, below(shop, jobs + WIDTH) - WIDTH))
        allowance = min(-heat.temperature * math.log(1 - uniform(shop)), 2.0**61)
        to_beat = value + min(1 + int(allowance), ceiling - value)
        estimated = shop.kind.has_tails and not shop.kind.setups and move == SWAP
        if estimated:
            _estimate_swaps(shop, low, value)
            first, start, last = low, 0, jobs - 1
        else:
            first, start, last = scan(shop, move, size, low, min(jobs, low + WIDTH), to_beat, reach)
        lane, target = draw_move(shop, to_beat, start, last)
        if lane >= 0:
            make_move(shop, move, size, first + lane, target)
            if estimated and current_value(shop) >= to_beat:
                make_move(shop, move, size, first + lane, target)
            else:
                value = current_value(shop) if estimated else shop.scratch.least[lane]
                offer(shop, shop.current.order, value)
        spend(shop, 20)
    return value
