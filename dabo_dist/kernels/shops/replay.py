"""Moves for any flow and any objective. All that they need is `advance`.

Each lane holds the sequence after one move. The lanes start from the heads of the jobs that no
move touches, and run all the later jobs again.
"""

from dabo_dist.kernels.batch import count_moves, jobs_into_lanes, rows_into_lanes
from dabo_dist.kernels.control import spend
from dabo_dist.kernels.sequence import need_heads
from dabo_dist.kernels.shop import Shop
from dabo_dist.kernels.shops import operations
from dabo_dist.kernels.shops.costs import cost, job_at, setups_between, terms_of, terms_of_each
from dabo_dist.kernels.shops.operations import RIGHT, SWAP, advance
from dabo_dist.kernels.simd.buffer import Buffer
from dabo_dist.kernels.simd.jit import WIDTH, inline, inner
from dabo_dist.kernels.simd.lanes import (
    Lanes,
    convert,
    if_equal,
    if_less,
    keep_rolled,
    lane_numbers,
    least_lane,
    less_bits,
    load,
    load_every,
    splat,
    store,
)
from dabo_dist.kernels.simd.rows import all_lanes, each_lane


@inner
def extend(shop: Shop, mirrored: bool, known: int, count: int) -> None:
    data, current, stride = shop.data, shop.current, shop.stride
    times, table, rows, order, step = data.times, data.setups, current.heads, current.order, 1
    if mirrored:
        times, table, rows = data.mirrored, data.mirrored_setups, current.tails
        order, step = order + (shop.state.length - 1), -1
    before = job_at(shop, order, step, known - 1)
    for i in range(known, count):
        job, front = order[i * step], rows + i * stride
        setups = setups_between(shop, table, before, job)
        end = advance(shop, front, front + stride, times + job * stride, setups, data.release[job])
        if shop.kind.summed:
            late = max(0, end - data.origins[job])
            current.sums[i + 1] = current.sums[i] + data.weights[job] * late
        before = job


@inline
def try_jobs(
    shop: Shop, front: Buffer, before: int, jobs: Buffer, release: Lanes, used: Lanes
) -> tuple[Lanes, Lanes]:
    data, scratch = shop.data, shop.scratch
    old, new = all_lanes(front), each_lane(scratch.trial)
    jobs_into_lanes(shop, data.times, jobs, 1, scratch.moved)
    if shop.kind.setups and data.setup_step:
        table = setups_between(shop, data.setups, before, 0)
        rows_into_lanes(shop, table, data.setup_step, jobs, 1, scratch.setups)
    end = advance(shop, old, new, each_lane(scratch.moved), each_lane(scratch.setups), release)
    for k in range(shop.machines):
        keep_rolled()
        used += convert(used, new[k] - old[k])
    return end, used


@inline
def append(shop: Shop, old: Buffer, new: Buffer, before: int, job: int) -> tuple[int, float]:
    data, used = shop.data, 0.0
    setups = setups_between(shop, data.setups, before, job)
    end = advance(shop, old, new, data.times + job * shop.stride, setups, data.release[job])
    for k in range(shop.machines):
        keep_rolled()
        used += new[k] - old[k]
    return end, used


@inner
def replay(
    shop: Shop, orders: Buffer, lane_step: int, step: int, start: int, stop: int, to_beat: int
) -> None:
    data, scratch, stride = shop.data, shop.scratch, shop.stride
    front, heads = each_lane(scratch.front), all_lanes(shop.current.heads + start * stride)
    for k in range(shop.machines):
        front[k] = heads[k]
    total = splat(scratch.least, shop.current.sums[start])
    before = splat(orders, job_at(shop, shop.current.order, 1, start - 1))
    last_alike = True
    for i in range(start, stop):
        row = orders + i * step
        jobs = load(row, 0) if lane_step == 1 else load_every(row, lane_step)
        first = splat(row, row[0])
        alike = not less_bits(jobs, first) | less_bits(first, jobs)
        if alike and (last_alike or not data.setup_step):  # One job for all: nothing to gather.
            terms, times = terms_of(shop, row[0]), all_lanes(data.times + row[0] * stride)
            setups = all_lanes(setups_between(shop, data.setups, least_lane(before), row[0]))
            end = advance(shop, front, front, times, setups, terms[0])
            shop.state.work += shop.machines + 4
        else:
            terms = terms_of_each(shop, row, lane_step)
            jobs_into_lanes(shop, data.times, row, lane_step, scratch.moved)
            if shop.kind.setups and data.setup_step:
                store(scratch.pairs, 0, before * splat(jobs, shop.jobs + 1) + jobs)
                rows_into_lanes(
                    shop, data.setups, data.setup_step, scratch.pairs, 1, scratch.setups
                )
            own_times, own_setups = each_lane(scratch.moved), each_lane(scratch.setups)
            end = advance(shop, front, front, own_times, own_setups, terms[0])
            shop.state.work += 3 * stride + 20
        if shop.kind.keeps_ends:
            store(scratch.ends, i * WIDTH, end)
        total = total + cost(shop, end, terms) if shop.kind.summed else convert(total, end)
        if not less_bits(total, splat(total, to_beat)):
            total = splat(total, shop.never)
            break
        before, last_alike = jobs, alike
    store(scratch.least, 0, total)
    spend(shop, shop.machines)


@inline
def evaluate_lanes(shop: Shop, orders: Buffer, lane_step: int, position_step: int) -> None:
    operations.replay(shop, orders, lane_step, position_step, 0, shop.jobs, shop.never)


@inner
def evaluate_moves(shop: Shop) -> None:
    order, moves, picks = shop.current.order, shop.scratch.moves, shop.scratch.picks
    source, target, swap = load(moves, 0), load(moves, WIDTH), load(moves, 2 * WIDTH)
    # Between its ends an insertion shifts the jobs by one; a swap has an empty range.
    low = if_equal(swap, splat(order, 0), source, target)
    for i in range(shop.jobs):
        here, own = splat(order, i), splat(order, order[i])
        rightwards = if_less(here, low, own, splat(order, order[i + 1]))
        leftwards = if_less(low, here, own, splat(order, order[i - 1]))
        store(picks, i * WIDTH, if_less(here, target, rightwards, leftwards))
    for lane in range(WIDTH):
        start, end = moves[lane], moves[WIDTH + lane]
        picks[end * WIDTH + lane] = order[start]
        if moves[2 * WIDTH + lane]:
            picks[start * WIDTH + lane] = order[end]
    evaluate_lanes(shop, picks, 1, WIDTH)


@inner
def insertions(shop: Shop, job: int, start: int, last: int) -> None:
    length, order, scratch = shop.state.length, shop.current.order, shop.scratch
    need_heads(shop, last)
    to_beat, lanes = shop.never, lane_numbers(scratch.least)
    # From the end, where trials are short and give the long ones a value to beat.
    for first in range(last - (last - start) % WIDTH, start - 1, -WIDTH):
        targets = splat(order, first) + lane_numbers(order)
        for i in range(first, length + 1):
            here = splat(order, i)
            shifted = if_equal(here, targets, splat(order, job), splat(order, order[i - 1]))
            store(scratch.picks, i * WIDTH, if_less(here, targets, splat(order, order[i]), shifted))
        operations.replay(shop, scratch.picks, 1, WIDTH, first, length + 1, to_beat)
        never = splat(lanes, shop.never)
        values = if_less(lanes, splat(lanes, last + 1 - first), load(scratch.least, 0), never)
        store(scratch.values, first, values)
        to_beat = min(to_beat - 1, least_lane(values)) + 1


@inner
def _try_target(
    shop: Shop, first: int, target: int, swap: bool, low: int, high: int, to_beat: int
) -> None:
    """Row `target` of `values` gets the moves of the lanes from `low` to `high` to there."""
    length, order, scratch = shop.state.length, shop.current.order, shop.scratch
    start, sources = min(first, target), splat(order, first) + lane_numbers(order)
    need_heads(shop, start)
    for i in range(start, length):
        here, jobs = splat(order, i), splat(order, order[i])
        if i == target:
            jobs = load(order, first)
        elif swap:
            jobs = if_equal(here, sources, splat(order, order[target]), jobs)
        elif i < target:
            jobs = if_less(here, sources, jobs, splat(order, order[i + 1]))
        else:
            jobs = if_less(sources, here, jobs, splat(order, order[i - 1]))
        store(scratch.picks, i * WIDTH, jobs)
    operations.replay(shop, scratch.picks, 1, WIDTH, start, length, to_beat)
    lanes, never = lane_numbers(scratch.least), splat(scratch.least, shop.never)
    values = if_less(lanes, splat(lanes, high), load(scratch.least, 0), never)
    store(scratch.values, target * WIDTH, if_less(lanes, splat(lanes, low), never, values))


@inner
def slide(shop: Shop, first: int, last: int, to_beat: int, earliest: bool) -> int:
    values = shop.scratch.values
    least = splat(values, to_beat)
    for target in range(first + 1, last + 1):
        _try_target(shop, first, target, False, 0, target - first, to_beat)
        least = min(least, load(values, target * WIDTH))
        if earliest and values[target * WIDTH] < to_beat:
            last = target
            break
    store(shop.scratch.least, 0, least)
    return last


@inner
def pull(shop: Shop, first: int, stop: int, start: int, swap: bool, to_beat: int) -> None:
    least = splat(shop.scratch.values, to_beat)
    for target in range(start, stop - 1):
        _try_target(shop, first, target, swap, target + 1 - first, stop - first, to_beat)
        least = min(least, load(shop.scratch.values, target * WIDTH))
    store(shop.scratch.least, 0, least)


@inline
def scan(
    shop: Shop, move: int, size: int, low: int, high: int, to_beat: int, reach: int
) -> tuple[int, int, int]:
    if move == RIGHT:
        last = operations.slide(shop, low, min(shop.state.length - 1, high + reach), to_beat, False)
        count_moves(shop, low, last)
        return low, low + 1, last
    start = max(0, low - reach)
    operations.pull(shop, low, high, start, move == SWAP, to_beat)
    count_moves(shop, start, high - 1)
    return low, start, high - 2


@inline
def scan_swaps(
    shop: Shop, first: int, stop: int, value: int, to_beat: int, reach: int
) -> tuple[int, int, int]:
    return operations.scan(shop, SWAP, 1, first, stop, to_beat, reach)
