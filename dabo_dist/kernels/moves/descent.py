"""Local search on the current sequence: the best move of each WIDTH neighbouring jobs in turn."""

from dabo_dist.kernels.control import offer
from dabo_dist.kernels.random import below
from dabo_dist.kernels.sequence import changed, current_value, move_job, swap_jobs
from dabo_dist.kernels.shop import Shop
from dabo_dist.kernels.shops.operations import LEFT, RIGHT, SWAP, scan
from dabo_dist.kernels.simd.jit import WIDTH, inline, inner, kernel
from dabo_dist.kernels.simd.lanes import (
    keep_rolled,
    least_lane,
    less_bits,
    load,
    lowest_bit,
    splat,
)


@inner
def draw_move(shop: Shop, to_beat: int, start: int, last: int) -> tuple[int, int]:
    """After a scan: a random lane that is below `to_beat`, or -1, and one of its best targets."""
    least, marks = shop.scratch.least, shop.scratch.marks
    lanes = less_bits(load(least, 0), splat(least, to_beat))
    if not lanes:
        return -1, 0
    turn = below(shop, WIDTH)
    lane = (lowest_bit((lanes << WIDTH | lanes) >> turn) + turn) % WIDTH
    ties, value = 0, least[lane]
    for target in range(start, last + 1):
        keep_rolled()
        marks[ties] = target
        ties += shop.scratch.values[target * WIDTH + lane] == value
    return lane, marks[below(shop, ties)]


@inline
def make_move(shop: Shop, move: int, size: int, source: int, target: int) -> None:
    """Makes a move whose positions are counted as `scan` counts them."""
    order = shop.current.order
    if move == LEFT and shop.kind.has_tails:
        source, target = shop.state.length - size - source, shop.state.length - size - target
    if move == SWAP:
        swap_jobs(order, source, target)
    else:
        for _ in range(size):
            move_job(
                order,
                source + (size - 1) * (target < source),
                target + (size - 1) * (source < target),
            )
    changed(shop, min(source, target), max(source, target) + size - 1)


@inline
def group_range(shop: Shop, group: int, move: int) -> tuple[int, int]:
    """The positions whose jobs a descent scans together. Between them, the groups cover all."""
    length, low = shop.state.length, group * WIDTH
    if shop.kind.plain:  # The same jobs for each move; the last group overlaps the one before.
        low = max(0, min(low, length - WIDTH))
    elif move != RIGHT:  # From the end, so that the short group is also the cheap one.
        return max(0, length - low - WIDTH), length - low
    return low, min(length, low + WIDTH)


@inner
def _improve_group(shop: Shop, group: int, value: int, sideways: bool, reach: int) -> int:
    to_beat, best_move, source, target = value + sideways, 0, 0, 0
    moves, turn = 2 if shop.kind.has_tails else 3, below(shop, 6)
    for i in range(moves):
        move = (turn + i) % moves
        low, high = group_range(shop, group, move)
        first, start, last = scan(shop, move, 1, low, high, to_beat, reach)
        least = least_lane(load(shop.scratch.least, 0))
        if least < to_beat:
            lane, target = draw_move(shop, least + 1, start, last)
            to_beat, best_move, source = least, move, first + lane
    if source == target:
        return value
    make_move(shop, best_move, 1, source, target)
    if shop.state.length == shop.jobs:
        offer(shop, shop.current.order, to_beat)
    return to_beat


@kernel
def descend(shop: Shop, sideways: bool, reach: int) -> int:
    """Moves jobs until a whole round gains nothing, and returns the value.

    With `sideways`, moves to an equal value are made too. A shop without tails also tries swaps,
    and moves a job about `reach` positions at most.
    """
    length, value = shop.state.length, current_value(shop)
    groups = (length + WIDTH - 1) // WIDTH
    group, failures = below(shop, groups), 0
    while length > 1 and failures < groups:
        before, value = value, _improve_group(shop, group, value, sideways, reach)
        failures = 0 if value < before else failures + 1
        group = group + 1 if group + 1 < groups else 0
    return value
