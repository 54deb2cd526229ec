"""Turns orders into schedules, one in each lane, with later steps taking jobs as they arrive.

An order is cut into parts, which are scheduled apart. They are the lines, or else two halves: the
first runs forwards, and the second in the mirrored shop, from the end of the schedule backwards.
"""

from typing import NamedTuple

from dabo_dist.kernels.control import spend
from dabo_dist.kernels.queues.plant import (
    Plant,
    after_work,
    first_machine,
    parts_of,
    times_at,
    units_at,
)
from dabo_dist.kernels.simd.arguments import quickly_typed
from dabo_dist.kernels.simd.buffer import Buffer
from dabo_dist.kernels.simd.indexed import look_up
from dabo_dist.kernels.simd.jit import WIDTH, inline, inner
from dabo_dist.kernels.simd.lanes import (
    Lanes,
    convert,
    if_equal,
    if_less,
    keep_rolled,
    least_lane,
    splat,
    store,
)
from dabo_dist.kernels.simd.rows import each_lane


@quickly_typed
class Orders(NamedTuple):
    parts: int
    halves: bool
    order: Buffer  # the jobs, part by part; then where each part begins, and where the last ends
    best: Buffer  # like `order`
    best_value: Buffer
    passing: Buffer  # for each step: how many jobs one job may pass there
    stream: Buffer  # lanes for each job of a part: when it reaches the next step, and its number
    fronts: Buffer  # for each part, lanes for each machine of a line: when it is free, and its unit
    values: Buffer  # float lanes for each part: its makespan or its cost
    kept_fronts: Buffer  # those two for `order` itself
    kept_values: Buffer
    moves: Buffer  # three rows of lanes: sources, targets, and whether they are swapped
    energies: Buffer  # two rows of float lanes: what annealing lowers, and the true value
    terms: Buffer  # the jobs' origins and then their weights, as floats


@inline
def _first_free(
    plant: Plant, step: int, free: Buffer, arrival: Lanes, time: Lanes
) -> tuple[Lanes, Lanes]:
    """Gives the job's end and unit. The machines stay sorted by when they are free."""
    machines, high = each_lane(free), splat(free, -1 << plant.bits)
    first = machines[0]
    end = after_work(plant, step, max(arrival, first & high), time)
    unit = first - (first & high)
    moving = if_less(time, splat(free, 0), first, end | unit)
    for k in range(1, units_at(plant, step)):
        keep_rolled()
        machines[k - 1], moving = min(moving, machines[k]), max(moving, machines[k])
    machines[units_at(plant, step) - 1] = moving
    return end, unit


@inline
def _first_ready(
    plant: Plant, step: int, free: Buffer, arrival: Lanes, time: Lanes, job: Lanes
) -> tuple[Lanes, Lanes]:
    """The same with setups. Of the machines that are ready in time, it takes the last one free."""
    machines, rows, high = each_lane(free), each_lane(plant.rows), splat(free, -1 << plant.bits)
    start = unit = best = high
    for k in range(units_at(plant, step)):
        keep_rolled()
        left = machines[k] & high
        ready = after_work(plant, step, left, look_up(plant.setups, rows[k] + job))
        rank = if_less(arrival, ready, ready, arrival - left)
        best = min(best, rank) if k else rank
        start = if_equal(rank, best, max(arrival, ready), start)
        unit = if_equal(rank, best, splat(free, k), unit)
    end = after_work(plant, step, start, time)
    taken = if_less(time, splat(free, 0), high, unit)
    row = (job + splat(free, 1 + step * plant.jobs)) * splat(free, plant.jobs)
    for k in range(units_at(plant, step)):
        keep_rolled()
        machines[k] = if_equal(taken, splat(free, k), end, machines[k])
        rows[k] = if_equal(taken, splat(free, k), row, rows[k])
    return end, unit


@inline
def _pass_step(
    plant: Plant, orders: Orders, step: int, free: Buffer, length: int, noted_from: int
) -> None:
    """Takes the stream through a step, and sorts it by the jobs' ends as it goes."""
    stream, high = each_lane(orders.stream), splat(free, -1 << plant.bits)
    times, (turns, units, _) = times_at(plant, step), parts_of(plant, plant.plan, step)
    passing, is_limited = orders.passing[step], units_at(plant, step) > 0
    for i in range(length):
        arrival = stream[i] & high
        job = stream[i] - arrival
        time = look_up(times, job)
        if not is_limited:
            end, unit = after_work(plant, step, arrival, time), splat(free, 0)
        elif plant.has_setups:
            end, unit = _first_ready(plant, step, free, arrival, time, job)
        else:
            end, unit = _first_free(plant, step, free, arrival, time)
        if noted_from >= 0:
            turns[noted_from + i], units[least_lane(job)] = least_lane(job), least_lane(unit)
        moving = if_less(time, splat(free, 0), stream[i], end | job)
        for place in range(i, i - passing, -1):
            keep_rolled()
            stream[place], moving = max(moving, stream[place - 1]), min(moving, stream[place - 1])
        stream[i - passing] = moving


@inline
def _value(plant: Plant, orders: Orders, length: int, mirrored: bool) -> Lanes:
    stream, high = each_lane(orders.stream), splat(orders.stream, -1 << plant.bits)
    value, tick = splat(orders.values, 0), splat(orders.values, 1 / (1 << plant.bits))
    for i in range(length):
        keep_rolled()
        end = stream[i] & high
        job = stream[i] - end
        if mirrored:  # There a release is time that must be left after the job.
            end += look_up(plant.release, job)
        ticks = convert(value, end) * tick
        if plant.summed:
            late = max(ticks - look_up(orders.terms, job), splat(value, 0))
            value += late * look_up(orders.terms + plant.jobs, job)
        else:
            value = max(value, ticks)
    return value


@inner
def schedule_part(plant: Plant, orders: Orders, part: int, length: int, noted_from: int) -> None:
    """From the jobs in `stream`, fills the part's `fronts` and `values`.

    If `noted_from` is a turn, the lanes are alike, and the plan gets their turns from there on.
    """
    mirrored, stream = orders.halves and part == 1, each_lane(orders.stream)
    for i in range(0 if mirrored else length):
        stream[i] = stream[i] | look_up(plant.release, stream[i])
    for turn in range(plant.steps):
        step = plant.steps - 1 - turn if mirrored else turn
        first, units = first_machine(plant, step, part), units_at(plant, step)
        free = orders.fronts + first * WIDTH
        for k in range(units):
            each_lane(free)[k] = splat(free, k if mirrored else plant.start_free[first + k] | k)
            each_lane(plant.rows)[k] = splat(free, 0 if mirrored else plant.start_rows[first + k])
        _pass_step(plant, orders, step, free, length, noted_from)
        each_unit = (4 + 6 * plant.closes) * plant.has_setups + 1
        cells = 6 + 6 * plant.closes + units * each_unit + orders.passing[step]
        spend(plant, (length + 1) * cells + plant.tally[0])
        plant.tally[0] = 0
    store(orders.values, part * WIDTH, _value(plant, orders, length, mirrored))
