"""A beam that builds from the front, for any flow and objective. It has a child in each lane.

A node's waste is the time that its jobs have used up, as a mean over the machines, less those
jobs' prices. If a price is the job's mean time, the waste is the time lost to idling, blocking and
setups. For the makespan, nodes rank by waste. For a sum they rank by their cost so far, plus the
waste once for each job that it will delay, plus what the unplaced jobs would cost if they all ended
halfway through the time that is left. The current sequence should have the urgent jobs first.
"""

from typing import NamedTuple

from dabo_dist.kernels.beam.crowding import Crowding, crowding_of
from dabo_dist.kernels.beam.pool import Depth, Level, Pool, child_id, first_tried, inherit, push
from dabo_dist.kernels.control import copy, spend
from dabo_dist.kernels.shop import Shop
from dabo_dist.kernels.shops.costs import cost, terms_of_each
from dabo_dist.kernels.shops.operations import append, try_jobs
from dabo_dist.kernels.simd.arguments import quickly_typed
from dabo_dist.kernels.simd.buffer import Buffer
from dabo_dist.kernels.simd.jit import WIDTH, inline
from dabo_dist.kernels.simd.lanes import convert, keep_rolled, less_bits, pick, splat, store
from dabo_dist.kernels.simd.rows import each_lane

VALUE, LAST_JOB = range(2)


@quickly_typed
class ForwardGuide(NamedTuple):
    upper_bound: int
    bounded_jobs: int  # a node is bounded if it has at most so many unplaced
    pacer: int  # the machine whose front says what time it is
    delay_cost: float  # for a sum: what a unit of waste costs each unplaced job
    pace: float  # the usual time from one job's end to the next
    earliness: float  # the share of a job's time to spare before its due date that counts as waste
    prices: Buffer  # for each job
    urgent_first: bool  # whether a pass that is short of time tries the head of the list alone
    crowding: Crowding
    weights: Buffer  # each machine's part in it


@inline
def _bound(shop: Shop, front: Buffer, jobs: Buffer, size: int, value: int) -> int:
    """No sequence that starts with this node is better."""
    data, last = shop.data, shop.machines - 1
    if shop.kind.summed:
        for i in range(size):
            keep_rolled()
            time = data.times[jobs[i] * shop.stride + last]
            end = 0 if shop.kind.booked and not time else front[last] + time  # It may skip.
            value += data.weights[jobs[i]] * max(0, end - data.origins[jobs[i]])
    else:
        for k in range(shop.machines):
            end = front[k]
            for i in range(size):
                keep_rolled()
                end += data.times[jobs[i] * shop.stride + k]
            value = max(value, end)
    return value


@inline
def make_root(
    guide: ForwardGuide, shop: Shop, pool: Pool, root: Level, low: int, high: int
) -> None:
    copy(shop.current.heads, root.fronts, pool.front_size)
    root.totals[VALUE], root.totals[LAST_JOB] = shop.current.sums[0], shop.jobs


@inline
def expand(
    guide: ForwardGuide, shop: Shop, pool: Pool, level: Level, node: int, depth: Depth
) -> None:
    size, tried = depth.size, depth.tried
    data, scratch, keys = shop.data, shop.scratch, pool.keys
    front, jobs = level.fronts + node * pool.front_size, level.unplaced + node * size
    value, before = level.totals[2 * node + VALUE], level.totals[2 * node + LAST_JOB]
    if size <= guide.bounded_jobs and _bound(shop, front, jobs, size, value) >= guide.upper_bound:
        return
    halfway, forecast = level.fronts[guide.pacer] + guide.pace * size / 2, 0.0
    for i in range(size if shop.kind.summed and tried == size else 0):
        keep_rolled()
        forecast += data.weights[jobs[i]] * max(0.0, halfway - data.origins[jobs[i]])
    new = each_lane(scratch.trial)
    start = 0 if guide.urgent_first else first_tried(size, tried)
    for first in range(start, start + tried, WIDTH):
        terms = terms_of_each(shop, jobs + first, 1)
        end, used = try_jobs(shop, front, before, jobs + first, terms[0], splat(keys, 0))
        key = splat(keys, level.guides[3 * node]) - pick(guide.prices, jobs + first, 1)
        key += used * splat(keys, 1 / shop.machines)
        key += crowding_of(new, shop.machines if size > 2 else 0, guide.weights, guide.crowding)
        values = convert(terms[1], end)
        if shop.kind.summed:
            key += convert(keys, terms[1] - min(values, terms[1])) * splat(keys, guide.earliness)
            values = splat(values, value) + cost(shop, end, terms)
            key = convert(keys, values) + key * splat(keys, guide.delay_cost * (size - 1))
            late = max(splat(keys, 0), splat(keys, halfway) - convert(keys, terms[1]))
            key += splat(keys, forecast) - late * convert(keys, terms[2])
        elif shop.kind.booked:
            values = max(values, splat(values, value))
        live = less_bits(key, splat(keys, pool.state.threshold))
        live &= less_bits(values, splat(values, guide.upper_bound))
        live &= (1 << min(WIDTH, size - first)) - 1
        store(keys, 0, key)
        push(shop, pool, level, size, live, child_id(node, size, first, 0))
        spend(shop, 2 * shop.machines + (3 if shop.kind.setups else 2) * shop.stride)


@inline
def make_child(
    guide: ForwardGuide,
    shop: Shop,
    pool: Pool,
    parents: Level,
    children: Level,
    child: int,
    size: int,
) -> None:
    data, stride = shop.data, pool.front_size
    node, _, job, _ = inherit(shop, pool, parents, children, child, size)
    old, new = parents.fronts + node * stride, children.fronts + child * stride
    end, used = append(shop, old, new, parents.totals[2 * node + LAST_JOB], job)
    value = max(end, parents.totals[2 * node + VALUE])
    waste = parents.guides[3 * node] - guide.prices[job] + used / shop.machines
    if shop.kind.summed:
        waste += guide.earliness * max(0, data.origins[job] - end)
        value = parents.totals[2 * node + VALUE] + data.weights[job] * max(
            0, end - data.origins[job]
        )
    children.totals[2 * child + VALUE], children.totals[2 * child + LAST_JOB] = value, job
    children.guides[3 * child] = waste
    spend(shop, 3 * shop.machines + size // WIDTH + 10)
