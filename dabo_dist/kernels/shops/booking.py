"""The booking rule on lanes, with skipped steps, closed time, setups and any flow.

A job takes the line, and at each step the machine, on which it ends first. With one of each there
is no choice, and this is the usual recurrence.
"""

from dabo_dist.kernels.shops.calendar import finish
from dabo_dist.kernels.shops.floor import CURSOR, SETUPS, SKIPPED, Floor
from dabo_dist.kernels.simd.buffer import Buffer
from dabo_dist.kernels.simd.jit import WIDTH, inline, inner
from dabo_dist.kernels.simd.lanes import (
    Lanes,
    if_equal,
    if_less,
    keep_rolled,
    less_bits,
    load,
    pick,
    splat,
    store,
)
from dabo_dist.kernels.simd.rows import Row, each_lane


@inline
def all_alike(lanes: Lanes, first: int) -> bool:
    return not less_bits(lanes, splat(lanes, first)) | less_bits(splat(lanes, first), lanes)


@inline
def _setups(floor: Floor, places: Lanes) -> Lanes:
    store(floor.places, 0, places)
    if all_alike(places, floor.places[0]):
        return splat(places, floor.setups[floor.places[0]])
    return pick(floor.setups, floor.places, 1)


@inline
def _end(floor: Floor, machine: int, start: Lanes, work: Lanes) -> Lanes:
    if not floor.closes:
        return start + work
    cursor = floor.front + (CURSOR * floor.machines + machine) * WIDTH
    return finish(floor.tally, floor.spans, cursor, start, work)


@inline
def _visit(
    floor: Floor, machine: int, jobs: Lanes, arrival: Lanes, work: Lanes
) -> tuple[Lanes, Lanes]:
    """When the machine would be ready for the job, and when the job would end there."""
    front = each_lane(floor.front)
    ready = front[machine]
    if floor.has_setups:
        setup = _setups(floor, front[SETUPS * floor.machines + machine] + jobs)
        ready = _end(floor, machine, ready, setup)
    return ready, _end(floor, machine, max(arrival, ready), work)


@inline
def _choose(
    floor: Floor, first: int, count: int, jobs: Lanes, arrival: Lanes, work: Lanes
) -> tuple[Lanes, Lanes]:
    """The machine and the end. Of equal ends, the one that became free last; then the first."""
    front, zero = each_lane(floor.front), splat(jobs, 0)
    chosen, least, latest = zero, zero, zero
    for machine in range(first, first + max(1, count)):
        keep_rolled()
        end, free = _visit(floor, machine, jobs, arrival, work)[1], front[machine]
        loss = if_equal(end, least, latest - free, end - least)
        if machine == first:
            loss = splat(jobs, -1)
        chosen = if_less(loss, zero, splat(jobs, machine), chosen)
        least, latest = if_less(loss, zero, end, least), if_less(loss, zero, free, latest)
    return chosen, least


@inline
def _take(
    floor: Floor, new: Row, step: int, machine: int, chosen: Lanes, jobs: Lanes, end: Lanes
) -> None:
    """Gives the job to the machine, in the lanes that have chosen it."""
    old, this = each_lane(floor.front), splat(jobs, machine)
    new[machine] = if_equal(chosen, this, end, old[machine])
    if floor.has_setups:
        row, at = jobs + splat(jobs, 1 + step * floor.jobs), SETUPS * floor.machines + machine
        new[at] = if_equal(chosen, this, row * splat(jobs, floor.jobs), old[at])


@inline
def _hold_back(floor: Floor, new: Row, first: int, times: Row, end: Lanes) -> None:
    """A blocked job leaves when its next machine is ready. One that may not wait, just in time."""
    readies, zero = each_lane(floor.readies), splat(end, 0)
    until = zero if floor.blocking else end
    for step in range(floor.steps - 1, -1, -1):
        keep_rolled()
        time, left = times[step], new[first + step]
        new[first + step] = if_less(time, zero, left, max(left, until))
        until = if_less(time, zero, until, readies[step] if floor.blocking else until - time)


@inline
def _route(floor: Floor, new: Row, first: int, jobs: Lanes, times: Row, release: Lanes) -> Lanes:
    """Takes the job through the line that begins with machine `first`, and returns its end."""
    zero, nowhere, done, machine = splat(jobs, 0), splat(jobs, -1), release, first
    for step in range(floor.steps):
        keep_rolled()
        time, count = times[step], floor.counts[step]
        work = max(time, zero)
        if count == 1:
            ready, end = _visit(floor, machine, jobs, done, work)
            each_lane(floor.readies)[step] = ready
            chosen = if_less(time, zero, nowhere, splat(jobs, machine))
            _take(floor, new, step, machine, chosen, jobs, end)
        else:
            chosen, end = _choose(floor, machine, count, jobs, done, work)
            chosen = if_less(time, zero, nowhere, chosen)
            for unit in range(count):
                keep_rolled()
                _take(floor, new, step, machine + unit, chosen, jobs, end)
        done, machine = if_less(time, zero, done, end), machine + max(1, count)
    if floor.blocking or floor.no_wait:
        _hold_back(floor, new, first, times, done)
    return done


@inner
def book(floor: Floor, times: Buffer) -> None:
    """Appends `job` to the floor's front. `end` has its release, and gets its end."""
    jobs, release = load(floor.job, 0), load(floor.end, 0)
    front, size = each_lane(floor.front), floor.machines // floor.lines
    routes = each_lane(floor.routes if floor.lines > 1 else floor.front)
    chosen = least = splat(jobs, 0)
    for line in range(floor.lines):
        keep_rolled()
        end = _route(floor, routes, line * size, jobs, each_lane(times), release)
        chosen = if_less(end, least, splat(jobs, line), chosen)
        least = min(least, end) if line else end
    for line in range(floor.lines if floor.lines > 1 else 0):
        for at in range(line * size, (line + 1) * size):
            keep_rolled()
            front[at] = if_equal(chosen, splat(jobs, line), routes[at], front[at])
            if floor.has_setups:
                at += SETUPS * floor.machines
                front[at] = if_equal(chosen, splat(jobs, line), routes[at], front[at])
    floor.tally[0] += 2 * floor.machines * (1 + floor.closes) * (1 + floor.has_setups) + 10
    store(floor.end, 0, least)


@inline
def pass_through(floor: Floor, times: Buffer, absent: Lanes, release: Lanes) -> Lanes:
    """All that is left of `book` where the shop is simple and the lanes share the job."""
    front, done = each_lane(floor.front), release
    for step in range(floor.steps):
        keep_rolled()
        if times[step] != SKIPPED:
            done = _end(floor, step, max(done, front[step]), splat(times, times[step]))
            front[step] = if_less(absent, splat(absent, 0), front[step], done)
    floor.tally[0] += floor.steps * (1 + 2 * floor.closes) + 10
    return done
