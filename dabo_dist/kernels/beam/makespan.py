"""One pass of a beam for plain makespan, which places jobs at both ends. A child in each lane.

A node's row of fronts holds, for each machine: the prefix's front and idle time, then the suffix's.
"""

from typing import NamedTuple

import numpy as np

from dabo_dist.kernels.batch import jobs_into_lanes
from dabo_dist.kernels.beam.pool import (
    Level,
    Pool,
    begin_level,
    child_id,
    inherit,
    push,
    trace_back,
    trim,
)
from dabo_dist.kernels.control import offer, spend
from dabo_dist.kernels.sequence import changed, need_heads, need_tails
from dabo_dist.kernels.shop import Shop
from dabo_dist.kernels.simd.arguments import quickly_typed
from dabo_dist.kernels.simd.buffer import Buffer
from dabo_dist.kernels.simd.jit import WIDTH, inline, kernel
from dabo_dist.kernels.simd.lanes import (
    Lanes,
    convert,
    count_bits,
    keep_rolled,
    less_bits,
    load,
    lowest_bit,
    splat,
    store,
    sum_lanes,
)


@quickly_typed
class Guide(NamedTuple):
    """How to rank children, by their bound LB and the weighted sum W of their idle shares."""

    upper_bound: int
    walpha: bool  # LB * (a + (1 - a) * W), where a is the share of the jobs that is placed
    idle_weight: float  # else: LB + idle_weight * W
    floor: int  # taken off LB, so that a float32 holds the guide's last digits
    loads: Buffer  # each machine's total work
    weights: Buffer  # each machine's part in W: for the prefix, then for the suffix


@inline
def _bound_children(
    shop: Shop, pool: Pool, node: Buffer, jobs: Buffer, size: int, guide: Guide
) -> int:
    """Fills pool.columns and pool.bounds, and returns the side that has fewer live children."""
    machines, stride, rests = shop.machines, shop.stride, pool.rests
    ahead, behind = node, node + 2 * stride
    rests_behind, bounds_behind = rests + (stride + WIDTH), pool.bounds + (shop.jobs + WIDTH)
    for k in range(0, machines, WIDTH):
        bound = load(guide.loads, k) + load(ahead, stride + k) + load(behind, stride + k)
        store(rests, k, bound - load(ahead, k))
        store(rests_behind, k, bound - load(behind, k))
    zero, limit = splat(node, 0), splat(node, guide.upper_bound)
    surplus, margins = 0, splat(pool.keys, 0)
    for first in range(0, size, WIDTH):
        columns = pool.columns + first * stride
        jobs_into_lanes(shop, shop.data.times, jobs + first, 1, columns)
        done1 = done2 = zero
        bound1 = bound2 = load(shop.masks.unused_from, min(WIDTH, size - first) * WIDTH)
        for k in range(machines):
            keep_rolled()
            back = machines - 1 - k
            start1 = max(done1, splat(node, ahead[k]))
            start2 = max(done2, splat(node, behind[back]))
            done1, done2 = start1 + load(columns, k * WIDTH), start2 + load(columns, back * WIDTH)
            bound1 = max(bound1, start1 + splat(node, rests[k]))
            bound2 = max(bound2, start2 + splat(node, rests_behind[back]))
        store(pool.bounds, first, bound1)
        store(bounds_behind, first, bound2)
        surplus += count_bits(less_bits(bound1, limit)) - count_bits(less_bits(bound2, limit))
        margins += convert(margins, limit - min(bound1, limit))
        margins -= convert(margins, limit - min(bound2, limit))
    return int(surplus > 0 if surplus else sum_lanes(margins) > 0)


@inline
def _idle_share(shop: Shop, front: Buffer, weights: Buffer) -> float:
    share = 0.0
    for k in range(shop.machines):
        keep_rolled()
        busy = np.float32(front[k] - front[shop.stride + k]) / np.float32(max(1, front[k]))
        share += weights[k] * (1 - busy)
    return share


@inline
def _childrens_idle_share(
    shop: Shop, front: Buffer, columns: Buffer, side: int, weights: Buffer
) -> Lanes:
    k, step = (shop.machines - 1, -1) if side else (0, 1)
    done, one, share = splat(front, 0), splat(front, 1), splat(weights, 0)
    for _ in range(shop.machines):
        keep_rolled()
        time = load(columns, k * WIDTH)
        done = max(done, splat(front, front[k])) + time
        span = max(done, one)  # So that 0 / 0 counts as 1.
        idle = span - time - splat(front, front[k] - front[shop.stride + k])
        share += convert(share, idle) / convert(share, span) * splat(share, weights[k])
        k += step
    return share


@inline
def _expand(
    shop: Shop, pool: Pool, level: Level, node: int, size: int, depth: int, guide: Guide
) -> None:
    machines, stride, keys = shop.machines, shop.stride, pool.keys
    fronts = level.fronts + node * 4 * stride
    side = _bound_children(shop, pool, fronts, level.unplaced + node * size, size, guide)
    if depth < 2:
        side = depth
    front, bounds = fronts + side * 2 * stride, pool.bounds + side * (shop.jobs + WIDTH)
    weights, other = guide.weights + side * machines, 1 - side
    other_share = _idle_share(shop, fronts + other * 2 * stride, guide.weights + other * machines)
    alpha, threshold = (depth + 1) / (depth + size), splat(keys, pool.state.threshold)
    for first in range(0, size, WIDTH):
        live = less_bits(load(bounds, first), splat(bounds, guide.upper_bound))
        bound = convert(keys, load(bounds, first) - splat(bounds, guide.floor))
        if live:
            share = _childrens_idle_share(shop, front, pool.columns + first * stride, side, weights)
            share += splat(keys, other_share)
            if guide.walpha:
                key = bound * (splat(keys, alpha) + splat(keys, 1 - alpha) * share)
            else:
                key = bound + share * splat(keys, guide.idle_weight)
            store(keys, 0, key)
            live &= less_bits(key, threshold)
            shop.state.work += 2 * machines
        while live:
            lane = lowest_bit(live)
            push(pool, lane, child_id(node, size, first + lane, side))
            live &= live - 1
    spend(shop, (size // WIDTH + 2) * 2 * machines)


@inline
def _make_child(
    shop: Shop, pool: Pool, parents: Level, children: Level, child: int, size: int
) -> None:
    stride = shop.stride
    node, _, job, side = inherit(shop, pool, parents, children, child, size)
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
    spend(shop, 2 * shop.machines + size // WIDTH)


@inline
def _make_root(shop: Shop, root: Level, low: int, high: int) -> None:
    machines, stride, after = shop.machines, shop.stride, shop.jobs - high
    need_heads(shop, low)
    need_tails(shop, after)
    for k in range(machines):
        root.fronts[k] = root.fronts[stride + k] = shop.current.heads[low * stride + k]
        tail = shop.current.tails[after * stride + machines - 1 - k]
        root.fronts[2 * stride + k] = root.fronts[3 * stride + k] = tail
    for i in range(shop.jobs):
        if low <= i < high:
            root.unplaced[i - low] = shop.current.order[i]
        else:
            idle = root.fronts + (stride if i < low else 3 * stride)
            for k in range(machines):
                idle[k] -= shop.data.times[shop.current.order[i] * stride + k]
    root.hashes[0] = 0


@kernel
def makespan_pass(shop: Shop, pool: Pool, guide: Guide, low: int, high: int) -> int:
    """Reorders positions `low` to `high` of the current sequence to get below the upper bound.

    Returns the new makespan, or the upper bound, with the sequence as it was, if the beam dies.
    """
    parents, children, nodes = pool.even, pool.odd, 1
    _make_root(shop, parents, low, high)
    for size in range(high - low, 0, -1):
        begin_level(shop, pool, nodes, size)
        for node in range(nodes):
            _expand(shop, pool, parents, node, size, high - low - size, guide)
            if pool.state.count >= 2 * pool.state.width or node == nodes - 1:
                trim(shop, pool, parents, size)
        nodes = pool.state.count
        if nodes == 0:
            return guide.upper_bound
        for child in range(nodes):
            _make_child(shop, pool, parents, children, child, size)
        shop.state.evaluations += nodes * size
        parents, children = children, parents
    best, least = 0, guide.upper_bound
    for leaf in range(nodes):
        fronts, value = parents.fronts + leaf * 4 * shop.stride, 0
        for k in range(shop.machines):
            value = max(value, fronts[k] + fronts[2 * shop.stride + k])
        if value < least:
            best, least = leaf, value
    trace_back(shop, pool, best, shop.current.order + low, high - low)
    changed(shop, low, high - 1)
    offer(shop, shop.current.order, least)
    return least
