"""The shop's current sequence: edits, and heads and tails that are recomputed only where needed."""

from dabo_dist.kernels.buffer import Buffer
from dabo_dist.kernels.control import copy, spend
from dabo_dist.kernels.jit import inline, inner, kernel
from dabo_dist.kernels.shop import Shop


@inline
def changed(shop: Shop, first: int, last: int) -> None:
    """Notes that positions `first` to `last` of the current sequence are new."""
    state = shop.state
    state.heads_known = min(state.heads_known, first)
    # Path counts follow from the heads, so any edit outdates them all.
    state.tails_known = 0 if shop.flowtime else min(state.tails_known, state.length - 1 - last)


@kernel
def set_sequence(shop: Shop, order: Buffer, length: int) -> None:
    copy(order, shop.order, length)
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
        swap_jobs(shop.order, source, target)
    else:
        move_job(shop.order, source, target)
    changed(shop, min(source, target), max(source, target))


@inline
def remove_job(shop: Shop, position: int) -> int:
    """The job is parked just past the end, so the buffer always holds every job once."""
    shop.state.length -= 1
    move_job(shop.order, position, shop.state.length)
    changed(shop, position, position - 1)
    return int(shop.order[shop.state.length])


@inline
def insert_parked(shop: Shop, position: int) -> None:
    """Inserts the job that is parked just past the end."""
    move_job(shop.order, shop.state.length, position)
    shop.state.length += 1
    changed(shop, position, position)


@inner
def _extend(
    shop: Shop, times: Buffer, order: Buffer, step: int, fronts: Buffer, known: int, wanted: int
) -> None:
    """Two jobs at a time, as one job's chain of max and add leaves the CPU idle."""
    machines, stride = shop.machines, shop.stride
    for i in range(known, wanted, 2):
        upper, lower = times + order[i * step] * stride, times + order[(i + 1) * step] * stride
        front = fronts + i * stride
        first = second = 0
        for k in range(machines):
            first = max(first, front[k]) + upper[k]
            second = max(second, first) + lower[k]
            front[stride + k] = first
            front[2 * stride + k] = second
    spend(shop, (wanted - known) * machines)


@inner
def need_heads(shop: Shop, count: int) -> None:
    known = shop.state.heads_known
    if known < count:
        _extend(shop, shop.times, shop.order, 1, shop.heads, known, count)
        if shop.flowtime:
            for i in range(known + 1, count + 1):
                shop.sums[i] = shop.sums[i - 1] + shop.heads[i * shop.stride + shop.machines - 1]
        shop.state.heads_known = count


@inline
def need_tails(shop: Shop, count: int) -> None:
    state = shop.state
    if state.tails_known < count:
        last = shop.order + (state.length - 1)
        _extend(shop, shop.mirrored, last, -1, shop.tails, state.tails_known, count)
        state.tails_known = count


@kernel
def current_value(shop: Shop) -> int:
    length = shop.state.length
    need_heads(shop, length)
    if shop.flowtime:
        return int(shop.sums[length])
    return int(shop.heads[length * shop.stride + shop.machines - 1])
