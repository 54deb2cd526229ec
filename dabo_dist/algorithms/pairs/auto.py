"""`auto` for a pair: each end by `auto` itself, then annealing on weighted sums between them.

Between the annealing's stages, Pareto local search tries the neighbours of each new point.
"""

from collections.abc import Iterator

from dabo_dist.algorithms.auto import Parameters
from dabo_dist.algorithms.auto.booked import stretch
from dabo_dist.algorithms.auto.replicas import spread_of
from dabo_dist.algorithms.pairs.mixer import Mixer, mixing, search_ends
from dabo_dist.engine.context import Context
from dabo_dist.engine.parts import Search
from dabo_dist.kernels.moves.annealing import Heat, anneal
from dabo_dist.kernels.sequence import set_sequence
from dabo_dist.kernels.shop import JOB, Shop
from dabo_dist.kernels.shops.operations import SWAP, scan
from dabo_dist.kernels.simd.buffer import Buffer
from dabo_dist.kernels.simd.jit import WIDTH, kernel

_MAKESPAN_SHARE, _SUM_SHARE = 0.3, 0.2  # of the budget, for that objective alone
_SHARES_FOR_TIES = 0.7, 0.05
_WALKERS = 5
_STAGES = 40  # in a whole budget
_HOT, _COLD = 1.5, 0.35  # as multiples of the usual temperature
_RESTARTS = 0.08  # the share of a walker's turns that begin at the archive's best for its sum
_EXPLORING = 0.15  # work for neighbours, for each unit of annealing
_SWAPS, _REACH = 0.35, 10


def search(context: Context, alone: Search, parameters: Parameters) -> None:
    goal = context.problem.goal
    shares = [_MAKESPAN_SHARE if each == "makespan" else _SUM_SHARE for each in goal.objectives]
    bounds = search_ends(context, alone, shares if goal.is_front else _SHARES_FOR_TIES)
    with mixing(context) as mixer:
        for _ in _stages(mixer):
            mixer.hand_in()
            if context.findings.best and context.findings.best.values == bounds:
                context.findings.exact = True  # One point is optimal under both.
                return


def _stages(mixer: Mixer) -> Iterator[None]:
    """Anneals a walker for each of several sums, and pauses after each round of them."""
    context = mixer.context
    walkers: dict[int, Buffer] = {}
    started, spread = context.spent(), spread_of(context.problem) * stretch(context.problem)
    work = 1 + int(context.whole_work / _STAGES / _WALKERS)
    while True:
        yield
        for place in range(_WALKERS):
            left = (1 - context.spent()) / max(1 - started, 1e-9)
            shop, weight = mixer.aim_walker((place + context.draw()) / _WALKERS)
            if place not in walkers or context.draw() < _RESTARTS:
                walkers[place] = Buffer.of(mixer.best(), JOB)
            set_sequence(shop, walkers[place], shop.jobs)
            temperature = (_COLD + (_HOT - _COLD) * left) * spread * weight
            anneal(shop, Heat(temperature, 1, _SWAPS, _REACH), work)
            walkers[place].array[:] = shop.current.order.array
            _explore(mixer, int(work * _EXPLORING * 2 * (1 - left)))


def _explore(mixer: Mixer, work: int) -> None:
    context, fresh = mixer.context, mixer.archive.fresh.array
    stop = context.work + work
    while context.work < stop and len(slots := mixer.slots[fresh[mixer.slots] > 0]):
        slot = slots[int(context.draw() * len(slots))]
        fresh[slot] = 0
        set_sequence(mixer.shop, Buffer.of(mixer.order(slot), JOB), mixer.shop.jobs)
        _try_neighbours(mixer.shop, 4 * _REACH)


@kernel
def _try_neighbours(shop: Shop, reach: int) -> None:
    """With nothing to beat, every move of the current sequence is offered to the archive."""
    for low in range(0, shop.jobs, WIDTH):
        for move in range(SWAP + 1):
            scan(shop, move, 1, low, min(shop.jobs, low + WIDTH), shop.never, reach)


def warm_up(mixer: Mixer) -> None:
    _explore(mixer, 1)
    for shop in mixer.shop, mixer.priced_shop or mixer.shop:
        set_sequence(shop, Buffer.of(mixer.best(), JOB), shop.jobs)
        anneal(shop, Heat(1.0, 1, _SWAPS, _REACH), 1)
