"""`auto` for shops with more than times: beams give a start, and annealing improves it."""

import numpy as np

from dabo_dist.algorithms.auto import tours
from dabo_dist.algorithms.beam.passes import Passes
from dabo_dist.engine.context import Context
from dabo_dist.kernels.moves.annealing import Heat, anneal
from dabo_dist.kernels.moves.descent import descend
from dabo_dist.kernels.sequence import set_sequence

_PROVABLE_JOBS = 11
_STEPS = 60
P = dict(  # noqa: C408
    hot=0.1,
    cold=0.01,
    block=4,
    reach=8,
    learn=0.1,
    beam=0.5,
    rate=0.1,
    rounds=1,
    hot2=0.03,
    lw=4,
    passes=1,
)


def _prove(context: Context, beam: Passes) -> None:
    width = 4
    while width < beam.most_width and context.spent() < 0.3:
        width *= 4
        beam.forward(width, context.best_value)


def _learn_prices(context: Context, beam: Passes, until: float):
    shop, prices = context.shop, beam.least_prices.copy()
    lateness = np.linspace(-1, 1, shop.jobs) * float(prices.mean())
    started, passes = context.spent(), 0
    while (spent := context.spent()) < until:
        beam.forward(P["lw"], shop.never, prices=prices)
        passes += 1
        prices[shop.current.order.array] += (
            lateness * P["rate"] / (3 + passes) ** 0.5 * (until - spent) / (until - started)
        )
    return prices, passes * P["lw"] / max(spent - started, 1e-9)


def _unit(context: Context) -> float:
    shop = context.shop
    unit = max(1.0, float(context.problem.times.mean()))
    if shop.kind.summed:
        costs = np.diff(shop.current.sums.array[: shop.jobs + 1])
        weights = shop.data.weights.array[shop.current.order.array]
        unit *= max(float(weights.mean()), float(weights[costs > 0].sum())) / 10
    return unit


def _cool(context: Context, hot: float, until: float) -> None:
    shop = context.shop
    descend(shop, False, 24)
    started = context.spent()
    block = P["block"] if shop.kind.has_tails else 1
    while (spent := context.spent()) < until:
        share = (spent - started) / (until - started)
        temperature = _unit(context) * (hot + (P["cold"] - hot) * share)
        anneal(shop, Heat(temperature, block, P["reach"]), 2_000_000)
    descend(shop, False, shop.jobs)


def search_other_shops(context: Context, beam: Passes) -> None:
    shop = context.shop
    beam.forward(1, shop.never)
    set_sequence(shop, shop.best, shop.jobs)
    descend(shop, False, 24)
    if shop.jobs <= _PROVABLE_JOBS:
        _prove(context, beam)
    if tours.applies(context):
        tours.search_tours(context)
    if not shop.kind.summed and P["beam"]:
        prices, speed = _learn_prices(context, beam, P["learn"])
        for i in range(P["passes"]):
            spent = context.spent()
            end = P["learn"] + (P["beam"] - P["learn"]) * (i + 1) / P["passes"]
            beam.forward(1 + int(speed * (end - spent)), shop.never, end, prices)
        P["log"] = context.best_value
    for i in range(P["rounds"]):
        set_sequence(shop, shop.best, shop.jobs)
        spent = context.spent()
        _cool(context, P["hot"], spent + (0.99 - spent) / (P["rounds"] - i))
    set_sequence(shop, shop.best, shop.jobs)
    _cool(context, P["cold"], 2)


def warm_up(context: Context) -> None:
    descend(context.shop, False, 1)
    anneal(context.shop, Heat(1.0, 1, 1), 1)
    if tours.applies(context):
        tours.warm_up(context)
