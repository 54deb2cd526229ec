"""Our form of DABO for a pair. The paper has none, but its three flights stay as they are.

Butterflies are ranked by Pareto dominance. Each flight judges by a weighted sum, drawn anew for
each couple of sunspots and for the canopy.
"""

import moocore
import numpy as np
from numpy.typing import NDArray

from dabo_dist.algorithms.pairs.mixer import Mixer, mixing
from dabo_dist.algorithms.paper.dabo import (
    Parameters,
    Rules,
    Swarm,
    canopy_flight,
    free_flight,
    make_rules,
    make_swarm,
    sunspot_flight,
)
from dabo_dist.engine.context import Context
from dabo_dist.engine.parts import Search
from dabo_dist.kernels.batch import evaluate_all
from dabo_dist.kernels.moves.trials import Cooling
from dabo_dist.kernels.sequence import current_value, set_sequence
from dabo_dist.kernels.shop import Shop
from dabo_dist.kernels.simd.buffer import Buffer
from dabo_dist.kernels.simd.jit import kernel


@kernel
def _fly_couple(shop: Shop, swarm: Swarm, rules: Rules, cooling: Cooling) -> None:
    """The first two of the ranking fly towards each other."""
    for rank in range(2):
        butterfly = swarm.ranking[rank]
        set_sequence(shop, swarm.butterflies + butterfly * shop.jobs, shop.jobs)
        swarm.values[butterfly], swarm.settled[butterfly] = current_value(shop), False
    sunspot_flight(shop, swarm, rules, cooling, 2)


@kernel
def _fly_canopy(shop: Shop, swarm: Swarm, rules: Rules, sunspots: int) -> None:
    evaluate_all(shop, swarm.butterflies, swarm.size, swarm.values)
    free_flight(shop, swarm, rules, canopy_flight(shop, swarm, rules, sunspots))


def _shuffled(context: Context, count: int) -> NDArray[np.intp]:
    return np.argsort([context.draw() for _ in range(count)])


def _ranking(mixer: Mixer, swarm: Swarm) -> NDArray[np.intp]:
    """Those that nothing dominates come first, then those that only they dominate, and so on."""
    columns = []
    for mix in (1, 0), (0, 1):
        mixer.shop.floor.mix.array[:] = mix
        evaluate_all(mixer.shop, swarm.butterflies, swarm.size, swarm.values)
        columns.append(swarm.values.array.astype(float))
    turns = _shuffled(mixer.context, swarm.size)
    return turns[np.argsort(moocore.pareto_rank(np.column_stack(columns)[turns]), kind="stable")]


def _aimed(mixer: Mixer, cooling: Cooling) -> Cooling:
    """Draws new weights. The temperatures then count in ticks by which all jobs end later."""
    weight = mixer.aim(mixer.context.draw())
    return cooling._replace(temperatures=Buffer.of(cooling.temperatures.array * weight, np.float64))


def _fly(mixer: Mixer, parameters: Parameters) -> None:
    context, shop = mixer.context, mixer.shop
    swarm, rules = make_swarm(context, parameters), make_rules(shop.jobs, parameters)
    for butterfly in swarm.butterflies.array.reshape(-1, shop.jobs)[: swarm.size]:
        butterfly[:] = _shuffled(context, shop.jobs)
    cooling = parameters.cooling()
    while context.next_iteration():
        ranking = _ranking(mixer, swarm)
        share = np.interp(context.progress, (0, 1), (rules.sunspot_start, rules.sunspot_end))
        sunspots = min(swarm.size, max(rules.min_sunspots, int(share * swarm.size + 0.5)))
        circle = ranking[_shuffled(context, sunspots)]
        for first in range(0, sunspots, 2):
            swarm.ranking.array[:2] = circle[first], circle[(first + 1) % sunspots]
            _fly_couple(shop, swarm, rules, _aimed(mixer, cooling))
        mixer.aim(context.draw())
        swarm.ranking.array[:] = ranking
        _fly_canopy(shop, swarm, rules, sunspots)
        mixer.hand_in()


def search(context: Context, alone: Search, parameters: Parameters) -> None:
    with mixing(context) as mixer:
        _fly(mixer, parameters)


def warm_up(mixer: Mixer) -> None:
    _fly(mixer, Parameters())
