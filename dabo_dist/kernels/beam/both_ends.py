"""Nodes that have a prefix and a suffix, as the two beams for plain makespan use them.

A node's row of fronts holds, for each machine: the prefix's front and idle time, then the suffix's.
Side 0 is the prefix, and side 1 the suffix, which meets the machines from last to first.
"""

from typing import Any

from dabo_dist.kernels.beam.pool import Level, Pool
from dabo_dist.kernels.sequence import need_heads, need_tails
from dabo_dist.kernels.shop import Shop
from dabo_dist.kernels.simd.jit import WIDTH, inline, inner
from dabo_dist.kernels.simd.lanes import keep_rolled, load, store


@inner
def make_root(guide: Any, shop: Shop, pool: Pool, root: Level, low: int, high: int) -> None:
    """The current sequence, with the jobs at positions `low` to `high` unplaced."""
    machines, stride, after = shop.machines, shop.stride, shop.jobs - high
    need_heads(shop, low)
    need_tails(shop, after)
    for k in range(machines):
        keep_rolled()
        root.fronts[k] = root.fronts[stride + k] = shop.current.heads[low * stride + k]
        tail = shop.current.tails[after * stride + machines - 1 - k]
        root.fronts[2 * stride + k] = root.fronts[3 * stride + k] = tail
    for i in range(shop.jobs):
        if not low <= i < high:
            idle = root.fronts + (stride if i < low else 3 * stride)
            for k in range(machines):
                keep_rolled()
                idle[k] -= shop.data.times[shop.current.order[i] * stride + k]


@inline
def place(
    shop: Shop, parents: Level, node: int, children: Level, child: int, job: int, side: int
) -> None:
    """Gives the child the fronts of its parent, with the job added to one side."""
    stride = shop.stride
    source, target = parents.fronts + node * 4 * stride, children.fronts + child * 4 * stride
    for i in range(0, 4 * stride, WIDTH):
        store(target, i, load(source, i))
    old, new = source + side * 2 * stride, target + side * 2 * stride
    times, done = shop.data.times + job * stride, 0
    k, step = (shop.machines - 1, -1) if side else (0, 1)
    for _ in range(shop.machines):
        keep_rolled()
        start = max(done, old[k])
        new[stride + k] = old[stride + k] + start - old[k]
        new[k] = done = start + times[k]
        k += step


@inline
def leaf_value(guide: Any, shop: Shop, leaves: Level, leaf: int) -> int:
    fronts, value = leaves.fronts + leaf * 4 * shop.stride, 0
    for k in range(shop.machines):
        keep_rolled()
        value = max(value, fronts[k] + fronts[2 * shop.stride + k])
    return value
