"""The tables of a shop that is not classic, whose jobs are booked on its machines one by one.

Its front has up to three parts, each with a number for every machine, line by line: when it is
free, its cursor in the calendar, and where its setups before the next job stand in their table. An
unlimited step counts as one machine that no job holds up.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from dabo_dist.kernels.shop import padded
from dabo_dist.kernels.shops.calendar import span_table
from dabo_dist.kernels.simd.buffer import Buffer
from dabo_dist.kernels.simd.jit import WIDTH
from dabo_dist.problem import Flow, Problem
from dabo_dist.problem.calendar import NO_SPANS, Calendar, merged

SKIPPED = -1  # in place of a time
FREE, CURSOR, SETUPS = range(3)  # the parts of a front


class Floor(NamedTuple):
    """What kind of shop it is stays data, so that one build of the kernels serves them all."""

    book: int  # the address of `booking.book`
    jobs: int
    steps: int
    lines: int
    machines: int  # on all lines
    size: int  # numbers in a front, which leaves out its last part if there are no setups
    is_monotone: bool  # whether no job has a choice, so that a later front never helps
    is_simple: bool  # whether, besides, the flow is free and without setups
    closes: bool
    has_setups: bool
    blocking: bool
    no_wait: bool
    counts: Buffer  # each step's machines on a line, or 0 if it is unlimited
    times: Buffer  # a row for each job
    setups: Buffer  # rows of one for each job: zeros; for each step and job before; for a start
    spans: Buffer
    shares: Buffer  # float32: what each machine's time counts for in a beam's guide
    front: Buffer  # lanes of a front, as are the next two
    kept: Buffer  # while a trial goes on from it
    routes: Buffer
    readies: Buffer  # lanes for each step
    job: Buffer  # one row of lanes, as are the next two
    end: Buffer
    places: Buffer
    tally: Buffer  # one number: work that is yet to be counted


def latest_end(problem: Problem) -> int:
    """Until the last end some work is going on, or else waiting for a step that is closed."""
    work = int(problem.times.sum())
    begun = 0 if problem.release is None else int(problem.release.max())
    if problem.setups is not None:
        work += int(problem.setups.max(axis=1).sum(dtype=np.int64))
    if problem.start:
        begun = max([begun, *(free for step in problem.start.free for free in step)])
        rows = (row for step in problem.start.setups for row in step if row is not None)
        work += sum(int(row.max()) for row in rows)
    return Calendar(merged(np.concatenate(problem.closed or [NO_SPANS]))).finish(begun, work)


def step_shares(problem: Problem) -> NDArray[np.float64]:
    """What the time of each step's machines counts for, with a mean of 1 over the steps."""
    counts = np.array(problem.machines_at)
    loads = problem.times.sum(axis=0) / np.maximum(counts, 1) * (counts > 0)
    shares = loads / max(1, loads.max()) + 1e-9
    return np.asarray(shares / shares.mean() / np.maximum(counts, 1) / problem.lines * (counts > 0))


def make_floor(problem: Problem, horizon: int, narrow: Any) -> tuple[Floor, list[int]]:
    """Also gives the front before the first job."""
    jobs, steps, counts = problem.jobs, problem.machines, problem.machines_at
    machines = [
        (step, line * count + unit)
        for line in range(problem.lines)
        for step, count in enumerate(counts)
        for unit in range(max(1, count))
    ]
    spans, cursors = span_table(list(problem.closed or [NO_SPANS] * steps), horizon, narrow)
    front = np.zeros((SETUPS + (problem.setups is not None), len(machines)), np.int64)
    rows: list[NDArray[Any]] = [np.zeros(jobs, narrow)]
    if problem.setups is not None:
        rows.append(problem.setups.ravel())
    for at, (step, machine) in enumerate(machines):
        front[CURSOR, at] = cursors[step]
        if problem.start and counts[step]:
            front[FREE, at] = problem.start.free[step][machine]
            if (row := problem.start.setups[step][machine]) is not None:
                front[SETUPS, at] = sum(map(len, rows))
                rows.append(row)
    times = padded(problem.times)
    if problem.skipped is not None:
        times[:, :steps][problem.skipped] = SKIPPED
    floor = Floor(
        book=0,
        jobs=jobs,
        steps=steps,
        lines=problem.lines,
        machines=len(machines),
        size=front.size,
        is_monotone=not problem.has_queues,
        is_simple=problem.flow == Flow.FREE and not problem.has_queues and problem.setups is None,
        closes=problem.closed is not None,
        has_setups=problem.setups is not None,
        blocking=problem.flow == Flow.BLOCKING,
        no_wait=problem.flow == Flow.NO_WAIT,
        counts=Buffer.of(counts, np.int64),
        times=Buffer.of(times, narrow),
        setups=Buffer.of(np.concatenate(rows, dtype=narrow, casting="unsafe"), narrow),
        spans=spans,
        shares=Buffer.of(step_shares(problem)[[step for step, _ in machines]], np.float32),
        front=Buffer(front.size * WIDTH, narrow),
        kept=Buffer(front.size * WIDTH, narrow),
        routes=Buffer(front.size * WIDTH, narrow),
        readies=Buffer(steps * WIDTH, narrow),
        job=Buffer(WIDTH, narrow),
        end=Buffer(WIDTH, narrow),
        places=Buffer(WIDTH, narrow),
        tally=Buffer(1, np.int64),
    )
    return floor, front.ravel().tolist()
