"""The sequences that no other dominates under two objectives."""

from typing import NamedTuple

import numpy as np

from dabo_dist.kernels.sequence import move_job
from dabo_dist.kernels.shop import JOB
from dabo_dist.kernels.simd.buffer import Buffer
from dabo_dist.kernels.simd.jit import inline, inner
from dabo_dist.problem.limits import MAX_FRONT

COUNT, THINNED = range(2)  # of `tally`: the points, and whether one was dropped for lack of room


class Archive(NamedTuple):
    jobs: int
    tally: Buffer
    slots: Buffer  # those in use, by rising first value, and then the free ones
    firsts: Buffer  # for each slot, as are the next three
    seconds: Buffer
    orders: Buffer
    fresh: Buffer  # 1 until its neighbours have been tried
    seen: Buffer  # scratch for each job


def empty_archive(jobs: int) -> Archive:
    size = MAX_FRONT + 1
    return Archive(
        jobs,
        tally=Buffer(2, np.int64),
        slots=Buffer.of(np.arange(size), JOB),
        firsts=Buffer(size, np.int64),
        seconds=Buffer(size, np.int64),
        orders=Buffer(size * jobs, JOB),
        fresh=Buffer(size, np.int8),
        seen=Buffer(jobs, np.int8),
    )


@inline
def place_for(archive: Archive, first: int, second: int) -> int:
    """Where such a point would stand, or -1 if another is no worse."""
    low, high = 0, archive.tally[COUNT]
    while low < high:
        middle = (low + high) // 2
        if archive.firsts[archive.slots[middle]] <= first:
            low = middle + 1
        else:
            high = middle
    if low == 0:
        return 0
    before = archive.slots[low - 1]
    return -1 if archive.seconds[before] <= second else low - (archive.firsts[before] == first)


@inline
def free_order(archive: Archive) -> Buffer:
    """Where a new point's sequence is to be written."""
    order: Buffer = archive.orders + archive.slots[archive.tally[COUNT]] * archive.jobs
    return order


@inline
def _is_whole(archive: Archive, order: Buffer) -> bool:
    """An idle lane holds some job twice."""
    for job in range(archive.jobs):
        archive.seen[job] = 0
    for i in range(archive.jobs):
        if archive.seen[order[i]]:
            return False
        archive.seen[order[i]] = 1
    return True


@inline
def _drop(archive: Archive, place: int) -> None:
    archive.tally[COUNT] -= 1
    move_job(archive.slots, place, archive.tally[COUNT])


@inline
def _least_missed(archive: Archive) -> int:
    """The inner point that adds the least area."""
    slots, least, chosen = archive.slots, np.inf, 1
    for at in range(1, archive.tally[COUNT] - 1):
        width = float(archive.firsts[slots[at + 1]] - archive.firsts[slots[at]])
        area = width * (archive.seconds[slots[at - 1]] - archive.seconds[slots[at]])
        if area < least:
            least, chosen = area, at
    return chosen


@inner
def admit(archive: Archive, place: int, first: int, second: int) -> None:
    """Adds the sequence in `free_order`, and drops what it dominates."""
    slots, tally = archive.slots, archive.tally
    if not _is_whole(archive, free_order(archive)):
        return
    slot = slots[tally[COUNT]]
    archive.firsts[slot], archive.seconds[slot], archive.fresh[slot] = first, second, 1
    move_job(slots, tally[COUNT], place)
    tally[COUNT] += 1
    while place + 1 < tally[COUNT] and archive.seconds[slots[place + 1]] >= second:
        _drop(archive, place + 1)
    if tally[COUNT] > MAX_FRONT:
        _drop(archive, _least_missed(archive))
        tally[THINNED] = 1
