"""A beam for plain makespan that ranks by a lower bound, and so can prove an optimum.

It places jobs at both ends, with a child in each lane.
"""

from typing import NamedTuple

import numpy as np

from dabo_dist.kernels.batch import jobs_into_lanes
from dabo_dist.kernels.beam import both_ends
from dabo_dist.kernels.beam.pool import Depth, Level, Pool, child_id, first_tried, inherit, push
from dabo_dist.kernels.control import spend
from dabo_dist.kernels.shop import Shop
from dabo_dist.kernels.simd.arguments import quickly_typed
from dabo_dist.kernels.simd.buffer import Buffer
from dabo_dist.kernels.simd.jit import WIDTH, inline
from dabo_dist.kernels.simd.lanes import (
    Lanes,
    convert,
    count_bits,
    keep_rolled,
    less_bits,
    load,
    splat,
    store,
    sum_lanes,
)

make_root, leaf_value = both_ends.make_root, both_ends.leaf_value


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
def expand(guide: Guide, shop: Shop, pool: Pool, level: Level, node: int, depth: Depth) -> None:
    placed, size, tried = depth
    machines, stride, keys = shop.machines, shop.stride, pool.keys
    fronts = level.fronts + node * 4 * stride
    start = first_tried(size, tried)
    side = _bound_children(shop, pool, fronts, level.unplaced + node * size + start, tried, guide)
    if placed < 2:
        side = placed
    front, bounds = fronts + side * 2 * stride, pool.bounds + side * (shop.jobs + WIDTH)
    weights, other = guide.weights + side * machines, 1 - side
    other_share = _idle_share(shop, fronts + other * 2 * stride, guide.weights + other * machines)
    alpha = (placed + 1) / (placed + size)
    for first in range(0, tried, WIDTH):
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
            live &= less_bits(key, splat(keys, pool.state.threshold))
            shop.state.work += 2 * machines
            push(shop, pool, level, size, live, child_id(node, size, start + first, side))
    spend(shop, (tried // WIDTH + 2) * 2 * machines)


@inline
def make_child(
    guide: Guide, shop: Shop, pool: Pool, parents: Level, children: Level, child: int, size: int
) -> None:
    node, _, job, side = inherit(shop, pool, parents, children, child, size)
    both_ends.place(shop, parents, node, children, child, job, side)
    spend(shop, 2 * shop.machines + size // WIDTH)
