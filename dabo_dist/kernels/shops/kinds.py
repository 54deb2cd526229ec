"""Chooses the kernels and the element types for a problem, and makes its shop."""

import hashlib
from importlib import import_module
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from dabo_dist.kernels.shop import Shop, ShopData, allocate_shop, padded
from dabo_dist.kernels.shops import no_wait
from dabo_dist.kernels.shops.booking import book
from dabo_dist.kernels.shops.floor import latest_end, make_floor
from dabo_dist.kernels.simd.apart import address_of
from dabo_dist.kernels.simd.buffer import Buffer
from dabo_dist.kernels.simd.dispatch import Kind
from dabo_dist.kernels.simd.lanes import CHUNK
from dabo_dist.kernels.simd.narrow import doubled
from dabo_dist.problem import Flow, Objective, Problem

_RECURRENCES = {Flow.FREE: "free", Flow.BLOCKING: "blocking", Flow.NO_WAIT: "no_wait"}


class Build(NamedTuple):
    """What decides the machine code. Problems with the same build share it."""

    kind: Kind
    narrow: Any  # the element type of times and fronts
    wide: Any  # and of objective values
    one_machine: bool  # whether a no-wait shop is solved as one machine with setups
    queues: tuple[bool, bool] = False, False  # whether it has parallel machines, and lines


def _kind(problem: Problem, one_machine: bool) -> Kind:
    summed = problem.objective != Objective.MAKESPAN
    flow = _RECURRENCES[Flow.FREE if one_machine else problem.flow]
    setups = one_machine or problem.setups is not None
    if not problem.is_classic:
        return Kind(("rebooking", "booked", "replay"), summed)
    if problem.has_plain_timetable and not summed:
        return Kind(("makespan", "plain", "tails"), summed)
    if problem.has_plain_timetable and problem.objective == Objective.FLOWTIME:
        return Kind(("flowtime", "plain", "replay"), summed)
    if summed and flow == "free" and not setups:
        return Kind(("flowtime", "replay", flow), summed)
    if not summed and flow != "no_wait" and problem.release is None:
        return Kind(("tails", "replay", flow), summed, setups)
    # A shop without setups gets a row of zeros, so that there are fewer kinds to compile.
    return Kind(("replay", flow), summed, setups=True)


def horizon(problem: Problem) -> int:
    """No job ends after this, in any order."""
    if not problem.is_classic:
        return latest_end(problem)
    recurrence = import_module(f"dabo_dist.kernels.shops.{_RECURRENCES[problem.flow]}")
    latest: int = recurrence.longest_path(problem.times)
    if problem.release is not None:
        latest += int(problem.release.max())
    if problem.setups is not None:
        latest += sum(problem.setups.max(axis=(0, 1)).tolist())
    return latest


def build_for(problem: Problem) -> Build:
    """The narrowest element types that no value can overflow, since narrow lanes are faster."""
    one_machine = problem.flow == Flow.NO_WAIT and no_wait.fits_one_machine(problem)
    kind, latest = _kind(problem, one_machine), horizon(problem)
    roomy = np.int32 if latest < 2**31 - 1 else np.int64
    if kind.booked:  # Its fronts also hold places in tables, which 16 bits would not.
        return Build(kind, roomy, np.int64, False, (bool(problem.parallel), problem.lines > 1))
    origins, weights = problem.cost_terms()
    largest = max(1, sum(weights.tolist())) * max(1, latest - min(0, int(origins.min())))
    if latest < 2**16 - 1 and problem.jobs < 2**14 and largest < 2**31 - 1:
        return Build(kind, np.uint16, np.int32, one_machine)
    return Build(kind, roomy, np.int64, one_machine)


def sample_problem(problem: Problem) -> Problem:
    """A tiny problem that fits the same build, to compile on. No bound proves it optimal."""
    return Problem(
        np.arange(18, dtype=np.int64).reshape(6, 3) * 7 % 11,
        problem.objective,
        due=np.zeros(6, np.int64),
        setups=None if problem.setups is None else np.ones((3, 6, 6), np.uint8),
        flow=problem.flow,
        parallel=problem.parallel and (2, 1, 2),
        lines=min(2, problem.lines),
    )


def _setup_buffer(table: NDArray[Any], narrow: Any) -> Buffer:
    buffer = Buffer(table.size, narrow, margin=CHUNK)  # Rows are gathered a whole chunk at a time.
    buffer.array.reshape(table.shape)[:] = table
    return buffer


def _shop_data(problem: Problem, build: Build) -> tuple[int, ShopData]:
    jobs, times, narrow = problem.jobs, problem.times, build.narrow
    origins, weights = problem.cost_terms()
    if problem.objective.needs_due_dates:  # Later ones change nothing, and might not fit the type.
        origins = np.minimum(origins, horizon(problem))
    release = np.zeros(jobs, np.int64) if problem.release is None else problem.release
    table = np.zeros((1, 1, problem.machines), narrow)
    if build.one_machine:
        table = np.zeros((jobs + 1, jobs + 1, 1), narrow)
        table[:jobs, :jobs, 0] = no_wait.gaps(problem, np.int64 if narrow is np.int64 else np.int32)
        table[jobs, :jobs, 0] = times.sum(axis=1)
        if problem.release is not None:
            release = release + times.sum(axis=1)
        times = np.zeros((jobs, 1), np.int64)
    elif problem.setups is not None and build.kind.setups:
        table = np.zeros((jobs + 1, jobs + 1, problem.machines), narrow)
        table[:jobs, :jobs] = problem.setups.transpose(1, 2, 0)
    setups = mirrored_setups = _setup_buffer(table, narrow)
    if build.kind.has_tails and build.kind.setups:
        mirrored_setups = _setup_buffer(table.transpose(1, 0, 2)[:, :, ::-1], narrow)
    rows, mirrored = padded(times), padded(times[:, ::-1])
    return times.shape[1], ShopData(
        times=Buffer.of(rows, narrow, margin=rows.shape[1]),
        mirrored=Buffer.of(mirrored, narrow),
        doubled=doubled(rows, narrow),
        mirrored_doubled=doubled(mirrored, narrow),
        release=Buffer.of(release, narrow),
        origins=Buffer.of(origins, build.wide),
        weights=Buffer.of(weights, build.wide),
        setups=setups,
        mirrored_setups=mirrored_setups,
        setup_step=times.shape[1] if len(table) > 1 else 0,
    )


def _classic_shop(problem: Problem, build: Build) -> Shop:
    return allocate_shop(problem.jobs, build.kind, *_shop_data(problem, build))


def _booked_shop(problem: Problem, build: Build) -> Shop:
    floor, front = make_floor(problem, horizon(problem), build.narrow)
    floor = floor._replace(book=address_of(book, floor, floor.times))
    shop = allocate_shop(problem.jobs, build.kind, *_shop_data(problem, build), floor, len(front))
    shop.current.heads.array[: len(front)] = front
    shop.current.sums.array[0] = problem.start.values[problem.objective] if problem.start else 0
    return shop


def make_shop(problem: Problem, seed: int = 0, stream: int = 0, build: Build | None = None) -> Shop:
    build = build or build_for(problem)
    shop = (_booked_shop if build.kind.booked else _classic_shop)(problem, build)
    shop.state["random"] = int.from_bytes(hashlib.sha256(f"{seed} {stream}".encode()).digest()[:8])
    return shop
