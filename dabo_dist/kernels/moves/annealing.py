"""A walk that also makes some moves for the worse, as simulated annealing does.

Each step scans a few hundred moves on lanes. It draws how much worse a value it will accept, picks
one of the jobs that have such a move, and makes that job's best move.
"""

from typing import NamedTuple

from dabo_dist.kernels.control import offer, spend
from dabo_dist.kernels.moves.descent import draw_move, make_move
from dabo_dist.kernels.random import allowance, below, uniform
from dabo_dist.kernels.sequence import current_value
from dabo_dist.kernels.shop import Shop
from dabo_dist.kernels.shops.operations import SWAP, scan, scan_swaps
from dabo_dist.kernels.simd.jit import WIDTH, kernel


class Heat(NamedTuple):
    temperature: float  # the mean of the worsening that a step accepts
    longest_block: int  # with tails: how many jobs may move together
    swaps: float  # the share of the steps that swap two jobs; 0 with both tails and setups
    reach: int  # without tails: how far a job moves in most steps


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
        allowed = min(allowance(shop, heat.temperature), 2.0**61)
        to_beat = value + min(1 + int(allowed), ceiling - value)
        estimated = shop.kind.has_tails and move == SWAP
        high = min(jobs, low + WIDTH)
        if move == SWAP:
            first, start, last = scan_swaps(shop, low, high, value, to_beat, reach)
        else:
            first, start, last = scan(shop, move, size, low, high, to_beat, reach)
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
