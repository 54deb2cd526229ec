"""Random swaps and insertions, tried a batch at a time.

A batch assumes that every trial fails. The first one that is accepted is made, and the draws of
those after it are handed back, so the moves are exactly those of a loop that tries one by one.
"""

import math
from typing import NamedTuple

from dabo_dist.kernels.control import copy, offer
from dabo_dist.kernels.random import hand_back, two_positions, uniform
from dabo_dist.kernels.sequence import apply_move, set_sequence
from dabo_dist.kernels.shop import Shop
from dabo_dist.kernels.shops.operations import evaluate_lanes
from dabo_dist.kernels.simd.buffer import Buffer
from dabo_dist.kernels.simd.jit import WIDTH, inline, inner
from dabo_dist.kernels.simd.lanes import if_equal, if_less, load, splat, store


class Cooling(NamedTuple):
    trials: int  # temperatures from T0 down to Tf
    rounds: int  # K_max
    reheat: bool
    metropolis: bool
    swaps: bool
    insertions: bool
    temperatures: Buffer
    allowances: Buffer  # for each lane, how much worse a result it would accept


@inner
def _evaluate_moves(shop: Shop) -> None:
    """`least` gets the values of the moves in `moves`: sources, targets and swap flags."""
    order, moves = shop.current.order, shop.scratch.moves
    source, target, swap = load(moves, 0), load(moves, WIDTH), load(moves, 2 * WIDTH)
    zero = splat(order, 0)
    # Between its ends an insertion shifts the jobs by one; a swap has an empty range.
    low = if_equal(swap, zero, source, target)
    for i in range(shop.jobs):
        here, own = splat(order, i), splat(order, order[i])
        rightwards = if_less(here, low, own, splat(order, order[i + 1]))
        leftwards = if_less(low, here, own, splat(order, order[i - 1]))
        store(shop.scratch.picks, i * WIDTH, if_less(here, target, rightwards, leftwards))
    for lane in range(WIDTH):
        start, end = moves[lane], moves[WIDTH + lane]
        shop.scratch.picks[end * WIDTH + lane] = order[start]
        if moves[2 * WIDTH + lane]:
            shop.scratch.picks[start * WIDTH + lane] = order[end]
    evaluate_lanes(shop, shop.scratch.picks, 1, WIDTH)


@inline
def _make(shop: Shop, lane: int) -> int:
    moves = shop.scratch.moves
    apply_move(shop, moves[lane], moves[WIDTH + lane], moves[2 * WIDTH + lane] != 0)
    offer(shop, shop.current.order, shop.scratch.least[lane])
    return int(shop.scratch.least[lane])


@inner
def _cool(shop: Shop, value: int, cooling: Cooling) -> int:
    """The inner loop of Algorithm 3, on the current sequence."""
    moves, allowances, done = shop.scratch.moves, cooling.allowances, 0
    while done < cooling.trials:
        batch = min(WIDTH, cooling.trials - done)
        for lane in range(batch):
            moves[lane], moves[WIDTH + lane], coin = two_positions(shop)
            moves[2 * WIDTH + lane] = cooling.swaps and (coin != 0 or not cooling.insertions)
            allowances[lane] = 0.0
            if cooling.metropolis:
                allowances[lane] = -cooling.temperatures[done + lane] * math.log(1 - uniform(shop))
        _evaluate_moves(shop)
        for lane in range(batch):
            done += 1
            if shop.scratch.least[lane] - value < allowances[lane]:
                hand_back(shop, (batch - 1 - lane) * (2 if cooling.metropolis else 1))
                value = _make(shop, lane)
                break
    shop.state.evaluations += done
    return value


@inner
def local_search(shop: Shop, order: Buffer, value: int, cooling: Cooling) -> int:
    """Algorithm 3 of the DABO paper. Improves `order` in place and returns its value."""
    set_sequence(shop, order, shop.jobs)
    walker, failures = value, 0
    while failures < cooling.rounds:
        walker = _cool(shop, walker, cooling)
        if walker < value:
            value = walker
            copy(shop.current.order, order, shop.jobs)
        else:
            failures += 1
        if not cooling.reheat:
            break
    return value


@inner
def alternate_moves(shop: Shop, value: int, rounds: int) -> int:
    """Tries an insertion, then a swap, starting again after a gain, until `rounds` pairs fail."""
    moves, swap = shop.scratch.moves, 0
    while rounds:
        batch = min(WIDTH, 2 * rounds - swap)
        for lane in range(batch):
            moves[lane], moves[WIDTH + lane], _ = two_positions(shop)
            moves[2 * WIDTH + lane] = (swap + lane) & 1
        _evaluate_moves(shop)
        for lane in range(batch):
            shop.state.evaluations += 1
            if shop.scratch.least[lane] < value:
                hand_back(shop, batch - 1 - lane)
                value, swap = _make(shop, lane), 0
                break
            rounds -= swap
            swap ^= 1
    return value
