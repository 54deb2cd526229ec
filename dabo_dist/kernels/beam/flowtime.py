"""A forward beam for total flow time, a child in each lane.

With u jobs unplaced, the guide is the flow time so far, plus u times the weighted mean idle time of
the machines, plus a share of a forecast: what the unplaced jobs would add if they ran shortest
first on one machine. The front's crowding counts like idle time. With equal weights, and neither
forecast nor crowding, it ranks as Libralesso et al. (2022) do.
"""

from typing import NamedTuple

from dabo_dist.kernels.batch import jobs_into_lanes
from dabo_dist.kernels.beam.crowding import Crowding, crowding_of
from dabo_dist.kernels.beam.pool import Depth, Level, Pool, child_id, inherit, push
from dabo_dist.kernels.control import copy, spend
from dabo_dist.kernels.shop import Shop
from dabo_dist.kernels.simd.arguments import quickly_typed
from dabo_dist.kernels.simd.buffer import Buffer
from dabo_dist.kernels.simd.jit import WIDTH, inline
from dabo_dist.kernels.simd.lanes import (
    convert,
    if_less,
    keep_rolled,
    lane_numbers,
    least_lane,
    less_bits,
    load,
    splat,
    store,
)
from dabo_dist.kernels.simd.rows import each_lane

FLOW, LAST_WORK = range(2)
IDLE, PLACED, FORECAST = range(3)
_MOST_ROOM = 0.9


@quickly_typed
class FlowGuide(NamedTuple):
    upper_bound: int
    forecast_weight: float
    lengths: Buffer  # each job's weighted mean time; the current sequence must be sorted by it
    regrets: Buffer  # scratch: what each child adds to the forecast
    weights: Buffer  # row i: the share of each machine in the mean, before position i
    crowding: Crowding


@inline
def make_root(guide: FlowGuide, shop: Shop, pool: Pool, root: Level, low: int, high: int) -> None:
    copy(shop.current.heads, root.fronts, shop.machines)
    for i in range(shop.jobs):
        job = shop.current.order[i]
        root.totals[LAST_WORK] += shop.data.times[job * shop.stride + shop.machines - 1]
        root.guides[FORECAST] += (shop.jobs - i) * guide.lengths[job]


@inline
def expand(guide: FlowGuide, shop: Shop, pool: Pool, level: Level, node: int, depth: Depth) -> None:
    size, tried = depth.size, depth.tried
    machines, keys, regrets = shop.machines, pool.keys, guide.regrets
    front, jobs = level.fronts + node * shop.stride, level.unplaced + node * size
    totals, parts = level.totals + 2 * node, level.guides + 3 * node
    idle_price = size - 1.0
    weights = guide.weights + (shop.jobs + 1 - size) * machines
    base = totals[FLOW] + idle_price * parts[IDLE]
    base += guide.forecast_weight * (parts[FORECAST] - parts[PLACED])
    shorter, least_crowding, fronts = 0.0, 0.0, each_lane(shop.scratch.trial)
    for first in range(0, tried, WIDTH):
        count = min(WIDTH, tried - first)
        for i in range(count):
            keep_rolled()
            length = guide.lengths[jobs[first + i]]
            regrets[i] = (first + i - 1) * length - shorter
            shorter += length
        # Regrets only grow along the list, and no later job is likely to leave much more room.
        hope = base + guide.forecast_weight * regrets[0] + front[machines - 1]
        if first and hope + _MOST_ROOM * idle_price * least_crowding >= pool.state.threshold:
            break
        jobs_into_lanes(shop, shop.data.times, jobs + first, 1, shop.scratch.moved)
        done = splat(front, 0)
        idle = splat(keys, 0)
        for k in range(machines):
            keep_rolled()
            free = splat(front, front[k])
            start = max(done, free)
            idle += convert(keys, start - free) * splat(keys, weights[k])
            fronts[k] = done = start + load(shop.scratch.moved, k * WIDTH)
        if guide.crowding.queue:
            crowded = crowding_of(fronts, machines, weights, guide.crowding)
            crowded = if_less(lane_numbers(jobs), splat(jobs, count), crowded, splat(keys, 1e30))
            least = least_lane(crowded)
            idle, least_crowding = idle + crowded, min(least, least_crowding) if first else least
            shop.state.work += machines
        key = convert(keys, done) + idle * splat(keys, idle_price)
        key += load(regrets, 0) * splat(keys, guide.forecast_weight)
        key += splat(keys, base)
        live = less_bits(key, splat(keys, pool.state.threshold)) & ((1 << count) - 1)
        if live:
            bound = splat(totals, totals[FLOW] + totals[LAST_WORK])
            bound += convert(totals, done) * splat(totals, size)
            bound -= convert(totals, load(shop.scratch.moved, (machines - 1) * WIDTH))
            live &= less_bits(bound, splat(totals, guide.upper_bound))
            store(keys, 0, key)
            push(shop, pool, level, size, live, child_id(node, size, first, 0))
        spend(shop, 2 * machines + WIDTH)


@inline
def make_child(
    guide: FlowGuide, shop: Shop, pool: Pool, parents: Level, children: Level, child: int, size: int
) -> None:
    node, index, job, _ = inherit(shop, pool, parents, children, child, size)
    old, new = parents.fronts + node * shop.stride, children.fronts + child * shop.stride
    times, done, idle = shop.data.times + job * shop.stride, 0, 0.0
    weights = guide.weights + (shop.jobs + 1 - size) * shop.machines
    for k in range(shop.machines):
        keep_rolled()
        start = max(done, old[k])
        idle += (start - old[k]) * weights[k]
        new[k] = done = start + times[k]
    totals, parts = parents.totals + 2 * node, parents.guides + 3 * node
    children.totals[2 * child + FLOW] = totals[FLOW] + done
    children.totals[2 * child + LAST_WORK] = totals[LAST_WORK] - times[shop.machines - 1]
    regret = (index - 1) * guide.lengths[job]
    for i in range(index):
        regret -= guide.lengths[parents.unplaced[node * size + i]]
    children.guides[3 * child + IDLE] = parts[IDLE] + idle
    children.guides[3 * child + PLACED] = parts[PLACED] + guide.lengths[job]
    children.guides[3 * child + FORECAST] = parts[FORECAST] - parts[PLACED] + regret
    spend(shop, 2 * shop.machines + index + size // WIDTH)
