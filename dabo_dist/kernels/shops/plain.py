"""Scoring in a shop that has nothing but times, where a job of no time changes nothing."""

from dabo_dist.kernels.control import spend
from dabo_dist.kernels.shop import Shop
from dabo_dist.kernels.simd.buffer import Buffer
from dabo_dist.kernels.simd.jit import WIDTH, inline, inner
from dabo_dist.kernels.simd.lanes import CHUNK, convert, gather, keep_rolled, load, splat, store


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
