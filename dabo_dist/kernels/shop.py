"""What every kernel of one run shares: the times, a current sequence, scratch and counters."""

import hashlib
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from dabo_dist.errors import InputError
from dabo_dist.kernels.simd.arguments import quickly_typed
from dabo_dist.kernels.simd.buffer import Buffer
from dabo_dist.kernels.simd.jit import WIDTH
from dabo_dist.kernels.simd.lanes import CHUNK
from dabo_dist.problem import Problem

JOB = np.int32

_STATE = np.dtype(
    [
        ("length", np.int64),  # jobs in the current sequence
        ("heads_known", np.int64),  # leading jobs whose heads are up to date
        ("tails_known", np.int64),  # trailing jobs whose tails, or path counts, are up to date
        ("random", np.uint64),
        ("best_value", np.int64),
        ("evaluations", np.int64),
        ("iterations", np.int64),
        ("iteration_limit", np.int64),  # 0 under a time limit
        ("progress", np.float64),  # the share of the budget that is spent
        ("work", np.int64),  # cells computed, a row of lanes counting once
        ("next_poll", np.int64),
        ("poll", np.intp),  # the address of a Python callable, or 0
    ]
)


class ShopData(NamedTuple):
    """The problem's numbers, which never change."""

    times: Buffer  # a row for each job
    mirrored: Buffer  # the same with the machines reversed, which turns tails into heads


class Current(NamedTuple):
    """The sequence that is being worked on, and what is known about it."""

    order: Buffer  # with WIDTH spare entries on both sides
    heads: Buffer  # row i: when each machine is free after the first i jobs
    tails: Buffer  # row i: the heads of the last i jobs in the mirrored shop
    sums: Buffer  # entry i: the cost of the first i jobs
    paths: Buffer  # row i: how many critical paths of later jobs enter position i on each machine


class Masks(NamedTuple):
    """Constant rows of lanes, which switch single lanes on and off."""

    counting: Buffer  # 0, 1, 2, ...
    all_but: Buffer  # row l: all bits set in every lane but l; row WIDTH: in every lane
    below: Buffer  # row l: all bits set in the lanes below l
    unused_from: Buffer  # row l: the largest value in lanes l and up, so that they never win


class Scratch(NamedTuple):
    """Working memory. It means nothing from one move to the next."""

    front: Buffer  # lanes for each machine, as are the next two
    trial: Buffer
    moved: Buffer
    values: Buffer  # lanes for each position, in the wide type
    least: Buffer  # one row of wide lanes
    picks: Buffer  # lanes of jobs for each position
    moves: Buffer  # three rows of lanes, for random trials
    marks: Buffer  # an entry for each job


@quickly_typed
class Shop(NamedTuple):
    jobs: int
    machines: int
    stride: int  # elements in a row of times, heads and tails
    flowtime: bool
    never: int  # more than any objective value
    data: ShopData
    state: Any  # the counters of _STATE
    current: Current
    best: Buffer
    masks: Masks
    scratch: Scratch


def element_types(times: NDArray[np.int64]) -> tuple[type[np.integer[Any]], type[np.integer[Any]]]:
    """The narrowest types that hold any completion time, and any sum of them, in any order."""
    jobs, machines = times.shape
    # A path crosses jobs + machines - 1 cells: one in each row, and one more for each later column.
    by_job = int(times.max(axis=1).sum()) + int(times.max(axis=0)[1:].sum())
    by_size = int(np.sort(times, axis=None)[-(jobs + machines - 1) :].sum())
    longest = min(by_job, by_size)
    if longest < 2**16 - 1 and jobs < 2**14:
        return np.uint16, np.int32
    return (np.int32 if longest < 2**31 - 1 else np.int64), np.int64


Build = tuple[Any, Any]


def build_for(problem: Problem) -> Build:
    if not problem.has_plain_timetable or problem.objective not in ("makespan", "flowtime"):
        raise InputError("the solvers take only makespan and flow time in a plain shop")
    return element_types(problem.times)


def sample_problem(problem: Problem) -> Problem:
    return Problem(np.arange(18, dtype=np.int64).reshape(6, 3) * 7 % 11, problem.objective)


def make_shop(problem: Problem, seed: int = 0, stream: int = 0, build: Build | None = None) -> Shop:
    times, flowtime = problem.times, problem.objective == "flowtime"
    jobs, machines = times.shape
    narrow, wide = build or build_for(problem)
    stride = -(-machines // CHUNK) * CHUNK
    rows = jobs + 1 + WIDTH
    lane_rows = np.arange(WIDTH + 1)[:, None]
    padding = (0, 0), (0, stride - machines)
    state = np.zeros(1, _STATE)[0]
    state["random"] = int.from_bytes(hashlib.sha256(f"{seed} {stream}".encode()).digest()[:8])
    state["best_value"] = never = int(np.iinfo(wide).max)
    return Shop(
        jobs=jobs,
        machines=machines,
        stride=stride,
        flowtime=flowtime,
        never=never,
        state=state,
        data=ShopData(
            times=Buffer.of(np.pad(times, padding), narrow),
            mirrored=Buffer.of(np.pad(times[:, ::-1], padding), narrow),
        ),
        best=Buffer(jobs, JOB),
        current=Current(
            order=Buffer(jobs, JOB, margin=WIDTH + 1),
            heads=Buffer(rows * stride, narrow, margin=stride),
            tails=Buffer(rows * stride, narrow, margin=WIDTH * stride),
            sums=Buffer(rows, wide),
            paths=Buffer(rows * (2 * machines + 1), JOB),
        ),
        masks=Masks(
            counting=Buffer.of(np.arange(WIDTH), JOB),
            all_but=Buffer.of(-(lane_rows != np.arange(WIDTH)).astype(int), narrow),
            below=Buffer.of(-(lane_rows > np.arange(WIDTH)).astype(int), narrow),
            unused_from=Buffer.of((lane_rows <= np.arange(WIDTH)) * np.iinfo(narrow).max, narrow),
        ),
        scratch=Scratch(
            front=Buffer(stride * WIDTH, narrow),
            trial=Buffer(stride * WIDTH, narrow),
            moved=Buffer(stride * WIDTH, narrow),
            values=Buffer(rows * WIDTH, wide),
            least=Buffer(WIDTH, wide),
            picks=Buffer(jobs * WIDTH, JOB),
            moves=Buffer(3 * WIDTH, JOB),
            marks=Buffer(jobs, JOB),
        ),
    )
