"""Makespan moves with setups or blocking, in O(machines) for each job that moves.

Run backwards, such a shop is a shop of the same kind: the mirrored shop, whose heads are the tails.
A sequence's makespan is the largest, over the machines, of a prefix's head, plus the setup at the
joint, plus the suffix's tail. So only the moved jobs need to be run again.
"""

from dabo_dist.kernels.batch import count_moves, jobs_into_lanes, rows_into_lanes
from dabo_dist.kernels.control import spend
from dabo_dist.kernels.sequence import need_heads, need_tails
from dabo_dist.kernels.shop import Shop
from dabo_dist.kernels.shops import operations
from dabo_dist.kernels.shops.costs import job_at, setups_between
from dabo_dist.kernels.shops.operations import LEFT, advance
from dabo_dist.kernels.simd.buffer import Buffer
from dabo_dist.kernels.simd.jit import WIDTH, inline, inner
from dabo_dist.kernels.simd.lanes import (
    CHUNK,
    Lanes,
    convert,
    gather,
    if_equal,
    if_less,
    keep_rolled,
    lane_numbers,
    less_bits,
    load,
    splat,
    store,
)
from dabo_dist.kernels.simd.rows import Row, all_lanes, each_lane


@inline
def _join(shop: Shop, tails: Row) -> Lanes:
    """The makespan when the front in `trial` and the setups in `setups` come before `tails`."""
    front, setups = each_lane(shop.scratch.trial), each_lane(shop.scratch.setups)
    value = splat(shop.scratch.trial, 0)
    for k in range(shop.machines):
        keep_rolled()
        ready = front[k] + setups[k] if shop.kind.setups else front[k]
        value = max(value, ready + tails[shop.machines - 1 - k])
    return value


@inner
def _paired_setups(shop: Shop, table: Buffer, lanes: Buffer) -> None:
    rows_into_lanes(shop, table, shop.data.setup_step, shop.scratch.pairs, 1, lanes)


@inline
def _setups_backwards(shop: Shop, table: Buffer, starts: Buffer, lanes: Buffer) -> None:
    """Lane l gets the row at table[starts[l]], reversed. Its padding lands just before `lanes`."""
    for chunk in range(0, shop.stride, CHUNK):
        columns = gather(table + chunk, 1, starts, 1)
        for k in range(CHUNK):
            store(lanes, (shop.machines - 1 - chunk - k) * WIDTH, columns[k])


@inner
def slide_blocks(shop: Shop, first: int, leftwards: bool, size: int, enough: int) -> int:
    data, current, scratch = shop.data, shop.current, shop.scratch
    length, machines, stride = shop.state.length, shop.machines, shop.stride
    last, row = length - size, stride * WIDTH
    near_rows, far_rows = min(first + WIDTH, last) - 1, last - first - 1
    need_heads(shop, far_rows if leftwards else near_rows)
    need_tails(shop, near_rows if leftwards else far_rows)
    times, table, order, step = data.times, data.setups, current.order, 1
    near, far, opposite = current.heads, current.tails, data.mirrored_setups
    if leftwards:
        times, table, near, far = data.mirrored, data.mirrored_setups, far, near
        order, step, opposite = order + (length - 1), -1, data.setups
    for i in range(size):  # Each job of the blocks gets a row of times and a row of setups.
        jobs = order + (first + i) * step
        jobs_into_lanes(shop, times, jobs, step, scratch.block + 2 * i * row)
        if shop.kind.setups and i:
            for lane in range(WIDTH):
                scratch.pairs[lane] = jobs[(lane - 1) * step] * (shop.jobs + 1) + jobs[lane * step]
            _paired_setups(shop, table, scratch.block + (2 * i + 1) * row)
    # Setups into a block come from the opposite table. So all lookups stay in the rows of the
    # blocks' own first and last jobs, which fit in the cache.
    firsts, lasts, apart = scratch.pairs, scratch.pairs + WIDTH, (shop.jobs + 1) * data.setup_step
    for lane in range(WIDTH if shop.kind.setups else 0):
        firsts[lane] = order[(first + lane) * step] * apart
        lasts[lane] = order[(first + lane + size - 1) * step] * apart
    front, trial, zero = each_lane(scratch.front), each_lane(scratch.trial), splat(near, 0)
    least = load(shop.masks.unused_from, 0)
    for target in range(first + 1, last + 1):
        passed, lane = order[(target + size - 1) * step], target - 1 - first
        link = setups_between(shop, table, order[(target + size - 2) * step], passed)
        if lane < WIDTH:  # This lane starts now, with the job before its block as the last one.
            heads, others = near + (target - 1) * stride, load(shop.masks.all_but, lane * WIDTH)
            own_link = setups_between(shop, table, job_at(shop, order, step, target - 2), passed)
            for k in range(machines):
                keep_rolled()
                head = heads[k] + own_link[k] - link[k] if shop.kind.setups else heads[k]
                front[k] = if_equal(others, zero, splat(near, head), front[k])
        advance(shop, front, front, all_lanes(times + passed * stride), all_lanes(link), zero)
        if shop.kind.setups:
            into = setups_between(shop, opposite, 0, passed)
            _setups_backwards(shop, into, firsts, scratch.block + row)
        old = front
        for i in range(size):
            own = scratch.block + 2 * i * row
            advance(shop, old, trial, each_lane(own), each_lane(own + row), zero)
            old = trial
        if shop.kind.setups:
            out = setups_between(shop, table, 0, job_at(shop, order, step, target + size))
            rows_into_lanes(shop, out, 1, lasts, 1, scratch.setups)
        value = _join(shop, all_lanes(far + (last - target) * stride))
        value = max(value, load(shop.masks.unused_from, min(lane + 1, WIDTH) * WIDTH))
        store(scratch.values, target * WIDTH, convert(scratch.values, value))
        least = min(least, value)
        if less_bits(value, splat(value, enough)) & 1:
            last = target
            break
    store(scratch.least, 0, convert(scratch.least, least))
    each = (2 + size) * machines + (3 * stride if shop.kind.setups else 0)
    spend(shop, max(1, last - first) * (8 + each // 2))
    return int(last)


@inner
def insertions(shop: Shop, job: int, start: int, last: int) -> None:
    """A position in each lane."""
    data, current, scratch, counting = shop.data, shop.current, shop.scratch, shop.masks.counting
    length, stride = shop.state.length, shop.stride
    need_heads(shop, length)
    need_tails(shop, length)
    front, times = each_lane(scratch.trial), all_lanes(data.times + job * stride)
    for first in range(start, last + 1, WIDTH):
        jobs_into_lanes(shop, current.heads + first * stride, counting, 1, scratch.trial)
        if shop.kind.setups:
            for lane in range(WIDTH):
                before = job_at(shop, current.order, 1, first + lane - 1)
                scratch.pairs[lane] = before * (shop.jobs + 1) + job
            _paired_setups(shop, data.setups, scratch.setups)
        advance(shop, front, front, times, each_lane(scratch.setups), splat(data.times, 0))
        if shop.kind.setups:
            for lane in range(WIDTH):
                after = job_at(shop, current.order, 1, first + lane)
                scratch.pairs[lane] = job * (shop.jobs + 1) + after
            _paired_setups(shop, data.setups, scratch.setups)
        tails = current.tails + (length - first - WIDTH + 1) * stride
        jobs_into_lanes(shop, tails, counting + (WIDTH - 1), -1, scratch.front)
        store(scratch.values, first, convert(scratch.values, _join(shop, each_lane(scratch.front))))
    spend(shop, ((last - start) // WIDTH + 1) * 6 * stride)


@inline
def slide(shop: Shop, first: int, last: int, to_beat: int, earliest: bool) -> int:
    return operations.slide_blocks(shop, first, False, 1, to_beat if earliest else 0)


@inline
def scan(
    shop: Shop, move: int, size: int, low: int, high: int, to_beat: int, reach: int
) -> tuple[int, int, int]:
    first, last = shop.state.length - high if move == LEFT else low, shop.state.length - size
    operations.slide_blocks(shop, first, move == LEFT, size, 0)
    count_moves(shop, first, max(first, last))
    return first, first + 1, last


@inner
def scan_swaps(
    shop: Shop, first: int, stop: int, value: int, to_beat: int, reach: int
) -> tuple[int, int, int]:
    """Adds up the effects at the two places, and takes no account of setups.

    In a blocking shop a change fades within a few jobs, so that is mostly exact.
    """
    jobs, stride, current, scratch = shop.jobs, shop.stride, shop.current, shop.scratch
    need_heads(shop, jobs)
    need_tails(shop, jobs)
    own_heads, own_tails = scratch.front, scratch.block
    jobs_into_lanes(shop, shop.data.times, current.order + first, 1, scratch.moved)
    jobs_into_lanes(shop, current.heads + first * stride, shop.masks.counting, 1, own_heads)
    tails = current.tails + (jobs - first - WIDTH) * stride
    jobs_into_lanes(shop, tails, shop.masks.counting + (WIDTH - 1), -1, own_tails)
    trial, none, zero = each_lane(scratch.trial), each_lane(scratch.setups), splat(tails, 0)
    places = splat(scratch.values, first) + lane_numbers(scratch.values)
    least = never = splat(places, shop.never)
    for j in range(jobs):
        heads, times = current.heads + j * stride, shop.data.times + current.order[j] * stride
        advance(shop, all_lanes(heads), trial, each_lane(scratch.moved), none, zero)
        there = _join(shop, all_lanes(current.tails + (jobs - 1 - j) * stride))
        advance(shop, each_lane(own_heads), trial, all_lanes(times), none, zero)
        here = _join(shop, each_lane(own_tails))
        values = convert(places, there) + convert(places, here) - splat(places, value)
        apart = max(places - splat(places, j), splat(places, j) - places)
        values = if_less(apart, splat(places, 2), never, values)
        store(scratch.values, j * WIDTH, values)
        least = min(least, values)
    store(scratch.least, 0, if_less(places, splat(places, jobs), least, never))
    spend(shop, jobs * (8 + 2 * shop.machines))
    return first, 0, jobs - 1
