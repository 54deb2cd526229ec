"""Annealing for the makespan of several lines, each of which is a plain shop.

Each lane holds a line's heads and tails without one of its jobs. One scan then finds the best place
for a newcomer in all those lines at once, so two jobs can trade lines and each take its best place.
"""

from typing import Any, NamedTuple

from dabo_dist.kernels.control import copy, spend
from dabo_dist.kernels.random import allowance, below, other_than, uniform
from dabo_dist.kernels.sequence import move_job, swap_jobs
from dabo_dist.kernels.shops.operations import advance
from dabo_dist.kernels.simd.arguments import quickly_typed
from dabo_dist.kernels.simd.buffer import Buffer
from dabo_dist.kernels.simd.dispatch import Kind
from dabo_dist.kernels.simd.jit import WIDTH, inline, inner, kernel
from dabo_dist.kernels.simd.lanes import (
    Lanes,
    if_equal,
    keep_rolled,
    lane_numbers,
    load,
    splat,
    store,
)
from dabo_dist.kernels.simd.rows import Row, all_lanes, each_lane

_TAKEN = WIDTH - 1  # jobs of a line at a time, so that a lane is left for the whole line
_PRESSURE = 0.7  # what each tick costs besides, if it stops a new best
_TRADES, _LONGEST = 0.2, 0.3  # the shares of the steps that trade, and that go to the longest line


@quickly_typed
class Lines(NamedTuple):
    state: Any
    kind: Kind
    jobs: int
    machines: int
    line_count: int
    never: int  # more than any makespan
    times: Buffer  # a row for each job
    mirrored: Buffer
    order: Buffer  # the jobs, line by line; then where each line begins, and where the last ends
    spans: Buffer  # the makespan of each line
    best: Buffer  # like `order`
    best_value: Buffer
    tables: Buffer  # for each of two lines: lanes of heads, and of tails, at each gap between jobs
    values: Buffer  # lanes for each gap
    trial: Buffer  # lanes for each machine, twice
    trades: Buffer  # for each of two lines: a row of lanes for each job that might come in
    margin: float  # A line that is so much shorter than the best makespan costs nothing.


class _Window(NamedTuple):
    """A line in lanes. Lane l lacks the job at `first + l` if l < `taken`, and else is whole."""

    line: int
    start: int  # of the line in `order`
    length: int
    first: int
    taken: int
    heads: Buffer
    tails: Buffer


@inline
def _append(lines: Any, old: Buffer, new: Buffer, times: Row) -> None:
    """`advance` needs no more of a shop than its kind and its number of machines."""
    advance(lines, each_lane(old), each_lane(new), times, times, splat(old, 0))


@inline
def _pass_job(lines: Lines, old: Buffer, new: Buffer, times: Buffer, absent_from: int) -> None:
    _append(lines, old, new, all_lanes(times))
    lanes, absent = lane_numbers(old), splat(old, absent_from)
    for k in range(lines.machines if absent_from >= 0 else 0):
        keep_rolled()
        each_lane(new)[k] = if_equal(lanes, absent, each_lane(old)[k], each_lane(new)[k])


@inner
def open_window(lines: Lines, line: int, side: int) -> _Window:
    start, row = lines.order[lines.jobs + line], lines.machines * WIDTH
    length = lines.order[lines.jobs + line + 1] - start
    taken = min(length, _TAKEN)
    first = max(0, min(length - taken, below(lines, length + taken) - taken))
    heads = lines.tables + 2 * side * (lines.jobs + 1) * row
    tails = heads + (lines.jobs + 1) * row  # Row i is for the last i jobs.
    for i in range(length):
        for table, times, at in (heads, lines.times, i), (tails, lines.mirrored, length - 1 - i):
            own = times + lines.order[start + at] * lines.machines
            lane = at - first if at < first + taken else -1
            _pass_job(lines, table + i * row, table + (i + 1) * row, own, lane)
    spend(lines, 3 * length * lines.machines + 30)
    return _Window(line, start, length, first, taken, heads, tails)


@inline
def _join(lines: Lines, heads: Buffer, tails: Buffer) -> Lanes:
    value = splat(heads, 0)
    for k in range(lines.machines):
        keep_rolled()
        value = max(value, each_lane(heads)[k] + each_lane(tails)[lines.machines - 1 - k])
    return value


@inner
def _scan(lines: Lines, window: _Window, times: Row, least: Buffer) -> None:
    """`values` gets the makespans with a job of those times in each gap, and `least` the best."""
    row, best = lines.machines * WIDTH, splat(least, lines.never)
    for gap in range(window.length + 1):
        _append(lines, window.heads + gap * row, lines.trial, times)
        value = _join(lines, lines.trial, window.tails + (window.length - gap) * row)
        store(lines.values, gap * WIDTH, value)
        best = min(best, value)
    store(least, 0, best)
    lines.state.evaluations += (window.taken + 1) * (window.length + 1)
    spend(lines, (window.length + 1) * (lines.machines + 2))


@inner
def _best_gap(lines: Lines, window: _Window, lane: int) -> int:
    """Of equal ones, any."""
    gaps = window.length + 1
    best = gap = below(lines, gaps)
    for _ in range(gaps):
        gap = gap + 1 if gap + 1 < gaps else 0
        if lines.values[gap * WIDTH + lane] < lines.values[best * WIDTH + lane]:
            best = gap
    return best


@inline
def _energy(lines: Lines, span: int) -> float:
    """Every line counts, or ties would stall the search. The square keeps the lines in balance."""
    over = span + 1 - lines.best_value[0]
    near = max(0.0, over + lines.margin)
    return float(near * near * (0.5 / lines.margin) + _PRESSURE * max(0, over))


@inner
def _reinsert(lines: Lines, line: int, allowed: float) -> None:
    """Moves one job to the best other place in its line."""
    window, own = open_window(lines, line, 0), lines.trial + lines.machines * WIDTH
    for lane in range(window.taken):
        times = lines.times + lines.order[window.start + window.first + lane] * lines.machines
        for k in range(lines.machines):
            keep_rolled()
            own[k * WIDTH + lane] = times[k]
    _scan(lines, window, each_lane(own), lines.trades)
    for at in range(window.first, window.first + window.taken):
        stays = lines.values + (at * WIDTH + at - window.first)
        stays[0] = stays[WIDTH] = lines.never
    least = splat(own, lines.never)
    for gap in range(window.length + 1):
        least = min(least, load(lines.values, gap * WIDTH))
    store(lines.trades, 0, least)
    lane, limit = below(lines, window.taken), _energy(lines, lines.spans[line]) + allowed
    for _ in range(window.taken):
        lane = lane + 1 if lane + 1 < window.taken else 0
        if lines.trades[lane] < lines.never and _energy(lines, lines.trades[lane]) <= limit:
            source, gap = window.first + lane, _best_gap(lines, window, lane)
            move_job(lines.order + window.start, source, gap - (gap > source))
            lines.spans[line] = lines.trades[lane]
            return


@inner
def take_in(lines: Lines, window: _Window, other: _Window, lane: int, least: Buffer) -> None:
    """Scans for the job that the `other` line lacks in that lane, which may be none."""
    if lane < other.taken:
        job = lines.order[other.start + other.first + lane]
        _scan(lines, window, all_lanes(lines.times + job * lines.machines), least)
    else:
        whole = window.heads + window.length * lines.machines * WIDTH
        store(least, 0, load(whole, (lines.machines - 1) * WIDTH))


@inner
def _hand_over(lines: Lines, giver: _Window, lane: int, taker: _Window, gap: int) -> None:
    forwards = giver.line < taker.line
    move_job(lines.order, giver.start + giver.first + lane, taker.start + gap - forwards)
    for line in range(min(giver.line, taker.line), max(giver.line, taker.line)):
        lines.order[lines.jobs + line + 1] += -1 if forwards else 1


@inner
def _trade(lines: Lines, line: int, partner: int, allowed: float) -> None:
    """Makes the best trade of one job, or none, for one job, or none."""
    one, two = open_window(lines, line, 0), open_window(lines, partner, 1)
    into_one, into_two = lines.trades, lines.trades + WIDTH * WIDTH
    for b in range(two.taken + 1):
        take_in(lines, one, two, b, into_one + b * WIDTH)
    for a in range(one.taken + 1):
        take_in(lines, two, one, a, into_two + a * WIDTH)
    limit = _energy(lines, lines.spans[line]) + _energy(lines, lines.spans[partner]) + allowed
    out = back = -1
    for a in range(one.taken + 1):
        for b in range(two.taken + (a < one.taken)):
            energy = _energy(lines, into_one[b * WIDTH + a])
            energy += _energy(lines, into_two[a * WIDTH + b])
            if energy <= limit:
                limit, out, back = energy, a, b
    spend(lines, 2 * one.taken * two.taken)
    if out >= 0:
        lines.spans[line] = into_one[back * WIDTH + out]
        lines.spans[partner] = into_two[out * WIDTH + back]
        _make_trade(lines, one, out, two, back)


@inner
def _make_trade(lines: Lines, one: _Window, out: int, two: _Window, back: int) -> None:
    take_in(lines, one, two, back, lines.trades)
    gap_in_one = _best_gap(lines, one, out)
    take_in(lines, two, one, out, lines.trades)
    gap_in_two = _best_gap(lines, two, back)
    if back == two.taken:
        _hand_over(lines, one, out, two, gap_in_two)
    elif out == one.taken:
        _hand_over(lines, two, back, one, gap_in_one)
    else:
        swap_jobs(lines.order, one.start + one.first + out, two.start + two.first + back)
        for window, lane, gap in (one, out, gap_in_one), (two, back, gap_in_two):
            source = window.first + lane
            move_job(lines.order + window.start, source, gap - (gap > source))


@inner
def _longest_line(lines: Lines) -> int:
    """It also keeps the schedule if it is the best so far."""
    longest = 0
    for line in range(lines.line_count):
        if lines.spans[line] > lines.spans[longest]:
            longest = line
    if lines.spans[longest] < lines.best_value[0]:
        copy(lines.order, lines.best, lines.jobs + lines.line_count + 1)
        lines.best_value[0] = lines.spans[longest]
    return longest


@kernel
def anneal_lines(lines: Lines, temperature: float, work: int) -> None:
    """Walks on from `order` for that much work."""
    stop = lines.state.work + work
    for line in range(lines.line_count):
        window = open_window(lines, line, 0)
        take_in(lines, window, window, window.taken, lines.trades)
        lines.spans[line] = lines.trades[window.taken]
    longest = _longest_line(lines)
    while lines.state.work < stop:
        line = longest if uniform(lines) < _LONGEST else below(lines, lines.line_count)
        allowed = allowance(lines, temperature)
        if uniform(lines) < _TRADES:
            _trade(lines, line, other_than(lines, lines.line_count, line), allowed)
        else:
            _reinsert(lines, line, allowed)
        longest = _longest_line(lines)
