"""The `Plant`: a free-flowing shop's tables, step by step, and a plan of its queues.

Times are shifted left by `bits`. That leaves room for the number of a job or a machine, which then
stays with its time through a sort. A step's machines on one line are its units.

A plan is one buffer of three parts: for each step the jobs in the order of their turns; for each
step the unit of each job; and the line of each job.
"""

from itertools import product
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from dabo_dist.kernels.shop import JOB
from dabo_dist.kernels.shops.calendar import finish, span_table
from dabo_dist.kernels.shops.floor import latest_end
from dabo_dist.kernels.simd.arguments import quickly_typed
from dabo_dist.kernels.simd.buffer import Buffer
from dabo_dist.kernels.simd.jit import WIDTH, inline
from dabo_dist.kernels.simd.lanes import Lanes
from dabo_dist.problem import Objective, Problem
from dabo_dist.problem.calendar import NO_SPANS

NEVER = 2**63 - 1


@quickly_typed
class Plant(NamedTuple):
    state: Any
    jobs: int
    steps: int
    lines: int
    bits: int
    summed: bool
    closes: bool
    has_setups: bool
    so_far: int  # the value of earlier jobs
    firsts: Buffer  # for each step, how many units the steps before it have; then how many all have
    times: Buffer  # a row for each step, with a spare 0; negative where a job skips the step
    release: Buffer
    origins: Buffer
    weights: Buffer
    setups: Buffer  # rows of one for each job: zeros; for each step and job before; for a start
    start_free: Buffer  # for each machine, line by line. Within a step it never falls.
    start_rows: Buffer  # where the machine's first setups stand in `setups`
    spans: Buffer
    cursors: Buffer  # for each step, into `spans`
    tally: Buffer  # the work of moving those
    plan: Buffer
    best: Buffer  # the best plan
    best_value: Buffer
    ends: Buffer  # scratch for each job, and a spare 0
    free: Buffer  # scratch for each machine, as is the next
    rows: Buffer


def _bits(problem: Problem) -> int:
    return (max(problem.jobs, *problem.machines_at) - 1).bit_length()


def element_for(problem: Problem) -> Any:
    """The narrowest type that holds every shifted time, or None if there is none."""
    largest = latest_end(problem) + 1 << _bits(problem)
    return next((each for each in (np.int32, np.int64) if largest < np.iinfo(each).max), None)


def machines_by_start(problem: Problem) -> list[tuple[int, int]]:
    """For each of the plant's machines: its step, and its number there in the problem's queues."""
    machines = []
    for line, (step, count) in product(range(problem.lines), enumerate(problem.machines_at)):
        numbers = list(range(line * count, (line + 1) * count))
        if problem.start:
            numbers.sort(key=problem.start.free[step].__getitem__)
        machines += [(step, number) for number in numbers]
    return machines


def _setups(problem: Problem) -> tuple[NDArray[np.int64], list[int]]:
    tables: list[NDArray[Any]] = [np.zeros(problem.jobs, np.int64)]
    if problem.setups is not None:
        tables.append(problem.setups.ravel())
    start_rows, size = [], sum(map(len, tables))
    for step, number in machines_by_start(problem):
        row = problem.start.setups[step][number] if problem.start else None
        start_rows.append(0 if row is None else size)
        if row is not None:
            tables.append(row)
            size += problem.jobs
    return np.concatenate(tables, dtype=np.int64, casting="unsafe"), start_rows


def make_plant(problem: Problem, state: Any, element: Any) -> Plant:
    jobs, steps, bits, start = problem.jobs, problem.machines, _bits(problem), problem.start
    times = (
        problem.times if problem.skipped is None else np.where(problem.skipped, -1, problem.times)
    )
    release = np.zeros(jobs, np.int64) if problem.release is None else problem.release
    free = [start.free[step][number] if start else 0 for step, number in machines_by_start(problem)]
    setups, start_rows = _setups(problem)
    origins, weights = problem.cost_terms()
    horizon = latest_end(problem)
    closed = [np.minimum(each, horizon) << bits for each in problem.closed or [NO_SPANS] * steps]
    spans, cursors = span_table(closed, horizon << bits, element)
    return Plant(
        state,
        jobs,
        steps,
        problem.lines,
        bits,
        summed=problem.objective != Objective.MAKESPAN,
        closes=problem.closed is not None,
        has_setups=problem.setups is not None,
        so_far=int(start.values[problem.objective]) if start else 0,
        firsts=Buffer.of(np.cumsum([0, *problem.machines_at]), np.int64),
        times=Buffer.of(np.pad(times.T, ((0, 0), (0, 1))) << bits, element),
        release=Buffer.of(release << bits, element),
        origins=Buffer.of(origins, np.int64),
        weights=Buffer.of(weights, np.int64),
        setups=Buffer.of(setups << bits, element),
        start_free=Buffer.of(np.array(free, np.int64) << bits, element),
        start_rows=Buffer.of(start_rows, element),
        spans=spans,
        cursors=Buffer.of(cursors, element),
        tally=Buffer(1, np.int64),
        plan=Buffer((2 * steps + 1) * jobs, JOB),
        best=Buffer((2 * steps + 1) * jobs, JOB),
        best_value=Buffer.of(NEVER, np.int64),
        ends=Buffer(jobs + 1, element),
        free=Buffer(len(free), element),
        rows=Buffer(len(free) * WIDTH, element),
    )


@inline
def units_at(plant: Plant, step: int) -> int:
    """0 if it is unlimited."""
    return int(plant.firsts[step + 1] - plant.firsts[step])


@inline
def first_machine(plant: Plant, step: int, line: int) -> int:
    return int(line * plant.firsts[plant.steps] + plant.firsts[step])


@inline
def times_at(plant: Plant, step: int) -> Buffer:
    return plant.times + step * (plant.jobs + 1)


@inline
def parts_of(plant: Plant, plan: Buffer, step: int) -> tuple[Buffer, Buffer, Buffer]:
    """A step's turns and units, and the jobs' lines."""
    jobs, steps = plant.jobs, plant.steps
    return plan + step * jobs, plan + (steps + step) * jobs, plan + 2 * steps * jobs


@inline
def after_work(plant: Plant, step: int, start: Lanes, work: Lanes) -> Lanes:
    if plant.closes:
        return finish(plant.tally, plant.spans, plant.cursors + step, start, work)
    return start + work
