"""A beam's memory, and the choice of the children that stay in it.

A node is a partial sequence, and its children are the ways to place one more job. The guide is the
number that ranks them, the lower the better.

A candidate child is one int64: the bits of its float32 guide, then its parent, its job's place in
the parent's list of unplaced jobs, and its side. So candidates sort by guide, and never tie.
"""

from typing import Any, NamedTuple

import numpy as np

from dabo_dist.kernels.control import copy, spend
from dabo_dist.kernels.shop import Shop
from dabo_dist.kernels.simd.arguments import quickly_typed
from dabo_dist.kernels.simd.buffer import Buffer
from dabo_dist.kernels.simd.jit import WIDTH, inline, inner, kernel
from dabo_dist.kernels.simd.lanes import load, lowest_bit, store

_STATE = np.dtype(
    [
        ("width", np.int64),
        ("count", np.int64),  # candidates
        ("threshold", np.float32),  # a child must have a guide below this
        ("overflowed", np.bool_),
        ("merging", np.bool_),  # whether, on overflow, only the best of alike nodes stays
        ("unplaced", np.int64),  # jobs that the last complete level has yet to place
        ("listed", np.int64),  # the length of a list of jobs that all nodes share, or 0
        ("units", np.float64),  # the size of the work done in this pass
        ("pace", np.float64),  # the units that a whole budget would allow, or 0 until known
        ("timed", np.float64),  # the run's progress when that was measured
        ("started", np.float64),  # the run's progress when this pass began
        ("deadline", np.float64),  # the progress by which it should end, or 0
    ]
)
_NODE_COST = 40  # Making a node takes about as long as bounding this many children.
_SPARE_CANDIDATES = 48  # A narrow beam is trimmed within a node once it has these beyond the usual.
_ID_MASK = (1 << 32) - 1


class Level(NamedTuple):
    """The nodes of one depth, a row each."""

    fronts: Buffer
    unplaced: Buffer
    totals: Buffer  # exact numbers, in a forward beam
    guides: Buffer  # parts of the guide, in a forward beam
    hashes: Buffer  # of the sets of placed jobs


class Depth(NamedTuple):
    """How many jobs a level's nodes have placed in this pass, have yet to place, and may try."""

    placed: int
    size: int
    tried: int


@quickly_typed
class Pool(NamedTuple):
    capacity: int
    front_size: int
    state: Any
    even: Level
    odd: Level
    history: Buffer  # for each depth and node: its parent, job and side
    candidates: Buffer
    spare: Buffer
    table: Buffer  # hashes and candidates, for merging
    job_hashes: Buffer  # for each job and side
    keys: Buffer  # a row of lanes
    columns: Buffer  # the times of a node's unplaced jobs, in lanes
    bounds: Buffer  # for each side, those of a node's children
    rests: Buffer


def _two_sided(shop: Shop) -> bool:
    return shop.kind.plain and not shop.kind.summed


def _front_size(shop: Shop) -> int:
    if shop.kind.booked:
        return int(shop.floor.size)
    return shop.stride * (4 if _two_sided(shop) else 1)


def most_nodes(shop: Shop, memory: int) -> int:
    """The widest beam that fits in `memory` bytes."""
    level = _front_size(shop) * shop.data.times.array.itemsize + 2 * shop.jobs + 48
    node = 2 * level + 4 * shop.jobs + 2 * 16 + 4 * 16
    return max(1, min(memory // node, 2**31 // shop.jobs - 1))


def make_pool(shop: Shop, capacity: int) -> Pool:
    narrow, jobs = shop.data.times.array.dtype, shop.jobs
    candidates = 2 * capacity + _SPARE_CANDIDATES + WIDTH
    even, odd = (
        Level(
            fronts=Buffer(capacity * _front_size(shop), narrow, margin=WIDTH),
            unplaced=Buffer(capacity * jobs, np.uint16, margin=2 * WIDTH),
            totals=Buffer(2 * capacity, np.int64),
            guides=Buffer(3 * capacity, np.float64),
            hashes=Buffer(capacity, np.int64),
        )
        for _ in range(2)
    )
    # SplitMix's finaliser, because NumPy does not promise the same stream in every version.
    mixed = np.arange(1, 2 * jobs + 1, dtype=np.uint64) * np.uint64(0x9E3779B97F4A7C15)
    for shift, factor in (30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB):
        mixed = (mixed ^ (mixed >> np.uint64(shift))) * np.uint64(factor)
    return Pool(
        capacity=capacity,
        front_size=_front_size(shop),
        state=np.zeros(1, _STATE)[0],
        even=even,
        odd=odd,
        history=Buffer(capacity * jobs, np.uint32),
        candidates=Buffer(candidates, np.int64),
        spare=Buffer(candidates, np.int64),
        table=Buffer(4 * candidates, np.int64),
        job_hashes=Buffer.of(mixed >> np.uint64(2), np.int64),
        keys=Buffer(WIDTH, np.float32),
        columns=Buffer((jobs + WIDTH) * shop.stride, narrow),
        bounds=Buffer(2 * (jobs + WIDTH), narrow),
        rests=Buffer(3 * (shop.stride + WIDTH), narrow),
    )


@inline
def _ordered(bits: Any) -> int:
    """Makes the bits of floats sort as the floats do, negative ones too. It is its own inverse."""
    return int(np.int64(bits) ^ (np.int64(bits) >> 31 & 0x7FFFFFFF))


@inline
def child_id(node: int, size: int, index: int, side: int) -> int:
    return (node * size + index) * 2 + side


@inline
def unpack(candidate: int, size: int) -> tuple[int, int, int]:
    """The inverse of `child_id`."""
    place = np.uint32(candidate & _ID_MASK) >> np.uint32(1)
    node = np.int64(np.uint32(place) // np.uint32(size))
    return int(node), int(np.int64(place) - node * size), candidate & 1


@inner
def _nth_smallest(values: Buffer, count: int, rank: int) -> int:
    """Quickselect on different values, with a partition that does not branch."""
    low, high = 0, count - 1
    while low < high:
        # The median of three different values, or the larger of two: never the least.
        a, b, c = values[low], values[(low + high + 1) >> 1], values[high]
        pivot = max(min(a, b), min(max(a, b), c)) if high - low > 1 else max(a, c)
        split = low
        for i in range(low, high + 1):
            value = values[i]
            values[i] = values[split]
            values[split] = value
            split += value < pivot
        if rank < split:
            high = split - 1
        else:
            low = split
    return int(values[low])


@inline
def _likeness(shop: Shop, pool: Pool, level: Level, candidate: int, size: int) -> int:
    """A hash of the jobs placed on each side; in a forward beam, also of the last two."""
    node, index, side = unpack(candidate, size)
    job = level.unplaced[node * size + index]
    key = level.hashes[node] ^ pool.job_hashes[2 * job + side]
    if (shop.kind.summed or not shop.kind.plain) and size < shop.jobs:
        before = unpack(pool.history[size * pool.capacity + node], shop.jobs)[1]
        key ^= pool.job_hashes[2 * job + 1] ^ pool.job_hashes[2 * before + 1] >> 1
    return int(key)


@inline
def _merge(shop: Shop, pool: Pool, level: Level, size: int) -> None:
    """Of the candidates that are alike, keeps the one of least guide."""
    count, table, candidates = pool.state.count, pool.table, pool.candidates
    slots = 2 * count
    for slot in range(slots):
        table[2 * slot] = -1
    kept = 0
    for i in range(count):
        candidate = candidates[i]
        key = _likeness(shop, pool, level, candidate, size)
        slot = (key >> 31) * slots >> 31
        while table[2 * slot] != key and table[2 * slot] != -1:
            slot = slot + 1 if slot + 1 < slots else 0
        if table[2 * slot] == key:
            rival = table[2 * slot + 1]
            candidates[rival] = min(candidates[rival], candidate)
        else:
            table[2 * slot], table[2 * slot + 1] = key, kept
            candidates[kept] = candidate
            kept += 1
        spend(shop, 6)
    pool.state.count = kept


@inner
def trim(shop: Shop, pool: Pool, level: Level, size: int) -> None:
    """Cuts the candidates down to the width. `size` is the length of the level's job lists."""
    state = pool.state
    if state.count <= state.width:
        return
    state.overflowed = True
    if state.merging:
        _merge(shop, pool, level, size)
    if state.count > state.width:
        copy(pool.candidates, pool.spare, state.count)
        worst, kept = _nth_smallest(pool.spare, state.count, state.width - 1), 0
        for i in range(state.count):
            candidate = pool.candidates[i]
            pool.candidates[kept] = candidate
            kept += candidate <= worst
        state.count = kept
        state.threshold = np.int32(_ordered(worst >> 32)).view(np.float32)
        spend(shop, 8 * kept)


@inline
def push(shop: Shop, pool: Pool, level: Level, size: int, lanes: int, first_child: int) -> None:
    """Adds the children whose bits are set in `lanes`. Their guides are in pool.keys."""
    state = pool.state
    while lanes:
        lane = lowest_bit(lanes)
        guide = _ordered(np.float32(pool.keys[lane]).view(np.int32))
        pool.candidates[state.count] = guide << 32 | first_child + 2 * lane
        state.count += 1
        lanes &= lanes - 1
    if state.count >= 2 * state.width + _SPARE_CANDIDATES:
        trim(shop, pool, level, size)


@inner
def begin_level(shop: Shop, pool: Pool, nodes: int, size: int) -> int:
    """Empties the candidates, and returns how many jobs each node may try.

    Under a deadline it sets the width that the time left allows. If that is too little for even
    one node, only some of the jobs are tried.
    """
    state, progress, tried = pool.state, shop.state.progress, size
    state.count, state.threshold, state.unplaced = 0, np.inf, size
    spent, span = progress - state.started, state.deadline - state.started
    if state.deadline and progress > state.timed and spent > span / 20:
        state.pace, state.timed = state.units / spent, progress
    if state.pace:
        each_level = (span * state.pace - state.units) / size
        width = each_level / (size / 2 + _NODE_COST)
        state.width = int(max(1.0, min(float(pool.capacity), width)))
        if width < 1:
            tried = min(size, WIDTH * max(1, int(each_level - _NODE_COST) // WIDTH))
            state.overflowed |= tried < size
    state.units += nodes * (tried + _NODE_COST)
    return tried


@inline
def first_tried(size: int, tried: int) -> int:
    """Where in a list of jobs to start, so that all get their turn as the levels go by."""
    return size * 7919 % (size - tried + 1)


@inline
def inherit(
    shop: Shop, pool: Pool, parents: Level, children: Level, child: int, size: int
) -> tuple[int, int, int, int]:
    """Gives a chosen candidate its job list, hash and history; returns node, index, job, side."""
    node, index, side = unpack(pool.candidates[child], size)
    source, target = parents.unplaced + node * size, children.unplaced + child * (size - 1)
    job = source[index]
    for i in range(0, index, WIDTH):
        store(target, i, load(source, i))
    for i in range(index, size - 1, WIDTH):
        store(target, i, load(source, i + 1))
    children.hashes[child] = parents.hashes[node] ^ pool.job_hashes[2 * job + side]
    pool.history[(size - 1) * pool.capacity + child] = child_id(node, shop.jobs, job, side)
    return node, index, job, side


@kernel
def trace_back(shop: Shop, pool: Pool, leaf: int, order: Buffer, size: int) -> None:
    """Writes the jobs that the path to a node has placed, at the two ends of `size` positions."""
    forward, node, unplaced = 0, leaf, pool.state.unplaced
    for depth in range(unplaced, size):
        node, _, side = unpack(pool.history[depth * pool.capacity + node], shop.jobs)
        forward += 1 - side
    low, high, node = forward, forward + unplaced, leaf
    for depth in range(unplaced, size):
        node, job, side = unpack(pool.history[depth * pool.capacity + node], shop.jobs)
        low, high = low - (1 - side), high + side
        order[high - 1 if side else low] = job
