"""The constructive heuristic of Nawaz, Enscore and Ham (1983)."""

import math
from dataclasses import dataclass

import numpy as np

from dabo_dist.algorithms.search import Search
from dabo_dist.kernels.insertion import insert_all_parked
from dabo_dist.kernels.sequence import set_sequence


@dataclass(frozen=True)
class Parameters:
    pass


def construct(search: Search) -> None:
    """Inserts the jobs, longest first, each at the first of its best positions.

    If the search ends on the way, the jobs not yet placed follow as they are.
    """
    shop = search.shop
    shop.order.array[:] = np.argsort(-search.times.sum(axis=1), kind="stable")
    set_sequence(shop, shop.order, 0)
    try:
        insert_all_parked(shop)
    finally:
        search.keep_current()


def search(search: Search, parameters: Parameters) -> None:
    search.seconds = math.inf
    construct(search)
