"""Insertion neighbourhoods for makespan, in O(machines) a move (Taillard 1990).

Each lane takes one job out and slides it along the sequence. Sliding right, a lane needs heads of
its own but shares the tails of the whole sequence, so nothing large is stored for each lane.
Sliding left is sliding right in the mirrored shop.
"""

from dabo_dist.kernels.batch import jobs_into_lanes
from dabo_dist.kernels.buffer import Buffer
from dabo_dist.kernels.control import spend
from dabo_dist.kernels.jit import WIDTH, inline, inner
from dabo_dist.kernels.lanes import (
    Lanes,
    convert,
    if_equal,
    if_less,
    lane_numbers,
    less_bits,
    load,
    splat,
    store,
)
from dabo_dist.kernels.sequence import need_heads, need_tails
from dabo_dist.kernels.shop import Shop


@inline
def _pass_two(
    shop: Shop, upper: Buffer, lower: Buffer, tails: Buffer, skipping: bool, lane: int
) -> tuple[Lanes, Lanes]:
    """Slides past two jobs and gives the makespan after each. `tails` ends the first one's row."""
    front, moved, stride = shop.front, shop.moved, shop.stride
    zero, lanes = splat(front, 0), lane_numbers(front)
    head1 = head2 = done1 = done2 = value1 = value2 = zero
    for k in range(shop.machines):
        time1, time2 = splat(front, upper[k]), splat(front, lower[k])
        if skipping:  # A job of no time leaves the front as it is.
            time1 = if_equal(lanes, splat(front, lane), zero, time1)
            time2 = if_equal(lanes, splat(front, lane + 1), zero, time2)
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
def slide_makespan(shop: Shop, first: int, leftwards: bool, values: Buffer, enough: int) -> int:
    """Moves the jobs at `first` and after, one a lane, to each later position.

    Leftwards, all positions count from the end. Row j of `values` gets the makespans for position
    j, and shop.least each lane's least. Stops once lane 0 is below `enough`; returns the last j.
    """
    length, machines, stride = shop.state.length, shop.machines, shop.stride
    need_heads(shop, length - 1 - first if leftwards else first)
    need_tails(shop, first if leftwards else length - 1 - first)
    if leftwards:
        times, near, far = shop.mirrored, shop.tails, shop.heads
        order, step = shop.order + (length - 1), -1
    else:
        times, near, far = shop.times, shop.heads, shop.tails
        order, step = shop.order, 1
    jobs_into_lanes(shop, times, order + first * step, step, shop.moved)
    for k in range(machines):
        store(shop.front, k * WIDTH, splat(near, near[first * stride + k]))
    least = never = splat(values, shop.never)
    lanes = lane_numbers(values)
    # Rows go in pairs that end on the last job, so the first pair may start with lane 0's own.
    start = first + (length - first) % 2
    last = length - 1
    for j in range(start, length, 2):
        upper, lower = times + order[j * step] * stride, times + order[(j + 1) * step] * stride
        tails = far + ((length - 1 - j) * stride + machines - 1)
        if j < first + WIDTH:
            if j == first + 1:
                _skip_own_job(shop, times + order[first * step] * stride)
            narrow1, narrow2 = _pass_two(shop, upper, lower, tails, True, j - first)
            value1 = if_less(lanes, splat(lanes, j - first), convert(lanes, narrow1), never)
            value2 = if_less(lanes, splat(lanes, j + 1 - first), convert(lanes, narrow2), never)
        else:
            narrow1, narrow2 = _pass_two(shop, upper, lower, tails, False, 0)
            value1, value2 = convert(lanes, narrow1), convert(lanes, narrow2)
        store(values, j * WIDTH, value1)
        store(values, (j + 1) * WIDTH, value2)
        least = min(least, min(value1, value2))
        if less_bits(least, splat(lanes, enough)) & 1:
            last = j + 1
            break
    store(shop.least, 0, least)
    spend(shop, (last + 1 - first) * machines)
    return last


@inline
def _skip_own_job(shop: Shop, job: Buffer) -> None:
    """Appends lane 0's own job to the other lanes."""
    head = zero = splat(job, 0)
    for k in range(shop.machines):
        time = if_equal(lane_numbers(job), zero, zero, splat(job, job[k]))
        head = max(head, load(shop.front, k * WIDTH)) + time
        store(shop.front, k * WIDTH, head)


@inner
def insertions_makespan(shop: Shop, job: int) -> None:
    """shop.values gets the makespan with `job` at each position, a position a lane."""
    length, machines, stride = shop.state.length, shop.machines, shop.stride
    need_heads(shop, length)
    need_tails(shop, length)
    times = shop.times + job * stride
    for first in range(0, length + 1, WIDTH):
        jobs_into_lanes(shop, shop.heads + first * stride, shop.counting, 1, shop.front)
        tails = shop.tails + (length - first - WIDTH + 1) * stride
        jobs_into_lanes(shop, tails, shop.counting + (WIDTH - 1), -1, shop.trial)
        done = value = splat(times, 0)
        for k in range(machines):
            done = max(done, load(shop.front, k * WIDTH)) + splat(times, times[k])
            value = max(value, done + load(shop.trial, (machines - 1 - k) * WIDTH))
        store(shop.values, first, convert(shop.values, value))
    spend(shop, (length // WIDTH + 1) * 3 * stride)
