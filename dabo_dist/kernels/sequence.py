"""The shop's current sequence: edits, and heads and tails that are recomputed only where needed."""

from dabo_dist.kernels.control import copy
from dabo_dist.kernels.shop import Shop
from dabo_dist.kernels.simd.buffer import Buffer
from dabo_dist.kernels.simd.jit import inline, inner, kernel
from dabo_dist.kernels.simd.lanes import keep_rolled


@inline
def changed(shop: Shop, first: int, last: int) -> None:
    """Notes that positions `first` to `last` of the current sequence are new."""
    state = shop.state
    state.heads_known = min(state.heads_known, first)
    # Path counts follow from the heads, so any edit outdates them all.
    state.tails_known = 0 if shop.flowtime else min(state.tails_known, state.length - 1 - last)


@kernel
def set_sequence(shop: Shop, order: Buffer, length: int) -> None:
    copy(order, shop.current.order, length)
    shop.state.length = length
    changed(shop, 0, length - 1)


@inner
def move_job(order: Buffer, source: int, target: int) -> None:
    job = order[source]
    for i in range(source, target):
        order[i] = order[i + 1]
    for i in range(source - target):
        order[source - i] = order[source - i - 1]
    order[target] = job


@inline
def swap_jobs(order: Buffer, first: int, second: int) -> None:
    order[first], order[second] = order[second], order[first]


@inline
def apply_move(shop: Shop, source: int, target: int, swap: bool) -> None:
    if swap:
        swap_jobs(shop.current.order, source, target)
    else:
        move_job(shop.current.order, source, target)
    changed(shop, min(source, target), max(source, target))


@inline
def remove_job(shop: Shop, position: int) -> int:
    """The job is parked just past the end, so the buffer always holds every job once."""
    shop.state.length -= 1
    move_job(shop.current.order, position, shop.state.length)
    changed(shop, position, position - 1)
    return int(shop.current.order[shop.state.length])


@inline
def insert_parked(shop: Shop, position: int) -> None:
    """Inserts the job that is parked just past the end."""
    move_job(shop.current.order, shop.state.length, position)
    shop.state.length += 1
    changed(shop, position, position)


@inner
def _extend(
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
def need_heads(shop: Shop, count: int) -> None:
    known, machines, stride = shop.state.heads_known, shop.machines, shop.stride
    if known < count:
        front = shop.current.heads + known * stride
        _extend(
            shop.data.times, shop.current.order + known, 1, front, count - known, machines, stride
        )
        if shop.flowtime:
            total = shop.current.sums[known]
            for i in range(known + 1, count + 1):
                keep_rolled()
                shop.current.sums[i] = total = total + shop.current.heads[i * stride + machines - 1]
        shop.state.heads_known = count
        shop.state.work += (count - known) * machines


@inline
def need_tails(shop: Shop, count: int) -> None:
    known, machines, stride = shop.state.tails_known, shop.machines, shop.stride
    if known < count:
        order, front = (
            shop.current.order + (shop.state.length - 1 - known),
            shop.current.tails + known * stride,
        )
        _extend(shop.data.mirrored, order, -1, front, count - known, machines, stride)
        shop.state.tails_known = count
        shop.state.work += (count - known) * machines


@kernel
def current_value(shop: Shop) -> int:
    length = shop.state.length
    need_heads(shop, length)
    if shop.flowtime:
        return int(shop.current.sums[length])
    return int(shop.current.heads[length * shop.stride + shop.machines - 1])
