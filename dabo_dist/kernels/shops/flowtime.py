"""Insertion and swap moves for flow time and tardiness, in a free flow without setups.

A move changes every later completion time, so each trial replays the rest of the sequence, and
stops as soon as no lane can win. The bound: a later job's critical path in the current sequence
is still a path after the move, so the job ends later by at least the delay of the front on the
machine where that path crosses it. `paths.py` counts those crossings.

All lanes replay the same jobs. A lane skips one by giving it no time and no release.
"""

from dabo_dist.kernels.batch import jobs_into_lanes
from dabo_dist.kernels.control import spend
from dabo_dist.kernels.shop import PATHS_AT_ONCE, Shop
from dabo_dist.kernels.shops.costs import Terms, cost, terms_of, terms_of_each
from dabo_dist.kernels.shops.paths import crossings_at, need_paths
from dabo_dist.kernels.simd.buffer import Buffer
from dabo_dist.kernels.simd.jit import WIDTH, inline, inner
from dabo_dist.kernels.simd.lanes import (
    Lanes,
    convert,
    if_equal,
    if_less,
    lane_numbers,
    least_lane,
    less_bits,
    load,
    lowest_bit,
    splat,
    store,
)
from dabo_dist.kernels.simd.narrow import splat_doubled

_ROWS_BETWEEN_BOUNDS = 4


@inline
def _cost_within(shop: Shop, end: Lanes, terms: Terms, mask: Lanes) -> Lanes:
    """The cost in the lanes of `mask`, and 0 in the others."""
    zero = splat(terms[1], 0)
    if shop.kind.plain:
        return convert(zero, end & mask)
    return if_equal(convert(zero, mask), zero, zero, cost(shop, end, terms))


@inline
def _start_trial(shop: Shop, position: int, own: Terms) -> Lanes:
    """`trial` becomes the front at `position` with each lane's own job appended."""
    heads, done = shop.current.heads + position * shop.stride, own[0]
    for k in range(shop.machines):
        done = max(done, splat(heads, heads[k])) + load(shop.scratch.moved, k * WIDTH)
        store(shop.scratch.trial, k * WIDTH, done)
    return cost(shop, done, own)


@inline
def _pass_one(shop: Shop, position: int, lane: int, own: Terms) -> tuple[Lanes, Lanes]:
    """Appends a job to `front`, but not in `lane`, and starts a trial there with the own job."""
    front, job = shop.scratch.front, shop.current.order[position]
    times, terms = shop.data.doubled + job * shop.stride, terms_of(shop, job)
    others = load(shop.masks.all_but, lane * WIDTH) if lane < WIDTH else splat(front, -1)
    head, done = terms[0] & others, own[0]
    for k in range(shop.machines):
        head = max(head, load(front, k * WIDTH)) + (splat_doubled(front, times, k) & others)
        done = max(done, head) + load(shop.scratch.moved, k * WIDTH)
        store(front, k * WIDTH, head)
        store(shop.scratch.trial, k * WIDTH, done)
    return _cost_within(shop, head, terms, others), cost(shop, done, own)


@inline
def _append_within(shop: Shop, position: int, mask: Lanes) -> Lanes:
    """Appends the job at `position` to `trial`, in the lanes of `mask` alone."""
    trial, job = shop.scratch.trial, shop.current.order[position]
    times, terms = shop.data.doubled + job * shop.stride, terms_of(shop, job)
    done = terms[0] & mask
    for k in range(shop.machines):
        done = max(done, load(trial, k * WIDTH)) + (splat_doubled(trial, times, k) & mask)
        store(trial, k * WIDTH, done)
    return _cost_within(shop, done, terms, mask)


@inline
def _append_either(shop: Shop, position: int, mask: Lanes, other: int) -> Lanes:
    """Appends the job at `position` in the lanes of `mask`, and the job `other` in the rest."""
    trial, job = shop.scratch.trial, shop.current.order[position]
    times, other_times = (
        shop.data.doubled + job * shop.stride,
        shop.data.doubled + other * shop.stride,
    )
    terms, other_terms, rest = terms_of(shop, job), terms_of(shop, other), splat(trial, -1) - mask
    done = terms[0] & mask | other_terms[0] & rest
    for k in range(shop.machines):
        time = splat_doubled(trial, times, k) & mask | splat_doubled(trial, other_times, k) & rest
        done = max(done, load(trial, k * WIDTH)) + time
        store(trial, k * WIDTH, done)
    if shop.kind.plain:
        return cost(shop, done, terms)
    return _cost_within(shop, done, terms, mask) + _cost_within(shop, done, other_terms, rest)


@inline
def _append_run(shop: Shop, start: int, stop: int) -> Lanes:
    """Appends the jobs at `start` to `stop` to `trial`, and gives the sum of their costs."""
    trial, times, stride = shop.scratch.trial, shop.data.doubled, shop.stride
    order, total, i = shop.current.order, splat(shop.current.sums, 0), start
    while i + 4 <= stop:  # Four at once, so that the front is loaded and stored a quarter as often.
        job1, job2 = times + order[i] * stride, times + order[i + 1] * stride
        job3, job4 = times + order[i + 2] * stride, times + order[i + 3] * stride
        terms1, terms2 = terms_of(shop, order[i]), terms_of(shop, order[i + 1])
        terms3, terms4 = terms_of(shop, order[i + 2]), terms_of(shop, order[i + 3])
        done1, done2, done3, done4 = terms1[0], terms2[0], terms3[0], terms4[0]
        for k in range(shop.machines):
            done1 = max(done1, load(trial, k * WIDTH)) + splat_doubled(trial, job1, k)
            done2 = max(done2, done1) + splat_doubled(trial, job2, k)
            done3 = max(done3, done2) + splat_doubled(trial, job3, k)
            done4 = max(done4, done3) + splat_doubled(trial, job4, k)
            store(trial, k * WIDTH, done4)
        total += cost(shop, done1, terms1) + cost(shop, done2, terms2)
        total += cost(shop, done3, terms3) + cost(shop, done4, terms4)
        i += 4
    while i < stop:
        total += _append_within(shop, i, splat(trial, -1))
        i += 1
    return total


@inline
def _finish(shop: Shop, start: int, total: Lanes, to_beat: Lanes) -> Lanes:
    """Replays the sequence from `start`. Values that are not below `to_beat` may come as never."""
    length, i = shop.state.length, start
    while i < length:
        crossings = crossings_at(shop, i)
        bound = total + splat(total, crossings[-1])
        while crossings[0]:  # Several at once, since the CPU cannot guess how many there are.
            for path in range(PATHS_AT_ONCE):
                front = convert(total, load(shop.scratch.trial, crossings[2 * path + 1] * WIDTH))
                bound += front * splat(total, crossings[2 * path])
            crossings = crossings + 2 * PATHS_AT_ONCE
        if not less_bits(bound if shop.kind.plain else max(bound, total), to_beat):
            total = splat(total, shop.never)
            break
        # The longer a trial has lasted, the less often it is worth asking.
        stop = min(length, i + _ROWS_BETWEEN_BOUNDS * (1 + (i - start) // 8))
        total += _append_run(shop, i, stop)
        i = stop
    if shop.kind.priced and i >= length:
        makespan = convert(total, load(shop.scratch.trial, (shop.machines - 1) * WIDTH))
        total += makespan * splat(total, shop.state.price)
    shop.state.work += (i - start + 2) * shop.machines
    return total


@inline
def _lift(shop: Shop, jobs: Buffer) -> Terms:
    """Gives each lane its own job."""
    jobs_into_lanes(shop, shop.data.times, jobs, 1, shop.scratch.moved)
    return terms_of_each(shop, jobs, 1)


@inner
def slide(shop: Shop, first: int, last: int, to_beat: int, earliest: bool) -> int:
    need_paths(shop, first + 2)
    front, values = shop.scratch.front, shop.scratch.values
    own, heads = _lift(shop, shop.current.order + first), shop.current.heads + first * shop.stride
    for k in range(shop.machines):
        store(front, k * WIDTH, splat(front, heads[k]))
    lanes, zero, never = lane_numbers(values), splat(values, 0), splat(values, shop.never)
    least, prefix = splat(values, to_beat), splat(values, shop.current.sums[first])
    wanted = WIDTH
    for j in range(first, last + 1):
        lane = min(j - first, WIDTH)
        if lane < WIDTH:
            passed, own_cost = _pass_one(shop, j, lane, own)
        else:  # A copy of its own, in which the mask folds away.
            passed, own_cost = _pass_one(shop, j, WIDTH, own)
        prefix += passed
        if j == first:
            continue
        live = splat(lanes, min(lane, wanted))
        total = _finish(shop, j + 1, prefix + own_cost, if_less(lanes, live, least, zero))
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
def pull(shop: Shop, first: int, stop: int, start: int, swap: bool, to_beat: int) -> None:
    need_paths(shop, stop)
    own, values = _lift(shop, shop.current.order + first), shop.scratch.values
    lanes, zero, never = lane_numbers(values), splat(values, 0), splat(values, shop.never)
    least = if_less(lanes, splat(lanes, stop - first), splat(values, to_beat), zero)
    for j in range(start, stop - 1):
        total = splat(values, shop.current.sums[j]) + _start_trial(shop, j, own)
        total += _append_run(shop, j + swap, first)
        for i in range(max(first, j + swap), stop):
            others = load(shop.masks.all_but, (i - first) * WIDTH)
            if swap:
                total += _append_either(shop, i, others, shop.current.order[j])
            else:
                total += _append_within(shop, i, others)
        passed = splat(lanes, j - first)
        total = _finish(shop, stop, total, if_less(passed, lanes, least, zero))
        total = if_less(passed, lanes, total, never)
        total = if_less(lanes, splat(lanes, stop - first), total, never)
        store(values, j * WIDTH, total)
        least = min(least, total)
        spend(shop, (stop - j + 2) * shop.machines)
    store(shop.scratch.least, 0, if_less(lanes, splat(lanes, stop - first), least, never))


@inner
def insertions(shop: Shop, job: int, start: int, last: int) -> None:
    """A position in each lane."""
    length, machines, stride = shop.state.length, shop.machines, shop.stride
    need_paths(shop, start)
    trial, times, own = shop.scratch.trial, shop.data.times + job * stride, terms_of(shop, job)
    lanes, never = lane_numbers(shop.current.sums), splat(shop.current.sums, shop.never)
    to_beat, zero = shop.never, splat(lanes, 0)
    # From the end, where trials are short and give the long ones a value to beat.
    for first in range(last - (last - start) % WIDTH, start - 1, -WIDTH):
        jobs_into_lanes(shop, shop.current.heads + first * stride, shop.masks.counting, 1, trial)
        done = own[0]
        for k in range(machines):
            done = max(done, load(trial, k * WIDTH)) + splat(trial, times[k])
            store(trial, k * WIDTH, done)
        total = load(shop.current.sums, first) + cost(shop, done, own)
        stop = min(first + WIDTH - 1, length)
        for i in range(first, stop):
            total += _append_within(shop, i, load(shop.masks.below, (i + 1 - first) * WIDTH))
        live = splat(lanes, last + 1 - first)
        total = _finish(shop, stop, total, if_less(lanes, live, splat(lanes, to_beat), zero))
        total = if_less(lanes, live, total, never)
        store(shop.scratch.values, first, total)
        to_beat = min(to_beat - 1, least_lane(total)) + 1
        spend(shop, 2 * WIDTH * machines)
