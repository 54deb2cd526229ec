"""One pass of any beam: the loop over levels. Its steps are those of the guide's own module.

Each step takes the guide and the shop first. A level's nodes are expanded, and its children made,
each without regard to the others.
"""

# mypy: disable-error-code="empty-body"

from typing import Any

from dabo_dist.kernels.beam.pool import Depth, Level, Pool, begin_level, trace_back, trim
from dabo_dist.kernels.control import copy, offer
from dabo_dist.kernels.sequence import changed
from dabo_dist.kernels.shop import Shop
from dabo_dist.kernels.simd.dispatch import by_module
from dabo_dist.kernels.simd.jit import inline, kernel


@by_module
def make_root(guide: Any, shop: Shop, pool: Pool, root: Level, low: int, high: int) -> None:
    """Completes the first node, which has its jobs, and zeros for its totals and guides."""


@by_module
def expand(guide: Any, shop: Shop, pool: Pool, level: Level, node: int, depth: Depth) -> None:
    """Pushes the node's children that may stay."""


@by_module
def make_child(
    guide: Any, shop: Shop, pool: Pool, parents: Level, children: Level, child: int, size: int
) -> None:
    """Makes a node of the candidate with that number."""


@by_module
def end_level(guide: Any, shop: Shop, pool: Pool, level: Level, nodes: int) -> None:
    """Most beams have nothing to do here."""


@by_module
def leaf_value(guide: Any, shop: Shop, leaves: Level, leaf: int) -> int:
    """A forward beam has it as its first total."""
    return int(leaves.totals[2 * leaf])


@inline
def _take_best(guide: Any, shop: Shop, pool: Pool, leaves: Level, low: int, high: int) -> int:
    best, least = pool.state.count, guide.upper_bound  # With a literal 0, callees compile twice.
    for leaf in range(pool.state.count):
        value = leaf_value(guide, shop, leaves, leaf)
        if value < least:
            best, least = leaf, value
    if least < guide.upper_bound:
        pool.state.unplaced = 0
        trace_back(shop, pool, best, shop.current.order + low, high - low)
        changed(shop, low, high - 1)
        offer(shop, shop.current.order, least)
    return int(least)


@kernel
def beam_pass(guide: Any, shop: Shop, pool: Pool, low: int, high: int) -> int:
    """Reorders positions `low` to `high` of the current sequence to get below the upper bound.

    Returns the new value, or the upper bound, with the sequence as it was, if the beam dies.
    """
    parents, children, state = pool.even, pool.odd, pool.state
    copy(shop.current.order + low, parents.unplaced, high - low)
    parents.guides[0] = parents.guides[1] = parents.guides[2] = 0.0
    parents.totals[0] = parents.totals[1] = parents.hashes[0] = state.listed = 0
    make_root(guide, shop, pool, parents, low, high)
    state.count = 1
    for size in range(high - low, 0, -1):
        nodes, gaps = state.count, max(0, state.listed - size)  # A shared list has placed jobs too.
        depth = Depth(high - low - size, size, begin_level(shop, pool, nodes, size) + gaps)
        for node in range(nodes):
            expand(guide, shop, pool, parents, node, depth)
        trim(shop, pool, parents, shop.jobs if state.listed else size)
        shop.state.evaluations += nodes * depth.tried
        if state.count == 0:
            break
        for child in range(state.count):
            make_child(guide, shop, pool, parents, children, child, size)
        parents, children = children, parents
        end_level(guide, shop, pool, parents, state.count)
    return _take_best(guide, shop, pool, parents, low, high)
