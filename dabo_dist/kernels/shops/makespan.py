"""Insertion neighbourhoods for makespan, in O(machines) a move (Taillard 1990).

Each lane takes one job out and slides it along the sequence. Sliding right, a lane needs heads of
its own but shares the tails of the whole sequence, so nothing large is stored for each lane.
Sliding left is sliding right in the mirrored shop.
"""

from typing import Any

from dabo_dist.kernels.batch import jobs_into_lanes
from dabo_dist.kernels.control import spend
from dabo_dist.kernels.sequence import need_heads, need_tails
from dabo_dist.kernels.shop import Shop
from dabo_dist.kernels.simd.buffer import Buffer
from dabo_dist.kernels.simd.jit import WIDTH, inline, inner
from dabo_dist.kernels.simd.lanes import Lanes, less_bits, load, splat, store
from dabo_dist.kernels.simd.narrow import splat_doubled, store_widened


@inline
def _start_pass(shop: Shop, job: int, rows: Buffer, tails: Buffer, lane: int) -> Any:
    """What passing a job needs, and its three results so far. `lane` skips it, unless it is -1."""
    zero = splat(tails, 0)
    others, value = splat(tails, -1), zero
    if lane >= 0:  # Lanes whose job lies further on have no move yet.
        others = load(shop.masks.all_but, lane * WIDTH)
        value = load(shop.masks.unused_from, lane * WIDTH)
    return (rows + job * shop.stride, tails, others), (zero, zero, value)


@inline
def _go_on(given: Any, so_far: Any, k: int, free: Lanes, own: Lanes) -> tuple[Lanes, Lanes, Lanes]:
    """On machine k: the passed job's end, the end of the lane's own job, and the makespan."""
    times, tails, others = given
    # A job of no time leaves the front as it is.
    head = max(so_far[0], free) + (splat_doubled(own, times, k) & others)
    done = max(so_far[1], head) + own
    return head, done, max(so_far[2], done + splat(own, tails[-k]))


@inline
def _pass_four(shop: Shop, jobs: Any, rows: Buffer, tails: Buffer, lanes: Any) -> Any:
    """Slides past four jobs and gives the makespan after each. `tails` ends the first one's row."""
    front, stride = shop.scratch.front, shop.stride
    job1, pass1 = _start_pass(shop, jobs[0], rows, tails, lanes[0])
    job2, pass2 = _start_pass(shop, jobs[1], rows, tails + -stride, lanes[1])
    job3, pass3 = _start_pass(shop, jobs[2], rows, tails + -2 * stride, lanes[2])
    job4, pass4 = _start_pass(shop, jobs[3], rows, tails + -3 * stride, lanes[3])
    for k in range(shop.machines):
        own = load(shop.scratch.moved, k * WIDTH)
        pass1 = _go_on(job1, pass1, k, load(front, k * WIDTH), own)
        pass2 = _go_on(job2, pass2, k, pass1[0], own)
        pass3 = _go_on(job3, pass3, k, pass2[0], own)
        pass4 = _go_on(job4, pass4, k, pass3[0], own)
        store(front, k * WIDTH, pass4[0])
    return pass1[2], pass2[2], pass3[2], pass4[2]


@inner
def slide_blocks(shop: Shop, first: int, leftwards: bool, size: int, enough: int) -> int:
    """Single jobs only: `size` must be 1."""
    values = shop.scratch.values
    length, machines, stride = shop.state.length, shop.machines, shop.stride
    need_heads(shop, length - 1 - first if leftwards else first)
    need_tails(shop, first if leftwards else length - 1 - first)
    if leftwards:
        times, near, far = shop.data.mirrored, shop.current.tails, shop.current.heads
        order, step, rows = shop.current.order + (length - 1), -1, shop.data.mirrored_doubled
    else:
        times, near, far = shop.data.times, shop.current.heads, shop.current.tails
        order, step, rows = shop.current.order, 1, shop.data.doubled
    jobs_into_lanes(shop, times, order + first * step, step, shop.scratch.moved)
    for k in range(machines):
        store(shop.scratch.front, k * WIDTH, splat(near, near[first * stride + k]))
    least, bar = load(shop.masks.unused_from, 0), splat(near, enough)
    last, j = length - 1, first
    tails = far + ((last - first) * stride + machines - 1)
    while j <= last:
        ahead, lane = order + j * step, j - first
        jobs = ahead[0], ahead[step], ahead[2 * step], ahead[3 * step]
        if lane < WIDTH:
            lanes = lane, min(lane + 1, WIDTH), min(lane + 2, WIDTH), min(lane + 3, WIDTH)
            four = _pass_four(shop, jobs, rows, tails, lanes)
        else:
            four = _pass_four(shop, jobs, rows, tails, (-1, -1, -1, -1))
        for one, two in (four[0], four[1]), (four[2], four[3]):
            if j <= last:
                store_widened(values, j * WIDTH, one)
                store_widened(values, (j + 1) * WIDTH, two)
                least = min(least, one if j == last else min(one, two))
                if less_bits(least, bar) & 1:
                    last = min(last, j + 1)
            j, tails = j + 2, tails + -2 * stride
    store_widened(shop.scratch.least, 0, least)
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
        store_widened(scratch.values, first, value)
    spend(shop, (length // WIDTH + 1) * 3 * stride)
