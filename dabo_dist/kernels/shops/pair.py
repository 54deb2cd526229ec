"""A shop whose value is a weighted sum of two objectives, so that every move serves a front too.

A base shop replays the jobs under one objective, which is a sum, and notes their ends. The other
objective follows from those ends. Each whole sequence that a move might accept goes to the archive.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from dabo_dist.kernels.archive import Archive, admit, empty_archive, free_order, place_for
from dabo_dist.kernels.control import copy
from dabo_dist.kernels.shop import Shop, allocate_shop
from dabo_dist.kernels.shops import operations
from dabo_dist.kernels.shops.costs import cost, terms_of_each
from dabo_dist.kernels.shops.kinds import Build, build_for, horizon, make_shop
from dabo_dist.kernels.simd.buffer import Buffer
from dabo_dist.kernels.simd.dispatch import Kind
from dabo_dist.kernels.simd.jit import WIDTH, inline, inner
from dabo_dist.kernels.simd.lanes import (
    Lanes,
    convert,
    least_lane,
    less_bits,
    load,
    lowest_bit,
    splat,
    store,
)
from dabo_dist.problem import Objective, Problem


class Pair(NamedTuple):
    """The first objective here is the other one, and the second is the base's."""

    base: Shop
    is_makespan: bool  # whether the first is
    mix: Buffer  # the two weights
    firsts: Buffer  # entry i: the first objective's value of the first i jobs
    values: Buffer  # a row of lanes for each objective
    archive: Archive


def pair_objectives(problem: Problem) -> list[Objective]:
    """As `Pair` counts them."""
    return sorted(problem.goal.objectives, key=lambda each: each != Objective.MAKESPAN)


def sum_build(problem: Problem) -> Build:
    return build_for(problem.alone(pair_objectives(problem)[1]))


def _replaying(build: Build) -> Build:
    """The same shop with nothing quicker than whole replays, which note the jobs' ends."""
    modules = tuple(name for name in build.kind.modules if name in ("booked", "replay"))
    if not build.kind.booked:  # Its recurrence comes last, but for the plain shop.
        modules += ("free" if build.kind.plain else build.kind.modules[-1],)
    return build._replace(kind=replace(build.kind, modules=modules, keeps_ends=True))


def make_pair_shop(problem: Problem, like: Shop, build: Build) -> Shop:
    """It shares the counters and the random numbers of `like`."""
    first, second = map(problem.alone, pair_objectives(problem))
    base = make_shop(second, build=_replaying(build))._replace(state=like.state)
    origins, weights = first.cost_terms()
    pair = Pair(
        base,
        is_makespan=first.objective == Objective.MAKESPAN,
        mix=Buffer.of(np.ones(2), np.int64),
        firsts=Buffer(problem.jobs + 1, np.int64),
        values=Buffer(2 * WIDTH, np.int64),
        archive=empty_archive(problem.jobs),
    )
    pair.firsts.array[0] = problem.start.values[first.objective] if problem.start else 0
    data = base.data._replace(
        origins=Buffer.of(np.minimum(origins, horizon(problem)), np.int64),
        weights=Buffer.of(weights, np.int64),
    )
    shop = allocate_shop(problem.jobs, Kind(("pair", "replay"), True), base.machines, data, pair)
    return shop._replace(state=like.state, current=shop.current._replace(order=base.current.order))


@inline
def _with_job(shop: Shop, total: Lanes, position: int, jobs: Buffer, lane_step: int) -> Lanes:
    """The first objective, with the end that the base has noted for that position."""
    end = load(shop.floor.base.scratch.ends, position * WIDTH)
    if shop.floor.is_makespan:
        return max(total, convert(total, end))
    return total + cost(shop, end, terms_of_each(shop, jobs, lane_step))


@inner
def extend(shop: Shop, mirrored: bool, known: int, count: int) -> None:
    pair, base, order = shop.floor, shop.floor.base, shop.current.order
    operations.extend(base, mirrored, known, count)
    operations.replay(base, order, 0, 1, known, count, base.never)
    total = splat(pair.firsts, pair.firsts[known])
    for i in range(known, count):
        total = _with_job(shop, total, i, order + i, 0)
        pair.firsts[i + 1] = least_lane(total)
        both = pair.mix[0] * pair.firsts[i + 1] + pair.mix[1] * base.current.sums[i + 1]
        shop.current.sums[i + 1] = both


@inline
def _archive(shop: Shop, lanes: int, orders: Buffer, lane_step: int, step: int, start: int) -> None:
    archive, values = shop.floor.archive, shop.floor.values
    while lanes:
        lane = lowest_bit(lanes)
        place = place_for(archive, values[lane], values[WIDTH + lane])
        if place >= 0:
            order = free_order(archive)
            copy(shop.current.order, order, start)
            for i in range(start, shop.jobs):
                order[i] = orders[lane * lane_step + i * step]
            admit(archive, place, values[lane], values[WIDTH + lane])
        lanes &= lanes - 1


@inner
def replay(
    shop: Shop, orders: Buffer, lane_step: int, step: int, start: int, stop: int, to_beat: int
) -> None:
    pair, base = shop.floor, shop.floor.base
    operations.replay(base, orders, lane_step, step, start, stop, base.never)
    first = splat(pair.firsts, pair.firsts[start])
    for i in range(start, stop):
        first = _with_job(shop, first, i, orders + i * step, lane_step)
    second = convert(first, load(base.scratch.least, 0))
    both = first * splat(first, pair.mix[0]) + second * splat(first, pair.mix[1])
    store(shop.scratch.least, 0, both)
    if stop == shop.jobs:
        store(pair.values, 0, first)
        store(pair.values, WIDTH, second)
        _archive(shop, less_bits(both, splat(both, to_beat)), orders, lane_step, step, start)
