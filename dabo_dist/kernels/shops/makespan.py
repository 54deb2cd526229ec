"""Insertion neighbourhoods for makespan, in O(machines) a move (Taillard 1990).

Each lane takes one job out and slides it along the sequence. Sliding right, a lane needs heads of
its own but shares the tails of the whole sequence, so nothing large is stored for each lane.
Sliding left is sliding right in the mirrored shop.
"""

from dabo_dist.kernels.batch import jobs_into_lanes
from dabo_dist.kernels.control import spend
from dabo_dist.kernels.sequence import need_heads, need_tails
from dabo_dist.kernels.shop import Shop
from dabo_dist.kernels.simd.buffer import Buffer
from dabo_dist.kernels.simd.jit import WIDTH, inline, inner
from dabo_dist.kernels.simd.lanes import (
    Lanes,
    convert,
    less_bits,
    load,
    splat,
    store,
)


@inline
def _pass_two(
    shop: Shop, upper: Buffer, lower: Buffer, tails: Buffer, skipping: bool, lane: int
) -> tuple[Lanes, Lanes]:
    """Slides past two jobs and gives the makespan after each. `tails` ends the first one's row."""
    front, moved, stride = shop.scratch.front, shop.scratch.moved, shop.stride
    head1 = head2 = done1 = done2 = value1 = value2 = splat(front, 0)
    masks, row1, row2 = shop.masks, lane * WIDTH, (lane + 1) * WIDTH
    others1, others2 = load(masks.all_but, row1), load(masks.all_but, row2)
    if skipping:  # Lanes whose job lies further on have no move yet.
        value1, value2 = load(masks.unused_from, row1), load(masks.unused_from, row2)
    for k in range(shop.machines):
        time1, time2 = splat(front, upper[k]), splat(front, lower[k])
        if skipping:  # A job of no time leaves the front as it is.
            time1, time2 = time1 & others1, time2 & others2
        own = load(moved, k * WIDTH)
        head1 = max(head1, load(front, k * WIDTH)) + time1
        head2 = max(head2, head1) + time2
        store(front, k * WIDTH, head2)
        done1 = max(done1, head1) + own
        done2 = max(done2, head2) + own
        value1 = max(value1, done1 + splat(front, tails[-k]))
        value2 = max(value2, done2 + splat(front, tails[-k - stride]))
    return value1, value2


@inner
def slide_blocks(shop: Shop, first: int, leftwards: bool, size: int, enough: int) -> int:
    """Single jobs only: `size` must be 1."""
    values = shop.scratch.values
    length, machines, stride = shop.state.length, shop.machines, shop.stride
    need_heads(shop, length - 1 - first if leftwards else first)
    need_tails(shop, first if leftwards else length - 1 - first)
    if leftwards:
        times, near, far = shop.data.mirrored, shop.current.tails, shop.current.heads
        order, step = shop.current.order + (length - 1), -1
    else:
        times, near, far = shop.data.times, shop.current.heads, shop.current.tails
        order, step = shop.current.order, 1
    jobs_into_lanes(shop, times, order + first * step, step, shop.scratch.moved)
    for k in range(machines):
        store(shop.scratch.front, k * WIDTH, splat(near, near[first * stride + k]))
    least, bar = load(shop.masks.unused_from, 0), splat(near, enough)
    last, j = length - 1, first
    tails = far + ((last - first) * stride + machines - 1)
    while j <= last:
        upper, lower = times + order[j * step] * stride, times + order[(j + 1) * step] * stride
        if j < first + WIDTH:
            value1, value2 = _pass_two(shop, upper, lower, tails, True, j - first)
        else:
            value1, value2 = _pass_two(shop, upper, lower, tails, False, 0)
        store(values, j * WIDTH, convert(values, value1))
        store(values, (j + 1) * WIDTH, convert(values, value2))
        least = min(least, value1 if j == last else min(value1, value2))
        if less_bits(least, bar) & 1:
            last = min(last, j + 1)
        j, tails = j + 2, tails + -2 * stride
    store(shop.scratch.least, 0, convert(values, least))
    spend(shop, (last + 1 - first) * machines)
    return int(last)


@inner
def insertions(shop: Shop, job: int, start: int, last: int) -> None:
    """A position in each lane. It scores every position, which costs little."""
    length, machines, stride = shop.state.length, shop.machines, shop.stride
    need_heads(shop, length)
    need_tails(shop, length)
    times, scratch, counting = shop.data.times + job * stride, shop.scratch, shop.masks.counting
    for first in range(0, length + 1, WIDTH):
        jobs_into_lanes(shop, shop.current.heads + first * stride, counting, 1, scratch.front)
        tails = shop.current.tails + (length - first - WIDTH + 1) * stride
        jobs_into_lanes(shop, tails, counting + (WIDTH - 1), -1, scratch.trial)
        done = value = splat(times, 0)
        for k in range(machines):
            done = max(done, load(scratch.front, k * WIDTH)) + splat(times, times[k])
            value = max(value, done + load(scratch.trial, (machines - 1 - k) * WIDTH))
        store(scratch.values, first, convert(scratch.values, value))
    spend(shop, (length // WIDTH + 1) * 3 * stride)
