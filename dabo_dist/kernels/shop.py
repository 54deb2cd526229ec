"""The `Shop`, which every kernel takes first: the problem, the search's state, and scratch."""

from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from dabo_dist.kernels.simd.arguments import quickly_typed
from dabo_dist.kernels.simd.buffer import Buffer
from dabo_dist.kernels.simd.dispatch import Kind
from dabo_dist.kernels.simd.jit import WIDTH
from dabo_dist.kernels.simd.lanes import CHUNK

LONGEST_BLOCK = 8  # of jobs that move together
REMEMBERED_TRIALS = 2048  # a power of two
PATHS_AT_ONCE = 4  # that a bound adds up before it looks for more
JOB = np.int32

_STATE = np.dtype(
    [
        ("length", np.int64),  # jobs in the current sequence
        ("heads_known", np.int64),  # leading jobs whose heads are up to date
        ("tails_known", np.int64),  # trailing jobs whose tails, or path counts, are up to date
        ("random", np.uint64),
        ("searches", np.int64),  # runs of random trials, each on one sequence
        ("best_value", np.int64),
        ("evaluations", np.int64),
        ("iterations", np.int64),
        ("iteration_limit", np.int64),  # 0 under a time limit
        ("progress", np.float64),  # the share of the budget that is spent
        ("work", np.int64),  # cells computed, a row of lanes counting once
        ("next_poll", np.int64),
        ("price", np.int64),  # of a tick of makespan, in a priced kind
        ("poll", np.intp),  # the address of a Python callable, or 0
    ]
)


class HasState(Protocol):
    """A `Shop`, or other tables that carry its `state`: enough to draw numbers and count work."""

    @property
    def state(self) -> Any: ...


class ShopData(NamedTuple):
    """The problem's numbers, which never change."""

    times: Buffer  # a row for each job, and a spare one that idle lanes may read
    mirrored: Buffer  # the same with the machines reversed, which turns tails into heads
    doubled: Buffer  # those two again, for `splat_doubled`
    mirrored_doubled: Buffer
    release: Buffer  # for each job, as are the next two
    origins: Buffer  # when its cost starts to count
    weights: Buffer
    setups: Buffer  # a row for each job before and job after; the number `jobs` stands for none
    mirrored_setups: Buffer
    setup_step: int  # elements in such a row, or 0 if there is only one row, of zeros


class Current(NamedTuple):
    """The sequence that is being worked on, and what is known about it."""

    order: Buffer  # with spare entries on both sides, for lanes that pass an end
    heads: Buffer  # row i: when each machine is free after the first i jobs
    tails: Buffer  # row i: the heads of the last i jobs in the mirrored shop
    sums: Buffer  # entry i: the cost of the first i jobs
    paths: Buffer  # row i: where the critical paths of later jobs enter position i


class Masks(NamedTuple):
    """Constant rows of lanes, which switch single lanes on and off."""

    counting: Buffer  # 0, 1, 2, ...
    all_but: Buffer  # row l: all bits set in every lane but l; row WIDTH: in every lane
    below: Buffer  # row l: all bits set in the lanes below l
    unused_from: Buffer  # row l: the largest value in lanes l and up, so that they never win


class Scratch(NamedTuple):
    """Working memory. It means nothing from one move to the next."""

    front: Buffer  # lanes for each machine, as are the next three
    trial: Buffer
    moved: Buffer
    setups: Buffer
    block: Buffer  # the times and setups of blocks of jobs, in lanes
    pairs: Buffer  # two rows of lanes, of places in the setups' table
    values: Buffer  # lanes for each position, in the wide type
    ends: Buffer  # and in the narrow one
    least: Buffer  # one row of wide lanes
    picks: Buffer  # lanes of jobs for each position
    moves: Buffer  # three rows of lanes, for random trials
    turns: Buffer  # for each lane, the number of its trial
    failed: Buffer  # a cache of trials, each stamped with `searches`
    marks: Buffer  # an entry for each job


@quickly_typed
class Shop(NamedTuple):
    jobs: int
    machines: int
    stride: int  # elements in a row of times, heads and tails
    kind: Kind
    never: int  # more than any objective value
    data: ShopData
    state: Any  # the counters of _STATE
    current: Current
    best: Buffer
    masks: Masks
    scratch: Scratch
    floor: Any  # what only one kind needs, such as a booked shop's `Floor`; in most, nothing


def padded(times: NDArray[np.int64]) -> NDArray[np.int64]:
    """With columns of zeros up to a whole number of chunks."""
    return np.pad(times, ((0, 0), (0, -times.shape[1] % CHUNK)))


def allocate_shop(
    jobs: int, kind: Kind, machines: int, data: ShopData, floor: Any = (), front_size: int = 0
) -> Shop:
    narrow, wide = data.times.array.dtype, data.weights.array.dtype
    stride, rows = data.times.array.size // jobs, jobs + 1 + WIDTH
    lanes, lane_rows = np.arange(WIDTH), np.arange(WIDTH + 1)[:, None]
    state = np.zeros(1, _STATE)[0]
    state["best_value"] = never = int(np.iinfo(wide).max)
    current = Current(
        order=Buffer(jobs, JOB, margin=WIDTH + LONGEST_BLOCK),
        heads=Buffer(rows * (front_size or stride), narrow, margin=3 * stride + WIDTH),
        tails=Buffer(rows * stride, narrow, margin=(WIDTH + 2) * stride),
        sums=Buffer(rows, wide),
        paths=Buffer(rows * (2 * (machines + PATHS_AT_ONCE) + 2), wide),
    )
    masks = Masks(
        counting=Buffer.of(lanes, JOB),
        all_but=Buffer.of(-(lane_rows != lanes).astype(int), narrow),
        below=Buffer.of(-(lane_rows > lanes).astype(int), narrow),
        unused_from=Buffer.of((lane_rows <= lanes) * np.iinfo(narrow).max, narrow),
    )
    scratch = Scratch(
        front=Buffer(stride * WIDTH, narrow),
        trial=Buffer(stride * WIDTH, narrow),
        moved=Buffer(stride * WIDTH, narrow),
        setups=Buffer(stride * WIDTH, narrow),
        block=Buffer(2 * LONGEST_BLOCK * stride * WIDTH, narrow),
        pairs=Buffer(2 * WIDTH, JOB),
        values=Buffer(rows * WIDTH, wide),
        ends=Buffer(jobs * WIDTH, narrow),
        least=Buffer(WIDTH, wide),
        picks=Buffer(jobs * WIDTH, JOB),
        moves=Buffer(3 * WIDTH, JOB),
        turns=Buffer(WIDTH, np.int64),
        failed=Buffer(REMEMBERED_TRIALS, np.int64),
        marks=Buffer(jobs, JOB),
    )
    best = Buffer(jobs, JOB)
    return Shop(
        jobs, machines, stride, kind, never, data, state, current, best, masks, scratch, floor
    )
