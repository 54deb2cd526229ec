"""The shop's current sequence: edits, and heads and tails that are recomputed only where needed."""

from dabo_dist.kernels.control import copy
from dabo_dist.kernels.shop import Shop
from dabo_dist.kernels.shops.operations import extend
from dabo_dist.kernels.simd.buffer import Buffer
from dabo_dist.kernels.simd.jit import inline, inner, kernel


@inline
def changed(shop: Shop, first: int, last: int) -> None:
    """Notes that positions `first` to `last` of the current sequence are new."""
    state = shop.state
    state.heads_known = min(state.heads_known, first)
    # Path counts follow from the heads, so any edit outdates them all.
    state.tails_known = min(state.tails_known, state.length - 1 - last) * shop.kind.has_tails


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


@inline
def need_heads(shop: Shop, count: int) -> None:
    known = shop.state.heads_known
    if known < count:
        extend(shop, False, known, count)
        shop.state.heads_known = count
        shop.state.work += (count - known) * shop.machines


@inline
def need_tails(shop: Shop, count: int) -> None:
    known = shop.state.tails_known
    if known < count:
        extend(shop, True, known, count)
        shop.state.tails_known = count
        shop.state.work += (count - known) * shop.machines


@kernel
def current_value(shop: Shop) -> int:
    length = shop.state.length
    need_heads(shop, length)
    if shop.kind.summed or shop.kind.booked:
        return int(shop.current.sums[length])
    return int(shop.current.heads[length * shop.stride + shop.machines - 1])
