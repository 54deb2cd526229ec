"""The constructive heuristic of Nawaz, Enscore and Ham (1983)."""

import math
from dataclasses import dataclass

import numpy as np

from dabo_dist.engine.context import Context
from dabo_dist.kernels.moves.insertion import insert_all_parked
from dabo_dist.kernels.sequence import set_sequence
from dabo_dist.kernels.shop import Shop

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
        context.findings.unfinished = shop.state["length"] < shop.jobs
        context.keep_current()


def work_needed(shop: Shop) -> float:
    """Roughly. Each job tries each position, and without tails a try replays some later jobs."""
    if shop.kind.booked:
        return float(shop.jobs**2 * (shop.floor.machines + 4) * (1 + shop.jobs / 25))
    if shop.kind.has_tails:
        each_try = 0.7 if shop.kind.setups else 0.25
    else:
        each_try = 0.7 + shop.jobs / (3000 if "flowtime" in shop.kind.modules else 240)
    return shop.jobs**2 * shop.stride * each_try


def search(context: Context, parameters: Parameters) -> None:
    context.seconds = math.inf
    construct(context)
