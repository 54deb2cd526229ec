"""One pass of a forward beam for total flow time, a child in each lane.

With u jobs unplaced, the guide is the flow time so far, plus u times the weighted mean idle time of
the machines, plus a share of a forecast: what the unplaced jobs would add if they ran shortest
first on one machine. With equal weights and no forecast it ranks as Libralesso et al. (2022) do.
"""

from typing import NamedTuple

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
from dabo_dist.kernels.sequence import changed
from dabo_dist.kernels.shop import Shop
from dabo_dist.kernels.simd.buffer import Buffer
from dabo_dist.kernels.simd.jit import WIDTH, inline, kernel
from dabo_dist.kernels.simd.lanes import (
    convert,
    keep_rolled,
    less_bits,
    load,
    lowest_bit,
    splat,
    store,
)

FLOW, LAST_WORK = range(2)
IDLE, PLACED, FORECAST = range(3)


class FlowGuide(NamedTuple):
    upper_bound: int
    forecast_weight: float
    lengths: Buffer  # each job's weighted mean time; job lists are sorted by it
    regrets: Buffer  # scratch: what each child adds to the forecast
    weights: Buffer  # row i: the share of each machine in the mean, before position i


@inline
def _expand(shop: Shop, pool: Pool, level: Level, node: int, size: int, guide: FlowGuide) -> None:
    machines, keys, regrets = shop.machines, pool.keys, guide.regrets
    front, jobs = level.fronts + node * shop.stride, level.unplaced + node * size
    totals, parts = level.totals + 2 * node, level.guides + 3 * node
    idle_price = size - 1.0
    weights = guide.weights + (shop.jobs + 1 - size) * machines
    base = totals[FLOW] + idle_price * parts[IDLE]
    base += guide.forecast_weight * (parts[FORECAST] - parts[PLACED])
    shorter = 0.0
    for first in range(0, size, WIDTH):
        count = min(WIDTH, size - first)
        for i in range(count):
            keep_rolled()
            length = guide.lengths[jobs[first + i]]
            regrets[i] = (first + i - 1) * length - shorter
            shorter += length
        if (
            first
            and base + guide.forecast_weight * regrets[0] + front[machines - 1]
            >= pool.state.threshold
        ):
            break
        jobs_into_lanes(shop, shop.data.times, jobs + first, 1, shop.scratch.moved)
        done = splat(front, 0)
        idle = splat(keys, 0)
        for k in range(machines):
            keep_rolled()
            free = splat(front, front[k])
            start = max(done, free)
            idle += convert(keys, start - free) * splat(keys, weights[k])
            done = start + load(shop.scratch.moved, k * WIDTH)
        key = convert(keys, done) + idle * splat(keys, idle_price)
        key += load(regrets, 0) * splat(keys, guide.forecast_weight)
        key += splat(keys, base)
        live = less_bits(key, splat(keys, pool.state.threshold)) & ((1 << count) - 1)
        store(keys, 0, key)
        store(shop.scratch.trial, 0, done)
        while live:
            lane = lowest_bit(live)
            own_work = shop.scratch.moved[(machines - 1) * WIDTH + lane]
            if (
                totals[FLOW] + size * shop.scratch.trial[lane] + totals[LAST_WORK] - own_work
                < guide.upper_bound
            ):
                push(pool, lane, child_id(node, size, first + lane, 0))
            live &= live - 1
        spend(shop, 2 * machines + WIDTH)


@inline
def _make_child(
    shop: Shop, pool: Pool, parents: Level, children: Level, child: int, size: int, guide: FlowGuide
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


@kernel
def flowtime_pass(shop: Shop, pool: Pool, guide: FlowGuide) -> int:
    """Builds a sequence from the current one, whose jobs must be in order of length.

    Returns the new flow time, or the upper bound, with the sequence as it was, if the beam dies.
    """
    parents, children, nodes, jobs = pool.even, pool.odd, 1, shop.jobs
    for k in range(shop.machines):
        parents.fronts[k] = 0
    parents.totals[FLOW] = parents.totals[LAST_WORK] = parents.hashes[0] = 0
    parents.guides[IDLE] = parents.guides[PLACED] = parents.guides[FORECAST] = 0.0
    for i in range(jobs):
        parents.unplaced[i] = job = shop.current.order[i]
        parents.totals[LAST_WORK] += shop.data.times[job * shop.stride + shop.machines - 1]
        parents.guides[FORECAST] += (jobs - i) * guide.lengths[job]
    for size in range(jobs, 0, -1):
        begin_level(shop, pool, nodes, size)
        for node in range(nodes):
            _expand(shop, pool, parents, node, size, guide)
            if pool.state.count >= 2 * pool.state.width or node == nodes - 1:
                trim(shop, pool, parents, size)
        shop.state.evaluations += nodes * size
        nodes = pool.state.count
        if nodes == 0:
            return guide.upper_bound
        for child in range(nodes):
            _make_child(shop, pool, parents, children, child, size, guide)
        parents, children = children, parents
    best = 0
    for leaf in range(nodes):
        if parents.totals[2 * leaf + FLOW] < parents.totals[2 * best + FLOW]:
            best = leaf
    trace_back(shop, pool, best, shop.current.order, jobs)
    changed(shop, 0, jobs - 1)
    offer(shop, shop.current.order, parents.totals[2 * best + FLOW])
    return int(parents.totals[2 * best + FLOW])
