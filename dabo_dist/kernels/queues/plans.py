"""Scores a plan, and anneals it by scoring each change in full. That suits any small shop."""

from dabo_dist.kernels.control import copy, spend
from dabo_dist.kernels.queues.plant import (
    Plant,
    after_work,
    first_machine,
    parts_of,
    times_at,
    units_at,
)
from dabo_dist.kernels.random import allowance, below, other_than
from dabo_dist.kernels.sequence import move_job, swap_jobs
from dabo_dist.kernels.simd.buffer import Buffer
from dabo_dist.kernels.simd.jit import inline, inner, kernel
from dabo_dist.kernels.simd.lanes import least_lane, splat

_REACH = 5


@inner
def _in_calendar(plant: Plant, step: int, start: int, work: int) -> int:
    return int(
        least_lane(after_work(plant, step, splat(plant.ends, start), splat(plant.ends, work)))
    )


@inline
def _after(plant: Plant, step: int, start: int, work: int) -> int:
    return _in_calendar(plant, step, start, work) if plant.closes else start + work


@inner
def keep_if_best(plant: Plant, plan: Buffer) -> int:
    """Gives the plan's value, from the jobs' ends in `ends`."""
    value = plant.so_far
    for job in range(plant.jobs):
        end = plant.ends[job] >> plant.bits
        cost = plant.weights[job] * max(0, end - plant.origins[job])
        value = value + cost if plant.summed else max(value, end)
    if value < plant.best_value[0]:
        plant.best_value[0] = value
        copy(plan, plant.best, (2 * plant.steps + 1) * plant.jobs)
    return value


@inner
def _replay(plant: Plant, plan: Buffer) -> int:
    copy(plant.release, plant.ends, plant.jobs)
    copy(plant.start_free, plant.free, first_machine(plant, 0, plant.lines))
    copy(plant.start_rows, plant.rows, first_machine(plant, 0, plant.lines))
    for step in range(plant.steps):
        times, (turns, units, lines) = times_at(plant, step), parts_of(plant, plan, step)
        for turn in range(plant.jobs):
            job = turns[turn]
            if times[job] >= 0 and not units_at(plant, step):
                plant.ends[job] = _after(plant, step, plant.ends[job], times[job])
            elif times[job] >= 0:
                machine = first_machine(plant, step, lines[job]) + units[job]
                ready = plant.free[machine]
                if plant.has_setups:
                    ready = _after(plant, step, ready, plant.setups[plant.rows[machine] + job])
                    plant.rows[machine] = (1 + step * plant.jobs + job) * plant.jobs
                end = _after(plant, step, max(ready, plant.ends[job]), times[job])
                plant.ends[job] = plant.free[machine] = end
    spend(plant, 50 + plant.jobs * plant.steps * (2 + 10 * plant.closes) + plant.tally[0])
    plant.tally[0] = 0
    plant.state.evaluations += 1
    return keep_if_best(plant, plan)


@inline
def _turn_of(turns: Buffer, job: int) -> int:
    turn = 0
    while turns[turn] != job:
        turn += 1
    return turn


@inner
def _change(plant: Plant, plan: Buffer) -> None:
    """At one step or several, a job trades places with one nearby, or goes next to it."""
    step, turn, trades = below(plant, plant.steps), below(plant, plant.jobs), below(plant, 2)
    turns, _, lines = parts_of(plant, plan, step)
    low, high = max(0, turn - _REACH), min(plant.jobs, turn + _REACH + 1)
    job, other = turns[turn], turns[low + other_than(plant, high - low, turn - low)]
    start, stop = step, step + 1 + below(plant, 2) * below(plant, plant.steps - step)
    if not below(plant, 4):
        start, stop = 0, plant.steps
        drawn = below(plant, plant.lines)
        lines[job], lines[other] = (lines[other], lines[job]) if trades else (drawn, lines[other])
    for step in range(start, stop):
        turns, units, _ = parts_of(plant, plan, step)
        if trades:
            swap_jobs(turns, _turn_of(turns, job), _turn_of(turns, other))
            swap_jobs(units, job, other)
        else:
            move_job(turns, _turn_of(turns, job), _turn_of(turns, other))
            units[job] = below(plant, units_at(plant, step)) if below(plant, 2) else units[job]


@kernel
def anneal_plan(plant: Plant, trial: Buffer, temperature: float, work: int) -> None:
    """Scores the plan, and walks on from it for that much work."""
    stop, size = plant.state.work + work, (2 * plant.steps + 1) * plant.jobs
    value = _replay(plant, plant.plan)
    while plant.state.work < stop:
        copy(plant.plan, trial, size)
        _change(plant, trial)
        changed = _replay(plant, trial)
        if changed - value <= allowance(plant, temperature):
            copy(trial, plant.plan, size)
            value = changed
