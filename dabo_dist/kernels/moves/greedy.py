"""The loop of iterated greedy, which `ig` and `auto` share."""

from typing import NamedTuple

from dabo_dist.kernels.control import copy, next_iteration, offer
from dabo_dist.kernels.moves.descent import descend
from dabo_dist.kernels.random import allowance, below
from dabo_dist.kernels.sequence import current_value, insert_parked, remove_job, set_sequence
from dabo_dist.kernels.shop import Shop
from dabo_dist.kernels.shops.operations import insertions
from dabo_dist.kernels.simd.buffer import Buffer
from dabo_dist.kernels.simd.jit import inline, kernel
from dabo_dist.kernels.simd.lanes import keep_rolled


class Greedy(NamedTuple):
    fewest: int  # jobs removed
    most: int
    span: int  # they come from a random stretch this long
    temperature: float
    descend_partial: bool
    reach: int


@inline
def _reinsert(shop: Shop, start: int, last: int) -> None:
    """Puts the parked job at a random one of its best positions."""
    job = shop.current.order[shop.state.length]
    if shop.kind.has_tails:
        start, last = 0, shop.state.length
    insertions(shop, job, start, last)
    least, ties = shop.never, 0
    for position in range(start, last + 1):
        least = min(least, shop.scratch.values[position])
    for position in range(start, last + 1):
        keep_rolled()
        shop.scratch.marks[ties] = position
        ties += shop.scratch.values[position] == least
    insert_parked(shop, shop.scratch.marks[below(shop, ties)])
    shop.state.evaluations += last + 1 - start


@inline
def _rebuild(shop: Shop, rules: Greedy) -> int:
    removed = min(shop.jobs - 1, rules.fewest + below(shop, rules.most - rules.fewest + 1))
    span = min(shop.jobs, max(rules.span, removed))
    low = max(0, min(shop.jobs - span, below(shop, shop.jobs) - span // 2))
    for i in range(removed):
        remove_job(shop, low + below(shop, span - i))
    if rules.descend_partial:
        descend(shop, not shop.kind.summed, rules.reach)
    while shop.state.length < shop.jobs:
        _reinsert(shop, max(0, low - rules.reach), min(shop.state.length, low + span + rules.reach))
    offer(shop, shop.current.order, current_value(shop))
    return descend(shop, not shop.kind.summed, rules.reach)


@kernel
def iterate_greedy(shop: Shop, rules: Greedy, walker: Buffer, best: Buffer, work: int) -> int:
    """Walks on from `walker` for that much work, or, with 0, for the run's iterations.

    `best` gets the best sequence of the walk, and its value is returned.
    """
    stop = shop.state.work + work
    set_sequence(shop, walker, shop.jobs)
    least = value = descend(shop, not shop.kind.summed, rules.reach)
    copy(shop.current.order, walker, shop.jobs)
    copy(shop.current.order, best, shop.jobs)
    while shop.state.work < stop if work else next_iteration(shop):
        rebuilt = _rebuild(shop, rules)
        if rebuilt - value <= allowance(shop, rules.temperature):
            value = rebuilt
            copy(shop.current.order, walker, shop.jobs)
            if value <= least:
                least = value
                copy(shop.current.order, best, shop.jobs)
        else:
            set_sequence(shop, walker, shop.jobs)
    return least
