"""Random swaps and insertions, tried a batch at a time.

A batch assumes that every trial fails. The first one that is accepted is made, and the draws of
those after it are handed back, so the moves are exactly those of a loop that tries one by one.
A trial that is known to fail takes no lane: it is drawn and counted, and the next one is drawn.
"""

from typing import NamedTuple

from dabo_dist.kernels.control import copy, offer
from dabo_dist.kernels.random import allowance, hand_back, two_positions
from dabo_dist.kernels.sequence import apply_move, set_sequence
from dabo_dist.kernels.shop import REMEMBERED_TRIALS, Shop
from dabo_dist.kernels.shops.operations import evaluate_moves
from dabo_dist.kernels.simd.buffer import Buffer
from dabo_dist.kernels.simd.jit import WIDTH, inline, inner
from dabo_dist.kernels.simd.lanes import less_bits, load, lowest_bit, splat

INSERTIONS, SWAPS, EITHER, IN_TURN = range(4)  # what the trials are


class Cooling(NamedTuple):
    trials: int  # temperatures from T0 down to Tf
    rounds: int  # K_max
    reheat: bool
    metropolis: bool
    neighbourhood: int
    temperatures: Buffer
    allowances: Buffer  # for each lane, how much worse a result it would accept


@inline
def _draw(shop: Shop, lane: int, neighbourhood: int, turn: int) -> tuple[int, int, int]:
    source, target, swap = two_positions(shop)
    if neighbourhood != EITHER:
        swap = turn & 1 if neighbourhood == IN_TURN else neighbourhood
    moves = shop.scratch.moves
    moves[lane], moves[WIDTH + lane], moves[2 * WIDTH + lane] = source, target, swap
    return source, target, swap


@inline
def _make(shop: Shop, lane: int) -> int:
    moves = shop.scratch.moves
    apply_move(shop, moves[lane], moves[WIDTH + lane], moves[2 * WIDTH + lane] != 0)
    offer(shop, shop.current.order, shop.scratch.least[lane])
    return int(shop.scratch.least[lane])


@inner
def _first_gain(
    shop: Shop, value: int, count: int, neighbourhood: int, settled: int
) -> tuple[int, int]:
    """Makes the first of `count` trials that gains. Returns the value, and the trials used.

    No job gains by moving to a later position up to `settled`.
    """
    jobs, failed, turns = shop.jobs, shop.scratch.failed, shop.scratch.turns
    shop.state.searches += 1
    stamp, drawn = shop.state.searches << 32, 0
    while drawn < count:
        lanes = 0
        while lanes < WIDTH and drawn < count:
            source, target, swap = _draw(shop, lanes, neighbourhood, drawn)
            turns[lanes] = drawn = drawn + 1
            # One number for each result: neighbours change places alike by all three moves.
            low, high = min(source, target), max(source, target)
            kind = (swap + 1 - (source < target) * (1 - swap)) * (high - low > 1)
            move = (kind * jobs + low) * jobs + high
            slot = move & (REMEMBERED_TRIALS - 1)
            lanes += (failed[slot] != stamp + move) & ((kind > 0) | (high > settled))
            failed[slot] = stamp + move
        if lanes:
            evaluate_moves(shop)
            least = shop.scratch.least
            gains = less_bits(load(least, 0), splat(least, value)) & ((1 << lanes) - 1)
            if gains:
                used = turns[lowest_bit(gains)]
                hand_back(shop, drawn - used)
                shop.state.evaluations += used
                return _make(shop, lowest_bit(gains)), used
    shop.state.evaluations += count
    return value, count


@inline
def _improve(shop: Shop, value: int, cooling: Cooling, settled: int) -> int:
    """Rounds that take only gains. Rounds that fail change nothing, so a batch can span them."""
    trials, spare_rounds, left, gained = cooling.trials, cooling.rounds, 0, False
    if not cooling.reheat:
        spare_rounds, left = 0, trials
    while True:  # `left` trials remain of a round that has gained, and then the spare rounds.
        count = left + spare_rounds * trials
        before = value
        value, used = _first_gain(
            shop, value, count, cooling.neighbourhood, 0 if gained else settled
        )
        if value == before:
            return value
        left, gained = left - used, True
        if left < 0:
            spare_rounds -= (-left - 1) // trials
            left %= trials


@inline
def _metropolis_round(shop: Shop, value: int, cooling: Cooling) -> int:
    allowances, done = cooling.allowances, 0
    while done < cooling.trials:
        batch = min(WIDTH, cooling.trials - done)
        for lane in range(batch):
            _draw(shop, lane, cooling.neighbourhood, 0)
            allowances[lane] = allowance(shop, cooling.temperatures[done + lane])
        evaluate_moves(shop)
        for lane in range(batch):
            done += 1
            if shop.scratch.least[lane] - value < allowances[lane]:
                hand_back(shop, 2 * (batch - 1 - lane))
                value = _make(shop, lane)
                break
    shop.state.evaluations += done
    return value


@inner
def local_search(shop: Shop, order: Buffer, value: int, cooling: Cooling, settled: int) -> int:
    """Algorithm 3 of the DABO paper. Improves `order` in place and returns its value.

    No job of `order` gains by moving to a later position up to `settled`.
    """
    set_sequence(shop, order, shop.jobs)
    if cooling.rounds and not cooling.metropolis:
        value = _improve(shop, value, cooling, settled)
        copy(shop.current.order, order, shop.jobs)
        return value
    walker, failures = value, 0
    while failures < cooling.rounds:
        walker = _metropolis_round(shop, walker, cooling)
        if walker < value:
            value = walker
            copy(shop.current.order, order, shop.jobs)
        else:
            failures += 1
        if not cooling.reheat:
            break
    return value


@inline
def alternate_moves(shop: Shop, value: int, rounds: int) -> int:
    """Tries an insertion, then a swap, starting again after a gain, until `rounds` pairs fail."""
    before = shop.never
    while value < before:
        before = value
        value, used = _first_gain(shop, value, 2 * rounds, IN_TURN, 0)
        rounds -= (used - 1) // 2
    return value
