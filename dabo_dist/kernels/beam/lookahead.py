"""A beam for plain makespan that looks ahead. It places jobs at each end in turn.

A child is ranked by the idle time so far, by its lower bound, by the prices of its jobs, and by its
crowding. The guide is in floats, so it proves nothing.

All nodes share one list of jobs, whose times stay in lanes from level to level. A node's own copy
has the number `jobs` for those that it has placed. A job that all have placed leaves the list.
"""

from typing import NamedTuple

from dabo_dist.kernels.beam import both_ends
from dabo_dist.kernels.beam.crowding import crowd
from dabo_dist.kernels.beam.pool import Depth, Level, Pool, child_id, first_tried, push, unpack
from dabo_dist.kernels.control import spend
from dabo_dist.kernels.shop import Shop
from dabo_dist.kernels.simd.arguments import quickly_typed
from dabo_dist.kernels.simd.buffer import Buffer
from dabo_dist.kernels.simd.jit import WIDTH, inline, inner
from dabo_dist.kernels.simd.lanes import (
    convert,
    keep_rolled,
    less_bits,
    load,
    splat,
    store,
    sum_lanes,
)

TRAITS = 3  # numbers that describe a job; its price is their weighted sum
BOUND, QUEUE, PINCH, PRICES = range(4)  # what a side's row of `terms` weighs; PRICES takes TRAITS
TERMS = PRICES + TRAITS
_PAID, _CROWDING = range(2)  # a node's parts of the guide; each side has its own crowding

leaf_value = both_ends.leaf_value


@quickly_typed
class Lookahead(NamedTuple):
    """Tables of float32. One for the machines has `row` entries for each side, padded with 0."""

    upper_bound: int
    floor: int  # taken off the bound, so that a float32 holds the guide's last digits
    row: int
    stages: int  # A pass goes through them evenly, from no job placed to all.
    weights: Buffer  # for each stage and side: what a unit of each machine's time counts for
    terms: Buffer  # for each stage and side
    loads: Buffer  # each machine's total work, less the floor
    usual: Buffer  # for each side: a usual job's time on the machine before
    roomy: Buffer  # for each side: a gap to the machine before that few jobs would outlast
    traits: Buffer  # for each job
    columns: Buffer  # scratch: the times and traits of the listed jobs, in lanes
    front: Buffer  # scratch, as is the next
    bounds: Buffer


@inner
def _list_job(shop: Shop, guide: Lookahead, index: int, job: int) -> None:
    lane = index % WIDTH
    column = guide.columns + ((index - lane) * (shop.machines + TRAITS) + lane)
    for k in range(shop.machines):
        keep_rolled()
        column[k * WIDTH] = shop.data.times[job * shop.stride + k]
    for trait in range(TRAITS):
        column[(shop.machines + trait) * WIDTH] = guide.traits[job * TRAITS + trait]


@inline
def make_root(guide: Lookahead, shop: Shop, pool: Pool, root: Level, low: int, high: int) -> None:
    both_ends.make_root(guide, shop, pool, root, low, high)
    pool.state.listed = high - low
    for index in range(high - low):
        _list_job(shop, guide, index, root.unplaced[index])


@inline
def _phase(shop: Shop, guide: Lookahead, size: int) -> int:
    """Twice the stage, plus the side."""
    return (shop.jobs - size) * guide.stages // shop.jobs * 2 + (size & 1)


@inline
def expand(guide: Lookahead, shop: Shop, pool: Pool, level: Level, node: int, depth: Depth) -> None:
    phase, tried = _phase(shop, guide, depth.size), depth.tried
    low = first_tried(pool.state.listed, tried) // WIDTH * WIDTH
    machines, stride, keys, side = shop.machines, shop.stride, pool.keys, phase & 1
    own = level.fronts + (2 * node + side) * 2 * stride
    other = level.fronts + (2 * node + 1 - side) * 2 * stride
    weights, terms = guide.weights + phase * guide.row, guide.terms + phase * TERMS
    usual, roomy = guide.usual + side * guide.row, guide.roomy + side * guide.row
    lost = zero = splat(keys, 0)
    for k in range(0, machines, WIDTH):
        idle, others = convert(keys, load(own, stride + k)), convert(keys, load(other, stride + k))
        lost += idle * load(weights, k) + others * load(guide.weights, (phase ^ 1) * guide.row + k)
        store(guide.front, k, convert(keys, load(own, k)))
        store(guide.bounds, k, load(guide.loads, k) + idle + others)
    parts, jobs = level.guides + 3 * node, level.unplaced + node * shop.jobs
    base = splat(keys, sum_lanes(lost) + parts[_PAID] + parts[_CROWDING + 1 - side])
    for first in range(low, low + tried, WIDTH):
        live = less_bits(load(jobs, first), splat(jobs, shop.jobs))
        live &= (1 << min(WIDTH, low + tried - first)) - 1
        if not live:
            continue
        columns = guide.columns + first * (machines + TRAITS)
        done = queue = lost = queued = pinched = bound = zero
        k, step = (machines - 1, -1) if side else (0, 1)
        for _ in range(machines):
            keep_rolled()
            free, weight = splat(keys, guide.front[k]), splat(keys, weights[k])
            start = max(done, free)
            end = start + load(columns, k * WIDTH)
            gaps = splat(keys, usual[k]), splat(keys, roomy[k])
            queue, pinch = crowd(queue, end - done, gaps[0], gaps[1], zero)
            bound = max(bound, start - free + splat(keys, guide.bounds[k]))
            lost += (start - free) * weight
            queued, pinched = queued + queue * weight, pinched + pinch * weight
            done, k = end, k + step
        key = lost + bound * splat(keys, terms[BOUND])
        key += queued * splat(keys, terms[QUEUE]) + pinched * splat(keys, terms[PINCH])
        for trait in range(TRAITS):
            key += load(columns, (machines + trait) * WIDTH) * splat(keys, terms[PRICES + trait])
        store(keys, 0, base + key)
        live &= less_bits(base + key, splat(keys, pool.state.threshold))
        live &= less_bits(bound, splat(keys, guide.upper_bound - guide.floor))
        push(shop, pool, level, shop.jobs, live, child_id(node, shop.jobs, first, side))
        spend(shop, 4 * machines + 10)


@inline
def _add_parts(shop: Shop, level: Level, node: int, job: int, phase: int, guide: Lookahead) -> None:
    """Adds the job's price to the node, and works out the crowding of the side that got it."""
    side, parts = phase & 1, level.guides + 3 * node
    front = level.fronts + (2 * node + side) * 2 * shop.stride
    weights, terms = guide.weights + phase * guide.row, guide.terms + phase * TERMS
    usual, roomy = guide.usual + side * guide.row, guide.roomy + side * guide.row
    done, queue, crowding = 0, 0.0, 0.0
    k, step = (shop.machines - 1, -1) if side else (0, 1)
    for _ in range(shop.machines):
        keep_rolled()
        queue, pinch = crowd(queue, float(front[k] - done), usual[k], roomy[k], 0.0)
        crowding += (queue * terms[QUEUE] + pinch * terms[PINCH]) * weights[k]
        done, k = front[k], k + step
    parts[_CROWDING + side] = crowding
    for trait in range(TRAITS):
        parts[_PAID] += guide.traits[job * TRAITS + trait] * terms[PRICES + trait]


@inline
def make_child(
    guide: Lookahead, shop: Shop, pool: Pool, parents: Level, children: Level, child: int, size: int
) -> None:
    jobs, listed = shop.jobs, pool.state.listed
    node, index, side = unpack(pool.candidates[child], jobs)
    source, target = parents.unplaced + node * jobs, children.unplaced + child * jobs
    for i in range(0, listed, WIDTH):
        store(target, i, load(source, i))
    job, target[index] = source[index], jobs
    children.hashes[child] = parents.hashes[node] ^ pool.job_hashes[2 * job + side]
    pool.history[(size - 1) * pool.capacity + child] = child_id(node, jobs, job, side)
    both_ends.place(shop, parents, node, children, child, job, side)
    for part in range(3):
        children.guides[3 * child + part] = parents.guides[3 * node + part]
    _add_parts(shop, children, child, job, _phase(shop, guide, size), guide)
    spend(shop, 5 * shop.machines + listed // WIDTH + 30)


@inline
def end_level(guide: Lookahead, shop: Shop, pool: Pool, level: Level, nodes: int) -> None:
    """The last job of the list takes the place of each that all nodes have placed."""
    rows, jobs, listed = level.unplaced, shop.jobs, pool.state.listed
    for first in range((listed - 1) // WIDTH * WIDTH, -1, -WIDTH):
        node, gone = 0, (1 << min(WIDTH, listed - first)) - 1
        while gone and node < nodes:
            gone &= ~less_bits(load(rows, node * jobs + first), splat(rows, jobs))
            node += 1
        for lane in range(WIDTH - 1 if gone else -1, -1, -1):
            if gone >> lane & 1:
                listed, job = listed - 1, jobs
                for node in range(nodes):
                    keep_rolled()
                    rows[node * jobs + first + lane] = rows[node * jobs + listed]
                    job = min(job, rows[node * jobs + listed])
                if job != jobs:
                    _list_job(shop, guide, first + lane, job)
    pool.state.listed = listed
