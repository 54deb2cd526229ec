"""Insertion and swap neighbourhoods for total flow time.

A move changes every later completion time, so each trial replays the rest of the sequence, and
stops as soon as no lane can win. The bound: a later job's critical path in the current sequence
is still a path after the move, so the job ends later by at least the delay of the front on the
machine where that path crosses it. `shop.current.paths` counts those crossings.
"""

from dabo_dist.kernels.batch import jobs_into_lanes
from dabo_dist.kernels.control import spend
from dabo_dist.kernels.sequence import need_heads
from dabo_dist.kernels.shop import Shop
from dabo_dist.kernels.simd.buffer import Buffer
from dabo_dist.kernels.simd.jit import WIDTH, inline, inner
from dabo_dist.kernels.simd.lanes import (
    Lanes,
    convert,
    if_less,
    lane_numbers,
    least_lane,
    less_bits,
    load,
    lowest_bit,
    splat,
    store,
)

_ROWS_BETWEEN_BOUNDS = 4


@inner
def _need_paths(shop: Shop, first: int) -> None:
    """Row i of `paths` becomes a list of (count, machine) pairs that ends with a count of 0."""
    length, machines, stride = shop.state.length, shop.machines, shop.stride
    need_heads(shop, length)
    known = shop.state.tails_known
    for i in range(length - 1 - known, first - 1, -1):
        before, after = shop.current.heads + i * stride, shop.current.heads + (i + 1) * stride
        crossings, later = (
            shop.current.paths + i * (2 * machines + 1),
            shop.current.paths + (i + 1) * (2 * machines + 1),
        )
        if i == length - 1:
            later[0] = 0
        # Walks the paths up this job's row until they step to the job before it.
        count, k = 1, machines - 1
        while count:
            while k > 0 and before[k] < after[k - 1]:
                k -= 1
            while later[0] and later[1] >= k:
                count += later[0]
                later = later + 2
            crossings[0], crossings[1] = count, k
            crossings = crossings + 2
            count, k = later[0], later[1]
            later = later + 2
        crossings[0] = 0
    shop.state.tails_known = max(known, length - first)
    spend(shop, max(0, length - first - known) * 16)


@inline
def _start_trial(shop: Shop, position: int) -> Lanes:
    """shop.scratch.trial becomes the front at `position` with each lane's own job appended."""
    heads = shop.current.heads + position * shop.stride
    done = splat(heads, 0)
    for k in range(shop.machines):
        done = max(done, splat(heads, heads[k])) + load(shop.scratch.moved, k * WIDTH)
        store(shop.scratch.trial, k * WIDTH, done)
    return convert(shop.current.sums, done)


@inline
def _pass_one(shop: Shop, position: int, lane: int) -> tuple[Lanes, Lanes]:
    """Appends a job to `front`, but not in `lane`, and starts a trial there with the own job."""
    front, job = shop.scratch.front, shop.data.times + shop.current.order[position] * shop.stride
    head = done = splat(front, 0)
    others = load(shop.masks.all_but, lane * WIDTH)
    for k in range(shop.machines):
        head = max(head, load(front, k * WIDTH)) + (splat(front, job[k]) & others)
        done = max(done, head) + load(shop.scratch.moved, k * WIDTH)
        store(front, k * WIDTH, head)
        store(shop.scratch.trial, k * WIDTH, done)
    return convert(shop.current.sums, head & others), convert(shop.current.sums, done)


@inline
def _append_but(shop: Shop, position: int, lane: int, swap: bool, other: Buffer) -> Lanes:
    """Appends the job at `position`, but in one lane `other` for a swap, or else nothing."""
    front, job = shop.scratch.trial, shop.data.times + shop.current.order[position] * shop.stride
    done, others = splat(front, 0), load(shop.masks.all_but, lane * WIDTH)
    only = splat(front, -1) - others
    for k in range(shop.machines):
        time = splat(front, job[k]) & others
        if swap:
            time = time | (splat(front, other[k]) & only)
        done = max(done, load(front, k * WIDTH)) + time
        store(front, k * WIDTH, done)
    return convert(shop.current.sums, done if swap else done & others)


@inline
def _append_run(shop: Shop, start: int, stop: int) -> Lanes:
    """Appends the jobs at `start` to `stop` to `trial`; gives their summed completion times."""
    trial, times, order, stride = (
        shop.scratch.trial,
        shop.data.times,
        shop.current.order,
        shop.stride,
    )
    total, zero = splat(shop.current.sums, 0), splat(trial, 0)
    i = start
    while i + 4 <= stop:  # Four at once, so that the front is loaded and stored a quarter as often.
        job1, job2 = times + order[i] * stride, times + order[i + 1] * stride
        job3, job4 = times + order[i + 2] * stride, times + order[i + 3] * stride
        done1 = done2 = done3 = done4 = zero
        for k in range(shop.machines):
            done1 = max(done1, load(trial, k * WIDTH)) + splat(trial, job1[k])
            done2 = max(done2, done1) + splat(trial, job2[k])
            done3 = max(done3, done2) + splat(trial, job3[k])
            done4 = max(done4, done3) + splat(trial, job4[k])
            store(trial, k * WIDTH, done4)
        total += convert(total, done1) + convert(total, done2)
        total += convert(total, done3) + convert(total, done4)
        i += 4
    while i < stop:
        job, done = times + order[i] * stride, zero
        for k in range(shop.machines):
            done = max(done, load(trial, k * WIDTH)) + splat(trial, job[k])
            store(trial, k * WIDTH, done)
        total += convert(total, done)
        i += 1
    return total


@inline
def _finish(shop: Shop, start: int, total: Lanes, to_beat: Lanes) -> Lanes:
    """Replays the sequence from `start`. Values that are not below `to_beat` may come as never."""
    length, machines = shop.state.length, shop.machines
    i = start
    while i < length:
        bound = total + splat(total, shop.current.sums[length] - shop.current.sums[i])
        heads, crossings = (
            shop.current.heads + i * shop.stride,
            shop.current.paths + i * (2 * machines + 1),
        )
        while crossings[0]:
            k = crossings[1]
            delay = convert(total, load(shop.scratch.trial, k * WIDTH)) - splat(total, heads[k])
            bound += delay * splat(total, crossings[0])
            crossings = crossings + 2
        if not less_bits(bound, to_beat):
            total = splat(total, shop.never)
            break
        # The longer a trial has lasted, the less often it is worth asking.
        stop = min(length, i + _ROWS_BETWEEN_BOUNDS * (1 + (i - start) // 8))
        total += _append_run(shop, i, stop)
        i = stop
    shop.state.work += (i - start + 2) * machines
    return total


@inner
def slide_flowtime(
    shop: Shop, first: int, last: int, values: Buffer, to_beat: int, earliest: bool
) -> int:
    """Moves the jobs at `first` and after, one a lane, to each later position up to `last`.

    Row j of `values` gets the flow times for position j, exact wherever a lane improves on both
    `to_beat` and its own least so far, which ends in `least`. With `earliest`, only the first
    such position of the lowest such lane matters. Returns the last j.
    """
    _need_paths(shop, first + 2)
    jobs_into_lanes(shop, shop.data.times, shop.current.order + first, 1, shop.scratch.moved)
    for k in range(shop.machines):
        store(
            shop.scratch.front,
            k * WIDTH,
            splat(shop.scratch.front, shop.current.heads[first * shop.stride + k]),
        )
    lanes, zero, never = lane_numbers(values), splat(values, 0), splat(values, shop.never)
    least, prefix = splat(values, to_beat), splat(values, shop.current.sums[first])
    wanted = WIDTH
    for j in range(first, last + 1):
        lane = min(j - first, WIDTH)
        passed, own = _pass_one(shop, j, lane)
        prefix += passed
        if j == first:
            continue
        live = splat(lanes, min(lane, wanted))
        total = _finish(shop, j + 1, prefix + own, if_less(lanes, live, least, zero))
        total = if_less(lanes, live, total, never)
        store(values, j * WIDTH, total)
        gains = less_bits(total, least)
        least = min(least, total)
        if earliest and gains:
            wanted = lowest_bit(gains)
            if wanted == 0:
                last = j
                break
        spend(shop, shop.machines)
    store(shop.scratch.least, 0, least)
    return last


@inner
def pull_flowtime(
    shop: Shop, first: int, stop: int, start: int, swap: bool, values: Buffer, to_beat: int
) -> None:
    """Like `slide_flowtime`, for the jobs at `first` to `stop` and earlier places from `start`."""
    _need_paths(shop, stop)
    jobs_into_lanes(shop, shop.data.times, shop.current.order + first, 1, shop.scratch.moved)
    lanes, zero, never = lane_numbers(values), splat(values, 0), splat(values, shop.never)
    least = if_less(lanes, splat(lanes, stop - first), splat(values, to_beat), zero)
    for j in range(start, stop - 1):
        total = splat(values, shop.current.sums[j]) + _start_trial(shop, j)
        total += _append_run(shop, j + swap, first)
        other = shop.data.times + shop.current.order[j] * shop.stride
        if swap:
            for i in range(max(first, j + 1), stop):
                total += _append_but(shop, i, i - first, True, other)
        else:
            for i in range(max(first, j), stop):
                total += _append_but(shop, i, i - first, False, other)
        passed = splat(lanes, j - first)
        total = _finish(shop, stop, total, if_less(passed, lanes, least, zero))
        total = if_less(passed, lanes, total, never)
        total = if_less(lanes, splat(lanes, stop - first), total, never)
        store(values, j * WIDTH, total)
        least = min(least, total)
        spend(shop, (stop - j + 2) * shop.machines)
    store(shop.scratch.least, 0, if_less(lanes, splat(lanes, stop - first), least, never))


@inner
def insertions_flowtime(shop: Shop, job: int, start: int, last: int) -> None:
    """shop.scratch.values gets the flow time with `job` at positions `start` to `last`, one a lane.

    Values that are above the least may come as never.
    """
    length, machines, stride = shop.state.length, shop.machines, shop.stride
    _need_paths(shop, start)
    trial, own = shop.scratch.trial, shop.data.times + job * stride
    lanes, never = lane_numbers(shop.current.sums), splat(shop.current.sums, shop.never)
    to_beat = shop.never
    # From the end, where trials are short and give the long ones a value to beat.
    for first in range(last - (last - start) % WIDTH, start - 1, -WIDTH):
        jobs_into_lanes(shop, shop.current.heads + first * stride, shop.masks.counting, 1, trial)
        done = zero = splat(trial, 0)
        for k in range(machines):
            done = max(done, load(trial, k * WIDTH)) + splat(trial, own[k])
            store(trial, k * WIDTH, done)
        total = load(shop.current.sums, first) + convert(lanes, done)
        stop = min(first + WIDTH - 1, length)
        for i in range(first, stop):
            times = shop.data.times + shop.current.order[i] * stride
            done, placed = zero, load(shop.masks.below, (i + 1 - first) * WIDTH)
            for k in range(machines):
                done = max(done, load(trial, k * WIDTH)) + (splat(trial, times[k]) & placed)
                store(trial, k * WIDTH, done)
            total += convert(lanes, done & placed)
        live = splat(lanes, last + 1 - first)
        total = _finish(
            shop, stop, total, if_less(lanes, live, splat(lanes, to_beat), splat(lanes, 0))
        )
        total = if_less(lanes, live, total, never)
        store(shop.scratch.values, first, total)
        to_beat = min(to_beat - 1, least_lane(total)) + 1
        spend(shop, 2 * WIDTH * machines)
