"""Scans in a shop whose jobs are booked. Tails do not hold there, so a trial books the later jobs.

All lanes book the same jobs, and each leaves out its own where that stood. A trial is settled once
its front is that of the heads again. Without a choice of machines, a front that is nowhere earlier
cannot make any later job end sooner, so a trial that has such a front and no gain so far is lost.
"""

from dabo_dist.kernels.control import spend
from dabo_dist.kernels.sequence import need_heads
from dabo_dist.kernels.shop import Shop
from dabo_dist.kernels.shops.booked import (
    book_in_all,
    book_in_each,
    count_work,
    gather_jobs,
    start_from,
    with_end,
)
from dabo_dist.kernels.shops.costs import Terms, terms_of
from dabo_dist.kernels.shops.floor import SETUPS
from dabo_dist.kernels.simd.buffer import Buffer
from dabo_dist.kernels.simd.jit import WIDTH, inline, inner
from dabo_dist.kernels.simd.lanes import (
    Lanes,
    if_equal,
    if_less,
    keep_rolled,
    lane_numbers,
    less_bits,
    load,
    splat,
    store,
)

_ROWS_BETWEEN_LOOKS = 6  # at whether a trial is settled


@inline
def _copy_front(shop: Shop, source: Buffer, target: Buffer) -> None:
    for k in range(shop.floor.size):
        store(target, k * WIDTH, load(source, k * WIDTH))


@inline
def _whole_value(shop: Shop, position: int, total: Lanes) -> Lanes:
    """If the jobs from there on end as they do in the current sequence."""
    so_far, value = shop.current.sums[position], shop.current.sums[shop.state.length]
    if shop.kind.summed:
        return total + splat(total, value - so_far)
    return max(total, splat(total, value))


@inline
def _is_settled(shop: Shop, position: int, total: Lanes, limit: Lanes) -> bool:
    """Whether each lane's value is its `_whole_value`, or neither of them is below its limit."""
    floor, sums = shop.floor, shop.current.sums
    if not shop.kind.summed and sums[position] == sums[shop.state.length]:
        return False  # The later jobs' ends are not on record.
    heads = shop.current.heads + position * floor.size
    least = most = zero = splat(heads, 0)
    for k in range(floor.machines):
        keep_rolled()
        delay = load(floor.front, k * WIDTH) - splat(heads, heads[k])
        least, most = min(least, delay), max(most, delay)
    for k in range(SETUPS * floor.machines, floor.size):  # Other setups may be shorter.
        keep_rolled()
        setups = load(floor.front, k * WIDTH)
        least = if_equal(setups, splat(heads, heads[k]), least, splat(zero, -1))
    if_delayed = _whole_value(shop, position, total) if floor.is_monotone else total  # at best
    ahead = less_bits(least, zero) & less_bits(total, limit)
    behind = less_bits(zero, most) & less_bits(if_delayed, limit)
    return not ahead | behind


@inner
def _run(shop: Shop, start: int, stop: int, lifted: Lanes, total: Lanes) -> Lanes:
    """Books those positions' jobs. Each lane leaves out the position that `lifted` gives it."""
    for i in range(start, stop):
        job, here = shop.current.order[i], splat(lifted, i)
        absent = if_equal(lifted, here, splat(lifted, -1), splat(lifted, 0))
        end = book_in_all(shop, job, absent)
        total = if_equal(lifted, here, total, with_end(shop, total, end, terms_of(shop, job)))
    return total


@inner
def _finish(
    shop: Shop, start: int, joined: int, lifted: Lanes, total: Lanes, limit: Lanes
) -> Lanes:
    """The values that are below `limit`. From `joined` on, all have booked the same jobs."""
    length, never = shop.state.length, splat(total, shop.never)
    stop = min(length, max(start, joined) + _ROWS_BETWEEN_LOOKS)
    while True:
        total = _run(shop, start, stop, lifted, total)
        if stop == length or not less_bits(total, limit):
            break
        if _is_settled(shop, stop, total, limit):
            total = _whole_value(shop, stop, total)
            break
        start, stop = stop, min(length, stop + _ROWS_BETWEEN_LOOKS + (stop - joined) // 4)
    count_work(shop)
    spend(shop, 2 * shop.floor.size + 20)
    return if_less(total, limit, total, never)


@inline
def _limits(shop: Shop, to_beat: int, least: Lanes, low: int, high: int) -> Lanes:
    """Only the lanes from `low` to `high` have a move, and it must be as good as their best."""
    lanes, zero = lane_numbers(least), splat(least, 0)
    limit = min(least, splat(least, to_beat - 1)) + splat(least, 1)
    return if_less(lanes, splat(lanes, low), zero, if_less(lanes, splat(lanes, high), limit, zero))


@inner
def slide(shop: Shop, first: int, last: int, to_beat: int, earliest: bool) -> int:
    floor, values, moved = shop.floor, shop.scratch.values, shop.scratch.moved
    need_heads(shop, shop.state.length)
    jobs, terms = gather_jobs(shop, shop.current.order + first, 1)
    lifted, least = splat(jobs, first) + lane_numbers(jobs), splat(values, to_beat)
    start_from(shop, shop.current.heads + first * floor.size)
    prefix = _run(shop, first, first + 1, lifted, splat(values, shop.current.sums[first]))
    for target in range(first + 1, last + 1):
        prefix = _run(shop, target, target + 1, lifted, prefix)
        _copy_front(shop, floor.front, floor.kept)
        total = with_end(shop, prefix, book_in_each(shop, jobs, moved, terms[0]), terms)
        limit = _limits(shop, to_beat, least, 0, target - first)
        total = _finish(shop, target + 1, target + 1, splat(jobs, -1), total, limit)
        _copy_front(shop, floor.kept, floor.front)
        store(values, target * WIDTH, total)
        least = min(least, total)
        if earliest and values[target * WIDTH] < to_beat:
            last = target
            break
    store(shop.scratch.least, 0, least)
    return last


@inline
def _fill_gaps(
    shop: Shop, low: int, high: int, booked: int, place: int, lifted: Lanes, total: Lanes
) -> tuple[Lanes, int]:
    """Books on up to `high`. From `low` on, the job from `place` stands in for each lane's own."""
    for gap in range(low, high):
        total, booked = _run(shop, booked, gap + 1, lifted, total), gap + 1
        others = if_equal(lifted, splat(lifted, gap), splat(lifted, -1), splat(lifted, place))
        total = _run(shop, place, place + 1, others, total)
    return total, booked


@inner
def try_place(
    shop: Shop,
    first: int,
    stop: int,
    place: int,
    swap: bool,
    own: tuple[Lanes, Terms],
    limit: Lanes,
) -> Lanes:
    """The jobs at `first` to `stop` each go just before the job at `place`, or swap with that.

    `own` is what `gather_jobs` gave for them, and all heads are known.
    """
    (jobs, terms), booked = own, min(first, place)
    lifted, total = splat(jobs, first) + lane_numbers(jobs), splat(limit, shop.current.sums[booked])
    start_from(shop, shop.current.heads + booked * shop.floor.size)
    if swap:
        total, booked = _fill_gaps(shop, first, min(stop, place), booked, place, lifted, total)
    total = _run(shop, booked, place, lifted, total)
    total = with_end(shop, total, book_in_each(shop, jobs, shop.scratch.moved, terms[0]), terms)
    booked = place + swap
    if swap:
        total, booked = _fill_gaps(shop, max(first, booked), stop, booked, place, lifted, total)
    return _finish(shop, booked, stop, lifted, total, limit)


@inner
def pull(shop: Shop, first: int, stop: int, start: int, swap: bool, to_beat: int) -> None:
    need_heads(shop, shop.state.length)
    own = gather_jobs(shop, shop.current.order + first, 1)
    least = splat(shop.scratch.least, to_beat)
    for target in range(start, stop - 1):
        limit = _limits(shop, to_beat, least, target + 1 - first, stop - first)
        values = try_place(shop, first, stop, target, swap, own, limit)
        store(shop.scratch.values, target * WIDTH, values)
        least = min(least, values)
    store(shop.scratch.least, 0, least)
