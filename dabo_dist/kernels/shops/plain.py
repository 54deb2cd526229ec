"""Scoring in a shop that has nothing but times, where a job of no time changes nothing."""

from dabo_dist.kernels.batch import jobs_into_lanes
from dabo_dist.kernels.control import spend
from dabo_dist.kernels.shop import Shop
from dabo_dist.kernels.simd.buffer import Buffer
from dabo_dist.kernels.simd.jit import WIDTH, inline, inner
from dabo_dist.kernels.simd.lanes import (
    CHUNK,
    convert,
    gather,
    if_equal,
    if_less,
    keep_rolled,
    load,
    pick,
    splat,
    store,
)
from dabo_dist.kernels.simd.narrow import splat_doubled, store_widened


@inline
def evaluate_lanes(shop: Shop, orders: Buffer, lane_step: int, position_step: int) -> None:
    """Inlined, since the gathers are quicker where a caller's steps are constants."""
    front, stride, least = shop.scratch.front, shop.stride, shop.scratch.least
    done = zero = splat(front, 0)
    total = splat(least, 0)
    for k in range(stride):
        store(front, k * WIDTH, zero)
    for i in range(shop.jobs):
        done = zero
        for chunk in range(0, stride, CHUNK):
            columns = gather(shop.data.times + chunk, stride, orders + i * position_step, lane_step)
            for k in range(CHUNK):
                done = max(done, load(front, (chunk + k) * WIDTH)) + columns[k]
                store(front, (chunk + k) * WIDTH, done)
        total += convert(total, done)
    store(least, 0, total if shop.kind.summed else convert(total, done))
    spend(shop, shop.jobs * stride)


@inner
def evaluate_moves(shop: Shop) -> None:
    """At each position a lane has the job that stood there, a neighbour, or one of its own two."""
    order, scratch, stride = shop.current.order, shop.scratch, shop.stride
    front, moves, times = scratch.front, scratch.moves, shop.data.doubled
    store(scratch.pairs, 0, pick(order, moves, 1))
    store(scratch.pairs, WIDTH, pick(order, moves + WIDTH, 1))
    jobs_into_lanes(shop, shop.data.times, scratch.pairs, 1, scratch.moved)
    jobs_into_lanes(shop, shop.data.times, scratch.pairs + WIDTH, 1, scratch.trial)
    source, target = convert(front, load(moves, 0)), convert(front, load(moves, WIDTH))
    done = zero = splat(front, 0)
    swap, nowhere = convert(front, load(moves, 2 * WIDTH)), splat(front, shop.jobs)
    # An insertion shifts the jobs from where it lifts one to its target. A swap shifts none.
    swapped, lifted = if_equal(swap, zero, nowhere, source), if_equal(swap, zero, source, target)
    for k in range(shop.machines):
        store(front, k * WIDTH, zero)
    for i in range(shop.jobs):
        before, own = times + order[i - 1] * stride, times + order[i] * stride
        after, here, done = times + order[i + 1] * stride, splat(front, i), zero
        pulled_until = if_less(here, lifted, zero, target)
        pushed_after = if_less(lifted, here, nowhere, target)
        for k in range(shop.machines):
            time = splat_doubled(front, own, k)
            time = if_less(here, pulled_until, splat_doubled(front, after, k), time)
            time = if_less(pushed_after, here, splat_doubled(front, before, k), time)
            time = if_equal(here, target, load(scratch.moved, k * WIDTH), time)
            time = if_equal(here, swapped, load(scratch.trial, k * WIDTH), time)
            done = max(done, load(front, k * WIDTH)) + time
            store(front, k * WIDTH, done)
        if shop.kind.summed:
            store(scratch.ends, i * WIDTH, done)
    if shop.kind.summed:
        total = splat(scratch.least, 0)
        for i in range(shop.jobs):
            total += convert(total, load(scratch.ends, i * WIDTH))
        store(scratch.least, 0, total)
    else:
        store_widened(scratch.least, 0, done)
    spend(shop, (shop.jobs + 4) * shop.machines)


@inner
def _append_jobs(
    times: Buffer, order: Buffer, step: int, front: Buffer, count: int, machines: int, stride: int
) -> None:
    """Two jobs at a time, as one job's chain of max and add leaves the CPU idle."""
    while count > 0:
        upper, lower = times + order[0] * stride, times + order[step] * stride
        middle, bottom = front + stride, front + 2 * stride
        first = second = 0
        for k in range(machines):
            keep_rolled()
            middle[k] = first = max(first, front[k]) + upper[k]
            bottom[k] = second = max(second, first) + lower[k]
        order, front, count = order + 2 * step, bottom, count - 2


@inline
def extend(shop: Shop, mirrored: bool, known: int, count: int) -> None:
    current, machines, stride = shop.current, shop.machines, shop.stride
    if mirrored:
        times, rows, step = shop.data.mirrored, current.tails, -1
        order = current.order + (shop.state.length - 1 - known)
    else:
        times, rows, step, order = shop.data.times, current.heads, 1, current.order + known
    _append_jobs(times, order, step, rows + known * stride, count - known, machines, stride)
    if shop.kind.summed:
        total = current.sums[known]
        for i in range(known + 1, count + 1):
            keep_rolled()
            current.sums[i] = total = total + rows[i * stride + machines - 1]
