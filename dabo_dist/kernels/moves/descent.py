"""Local search on the current sequence: the best move of each block of WIDTH jobs in turn."""

from dabo_dist.kernels.control import offer
from dabo_dist.kernels.moves.insertion import count_moves
from dabo_dist.kernels.random import below
from dabo_dist.kernels.sequence import apply_move, current_value
from dabo_dist.kernels.shop import Shop
from dabo_dist.kernels.shops.flowtime import pull_flowtime, slide_flowtime
from dabo_dist.kernels.shops.makespan import slide_makespan
from dabo_dist.kernels.simd.jit import WIDTH, inline, inner, kernel
from dabo_dist.kernels.simd.lanes import keep_rolled, least_lane, less_bits, load, lowest_bit, splat

RIGHT, LEFT, SWAP = range(3)


@inline
def _scan(
    shop: Shop, kind: int, low: int, high: int, to_beat: int, reach: int
) -> tuple[int, int, int]:
    """Scans the jobs at `low` to `high`. Returns lane 0's position and the range of targets."""
    end = shop.state.length - 1
    if not shop.flowtime:
        first = end + 1 - high if kind == LEFT else low
        slide_makespan(shop, first, kind == LEFT, shop.scratch.values, 0)
        count_moves(shop, first, end)
        return first, first + 1, end
    if kind == RIGHT:
        last = slide_flowtime(
            shop, low, min(end, high + reach), shop.scratch.values, to_beat, False
        )
        count_moves(shop, low, last)
        return low, low + 1, last
    start = max(0, low - reach)
    pull_flowtime(shop, low, high, start, kind == SWAP, shop.scratch.values, to_beat)
    count_moves(shop, start, high - 1)
    return low, start, high - 2


@inline
def _draw_move(shop: Shop, least: int, start: int, last: int) -> tuple[int, int]:
    """A random lane whose best move gives `least`, and a random target that does."""
    lanes, turn = (
        less_bits(load(shop.scratch.least, 0), splat(shop.scratch.least, least + 1)),
        below(shop, WIDTH),
    )
    lane = (lowest_bit((lanes << WIDTH | lanes) >> turn) + turn) % WIDTH
    ties = 0
    for target in range(start, last + 1):
        keep_rolled()
        shop.scratch.marks[ties] = target
        ties += shop.scratch.values[target * WIDTH + lane] == least
    return lane, shop.scratch.marks[below(shop, ties)]


@inner
def _improve_block(shop: Shop, low: int, high: int, value: int, sideways: bool, reach: int) -> int:
    end = shop.state.length - 1
    to_beat, source, target, swap = value + sideways, 0, 0, False
    kinds, turn = 3 if shop.flowtime else 2, below(shop, 6)
    for i in range(kinds):
        kind = (turn + i) % kinds
        first, start, last = _scan(shop, kind, low, high, to_beat, reach)
        least = least_lane(load(shop.scratch.least, 0))
        if least < to_beat:
            lane, target = _draw_move(shop, least, start, last)
            to_beat, source, swap = least, first + lane, kind == SWAP
            if kind == LEFT and not shop.flowtime:
                source, target = end - source, end - target
    if source == target:
        return value
    apply_move(shop, source, target, swap)
    if end + 1 == shop.jobs:
        offer(shop, shop.current.order, to_beat)
    return to_beat


@kernel
def descend(shop: Shop, sideways: bool, reach: int) -> int:
    """Moves jobs until a whole round gains nothing, and returns the value.

    With `sideways`, moves to an equal value are made too. Flow time also tries swaps, and moves a
    job about `reach` positions at most.
    """
    length, value = shop.state.length, current_value(shop)
    blocks = (length + WIDTH - 1) // WIDTH
    block, failures = below(shop, blocks), 0
    while length > 1 and failures < blocks:
        low = max(0, min(block * WIDTH, length - WIDTH))
        before, value = (
            value,
            _improve_block(shop, low, min(length, low + WIDTH), value, sideways, reach),
        )
        failures = 0 if value < before else failures + 1
        block = block + 1 if block + 1 < blocks else 0
    return value
