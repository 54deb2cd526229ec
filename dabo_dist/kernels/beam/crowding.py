"""How closely the machines' fronts follow each other, which a guide can use to look ahead.

A crowded front has lost nothing yet, but will leave machines idle for almost any next job.
"""

from typing import Any, NamedTuple

from dabo_dist.kernels.simd.buffer import Buffer
from dabo_dist.kernels.simd.jit import inline
from dabo_dist.kernels.simd.lanes import Lanes, convert, keep_rolled, splat
from dabo_dist.kernels.simd.rows import Row


class Crowding(NamedTuple):
    """For a forward beam. With a `queue` of 0 it is not worked out."""

    queue: float  # what the wait for a usual next job counts for, against idle time
    pinch: float  # and a gap that is less than roomy
    usual: Buffer  # float32: for each machine, a usual job's time on the one before
    roomy: Buffer  # and a gap that few jobs would outlast


@inline
def crowd(queue: Any, gap: Any, usual: Any, roomy: Any, zero: Any) -> tuple[Any, Any]:
    """Goes on to a machine whose front is `gap` after the one before, on floats or their lanes.

    Returns how long it would wait for a usual next job, and how far the gap is from a roomy one.
    """
    return max(zero, queue + (usual - gap)), max(zero, roomy - gap)


@inline
def crowding_of(fronts: Row, machines: int, weights: Buffer, rule: Crowding) -> Lanes:
    """The crowding of each lane's front, as a weighted sum over the machines."""
    queue = queued = pinched = zero = splat(weights, 0)
    for k in range(1, machines if rule.queue else 0):
        keep_rolled()
        gap, weight = convert(zero, fronts[k] - fronts[k - 1]), splat(zero, weights[k])
        usual, roomy = splat(zero, rule.usual[k]), splat(zero, rule.roomy[k])
        queue, pinch = crowd(queue, gap, usual, roomy, zero)
        queued, pinched = queued + queue * weight, pinched + pinch * weight
    return queued * splat(zero, rule.queue) + pinched * splat(zero, rule.pinch)
