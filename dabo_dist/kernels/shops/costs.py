"""Releases, setups and the cost of a job's end, as the kernels of every kind look them up.

A job's cost is weight * max(0, end - origin). That is its tardiness if the origin is its due date,
and its flow time if the origin is its release. In a plain shop it is simply the end.
"""

from dabo_dist.kernels.shop import Shop
from dabo_dist.kernels.simd.buffer import Buffer
from dabo_dist.kernels.simd.jit import inline
from dabo_dist.kernels.simd.lanes import Lanes, convert, pick, splat

Terms = tuple[Lanes, Lanes, Lanes]  # A release, an origin and a weight in each lane.


@inline
def terms_of(shop: Shop, job: int) -> Terms:
    data = shop.data
    return (
        splat(data.release, 0 if shop.kind.plain else data.release[job]),
        splat(data.origins, data.origins[job]),
        splat(data.weights, data.weights[job]),
    )


@inline
def terms_of_each(shop: Shop, jobs: Buffer, step: int) -> Terms:
    """Lane l has the job jobs[l * step]."""
    data = shop.data
    release = splat(data.release, 0) if shop.kind.plain else pick(data.release, jobs, step)
    return release, pick(data.origins, jobs, step), pick(data.weights, jobs, step)


@inline
def cost(shop: Shop, end: Lanes, terms: Terms) -> Lanes:
    _, origin, weight = terms
    wide = convert(origin, end)
    return wide if shop.kind.plain else (max(wide, origin) - origin) * weight


@inline
def job_at(shop: Shop, order: Buffer, step: int, position: int) -> int:
    """Past either end of the current sequence, the number that stands for no job."""
    return int(order[position * step]) if 0 <= position < shop.state.length else shop.jobs


@inline
def setups_between(shop: Shop, table: Buffer, before: int, after: int) -> Buffer:
    return table + (before * (shop.jobs + 1) + after) * shop.data.setup_step
