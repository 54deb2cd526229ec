"""Annealing on the queues themselves, for the makespan of a shop with no setups or closed time.

A sweep goes through each step in the order of time. All that lies behind it has heads, and all that
lies ahead has tails, so the longest paths through a change of the next few jobs are known at once.
Paths are penalised as they come near the best makespan, so that slack is gained wherever it lacks.
"""

from typing import NamedTuple

from dabo_dist.kernels.control import spend
from dabo_dist.kernels.queues.plans import keep_if_best
from dabo_dist.kernels.queues.plant import Plant, first_machine, parts_of, times_at, units_at
from dabo_dist.kernels.random import below
from dabo_dist.kernels.simd.arguments import quickly_typed
from dabo_dist.kernels.simd.buffer import Buffer
from dabo_dist.kernels.simd.jit import WIDTH, inline, inner, kernel
from dabo_dist.kernels.simd.lanes import (
    Lanes,
    convert,
    if_equal,
    if_less,
    least_lane,
    less_bits,
    load,
    lowest_bit,
    splat,
)

NOISES = 4096
_TRIES = 2  # changes that are tried before each job is passed


@quickly_typed
class Paths(NamedTuple):
    """The number `jobs` stands for the end of a queue. Its time, head and tail are 0."""

    tails: Buffer  # for each step, and one more: from each job's start there to the end of it all
    nexts: Buffer  # for each step: the job after each job in its queue
    waiting: Buffer  # for each machine: the first job that the sweep has not passed
    shapes: Buffer  # three rows of lanes: jobs that leave each of two queues, and if the rest do
    noise: Buffer  # Gumbel's, with which the least of several energies is a fair draw among them


class _Step(NamedTuple):
    heads: Buffer
    times: Buffer
    tails: Buffer
    later: Buffer  # the tails of the next step
    nexts: Buffer
    goal: int  # paths are measured from here
    scale: float
    temperature: float


@inline
def _penalty(at: _Step, like: Buffer, lengths: Lanes) -> Lanes:
    """Much like an exponential, and 1 at the best makespan."""
    over = convert(like, lengths - splat(lengths, at.goal))
    base = max(splat(like, 1) + over * splat(like, at.scale), splat(like, 0))
    square = base * base
    return square * square * (square * square)


@inline
def _rest(at: _Step, job: int, count: Lanes) -> Lanes:
    """The tail of a queue without its first `count` jobs, which are two at most."""
    second, one = at.nexts[job], splat(count, 1)
    later = if_equal(
        count, one, splat(one, at.tails[second]), splat(one, at.tails[at.nexts[second]])
    )
    return if_less(count, one, splat(one, at.tails[job]), later)


@inline
def _put_before(
    at: _Step, like: Buffer, jobs: tuple[int, int], count: Lanes, tail: Lanes
) -> tuple[Lanes, Lanes]:
    """Puts `count` of two jobs before that tail. Gives the new tail, and the jobs' penalties."""
    energy = splat(like, 0)
    for place, job in (1, jobs[1]), (0, jobs[0]):
        longer = max(tail, splat(tail, at.later[job])) + splat(tail, at.times[job])
        tail = if_less(splat(tail, place), count, longer, tail)
        own = if_less(splat(tail, place), count, longer, splat(tail, at.tails[job]))
        energy += _penalty(at, like, own + splat(tail, at.heads[job]))
    return tail, energy


@inline
def _draw(plant: Plant, paths: Paths, at: _Step, energies: Lanes) -> int:
    noisy = energies - load(paths.noise, below(plant, NOISES)) * splat(energies, at.temperature)
    return int(lowest_bit(~less_bits(splat(noisy, least_lane(noisy)), noisy)))


@inline
def _link(at: _Step, job: int, rest: int) -> int:
    if job == at.nexts[job]:
        return rest
    at.nexts[job], at.tails[job] = rest, max(at.tails[rest], at.later[job]) + at.times[job]
    return job


@inline
def _exchange(plant: Plant, paths: Paths, at: _Step, one: int, two: int) -> None:
    """Two machines trade up to two of their next jobs, or all that come after those."""
    a, b, like = paths.waiting[one], paths.waiting[two], paths.noise
    run_a, run_b = (a, at.nexts[a], at.nexts[at.nexts[a]]), (b, at.nexts[b], at.nexts[at.nexts[b]])
    from_a, from_b = load(paths.shapes, 0), load(paths.shapes, WIDTH)
    tail_a, energy_a = _put_before(at, like, run_a[:2], from_a, _rest(at, b, from_b))
    tail_b, energy_b = _put_before(at, like, run_b[:2], from_b, _rest(at, a, from_a))
    crossed, zero = load(paths.shapes, 2 * WIDTH), splat(from_a, 0)
    on_one = splat(zero, plant.free[one]) + if_equal(crossed, zero, tail_b, tail_a)
    on_two = splat(zero, plant.free[two]) + if_equal(crossed, zero, tail_a, tail_b)
    energies = energy_a + energy_b + _penalty(at, like, on_one) + _penalty(at, like, on_two)
    shape = paths.shapes + _draw(plant, paths, at, energies)
    a, b = run_b[shape[WIDTH]], run_a[shape[0]]
    for place in range(shape[0] - 1, -1, -1):
        a = _link(at, run_a[place], a)
    for place in range(shape[WIDTH] - 1, -1, -1):
        b = _link(at, run_b[place], b)
    paths.waiting[one], paths.waiting[two] = (a, b) if shape[2 * WIDTH] else (b, a)


@inline
def _overtake(plant: Plant, paths: Paths, at: _Step, machine: int) -> None:
    """The machine's next two jobs may change places."""
    first, like = paths.waiting[machine], paths.noise
    second, both = at.nexts[first], splat(paths.shapes, 2)
    rest, free = splat(both, at.tails[at.nexts[second]]), splat(both, plant.free[machine])
    tail, kept = _put_before(at, like, (first, second), both, rest)
    kept += _penalty(at, like, free + tail)
    tail, changed = _put_before(at, like, (second, first), both, rest)
    changed += _penalty(at, like, free + tail)
    odd = load(paths.shapes, 2 * WIDTH)
    if paths.shapes[2 * WIDTH + _draw(plant, paths, at, if_equal(odd, both - both, kept, changed))]:
        paths.waiting[machine] = _link(at, second, _link(at, first, at.nexts[second]))


@inline
def _view(plant: Plant, paths: Paths, step: int, temperature: float, reach: float) -> _Step:
    row, goal = plant.jobs + 1, plant.best_value[0] << plant.bits
    tails, scale = paths.tails + step * row, 1 / (reach * (1 << plant.bits))
    nexts = paths.nexts + step * row
    return _Step(
        plant.ends, times_at(plant, step), tails, tails + row, nexts, goal, scale, temperature
    )


@inner
def _find_tails(plant: Plant, paths: Paths, step: int, at: _Step) -> None:
    turns, units, lines = parts_of(plant, plant.plan, step)
    for turn in range(plant.jobs - 1, -1, -1):
        job = turns[turn]
        if at.times[job] < 0 or not units_at(plant, step):
            at.tails[job] = at.later[job] + max(0, at.times[job])
        else:
            machine = first_machine(plant, step, lines[job]) + units[job]
            paths.waiting[machine] = _link(at, job, paths.waiting[machine])


@inline
def _starts_first(plant: Plant, paths: Paths, first: int, count: int) -> int:
    """The unit whose next job starts first, or -1 if none has a job left."""
    best, earliest = -1, 2**63 - 1
    for unit in range(count):
        job = paths.waiting[first + unit]
        start = max(plant.free[first + unit], plant.ends[job]) if job < plant.jobs else 2**63 - 1
        best, earliest = (unit, start) if start < earliest else (best, earliest)
    return best


@inner
def _sweep_step(plant: Plant, paths: Paths, step: int, at: _Step) -> None:
    turns, units, _ = parts_of(plant, plant.plan, step)
    done, count = 0, units_at(plant, step)
    for turn in range(plant.jobs):  # Those that join no queue come first.
        job = turns[turn]
        if at.times[job] < 0 or not count:
            at.heads[job] += max(0, at.times[job])
            turns[done], done = job, done + 1
    for line in range(plant.lines):
        first = first_machine(plant, step, line)
        unit = _starts_first(plant, paths, first, count)
        while unit >= 0:
            for _ in range(_TRIES):
                other = below(plant, count)
                if other == unit:
                    _overtake(plant, paths, at, first + unit)
                else:
                    _exchange(plant, paths, at, first + unit, first + other)
            job = paths.waiting[first + unit]
            if job < plant.jobs:
                end = max(plant.free[first + unit], at.heads[job]) + at.times[job]
                plant.free[first + unit] = at.heads[job] = end
                paths.waiting[first + unit], units[job] = at.nexts[job], unit
                turns[done], done = job, done + 1
            unit = _starts_first(plant, paths, first, count)
    plant.state.evaluations += plant.jobs * _TRIES * WIDTH
    spend(plant, plant.jobs * (10 + count + _TRIES * (25 + count)))


@kernel
def sweep(plant: Plant, paths: Paths, temperature: float, reach: float, work: int) -> None:
    """Walks on from the plan for that much work. Paths within `reach` of the best makespan cost."""
    stop = plant.state.work + work
    while plant.state.work < stop:
        for machine in range(first_machine(plant, 0, plant.lines)):
            plant.free[machine], paths.waiting[machine] = plant.start_free[machine], plant.jobs
        for step in range(plant.steps - 1, -1, -1):
            _find_tails(plant, paths, step, _view(plant, paths, step, temperature, reach))
        for job in range(plant.jobs):
            plant.ends[job] = plant.release[job]
        for step in range(plant.steps):
            _sweep_step(plant, paths, step, _view(plant, paths, step, temperature, reach))
        keep_if_best(plant, plant.plan)
