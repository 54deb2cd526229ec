"""`auto` for shops with more than times: annealing, helped by beams, then iterated greedy."""

import numpy as np
from numpy.typing import NDArray

from dabo_dist.algorithms import ig
from dabo_dist.algorithms.auto import replicas, tours
from dabo_dist.algorithms.auto.replicas import Replicas
from dabo_dist.algorithms.beam.passes import Passes
from dabo_dist.engine.context import Context
from dabo_dist.kernels.moves.greedy import iterate_greedy
from dabo_dist.kernels.sequence import current_value
from dabo_dist.kernels.shop import JOB
from dabo_dist.kernels.simd.buffer import Buffer

_PROVABLE_JOBS = 11
_RUN_WORK = 120  # Times jobs cubed and machines: the work that one good annealing run takes.
_FEWEST_RUNS = 0.15  # With less, a sum gains more from a wide beam than from heat.
_MOST_REPLICAS = 32
_BEAM_JOBS = 70  # From here on, a beam can do better than annealing alone.

# Temperatures, as multiples of the usual one.
_HOT, _WARM, _COLD = 1.0, 0.55, 0.28
_HOT_FOR_SUMS, _WARM_FOR_SUMS, _COLD_FOR_SUMS = 1.1, 0.25, 0.08

# Shares of the budget.
_PROOF = 0.3
_BEAM = 0.08
_HURRIED_BEAM = 0.4
_LAST_ANNEALING = 0.9


def _walk_from_best(context: Context, work: int) -> None:
    context.adopt_teams_best()
    walker, best = Buffer.of(context.shop.best.array, JOB), Buffer(context.shop.jobs, JOB)
    iterate_greedy(context.shop, ig.Parameters().rules(context), walker, best, work)


def try_to_prove(context: Context, beam: Passes) -> None:
    if context.shop.jobs > _PROVABLE_JOBS or context.problem.has_queues:
        return
    width = 4
    while width < beam.most_width and context.spent() < _PROOF:
        width *= 4
        beam.forward(width, context.best_value)


def _own_times(context: Context) -> NDArray[np.float64]:
    shop = context.shop
    rows = shop.data.times.array.reshape(shop.jobs, -1)
    return np.asarray(rows.sum(axis=1, dtype=np.int64) / shop.machines)


def _waste_around_jobs(context: Context) -> NDArray[np.float64]:
    """For each job of the current sequence: half of the time lost just before and after it."""
    shop, order = context.shop, context.shop.current.order.array
    current_value(shop)
    heads = shop.current.heads.array.reshape(-1, shop.stride)[: shop.jobs + 1]
    lost = np.diff(heads.sum(axis=1, dtype=np.int64)) / shop.machines - _own_times(context)[order]
    lost[0] = lost[1:].mean()  # Machines that wait for the first job do so in any order.
    return np.asarray(((lost + np.roll(lost, -1)) / 2)[np.argsort(order)])


def _anneal_with_beams(context: Context, beam: Passes, pool: Replicas, hot_share: float) -> None:
    """A beam leaves awkward jobs to the end, unless their prices include the waste they cause."""
    wastes = [_waste_around_jobs(context)]
    pool.cool(_HOT, _WARM, hot_share, lambda: wastes.append(_waste_around_jobs(context)))
    waste = np.mean(wastes[len(wastes) // 4 :], axis=0)
    spent = context.spent()
    beam.forward(4, context.shop.never)
    width = 1 + int(4 * _BEAM / max(context.spent() - spent, 1e-9))
    for trust in 0.6, 0.35, 0.8:
        prices = _own_times(context) + trust * waste
        beam.forward(width, context.shop.never, context.spent() + _BEAM, prices)
        pool.add_current()
    pool.cool(_WARM, _COLD, _LAST_ANNEALING)


def pass_until(context: Context, beam: Passes, deadline: float, narrowest_cost: float) -> None:
    if (width := int((deadline - context.spent()) / max(narrowest_cost, 1e-9))) > 1:
        beam.forward(width, context.shop.never, deadline)


def annealing_runs(context: Context) -> float:
    """How many good ones the budget allows, up to the most that are made side by side."""
    shop = context.shop
    return min(_MOST_REPLICAS - 1, context.whole_work / (_RUN_WORK * shop.jobs**3 * shop.machines))


def search_other_shops(context: Context, beam: Passes) -> None:
    shop, work, runs = context.shop, context.whole_work, annealing_runs(context)
    hurried = shop.kind.summed and shop.jobs >= _BEAM_JOBS and runs < _FEWEST_RUNS
    spent = context.spent()
    beam.forward(1, shop.never, beam.first_deadline)
    if hurried:
        pass_until(context, beam, _HURRIED_BEAM, context.spent() - spent)
    _walk_from_best(context, 1)
    try_to_prove(context, beam)
    if tours.applies(context):
        tours.search_tours(context)
    pool = Replicas(context, 1 + int(runs), work)
    if shop.kind.summed:
        pool.cool(_WARM_FOR_SUMS if hurried else _HOT_FOR_SUMS, _COLD_FOR_SUMS, _LAST_ANNEALING)
    elif shop.jobs >= _BEAM_JOBS:
        _anneal_with_beams(context, beam, pool, min(0.35, 0.08 + runs / 15))
    else:
        pool.cool(_HOT, _COLD, _LAST_ANNEALING)
    while True:
        _walk_from_best(context, 1 + int(work / 30))


def warm_up(context: Context) -> None:
    if tours.applies(context):
        tours.warm_up(context)
    replicas.warm_up(context)
