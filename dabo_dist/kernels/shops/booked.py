"""Moves in a shop whose jobs are booked: see `floor`. `replay` does the rest.

The last job need not end last, so entry i of `sums` is the value of the first i jobs for the
makespan too. One sequence alone also runs on lanes, so that the rule is compiled once.
"""

from dabo_dist.kernels.batch import jobs_into_lanes
from dabo_dist.kernels.control import spend
from dabo_dist.kernels.shop import Shop
from dabo_dist.kernels.shops.booking import all_alike
from dabo_dist.kernels.shops.calendar import open_until
from dabo_dist.kernels.shops.costs import Terms, cost, terms_of, terms_of_each
from dabo_dist.kernels.shops.floor import CURSOR, PARTS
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
def _spread(row: Buffer, lanes: Buffer, size: int) -> None:
    for k in range(size):
        store(lanes, k * WIDTH, splat(row, row[k]))


@inline
def _start_from(shop: Shop, front: Buffer) -> None:
    _spread(front, shop.floor.front, PARTS * shop.floor.machines)


@inline
def _keep_front(shop: Shop, front: Buffer) -> None:
    for k in range(PARTS * shop.floor.machines):
        keep_rolled()
        front[k] = shop.floor.front[k * WIDTH]


@inline
def _book(shop: Shop, jobs: Lanes, release: Lanes) -> Lanes:
    floor = shop.floor
    store(floor.job, 0, jobs)
    store(floor.end, 0, release)
    call_at(floor.book, floor)
    shop.state.work += floor.tally[0]
    floor.tally[0] = 0
    return load(floor.end, 0)


@inline
def _book_in_all(shop: Shop, job: int) -> Lanes:
    floor, times = shop.floor, shop.floor.own
    _spread(floor.times + job * shop.stride, times, floor.steps)
    return _book(shop, splat(times, job), splat(times, shop.data.release[job]))


@inline
def _book_in_each(shop: Shop, jobs: Buffer, step: int, release: Lanes) -> Lanes:
    jobs_into_lanes(shop, shop.floor.times, jobs, step, shop.floor.own)
    shop.state.work += 2 * shop.stride + 20
    return _book(shop, convert(release, load_every(jobs, step)), release)


@inline
def _with_end(shop: Shop, total: Lanes, end: Lanes, terms: Terms) -> Lanes:
    return total + cost(shop, end, terms) if shop.kind.summed else max(total, convert(total, end))


@inner
def extend(shop: Shop, mirrored: bool, known: int, count: int) -> None:
    current, size = shop.current, PARTS * shop.floor.machines
    _start_from(shop, current.heads + known * size)
    total = splat(current.sums, current.sums[known])
    for i in range(known, count):
        job = current.order[i]
        total = _with_end(shop, total, _book_in_all(shop, job), terms_of(shop, job))
        current.sums[i + 1] = least_lane(total)
        _keep_front(shop, current.heads + (i + 1) * size)


@inner
def replay(
    shop: Shop, orders: Buffer, lane_step: int, step: int, start: int, stop: int, to_beat: int
) -> None:
    _start_from(shop, shop.current.heads + start * PARTS * shop.floor.machines)
    total = splat(shop.scratch.least, shop.current.sums[start])
    for i in range(start, stop):
        row = orders + i * step
        if lane_step == 1 and all_alike(load(row, 0), row[0]):
            terms, end = terms_of(shop, row[0]), _book_in_all(shop, row[0])
        else:
            terms = terms_of_each(shop, row, lane_step)
            end = _book_in_each(shop, row, lane_step, terms[0])
        if shop.kind.keeps_ends:
            store(shop.scratch.ends, i * WIDTH, end)
        total = _with_end(shop, total, end, terms)
        if not less_bits(total, splat(total, to_beat)):
            total = splat(total, shop.never)
            break
    store(shop.scratch.least, 0, total)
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
    shop.state.work += floor.machines * (2 + 8 * floor.closes)
    return used


@inline
def try_jobs(
    shop: Shop, front: Buffer, before: int, jobs: Buffer, release: Lanes, used: Lanes
) -> tuple[Lanes, Lanes]:
    _start_from(shop, front)
    end = _book_in_each(shop, jobs, 1, release)
    return end, used + _used_since(shop, front)


@inline
def append(shop: Shop, old: Buffer, new: Buffer, before: int, job: int) -> tuple[int, float]:
    _start_from(shop, old)
    end = least_lane(_book_in_all(shop, job))
    _keep_front(shop, new)
    return end, least_lane(_used_since(shop, old))
