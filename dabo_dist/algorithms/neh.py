"""The constructive heuristic of Nawaz, Enscore and Ham (1983)."""

import math
from dataclasses import dataclass

import numpy as np

from dabo_dist.engine.context import Context
from dabo_dist.kernels.moves.insertion import insert_all_parked
from dabo_dist.kernels.sequence import set_sequence

REVISION = 1


@dataclass(frozen=True)
class Parameters:
    pass


def construct(context: Context) -> None:
    """Inserts the jobs, longest first, each at the first of its best positions.

    If the search ends on the way, the jobs not yet placed follow as they are.
    """
    shop = context.shop
    shop.current.order.array[:] = np.argsort(-context.problem.times.sum(axis=1), kind="stable")
    set_sequence(shop, shop.current.order, 0)
    try:
        insert_all_parked(shop)
    finally:
        context.keep_current()


def search(context: Context, parameters: Parameters) -> None:
    context.seconds = math.inf
    construct(context)
