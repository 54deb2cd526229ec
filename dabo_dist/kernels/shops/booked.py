"""Sequences in a shop whose jobs are booked: see `floor`. `rebooking` and `replay` have the moves.

The last job need not end last, so entry i of `sums` is the value of the first i jobs for the
makespan too. One sequence alone also runs on lanes, so that the rule is compiled once.
"""

from dabo_dist.kernels.batch import jobs_into_lanes
from dabo_dist.kernels.control import spend
from dabo_dist.kernels.shop import Shop
from dabo_dist.kernels.shops.booking import all_alike, pass_through
from dabo_dist.kernels.shops.calendar import open_until
from dabo_dist.kernels.shops.costs import Terms, cost, terms_of, terms_of_each
from dabo_dist.kernels.shops.floor import CURSOR
from dabo_dist.kernels.simd.apart import call_at
from dabo_dist.kernels.simd.buffer import Buffer
from dabo_dist.kernels.simd.jit import WIDTH, inline, inner
from dabo_dist.kernels.simd.lanes import (
    Lanes,
    convert,
    keep_rolled,
    least_lane,
    less_bits,
    load,
    load_every,
    splat,
    store,
)


@inline
def start_from(shop: Shop, front: Buffer) -> None:
    for k in range(shop.floor.size):
        store(shop.floor.front, k * WIDTH, splat(front, front[k]))


@inline
def _keep_front(shop: Shop, front: Buffer) -> None:
    for k in range(shop.floor.size):
        keep_rolled()
        front[k] = shop.floor.front[k * WIDTH]


@inline
def count_work(shop: Shop) -> None:
    shop.state.work += shop.floor.tally[0]
    shop.floor.tally[0] = 0


@inline
def book_in_each(shop: Shop, jobs: Lanes, times: Buffer, release: Lanes) -> Lanes:
    """Appends a job to the floor's front in each lane, and returns its end."""
    floor = shop.floor
    store(floor.job, 0, jobs)
    store(floor.end, 0, release)
    call_at(floor.book, (floor, times))
    return load(floor.end, 0)


@inline
def book_in_all(shop: Shop, job: int, absent: Lanes) -> Lanes:
    """The same with one job for all lanes, but those in which `absent` has all bits set."""
    floor, times = shop.floor, shop.floor.times + job * shop.stride
    release = splat(times, shop.data.release[job])
    if floor.is_simple:
        return pass_through(floor, times, absent, release)
    for k in range(floor.steps):
        store(shop.scratch.trial, k * WIDTH, splat(times, times[k]) | absent)
    return book_in_each(shop, splat(times, job), shop.scratch.trial, release)


@inner
def gather_jobs(shop: Shop, jobs: Buffer, step: int) -> tuple[Lanes, Terms]:
    """Lane l gets the job jobs[l * step], whose times go to `moved`."""
    jobs_into_lanes(shop, shop.floor.times, jobs, step, shop.scratch.moved)
    shop.state.work += 2 * shop.stride + 20
    return convert(shop.floor.job, load_every(jobs, step)), terms_of_each(shop, jobs, step)


@inline
def with_end(shop: Shop, total: Lanes, end: Lanes, terms: Terms) -> Lanes:
    return total + cost(shop, end, terms) if shop.kind.summed else max(total, convert(total, end))


@inner
def extend(shop: Shop, mirrored: bool, known: int, count: int) -> None:
    current, size, none = shop.current, shop.floor.size, splat(shop.floor.job, 0)
    start_from(shop, current.heads + known * size)
    total = splat(current.sums, current.sums[known])
    for i in range(known, count):
        job = current.order[i]
        total = with_end(shop, total, book_in_all(shop, job, none), terms_of(shop, job))
        current.sums[i + 1] = least_lane(total)
        _keep_front(shop, current.heads + (i + 1) * size)
    count_work(shop)


@inner
def replay(
    shop: Shop, orders: Buffer, lane_step: int, step: int, start: int, stop: int, to_beat: int
) -> None:
    start_from(shop, shop.current.heads + start * shop.floor.size)
    total, none = splat(shop.scratch.least, shop.current.sums[start]), splat(shop.floor.job, 0)
    for i in range(start, stop):
        row = orders + i * step
        if lane_step == 1 and all_alike(load(row, 0), row[0]):
            terms, end = terms_of(shop, row[0]), book_in_all(shop, row[0], none)
        else:
            jobs, terms = gather_jobs(shop, row, lane_step)
            end = book_in_each(shop, jobs, shop.scratch.moved, terms[0])
        if shop.kind.keeps_ends:
            store(shop.scratch.ends, i * WIDTH, end)
        total = with_end(shop, total, end, terms)
        if not less_bits(total, splat(total, to_beat)):
            total = splat(total, shop.never)
            break
    store(shop.scratch.least, 0, total)
    count_work(shop)
    spend(shop, shop.machines)


@inner
def _used_since(shop: Shop, front: Buffer) -> Lanes:
    """Closed time is no loss, so it does not count."""
    floor = shop.floor
    used = splat(floor.shares, 0)
    for k in range(floor.machines):
        keep_rolled()
        old, new = splat(front, front[k]), load(floor.front, k * WIDTH)
        if floor.closes:
            cursor = front[CURSOR * floor.machines + k]
            old = open_until(floor.tally, floor.spans, cursor, old)
            new = open_until(floor.tally, floor.spans, cursor, new)
        used += convert(used, new - old) * splat(used, floor.shares[k])
    floor.tally[0] += floor.machines * (2 + 6 * floor.closes)
    count_work(shop)
    return used


@inline
def try_jobs(
    shop: Shop, front: Buffer, before: int, jobs: Buffer, release: Lanes, used: Lanes
) -> tuple[Lanes, Lanes]:
    start_from(shop, front)
    end = book_in_each(shop, gather_jobs(shop, jobs, 1)[0], shop.scratch.moved, release)
    return end, used + _used_since(shop, front)


@inline
def append(shop: Shop, old: Buffer, new: Buffer, before: int, job: int) -> tuple[int, float]:
    start_from(shop, old)
    end = least_lane(book_in_all(shop, job, splat(old, 0)))
    _keep_front(shop, new)
    return end, least_lane(_used_since(shop, old))
