"""A sum plus `state.price` times the makespan, in a free flow without setups.

That is only more weight on whichever job is last, so the moves of `flowtime` serve with their
bounds. They are several times as quick as those of `pair`, but cut most trials short. So only the
sequences that a walk stands on go to the archive, which is this shop's `floor`.
"""

from dataclasses import replace

import numpy as np

from dabo_dist.kernels.archive import admit, free_order, place_for
from dabo_dist.kernels.control import copy
from dabo_dist.kernels.shop import Shop
from dabo_dist.kernels.shops import replay
from dabo_dist.kernels.shops.kinds import Build, horizon, make_shop
from dabo_dist.kernels.simd.jit import inner
from dabo_dist.problem import Problem


def make_priced_shop(problem: Problem, pair_shop: Shop, build: Build) -> Shop:
    """`problem` and `build` are those of the sum alone."""
    modules = ("priced", *(name for name in build.kind.modules if name != "free"), "free")
    shop = make_shop(problem, build=build._replace(kind=replace(build.kind, modules=modules)))
    return shop._replace(state=pair_shop.state, floor=pair_shop.floor.archive)


def highest_price(problem: Problem, shop: Shop, largest_sum: int) -> int:
    """At which no value overflows."""
    room = int(np.iinfo(shop.current.sums.array.dtype).max) - 1 - largest_sum
    return room // max(1, horizon(problem))


@inner
def extend(shop: Shop, mirrored: bool, known: int, count: int) -> None:
    replay.extend(shop, mirrored, known, count)
    if count == shop.jobs:
        archive, total = shop.floor, shop.current.sums[count]
        makespan = shop.current.heads[count * shop.stride + shop.machines - 1]
        shop.current.sums[count] = total + shop.state.price * makespan
        place = place_for(archive, makespan, total)
        if place >= 0:
            copy(shop.current.order, free_order(archive), count)
            admit(archive, place, makespan, total)
